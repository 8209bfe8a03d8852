"""Weighted sums in, nondominated points out."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from operator import call, mul
from typing import Any

import numpy as np

from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import branching, conditioning, linear
from mcdm_wsm.scalariser.cones import Cone
from mcdm_wsm.scalariser.hops import Hops
from mcdm_wsm.scalariser.integer import Integer
from mcdm_wsm.scalariser.limits import Limits
from mcdm_wsm.scalariser.linear import Linear
from mcdm_wsm.scalariser.model import Verdict
from mcdm_wsm.scalariser.outcome import Evaluator, Outcome
from mcdm_wsm.scalariser.propagation import implied_bounds
from mcdm_wsm.scalariser.settings import Options
from mcdm_wsm.scalariser.steps import objective_steps

# An objective with less than this share of the costs could be lost in the solver's tolerances,
# so its weight counts as 0 and a tie-break follows.
_FAINT = 1e-6

# A tie-break can join the first solve if each step in it is still this part of the largest cost,
# which is fifty times what HiGHS prunes.
_VISIBLE_STEP = 1e-10

# An objective's row is scaled up, as far as HiGHS can bear, until a step is well above tolerance.
_ROW_STEP = 1e-2

# A solution may exceed its bounds, and so their weighted sum, by this part of the largest cost.
_BEYOND_BOUNDS = 1e-7

# An entry of a ray below this part of its objective's largest cost is the rounding of a 0.
_RAY_ROUNDING = 1e-11


def cost_sizes(program: Program) -> Floats:
    """Each objective's largest cost on a variable that can move; 0 for a constant objective."""
    return np.abs(program.C[:, program.lower < program.upper]).max(axis=1, initial=0.0)


