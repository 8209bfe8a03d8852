"""Solve for a goal with some variables held: ``choose(fix=)`` and `Plan.why_not`.

The fixing makes another program, whose bounds are narrower. What is proven of that program stays
with the plan, and never reaches the front.
"""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm import solvers
from mcdm_wsm.decision import preferences, words
from mcdm_wsm.decision.candidates import NOISE, Candidates
from mcdm_wsm.decision.choice import answered
from mcdm_wsm.decision.conflict import naming_conflicts
from mcdm_wsm.decision.feasibility import feasible_solution
from mcdm_wsm.decision.fixed_plan import Fix, FixedPlan, in_words, restricted
from mcdm_wsm.decision.foreign import find_row
from mcdm_wsm.decision.given import number, pairs
from mcdm_wsm.decision.plan import SOLVED, Plan
from mcdm_wsm.decision.question import Question, question_of
from mcdm_wsm.decision.solving import GoalSolve
from mcdm_wsm.decision.variables import Variables
from mcdm_wsm.errors import InfeasibleError, InputError, SolverError
from mcdm_wsm.frontier.evidence import Evidence
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.numerics.conditioning import whole_bounds
from mcdm_wsm.numerics.outcome import Evaluator
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.search.continuous import Optimum, continuous_lp, limits_of
from mcdm_wsm.search.plan_solver import PlanSolver
from mcdm_wsm.search.request import Request


def checked_fix(program: Program, fix: Any) -> Fix:
    """The least and the greatest value of some variables, by name."""
    if (given := pairs(fix)) is None:
        example = {program.variable_names[0]: 1}
        raise InputError(f"fix is {fix!r}; expected a dict by variable, such as {example}")
    variables, checked = Variables(program), Fix()
    for key, value in given:
        if (name := variables.names[variables.column(key)]) in checked:
            raise InputError(f"fix names {name!r} twice; expected one value or (low, high)")
        checked[name] = _interval(name, value)
    return checked


def why_not(plan: Plan, fix: Any, time_limit: Any) -> FixedPlan:
    """The answer to a plan's own question under a fixing, as `Plan.why_not` describes it."""
    record, request = plan._record, Request(time_limit=time_limit)
    if not (forced := checked_fix(record.program, fix)):
        raise InputError("fix is empty; expected a value for at least one variable")
    if record.incumbents is None:
        preferences.check_points(record)
    candidates = Candidates(record)
    question = plan._question or replace(
        question_of(candidates, reference=plan.values), aim="the least loss in any objective"
    )
    starts = [] if len(plan.violations) else [plan]
    found = solve_fixed(candidates, question, plan.fix | forced, request, starts)
    return replace(found, _instead_of=plan)


def solve_fixed(
    candidates: Candidates,
    question: Question,
    fix: Fix,
    request: Request,
    starts: Sequence[Plan] = (),
) -> FixedPlan:
    """The best plan for a question among those that keep a fixing."""
    program = restricted(candidates.record.program, fix)
    _check_bounds(candidates.record.program, program, fix)
    plan = None
    is_lp = not (program.integer.any() or program.squares)
    if is_lp and len(question.goal.rows) == 1 and request.solver is None:
        lp, began = continuous_lp(candidates.record), time.perf_counter()
        plan = lp.ask(lambda: _on_warm_lp(candidates, question, program), request.time_limit)
        if plan is None and request.time_limit is not None:
            left = request.time_limit - (time.perf_counter() - began)
            request = replace(request, time_limit=max(left, 0))
    plan = plan or _on_new_solver(candidates, question, program, fix, request, starts)
    return answered(replace(plan, _fix=fix), candidates, question, in_words(fix))


def _on_warm_lp(candidates: Candidates, question: Question, program: Program) -> FixedPlan | None:
    """An LP's optimum of a weighted sum, from the last basis. None leaves it to the plain path."""
    record, scale = candidates.record, candidates.scale
    costs, ties = (question.goal.rows[0] / scale) @ program.C, (1 / scale) @ program.C
    limits = limits_of(program, record.caps_with(question.limits))
    try:
        found = continuous_lp(record).minimise(costs, limits, np.zeros(program.n), ties)
    except SolverError:
        return None
    if not isinstance(found, Optimum):
        return None
    return replace(_plan(candidates, question, found.x), proven=True, _optimal=True)


