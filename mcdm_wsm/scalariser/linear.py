"""A series of LPs that differ in their costs, each solved from the basis of the last."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import highspy
import numpy as np

from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import settings
from mcdm_wsm.scalariser.columns import WorkingSet, is_wide
from mcdm_wsm.scalariser.conditioning import row_sizes
from mcdm_wsm.scalariser.cones import COST_TOLERANCE, Cone, Moves
from mcdm_wsm.scalariser.limits import Limits
from mcdm_wsm.scalariser.model import Model, Verdict
from mcdm_wsm.scalariser.settings import Options

# HiGHS's own tolerance on reduced costs, and the size of costs at which it is ours.
DUAL_TOLERANCE = 1e-7
COST_SIZE = DUAL_TOLERANCE / COST_TOLERANCE

# A basic value this small is the rounding of a 0, far below HiGHS's feasibility tolerance.
_ZERO = 1e-11


class Linear:
    """The LP of a program, or its relaxation.

    With `steady`, the caller promises to change no bound, which allows a working set of columns.
    """

    def __init__(self, program: Program, limits: Limits, user: Options, *, steady: bool) -> None:
        self.program = program
        self.model = Model(program, limits, user)
        self.model.configure(settings.STEADY_LP)
        self._highs = self.model.highs
        self._next_options = settings.WARM_PRIMAL if steady else {}
        self._set = WorkingSet(program, self.model) if steady and is_wide(program) else None
        self._priced = False
        self._last: Any = None
        self._moves: Moves | None = None
        self._costs = np.zeros(program.n)
        self.row_upper = program.row_upper.copy()

    def minimise(self, costs: Floats) -> Verdict:
        """Solve for these costs."""
        self._costs, model, columns = costs, self.model, self._set
        if columns is None:
            model.set_costs(costs)
            verdict = self._run()
        else:
            if self._priced:
                columns.trim(DUAL_TOLERANCE)
            model.set_costs(costs.take(columns.active))
            while (verdict := self._run()) is Verdict.OPTIMAL and columns.price(
                costs, _vector(self._result().row_dual), DUAL_TOLERANCE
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
        x = _vector(self._result().col_value)
        x[np.abs(x) < _ZERO] = 0.0
        if self._set is None:
            return x
        whole = np.zeros(self.program.n)
        whole[self._set.active] = x
        return whole

    def row_values(self) -> Floats:
        """The rows' values in the last optimal solution."""
        return _vector(self._result().row_value)

    def reduced_costs(self) -> Floats:
        """The reduced costs of the last optimum."""
        if self._set is not None:
            return self._set.reduced_costs
        return _vector(self._result().col_dual)

    def bound_rows(self, rows: Ints, upper: Floats) -> None:
        """Replace the upper bounds of some rows."""
        self.row_upper[rows] = upper
        self.model.set_row_bounds(rows, self.program.row_lower[rows], upper)

    def optimal_face(self) -> tuple[Ints, Ints] | None:
        """The columns and rows that no optimum moves, or None if the last one is the only one."""
        duals = _vector(self._result().row_dual) * self._row_sizes
        columns = (np.abs(self.reduced_costs()) > 10 * DUAL_TOLERANCE) | (
            self.program.lower == self.program.upper
        )
        rows = np.abs(duals) > 10 * DUAL_TOLERANCE
        basic = self.basic()
        if basic is not None:
            loose = ~np.append(columns, (rows | (self.program.row_lower == self.row_upper))[::-1])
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
        activity = self.row_values()[rows]
        self.model.set_bounds(held, x[columns], x[columns])
        self.model.set_row_bounds(rows, activity, activity)
        self.model.set_costs(costs)
        verdict = self._run()
        best = self.solution() if verdict is Verdict.OPTIMAL else None
        self.model.set_bounds(held, self.program.lower[columns], self.program.upper[columns])
        self.model.set_row_bounds(rows, self.program.row_lower[rows], self.row_upper[rows])
        return best

    def cone(self, x: Floats, sizes: Floats) -> Cone | None:
        """The cone of the last basis, whose solution is x. `sizes` are the largest costs."""
        basic = self.basic()
        if basic is None:
            return None
        if self._moves is None:
            self._moves = Moves(self.program, sizes)
        if self._moves.ranged:
            x = np.append(x, self.row_values())
        return self._moves.cone(basic, self._highs.getBasisTransposeSolve, x)

    def _result(self) -> Any:
        """HiGHS's last solution. Each read copies all of it, so it is read once."""
        if self._last is None:
            self._last = self._highs.getSolution()
        return self._last

    def _run(self) -> Verdict:
        self._last = None
        return self.model.run()

    def basic(self) -> Ints | None:
        """The basic variables, with row i as -1 - i, or None where HiGHS has no factorisation."""
        if not self._highs.getNumNz():
            return None
        status, basic = self._highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            return None
        return basic if self._set is None else self._set.numbers.take(basic)

    @cached_property
    def _row_sizes(self) -> Floats:
        return row_sizes(self.program.A)


def _vector(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))
