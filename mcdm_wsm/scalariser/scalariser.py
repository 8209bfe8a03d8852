"""Subproblems in, checked results out."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.numerics.checks import Checks
from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.numerics.scaling import cost_factor, scales_of
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import chain as chains
from mcdm_wsm.scalariser import postsolve, recovery, ties
from mcdm_wsm.scalariser.chain import Chain
from mcdm_wsm.scalariser.models import Models
from mcdm_wsm.scalariser.setup import DoubtedInfeasibility, FailedCheck, Setup
from mcdm_wsm.scalariser.subproblem import Extension, Result, Subproblem
from mcdm_wsm.solvers import EXACT, Backend, Budget, Status, Stopping
from mcdm_wsm.tolerances import LP_COST_SIZE, MIP_COST_SIZE, OPTIMAL, REFUTED

if TYPE_CHECKING:
    from mcdm_wsm.scalariser.quadratic import QuadraticSolver

# Below this tolerance HiGHS can call a poor start of a mixed program optimal. A retry may go below
# it, since the solution of a looser attempt is then its witness.
_LEAST_KEPT = 1e-8


class Scalariser:
    """Solves the subproblems of a conditioned program, one at a time, on live models."""

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, chain: Chain | None = None
    ) -> None:
        self.program, self.backend, self.budget = program, backend, budget
        self.setup = Setup(program, backend, budget, chain or chains.current())
        self._models = Models(self.setup)
        self.evaluate = self._models.evaluate
        self._extended: dict[bytes, Scalariser] = {}

    def solve(self, task: Subproblem) -> Result:
        """The result of a subproblem. The status `UNBOUNDED` may come from its tie-break."""
        if self.program.squares:
            return self._quadratic.solve(task)
        if task.extension is not None:
            return self._solve_extended(task, task.extension)
        self.budget.charge()
        try:
            if self._reduced is None:
                result = ties.solve(self._models, task)
            else:
                result = postsolve.solve(self._reduced, self._models, self.checks, task)
            # Only scales could mislead, which a pure integer program does not have.
            certain = task.bounds is not None and not self.program.mixed
            return self._checked(task, result, believe_infeasible=certain)
        except SolverError as error:
            return self._recover(task, error)

    def minimise(self, costs: Floats, start: Outcome, until: Stopping = EXACT) -> Outcome:
        """The best solution of an integer program for any costs, or the start if none is best."""
        self.budget.charge()
        factor = cost_factor(self.program, costs, MIP_COST_SIZE)
        with suppress(SolverError):
            answer = self._models.mip.minimise(
                costs * factor, start.solution(self.program.n), until.scaled(factor)
            )
            if answer.status is Status.LIMIT:
                raise LimitReached(answer.limit)
            if answer.x is not None and self.checks.is_plan(answer.x):
                return self.evaluate(answer.x)
        return start

    def relaxed(self, weight: Floats, bounds: Floats | None = None) -> Floats | None:
        """The optimal point of an integer program's relaxation within bounds, if it has one."""
        models = self._models
        costs = models.scaled(weight, MIP_COST_SIZE)[0]
        try:
            mip = models.mip if bounds is None else models.mip_within(bounds)
            answer = mip.relaxation.minimise(costs)
        except SolverError:
            return None
        if answer.status is Status.LIMIT:
            raise LimitReached(answer.limit)
        return None if answer.x is None else self.evaluate(answer.x).point

    def ray(self, weight: Floats) -> Floats | None:
        """A direction of the objectives in which the weighted sum falls for ever, if any."""
        self.budget.charge()
        costs = self.lp_costs(weight)

        def attempt(setup: Setup) -> Floats | None:
            models = self._models if setup is self.setup else Models(setup)
            if (answer := models.recession_cone.minimise(costs)).status is Status.LIMIT:
                raise LimitReached(answer.limit)
            if (x := answer.x) is not None:
                if self.checks.is_ray(x, costs):
                    return self.evaluate.ray(x)
                # A long direction that falls but fails its check is no proof that there is none.
                long = (np.abs(x) > scales_of(self.program)).any()
                if not (long and costs @ x < -REFUTED * (np.abs(costs) @ np.abs(x))):
                    return None
            raise SolverError("the solver failed on the directions in which the model has no end")

        return recovery.with_retries(attempt, self.setup)

    def lp_costs(self, weight: Floats) -> Floats:
        """The costs of a weighted sum, at the size that suits an LP."""
        return self._models.scaled(weight, LP_COST_SIZE)[0]

    @cached_property
    def checks(self) -> Checks:
        """The checks against the whole program."""
        return Checks(self.program)

    def _checked(self, task: Subproblem, result: Result, *, believe_infeasible: bool) -> Result:
        if result.status is Status.INFEASIBLE and task.feasible:
            raise DoubtedInfeasibility("the solver found no solution, though one is known")
        if result.status is Status.INFEASIBLE and not believe_infeasible:
            raise DoubtedInfeasibility("the solver could not confirm that there is no solution")
        for plan in filter(None, [result.best, *result.solution_pool]):
            if not self.checks.is_plan(plan.solution(self.program.n)):
                raise FailedCheck("the solver's solution breaks a constraint; check the scaling")
        return result if result.certificate is None else replace(result, certificate=None)

    def _recover(self, task: Subproblem, error: SolverError) -> Result:
        """Go through the table of retries, and keep what helped for the next subproblems."""

        def attempt(setup: Setup) -> Result:
            models = Models(setup)
            if setup.feasibility_only:
                return _prove_infeasible(models, task)
            result = ties.solve(models, _widened(task, models))
            if setup.witness is not None:
                models.check_bound(task, result.dual_bound, setup.witness)
            result = self._checked(task, result, believe_infeasible=True)
            if not isinstance(error, DoubtedInfeasibility):
                self._keep(models)
            return result

        bounded = task.bounds is not None or task.tie_break_weight is not None
        return recovery.recover(attempt, self.setup, error, bounded=bounded)

    def _keep(self, rescuer: Models) -> None:
        """An integer program keeps a tolerance that helped, and an LP a plain simplex solver."""
        setup, backend = rescuer.setup, rescuer.setup.backend
        if not rescuer.integer:
            plain = backend.presolve and not (backend.interior_point or setup.widening)
            self._models, self._reduced = rescuer if plain else Models(self.setup), None
            return
        kept = max(backend.integrality, _LEAST_KEPT if self.program.mixed else 0.0)
        if kept != self._models.setup.backend.integrality:
            tighter = replace(self.backend, integrality=kept)
            self._models = Models(replace(self.setup, backend=tighter))

    def _solve_extended(self, task: Subproblem, extension: Extension) -> Result:
        if (key := extension.key) not in self._extended:
            program = extension.of(self.program)
            self._extended = {key: Scalariser(program, self.backend, self.budget, self.setup.chain)}
        extended, n = self._extended[key], self.program.n
        result = extended.solve(replace(task, extension=None))
        if result.support is not None:
            result = replace(result, support=result.support @ extension.mix)
        return result.mapped(lambda plan: self.evaluate(plan.solution(extended.program.n)[:n]))

    @cached_property
    def _quadratic(self) -> QuadraticSolver:
        from mcdm_wsm.scalariser.quadratic import QuadraticSolver

        return QuadraticSolver(self.setup)

    @cached_property
    def _reduced(self) -> postsolve.Reduced | None:
        return postsolve.reduce(self.setup)


