"""Choose one plan from a front, and on request solve the model for the same goal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.candidates import Candidates
from mcdm_wsm.decision.mixing import WITHOUT_END, Goal, Mix, best_mix, blend
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.decision.question import question_of
from mcdm_wsm.errors import InfeasibleError, InputError, UnboundedError
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.program import Floats
from mcdm_wsm.tolerances import TIE

if TYPE_CHECKING:
    from mcdm_wsm.decision.question import Question
    from mcdm_wsm.decision.solving import SolverFor
    from mcdm_wsm.search.request import Request

P = TypeVar("P", bound=Plan)


def choose(
    candidates: Candidates,
    objective: Any = None,
    *,
    fix: Any = None,
    solve: tuple[Request, SolverFor] | None = None,
    **wishes: Any,
) -> Plan:
    """The best plan within the caps, as `Front.choose` describes it.

    If the program is to be solved, `solve` holds the options for that, and what solves it.
    """
    record, program = candidates.record, candidates.record.program
    question = question_of(candidates, objective, solve=solve is not None, **wishes)
    if fix is not None:
        from mcdm_wsm.decision.fixing import checked_fix, solve_fixed

        assert solve is not None
        if fixed := checked_fix(program, fix):
            return solve_fixed(candidates, question, fixed, solve[0])
    goal, limits = question.goal, question.limits
    if program.integer.any():
        _check_bounded(candidates, goal)
    mix = best_mix(candidates, goal)
    plan = None if mix is None else _plan(candidates, mix, limits)
    # Beyond the run's own caps, nothing was searched.
    settled = candidates.whole and (record.caps_with(limits) <= record.caps).all()
    if plan is not None and settled:
        plan = replace(plan, _optimal=True)
    elif solve is not None:
        from mcdm_wsm.decision.solving import solved

        plan = solved(candidates, goal, limits, mix, plan, *solve)
    if plan is None:
        advice = "" if settled else ". With solve=True, a new solve may find one"
        raise InfeasibleError(_near_miss(candidates, limits, goal.caps) + advice)
    return answered(plan, candidates, question)


def answered(plan: P, candidates: Candidates, question: Question, rules: Sequence[str] = ()) -> P:
    """A plan with what it was chosen for. `rules` are further conditions, in words."""
    program, goal, k = candidates.record.program, question.goal, question.objective
    within = [*words.limits(program, question.limits), *rules]
    named = zip(program.objective_names, question.limits.tolist(), strict=True)
    rows = goal.rows / candidates.scale
    return replace(
        plan,
        _question=question,
        _goal=None if k is not None else (rows, goal.levels + rows @ candidates.origin),
        reason=question.aim + (f", given {words.listed(within)}" if within else ""),
        objective=None if k is None else program.objective_names[k],
        caps={name: cap for name, cap in named if not np.isnan(cap)},
        notes=(*question.notes, *plan.notes),
    )


def solve_request(solve: Any, implied: bool = False, **given: Any) -> Request | None:
    """The checked options of a solve, if one is wanted or `implied`."""
    if not isinstance(solve, bool | np.bool_):
        raise InputError(f"solve is {solve!r}; expected True or False")
    if solve or implied:
        from mcdm_wsm.search.request import Request

        return Request(**given)
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{name} is for a new solve; add solve=True")
    return None


def _plan(candidates: Candidates, mix: Mix, caps: Floats) -> Plan:
    record, program = candidates.record, candidates.record.program
    variables = blend(candidates.solutions[mix.members].toarray(), mix.shares)
    for ray in np.flatnonzero(mix.steps).tolist():
        variables += mix.steps[ray] * candidates.direction(ray)
    outcome = program.to_user(mix.point(candidates) - auxiliary.overstatement(program, variables))
    parts = dict(zip((candidates.labels[i] for i in mix.members), mix.shares.tolist(), strict=True))
    first = int(mix.members[0])
    alone = len(parts) == 1 and first < candidates.plans and not mix.steps.any()
    row = first if alone and first < len(record.points) else None
    if not alone:
        outcome = candidates.on_caps(outcome, caps)
    proven = bool(candidates.proven[first]) if alone else candidates.whole
    on_ray = bool(mix.steps.any())
    return Plan(record, outcome, variables[: program.shown], parts, row, proven, _on_ray=on_ray)


def _check_bounded(candidates: Candidates, goal: Goal) -> None:
    """Refuse a goal that a ray improves for ever. For an LP, mixing finds that out itself."""
    rays = candidates.record.rays / candidates.scale
    slopes, sizes = rays @ goal.rows.T, np.abs(rays) @ goal.rows.T
    allowed = (rays[:, np.isfinite(goal.caps)] <= 0).all(axis=1)
    if (allowed & (slopes < -TIE * sizes).all(axis=1)).any():
        raise UnboundedError(WITHOUT_END)


def _near_miss(candidates: Candidates, limits: Floats, upper: Floats) -> str:
    """Why nothing meets the caps, and what misses them least."""
    record, program = candidates.record, candidates.record.program
    capped = np.isfinite(upper)
    goal = Goal(np.eye(program.p)[capped], upper[capped], np.full(program.p, np.inf))
    mix = best_mix(candidates, goal)
    assert mix is not None
    digits = [words.digits_for(column) for column in program.to_user(record.outline).T]
    values = program.to_user(mix.point(candidates))
    # A near miss needs the digits that tell it from its cap.
    for k in np.flatnonzero(capped):
        digits[k] = max(digits[k], words.digits_for(np.array([values[k], limits[k]])) - 2)
    return (
        f"no plan on this front has {words.listed(words.limits(program, limits))}; "
        f"the nearest has {words.outcome(program, values, digits)}"
    )
