"""An audit of a record by plain means, which shares no numerics with the search.

Each claim gets a solve by a fresh solver, which looks for a witness against it. The claim fails
only if that witness holds in plain arithmetic. docs/methods/checks.md lists the claims.
"""

from __future__ import annotations

import math
from itertools import zip_longest

from mcdm_wsm import options
from mcdm_wsm.audit import bounds, coverage, dominance, gap, plans, rays
from mcdm_wsm.audit.claims import UNCHECKED, Claims
from mcdm_wsm.audit.plain import PlainSolver
from mcdm_wsm.audit.result import Verification
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.frontier.record import Record

__all__ = ["Verification", "verify"]


def verify(
    record: Record, time_limit: float | None = None, solver: str | None = None
) -> Verification:
    """Try to break the claims of a record, for at most so many seconds."""
    seconds = math.inf if time_limit is None else options.number("time_limit", time_limit, 0)
    subject = Subject(record, PlainSolver(solver, seconds))
    checked = plans.check(subject)
    kinds = [
        rays.claims(subject),
        gap.claims(subject),
        coverage.claims(subject),
        coverage.segment_claims(subject),
        dominance.claims(subject),
        bounds.proof_claims(subject),
        bounds.sample_claims(subject),
    ]
    in_turns(subject, kinds)
    return Verification([checked, *kinds])


def in_turns(subject: Subject, kinds: list[Claims]) -> None:
    """Try the claims. Their kinds take turns, so that a time limit leaves some of each tried."""
    for trials in zip_longest(*(kind.trials for kind in kinds)):
        for kind, trial in zip(kinds, trials, strict=True):
            if trial is not None:
                kind.add(UNCHECKED if subject.solver.expired() else trial())
