"""The objectives of a plan are those that the user's own model gives at its variables.

That can fail only through auxiliary variables, such as the t of ``t >= abs(x)``, if they are left
higher than they need be. The witness has the same variables of the user's and better objectives.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.plain import Solved
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.program import Floats

# So many points get a solve, and so many incumbents.
_SAMPLE = 10


def claims(subject: Subject) -> Claims:
    """One claim for each point and incumbent, if an objective has an auxiliary variable."""
    record = subject.record
    if not subject.C[:, record.program.shown :].any():
        return Claims("values")
    groups = {"Point": record.solutions}
    if record.incumbents is not None:
        groups["Incumbent"] = record.incumbents.solutions
    trials = [
        partial(_try, subject, title, solutions, row)
        for title, solutions in groups.items()
        for row in subject.sample(solutions.shape[0], _SAMPLE)
    ]
    return Claims("values", sum(each.shape[0] for each in groups.values()), trials)


def complete(subject: Subject, variables: Floats) -> Solved:
    """The best auxiliary variables for these values of the user's own."""
    model, count = subject.model, len(variables)
    held = replace(
        model,
        lower=np.append(variables, model.lower[count:]),
        upper=np.append(variables, model.upper[count:]),
        integer=np.append(np.zeros(count, dtype=bool), model.integer[count:]),
    )
    costs = (1 / subject.spans) @ subject.C
    costs[:count] = 0.0
    return subject.solver.minimise(held, costs)


def _try(subject: Subject, title: str, solutions: sparse.csr_array, row: int) -> Verdict:
    plan = solutions[row : row + 1].toarray()[0]
    if not np.isfinite(plan).all():
        return UNCHECKED

    def breaks(x: Floats) -> Verdict:
        gains = subject.C @ (plan - x)
        if (gains <= subject.tolerance(x)).all():
            return HELD
        return Verdict(
            float((gains / subject.spans).max()),
            f"{title} {row} is given as {subject.shown(subject.C @ plan)}, but its variables give "
            f"{subject.shown(subject.C @ x)}.",
        )

    return subject.judge(complete(subject, plan[: subject.record.program.shown]), breaks)
