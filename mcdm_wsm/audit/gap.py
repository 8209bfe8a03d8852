"""The gap: no admitted weight gains more than that on the points.

The optimum is concave in the weights, so the gain is largest at a vertex of the points' regions.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.audit.vertices import vertices
from mcdm_wsm.program import Floats


def claims(subject: Subject) -> Claims:
    """One claim for each vertex."""
    record = subject.record
    if record.gap is None or not np.isfinite(record.points).all(axis=1).any():
        return Claims("gap")
    weights, whole = vertices(subject)
    chosen = weights[subject.sample(len(weights), subject.solves)]
    trials = [partial(_try, subject, weight, record.gap) for weight in chosen]
    return Claims("gap", len(weights) if whole else None, trials)


def _try(subject: Subject, weight: Floats, gap: float) -> Verdict:
    best = float(np.nanmin(subject.record.points @ weight))

    def breaks(x: Floats) -> Verdict:
        point = subject.C @ x
        gain = best - float(weight @ point)
        if gain <= gap + weight @ subject.tolerance(x):
            return HELD
        if gap and weight[~subject.ranged].any():
            # The record does not say what stood in for the missing range.
            return UNCHECKED
        return Verdict(
            gain - gap,
            f"The gap is given as {gap:.3g}, but a plan at {subject.shown(point)} gains "
            f"{gain:.3g} of the ranges under the weights {subject.shown_weight(weight)}.",
        )

    solved = subject.minimise(weight, np.full(len(weight), np.inf), best - gap)
    return subject.judge(solved, breaks)
