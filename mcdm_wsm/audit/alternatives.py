"""The audit of near-optimal alternatives: their plans, the optimum, the bounds and the gap.

The record's objectives are the objective and then the dimensions. Its first cap admits the
near-optimal plans, and a row (v, t) of its proofs says that ``v @ y >= t`` for all of them. A ray
marks a dimension that has no end.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from mcdm_wsm import options
from mcdm_wsm.audit import agreement, choices, highs, in_turns, listed, plans, values
from mcdm_wsm.audit.choices import ChosenPlan, Trial
from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.model import Model
from mcdm_wsm.audit.plain import PlainSolver
from mcdm_wsm.audit.result import Verification
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Bools, Floats
from mcdm_wsm.solvers import Status

# So many of the saved bounds on several dimensions at once get a solve.
_SAMPLE = 20

# The optimum and its limit may be off by this part of their terms, since a run keeps a limit when
# a later plan gains only rounding on the optimum.
_OF_TERMS = 1e-8

# So many rays are drawn for each plan, to find facets of their hull.
_DRAWS_PER_PLAN = 10

# The box by which that hull is widened is at least this part of the ranges, so that it is not flat.
_LEAST_BOX = 1e-3


def verify(
    record: Record,
    steps: Floats,
    chosen: Sequence[ChosenPlan] = (),
    time_limit: float | None = None,
    solver: str | None = None,
) -> Verification:
    """Try to break the claims of a record of alternatives, and of some chosen plans.

    `steps` has a number for each dimension of which its differences are multiples, or 0.
    """
    seconds = math.inf if time_limit is None else options.number("time_limit", time_limit, 0)
    subject = Subject(record, PlainSolver(solver, seconds))
    checked, weights = plans.check(subject), record.proofs[:, :-1]
    alone, on_objective = np.count_nonzero(weights, axis=1) == 1, weights[:, 0] != 0
    kinds = [
        _bounds(subject, "optimum", record.proofs[alone & on_objective], len(weights))
        + _best_plan(subject),
        _bounds(subject, "ranges", record.proofs[alone & ~on_objective], len(weights))
        + _endless_claims(subject),
        _gap(subject) + _constant_dimensions(subject),
        _bounds(subject, "bounds", record.proofs[~alone & ~on_objective], _SAMPLE)
        + _bounds(subject, "bounds", record.proofs[~alone & on_objective], _SAMPLE),
        listed.claims(subject, steps, _objective_tolerance(subject)),
        _slack(subject),
        values.claims(subject),
        agreement.count_claims(subject),
        choices.claims(subject, chosen, _plan_trials),
    ]
    in_turns(subject, kinds)
    return Verification([checked, *kinds])


def _bounds(subject: Subject, kind: str, rows: Floats, most: int) -> Claims:
    trials = []
    for row in rows[subject.sample(len(rows), most)]:
        names = np.array(subject.record.program.objective_names)[row[:-1] != 0]
        trials.append(partial(_try, subject, row[:-1], row[-1], f"A bound on {', '.join(names)}"))
    return Claims(kind, len(rows), trials)


def _best_plan(subject: Subject) -> Claims:
    """Row 0, whose objective is given as the optimum, is the best of the plans."""

    def trial() -> Verdict:
        points = subject.record.points
        best = int(points[:, 0].argmin())
        if (gain := points[0, 0] - points[best, 0]) <= _objective_tolerance(subject):
            return HELD
        failure = f"Plan 0 is given as the best, but plan {best} is better by {gain:.3g}."
        return Verdict(gain / subject.spans[0], failure)

    return Claims("optimum", 1, [trial]) if len(subject.record.points) else Claims("optimum")


def _slack(subject: Subject) -> Claims:
    """The limit, to which all other claims refer, is the one that the saved slack sets."""
    record, program = subject.record, subject.record.program

    def trial() -> Verdict:
        slack, abs_slack = record.options["slack"], record.options["abs_slack"]
        best = record.points[0, 0]
        room = max((slack or 0) * abs(best + program.offset[0]), abs_slack)
        limit = best + (room if room or slack is not None else np.inf)
        miss = 0.0 if limit == record.caps[0] else abs(limit - record.caps[0])
        if miss <= (1 + (slack or 0)) * _objective_tolerance(subject) + _OF_TERMS * room:
            return HELD
        stated, used = (program.to_user(np.array(each))[0] for each in (limit, record.caps[0]))
        return Verdict(
            miss / subject.spans[0],
            f"slack={slack} and abs_slack={abs_slack:g} limit {program.objective_names[0]!r} to "
            f"{stated:.10g}, but the claims are for a limit of {used:.10g}.",
        )

    return Claims("options", 1, [trial]) if len(record.points) else Claims("options")


def _objective_tolerance(subject: Subject) -> float:
    terms = abs(subject.record.solutions) @ np.abs(subject.C[0])
    return float(
        subject.tolerance()[0] + subject.least_change[0] + _OF_TERMS * terms.max(initial=0.0)
    )


def _plan_trials(subject: Subject, name: str, choice: ChosenPlan) -> list[Trial]:
    """The room of a plan beside those with its dimensions, and its bound within its limits."""
    plan, point = choice.plan, choices.point_of(subject, choice)
    objective, trials = np.eye(1, len(point))[0], list[Trial]()
    if (room := float(plan.room.iloc[0])) < np.inf:
        alike = subject.within(np.append(-np.inf, point[1:]), np.append(np.inf, point[1:]))
        trials.append(partial(_try, alike, objective, point[0] - room, f"The room of {name}"))
    gain = np.inf if plan.bound is None else abs(plan.values.iloc[0] - plan.bound)
    if plan.proven or gain < np.inf:
        dual_bound = point[0] if plan.proven else point[0] - gain
        limited = subject.within(choice.low, choice.high)
        trials.append(partial(_try, limited, objective, dual_bound, f"The bound of {name}"))
    return trials


def _constant_dimensions(subject: Subject) -> Claims:
    """A gap is a part of the ranges, so it says that a dimension with no range cannot move."""
    record, trials = subject.record, []
    if record.gap is None or not len(subject.points):
        return Claims("gap")
    columns = 1 + np.flatnonzero(~(_varying(subject) | _endless(subject))[1:])
    for k in columns[subject.sample(len(columns), _SAMPLE)]:
        claim = f"That {record.program.objective_names[k]!r} cannot vary"
        for direction in np.outer([1, -1], np.eye(record.program.p)[k]):
            dual_bound = (subject.points @ direction).min() - record.gap * np.ptp(
                subject.points[:, k]
            )
            trials.append(partial(_try, subject, direction, dual_bound, claim))
    return Claims("gap", 2 * len(columns), trials)


def _varying(subject: Subject) -> Bools:
    """The dimensions to whose ranges the gap refers."""
    return subject.ranged & (subject.spans > subject.least_change) & ~_endless(subject)


def _endless(subject: Subject) -> Bools:
    return np.any(subject.record.rays != 0, axis=0)


def _endless_claims(subject: Subject) -> Claims:
    """A dimension has no end if the relaxation has none, since the data are rational."""

    def trial(ray: Floats) -> Verdict:
        relaxed = replace(subject.model, integer=np.zeros_like(subject.model.integer))
        solved = subject.solver.minimise(relaxed, -ray @ subject.C)
        if solved.status is not Status.OPTIMAL:
            return HELD if solved.status is Status.UNBOUNDED else UNCHECKED
        name = subject.record.program.objective_names[int(np.abs(ray).argmax())]
        return Verdict(np.inf, f"The dimension {name!r} is given as endless, but has an end.")

    return Claims(
        "ranges", len(subject.record.rays), [partial(trial, r) for r in subject.record.rays]
    )


def _gap(subject: Subject) -> Claims:
    """The gap is widest at a facet of the plans' hull widened by a box. Some of those are tried."""
    record, ranged = subject.record, _varying(subject)
    if record.gap is None or not len(columns := 1 + np.flatnonzero(ranged[1:])):
        return Claims("gap")
    points, spans = subject.points[:, columns], subject.spans[columns]
    normals = _facets(subject, (points - points.mean(axis=0)) / spans, max(record.gap, _LEAST_BOX))
    directions = (normals / spans) @ np.eye(record.program.p)[columns]
    dual_bounds = (subject.points @ directions.T).min(axis=0) - record.gap
    claim = f"The gap of {record.gap:.3g}"
    pairs = zip(directions, dual_bounds, strict=True)
    return Claims("gap", None, [partial(_try, subject, *pair, claim) for pair in pairs])


