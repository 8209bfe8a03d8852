"""An audit of a record by plain means, which shares no numerics with the search.

Each claim gets a solve by a fresh solver, which looks for a witness against it. The claim fails
only if that witness holds in plain arithmetic. docs/methods/checks.md lists the claims, and the one
exception. What the package derives from a record, such as the rooms, is passed in as numbers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import zip_longest

from mcdm_wsm import options
from mcdm_wsm.audit import (
    agreement,
    bounds,
    choices,
    coverage,
    dominance,
    gap,
    kinds,
    plans,
    rays,
    room,
    values,
)
from mcdm_wsm.audit.choices import ChosenPlan
from mcdm_wsm.audit.claims import UNCHECKED, Claims
from mcdm_wsm.audit.plain import PlainSolver
from mcdm_wsm.audit.result import Verification
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats

__all__ = ["ChosenPlan", "Verification", "verify"]


def verify(
    record: Record,
    rooms: Floats,
    chosen: Sequence[ChosenPlan] = (),
    time_limit: float | None = None,
    solver: str | None = None,
    further: Callable[[Subject], list[Claims]] = lambda subject: [],
) -> Verification:
    """Try to break the claims of a record, of its points' rooms and of some chosen plans.

    `further` gives the claims of a result that rests on this front.
    """
    seconds = math.inf if time_limit is None else options.number("time_limit", time_limit, 0)
    subject = Subject(record, PlainSolver(solver, seconds))
    pool = Subject(record, subject.solver, pooled=True)
    checked = plans.check(subject)
    claims = [
        *further(subject),
        rays.claims(subject),
        gap.claims(subject),
        coverage.claims(subject) + coverage.claims(pool),
        coverage.segment_claims(subject) + coverage.segment_claims(pool),
        dominance.claims(subject),
        bounds.proof_claims(subject),
        bounds.sample_claims(subject),
        room.claims(subject, rooms),
        kinds.claims(subject),
        values.claims(subject),
        agreement.count_claims(subject),
        agreement.option_claims(subject),
        choices.claims(subject, chosen, choices.front_trials),
    ]
    in_turns(subject, claims)
    return Verification([checked, *claims])


def in_turns(subject: Subject, claims: list[Claims]) -> None:
    """Try the claims. Their kinds take turns, so that a time limit leaves some of each tried."""
    for trials in zip_longest(*(kind.trials for kind in claims)):
        for kind, trial in zip(claims, trials, strict=True):
            if trial is not None:
                kind.add(UNCHECKED if subject.solver.expired() else trial())
