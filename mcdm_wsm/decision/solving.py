"""Solve a front's program for the goal of a choice, from the best plan at hand."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm.decision import words
from mcdm_wsm.decision.candidates import NOISE, Candidates
from mcdm_wsm.decision.conflict import naming_conflicts
from mcdm_wsm.decision.mixing import Goal, Mix, blend
from mcdm_wsm.decision.plan import SOLVED, Plan, of_row
from mcdm_wsm.decision.stops import limit_reached
from mcdm_wsm.errors import InfeasibleError, UnboundedError
from mcdm_wsm.frontier.evidence import Evidence
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.program import Floats
from mcdm_wsm.search import Search
from mcdm_wsm.search.achievement import Achievement
from mcdm_wsm.search.request import Request, reopen
from mcdm_wsm.solvers import Status, Stopping


def solved(
    candidates: Candidates,
    goal: Goal,
    limits: Floats,
    mix: Mix | None,
    at_hand: Plan | None,
    request: Request,
) -> Plan:
    """The best plan within the caps, as far as the request's gap and time allow.

    `limits` are the caps in the user's signs, NaN where there is none. `at_hand` is the plan of
    `mix`, the best that the front offers. The result's record has the new proofs too.
    """
    record, program = candidates.record, candidates.record.program
    caps = record.caps_with(limits)
    if at_hand is not None and np.count_nonzero(goal.rows) == 1:
        # An objective's optimum is within the run's cap on it, so the run's proofs still serve.
        caps = np.where(goal.rows[0] > 0, np.minimum(caps, record.caps), caps)
    search = reopen(_start(candidates, caps, mix), request.time_limit, request.solver)
    gap = (request.gap or 0.0) * search.integer
    with naming_conflicts(search):
        answer = search.perform(lambda: _solve(search, candidates, goal, Stopping(gap)))
    notes = () if answer is not None else (f"The solve stopped at {limit_reached(search)}.",)
    if search.integer:
        search.evidence.retract_if_refuted()
    plan = at_hand
    if len(search.evidence):
        found = _plan(search, candidates, _best(search, candidates, goal, answer), limits)
        plan = found if at_hand is None else _better(candidates, goal, found, at_hand)
    if plan is None:
        within = words.listed(words.limits(program, program.to_user(caps)))
        limit = limit_reached(search, "the time_limit")
        raise InfeasibleError(
            f"no plan with {within} was found within {limit}, though one may exist"
        )
    return replace(
        plan,
        _record=_with_proofs(record, search),
        notes=notes,
        _solved=True,
        _optimal=answer is not None and not gap and bool(search.evidence.proven()[answer]),
    )


def _start(candidates: Candidates, caps: Floats, mix: Mix | None) -> Record:
    """The problem under these caps, with the best solution at hand as its only plan."""
    record, program = candidates.record, candidates.record.program
    solutions = np.empty((0, program.n))
    if mix is not None and not mix.steps.any():
        solutions = blend(candidates.solutions[mix.members].toarray(), mix.shares)[None]
    return replace(
        _without_claims(record),
        points=solutions @ program.C.T,
        solutions=sparse.csr_array(solutions),
        unproven=np.ones(len(solutions), dtype=bool),
        caps=caps,
        weight_bounds=np.tile([0.0, 1.0], (program.p, 1)),
        interim=None,
        incumbents=None,
    )


def _without_claims(record: Record) -> Record:
    """The record with no bound on the plans that it lacks."""
    return replace(
        record,
        proofs=record.proofs[:0],
        bounded_proofs=None,
        gap=None,
        coverage=None,
        pool_coverage=None,
        segments=None,
        pool_segments=None,
        complete=False,
    )


def _solve(search: Search, candidates: Candidates, goal: Goal, until: Stopping) -> int:
    """The number of the plan that serves the goal best. The gap of `until` is in ranges."""
    if len(goal.rows) == 1:
        found = search.solve(goal.rows[0] / goal.rows[0].sum() / candidates.scale, until=until)
    else:
        found = _nearest(search, candidates, goal, until)
    if found is Status.UNBOUNDED:
        raise UnboundedError("no plan is best: an objective improves without end; set caps")
    if not isinstance(found, int):
        raise InfeasibleError("the problem is infeasible: no solution satisfies the caps")
    return found


def _nearest(search: Search, candidates: Candidates, goal: Goal, until: Stopping) -> int | Status:
    """The plan whose largest shortfall is least, by the achievement function."""
    if search.integer and not len(search.evidence):
        # Branch and bound on that function needs a plan to start from, and any will do.
        first = search.solve(search.weights.tie_break_weight, until=Stopping(seconds=0.5))
        if isinstance(first, Status):
            return first
    factors, named = goal.rows.sum(axis=0), goal.rows.any(axis=0)
    spans = candidates.scale / np.where(named, factors, 1.0)
    reference = np.full(len(spans), np.inf)
    reference[named] = candidates.origin[named] + goal.levels * spans[named]
    achievement = Achievement(search)
    [found] = achievement.solve([replace(achievement.pose(reference, spans), until=until)])
    return found


def _best(search: Search, candidates: Candidates, goal: Goal, answer: int | None) -> int:
    """The solve's proven answer, or else the best of the plans that it met."""
    evidence = search.evidence
    if answer is not None and evidence.proven()[answer]:
        return answer
    placed = candidates.place(evidence.points)
    scores = goal.score(placed)
    return int(np.where(scores <= scores.min() + NOISE, placed.sum(axis=1), np.inf).argmin())