def _facets(subject: Subject, points: Floats, box: float) -> Floats:
    """Inward normals of the facets that random rays from 0 meet, with entries of sum 1 in size.

    Each is a vertex of the polar polytope, in the normal's positive and negative parts.
    """
    count, d = points.shape
    polar = Model(
        sparse.csr_array(np.hstack([box - points, box + points])),
        *(np.full(count, -np.inf), np.ones(count), np.zeros(2 * d), np.full(2 * d, np.inf)),
        *(np.zeros(2 * d, dtype=bool), np.ones(2 * d)),
    )
    found = {}
    for _ in range(min(subject.solves, _DRAWS_PER_PLAN * count)):
        if subject.solver.expired():
            break
        ray = subject.random.normal(size=d)
        parts = highs.solve(polar, np.append(ray, -ray), subject.solver.remaining)[1]
        if parts is not None and (normal := parts[:d] - parts[d:]).any():
            normal /= np.abs(normal).sum()
            found[(normal.round(9) + 0.0).tobytes()] = normal
    return np.reshape([*found.values()], (-1, d))


def _try(subject: Subject, direction: Floats, dual_bound: float, claim: str) -> Verdict:
    """The claim that ``direction @ y >= dual_bound`` for all near-optimal plans."""
    size = float(np.abs(direction) @ subject.spans)

    def breaks(x: Floats) -> Verdict:
        point = subject.C @ x
        room = np.abs(direction) @ (subject.tolerance(x) + subject.least_change)
        if (gain := dual_bound - float(direction @ point)) <= room:
            return HELD
        return Verdict(
            gain / size,
            f"{claim} is false: a plan at {subject.shown(point)} passes it by {gain / size:.3g} "
            "of the ranges.",
        )

    costs = direction @ subject.C
    solved = subject.solver.minimise(subject.model, costs)
    if solved.status is Status.UNBOUNDED:
        held = subject.model.with_rows(-costs[None], np.array([size - dual_bound]))
        solved = subject.solver.minimise(held, costs)
    return subject.judge(solved, breaks)
