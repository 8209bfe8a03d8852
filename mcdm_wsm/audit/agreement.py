"""The counts and options that a result states, against its own plans and limits."""

from __future__ import annotations

from functools import partial

import numpy as np

from mcdm_wsm.audit.claims import HELD, Claims, Verdict
from mcdm_wsm.audit.subject import Subject

# Two limits are the same within this part of their size, and of the objective's constant.
_ROUNDING = 1e-12


def count_claims(subject: Subject) -> Claims:
    """N is the number of points, and the count of weights is that of the samples."""
    record = subject.record
    trials = [
        partial(_try_count, "points", record.stats.distinct, len(record.points)),
        partial(_try_count, "samples", record.stats.weights, len(record.samples.point)),
    ]
    return Claims("counts", len(trials), trials)


def option_claims(subject: Subject) -> Claims:
    """All other claims hold within the caps and weight bounds that the saved options name."""
    record, program = subject.record, subject.record.program
    caps, bounds = record.options.get("caps"), record.options.get("weight_bounds")
    trials = []
    for k, name in enumerate(program.objective_names):
        sign, offset = program.signs[k], program.offset[k]
        if caps is not None:
            stated, used = caps.get(name, sign * np.inf), program.to_user(record.caps)[k]
            trials.append(partial(_try_limits, f"The cap on {name!r}", [stated], [used], offset))
        if bounds is not None:
            stated, title = bounds.get(name, [0.0, 1.0]), f"The weight of {name!r}"
            trials.append(partial(_try_limits, title, stated, record.weights.bounds[k].tolist(), 0))
    return Claims("options", len(trials), trials)


def _try_count(what: str, stated: int, found: int) -> Verdict:
    if stated == found:
        return HELD
    failure = f"The count of {what} is given as {stated:,}, but there are {found:,}."
    return Verdict(abs(stated - found), failure)


def _try_limits(title: str, stated: list[float], used: list[float], constant: float) -> Verdict:
    if np.allclose(stated, used, rtol=_ROUNDING, atol=_ROUNDING * abs(constant)):
        return HELD
    given, true = (" to ".join(f"{value:.10g}" for value in each) for each in (stated, used))
    return Verdict(np.inf, f"{title} is given as {given}, but the claims are for {true}.")