def _on_new_solver(
    candidates: Candidates,
    question: Question,
    program: Program,
    fix: Fix,
    request: Request,
    starts: Sequence[Plan],
) -> FixedPlan:
    record = candidates.record
    caps = record.caps_with(question.limits)
    solver = PlanSolver(program, solvers.for_saved(program, record.options, request.solver))
    store = solver.search.evidence
    store.add_if_nondominated(map(Evaluator(program), _at_hand(candidates, program, starts)))
    rules = [*words.limits(program, program.to_user(caps)), *in_words(fix)]
    solve = GoalSolve.of(candidates, question.goal, caps, request)
    with naming_conflicts(solver.search, caps):
        try:
            found = solve.on(solver, request.time_limit)
        except InfeasibleError:
            raise InfeasibleError(f"no plan has {words.listed(rules)}") from None
    if found.plan is None:
        raise solve.none_found(solver.search, rules)
    refuted = store.retract_if_refuted()
    proven = store.proven()
    plans = Evidence.of_plans(store.points, store.solutions(range(len(store)), program.n))
    evidence = store.added_to(plans, solver.search.weights.rays)
    return replace(
        _plan(candidates, question, store.outcomes[found.plan].solution(program.n)),
        proven=bool(proven[found.plan]),
        notes=found.notes,
        _optimal=found.optimal and not refuted,
        _restricted=replace(record, program=program, caps=caps, evidence=evidence),
    )


def _at_hand(candidates: Candidates, program: Program, starts: Sequence[Plan]) -> list[Floats]:
    """The solutions of the front, and of some plans, that keep the narrower bounds."""
    original = candidates.record.program
    fixed = np.flatnonzero((program.lower != original.lower) | (program.upper != original.upper))
    more = [feasible_solution(original, plan._variables)[None] for plan in starts]
    solutions = sparse.vstack([candidates.solutions, *map(sparse.csr_array, more)], format="csr")
    values = solutions[:, fixed].toarray()
    keeps = ((values >= program.lower[fixed]) & (values <= program.upper[fixed])).all(axis=1)
    return [solutions[[i]].toarray()[0] for i in np.flatnonzero(keeps)]


def _plan(candidates: Candidates, question: Question, solution: Floats) -> FixedPlan:
    record, program = candidates.record, candidates.record.program
    solution = auxiliary.optimise(program, solution)
    point, row = program.C @ solution, find_row(record, solution)
    return FixedPlan(
        record,
        candidates.on_caps(program.to_user(point), question.limits),
        solution[: program.shown],
        {SOLVED if row is None else row: 1.0},
        row,
        False,
        _solved=True,
        _beyond_proofs=bool((point > record.caps + NOISE * candidates.scale).any()),
    )


def _interval(name: str, given: Any) -> tuple[float, float]:
    if not isinstance(given, tuple | list):
        return (value := number(name, given)), value
    if len(given) != 2:
        raise InputError(f"found {given!r} for {name!r}; expected a number or (low, high)")
    low, high = (
        endless if end is None or end == endless else number(name, end)
        for end, endless in zip(given, (-math.inf, math.inf), strict=True)
    )
    if low > high:
        raise InputError(f"found {given!r} for {name!r}; expected the lower end first")
    return low, high


def _check_bounds(original: Program, program: Program, fix: Fix) -> None:
    """Refuse a fixing that a variable's own bounds rule out, or that it must be whole."""
    lower, upper = whole_bounds(program)
    for j in np.flatnonzero(lower > upper).tolist():
        name = program.variable_names[j]
        kind = "a whole number " if program.integer[j] else ""
        raise InfeasibleError(
            f"no plan has {in_words({name: fix[name]})[0]}: in the model it is {kind}from "
            f"{original.lower[j]:g} to {original.upper[j]:g}",
            conflict=(name,),
        )
