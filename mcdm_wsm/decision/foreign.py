"""Judge a plan of another result against this one.

Only its variables are taken over. Its objectives, its row and all that is proven of it are worked
out again, since they may have been those of another model.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.decision.candidates import Candidates
from mcdm_wsm.decision.feasibility import feasible_solution
from mcdm_wsm.decision.mixing import Goal, best_mix
from mcdm_wsm.decision.plan import GIVEN, Plan, of_row
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Bools, Floats, Program
from mcdm_wsm.tolerances import FEASIBLE, FEASIBLE_PART, LEAST_SLACK


def judge(plan: Plan, record: Record) -> Plan:
    """A plan from elsewhere as a plan of this front, with the claims that this front proves."""
    return of_solution(record, transfer(plan, record.program))


def of_solution(record: Record, solution: Floats) -> Plan:
    """A feasible solution as a plan of this front."""
    program = record.program
    if (row := find_row(record, solution)) is not None:
        return of_row(record, row)
    point = program.C @ solution
    judged = Plan(
        record, program.to_user(point), solution[: program.shown], {GIVEN: 1.0}, None, False
    )
    if not len(record.outline):
        return replace(judged, _beyond_proofs=True)
    candidates = Candidates(record)
    judged = replace(judged, _beyond_proofs=bool((point > record.caps + candidates.rounding).any()))
    if (better := better_plan(candidates, point)) is not None:
        subject = "Another plan of this front" if better[0] is None else f"Plan {better[0]}"
        note = f"{subject} is better in at least one objective, and worse in none."
        return replace(judged, notes=(note,))
    return replace(judged, proven=bool((judged.room <= LEAST_SLACK * record.spans).all()))


def transfer(plan: Plan, program: Program) -> Floats:
    """A plan's variables, matched by name, as a feasible solution of this program."""
    given, names = plan.solution, program.variable_names[: program.shown]
    if missing := [name for name in names if name not in given.index]:
        raise InputError(f"the plan is of another problem: it has no variable {missing[0]!r}")
    if len(surplus := given.index.difference(names, sort=False)):
        raise InputError(f"the plan is of another problem: this one has no variable {surplus[0]!r}")
    try:
        return feasible_solution(program, given[list(names)].to_numpy())
    except InputError as error:
        raise InputError(f"the plan is from another run, and in this model {error}") from None


def find_row(record: Record, solution: Floats) -> int | None:
    """The row of the record that has the same values of the user's variables, if there is one."""
    program = record.program
    terms = np.abs(program.C) @ np.abs(solution)
    same_point = np.abs(record.points - program.C @ solution) <= FEASIBLE_PART * terms
    values = solution[: program.shown]
    for row in np.flatnonzero(same_point.all(axis=1)).tolist():
        own = record.solutions[[row]].toarray()[0, : program.shown]
        if np.allclose(own, values, rtol=FEASIBLE_PART, atol=FEASIBLE_PART):
            return row
    return None


def better_plan(candidates: Candidates, point: Floats) -> tuple[int | None, Floats] | None:
    """The row and the point of a plan that dominates a point. A mix has no row."""
    placed, count = candidates.place(point), len(candidates.record.points)

    def dominate(others: Floats) -> Bools:
        no_worse = (others <= placed + candidates.tolerance).all(axis=1)
        return np.logical_and(no_worse, (others < placed - FEASIBLE).any(axis=1))

    if len(rows := np.flatnonzero(dominate(candidates.placed[:count]))):
        row = int(rows[candidates.placed[rows].sum(axis=1).argmin()])
        return row, candidates.points[row]
    mix = best_mix(candidates, Goal(np.full((1, len(point)), 1 / len(point)), np.zeros(1), placed))
    if mix is not None and dominate(candidates.place(mix.point(candidates))[None])[0]:
        return None, mix.point(candidates)
    return None
