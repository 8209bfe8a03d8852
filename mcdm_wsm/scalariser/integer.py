"""A series of similar integer programs: the relaxation first, then enumeration, then HiGHS."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from operator import call
from typing import Any

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser.branching import COST_ROUNDING, NO_GAIN, ROW_TOLERANCE, Branching
from mcdm_wsm.scalariser.conditioning import WHOLE
from mcdm_wsm.scalariser.enumeration import Enumeration
from mcdm_wsm.scalariser.limits import Limits
from mcdm_wsm.scalariser.linear import DUAL_TOLERANCE, Linear
from mcdm_wsm.scalariser.model import Verdict
from mcdm_wsm.scalariser.propagation import implied_bounds
from mcdm_wsm.scalariser.settings import Options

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

    `steps` has an entry for each row whose bound will change: its step, or 0 if it has none.
    `aside` calls a function while other threads go on. It is spared short enumerations, whose
    many small steps would only pass the interpreter back and forth.
    """

    def __init__(
        self,
        program: Program,
        limits: Limits,
        user: Options,
        steps: dict[int, float],
        aside: Callable[..., Any],
    ) -> None:
        self.program, self._limits = program, limits
        self._relaxation = Linear(program, limits, user, steady=not steps)
        self._branching = Branching(program, limits, user, {k: s for k, s in steps.items() if s})
        self._feasible = False
        self._box = implied_bounds(program)
        self._enumerable = (
            not self._branching.mixed
            and program.m <= _FEW_ROWS
            and program.m * program.n <= _DENSE_ENTRIES
            and bool(np.isfinite(self._box).all())
            # The user's limits on HiGHS's search must bind.
            and not any(name.startswith("mip_max_") for name in user)
        )
        self._whole: Callable[..., Any] = call if self._enumerable else aside
        self._part: Callable[..., Any] = aside if self._enumerable else call
        self._search_work = 5 * _SEARCH_WORK
        self._credit = 3 * self._search_work

    def bound_rows(self, rows: Ints, upper: Floats) -> None:
        """Replace the upper bounds of some rows."""
        self._feasible = False
        self._branching.bound_rows(rows, upper)
        self._relaxation.bound_rows(rows, upper)

    def minimise(
        self, costs: Floats, start: Floats | None, ceiling: float = math.inf
    ) -> Floats | Verdict:
        """An optimal solution, or why there is none.

        `start` is a feasible solution, and no feasible solution costs more than `ceiling`.
        """
        return self._whole(self._minimise, costs, start, ceiling)

    def _minimise(self, costs: Floats, start: Floats | None, ceiling: float) -> Floats | Verdict:
        self._feasible |= start is not None
        try:
            verdict: Verdict | None = self._relaxation.minimise(costs)
        except SolverError:
            verdict = None
        if verdict is Verdict.UNBOUNDED:
            # With rational data, a feasible integer program has the rays of its relaxation.
            self._feasible = self._feasible or self._branching.feasible()
            return verdict if self._feasible else Verdict.INFEASIBLE
        if verdict is Verdict.INFEASIBLE and start is None:
            return verdict
        if verdict is not Verdict.OPTIMAL:
            # Nearly parallel rows of large numbers can defeat the simplex method alone.
            start, proven = self._enumerated(costs, np.zeros(self.program.m), start, ceiling)
            if proven:
                return Verdict.INFEASIBLE if start is None else start
            return self._branch(costs, start, self.program.lower, self.program.upper)
        relaxed, floor = self._relaxation.solution(), self._relaxation.value()
        rounded = self._branching.rounded(relaxed)
        if np.abs(rounded - relaxed).max() <= WHOLE and self._branching.holds(
            rounded, costs, floor
        ):
            return rounded
        start = self._branching.best_start(costs, start)
        if start is not None and costs @ start - floor <= NO_GAIN:
            return start
        duals = np.array(self._relaxation.model.highs.getSolution().row_dual)
        start, proven = self._enumerated(costs, duals, start, ceiling)
        if proven:
            return Verdict.INFEASIBLE if start is None else start
        return self._by_cores(costs, start, ceiling, relaxed, floor - COST_ROUNDING * abs(floor))

    def _enumerated(
        self, costs: Floats, duals: Floats, start: Floats | None, ceiling: float
    ) -> tuple[Floats | None, bool]:
        """The best solution known after an enumeration, and whether that is the answer.

        It may take about as much work as HiGHS has been taking, while it saves more in all.
        """
        if not self._enumerable or self._credit <= 0:
            return start, False
        program = replace(self.program, row_upper=self._branching.row_upper)
        enumeration = Enumeration(program, costs, duals, self._box, ROW_TOLERANCE)
        cutoff = ceiling if start is None else float(costs @ start) - NO_GAIN
        found, proven = enumeration.search(
            cutoff, NO_GAIN, 2 * self._search_work, self._limits, self._part
        )
        if found is not None and not self._branching.holds(found, costs, math.inf):
            found, proven = None, False
        self._credit += proven * self._search_work - enumeration.work
        self._credit = min(self._credit, 10 * self._search_work)
        return start if found is None else found, proven

    def _by_cores(
        self, costs: Floats, start: Floats | None, ceiling: float, relaxed: Floats, floor: float
    ) -> Floats | Verdict:
        """Branch on the columns that a solution can afford, given their reduced costs.

        Where those are many, the cheapest ones first give a solution that rules out most others.
        """
        program, reduced = self.program, self._relaxation.reduced_costs()
        prices = np.where(program.integer, np.maximum(np.abs(reduced) - 10 * DUAL_TOLERANCE, 0), 0)
        priced, at = prices > 0, np.round(relaxed)

        def within(room: float) -> Floats | Verdict:
            reach = np.floor(max(room, 0.0) / np.where(priced, prices, 1.0) + 1e-6)
            held = at if start is None else start
            lower = np.where(priced & (reduced < 0), np.minimum(at - reach, held), -np.inf)
            upper = np.where(priced & (reduced > 0), np.maximum(at + reach, held), np.inf)
            return self._branch(
                costs, start, np.maximum(program.lower, lower), np.minimum(program.upper, upper)
            )

        room = (ceiling if start is None else float(costs @ start)) - floor
        size = max(_CORE_WIDTH * program.m, _LEAST_CORE)
        while np.count_nonzero(prices <= room) > 3 * size:
            core = float(np.partition(prices, size)[size])
            if np.count_nonzero(prices <= core) <= 2 * size:
                found = within(core)
                if not isinstance(found, Verdict):
                    start, room = found, float(costs @ found) - floor
                if room <= core:
                    return found
            size *= 4
        return within(room)

    def _branch(
        self, costs: Floats, start: Floats | None, lower: Floats, upper: Floats
    ) -> Floats | Verdict:
        found = self._part(self._branching.minimise, costs, start, lower, upper)
        work = _SEARCH_WORK + _PIVOT_WORK * self._branching.pivots
        self._search_work += (work - self._search_work) / 3
        # Enumeration gets another try now and then.
        self._credit += work / 16
        return found
