"""The best plan for the objective alone, and the limit that it sets on near-optimal plans."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import InputError, UnboundedError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal.programs import with_objectives
from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.near_optimal.settings import Slack
from mcdm_wsm.near_optimal.terms import terms_of
from mcdm_wsm.numerics.outcome import Evaluator
from mcdm_wsm.program import Program
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import Status, Stopping
from mcdm_wsm.tolerances import CANCELLED, LEAST_RANGE_IN_NOISES


def objective_alone(program: Program) -> Program:
    """The program without its dimensions."""
    return with_objectives(program, np.zeros(1, dtype=int), np.ones(1))


def minimise(search: Search, start: sparse.csr_array, until: Stopping) -> None:
    """Solve a search's one objective, from some feasible plans. Its evidence has the answer."""
    search.evidence.extend(*Evaluator(search.program).each(start), start, merge=False)
    if search.solve(np.ones(1), until=until) is Status.UNBOUNDED:
        name = search.program.objective_names[0]
        raise UnboundedError(f"the objective {name!r} has no optimum: it improves without end")


def dual_bound(search: Search) -> float:
    """The best bound that such a search has proven."""
    return float(search.evidence.proofs.rows[:, -1].max(initial=-np.inf))


def with_optimum(record: Record, search: Search, slack: Slack) -> Record:
    """The record with that search's best plan first, and only plans within the slack of it."""
    program, evidence = record.program, search.evidence
    if (best := evidence.best(np.ones(1))) is None:
        return record
    solution = sparse.csr_array(evidence.solutions([best], program.n))
    point, noise = terms_of(program).each(solution)
    value, constant = point[0, 0], program.offset[0]
    size = abs(value + constant)
    is_zero = size <= LEAST_RANGE_IN_NOISES * noise[0, 0] + CANCELLED * abs(constant)
    if is_zero and slack.part and not slack.amount:
        raise InputError(
            f"the optimum of {program.objective_names[0]!r} is 0, so a slack of {slack.part:g} of "
            "it is none; give abs_slack= in the objective's units, or slack=0 for the tied optima"
        )
    # The earlier proofs hold for the plans within the earlier limit, so the limit never rises.
    limit = min(_limit(program, value, slack), record.caps[0])
    kept = np.flatnonzero(
        (record.points[:, 0] <= limit + noise[0, 0]) & (record.points != point).any(axis=1)
    )
    proof = np.append(np.eye(1, program.p), dual_bound(search))
    solutions = sparse.csr_array(sparse.vstack([solution, record.solutions[kept]]))
    found = record.evidence.with_plans(np.vstack([point, record.points[kept]]), solutions)
    if proof[-1] > -np.inf:
        found = found.with_proofs(proof[None])
    return _with_limit(replace(record, evidence=found), limit)


def with_best_first(record: Record, slack: Slack) -> Record:
    """The record with the limit of its best plan, which a later solve may have found.

    Plans beyond that limit go. The proofs stay, since they hold for all plans within a wider one.
    """
    if not len(record.points):
        return record
    region, values = Region(record), record.points[:, 0]
    best = 0 if region.optimum_proven else int(values.argmin())
    rows = np.arange(len(values))
    rows[[0, best]] = best, 0
    limit = _limit(record.program, values[best], slack)
    if limit < record.caps[0] - region.resolution[0]:
        rows = rows[values[rows] <= limit + region.resolution[0]]
        record = _with_limit(record, limit)
    kept = record.evidence.with_plans(record.points[rows], record.solutions[rows])
    return replace(record, evidence=kept)


def _with_limit(record: Record, limit: float) -> Record:
    """A lower limit changes the ranges, so the gap no longer holds."""
    if limit == record.caps[0]:
        return record
    caps = np.append(limit, record.caps[1:])
    return replace(record, caps=caps, evidence=record.evidence.without_gap())


def _limit(program: Program, value: float, slack: Slack) -> float:
    """The worst near-optimal value of ``C[0] @ x``, if `value` is the best."""
    return float(value + slack.room(value + program.offset[0]))
