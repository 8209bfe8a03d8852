"""HiGHS's branch and bound, with every answer checked once its integers are rounded."""

from __future__ import annotations

from collections import deque

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import settings
from mcdm_wsm.scalariser.digits import Digits
from mcdm_wsm.scalariser.limits import Limits
from mcdm_wsm.scalariser.model import Model, Verdict
from mcdm_wsm.scalariser.polishing import Polisher
from mcdm_wsm.scalariser.settings import Options

# HiGHS prunes what does not gain 1e-6. With costs of this size, that is 2e-12 of the largest.
COST_SIZE = 5e5
NO_GAIN = 1e-6

# The integrality tolerances to try in turn. The default, times a large coefficient, can exceed
# the step of a row, so that the rounded solution is infeasible or not optimal.
_INTEGRALITY = (1e-6, 1e-8, 1e-10)

# A rounded solution may miss a row by HiGHS's tolerance and by the rounding of the row's sum.
ROW_TOLERANCE = 1e-6
_ROW_ROUNDING = 1e-14

# Rounding may raise the optimum by this part of its terms: more shows that a tolerance was used.
COST_ROUNDING = 1e-11

# Searches of fewer pivots than this do not repay strong branching or a pool of cuts.
_SHORT_SEARCH = 20_000

# This many of the solutions that HiGHS met on its way are kept as starts, in at most 32 MB.
_POOL = 200
_POOL_ENTRIES = 4_000_000


class Branching:
    """One live integer model. `steps` has the step of the rows that `bound_rows` will bound."""

    def __init__(
        self, program: Program, limits: Limits, user: Options, steps: dict[int, float]
    ) -> None:
        self._program, self._digits = program, Digits(program, steps)
        self.mixed = bool((~program.integer & (program.lower < program.upper)).any())
        self._polisher = Polisher(program, limits, user) if self.mixed else None
        self._model = Model(self._digits.program, limits, user, integer=True)
        self._model.configure(settings.EXACT_MIP)
        self._long_search = {
            name: self._model.highs.getOptionValue(name)[1] for name in settings.SHORT_MIP
        }
        self._columns = np.arange(program.n)
        self._magnitudes = abs(program.A)
        self._strictness = 0
        # Solutions met on the way to an optimum are dominated, but good under tighter bounds.
        size = 0 if self.mixed or not steps else min(_POOL, _POOL_ENTRIES // program.n)
        self._pool: deque[Floats] = deque(maxlen=size)
        self._model.configure({"mip_improving_solution_save": bool(size)})
        self.row_upper = program.row_upper.copy()
        self.pivots = 0
        """The pivots of the last search."""

    def bound_rows(self, rows: Ints, upper: Floats) -> None:
        """Replace the upper bounds of some rows."""
        self.row_upper[rows] = upper
        for row, bound in zip(rows.tolist(), upper.tolist(), strict=True):
            parts, sides = self._digits.bound_row(row, bound)
            self._model.set_row_bounds(parts, self._digits.program.row_lower[parts], sides)

    def best_start(self, costs: Floats, start: Floats | None) -> Floats | None:
        """The best of a feasible solution and those met earlier that are feasible now."""
        if not self._pool:
            return start
        pool = np.array(self._pool)
        inside = (self.row_upper[:, None] >= self._program.A @ pool.T).all(axis=0)
        best = pool[np.where(inside, pool @ costs, np.inf).argmin()]
        better = start is None or costs @ best < costs @ start
        return best if better and self.holds(best, costs, np.inf) else start

    def feasible(self) -> bool:
        """Whether there is any solution."""
        self._model.set_bounds(self._columns, self._program.lower, self._program.upper)
        return self._model.feasible()

    def minimise(
        self, costs: Floats, start: Floats | None, lower: Floats, upper: Floats
    ) -> Floats | Verdict:
        """An optimal solution within bounds on the variables, or why there is none."""
        model, n = self._model, self._program.n
        model.set_bounds(self._columns, lower, upper)
        model.set_costs(np.pad(costs, (0, self._digits.program.n - n)))
        if start is not None:
            model.configure(settings.STARTED_MIP)
            model.configure(
                settings.SHORT_MIP if self.pivots < _SHORT_SEARCH else self._long_search
            )
        # The tolerance that served last comes first, and then the tighter ones.
        levels = range(len(_INTEGRALITY))
        tolerated = None
        for level in (*levels[self._strictness :], *reversed(levels[: self._strictness])):
            verdict = self._search(start, _INTEGRALITY[level])
            if verdict is not Verdict.OPTIMAL:
                if start is None:
                    return verdict
                continue
            x = self.rounded(np.array(model.highs.getSolution().col_value[:n]))
            optimum = model.highs.getObjectiveValue()
            best = self._polisher.polished(x, costs, self.row_upper) if self._polisher else x
            if best is not None and self.holds(best, costs, optimum):
                self._strictness = level
                return _better(best, start, costs)
            if self.holds(x, costs, optimum):
                tolerated = x
        # Bounds through a known point can leave a sliver that only the rows' tolerance admits.
        if tolerated is not None:
            return _better(tolerated, start, costs)
        raise SolverError(
            "HiGHS's solution does not hold once its integers are rounded, even at its tightest "
            "tolerance; the model's coefficients (such as a big M) are too far apart"
        )

    def _search(self, start: Floats | None, integrality: float) -> Verdict:
        model, n = self._model, self._program.n
        model.configure({"mip_feasibility_tolerance": integrality})
        model.highs.clearSolver()
        if start is not None:
            whole = self._digits.carried(start)
            model.highs.setSolution(len(whole), np.arange(len(whole)), whole)
        verdict = model.run()
        self.pivots = max(model.highs.getInfo().simplex_iteration_count, 0)
        if self._pool.maxlen:
            met = model.highs.getSavedMipSolutions()
            self._pool.extend(self.rounded(np.array(each.col_value[:n])) for each in met)
        return verdict

    def rounded(self, x: Floats) -> Floats:
        """The solution with whole numbers for its integer variables."""
        return np.where(self._program.integer, np.round(x), x) + 0.0

    def holds(self, x: Floats, costs: Floats, optimum: float) -> bool:
        """Whether x is feasible, and as good as the solver said."""
        activity, size = self._program.A @ x, np.abs(x)
        slack = ROW_TOLERANCE + _ROW_ROUNDING * (self._magnitudes @ size)
        # Continuous variables use HiGHS's feasibility tolerance at its tightest setting too.
        part = COST_ROUNDING * (100 if self.mixed else 1)
        return bool(
            (activity >= self._program.row_lower - slack).all()
            and (activity <= self.row_upper + slack).all()
            and costs @ x <= optimum + part * (np.abs(costs) @ size + COST_SIZE)
        )


def _better(x: Floats, start: Floats | None, costs: Floats) -> Floats:
    return x if start is None or costs @ x < costs @ start else start
