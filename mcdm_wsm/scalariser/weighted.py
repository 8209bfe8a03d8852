"""Weighted sums in, nondominated points out."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import conditioning, integer, linear
from mcdm_wsm.scalariser.integer import Integer
from mcdm_wsm.scalariser.limits import Limits
from mcdm_wsm.scalariser.linear import Linear
from mcdm_wsm.scalariser.model import Verdict
from mcdm_wsm.scalariser.outcome import Evaluator, Outcome
from mcdm_wsm.scalariser.settings import Options

# An objective with less than this share of the costs could be lost in the solver's tolerances,
# so its weight counts as 0 and a tie-break follows.
_FAINT = 1e-6

# Costs that cancel to less than this part of their terms are rounding, and are not scaled up.
_CANCELLED = 1e-4

# An entry of a ray below this part of its objective's largest cost is the rounding of a 0.
_RAY_ROUNDING = 1e-11


def cost_sizes(program: Program) -> Floats:
    """Each objective's largest cost on a variable that can move; 0 for a constant objective."""
    return np.abs(program.C[:, program.lower < program.upper]).max(axis=1, initial=0.0)


class Scalariser:
    """Solves weighted sums of a conditioned program, in one thread.

    Weights apply to ``program.C`` and may have any scale. `known` is the weighted sum of a point
    that the caller has; where no point is better, the answer may be None, which saves reading
    the solution and the tie-break.
    """

    def __init__(self, program: Program, limits: Limits, options: Options) -> None:
        self._program, self._limits, self._options = program, limits, options
        self._integer = bool(program.integer.any())
        fixed = program.lower == program.upper
        self._costs = np.where(fixed, 0.0, program.C)
        self._constants = program.C[:, fixed] @ program.lower[fixed]
        self._sizes = cost_sizes(program)
        self._size_list = self._sizes.tolist()
        self._evaluate = Evaluator(program)
        self._last: Floats | None = None

    def solve(
        self,
        weight: Floats,
        anchor: Floats,
        *,
        known: float = math.inf,
        bounds: Floats | None = None,
        start: Outcome | None = None,
    ) -> Outcome | Verdict | None:
        """Minimise ``weight @ C x`` subject to ``C x <= bounds``.

        Ties after a zero weight go to the positive weight `anchor`. `start` is a feasible outcome
        within the bounds. The verdict `UNBOUNDED` may come from the tie-break.
        """
        self._limits.charge()
        self._last = None
        shares = [w * size for w, size in zip(weight.tolist(), self._size_list, strict=True)]
        least = _FAINT * max(shares)
        faint = any(s <= least and size for s, size in zip(shares, self._size_list, strict=True))
        if self._integer:
            found = self._solve_integer(weight, bounds, start)
            if isinstance(found, Verdict) or not faint:
                return found
            if weight @ found.point >= known:
                return None
            # Holding the weighted objectives keeps the optimum, and makes the answer nondominated.
            held = np.where(np.array(shares) > least, found.point + found.noise, np.inf)
            self._limits.charge()
            return self._solve_integer(
                anchor, held if bounds is None else np.minimum(held, bounds), found
            )
        lp = self._lp if bounds is None else self._bound(self._bounded_lp, bounds)
        costs, factor = self._scaled(weight, linear.COST_SIZE)
        verdict = lp.minimise(costs)
        if verdict is not Verdict.OPTIMAL:
            return verdict
        if known < math.inf and lp.value() / factor + weight.dot(self._constants) >= known:
            return None
        if faint and (face := lp.optimal_face()) is not None:
            self._limits.charge()
            x = lp.minimise_on(face, self._scaled(anchor, linear.COST_SIZE)[0])
            return Verdict.UNBOUNDED if x is None else self._evaluate(x)
        x = lp.solution()
        self._last = x if bounds is None else None
        return self._evaluate(x)

    def minimise(self, costs: Floats, start: Outcome) -> Outcome:
        """The best solution of an integer program for any costs, or the start if none is best."""
        self._limits.charge()
        costs = costs * (integer.COST_SIZE / (np.abs(costs).max() or 1.0))
        x = self._mip.minimise(costs, start.solution(self._program.n))
        return start if isinstance(x, Verdict) else self._evaluate(x)

    def cone(self) -> Floats | None:
        """R such that the last outcome is optimal for every weight w with ``w @ R >= 0``."""
        return None if self._last is None else self._lp.cone(self._last, self._sizes)

    def ray(self, weight: Floats) -> Floats | None:
        """A direction of the objectives in which the weighted sum falls for ever, if any."""
        self._limits.charge()
        lp = self._directions
        lp.minimise(self._scaled(weight, linear.COST_SIZE)[0])
        if lp.value() > -10 * linear.DUAL_TOLERANCE:
            return None
        ray = self._costs @ lp.solution()
        return np.where(np.abs(ray) > _RAY_ROUNDING * self._sizes, ray, 0.0)

    def _solve_integer(
        self, weight: Floats, bounds: Floats | None, start: Outcome | None
    ) -> Outcome | Verdict:
        mip = self._mip if bounds is None else self._bounded_mip
        if bounds is not None:
            mip.bound_rows(self._objective_rows, bounds * self._row_factors)
        costs = self._scaled(weight, integer.COST_SIZE)[0]
        x = mip.minimise(costs, start and start.solution(self._program.n))
        return x if isinstance(x, Verdict) else self._evaluate(x)

    def _bound(self, lp: Linear, bounds: Floats) -> Linear:
        lp.bound_rows(self._objective_rows, bounds * self._row_factors)
        return lp

    def _scaled(self, weight: Floats, size: float) -> tuple[Floats, float]:
        """The weighted costs with a largest entry of `size`, and the factor that gave it."""
        costs = weight.dot(self._costs)
        largest = max(costs.max(), -costs.min(), _CANCELLED * weight.dot(self._sizes))
        factor = size / largest if largest else 1.0
        costs *= factor
        return costs, factor

    @cached_property
    def _lp(self) -> Linear:
        return Linear(self._program, self._limits, self._options, steady=True)

    @cached_property
    def _mip(self) -> Integer:
        return Integer(self._program, self._limits, self._options, steady=True)

    @cached_property
    def _bounded_lp(self) -> Linear:
        return Linear(self._bounded_program, self._limits, self._options, steady=False)

    @cached_property
    def _bounded_mip(self) -> Integer:
        return Integer(self._bounded_program, self._limits, self._options, steady=False)

    @cached_property
    def _directions(self) -> Linear:
        program = conditioning.directions(self._program)
        return Linear(program, self._limits, self._options, steady=False)

    @cached_property
    def _bounded_program(self) -> Program:
        return conditioning.with_objective_rows(self._program, np.full(self._program.p, np.inf))

    @cached_property
    def _objective_rows(self) -> np.ndarray:
        return self._program.m + np.arange(self._program.p)

    @cached_property
    def _row_factors(self) -> Floats:
        return conditioning.objective_row_factors(self._program)
