"""A series of integer programs that differ in their costs: the relaxation first, then HiGHS."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import settings
from mcdm_wsm.scalariser.conditioning import WHOLE
from mcdm_wsm.scalariser.enumeration import Enumeration
from mcdm_wsm.scalariser.limits import Limits
from mcdm_wsm.scalariser.linear import DUAL_TOLERANCE, Linear
from mcdm_wsm.scalariser.model import Model, Verdict
from mcdm_wsm.scalariser.propagation import implied_bounds
from mcdm_wsm.scalariser.settings import Options

# HiGHS prunes what does not gain 1e-6. With costs of this size, that is 2e-12 of the largest.
COST_SIZE = 5e5
_NO_GAIN = 1e-6

# The integrality tolerances to try in turn. The default, times a large coefficient, can exceed
# the step of a row, so that the rounded solution is infeasible or not optimal.
_INTEGRALITY = (1e-6, 1e-8, 1e-10)

# A rounded solution may miss a row by HiGHS's tolerance and by the rounding of the row's sum.
_ROW_TOLERANCE = 1e-6
_ROW_ROUNDING = 1e-14

# Rounding may raise the optimum by this part of its terms: more shows that a tolerance was used.
_COST_ROUNDING = 1e-11

# With more rows than this, or more entries in their dense form, enumeration does not pay.
_FEW_ROWS = 40
_DENSE_ENTRIES = 1_000_000

# What HiGHS takes for a search, and for each pivot in it, in the enumeration's units of work.
_SEARCH_WORK = 2e6
_PIVOT_WORK = 4e4

# The first pass over a wide program takes this many columns for each row, and at least this many.
_CORE_WIDTH = 4
_LEAST_CORE = 150


class Integer:
    """An integer or mixed-integer program.

    With `steady`, the caller promises to change no bound.
    """

    def __init__(self, program: Program, limits: Limits, user: Options, *, steady: bool) -> None:
        self.program = program
        self._mixed = bool((~program.integer & (program.lower < program.upper)).any())
        self._relaxation = Linear(program, limits, user, steady=steady)
        self._polisher = Linear(program, limits, user, steady=False) if self._mixed else None
        self._model = Model(program, limits, user, integer=True)
        self._model.configure(settings.EXACT_MIP)
        self._columns = np.arange(program.n)
        self._magnitudes = abs(program.A)
        self._strictness = 0
        self._feasible = False
        self._limits, self._box = limits, implied_bounds(program)
        self._enumerable = (
            not self._mixed
            and program.m <= _FEW_ROWS
            and program.m * program.n <= _DENSE_ENTRIES
            and bool(np.isfinite(self._box).all())
        )
        self._search_work = 5 * _SEARCH_WORK
        self._credit = 3 * self._search_work

    def bound_rows(self, rows: Ints, upper: Floats) -> None:
        """Replace the upper bounds of some rows."""
        self._feasible = False
        self._model.set_row_bounds(rows, self.program.row_lower[rows], upper)
        for linear in filter(None, (self._relaxation, self._polisher)):
            linear.bound_rows(rows, upper)

    def minimise(
        self, costs: Floats, start: Floats | None, ceiling: float = math.inf
    ) -> Floats | Verdict:
        """An optimal solution, or why there is none.

        `start` is a feasible solution, and no feasible solution costs more than `ceiling`.
        """
        self._feasible |= start is not None
        verdict = self._relaxation.minimise(costs)
        if verdict is Verdict.UNBOUNDED:
            # With rational data, a feasible integer program has the rays of its relaxation.
            self._model.set_bounds(self._columns, self.program.lower, self.program.upper)
            self._feasible = self._feasible or self._model.feasible()
            return verdict if self._feasible else Verdict.INFEASIBLE
        if verdict is Verdict.INFEASIBLE:
            return verdict
        relaxed, floor = self._relaxation.solution(), self._relaxation.value()
        rounded = self._rounded(relaxed)
        if np.abs(rounded - relaxed).max() <= WHOLE and self._holds(rounded, costs, floor):
            return rounded
        if start is not None and costs @ start - floor <= _NO_GAIN:
            return start
        if self._enumerable:
            start, proven = self._enumerated(costs, start, ceiling)
            if proven:
                return Verdict.INFEASIBLE if start is None else start
        prices = np.abs(self._relaxation.reduced_costs()) - 10 * DUAL_TOLERANCE
        prices = np.where(self.program.integer, np.maximum(prices, 0.0), 0.0)
        floor -= _COST_ROUNDING * abs(floor)
        room = (ceiling if start is None else float(costs @ start)) - floor
        size = max(_CORE_WIDTH * self.program.m, _LEAST_CORE)
        while np.count_nonzero(prices <= room) > 3 * size:
            # The cheapest columns give a good solution, which rules out most of the others.
            reach = float(np.partition(prices, size)[size])
            size *= 4
            if np.count_nonzero(prices <= reach) > size / 2:
                continue
            found = self._branch(costs, start, *self._narrowed(relaxed, prices, reach, start))
            if not isinstance(found, Verdict):
                start, room = found, float(costs @ found) - floor
            if room <= reach:
                return found
        return self._branch(costs, start, *self._narrowed(relaxed, prices, room, start))

    def _enumerated(
        self, costs: Floats, start: Floats | None, ceiling: float
    ) -> tuple[Floats | None, bool]:
        """The best solution known after an enumeration, and whether that is the answer.

        It may take as much work as HiGHS has been taking, for as long as it saves more in all.
        """
        if self._credit <= 0:
            return start, False
        program = replace(self.program, row_upper=self._relaxation.row_upper)
        duals = np.array(self._relaxation.model.highs.getSolution().row_dual)
        enumeration = Enumeration(program, costs, duals, self._box, _ROW_TOLERANCE)
        cutoff = ceiling if start is None else float(costs @ start) - _NO_GAIN
        found, proven = enumeration.search(cutoff, _NO_GAIN, 2 * self._search_work, self._limits)
        if found is not None and not self._holds(found, costs, math.inf):
            found, proven = None, False
        self._credit += proven * self._search_work - enumeration.work
        self._credit = min(self._credit, 10 * self._search_work)
        return start if found is None else found, proven

    def _narrowed(
        self, relaxed: Floats, prices: Floats, room: float, start: Floats | None
    ) -> tuple[Floats, Floats]:
        """Reduced-cost fixing: bounds that hold the start and all within `room` of the floor."""
        program, reduced, priced = self.program, self._relaxation.reduced_costs(), prices > 0
        reach = np.floor(max(room, 0.0) / np.where(priced, prices, 1.0) + 1e-6)
        at = np.round(relaxed)
        held = at if start is None else start
        lower = np.where(priced & (reduced < 0), np.minimum(at - reach, held), -np.inf)
        upper = np.where(priced & (reduced > 0), np.maximum(at + reach, held), np.inf)
        return np.maximum(program.lower, lower), np.minimum(program.upper, upper)

    def _branch(
        self, costs: Floats, start: Floats | None, lower: Floats, upper: Floats
    ) -> Floats | Verdict:
        model = self._model
        model.set_bounds(self._columns, lower, upper)
        model.set_costs(costs)
        if start is not None:
            model.configure(settings.STARTED_MIP)
        for self._strictness in range(self._strictness, len(_INTEGRALITY)):  # noqa: B020
            model.configure({"mip_feasibility_tolerance": _INTEGRALITY[self._strictness]})
            model.highs.clearSolver()
            if start is not None:
                model.highs.setSolution(len(start), self._columns, start)
            verdict = model.run()
            work = _SEARCH_WORK + _PIVOT_WORK * max(
                model.highs.getInfo().simplex_iteration_count, 0
            )
            self._search_work += (work - self._search_work) / 3
            self._credit += work / 16
            if verdict is not Verdict.OPTIMAL:
                if start is None:
                    return verdict
                continue
            x = self._polished(np.array(model.highs.getSolution().col_value), costs)
            if x is not None and self._holds(x, costs, model.highs.getObjectiveValue()):
                return x if start is None or costs @ x < costs @ start else start
        raise SolverError(
            "HiGHS's solution does not hold once its integers are rounded, even at its tightest "
            "tolerance; the model's coefficients (such as a big M) are too far apart"
        )

    def _rounded(self, x: Floats) -> Floats:
        return np.where(self.program.integer, np.round(x), x) + 0.0

    def _polished(self, x: Floats, costs: Floats) -> Floats | None:
        """Round the integers, and solve for the other variables, which carry the tolerances."""
        program, x = self.program, self._rounded(x)
        if self._polisher is None:
            return x
        self._polisher.bound_columns(
            np.where(program.integer, x, program.lower), np.where(program.integer, x, program.upper)
        )
        if self._polisher.minimise(costs) is not Verdict.OPTIMAL:
            return None
        return self._rounded(self._polisher.solution())

    def _holds(self, x: Floats, costs: Floats, optimum: float) -> bool:
        """Whether x is feasible, and as good as the solver said."""
        activity, size = self.program.A @ x, np.abs(x)
        slack = _ROW_TOLERANCE + _ROW_ROUNDING * (self._magnitudes @ size)
        # Continuous variables use HiGHS's feasibility tolerance at its tightest setting too.
        part = _COST_ROUNDING * (100 if self._mixed else 1)
        return bool(
            (activity >= self.program.row_lower - slack).all()
            and (activity <= self._relaxation.row_upper + slack).all()
            and costs @ x <= optimum + part * (np.abs(costs) @ size + COST_SIZE)
        )
