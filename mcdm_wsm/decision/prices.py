"""Shadow prices and rates of exchange at a plan, each confirmed by a real change of its limit.

The LP minimises one objective, with the integers held and the other objectives no worse. Its
optimum is a convex, piecewise linear function of each limit, and any dual is a subgradient.
So a dual is only an upper bound on what a loosening gains, and a dual of 0 proves that it gains
nothing. After a small step the new dual is the slope there. If that slope also accounts for the
whole change, the function is linear over the step, and the slope is the price.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from mcdm_wsm import quadratic
from mcdm_wsm.decision import preferences
from mcdm_wsm.decision.feasibility import rounded, row_name
from mcdm_wsm.decision.fixed_plan import restricted
from mcdm_wsm.decision.placing import breaches
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.errors import InputError, SolverError, UnboundedError
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.program import Bools, Floats
from mcdm_wsm.search.continuous import Optimum, continuous_lp, limits_of
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import CANCELLED, FEASIBLE, FEASIBLE_PART, OPTIMAL

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")

LOWER, UPPER = range(2)

# A limit moves by these parts of its size, until the optimum is linear over the step to within
# the last part of its change.
_STEPS, _LINEAR = (1e-4, 1e-5, 1e-6), 1e-4

# So many nonzeros, rows and columns in all go into confirming prices. On a model too large for
# that, the first few are confirmed, with at most the last number of tries.
_WORK, _FIRST, _MOST_TRIES = 250_000, 5, 50

# More binding lower bounds of 0 than this only say that amounts cannot be negative.
_MOST_SIGNS = 12


class Rate(NamedTuple):
    """What one unit of an objective is worth in another, at a plan."""

    saves: float
    """What the other gains if this one may be a unit worse."""
    costs: float
    """What the other loses if this one must be a unit better; infinite if it cannot be."""


class Sensitivity:
    """The LP at a plan, for objective k. Use it within `at_plan`.

    Attributes:
        waste: What objective k can gain at the plan with no limit loosened.
    """

    def __init__(self, plan: Plan, k: int) -> None:
        record = plan._record
        self._program = program = restricted(record.program, plan.fix)
        self._lp, self._costs = continuous_lp(record), program.C[k]
        self._x = x = auxiliary.optimise(
            program, rounded(program, auxiliary.complete(program, plan._variables))
        )
        others = np.arange(program.p) != k
        self._stated = limits_of(program, np.where(others, program.C @ x, np.inf))
        # The plan may miss a limit by a solver's tolerance, and must stay feasible here.
        at, (low, high) = self._activities(x), self._stated
        self._limits = np.array([np.minimum(low, at), np.maximum(high, at)])
        moving = np.abs(x) * ~program.integer
        terms = np.concatenate([moving, abs(program.A) @ moving, np.abs(program.C) @ moving])
        self._sizes = np.maximum(terms, self._lp.units)
        self._sizes[-program.p :] = np.maximum(record.spans, self._lp.units[-program.p :])
        self._rounding = CANCELLED * terms[-program.p :][k]
        self.optimum = self._first_optimum(terms[-program.p :])
        waste = float(self._costs @ (x - self.optimum.x))
        self.waste = waste if waste > FEASIBLE * record.spans[k] else 0.0

    def rate(self, j: int) -> Rate:
        """The worth of objective j. A slope that no step confirms is NaN."""
        i = len(self._sizes) - self._program.p + j
        slopes = (self._slope(i, UPPER, outwards) for outwards in (True, False))
        return Rate(*(np.nan if slope is None else slope for slope in slopes))

    def prices(self, caps: Floats) -> pd.DataFrame:
        """The table of `Plan.shadow_prices`. Of the other objectives, it lists those at `caps`."""
        import pandas as pd

        binds = self._binding(caps)
        duals = self.optimum.duals
        sides = np.where((duals > 0) | ~binds[UPPER], LOWER, UPPER)
        listed = np.flatnonzero(binds.any(axis=0))
        prices = np.abs(duals) * binds[sides, np.arange(len(sides))]
        confirmed = self._confirm(prices, sides)
        listed = listed[np.argsort(-prices[listed], kind="stable")]
        names, kinds = self._names()
        columns = {
            "kind": kinds[listed],
            "limit": self._as_stated(self._stated[sides, np.arange(len(sides))])[listed],
            "loosen": np.where(self._as_stated(sides - 0.5, 0)[listed] > 0, "up", "down"),
            "price": prices[listed],
            "confirmed": confirmed[listed],
        }
        return pd.DataFrame(columns, index=pd.Index(names[listed], name="name", dtype=object))

    def _first_optimum(self, terms: Floats) -> Optimum:
        """Limits through the plan itself can leave a sliver, which the solver needs widened."""
        for part in (0.0, FEASIBLE_PART, OPTIMAL):
            self._limits[UPPER, -len(terms) :] += part * terms
            found = self._lp.minimise(self._costs, self._limits, self._x)
            if isinstance(found, Optimum):
                return found
            if found is Status.UNBOUNDED:
                raise UnboundedError("the objective can improve without end, so nothing limits it")
        raise SolverError("the solver does not take the plan for feasible; check the scaling")

    def _confirm(self, prices: Floats, sides: Floats) -> Bools:
        """Replace duals by real prices, the largest first, and say which prices are real."""
        program = self._program
        affordable = _WORK // (program.A.nnz + program.m + program.n)
        confirmed, tried = prices == 0, prices == 0
        for count in range(max(affordable, _MOST_TRIES)):
            if tried.all():
                break
            i = int(np.where(tried, -1.0, prices).argmax())
            if count >= affordable and (prices[tried] >= prices[i]).sum() >= _FIRST:
                break
            tried[i], slope = True, self._slope(i, int(sides[i]), outwards=True)
            if slope is not None and slope < np.inf:
                prices[i], confirmed[i] = slope, True
        return confirmed

    def _slope(self, i: int, side: int, outwards: bool) -> float | None:
        """The size of the optimum's change for each unit by which one side of a limit moves."""
        if not self._lp.moves[i]:
            return 0.0 if outwards else np.inf
        sign = 1.0 if side == UPPER else -1.0
        for part in _STEPS:
            move, limits = part * self._sizes[i] * (1 if outwards else -1), self._limits.copy()
            limits[side, i] += sign * move
            try:
                found = self._lp.minimise(self._costs, limits, self._x)
            except SolverError:
                return None
            if isinstance(found, Optimum):
                slope = max(-sign * float(found.duals[i]), 0.0)
                gain = self._costs @ (self.optimum.x - found.x)
                if abs(gain - slope * move) <= _LINEAR * abs(gain) + self._rounding:
                    return slope + 0.0
        return np.inf if found is Status.INFEASIBLE and not outwards else None

    def _binding(self, caps: Floats) -> Bools:
        """For each side of each limit, whether the optimum lies on it and the table lists it."""
        program, at = self._program, self._activities(self.optimum.x)
        binds = np.abs(at - self._limits) <= OPTIMAL * self._sizes
        binds |= self.optimum.duals * [[1], [-1]] > 0
        binds[:, : program.n] &= ~program.integer & (np.arange(program.n) < program.shown)
        signs = binds[LOWER, : program.n] & (program.lower == 0) & (program.upper > 0)
        if signs.sum() > _MOST_SIGNS:
            binds[LOWER, np.flatnonzero(signs)] = False
        held, sizes = self._stated[UPPER, -program.p :], self._sizes[-program.p :]
        binds[UPPER, -program.p :] &= caps <= held + FEASIBLE * sizes
        return binds & np.isfinite(self._stated)

    def _activities(self, x: Floats) -> Floats:
        return np.concatenate([x, self._program.A @ x, self._program.C @ x])

    def _as_stated(self, values: Floats, constants: float = 1.0) -> Floats:
        """One value for each limit, with those of the objectives in the user's signs."""
        program = self._program
        own = (values[-program.p :] + constants * program.offset) * program.signs
        return np.append(values[: -program.p], own) + 0.0

    def _names(self) -> tuple[Any, Any]:
        program = self._program
        rows = (row_name(program, i) for i in range(program.m))
        names = np.array([*program.variable_names, *rows, *program.objective_names], dtype=object)
        return names, np.repeat(["bound", "constraint", "cap"], [program.n, program.m, program.p])


