"""Small integer programs, by compiled branch and bound in the solver's place.

On such a program HiGHS spends nearly all its time on cuts at the root, which it makes anew for each
weight. Plain branching often ends in a tenth of that time. Where the cuts are needed it would never
end, and that shows early.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mcdm_wsm.accelerate.base import SearchAccelerator, is_tiny, unsettled
from mcdm_wsm.kernels import jit, tableau
from mcdm_wsm.kernels import tree as kernel
from mcdm_wsm.kernels.dual import Relaxation
from mcdm_wsm.kernels.nodes import OPEN, ROOT, Nodes
from mcdm_wsm.kernels.standard_form import power_of_two
from mcdm_wsm.numerics.checks import attains
from mcdm_wsm.numerics.propagation import implied_bounds
from mcdm_wsm.numerics.scaling import largest_terms, magnitudes_of, row_scales, scales_of
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers import (
    INFEASIBLE,
    Answer,
    Backend,
    Budget,
    Capability,
    Root,
    Solver,
    Status,
    Stopping,
)
from mcdm_wsm.solvers.work_budget import WorkBudget
from mcdm_wsm.tolerances import DUAL_TOLERANCE, FEASIBLE, NO_GAIN

# So many of the kernel's units of work make one of `Effort.total`.
_KERNEL_UNITS = 5

# The room for changes of bounds stops doubling at this many, and so takes less than 100 MB.
_MOST_CHANGES = 1 << 20

# A search passes on so many of its latest plans.
_PLANS = 20

# So much work takes less time than a further subproblem, so a search is exact for this long.
_EXACT_WORK = 2e6

# The work is doubled on the way to its limit: at least this many times, and from no more than this.
_DOUBLINGS, _FIRST_WORK = 3, 3e7

# A search is given up once the doublings that are left could not end it, even if each gained this
# many times what the last one did.
_OPTIMISM = 1.5

# Of the time that a subproblem has, this part is left to the solver.
_SOLVERS_TIME = 0.7


class BranchAndBound(SearchAccelerator):
    """It starts from the basis of the relaxation."""

    name = "branch and bound"

    most_rows = 400
    """Its inverse of the basis is dense."""
    first_work = 120_000_000
    """It may work for about 0.06 s in all before the solver has had a turn."""
    least_work = 20_000_000
    """From then on each search gets 0.01 s."""
    price = 0.65 / _KERNEL_UNITS
    """Or half as much again as the solver has taken in the mean."""

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        return (
            backend.kind.limits_nodes(backend)
            and backend.can(Capability.BASIS)
            and not backend.named
            and bool(program.integer.any())
            and program.m <= cls.most_rows
        )

    def __init__(self, inner: Solver) -> None:
        super().__init__(inner)
        self._work = WorkBudget(self.least_work, self.price, forgiven=1, first=self.first_work)
        self._plain_searches, self._plain_work = 0, 0.0

    def search(self, root: Root, start: Floats | None, until: Stopping) -> Answer:
        if root.x is None or not self._work.is_due() or (basis := root.basis()) is None:
            return unsettled(start)
        costs = root.costs
        begin = Start(root.x, basis, math.inf if start is None else float(costs @ start))
        allowance: float = self._work.allowance
        if until.work_factor > 1:
            allowance = until.work_factor * self.first_work
        plans, bound, work = self._tree.search(costs, root.row_upper, begin, until, allowance)
        self.count_work(work / _KERNEL_UNITS)
        found = root.repair(plans[0]) if plans else None
        best = Answer(Status.OPTIMAL, solution_pool=plans[1:]).with_best(costs, [start, found])
        answer = self._proven(best, bound, costs, until.gap)
        self._work.record(answer is not None, work)
        return answer or unsettled(best.x, best.solution_pool)

    def record_plain(self, work: float) -> None:
        self._plain_searches += 1
        self._plain_work += work
        self._work.record_plain(self._plain_work / self._plain_searches)

    def _proven(
        self, best: Answer, bound: float | None, costs: Floats, gap: float
    ) -> Answer | None:
        """The answer, if the search has ended and its checked solution is within the gap."""
        if bound is None or best.x is None:
            return INFEASIBLE if bound == math.inf else None
        if attains(self.program, costs, best.x, bound + NO_GAIN):
            return replace(best, bound=best.value)
        if attains(self.program, costs, best.x, bound + gap):
            return replace(best, bound=bound)
        return None

    @cached_property
    def _tree(self) -> TreeSearch:
        return TreeSearch(self.program, implied_bounds(self.program), self.budget)


class Start(NamedTuple):
    """The relaxation's solution and its basis, and the cost of the best plan known."""

    x: Floats
    basis: Ints
    best: float


class Searched(NamedTuple):
    """The better plans that a search found, the best first. They are not yet checked."""

    plans: Sequence[Floats]
    bound: float | None
    """No plan costs less. None if the search has not ended."""
    work: int