def _plan(search: Search, candidates: Candidates, number: int, limits: Floats) -> Plan:
    """A plan of the search, which may be one of the front's points."""
    record, program = candidates.record, candidates.record.program
    found, proven = search.evidence.outcomes[number], bool(search.evidence.proven()[number])
    same = (np.abs(record.points - found.point) <= candidates.rounding).all(axis=1)
    if same.any():
        plan = of_row(record, int(same.argmax()))
        return replace(plan, proven=plan.proven or proven)
    solution = found.solution(program.n)
    point = found.point - auxiliary.overstatement(program, solution)
    outcome = candidates.on_caps(program.to_user(point), limits)
    return Plan(record, outcome, solution[: program.shown], {SOLVED: 1.0}, None, proven)


def _better(candidates: Candidates, goal: Goal, found: Plan, at_hand: Plan) -> Plan:
    """The new plan if it gains on the one at hand, or ties and has less waste."""
    program = candidates.record.program
    new, old = (
        candidates.place(program.from_user(plan.values.to_numpy())) for plan in (found, at_hand)
    )
    if (np.abs(new - old) <= candidates.tolerance).all():
        return replace(at_hand, proven=at_hand.proven or found.proven)
    gain = goal.score(old) - goal.score(new)
    tidier = not at_hand.proven and (found.proven or new.sum() < old.sum())
    return found if gain > NOISE or (gain >= -NOISE and tidier) else at_hand


def _with_proofs(record: Record, search: Search) -> Record:
    """The record with what the search has proven, which holds within the search's caps.

    The record's own claims go if those caps are wider than its own, or a new plan refutes them.
    """
    earlier = Evidence(record.program)
    earlier.take(record)
    earlier.meet(search.evidence.outcomes[i] for i in range(len(search.evidence)))
    if (search.caps > record.caps).any() or earlier.retract_if_refuted():
        record = replace(_without_claims(record), caps=np.maximum(search.caps, record.caps))
    rows = search.evidence.proofs.all_bounded
    tops = rows[:, record.program.p + 1 :]
    np.minimum(tops, search.caps, out=tops)
    kept = [] if record.bounded_proofs is None else [record.bounded_proofs]
    return replace(record, bounded_proofs=np.vstack([*kept, rows]))
