"""The room: no plan gains more than that in one objective, and loses in no other."""

from __future__ import annotations

from functools import partial

import numpy as np

from mcdm_wsm.audit.bounds import try_dual_bound
from mcdm_wsm.audit.claims import Claims, Verdict
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.program import Floats

# So many entries get a solve.
_SAMPLE = 10


def claims(subject: Subject, room: Floats) -> Claims:
    """One claim for each finite entry of a point that is not proven. The others have no room."""
    record = subject.record
    entries = np.argwhere(np.isfinite(room) & ~record.proven[:, None])
    trials = [
        partial(try_room, subject, f"point {row}", record.points[row], k, room[row, k])
        for row, k in entries[subject.sample(len(entries), _SAMPLE)]
    ]
    return Claims("room", len(entries), trials)


def try_room(subject: Subject, name: str, point: Floats, k: int, room: float) -> Verdict:
    """The claim that objective k can gain no more than `room` on a point."""
    objective = subject.record.program.objective_names[k]
    title = f"The room of {name} in {objective!r}, {room:.6g},"
    return try_dual_bound(subject, np.eye(len(point))[k], point[k] - room, point, title)
