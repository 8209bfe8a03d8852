"""The gap of a front from any method."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.methods.extreme.outer import Outer
from mcdm_wsm.search.payoff import payoff_table
from mcdm_wsm.search.request import reopen
from mcdm_wsm.search.sums import WeightedSums


def certify(record: Record, time_limit: float | None = None) -> Record:
    """The record with its exact gap, or as it was if the time runs out first."""
    if not len(record.points):
        raise InputError("the front has no points, so it has no gap")
    if record.gap == 0:
        return record
    search, own = reopen(record, time_limit), np.arange(len(record.points))

    def measure() -> Record:
        # The gap is largest at a corner of the front's regions.
        payoff_table(search)
        outer = Outer(search, search.weights.halfspaces, own, log=False)
        outer.measure(outer.open_corners(), WeightedSums(search))
        gap, proofs = outer.gap(search.evidence.spans(own)), search.evidence.proofs.rows
        return replace(record, gap=gap, rays=search.weights.rays, proofs=proofs)

    return search.perform(measure) or record