def _sizes_of(bounds: Floats, models: Models) -> Floats:
    return np.abs(np.nan_to_num(bounds, posinf=0)) + models.sizes + 1e-99


def _widened(task: Subproblem, models: Models) -> Subproblem:
    if task.bounds is None:
        return task
    return replace(
        task, bounds=task.bounds + models.setup.widening * _sizes_of(task.bounds, models)
    )


def _prove_infeasible(models: Models, task: Subproblem) -> Result:
    """Minimise the excess over the bounds. Raises unless that shows that they cannot be met."""
    p = models.program.p
    bounds = np.full(p, np.inf) if task.bounds is None else task.bounds
    sizes = _sizes_of(bounds, models)
    # The objectives are the excess, and then each of ours less the excess.
    mix, costs = np.eye(p + 1, p, -1) / sizes, np.append(1.0, -np.ones(p))[:, None]
    program = Extension(mix, costs, np.zeros(1)).of(models.program)
    least = Subproblem(np.eye(p + 1)[0], np.append(np.inf, bounds / sizes), bound_only=True)
    with suppress(SolverError):
        result = ties.solve(Models(replace(models.setup, program=program)), least)
        if result.dual_bound > OPTIMAL and not task.feasible:
            return Result(Status.INFEASIBLE, dual_bound=np.inf)
    raise SolverError("the solver failed on a subproblem that may be feasible")
