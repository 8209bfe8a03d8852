"""Reduced-cost fixing: branch only on the columns that a better solution can afford to move.

Where those are many, a core of the cheapest ones first gives a solution that rules out most others.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.accelerate.base import SearchAccelerator, unsettled
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.solvers import Answer, Backend, Capability, Root, Solver, Status, Stopping
from mcdm_wsm.solvers.work_budget import WorkBudget
from mcdm_wsm.tolerances import DUAL_TOLERANCE


class Fixing(SearchAccelerator):
    """It settles nothing itself, and hands the program on within tighter bounds."""

    name = "fixing"

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        return backend.can(Capability.DUALS) and bool(program.integer.any())

    def search(self, root: Root, start: Floats | None, until: Stopping) -> Answer:
        if root.reduced_costs is not None:
            self.inner.set_all_bounds(*_affordable(self.program, root, start, _room(root, start)))
        return unsettled(start)

    def record_plain(self, work: float) -> None:
        """It has no budget, since it costs next to nothing."""


class Core(SearchAccelerator):
    """The solver searches ever larger cores, each with a limit on its nodes."""

    name = "core"

    columns_per_row = 4
    least_columns = 150
    """The size of the first core."""
    least_nodes = 1000
    price = 1.0
    """A core gets the nodes of the last whole search, if that is more."""

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        wide = program.n > 3 * cls._first_size(program)
        return wide and backend.kind.limits_nodes(backend) and Fixing.accepts(program, backend)

    @classmethod
    def _first_size(cls, program: Program) -> int:
        return max(cls.columns_per_row * program.m, cls.least_columns)

    def __init__(self, inner: Solver) -> None:
        super().__init__(inner)
        self._work = WorkBudget(self.least_nodes, self.price, forgiven=1)

    def search(self, root: Root, start: Floats | None, until: Stopping) -> Answer:
        if root.reduced_costs is None:
            return unsettled(start)
        program, pool = self.program, list[Floats]()
        prices, size = _prices(program, root.reduced_costs), self._first_size(program)
        while np.count_nonzero(prices <= _room(root, start)) > 3 * size:
            price = float(np.partition(prices, size)[size])
            is_small = np.count_nonzero(prices <= price) <= 2 * size
            size *= 4
            if not is_small:
                continue
            if not self._work.is_due():
                break
            self.inner.set_all_bounds(*_affordable(program, root, start, price))
            answer = self.inner.solve(start, until.trial(self._work.allowance))
            pool.extend(answer.solution_pool)
            self._work.record(answer.status is not Status.LIMIT)
            # What was left out costs at least the core's price more than the relaxation.
            bound = min(answer.bound, root.bound + price)
            if answer.status is Status.LIMIT and not answer.out_of_nodes:
                return replace(answer, bound=bound, solution_pool=pool)
            self.inner.set_all_bounds(program.lower, program.upper)
            found = None if answer.x is None else root.repair(answer.x)
            start = answer.with_best(root.costs, [start, found]).x
            if answer.out_of_nodes:
                break
            if _room(root, start) <= price + until.gap:
                return replace(answer, bound=bound, solution_pool=pool)
        return unsettled(start, pool)

    def record_plain(self, work: float) -> None:
        self._work.record_plain(self.effort.nodes)


def _room(root: Root, start: Floats | None) -> float:
    """How much more than the relaxation a solution may cost, to be of any use."""
    return (root.ceiling if start is None else float(root.costs @ start)) - root.bound


def _prices(program: Program, reduced_costs: Floats) -> Floats:
    """The least that a step of each integer variable costs, from the relaxation's optimum."""
    least = np.maximum(np.abs(reduced_costs) - 10 * DUAL_TOLERANCE, 0.0)
    return np.where(program.integer, least, 0.0)


def _affordable(
    program: Program, root: Root, start: Floats | None, room: float
) -> tuple[Floats, Floats]:
    """Bounds that keep the start, and each solution within `room` of the relaxation's cost."""
    assert root.x is not None and root.reduced_costs is not None
    prices, at = _prices(program, root.reduced_costs), np.round(root.x)
    priced, kept = prices > 0, at if start is None else start
    reach = np.floor(max(room, 0.0) / np.where(priced, prices, 1.0) + 1e-6)
    lower = np.where(priced & (root.reduced_costs < 0), np.minimum(at - reach, kept), -np.inf)
    upper = np.where(priced & (root.reduced_costs > 0), np.maximum(at + reach, kept), np.inf)
    return np.maximum(program.lower, lower), np.minimum(program.upper, upper)
