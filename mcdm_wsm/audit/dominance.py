"""The proven points: no plan is as good in every objective and better in one."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import sparse

from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.program import Floats

# So many proven points get a solve.
_SAMPLE = 25


def claims(subject: Subject) -> Claims:
    """One claim for each proven point or incumbent. Points that no sample gave come first."""
    record = subject.record
    rows = subject.random.permutation(np.flatnonzero(record.proven))
    rows = rows[np.argsort(np.isin(rows, record.samples.point), kind="stable")]
    count = len(rows)
    trials = [partial(_try, subject, "Point", record.solutions, row) for row in rows[:_SAMPLE]]
    if (extra := record.incumbents) is not None:
        rows = subject.random.permutation(np.flatnonzero(~extra.unproven))
        count += len(rows)
        rows = rows[: max(_SAMPLE - len(trials), _SAMPLE // 5)]
        trials += [partial(_try, subject, "Incumbent", extra.solutions, row) for row in rows]
    return Claims("proven", count, trials)


def _try(subject: Subject, title: str, solutions: sparse.csr_array, row: int) -> Verdict:
    return try_plan(subject, f"{title} {row}", solutions[row : row + 1].toarray()[0])


def try_plan(subject: Subject, name: str, plan: Floats) -> Verdict:
    """Benson's test: the largest sum of gains among the plans that lose in no objective."""
    C = subject.C
    if not np.isfinite(point := C @ plan).all():
        return UNCHECKED

    def breaks(x: Floats) -> Verdict:
        # The terms that the plans share cancel first, so that their rounding hides no loss.
        gains = C @ (plan - x)
        if (gains <= subject.tolerance(x)).all():
            return HELD
        if (gains < -np.abs(C) @ subject.model.rounding(plan - x)).any():
            return UNCHECKED
        return Verdict(
            float((gains / subject.spans).max()),
            f"{name}, {subject.shown(point)}, is marked proven, but a plan at "
            f"{subject.shown(C @ x)} dominates it.",
        )

    weight = 1 / subject.spans
    return subject.judge(subject.minimise(weight, point, float(weight @ point)), breaks)
