"""The checks that every plan, ray and optimum must pass, whichever solver or kernel gave it.

They are plain arithmetic on the program. Each tolerance is a part of the terms that make up the
value in question, so that none depends on the units of the model.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Bools, Floats, Program
from mcdm_wsm.scalariser.magnitudes import largest_terms, magnitudes_of, row_scales, scales_of
from mcdm_wsm.scalariser.propagation import implied_bounds
from mcdm_wsm.tolerances import (
    CANCELLED,
    DUAL_ROUNDING,
    FEASIBLE,
    FEASIBLE_PART,
    SOLVED_ROUNDING,
    ZERO_COST,
)

# A variable without a bound is taken to move up to this many times its likely size.
_REACH = 1e6

# Many optima are checked in blocks of about this many reduced costs, which fit a processor's cache.
_BLOCK = 40_000


class Checks:
    """`low` and `high` hold the bounds of the variables and then of the rows. They may change."""

    def __init__(self, program: Program) -> None:
        self.program, self._n = program, program.n
        self.low = np.append(program.lower, program.row_lower)
        self.high = np.append(program.upper, program.row_upper)
        self._transpose, self._sizes = program.A.T, abs(program.A)
        self._scales = scales = scales_of(program)
        units = np.append(scales, row_scales(program))
        self._slack = FEASIBLE * np.minimum(units, 1.0) + CANCELLED * units
        self._parts = np.where(program.integer, SOLVED_ROUNDING, FEASIBLE_PART)
        sizes = np.maximum(magnitudes_of(program), scales)
        self._reach = _REACH * np.append(sizes, largest_terms(program.A, sizes))
        self._units = np.append(scales, np.maximum(largest_terms(program.A, scales), 1e-100))

    def holds(self, x: Floats) -> bool:
        """Whether a plan keeps its bounds and rows."""
        if not np.isfinite(x).all():
            return False
        values = np.concatenate((x, self.program.A @ x))
        misses = np.maximum(self.low - values, values - self.high)
        return bool((misses <= self._slack).all() or (misses <= self._room(x)).all())

    def is_plan(self, x: Floats) -> bool:
        """Whether it does, and its integer variables are whole."""
        whole = x[self.program.integer]
        return self.holds(x) and bool((whole == np.round(whole)).all())

    def are_plans(self, plans: sparse.csr_array) -> bool:
        """Whether each of an LP's solutions, one to a row, keeps its bounds and rows."""
        n, count = self._n, max(1, _BLOCK // (self.program.m + 1))
        low, high = self.low - self._slack, self.high + self._slack
        inside = (low.take(plans.indices) <= plans.data) & (plans.data <= high.take(plans.indices))
        doubtful = [np.searchsorted(plans.indptr, np.flatnonzero(~inside), side="right") - 1]
        if (never_zero := (low[:n] > 0) | (high[:n] < 0)).any():
            doubtful.append(np.flatnonzero((plans != 0) @ (never_zero * 1.0) < never_zero.sum()))
        for first in range(0, plans.shape[0], count):
            part = plans[first : first + count] if count < plans.shape[0] else plans
            rows = part @ self._columns
            rows = rows.toarray() if sparse.issparse(rows) else rows
            if not (inside := (low[n:] <= rows) & (rows <= high[n:])).all():
                doubtful.append(first + np.flatnonzero(~inside.all(axis=1)))
        return all(self.holds(plans[[k]].toarray()[0]) for k in np.unique(np.hstack(doubtful)))

    def is_ray(self, direction: Floats, costs: Floats) -> bool:
        """Whether a plan can move in a direction for ever, and the costs fall along it."""
        sizes, moves = np.abs(direction), np.concatenate((direction, self.program.A @ direction))
        slack = FEASIBLE_PART * np.append(np.zeros(self._n), self._sizes @ sizes)
        blocked = np.where(moves > 0, self.high < np.inf, self.low > -np.inf)
        falls = costs @ direction < -ZERO_COST * (np.abs(costs) @ sizes)
        return bool(falls and (np.abs(moves) <= slack)[blocked].all())

    def prices(self, costs: Floats, duals: Floats, leniency: float = 1.0) -> Floats:
        """The reduced costs and then the duals, with 0 for each that is mere rounding."""
        prices = np.concatenate((costs - self._transpose @ duals, duals))
        terms = self._sizes.T @ np.abs(duals)
        # The duals are solved from the columns whose terms cancel, and have their rounding.
        basic = np.abs(prices[: self._n]) <= FEASIBLE * terms
        rounding = DUAL_ROUNDING * (terms * self._scales * basic).max() / self._units
        rounding[: self._n] += ZERO_COST * terms
        return np.where(np.abs(prices) <= leniency * rounding, 0.0, prices)

    def gains(self, prices: Floats, x: Floats) -> Floats:
        """What each variable and row could still gain on a plan, by these `prices`.

        By weak duality no plan is better than x by more than their sum.
        """
        values = np.concatenate((x, self.program.A @ x))
        room = np.where(prices > 0, values - self.low, self.high - values)
        room = np.where(room > self._room(x), np.minimum(room, self._reach + np.abs(values)), 0.0)
        return np.abs(prices) * room

    def unproven(self, weights: Floats, duals: Floats, floors: Floats) -> Bools:
        """Which floors of weighted sums do not follow from their duals, one row each.

        The Lagrangian bound over a box around all plans settles nearly all of them at once.
        """
        matrix, widths, base = self._lagrangian
        count, bounds = max(16, _BLOCK // len(widths)), np.empty(len(floors))
        for first in range(0, len(floors), count):
            part = slice(first, first + count)
            given = np.concatenate((weights[part].T, duals[part].T))
            prices = matrix @ np.ascontiguousarray(given)
            bounds[part] = base @ given + widths @ np.minimum(prices, 0.0, out=prices)
        doubtful = ~(bounds >= floors)
        for k in np.flatnonzero(doubtful):
            prices = self.prices(weights[k] @ self.program.C, duals[k])
            terms = prices * np.where(prices > 0, *self._box)
            doubtful[k] = not terms.sum() + CANCELLED * np.abs(terms).sum() >= floors[k]
        return doubtful

    def _room(self, x: Floats) -> Floats:
        parts = self._parts * np.abs(x)
        return self._slack + np.concatenate((parts, self._sizes @ parts))

    @cached_property
    def _columns(self) -> Floats | sparse.csr_array:
        return _dense_if_quicker(self._transpose)

    @cached_property
    def _box(self) -> tuple[Floats, Floats]:
        """Finite bounds on all variables and rows."""
        lower, upper = implied_bounds(self.program)
        reach = self._reach[: self._n]
        lower = np.where(lower > -np.inf, lower, np.minimum(upper, 0.0) - reach)
        upper = np.where(upper < np.inf, upper, np.maximum(lower, 0.0) + reach)
        most = self._sizes @ np.maximum(-lower, upper)
        return np.maximum(self.low, np.append(lower, -most)), np.minimum(
            self.high, np.append(upper, most)
        )

    @cached_property
    def _lagrangian(self) -> tuple[Floats | sparse.csr_array, Floats, Floats]:
        """The matrix that gives the prices, the box's widths, and the bound at its lower corner."""
        program, (low, high) = self.program, self._box
        blocks = [[sparse.csr_array(program.C.T), -self._transpose]]
        blocks.append([sparse.csr_array((program.m, program.p)), sparse.eye_array(program.m)])
        matrix = sparse.block_array(blocks, format="csr")
        moving = low < high
        return _dense_if_quicker(matrix[moving]), (high - low)[moving], low @ matrix


def _dense_if_quicker(matrix: sparse.csr_array) -> Floats | sparse.csr_array:
    """A dense product takes about a tenth of the time for each entry."""
    return matrix.toarray() if 10 * matrix.nnz > np.prod(matrix.shape) else matrix
