"""The live models of one program, and one solve of a weighted sum on them."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import branching, conditioning, linear
from mcdm_wsm.scalariser.integer import Integer
from mcdm_wsm.scalariser.linear import Linear
from mcdm_wsm.scalariser.magnitudes import scales_of
from mcdm_wsm.scalariser.outcome import Evaluator
from mcdm_wsm.scalariser.propagation import extents, implied_bounds
from mcdm_wsm.scalariser.steps import objective_steps
from mcdm_wsm.scalariser.subproblem import Result, Subproblem
from mcdm_wsm.solvers import EXACT, Answer, Backend, Budget, Status, Stopping
from mcdm_wsm.tolerances import CANCELLED

# An objective's row is scaled up, as far as HiGHS can bear, until a step is well above tolerance.
_ROW_STEP = 1e-2

# A solution may exceed its bounds, and so their weighted sum, by this part of the largest cost.
_BEYOND_BOUNDS = 1e-7

# Costs are enlarged once the solver should see this many times finer, but not beyond this size.
_FAR_APART, _LARGEST_COST = 100.0, 1e15


def cost_sizes(program: Program) -> Floats:
    """Each objective's largest cost on a variable that can move; 0 for a constant objective.

    Each variable counts in the scale that it has for the solver.
    """
    costs = np.abs(program.C) * scales_of(program)
    return costs[:, program.lower < program.upper].max(axis=1, initial=0.0)


class Models:
    """Each model is made when it is first needed. Bounds on the objectives have their own."""

    def __init__(self, program: Program, backend: Backend, budget: Budget) -> None:
        self.program, self.backend, self.budget = program, backend, budget
        self.evaluate = Evaluator(program)
        self.integer = bool(program.integer.any())
        fixed = program.lower == program.upper
        self.costs = np.where(fixed, 0.0, program.C)
        self._magnitudes, self._scales = np.abs(self.costs), scales_of(program)
        self._constants = program.C[:, fixed] @ program.lower[fixed]
        self.sizes = cost_sizes(program)
        self._lp_bounds = np.full(program.p, np.inf)

    def minimise(self, task: Subproblem) -> Result:
        """Minimise the weighted sum, and leave its ties as they fall."""
        weight, bounds = task.weight, task.bounds
        if self.integer:
            answer, factor = self._branch(task)
        else:
            costs, factor = self.scaled(weight, linear.COST_SIZE)
            answer = self.linear(bounds).minimise(costs)
        met = [*map(self.evaluate, answer.met)]
        floor = answer.bound / factor + weight.dot(self._constants)
        if answer.x is None:
            return Result(answer.status, None, floor, False, met, answer.limit)
        best = self.evaluate(answer.x)
        closed = bool(
            answer.status is Status.OPTIMAL and answer.value - answer.bound <= branching.NO_GAIN
        )
        support = certificate = None
        if closed and not self.integer and (lp := self.linear(bounds)).has_duals:
            duals, whole = lp.row_duals / factor, weight
            if bounds is not None:
                prices = np.abs(duals[self._objective_rows]) * self._row_factors
                support = whole = weight + np.where(bounds < np.inf, prices, 0.0)
            certificate = answer.x, whole, duals[: self.program.m]
        floor = weight.dot(best.point) if closed else floor
        if closed and floor >= task.known:
            return Result(Status.OPTIMAL, None, floor, True, met, certificate=certificate)
        return Result(answer.status, best, floor, closed, met, answer.limit, support, certificate)

    def _branch(self, task: Subproblem) -> tuple[Answer, float]:
        """The integer program's answer, and the factor on its costs."""
        weight, start, until = task.weight, task.start, task.until or EXACT
        size = self._cost_size(weight, start)
        while True:
            costs, factor = self.scaled(weight, size)
            if task.held is not None:
                assert start is not None and task.bounds is not None
                mip = self.mip_within(task.bounds)
                answer = mip.holding(costs, start, task.held, until.scaled(factor))
            elif task.bounds is None:
                answer = self.mip.minimise(costs, start, until.scaled(factor))
            else:
                answer = self._under(weight, size, task.bounds, start, until)
            wanted, start = self._cost_size(weight, answer.x), answer.x
            if wanted < _FAR_APART * size or answer.status is not Status.OPTIMAL:
                return answer, factor
            size = wanted

    def _cost_size(self, weight: Floats, x: Floats | None) -> float:
        """How large the largest cost must be, for the solver to tell plans like x apart.

        A penalty that no good plan pays would otherwise push the real costs under its tolerances.
        """
        costs = weight.dot(self._magnitudes)
        if x is None or not costs.any():
            return branching.COST_SIZE
        smallest = (costs * self._scales)[costs > 0].min()
        visible = max(costs.dot(np.abs(x)) / branching.COST_SIZE, smallest)
        size = min(weight.dot(self.sizes) / visible, _LARGEST_COST)
        return size if size > _FAR_APART * branching.COST_SIZE else branching.COST_SIZE

    def _under(
        self, weight: Floats, size: float, bounds: Floats, start: Floats | None, until: Stopping
    ) -> Answer:
        """Solve the integer program within bounds on its objectives."""
        mip = self.mip_within(bounds)
        tops = bounds - self._constants + _BEYOND_BOUNDS * self.sizes

        def minimise(weight: Floats, start: Floats | None, until: Stopping) -> Answer:
            costs, factor = self.scaled(weight, size)
            ceiling = factor * weight.dot(np.where(weight > 0, tops, 0.0))
            return mip.minimise(costs, start, until.scaled(factor), ceiling)

        held = np.isfinite(bounds) & (self.sizes > 0)
        if start is None and until == EXACT and held.any() and np.isinf(bounds[weight > 0]).any():
            # A sum of the bounded objectives has a ceiling, so infeasibility shows far sooner.
            first = minimise(held / np.where(held, self.sizes, 1.0), None, EXACT)
            if first.status in (Status.INFEASIBLE, Status.LIMIT):
                return Answer(first.status, met=first.met, limit=first.limit)
            start = first.x
        return minimise(weight, start, until)

    def mip_within(self, bounds: Floats) -> Integer:
        """The integer program under these bounds on its objectives."""
        self._bounded_mip.bound_rows(self._objective_rows, bounds * self._row_factors)
        return self._bounded_mip

    def linear(self, bounds: Floats | None) -> Linear:
        """The LP under these bounds on its objectives, if any."""
        if bounds is None:
            return self._lp
        if not np.array_equal(bounds, self._lp_bounds):
            self._bounded_lp.bound_rows(self._objective_rows, bounds * self._row_factors)
            self._lp_bounds = bounds.copy()
        return self._bounded_lp

    def scaled(self, weight: Floats, size: float) -> tuple[Floats, float]:
        """The weighted costs, with terms of at most `size`, and the factor that took them there."""
        factor = size / (float(weight.dot(self.sizes)) or size)
        costs, terms = (weight * factor).dot(self.costs), (weight * factor).dot(self._magnitudes)
        return np.where(np.abs(costs) > CANCELLED / 100 * terms, costs, 0.0), factor

    @cached_property
    def steps(self) -> Floats:
        """The step in which each objective moves, or 0."""
        return objective_steps(self.program)

    @cached_property
    def box(self) -> Floats:
        """The least and the greatest value of each objective within the variables' bounds."""
        return self._constants + extents(self.costs, *implied_bounds(self.program))

    @cached_property
    def _lp(self) -> Linear:
        return Linear(self.program, self.backend, self.budget, steady=True)

    @cached_property
    def mip(self) -> Integer:
        """The integer program without bounds on its objectives."""
        return Integer(self.program, self.backend, self.budget, {})

    @cached_property
    def _bounded_lp(self) -> Linear:
        return Linear(self._bounded_program, self.backend, self.budget, steady=False)

    @cached_property
    def _bounded_mip(self) -> Integer:
        steps = self.steps * self._row_factors
        rows = dict(zip(self._objective_rows.tolist(), steps.tolist(), strict=True))
        return Integer(self._bounded_program, self.backend, self.budget, rows)

    @cached_property
    def directions(self) -> Linear:
        """The LP over the directions in which the feasible set goes on for ever."""
        program = conditioning.directions(self.program)
        return Linear(program, self.backend, self.budget, steady=False)

    @cached_property
    def _bounded_program(self) -> Program:
        program = self.program
        scaled = replace(program, C=program.C * self._row_factors[:, None])
        return replace(
            conditioning.with_objective_rows(scaled, np.full(program.p, np.inf)), C=program.C
        )

    @cached_property
    def _objective_rows(self) -> np.ndarray:
        return self.program.m + np.arange(self.program.p)

    @cached_property
    def _row_factors(self) -> Floats:
        factors = conditioning.objective_row_factors(self.program)
        if not self.integer:
            return factors
        steps = self.steps
        wanted = np.divide(_ROW_STEP, steps, out=factors.copy(), where=steps > 0)
        wanted = np.maximum(factors, np.exp2(np.ceil(np.log2(wanted))))
        scaled = replace(self.program, C=self.program.C * wanted[:, None])
        return wanted * conditioning.objective_row_factors(scaled)