class Scalariser:
    """Solves weighted sums of a conditioned program, in one thread.

    Weights apply to ``program.C`` and may have any scale. `known` is the weighted sum of a point
    that the caller has; where no point is better, the answer may be None, which saves reading
    the solution and the tie-break. HiGHS is called through `aside`.
    """

    def __init__(
        self, program: Program, limits: Limits, options: Options, aside: Callable[..., Any] = call
    ) -> None:
        self._aside = aside
        self._program, self._limits, self._options = program, limits, options
        self._integer = bool(program.integer.any())
        fixed = program.lower == program.upper
        self._costs = np.where(fixed, 0.0, program.C)
        self._constants = program.C[:, fixed] @ program.lower[fixed]
        self._sizes = cost_sizes(program)
        self._size_list = self._sizes.tolist()
        self._constant_objectives = self._size_list.count(0.0)
        self._evaluate = Evaluator(program)
        self._last: Callable[[], Cone | None] | None = None
        self._hops = Hops(program, self._costs, self._sizes)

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
        shares = list(map(mul, weight.tolist(), self._size_list))
        least = _FAINT * max(shares)
        faint = sum(map(least.__ge__, shares)) > self._constant_objectives
        if self._integer:
            if faint and (joined := self._lexicographic(weight, anchor)) is not None:
                weight, faint = joined, False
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
        return self._solve_continuous(weight, anchor if faint else None, known, bounds)

    def _solve_continuous(
        self, weight: Floats, anchor: Floats | None, known: float, bounds: Floats | None
    ) -> Outcome | Verdict | None:
        """Solve an LP, and with an anchor break its ties."""
        tableau = self._hops.solve(weight) if bounds is None else None
        if tableau and anchor is not None and (moves := tableau.ties(weight)) is not None:
            if weight.dot(self._program.C.dot(tableau.solution())) >= known:
                return None
            self._limits.charge()
            tableau = self._hops.solve(anchor, moves)
        if tableau:
            self._last = tableau.cone
            return self._evaluate(tableau.solution())
        lp = self._lp if bounds is None else self._bound(self._bounded_lp, bounds)
        costs, factor = self._scaled(weight, linear.COST_SIZE)
        verdict = self._aside(lp.minimise, costs)
        if verdict is not Verdict.OPTIMAL:
            return verdict
        if bounds is None:
            self._hops.follow(lp)
        if known < math.inf and lp.value() / factor + weight.dot(self._constants) >= known:
            return None
        if anchor is not None and (face := lp.optimal_face()) is not None:
            self._limits.charge()
            x = self._aside(lp.minimise_on, face, self._scaled(anchor, linear.COST_SIZE)[0])
            return Verdict.UNBOUNDED if x is None else self._evaluate(x)
        x = lp.solution()
        if bounds is None:
            self._last = partial(lp.cone, x, self._sizes)
        return self._evaluate(x)

    def minimise(self, costs: Floats, start: Outcome) -> Outcome:
        """The best solution of an integer program for any costs, or the start if none is best."""
        self._limits.charge()
        costs = costs * (branching.COST_SIZE / (np.abs(costs).max() or 1.0))
        x = self._mip.minimise(costs, start.solution(self._program.n))
        return start if isinstance(x, Verdict) else self._evaluate(x)

    def cone(self) -> Cone | None:
        """Weights for which the last outcome is optimal too, if it came from one plain LP."""
        return None if self._last is None else self._last()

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
        x = None if start is None else start.solution(self._program.n)
        if bounds is None:
            found = self._mip.minimise(self._scaled(weight, branching.COST_SIZE)[0], x)
        else:
            self._bounded_mip.bound_rows(self._objective_rows, bounds * self._row_factors)
            held = np.isfinite(bounds) & (self._sizes > 0)
            if x is None and held.any() and np.isinf(bounds[weight > 0]).any():
                # A sum of the bounded objectives has a ceiling, so infeasibility shows far sooner.
                first = self._under(held / np.where(held, self._sizes, 1.0), bounds, None)
                if first is Verdict.INFEASIBLE:
                    return first
                x = None if isinstance(first, Verdict) else first
            found = self._under(weight, bounds, x)
        return found if isinstance(found, Verdict) else self._evaluate(found)

    def _under(self, weight: Floats, bounds: Floats, start: Floats | None) -> Floats | Verdict:
        """Solve the bounded program, whose rows hold these bounds."""
        costs, factor = self._scaled(weight, branching.COST_SIZE)
        tops = np.where(weight > 0, bounds - self._constants + _BEYOND_BOUNDS * self._sizes, 0.0)
        return self._bounded_mip.minimise(costs, start, factor * weight.dot(tops))

    def _lexicographic(self, weight: Floats, anchor: Floats) -> Floats | None:
        """For one objective alone, a weight that also breaks its ties, if the solver can see that.

        All the others together then weigh less than one of its steps.
        """
        if np.count_nonzero(weight) != 1:
            return None
        k, (steps, spans) = int(weight.argmax()), self._steps_and_spans
        others = np.where((weight == 0) & (self._sizes > 0), anchor, 0.0)
        if not others.any() or not steps.all() or not np.isfinite(spans).all():
            return None
        others *= steps[k] / (2 * others.dot(spans) or 1.0)
        if (others * steps)[others > 0].min() < _VISIBLE_STEP * self._sizes[k]:
            return None
        return weight + weight[k] * others

    def _bound(self, lp: Linear, bounds: Floats) -> Linear:
        lp.bound_rows(self._objective_rows, bounds * self._row_factors)
        return lp

    def _scaled(self, weight: Floats, size: float) -> tuple[Floats, float]:
        """The weighted costs, with terms of at most `size`, and the factor that took them there."""
        factor = size / (sum(map(mul, weight.tolist(), self._size_list)) or size)
        return (weight * factor).dot(self._costs), factor

    @cached_property
    def _steps_and_spans(self) -> tuple[Floats, Floats]:
        lower, upper = implied_bounds(self._program)
        widths = np.where(self._costs != 0, upper - lower, 0.0)
        return objective_steps(self._program), (np.abs(self._costs) * widths).sum(axis=1)

    @cached_property
    def _lp(self) -> Linear:
        return Linear(self._program, self._limits, self._options, steady=True)

    @cached_property
    def _mip(self) -> Integer:
        return Integer(self._program, self._limits, self._options, {}, self._aside)

    @cached_property
    def _bounded_lp(self) -> Linear:
        return Linear(self._bounded_program, self._limits, self._options, steady=False)

    @cached_property
    def _bounded_mip(self) -> Integer:
        steps = self._steps_and_spans[0] * self._row_factors
        rows = dict(zip(self._objective_rows.tolist(), steps.tolist(), strict=True))
        return Integer(self._bounded_program, self._limits, self._options, rows, self._aside)

    @cached_property
    def _directions(self) -> Linear:
        program = conditioning.directions(self._program)
        return Linear(program, self._limits, self._options, steady=False)

    @cached_property
    def _bounded_program(self) -> Program:
        program = self._program
        scaled = replace(program, C=program.C * self._row_factors[:, None])
        return replace(
            conditioning.with_objective_rows(scaled, np.full(program.p, np.inf)), C=program.C
        )

    @cached_property
    def _objective_rows(self) -> np.ndarray:
        return self._program.m + np.arange(self._program.p)

    @cached_property
    def _row_factors(self) -> Floats:
        factors = conditioning.objective_row_factors(self._program)
        if not self._integer:
            return factors
        steps = self._steps_and_spans[0]
        wanted = np.divide(_ROW_STEP, steps, out=factors.copy(), where=steps > 0)
        wanted = np.maximum(factors, np.exp2(np.ceil(np.log2(wanted))))
        scaled = replace(self._program, C=self._program.C * wanted[:, None])
        return wanted * conditioning.objective_row_factors(scaled)
