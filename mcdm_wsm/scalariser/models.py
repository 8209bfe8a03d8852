"""The live models of one program, and one solve of a weighted sum on them."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from mcdm_wsm.numerics import conditioning
from mcdm_wsm.numerics.outcome import Evaluator
from mcdm_wsm.numerics.propagation import extents, implied_bounds
from mcdm_wsm.numerics.scaling import cost_sizes, scales_of
from mcdm_wsm.numerics.steps import objective_steps
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser.lp import LP
from mcdm_wsm.scalariser.mip import MIP
from mcdm_wsm.scalariser.setup import FailedRounding, Setup
from mcdm_wsm.scalariser.subproblem import Result, Subproblem
from mcdm_wsm.solvers import EXACT, Answer, Status, Stopping
from mcdm_wsm.tolerances import CANCELLED, LP_COST_SIZE, MIP_COST_SIZE

# An objective's row is scaled up, as far as HiGHS can bear, until a step is well above tolerance.
_ROW_STEP = 1e-2

# A solution may exceed its bounds, and so their weighted sum, by this part of the largest cost.
_BEYOND_BOUNDS = 1e-7

# Costs are enlarged once the solver should see this many times finer, but not beyond this size.
_FAR_APART, _LARGEST_COST = 100.0, 1e15


class Models:
    """Each model is made when it is first needed. Bounds on the objectives have their own."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.budget = setup, setup.budget
        self.program = program = setup.program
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
        weight = task.weight
        if self.integer:
            answer, factor = self._solve_mip(task)
        else:
            costs, factor = self.scaled(weight, LP_COST_SIZE)
            answer = self.lp_within(task.bounds).minimise(costs)
        result = Result(
            answer.status,
            best=None if answer.x is None else self.evaluate(answer.x),
            dual_bound=answer.bound / factor + weight.dot(self._constants),
            solution_pool=[*map(self.evaluate, answer.solution_pool)],
            limit=answer.limit,
        )
        if answer.x is None or result.best is None or not answer.closed:
            return result
        result = replace(result, dual_bound=weight.dot(result.best.point), proven=True)
        if not self.integer:
            result = self._with_duals(result, task, answer.x, factor)
        if result.dual_bound >= task.cutoff:
            return replace(result, best=None, support=None)
        return result

    def check_bound(self, task: Subproblem, dual_bound: float, x: Floats) -> None:
        """Raise if a feasible solution of the integer program beats a bound on the weighted sum."""
        costs, factor = self.scaled(task.weight, MIP_COST_SIZE)
        mip = self.mip if task.bounds is None else self.mip_within(task.bounds)
        if mip.refutes(x, factor * (dual_bound - task.weight.dot(self._constants)), costs):
            raise FailedRounding("a known solution beats the solver's optimum", x)

    def _with_duals(self, result: Result, task: Subproblem, x: Floats, factor: float) -> Result:
        """An LP's result with its certificate, and under bounds with its supporting weight."""
        if not (lp := self.lp_within(task.bounds)).has_duals:
            return result
        duals, weight, support = lp.row_duals / factor, task.weight, None
        if task.bounds is not None:
            prices = np.abs(duals[self._objective_rows]) * self._row_factors
            support = weight = weight + np.where(task.bounds < np.inf, prices, 0.0)
        return replace(result, support=support, certificate=(x, weight, duals[: self.program.m]))

    def _solve_mip(self, task: Subproblem) -> tuple[Answer, float]:
        """The integer program's answer, and the factor on its costs."""
        weight, start, until = task.weight, task.start, task.until or EXACT
        whole_size = self._whole_size(weight) if task.as_written else None
        size = whole_size or self._cost_size(weight, start)
        while True:
            costs, factor = self.scaled(weight, size)
            if task.held is not None:
                assert start is not None and task.bounds is not None
                mip = self.mip_within(task.bounds)
                answer = mip.minimise_holding(costs, start, task.held, until.scaled(factor))
            elif task.bounds is None:
                answer = self.mip.minimise(costs, start, until.scaled(factor))
            else:
                answer = self._solve_within(weight, size, task.bounds, start, until)
            wanted, start = self._cost_size(weight, answer.x), answer.x
            if whole_size or wanted < _FAR_APART * size or answer.status is not Status.OPTIMAL:
                return answer, factor
            size = wanted

    def _whole_size(self, weight: Floats) -> float | None:
        """For one objective alone, the size of its largest cost at which each step of it is 1."""
        k = int(weight.argmax())
        if np.count_nonzero(weight) > 1 or not 0 < self.sizes[k] <= MIP_COST_SIZE * self.steps[k]:
            return None
        return float(self.sizes[k] / self.steps[k])

    def _cost_size(self, weight: Floats, x: Floats | None) -> float:
        """How large the largest cost must be, for the solver to tell plans like x apart.

        A penalty that no good plan pays would otherwise push the real costs under its tolerances.
        """
        costs = weight.dot(self._magnitudes)
        if x is None or not costs.any():
            return MIP_COST_SIZE
        smallest = (costs * self._scales)[costs > 0].min()
        visible = max(costs.dot(np.abs(x)) / MIP_COST_SIZE, smallest)
        size = min(weight.dot(self.sizes) / visible, _LARGEST_COST)
        return size if size > _FAR_APART * MIP_COST_SIZE else MIP_COST_SIZE

    def _solve_within(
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
                return Answer(first.status, solution_pool=first.solution_pool, limit=first.limit)
            start = first.x
        return minimise(weight, start, until)

    def mip_within(self, bounds: Floats) -> MIP:
        """The integer program under these bounds on its objectives."""
        self._bounded_mip.bound_rows(self._objective_rows, bounds * self._row_factors)
        return self._bounded_mip

    def lp_within(self, bounds: Floats | None) -> LP:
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
    def _lp(self) -> LP:
        return LP(self.setup, costs_only=True)

    @cached_property
    def mip(self) -> MIP:
        """The integer program without bounds on its objectives."""
        return MIP(self.setup, {})

    @cached_property
    def _bounded_lp(self) -> LP:
        return LP(self._bounded_setup)

    @cached_property
    def _bounded_mip(self) -> MIP:
        steps = self.steps * self._row_factors
        rows = dict(zip(self._objective_rows.tolist(), steps.tolist(), strict=True))
        return MIP(self._bounded_setup, rows)

    @cached_property
    def recession_cone(self) -> LP:
        """The LP over the recession cone."""
        return LP(replace(self.setup, program=conditioning.recession_cone(self.program)))

    @cached_property
    def _bounded_setup(self) -> Setup:
        rows = self.program.C * self._row_factors[:, None]
        return replace(self.setup, program=self.program.with_rows(rows))

    @cached_property
    def _objective_rows(self) -> Ints:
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