class TreeSearch:
    """The searches of one program. Its integers lie in `box`, which its rows may imply."""

    def __init__(self, program: Program, box: tuple[Floats, Floats], budget: Budget) -> None:
        self._program, self._budget = program, budget
        self._units, self._lp = _relaxation(program, box)
        counts, whole, real = np.zeros(2, dtype=np.int64), np.empty(0, dtype=np.int64), np.empty(0)
        self._tree = kernel.Tree(
            integer=np.pad(program.integer, (0, program.m)),
            root=self._lp.bounds.copy(),
            nodes=Nodes(counts, whole, whole, real, real, real, whole),
            counts=counts.copy(),
            levels=np.empty(2),
            plans=np.empty((_PLANS + 1, program.n)),
            rises=np.zeros(2 * program.n),
            trials=np.zeros(2 * program.n),
        )

    def search(
        self, costs: Floats, row_upper: Floats, start: Start, until: Stopping, work: float
    ) -> Searched:
        """Seek better plans until none can gain more than the gap, for at most so much work."""
        self._begin(costs, row_upper, start)
        gap = float(max(until.gap, NO_GAIN))
        own_time = (1 - _SOLVERS_TIME) * until.seconds
        reserve = self._budget.remaining - own_time if own_time < math.inf else -math.inf
        count = max(_DOUBLINGS, math.ceil(math.log2(work / _FIRST_WORK)))
        status, left = self._explore(NO_GAIN, min(_EXACT_WORK, work), reserve), math.inf
        if status == jit.PAUSED:
            status = self._explore(gap, work / 2**count, reserve)
        for doublings in range(count, 0, -1):
            before, left = left, self._left(gap)
            hopeless = doublings < count and not left <= _OPTIMISM * doublings * (before - left)
            if status != jit.PAUSED or hopeless:
                break
            status = self._explore(gap, work / 2 ** (doublings - 1), reserve)
        tree = self._tree
        latest = np.arange(tree.counts[kernel.FOUND])[::-1][:_PLANS] % len(tree.plans)
        plans = tree.plans[latest] * self._units[: self._program.n] + 0.0
        bound = float(tree.levels[kernel.RULED_OUT]) if status == jit.DONE else None
        return Searched(list(plans), bound, int(self._lp.work[0]))

    def _begin(self, costs: Floats, row_upper: Floats, start: Start) -> None:
        lp, tree, units, n = self._lp, self._tree, self._units, self._program.n
        tree.root[1, n:] = row_upper / units[n:]
        lp.costs[:n], lp.bounds[:], lp.work[0] = costs * units[:n], tree.root, 0
        lp.values[:] = np.append(start.x, self._program.A @ start.x) / units
        lp.is_basic[:] = False
        lp.is_basic[np.where(start.basis < 0, n - 1 - start.basis, start.basis)] = True
        tree.counts[:], tree.levels[:], tree.nodes.counts[:] = (ROOT, 0), (start.best, math.inf), 0
        # What branchings cost under the last weight counts as one of them.
        tree.rises[:] /= np.maximum(tree.trials, 1)
        tree.trials[:] = np.minimum(tree.trials, 1)

    def _explore(self, gap: float, work: float, reserve: float) -> int:
        """Go on until the work has reached a mark, or no more than `reserve` seconds are left."""
        lp, budget, status = self._lp, self._budget, jit.PAUSED
        while status == jit.PAUSED and lp.work[0] < work:
            if budget.expired() or budget.remaining < reserve:
                break
            # The solver is quicker than the kernel before that is compiled.
            begun = lp.work[0] > jit.work() or not is_tiny(self._program)
            if begun and not jit.ready_in_time(budget.remaining):
                break
            until = min(int(lp.work[0]) + jit.work(), math.ceil(work))
            status = jit.run(kernel.explore, self._tree, lp, gap, until)
            if status == jit.FULL and self._make_room():
                status = jit.PAUSED
        return status

    def _make_room(self) -> bool:
        """Double the room for nodes. False if it is at its limit."""
        counts, *arrays = self._tree.nodes
        more = max(len(arrays[0]), 8 * len(self._units))
        if more >= _MOST_CHANGES:
            return False
        grown = (np.pad(array, (0, more)) for array in arrays)
        self._tree = self._tree._replace(nodes=Nodes(counts, *grown))
        return True

    def _left(self, gap: float) -> float:
        """How far the lowest open node is from being ruled out."""
        nodes = self._tree.nodes
        lowest = nodes.dual_bounds[nodes.heap[0]] if nodes.counts[OPEN] else -math.inf
        return float(self._tree.levels[kernel.BEST]) - gap - float(lowest)


def _relaxation(program: Program, box: tuple[Floats, Floats]) -> tuple[Floats, Relaxation]:
    """The unit of each variable and row, and the LP in those. Its values and entries are near 1."""
    A, (m, n), whole = program.A.copy(), program.A.shape, program.integer
    A.eliminate_zeros()
    scales, sizes = scales_of(program), magnitudes_of(program)
    units = np.where(whole | (sizes == 0), scales, power_of_two(sizes))
    row_units = power_of_two(largest_terms(A, units))
    columns = tableau.equations(
        A, A.data * np.repeat(units, np.diff(A.indptr)) / row_units[A.indices]
    )
    units, scales = np.append(units, row_units), np.append(scales, row_scales(program))
    lower, upper = np.where(whole, box, (program.lower, program.upper))
    # The reduced cost of a bounded integer, and the dual of a row, count however small they are.
    exact = np.append(whole & np.isfinite(upper - lower), np.ones(m, dtype=bool))
    return units, Relaxation(
        rows=tableau.lines(columns.T.tocsr()),
        columns=tableau.lines(columns),
        costs=np.zeros(n + m),
        bounds=np.hstack([[lower, upper], [program.row_lower, program.row_upper]]) / units,
        tolerances=FEASIBLE * np.minimum(scales, 1.0) / units * ~np.pad(whole, (0, m)),
        negligible=DUAL_TOLERANCE * units / scales * ~exact,
        basic=np.empty(m, dtype=np.uint32),
        is_basic=np.empty(n + m, dtype=bool),
        values=np.empty(n + m),
        inverse=np.empty((m, m)),
        reduced=np.empty(n + m),
        norms=np.empty(m),
        work=np.zeros(1, dtype=np.int64),
        prices=np.empty(n + m),
        column=np.empty(m),
        row=np.empty(n + m),
    )
