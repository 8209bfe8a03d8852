"""A series of LPs that differ in their costs, each solved from the basis of the last."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import settings
from mcdm_wsm.scalariser.columns import WorkingSet, is_wide
from mcdm_wsm.scalariser.conditioning import row_sizes
from mcdm_wsm.scalariser.limits import Limits
from mcdm_wsm.scalariser.model import Model, Verdict
from mcdm_wsm.scalariser.settings import Options

# HiGHS's own tolerance on reduced costs. With costs of about `COST_SIZE` it tells apart vertices
# whose costs differ by 1e-11 of the largest, and stays well above the rounding of the duals.
DUAL_TOLERANCE = 1e-7
COST_SIZE = 1e4

# A basic value this small is the rounding of a 0, far below HiGHS's feasibility tolerance.
_ZERO = 1e-11

# Up to this many entries, a dense product is quicker than the call of a sparse one.
_DENSE_ENTRIES = 10_000


class Linear:
    """The LP of a program, or its relaxation.

    With `steady`, the caller promises to change no bound, which allows a working set of columns.
    """

    def __init__(self, program: Program, limits: Limits, user: Options, *, steady: bool) -> None:
        self.program = program
        self.model = Model(program, limits, user)
        self._highs = self.model.highs
        self._next_options = settings.WARM_PRIMAL if steady else {}
        self._set = WorkingSet(program, self.model) if steady and is_wide(program) else None
        self._priced = False
        self._costs = np.zeros(program.n)
        self.lower, self.upper = program.lower, program.upper
        self.row_upper = program.row_upper.copy()

    def minimise(self, costs: Floats) -> Verdict:
        """Solve for these costs."""
        self._costs, model, columns = costs, self.model, self._set
        if columns is None:
            model.set_costs(costs)
            verdict = model.run()
        else:
            if self._priced:
                columns.trim(DUAL_TOLERANCE)
            model.set_costs(costs[columns.active])
            while (verdict := model.run()) is Verdict.OPTIMAL and columns.price(
                costs, np.array(self._highs.getSolution().row_dual), DUAL_TOLERANCE
            ):
                pass
            self._priced = verdict is Verdict.OPTIMAL
        if self._next_options:
            model.configure(self._next_options)
            self._next_options = {}
        return verdict

    def value(self) -> float:
        """The last optimum."""
        return self._highs.getObjectiveValue()

    def solution(self) -> Floats:
        """The last optimal solution."""
        values = self._highs.getSolution().col_value
        x = np.fromiter(values, float, len(values))
        x[np.abs(x) < _ZERO] = 0.0
        if self._set is None:
            return x
        whole = np.zeros(self.program.n)
        whole[self._set.active] = x
        return whole

    def reduced_costs(self) -> Floats:
        """The reduced costs of the last optimum."""
        if self._set is not None:
            return self._set.reduced_costs
        return np.array(self._highs.getSolution().col_dual)

    def bound_columns(self, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of the variables."""
        self.lower, self.upper = lower, upper
        self.model.set_bounds(np.arange(len(lower)), lower, upper)

    def bound_rows(self, rows: Ints, upper: Floats) -> None:
        """Replace the upper bounds of some rows."""
        self.row_upper[rows] = upper
        self.model.set_row_bounds(rows, self.program.row_lower[rows], upper)

    def optimal_face(self) -> tuple[Ints, Ints] | None:
        """The columns and rows that no optimum moves, or None if the last one is the only one."""
        duals = np.array(self._highs.getSolution().row_dual) * self._row_sizes
        columns = (np.abs(self.reduced_costs()) > 10 * DUAL_TOLERANCE) | (self.lower == self.upper)
        rows = np.abs(duals) > 10 * DUAL_TOLERANCE
        basic = self._basic()
        if basic is not None:
            loose = ~np.append(columns, rows | (self.program.row_lower == self.row_upper))
            loose[basic] = False
            if not loose.any():
                return None
        return np.flatnonzero(columns), np.flatnonzero(rows)

    def minimise_on(self, face: tuple[Ints, Ints], costs: Floats) -> Floats | None:
        """The best solution for other costs on the last optimal face, or None if unbounded.

        Holding bounds, rather than adding a row on the old costs, needs no slack: the answer is
        an exact vertex.
        """
        columns, rows = face
        x, held = self.solution(), columns
        if self._set is not None:
            self._set.enter(np.setdiff1d(np.arange(len(x)), columns), self._costs)
            held = np.flatnonzero(np.isin(self._set.active, columns))
            columns, costs = self._set.active[held], costs[self._set.active]
            self._priced = False
        activity = np.array(self._highs.getSolution().row_value)[rows]
        self.model.set_bounds(held, x[columns], x[columns])
        self.model.set_row_bounds(rows, activity, activity)
        self.model.set_costs(costs)
        verdict = self.model.run()
        best = self.solution() if verdict is Verdict.OPTIMAL else None
        self.model.set_bounds(held, self.lower[columns], self.upper[columns])
        self.model.set_row_bounds(rows, self.program.row_lower[rows], self.row_upper[rows])
        return best

    def cone(self, x: Floats, sizes: Floats) -> Floats | None:
        """R such that the last basis, with solution x, is optimal for w if ``w @ R >= 0``.

        The columns of R are the reduced costs of each objective, in each direction in which a
        variable or a row out of the basis can move. `sizes` holds each objective's largest cost.
        """
        basic = self._basic()
        if basic is None:
            return None
        costs, transfer = self._pricing
        solve = self._highs.getBasisTransposeSolve
        duals = np.array([solve(row)[1] for row in costs[:, basic]])
        reduced = costs + (transfer @ duals.T).T
        lower, upper, ranged = self._limits
        values = np.append(x, self._highs.getSolution().row_value if ranged else self._row_ends)
        rises, falls = values < upper, values > lower
        rises[basic] = falls[basic] = False
        cone = np.concatenate((reduced[:, rises], -reduced[:, falls]), axis=1)
        cone += (DUAL_TOLERANCE / COST_SIZE) * sizes[:, None]
        return cone[:, cone.min(axis=0) < 0]

    def _basic(self) -> Ints | None:
        """The basic variables, with row i as n + i, or None where HiGHS has no factorised basis."""
        if not self._has_entries:
            return None
        status, basic = self._highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            return None
        columns = basic if self._set is None else self._set.active[np.maximum(basic, 0)]
        return np.where(basic < 0, self.program.n - 1 - basic, columns)

    @cached_property
    def _has_entries(self) -> bool:
        return bool(self._highs.getNumNz())

    @cached_property
    def _row_sizes(self) -> Floats:
        return row_sizes(self.program.A)

    @cached_property
    def _pricing(self) -> tuple[Floats, Any]:
        """The costs of columns and rows, and the matrix that takes duals to reduced costs."""
        program = self.program
        costs = np.hstack([program.C, np.zeros((program.p, program.m))])
        transfer = sparse.vstack([-program.A.T, sparse.diags_array(self._row_sizes)], format="csr")
        small = transfer.shape[0] * transfer.shape[1] <= _DENSE_ENTRIES
        return costs, transfer.toarray() if small else transfer

    @cached_property
    def _limits(self) -> tuple[Floats, Floats, bool]:
        """The bounds of columns and rows, and whether any row has two that differ."""
        low, high = self.program.row_lower, self.program.row_upper
        ranged = bool((np.isfinite(low) & np.isfinite(high) & (low < high)).any())
        return np.append(self.lower, low), np.append(self.upper, high), ranged

    @cached_property
    def _row_ends(self) -> Floats:
        """Where each row that is not ranged stands when it is out of the basis."""
        low, high = self.program.row_lower, self.program.row_upper
        return np.where(np.isfinite(low), low, np.where(np.isfinite(high), high, 0.0))
