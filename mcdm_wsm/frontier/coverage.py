"""How much better than a set of points a feasible point can be, given what is proven.

A point y is matched to within ε unless ``y + ε * spans`` lies strictly below one of the set's local
upper bounds (Klamroth, Lacour and Vanderpooten, 2015). The coverage is therefore the largest depth
of any of those, where the depth of u is the most by which a feasible point beats u in all
objectives at once.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mcdm_wsm.program import Bools, Floats

# Arrays over all pairs are made in parts of about this many entries.
_ENTRIES = 200_000

# No further point is taken in once the bounds have so many entries, and are so many for each point.
_MOST_ENTRIES, _BOUNDS_PER_POINT = 100_000, 100


@dataclass(frozen=True, eq=False)
class UpperBounds:
    """The local upper bounds of some points, as rows.

    With many objectives they soon run into millions, so further points are then left out. The
    bounds of fewer points still enclose all that is missing.
    """

    points: Floats
    rows: Floats
    whole: bool = True
    """Whether no point was left out."""

    @classmethod
    def of(cls, points: Floats) -> UpperBounds:
        """The bounds of these points."""
        if points.shape[1] > 2:
            return cls(points[:0], np.full((1, points.shape[1]), np.inf)).with_points(points)
        x, y = points[np.lexsort(points.T[::-1])].T
        falls = y < np.append(np.inf, np.minimum.accumulate(y)[:-1])
        rows = np.column_stack([np.append(x[falls], np.inf), np.append(np.inf, y[falls])])
        return cls(points, rows)

    def with_points(self, more: Floats) -> UpperBounds:
        """The bounds of its own points and of these."""
        points, bounds = np.vstack([self.points, more]), self.rows.T
        columns = np.ascontiguousarray(points.T)
        for count in range(len(self.points), len(points)):
            if bounds.shape[1] > max(_MOST_ENTRIES // len(bounds), _BOUNDS_PER_POINT * count):
                return UpperBounds(points[:count], bounds.T, whole=False)
            hit, children = split(bounds, points[count], columns[:, :count])
            bounds = np.hstack([bounds[:, ~hit], children])
        return UpperBounds(points, bounds.T, self.whole)


def split(bounds: Floats, point: Floats, earlier: Floats) -> tuple[Bools, Floats]:
    """Which local upper bounds of the earlier points a new one ends, and those that replace them.

    Each bound and earlier point is a column, since comparisons along rows are many times quicker.
    """
    hit = np.logical_and.reduce(bounds > point[:, None])
    parents, p = bounds[:, hit], len(point)
    top = parents.max(axis=1, initial=-np.inf)
    near = earlier[:, np.logical_and.reduce(earlier <= top[:, None])]
    count = parents.shape[1] * (near.size + p * p) // _ENTRIES + 1
    parts = np.array_split(parents, count, 1) if count > 1 else [parents]
    least = np.concatenate([_least_values(part, near) for part in parts], axis=1)
    objectives, places = np.nonzero(least < point[:, None])
    children = parents[:, places]
    children[objectives, np.arange(len(places))] = point[objectives]
    return hit, children


def _least_values(bounds: Floats, points: Floats) -> Floats:
    """How far each entry of each bound can fall, while points still define all its other entries.

    A point defines entry j of a bound if it has that value, and lies below the bound in the others.
    """
    p = len(bounds)
    equal = points[:, None] == bounds[:, :, None]
    below = points[:, None] < bounds[:, :, None]
    owners, defining = np.nonzero(equal.any(axis=0) & (below.sum(axis=0) == p - 1))
    # By bound, defined entry and objective: the least value of a defining point.
    least = np.full((bounds.shape[1], p, p), np.inf)
    np.minimum.at(least, (owners, equal[:, owners, defining].argmax(axis=0)), points.T[defining])
    least[np.isinf(bounds.T)] = -np.inf
    least[:, np.arange(p), np.arange(p)] = -np.inf
    return least.max(axis=1).T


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
