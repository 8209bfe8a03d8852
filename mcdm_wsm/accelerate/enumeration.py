"""Implicit enumeration around the optimum of the relaxation, for pure integer programs.

By the relaxation's duals, a solution costs the dual bound plus a price for each move of a variable
from its cheaper bound. One that beats the incumbent can afford few moves. Their sets are searched
depth first, and a branch ends once a row cannot be met or a Lagrangian bound reaches the incumbent.
With few rows this ends in less time than HiGHS takes to set up its search, and it needs no
integrality tolerance.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from mcdm_wsm.accelerate.base import SearchAccelerator, unsettled
from mcdm_wsm.kernels import enumeration as kernel
from mcdm_wsm.kernels import jit
from mcdm_wsm.numerics.propagation import implied_bounds
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers import Answer, Backend, Budget, Root, Solver, Stopping, optimum
from mcdm_wsm.solvers.work_budget import WorkBudget
from mcdm_wsm.tolerances import FEASIBLE, NO_GAIN

# The rounding of a bound, as a part of the terms that make it up.
_ROUNDING = 1e-15

# Bounds come from the duals times these. More of them prune more, but not enough to pay.
_DUAL_FACTORS = (1.0, 0.0, 0.8, 1.25, 5.0)

# The kernel computes so many numbers in one unit of `Effort.total`.
_NUMBERS_IN_A_UNIT = 3

# Before a long search, a short one must rule out this part of the gap above the dual bound.
_PROBED_GAP = 0.4

# The rows are kept in dense form, in at most this many numbers.
_DENSE_ENTRIES = 1_000_000


class Enumeration(SearchAccelerator):
    """For exact solves, and for any whose relaxation has defeated the simplex method."""

    name = "enumeration"

    most_rows = 40
    least_work = 20_000_000
    """It may work this much in any case."""
    price = 0.5
    """Or twice as much as the last search that it handed on."""

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        return (
            backend.kind.limits_nodes(backend)
            and not backend.named
            and bool(program.integer.any())
            and not program.mixed
            and program.m <= cls.most_rows
            and program.m * program.n <= _DENSE_ENTRIES
            and bool(np.isfinite(implied_bounds(program)).all())
        )

    def __init__(self, inner: Solver) -> None:
        super().__init__(inner)
        self._box, self._dense = implied_bounds(self.program), self.program.A.toarray()
        self._work = WorkBudget(self.least_work, self.price, forgiven=2)

    def search(self, root: Root, start: Floats | None, until: Stopping) -> Answer:
        if (until.gap and root.x is not None) or not self._work.is_due():
            return unsettled(start)
        program = replace(self.program, row_upper=root.row_upper)
        duals = np.zeros(program.m) if root.duals is None else root.duals
        moves = Moves(program, root.costs, duals, self._box, FEASIBLE, self._dense)
        cutoff = root.ceiling if start is None else float(root.costs @ start) - NO_GAIN
        allowance: float = self._work.allowance
        seconds = math.inf
        if until.work_factor > 1 and self._is_promising(moves, cutoff):
            allowance, seconds = until.work_factor * self.least_work, until.seconds
        found, proven = moves.search(cutoff, NO_GAIN, allowance, self.budget, seconds)
        if found is not None and (found := root.repair(found)) is None:
            proven = False
        self._work.record(proven)
        best = start if found is None else found
        return optimum(root.costs, best) if proven else unsettled(best)

    def record_plain(self, work: float) -> None:
        self._work.record_plain(work)

    def _is_promising(self, moves: Moves, cutoff: float) -> bool:
        """Whether a search with the least work ends if it may afford far fewer moves."""
        nearer = moves.dual_bound + _PROBED_GAP * (cutoff - moves.dual_bound)
        return moves.search(nearer, NO_GAIN, self.least_work, self.budget)[1]


class Moves:
    """One subproblem, within finite bounds. Its own bounds hold whatever the duals are.

    `dense` is the program's matrix, if the caller keeps it in that form.
    """

    def __init__(
        self,
        program: Program,
        costs: Floats,
        duals: Floats,
        bounds: tuple[Floats, Floats],
        tolerance: float,
        dense: Floats | None = None,
    ) -> None:
        A, (lower, upper) = program.A.toarray() if dense is None else dense, bounds
        above, below = np.isfinite(program.row_upper), np.isfinite(program.row_lower)
        G = np.concatenate((A[above], -A[below]))
        h = np.concatenate((program.row_upper[above], -program.row_lower[below]))
        prices = np.maximum(np.concatenate((-duals[above], duals[below])), 0.0)
        multipliers = np.multiply.outer(_DUAL_FACTORS, prices)
        # The rows are the bounds by the duals, the cost itself, the other bounds, and G x - h.
        self._rows, self._count = np.vstack([costs + multipliers @ G, G]), len(multipliers)
        self._base, self._spans = np.where(self._rows[0] >= 0, lower, upper), upper - lower
        extent = np.maximum(np.abs(lower), np.abs(upper))
        sizes = np.abs(G) @ extent + np.abs(h)
        doubt = _ROUNDING * np.concatenate((multipliers @ sizes + np.abs(costs) @ extent, sizes))
        sides = np.concatenate((multipliers @ h, h + tolerance))
        self._origin = self._rows @ self._base - sides - doubt
        self._costs = costs

    @property
    def dual_bound(self) -> float:
        """No solution costs less."""
        return float(self._origin[0])

    def search(
        self, cutoff: float, gain: float, budget: float, limits: Budget, seconds: float = math.inf
    ) -> tuple[Floats | None, bool]:
        """The best solution met below `cutoff`, and whether none can be better by `gain`."""
        columns, strides = self._moves(cutoff - self.dual_bound)
        changes = np.ascontiguousarray((self._rows[:, columns] * strides).T)
        best_cases = np.zeros((len(changes) + 1, len(self._rows)))
        best_cases[:-1] = np.minimum(changes[::-1], 0.0).cumsum(axis=0)[::-1]
        tree = kernel.MoveSearch(
            changes,
            best_cases,
            limits=np.where(np.arange(len(self._rows)) < self._count, float(cutoff), 0.0),
            sums=self._origin[None].repeat(len(best_cases), axis=0),
            moves=np.full(len(best_cases), -1, dtype=np.int64),
            best=np.zeros(len(changes), dtype=bool),
            counts=np.zeros(3, dtype=np.int64),
        )
        status, done, end = jit.PAUSED, 0, budget * _NUMBERS_IN_A_UNIT
        deadline = time.perf_counter() + seconds
        while status == jit.PAUSED and done < end and not limits.expired():
            if time.perf_counter() > deadline:
                break
            # The solver is quicker than the kernel before that is compiled.
            if done and not jit.ready_in_time(limits.remaining):
                break
            until = int(min(done + jit.work(), np.ceil(end)))
            status = jit.run(kernel.explore, tree, self._count, float(gain), until)
            done = int(tree.counts[kernel.WORK])
        x = self._base.copy()
        np.add.at(x, columns[tree.best], strides[tree.best])
        better = tree.counts[kernel.FOUND] and self._costs @ x < cutoff
        return x if better else None, status == jit.DONE

    def _moves(self, room: float) -> tuple[Ints, Floats]:
        """The affordable moves, dearest first. Strides of 1, 2, 4 and so on make up a range."""
        prices = np.abs(self._rows[0])
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            spans = np.fmin(self._spans, np.floor(room / prices))
        columns, strides, stride = [np.empty(0, dtype=np.intp)], [np.empty(0)], 1.0
        while len(movable := (spans > 0).nonzero()[0]):
            columns.append(movable)
            strides.append(np.minimum(spans[movable], stride))
            spans, stride = spans - stride, 2 * stride
        column, length = np.concatenate(columns), np.concatenate(strides)
        order = np.lexsort((-length, -prices[column] * length))
        column, length = column[order], length[order]
        return column, np.where(self._rows[0, column] >= 0, length, -length)
