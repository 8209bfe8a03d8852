"""The gap of a front from any method."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.frontier.record import Record
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.methods.common.sums import WeightedSums
from mcdm_wsm.methods.extreme.outer import Outer
from mcdm_wsm.search import Search
from mcdm_wsm.search.plan_solver import PlanSolver


def certify(solver: PlanSolver, time_limit: float | None = None) -> Record | None:
    """The record of a front with its exact gap, or None if the time runs out first."""
    assert solver.record is not None
    own = np.arange(len(solver.record.points))

    def measure(search: Search) -> float:
        # The gap is largest at a vertex of the front's regions.
        payoff_table(search)
        outer = Outer(search, search.weights.usable.halfspaces, own, log=False)
        outer.measure(outer.open_vertices(), WeightedSums(search))
        return outer.gap(search.evidence.spans(own))

    gap = solver.ask(measure, time_limit)
    return None if gap is None else solver.with_proofs(gap)
