"""How much better than a set of points a feasible point can be, given what is proven.

A point y is matched to within ε unless ``y + ε * spans`` lies strictly below one of the set's local
upper bounds (Klamroth, Lacour and Vanderpooten, 2015). The coverage is therefore the largest depth
of any of those, where the depth of u is the most by which a feasible point beats u in all
objectives at once.
"""

from __future__ import annotations

import numpy as np

from mcdm_wsm.program import Bools, Floats

# Arrays over all pairs are made in parts of about this many entries.
_ENTRIES = 200_000


def upper_bounds(points: Floats, before: Floats | None = None) -> Floats:
    """The local upper bounds of some points, or of these and the ones that gave `before`."""
    p = points.shape[1]
    if p == 2 and before is None:
        x, y = points[np.lexsort(points.T[::-1])].T
        falls = y < np.append(np.inf, np.minimum.accumulate(y)[:-1])
        return np.column_stack([np.append(x[falls], np.inf), np.append(np.inf, y[falls])])
    bounds = np.full((p, 1), np.inf) if before is None else before.T
    for point in points:
        hit, children = split(bounds, point)
        bounds = np.hstack([bounds[:, ~hit], children])
    return bounds.T


def split(bounds: Floats, point: Floats) -> tuple[Bools, Floats]:
    """Which local upper bounds a new point ends, and those that take their place.

    Each bound is a column, since comparisons along rows are many times quicker.
    """
    hit = np.logical_and.reduce(bounds > point[:, None])
    parents, parts = bounds[:, hit], [bounds[:, :0]]
    for k in range(len(point) if hit.any() else 0):
        children = parents.copy()
        children[k] = point[k]
        rivals = np.hstack([children, bounds[:, ~hit & (bounds[k] == point[k])]])
        # No two children are equal, as one of their parents would lie below the other.
        parts.append(children[:, (children[:, :, None] <= rivals[:, None]).all(0).sum(1) == 1])
    return hit, np.hstack(parts)


def proven_depths(corners: Floats, rows: Floats, bounded: Floats, spans: Floats) -> Floats:
    """For each corner, an upper bound on its depth in these ranges. Corners may be infinite.

    A proof (v, t, b) leaves no point strictly below z if ``z <= b`` and ``v @ z <= t``.
    """
    p = len(spans)
    weights, dual_bounds = rows[:, :p], rows[:, p]
    depths = np.empty(len(corners))
    size = max(1, _ENTRIES // (len(rows) + len(bounded) + 1))
    for first in range(0, len(corners), size):
        part = corners[first : first + size]
        within = _excess(part, bounded[:, :p], bounded[:, p], spans)
        for k, tops in enumerate(bounded[:, p + 1 :].T):
            at = np.flatnonzero(tops < np.inf)
            within[:, at] = np.maximum(within[:, at], (part[:, [k]] - tops[at]) / spans[k])
        both = np.hstack([_excess(part, weights, dual_bounds, spans), within])
        depths[first : first + size] = both.min(axis=1, initial=np.inf)
    return depths


def known_depths(corners: Floats, points: Floats, spans: Floats) -> Floats:
    """For each corner and point, by how many ranges the point beats the corner in all at once."""
    depths = np.full((len(corners), len(points)), np.inf)
    for k, span in enumerate(spans):
        np.minimum(depths, (corners[:, [k]] - points[:, k]) / span, out=depths)
    return depths


def _excess(corners: Floats, weights: Floats, dual_bounds: Floats, spans: Floats) -> Floats:
    """How far each corner lies above each dual bound, in ranges."""
    endless = np.isinf(corners)
    excess = (np.where(endless, 0.0, corners) @ weights.T - dual_bounds) / (weights @ spans)
    excess[(endless @ (weights.T > 0)) & (dual_bounds < np.inf)] = np.inf
    return excess
