"""The audit of near-optimal alternatives: their plans, the optimum, the bounds and the gap.

The record's objectives are the objective and then the dimensions. Its first cap admits the
near-optimal plans, and a row (v, t) of its proofs says that ``v @ y >= t`` for all of them.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from scipy import sparse

from mcdm_wsm import options
from mcdm_wsm.audit import highs, in_turns, plans
from mcdm_wsm.audit.claims import HELD, Claims, Verdict
from mcdm_wsm.audit.model import Model
from mcdm_wsm.audit.plain import PlainSolver
from mcdm_wsm.audit.result import Verification
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats
from mcdm_wsm.solvers import Status

# So many of the saved bounds on several dimensions at once get a solve.
_SAMPLE = 20

# A witness must also beat a claim by this much of a continuous variable.
_OF_A_VARIABLE = 1e-6

# So many rays are drawn for each plan, to find facets of their hull.
_DRAWS_PER_PLAN = 10

# The box by which that hull is widened is at least this part of the ranges, so that it is not flat.
_LEAST_BOX = 1e-3


def verify(
    record: Record, time_limit: float | None = None, solver: str | None = None
) -> Verification:
    """Try to break the claims of a record of alternatives, for at most so many seconds."""
    seconds = math.inf if time_limit is None else options.number("time_limit", time_limit, 0)
    subject = Subject(record, PlainSolver(solver, seconds))
    checked, weights = plans.check(subject), record.proofs[:, :-1]
    alone, on_objective = np.count_nonzero(weights, axis=1) == 1, weights[:, 0] != 0
    kinds = [
        _bounds(subject, "optimum", record.proofs[on_objective], len(weights)),
        _bounds(subject, "ranges", record.proofs[alone & ~on_objective], len(weights)),
        _gap(subject),
        _bounds(subject, "bounds", record.proofs[~alone & ~on_objective], _SAMPLE),
    ]
    in_turns(subject, kinds)
    return Verification([checked, *kinds])


def _bounds(subject: Subject, kind: str, rows: Floats, most: int) -> Claims:
    trials = []
    for row in rows[subject.sample(len(rows), most)]:
        names = np.array(subject.record.program.objective_names)[row[:-1] != 0]
        trials.append(partial(_try, subject, row[:-1], row[-1], f"A bound on {', '.join(names)}"))
    return Claims(kind, len(rows), trials)


def _gap(subject: Subject) -> Claims:
    """The gap is widest at a facet of the plans' hull widened by a box. Some of those are tried."""
    record, ranged = subject.record, subject.ranged & (subject.spans > _least_change(subject))
    if record.gap is None or not len(columns := 1 + np.flatnonzero(ranged[1:])):
        return Claims("gap")
    points, spans = subject.points[:, columns], subject.spans[columns]
    normals = _facets(subject, (points - points.mean(axis=0)) / spans, max(record.gap, _LEAST_BOX))
    directions = (normals / spans) @ np.eye(record.program.p)[columns]
    floors = (subject.points @ directions.T).min(axis=0) - record.gap
    claim = f"The gap of {record.gap:.3g}"
    pairs = zip(directions, floors, strict=True)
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


def _least_change(subject: Subject) -> Floats:
    """What a solver's tolerance on one variable is worth in each entry of a point.

    Among tied optima, a dimension that cannot move at all still wobbles by about so much.
    """
    model = subject.model
    steps = np.abs(subject.C) * np.minimum(model.sizes, 1.0) * ~model.integer
    least = np.where(steps > 0, steps, np.inf).min(axis=1)
    return _OF_A_VARIABLE * np.where(least < np.inf, least, 0.0)


def _try(subject: Subject, direction: Floats, floor: float, claim: str) -> Verdict:
    """The claim that ``direction @ y >= floor`` for all near-optimal plans."""
    size = float(np.abs(direction) @ subject.spans)

    def breaks(x: Floats) -> Verdict:
        point = subject.C @ x
        room = np.abs(direction) @ (subject.tolerance(x) + _least_change(subject))
        if (gain := floor - float(direction @ point)) <= room:
            return HELD
        return Verdict(
            gain / size,
            f"{claim} is false: a plan at {subject.shown(point)} passes it by {gain / size:.3g} "
            "of the ranges.",
        )

    costs = direction @ subject.C
    solved = subject.solver.minimise(subject.model, costs)
    if solved.status is Status.UNBOUNDED:
        held = subject.model.with_rows(-costs[None], np.array([size - floor]))
        solved = subject.solver.minimise(held, costs)
    return subject.judge(solved, breaks)