def at_plan(plan: Plan, k: int, question: Callable[[Sensitivity], T]) -> T:
    """What a function of the LP at a plan gives, on the warm solver of the plan's front."""
    instead = "front.explain gives the trade-offs, and why_not the cost of a change"
    quadratic.refuse(plan._record.program, "shadow_prices", instead)
    if len(plan.violations):
        raise InputError(f"the plan has no prices, since it is not feasible: {breaches(plan)}")
    if not len(plan._record.outline):
        raise InputError("the front has no points, so its objectives have no ranges to step in")
    answer = continuous_lp(plan._record).ask(lambda: question(Sensitivity(plan, k)))
    if answer is None:
        raise SolverError("the solve stopped at a limit in the solver's options")
    return answer


def priced_objective(plan: Plan, objective: Any = None) -> int:
    """The objective that is named, or else the plan's own, or else the first."""
    name = plan.objective if objective is None else objective
    return 0 if name is None else preferences.position(plan._record.program, name)


def shadow_prices(plan: Plan, objective: Any) -> pd.DataFrame:
    """The table that `Plan.shadow_prices` describes."""
    k = priced_objective(plan, objective)

    def table(sensitivity: Sensitivity) -> pd.DataFrame:
        prices = sensitivity.prices(plan._caps)
        name = plan._record.program.objective_names[k]
        prices.attrs.update(objective=name, waste=sensitivity.waste)
        return prices

    return at_plan(plan, k, table)
