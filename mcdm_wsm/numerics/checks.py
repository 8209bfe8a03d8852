"""The checks that every plan, ray and optimum must pass, whichever solver or kernel gave it.

They are plain arithmetic on the program. Each tolerance is a part of the terms that make up the
value in question, so that none depends on the units of the model.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from mcdm_wsm.kernels import jit, residuals
from mcdm_wsm.kernels.tableau import Lines, lines
from mcdm_wsm.numerics.propagation import implied_bounds
from mcdm_wsm.numerics.scaling import largest_terms, magnitudes_of, row_scales, scales_of
from mcdm_wsm.program import Bools, Floats, Program
from mcdm_wsm.tolerances import (
    CANCELLED,
    COST_ROUNDING,
    DUAL_ROUNDING,
    FEASIBLE,
    FEASIBLE_PART,
    MIP_COST_SIZE,
    RAY_ROUNDING,
    REACH,
    SOLVED_ROUNDING,
    ZERO_COST,
)

# A matrix of up to this many cells is multiplied faster in dense form.
_DENSE = 9_000

# Many optima are checked in blocks of this many, which fit a processor's cache.
_LANES = 128


def attains(program: Program, costs: Floats, x: Floats, value: float) -> bool:
    """Whether a solution of an integer program costs at most `value`, but for rounding."""
    # Continuous variables use HiGHS's feasibility tolerance at its tightest setting too.
    part = COST_ROUNDING * (100 if program.mixed else 1)
    return bool(costs @ x <= value + part * (np.abs(costs) @ np.abs(x) + MIP_COST_SIZE))


class Checks:
    """`low` and `high` hold the bounds of the variables and then of the rows. They may change."""

    def __init__(self, program: Program) -> None:
        self.program, self._n = program, program.n
        self.low = np.append(program.lower, program.row_lower)
        self.high = np.append(program.upper, program.row_upper)
        self._A = program.A.toarray() if program.m * program.n <= _DENSE else program.A
        self._transpose, self._sizes = self._A.T, abs(self._A)
        self._column_sizes = self._sizes.T
        self._scales = scales = scales_of(program)
        units = np.append(scales, row_scales(program))
        self._slack = FEASIBLE * np.minimum(units, 1.0) + CANCELLED * units
        self._parts = np.where(program.integer, SOLVED_ROUNDING, FEASIBLE_PART)
        sizes = np.maximum(magnitudes_of(program), scales)
        self._reach = REACH * np.append(sizes, largest_terms(program.A, sizes))
        self._row_units = np.maximum(largest_terms(program.A, scales), 1e-100)

    def holds(self, x: Floats) -> bool:
        """Whether a plan keeps its bounds and rows."""
        if not np.isfinite(x).all():
            return False
        values = np.concatenate((x, self._A @ x))
        misses = np.maximum(self.low - values, values - self.high)
        return bool((misses <= self._slack).all() or (misses <= self._room(x)).all())

    def is_plan(self, x: Floats) -> bool:
        """Whether it does, and its integer variables are whole."""
        whole = x[self.program.integer]
        return self.holds(x) and bool((whole == np.round(whole)).all())

    def are_plans(self, plans: sparse.csr_array) -> bool:
        """Whether each of an LP's solutions, one to a row, keeps its bounds and rows."""
        n, count = self._n, plans.shape[0]
        low, high, doubtful = self.low - self._slack, self.high + self._slack, np.empty(count, bool)
        parts = plans.indptr.astype(np.int32), plans.indices.astype(np.int32), plans.data
        jit.run(residuals.flag_misses, self._columns, *parts, low, high, low[n:].copy(), doubtful)
        if (never_zero := (low[:n] > 0) | (high[:n] < 0)).any():
            doubtful |= (plans != 0) @ (never_zero * 1.0) < never_zero.sum()
        return all(self.holds(plans[[k]].toarray()[0]) for k in np.flatnonzero(doubtful))

    def is_ray(self, direction: Floats, costs: Floats) -> bool:
        """Whether a plan can move in a direction for ever, and the costs fall along it."""
        sizes, moves = np.abs(direction), np.concatenate((direction, self._A @ direction))
        # Each variable that moves may be off by a solver's tolerance, as a part of the whole move.
        errors = np.minimum(sizes, RAY_ROUNDING * self._scales * (sizes / self._scales).max())
        slack = np.append(np.zeros(self._n), self._sizes @ errors)
        blocked = np.where(moves > 0, self.high < np.inf, self.low > -np.inf)
        falls = costs @ direction < -ZERO_COST * (np.abs(costs) @ sizes)
        return bool(falls and (np.abs(moves) <= slack)[blocked].all())

    def reduced(self, costs: Floats, duals: Floats) -> Floats:
        """The reduced costs under some duals."""
        return costs - self._transpose @ duals

    def prices(self, costs: Floats, duals: Floats, leniency: float = 1.0) -> Floats:
        """The reduced costs and then the duals, with 0 for each that is mere rounding."""
        prices = np.concatenate((self.reduced(costs, duals), duals))
        terms = self._column_sizes @ np.abs(duals)
        # The duals are solved from the columns whose terms cancel, and have their rounding.
        basic = np.abs(prices[: self._n]) <= FEASIBLE * terms
        errors = DUAL_ROUNDING * (terms * self._scales * basic).max() / self._row_units
        rounding = np.concatenate((self._column_sizes @ errors + ZERO_COST * terms, errors))
        return np.where(np.abs(prices) <= leniency * rounding, 0.0, prices)

    def gains(self, prices: Floats, x: Floats) -> Floats:
        """What each variable and row could still gain on a plan, by these `prices`.

        By weak duality no plan is better than x by more than their sum.
        """
        values = np.concatenate((x, self._A @ x))
        room = np.where(prices > 0, values - self.low, self.high - values)
        if not (room[prices != 0] > self._slack[prices != 0]).any():
            return np.zeros(len(prices))
        room = np.where(room > self._room(x), np.minimum(room, self._reach + np.abs(values)), 0.0)
        return np.abs(prices) * room

    def unproven(self, weights: Floats, duals: Floats, dual_bounds: Floats) -> Bools:
        """Which bounds on weighted sums do not follow from their duals, one row each.

        The Lagrangian bound over a box around all plans settles nearly all of them at once.
        """
        program, (low, high), n = self.program, self._box, self._n
        bounds = weights @ (program.C @ low[:n]) + duals @ (low[n:] - program.A @ low[:n])
        given = map(np.ascontiguousarray, (program.C, high - low, weights, duals))
        room = np.empty((program.p + program.m + 2, _LANES))
        jit.run(residuals.add_gains, self._columns, *given, room, bounds)
        doubtful = ~(bounds >= dual_bounds)
        for k in np.flatnonzero(doubtful):
            costs = weights[k] @ program.C
            # Any duals give a true bound. Rounding, or a wrong sign, only weakens it.
            sizes = (
                np.abs(duals[k])
                * self._row_units
                / np.abs(costs * self._scales).max(initial=1e-100)
            )
            signed = duals[k] * np.isfinite(np.where(duals[k] > 0, self.low[n:], self.high[n:]))
            tries = duals[k], *(signed * (sizes > least) for least in (0, DUAL_ROUNDING, ZERO_COST))
            doubtful[k] = not any(self._bound(costs, each) >= dual_bounds[k] for each in tries)
        return doubtful

    def _bound(self, costs: Floats, duals: Floats) -> float:
        """The Lagrangian bound of some duals, over a box around all plans."""
        prices = self.prices(costs, duals)
        terms = prices * np.where(prices > 0, *self._box)
        return float(terms.sum() + CANCELLED * np.abs(terms).sum())

    def _room(self, x: Floats) -> Floats:
        parts = self._parts * np.abs(x)
        return self._slack + np.concatenate((parts, self._sizes @ parts))

    @cached_property
    def _columns(self) -> Lines:
        return lines(self.program.A.copy())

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
