"""`improve`: Benson's (1978) test of a plan that the user already has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm import modelling, solvers
from mcdm_wsm.decision import words
from mcdm_wsm.decision.feasibility import feasible_solution
from mcdm_wsm.decision.foreign import transfer
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.decision.stops import limit_reached
from mcdm_wsm.errors import InputError, LimitReached, SolverError, UnboundedError
from mcdm_wsm.numerics.outcome import Evaluator, Outcome
from mcdm_wsm.problem import as_program
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import Result, Scalariser, Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.search.plan_solver import PlanSolver
from mcdm_wsm.search.request import Request
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import BOUND_ROOM_IN_NOISES, NO_IMPROVEMENT, NO_MOVE

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Improvement:
    """Whether a plan is efficient, and an efficient plan that is at least as good."""

    efficient: bool
    before: pd.Series
    """The objectives of the given plan."""
    after: pd.Series
    """The objectives of `solution`."""
    gains: pd.Series
    """How much better each objective gets in its own direction; never negative."""
    solution: pd.Series
    """The efficient plan by variable: the given one, if that is efficient."""

    def load_into(self, model: Any) -> None:
        """Write the efficient plan into the variables of the model."""
        modelling.load_solution(model, list(self.solution.index), self.solution.to_numpy())

    def __repr__(self) -> str:
        if self.efficient:
            return "The plan is efficient: no objective can gain unless another loses."
        lines = (
            f"  {name}: {words.number(self.before[name], 10)} to "
            f"{words.number(self.after[name], 10)}, a gain of {words.number(gain, 10)}"
            for name, gain in self.gains.items()
        )
        verdict = "The plan is not efficient. An efficient plan takes"
        return "\n".join([verdict, *map(words.printable, lines)])


def improve(
    problem: Any,
    solution: Any = None,
    *,
    objectives: Any = None,
    time_limit: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
) -> Improvement:
    """Test whether a plan is efficient and, if not, find an efficient plan that beats it.

    Args:
        problem: A `Problem`, a model or the path of an instance file.
        solution: The plan: a `Plan`, a Series or dict by variable name, an array in the variables'
            order, or a model that holds it. By default the values that `problem` holds.
        objectives: Which objectives count, as for `solve`.
        time_limit: Seconds after which a `SolverError` says that the test is undecided.
        solver_options: Options for HiGHS.

    The better plan has the largest sum of gains, each divided by its objective's largest cost.
    Gains below 1e-9 of an objective's continuous terms count as none.

    Raises:
        InputError: The plan misses a constraint, a bound or a whole number by more than about 1e-6.
        UnboundedError: An objective can gain without end.
    """
    import pandas as pd

    request = Request(time_limit=time_limit, solver_options=solver_options or {})
    program = as_program(problem, objectives)
    if solution is None and not modelling.is_model(problem):
        raise InputError("improve needs a solution, unless the problem is a model with one")
    if isinstance(solution, Plan):
        plan = transfer(solution, program)
    else:
        plan = feasible_solution(
            program, _values(program, problem if solution is None else solution)
        )
    evaluate = Evaluator(program)
    given = evaluate(plan)
    best = _best_below(program, given, request)
    doubt = 10 * BOUND_ROOM_IN_NOISES * (given.noise + best.noise)
    doubt += NO_IMPROVEMENT * np.abs(program.C) @ np.where(program.integer, 0.0, np.abs(plan))
    moving = ~program.integer & (program.lower < program.upper)
    doubt += NO_MOVE * np.abs(program.C[:, moving]).max(axis=1, initial=0.0)
    gains = np.where(given.point - best.point > doubt, given.point - best.point, 0.0)
    best = best if gains.any() else given
    objectives, shown = list(program.objective_names), program.shown
    return Improvement(
        efficient=not gains.any(),
        before=pd.Series(program.to_user(given.point), objectives, name="before"),
        after=pd.Series(program.to_user(best.point), objectives, name="after"),
        gains=pd.Series(gains, objectives, name="gain"),
        solution=pd.Series(best.solution(program.n)[:shown], list(program.variable_names[:shown])),
    )


def _best_below(program: Program, given: Outcome, request: Request) -> Outcome:
    solver = PlanSolver(program, solvers.backend(request.solver_options))
    if not solver.search.accuracy.trusted:
        raise InputError("improve proves its answer, so solver_options may not loosen the solver")
    bounds = given.point + BOUND_ROOM_IN_NOISES * given.noise
    # With continuous variables the plan may be feasible only within the tolerance, and so better
    # than all that the solver admits.
    start = given.solution(program.n) if program.integer.all() else None

    def solve(search: Search) -> Result:
        task = Subproblem(search.weights.tie_break_weight, bounds, start=start)
        if (result := search.call(Scalariser.solve, task)).status is Status.LIMIT:
            raise LimitReached(result.limit)
        return result

    if (found := solver.ask(solve, request.time_limit)) is None:
        raise SolverError(
            f"the solve stopped at {limit_reached(solver.search)} before the test was decided"
        )
    if found.status is Status.UNBOUNDED:
        raise UnboundedError(
            "no plan is efficient: an objective can improve without end at no cost to the others"
        )
    return found.best or given


def _values(program: Program, solution: Any) -> Floats:
    names = program.variable_names[: program.shown]
    if modelling.is_model(solution):
        solution = modelling.solution_values(solution, names)
    elif hasattr(solution, "keys"):
        given = {str(name): value for name, value in solution.items()}
        if missing := [name for name in names if name not in given]:
            raise InputError(
                f"the solution has no value for {missing[0]!r}"
                + (f" and {len(missing) - 1:,} more" if len(missing) > 1 else "")
            )
        solution = [given[name] for name in names]
    try:
        plan = np.array(solution, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the solution must hold numbers: {error}") from None
    if plan.shape != (len(names),):
        raise InputError(f"the solution has the shape {plan.shape}; expected {len(names)} values")
    if not np.isfinite(plan).all():
        j = np.isfinite(plan).argmin()
        raise InputError(f"the solution has {plan[j]} for {names[j]!r}; expected a finite number")
    return plan
