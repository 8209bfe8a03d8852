"""`improve`: Benson's (1978) test of a plan that the user already has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm import modelling, quadratic, solvers
from mcdm_wsm.decision import placing, words
from mcdm_wsm.decision.feasibility import check_feasible
from mcdm_wsm.decision.foreign import transfer
from mcdm_wsm.decision.given import given_values
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.decision.stops import limit_reached
from mcdm_wsm.errors import InputError, SolverError, UnboundedError
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.numerics.outcome import Evaluator, Outcome
from mcdm_wsm.problem import as_program
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.scalariser import Result, Scalariser, Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.search.plan_solver import PlanSolver
from mcdm_wsm.search.request import Request
from mcdm_wsm.solvers import Status, Stopping
from mcdm_wsm.tolerances import BOUND_ROOM_IN_NOISES, NO_IMPROVEMENT, NO_MOVE

if TYPE_CHECKING:
    import pandas as pd

# Under a time limit, the first objective alone gets this part of it.
_PART_FOR_FIRST = 0.25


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
    """The better plan by variable, or the given one if that is efficient."""
    proven: bool = True
    """Whether `solution` is proven efficient. It is not if a limit ended the solve."""
    notes: tuple[str, ...] = ()
    """Sentences on the variables that were not given, and on a limit that was reached."""

    def load_into(self, model: Any) -> None:
        """Write `solution` into the variables of the model."""
        modelling.load_solution(model, list(self.solution.index), self.solution.to_numpy())

    def __repr__(self) -> str:
        if self.efficient:
            verdict = "The plan is efficient: no objective can gain unless another loses."
            return "\n".join([verdict, *self.notes])
        lines = (
            f"  {name}: {words.number(self.before[name], 10)} to "
            f"{words.number(self.after[name], 10)}, a gain of {words.number(gain, 10)}"
            for name, gain in self.gains.items()
        )
        verdict = (
            f"The plan is not efficient. {'An efficient' if self.proven else 'A better'} plan takes"
        )
        return "\n".join([verdict, *map(words.printable, lines), *self.notes])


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
        solution: The plan: a `Plan`, an array in the variables' order, or values as for
            `Front.place`. By default those that `problem` holds. Variables that are left out get
            their best values first.
        objectives: Which objectives count, as for `solve`.
        time_limit: Seconds after which it gives the better plan with the best first objective so
            far, with ``proven`` false.
        solver_options: Options for HiGHS.

    The better plan has the largest sum of gains, each divided by its objective's largest cost.
    Gains below 1e-9 of an objective's continuous terms count as none.

    Raises:
        InputError: The plan misses a constraint, a bound or a whole number by more than about 1e-6.
        SolverError: A limit was reached before any better plan was found.
        UnboundedError: An objective can gain without end.
    """
    import pandas as pd

    request = Request(time_limit=time_limit, solver_options=solver_options or {})
    program = as_program(problem, objectives)
    instead = (
        "solve for a front, and pass the plan's values as front.choose(reference=…, solve=True)"
    )
    quadratic.refuse(program, "improve", instead)
    if solution is None and not modelling.is_model(problem):
        raise InputError("improve needs a solution, unless the problem is a model with one")
    solver = PlanSolver(program, solvers.backend(request.solver_options))
    if not solver.search.accuracy.trusted:
        raise InputError("improve proves its answer, so solver_options may not loosen the solver")
    limits, notes = Limits(request.time_limit), []
    if isinstance(solution, Plan):
        plan = transfer(solution, program)
    else:
        values = given_values(program, problem if solution is None else solution)
        plan, optimal = placing.complete(program, values, None, solver.search.backend, limits)
        check_feasible(program, plan)
        notes = placing.left_out(values, optimal)
    given = Evaluator(program)(plan)
    best, proven = _best_below(solver, given, max(limits.remaining, 0) if limits.timed else None)
    doubt = 10 * BOUND_ROOM_IN_NOISES * (given.noise + best.noise)
    doubt += NO_IMPROVEMENT * np.abs(program.C) @ np.where(program.integer, 0.0, np.abs(plan))
    moving = ~program.integer & (program.lower < program.upper)
    doubt += NO_MOVE * np.abs(program.C[:, moving]).max(axis=1, initial=0.0)
    gains = np.where(given.point - best.point > doubt, given.point - best.point, 0.0)
    best = best if gains.any() else given
    if not proven:
        stop = f"solve stopped at {limit_reached(solver.search)}"
        if not gains.any():
            raise SolverError(f"the {stop} before the test was decided")
        notes.append(f"The {stop}, so the better plan is not proven efficient.")
    objectives, shown = list(program.objective_names), program.shown
    return Improvement(
        efficient=not gains.any(),
        before=pd.Series(program.to_user(given.point), objectives, name="before"),
        after=pd.Series(program.to_user(best.point), objectives, name="after"),
        gains=pd.Series(gains, objectives, name="gain"),
        solution=pd.Series(best.solution(program.n)[:shown], list(program.variable_names[:shown])),
        proven=proven,
        notes=tuple(notes),
    )


def _best_below(solver: PlanSolver, given: Outcome, seconds: float | None) -> tuple[Outcome, bool]:
    """The best plan found that is no worse than the given one, and whether the solve was done."""
    program = solver.search.program
    bounds = given.point + BOUND_ROOM_IN_NOISES * given.noise
    # With continuous variables the plan may be feasible only within the tolerance, and so better
    # than all that the solver admits.
    start = given.solution(program.n) if program.integer.all() else None

    first: list[Outcome] = []

    def solve(search: Search) -> Result:
        task = Subproblem(search.weights.tie_break_weight, bounds, start=start)
        if search.integer and search.limits.timed:
            first.extend(_first_objective_alone(search, task))
            task = replace(task, start=first[0].solution(program.n) if first else start)
        return search.call(Scalariser.solve, task)

    found = solver.ask(solve, seconds)
    if solver.search.limits.interrupted:
        raise KeyboardInterrupt
    if found is not None and found.status is Status.UNBOUNDED:
        raise UnboundedError(
            "no plan is efficient: an objective can improve without end at no cost to the others"
        )
    if found is not None and found.status is not Status.LIMIT:
        return found.best or given, True
    best = (found and found.best) or given
    # An unfinished solve may have traded a clear gain in the first objective for unproven ones.
    if first and first[0].point[0] < min(best.point[0], given.point[0]):
        best = first[0]
    return Evaluator(program)(auxiliary.optimise(program, best.solution(program.n))), False


def _first_objective_alone(search: Search, task: Subproblem) -> list[Outcome]:
    """The plan, if any, that a modeller would get: the first objective under caps on all."""
    until = Stopping(seconds=_PART_FOR_FIRST * search.limits.remaining)
    alone = replace(task, weight=np.eye(search.program.p)[0], until=until, as_written=True)
    best = search.call(Scalariser.solve, alone).best
    return [] if best is None else [best]
