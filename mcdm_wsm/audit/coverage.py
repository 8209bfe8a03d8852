"""The coverage and the segments: no plan lies deeper than claimed in any zone.

A zone is all that lies strictly below a local upper bound of the points, or below a segment. The
depth of a plan in it is the most that can be added to all its objectives, in ranges, while it
stays inside (Pascoletti and Serafini, 1984).
"""

from __future__ import annotations

from functools import partial

import numpy as np

from mcdm_wsm.audit import dominance
from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.plain import Solved
from mcdm_wsm.audit.subject import OF_RANGE, Subject
from mcdm_wsm.program import Floats

# Beyond so many local upper bounds, a random part of them is kept.
_MOST_ZONES = 4000

# A depth is solved for in these parts of a range, so that the solver's tolerance hides little.
_DEPTH_UNIT = 1e-3

Zone = tuple[Floats, Floats]
"""Rows G and tops h: the points y with ``G @ y < h``."""


def claims(subject: Subject) -> Claims:
    """One claim for each zone. A complete front claims a coverage of 0."""
    record = subject.record
    coverage = record.coverage
    if subject.pooled:
        coverage = record.evidence.pool_coverage
    if coverage is None:
        return Claims("coverage")
    ends = _segments(subject)
    bounds, whole = _upper_bounds(subject)
    if len(ends):
        # The zone of a segment takes the place of the bound between its ends.
        bounds = bounds[[_miss(subject, ends, bound, subject.spans) >= 0 for bound in bounds]]
    eye = np.eye(record.program.p)
    zones = [(eye, bound) for bound in bounds] + [_below(piece) for piece in ends]
    chosen = subject.sample(len(zones), subject.solves)
    trials = [partial(_try_zone, subject, zones[k], ends, coverage) for k in chosen]
    return Claims("coverage", len(zones) if whole else None, trials)


def segment_claims(subject: Subject) -> Claims:
    """Each segment is made of plans, and none of them is dominated."""
    segments = subject.record.evidence.pool_segments if subject.pooled else subject.record.segments
    count = 0 if segments is None else len(segments.ends)
    chosen = subject.sample(count, subject.solves)
    return Claims("segments", count, [partial(_try_segment, subject, k) for k in chosen])


def _try_zone(subject: Subject, zone: Zone, ends: Floats, coverage: float) -> Verdict:
    def breaks(x: Floats) -> Verdict:
        point = subject.C @ x
        if _miss(subject, ends, point + subject.tolerance(x), subject.spans) <= coverage:
            return HELD
        # The record does not say what stood in for a missing range, so any size must do.
        widest = np.where(subject.ranged | (coverage == 0), 1.0, 1 / OF_RANGE**2) * subject.spans
        if _miss(subject, ends, point + subject.tolerance(x), widest) <= coverage:
            return UNCHECKED
        miss = _miss(subject, ends, point, subject.spans)
        title = "The coverage with the further plans" if subject.pooled else "The coverage"
        return Verdict(
            miss - coverage,
            f"{title} is given as {coverage:.3g}, but the front misses a plan at "
            f"{subject.shown(point)} by {miss:.3g} of the ranges.",
        )

    return subject.judge(deepest(subject, zone, coverage + 1), breaks)


def _try_segment(subject: Subject, k: int) -> Verdict:
    segments, name = subject.segments, f"further segment {k}" if subject.pooled else f"segment {k}"
    assert segments is not None
    start, end = segments.solutions[2 * k : 2 * k + 2].toarray()[:, subject.model.integer]
    if (np.round(start) != np.round(end)).any():
        return Verdict(np.inf, f"The ends of {name} differ in their integer variables.")
    rows, tops = zone = _below(segments.ends[k])

    def breaks(x: Floats) -> Verdict:
        point = subject.C @ x
        if not (rows @ (point + subject.tolerance(x)) < tops).all():
            return HELD
        return Verdict(
            float(((tops - rows @ point) / (rows @ subject.spans)).min()),
            f"A plan at {subject.shown(point)} dominates a part of {name}.",
        )

    verdicts = [subject.judge(deepest(subject, zone, 1.0), breaks)]
    verdicts += [_try_end(subject, name, k, side) for side in (0, 1)]
    return max(verdicts, key=lambda verdict: (verdict.failure is not None, not verdict.checked))


