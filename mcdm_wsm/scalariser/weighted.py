"""Subproblems in, checked results out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import branching, linear, presolve, ties
from mcdm_wsm.scalariser.checks import Checks
from mcdm_wsm.scalariser.magnitudes import scales_of, sized
from mcdm_wsm.scalariser.models import Models
from mcdm_wsm.scalariser.outcome import Outcome
from mcdm_wsm.scalariser.subproblem import Extension, Result, Subproblem
from mcdm_wsm.solvers import EXACT, Backend, Budget, Status, Stopping
from mcdm_wsm.tolerances import FEASIBLE_PART, OPTIMAL, REFUTED


class Scalariser:
    """Solves the subproblems of a conditioned program, one at a time, on live models."""

    def __init__(self, program: Program, backend: Backend, budget: Budget) -> None:
        self.program, self.backend, self.budget = program, backend, budget
        self._models = Models(program, backend, budget)
        self.evaluate = self._models.evaluate
        # Such a program has no scales, so a second search would only repeat the first.
        self._pure = bool(program.integer.all())
        self._extended: dict[bytes, Scalariser] = {}

    def solve(self, task: Subproblem) -> Result:
        """The result of a subproblem. The status `UNBOUNDED` may come from its tie-break.

        A result that fails its checks, and a verdict that comes without a certificate, go to a
        fresh solver with default options and none of our shortcuts.
        """
        if task.extension is not None:
            return self._solve_extended(task)
        self.budget.charge()
        try:
            result = self._solve_reduced(task) if self._reduced else ties.solve(self._models, task)
            if result.status is not Status.INFEASIBLE or (self._pure and task.bounds is not None):
                return self._checked(result)
            # Our scales rest on estimates, so the second opinion does without them.
            with suppress(SolverError):
                return self._solve_afresh(self._unscaled, task)
        except SolverError:
            self._models, self._reduced = Models(self.program, self.backend, self.budget), None
        return self._solve_plainly(task)

    def minimise(self, costs: Floats, start: Outcome, until: Stopping = EXACT) -> Outcome:
        """The best solution of an integer program for any costs, or the start if none is best."""
        self.budget.charge()
        factor = branching.COST_SIZE / (np.abs(costs * scales_of(self.program)).max() or 1.0)
        with suppress(SolverError):
            answer = self._models.mip.minimise(
                costs * factor, start.solution(self.program.n), until.scaled(factor)
            )
            if answer.status is Status.LIMIT:
                raise LimitReached(answer.limit)
            if answer.x is not None and self.checks.is_plan(answer.x):
                return self.evaluate(answer.x)
        return start

    def relaxed(self, weight: Floats) -> Floats | None:
        """The optimal point of an integer program's relaxation, if it has one."""
        try:
            answer = self._models.mip.relaxation.minimise(
                self._models.scaled(weight, branching.COST_SIZE)[0]
            )
        except SolverError:
            return None
        if answer.status is Status.LIMIT:
            raise LimitReached(answer.limit)
        return None if answer.x is None else self.evaluate(answer.x).point

    def ray(self, weight: Floats) -> Floats | None:
        """A direction of the objectives in which the weighted sum falls for ever, if any."""
        self.budget.charge()
        costs = self.lp_costs(weight)
        for models in self._models_to_try():
            if (answer := models.directions.minimise(costs)).status is Status.LIMIT:
                raise LimitReached(answer.limit)
            if (x := answer.x) is None:
                continue
            if self.checks.is_ray(x, costs):
                return self.evaluate.ray(x)
            # A long direction that falls but fails its check is no proof that there is none.
            long = (np.abs(x) > scales_of(self.program)).any()
            if not (long and costs @ x < -REFUTED * (np.abs(costs) @ np.abs(x))):
                return None
        raise SolverError("the solver failed on the directions in which the model has no end")

    def lp_costs(self, weight: Floats) -> Floats:
        """The costs of a weighted sum, at the size that suits an LP."""
        return self._models.scaled(weight, linear.COST_SIZE)[0]

    @cached_property
    def checks(self) -> Checks:
        """The checks against the whole program."""
        return Checks(self.program)

    def _models_to_try(self) -> Iterator[Models]:
        """The live models, and then new ones: with our options, with the defaults, and unscaled."""
        yield self._models
        yield Models(self.program, self.backend, self.budget)
        for program in (self.program, self._unscaled):
            yield Models(program, self.backend.plainly(), self.budget)

    def _checked(self, result: Result) -> Result:
        plans = [plan for plan in (result.best, *result.met) if plan is not None]
        if not all(self.checks.is_plan(plan.solution(self.program.n)) for plan in plans):
            raise SolverError("the solver's solution breaks a constraint; check the scaling")
        return replace(result, certificate=None)

    def _solve_plainly(self, task: Subproblem) -> Result:
        """In our scales, then in the user's units, and at last without HiGHS's presolve."""
        with suppress(SolverError):
            return self._solve_afresh(self.program, task)
        with suppress(SolverError):
            if task.bounds is not None:
                return self._solve_near(task, task.bounds)
        try:
            return self._solve_afresh(self._unscaled, task)
        except SolverError:
            if self.backend.name != "highs" or not self._models.integer:
                raise
        backend = replace(self.backend, options={"presolve": "off", **self.backend.options})
        return self._solve_afresh(self.program, task, backend)

    def _solve_near(self, task: Subproblem, bounds: Floats) -> Result:
        """For bounds that leave a sliver or nothing, which can defeat a solver.

        The least excess over them shows which it is. A sliver is widened, since what is proven
        under wider bounds holds under these too.
        """
        p, sizes = len(bounds), np.abs(np.nan_to_num(bounds, posinf=0)) + self._models.sizes + 1e-99
        excess = Extension(
            np.eye(p + 1, p, -1) / sizes, np.append(1.0, -np.ones(p))[:, None], np.zeros(1)
        )
        least = Subproblem(np.eye(p + 1)[0], np.append(np.inf, bounds / sizes), bound_only=True)
        with suppress(SolverError):
            program = excess.of(self.program)
            if (
                ties.solve(Models(program, self.backend.plainly(), self.budget), least).floor
                > OPTIMAL
            ):
                return Result(Status.INFEASIBLE, floor=np.inf)
        with suppress(SolverError):
            return self._solve_afresh(
                self.program, replace(task, bounds=bounds + FEASIBLE_PART * sizes)
            )
        return self._solve_afresh(self.program, replace(task, bounds=bounds + OPTIMAL * sizes))

    def _solve_afresh(
        self, program: Program, task: Subproblem, backend: Backend | None = None
    ) -> Result:
        models = Models(program, (backend or self.backend).plainly(), self.budget)
        return self._checked(ties.solve(models, task))

    @cached_property
    def _unscaled(self) -> Program:
        return sized(self.program, np.zeros(self.program.n))

    def _solve_reduced(self, task: Subproblem) -> Result:
        """Solve the smaller LP, and check its optimum against the whole one."""
        assert self._reduced is not None
        (models, reduction), program = self._reduced, self.program

        def whole(z: Floats) -> Floats:
            return np.clip(reduction.basis @ z, program.lower, program.upper)

        result = ties.solve(models, replace(task, start=None))
        if result.status is Status.UNBOUNDED:
            return ties.solve(self._models, task)
        if result.certificate is not None:
            z, weight, duals = result.certificate
            x, costs = whole(z), weight @ self._models.costs
            prices = self.checks.prices(costs, reduction.duals(costs, duals), linear.LENIENCY)
            if not self.checks.gains(prices, x).sum() <= OPTIMAL * (np.abs(costs) @ np.abs(x)):
                raise SolverError("the optimum of the reduced LP is none of the whole")
        return self._mapped(result, models.program.n, whole)

    def _solve_extended(self, task: Subproblem) -> Result:
        assert task.extension is not None
        if (key := task.extension.key) not in self._extended:
            program = task.extension.of(self.program)
            self._extended = {key: Scalariser(program, self.backend, self.budget)}
        result = self._extended[key].solve(replace(task, extension=None))
        if result.support is not None:
            result = replace(result, support=result.support @ task.extension.mix)
        return self._mapped(result, self._extended[key].program.n, lambda x: x[: self.program.n])

    def _mapped(self, result: Result, n: int, own: Callable[[Floats], Floats]) -> Result:
        """The result of a program with n other variables, in the terms of this one."""
        best = result.best and self.evaluate(own(result.best.solution(n)))
        return replace(
            result, best=best, met=[self.evaluate(own(y.solution(n))) for y in result.met]
        )

    @cached_property
    def _reduced(self) -> tuple[Models, presolve.Reduction] | None:
        if (reduction := presolve.reduce(self.program)) is None:
            return None
        return Models(reduction.program, self.backend, self.budget), reduction
