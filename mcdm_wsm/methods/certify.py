"""The gap of a front from any method."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.methods.outer import Outer
from mcdm_wsm.methods.payoff import payoff_table
from mcdm_wsm.methods.records import resume
from mcdm_wsm.methods.search import Search
from mcdm_wsm.methods.watch import watched
from mcdm_wsm.scalariser import LimitReached, Limits, settings

T = TypeVar("T")


def certify(record: Record, time_limit: float | None = None) -> Record:
    """The record with its exact gap, or as it was if the time runs out first."""
    if not len(record.points):
        raise InputError("the front has no points, so it has no gap")

    def measure(search: Search) -> Record:
        # The gap is largest at a corner of the front's regions.
        payoff_table(search)
        outer = Outer(search, search.weight_limits, search.store.kept, log=False)
        outer.measure()
        gap = outer.gap()
        return replace(record, gap=gap, rays=search.rays, proofs=search.proofs)

    return record if record.gap == 0 else revisit(record, measure, time_limit) or record


def revisit(record: Record, work: Callable[[Search], T], time_limit: float | None) -> T | None:
    """Do further exact solves on a record's problem. None if the time ran out; Ctrl-C raises."""
    given = settings.checked(record.options.get("solver_options", {}))
    loosened = settings.loosening(given, integer=True)
    limits = Limits(time_limit)
    search = Search(
        record.program,
        limits,
        caps=record.caps,
        weight_bounds=record.weight_bounds,
        solver_options={
            name: value
            for name, value in given.items()
            # A saved front may come from anyone, and must not make HiGHS write files.
            if name not in loosened and "file" not in name
        },
        jobs=min(int(record.options.get("jobs", 1)), os.cpu_count() or 1),
    )
    search.divisors = record.divisors
    resume(search, record)
    try:
        return watched(lambda: work(search), limits)
    except LimitReached:
        if limits.interrupted:
            raise KeyboardInterrupt from None
        return None
    finally:
        search.dismiss()
