"""RENS (Berthold, 2014): a short search among the roundings of the relaxation's optimum.

Under a gap, its solution is often so near the relaxation's bound that no other search is needed.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.accelerate.base import SearchAccelerator, unsettled
from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.solvers import INFEASIBLE, Answer, Backend, Root, Solver, Status, Stopping
from mcdm_wsm.solvers.work_budget import WorkBudget

# The search among the roundings must leave part of the gap for the relaxation's own distance.
_PART_OF_GAP = 0.5

# With a larger part of the integers left free, that search takes as long as one of the whole.
_MOST_FREE = 0.5

# A relaxation's value this close to a whole number is that number.
_ALMOST_WHOLE = 1e-6


class Rens(SearchAccelerator):
    """The solver does the search, with each integer between its two roundings."""

    name = "RENS"
    needs_gap = True

    least_nodes = 50
    price = 4.0
    """It gets a quarter of the nodes of the last whole search, if that is more."""

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        return backend.kind.limits_nodes(backend) and bool(program.integer.any())

    def __init__(self, inner: Solver) -> None:
        super().__init__(inner)
        self._work = WorkBudget(self.least_nodes, self.price, forgiven=1)

    def search(self, root: Root, start: Floats | None, until: Stopping) -> Answer:
        if not until.gap or root.x is None:
            return unsettled(start)
        program = self.program
        lower = np.where(program.integer, np.floor(root.x + _ALMOST_WHOLE), program.lower)
        upper = np.where(program.integer, np.ceil(root.x - _ALMOST_WHOLE), program.upper)
        free = (lower < upper)[program.integer]
        if free.mean() > _MOST_FREE or not self._work.is_due():
            return unsettled(start)
        near = self._search_within(lower, upper, until)
        if near.status is Status.LIMIT and not near.out_of_nodes:
            return replace(near, bound=root.value)
        self.inner.set_all_bounds(program.lower, program.upper)
        # That no rounding is feasible mostly shows at once, so it does not count as a loss.
        if near.status is Status.INFEASIBLE:
            return unsettled(start)
        found = None if near.x is None else root.repair(near.x)
        best = near.with_best(root.costs, [start, found]).x
        self._work.record(best is not start)
        return unsettled(best, near.solution_pool)

    def record_plain(self, work: float) -> None:
        self._work.record_plain(self.effort.nodes)

    def _search_within(self, lower: Floats, upper: Floats, until: Stopping) -> Answer:
        self.inner.set_all_bounds(lower, upper)
        brief = until.scaled(_PART_OF_GAP).trial(self._work.allowance)
        try:
            return self.inner.solve(None, brief)
        except SolverError:
            return INFEASIBLE