def _try_end(subject: Subject, name: str, k: int, side: int) -> Verdict:
    """A closed end is nondominated, and an open one is not."""
    record, segments = subject.record, subject.segments
    assert segments is not None
    title, end = f"The {('start', 'end')[side]} of {name}", segments.ends[k, side]
    is_point = (record.points[record.proven] == end).all(axis=1).any()
    if not segments.closed[k, side]:
        return (
            Verdict(np.inf, f"{title} is marked open, but is a proven point.") if is_point else HELD
        )
    if is_point:
        return HELD  # It is one of the claims on proven points.
    return dominance.try_plan(subject, title, segments.solutions[[2 * k + side]].toarray()[0])


def deepest(subject: Subject, zone: Zone, enough: float) -> Solved:
    """The plan that lies deepest in a zone, or one that is deep enough."""
    rows, tops = zone
    depths = rows @ subject.spans * _DEPTH_UNIT
    model = subject.model.with_variable(enough / _DEPTH_UNIT)
    model = model.with_rows(np.column_stack([rows @ subject.C, depths]), tops)
    solved = subject.solver.minimise(model, np.append(np.zeros(subject.C.shape[1]), -1.0))
    return Solved(solved.status, None if solved.x is None else solved.x[:-1])


def _segments(subject: Subject) -> Floats:
    """The ends of the segments that count for the coverage. An LP's join its points."""
    record = subject.record
    if subject.segments is not None:
        return subject.segments.ends
    linear = record.program.p == 2 and not record.program.integer.any()
    if not (linear and (record.complete or record.gap == 0)):
        return np.empty((0, 2, 2))
    return np.stack([subject.points[:-1], subject.points[1:]], axis=1)


def _normals(ends: Floats) -> Floats:
    """The weights under which the two ends of each segment tie."""
    normals = np.abs(ends[..., 1, :] - ends[..., 0, :])[..., ::-1]
    return np.where(normals.any(axis=-1, keepdims=True), normals, 1.0)


def _below(ends: Floats) -> Zone:
    normal = _normals(ends) / _normals(ends).max()
    return np.vstack([np.eye(2), normal]), np.append(ends.max(axis=0), normal @ ends[0])


def _miss(subject: Subject, ends: Floats, point: Floats, spans: Floats) -> float:
    """By how many spans the best match of a point is worse, among the points and segments."""
    if np.isinf(point).any():
        return 0.0
    miss = ((subject.points - point) / spans).max(axis=1).min(initial=np.inf)
    if not len(ends):
        return float(miss)
    normals = _normals(ends)
    across = ((ends[:, 0] - point) * normals).sum(axis=1) / (normals @ spans)
    beside = ((ends.min(axis=1) - point) / spans).max(axis=1)
    return float(min(miss, np.maximum(across, beside).min()))


def _upper_bounds(subject: Subject) -> tuple[Floats, bool]:
    """The local upper bounds of the points, and whether they are all there."""
    p = len(subject.spans)
    bounds, whole = np.full((1, p), np.inf), True
    for point in subject.points:
        if subject.solver.expired():
            return bounds, False
        above = (point < bounds).all(axis=1)
        parts = [bounds[~above]]
        for k in range(p):
            lowered = bounds[above]
            lowered[:, k] = point[k]
            # A bound goes if another is at least as high. Of equal ones the first stays.
            covered = (lowered[:, None] <= lowered).all(axis=2)
            covered &= ~covered.T | np.tri(len(lowered), k=-1, dtype=bool)
            parts.append(lowered[~covered.any(axis=1)])
        bounds = np.vstack(parts)
        if len(bounds) > _MOST_ZONES:
            bounds, whole = bounds[subject.sample(len(bounds), _MOST_ZONES // 2)], False
    return bounds, whole
