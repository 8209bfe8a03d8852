"""A few plans that differ as much as possible."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.numerics.dispersion import farthest_first
from mcdm_wsm.program import Floats, Ints

# The exchanges have nearly always ended by then.
_ROUNDS = 10


def shortlist(region: Region, k: int) -> Ints:
    """The rows, in order, of k plans of which the two nearest are far apart, in ranges.

    This is the dispersion problem. The farthest-point rule gives at least half the best distance
    (Ravi, Rosenkrantz and Tayi, 1994). Then each plan gives way to one that is further from the
    others, if there is one.
    """
    if len(points := region.placed.round(9)) <= k:
        return np.arange(len(points))
    chosen = farthest_first(lambda row: _distances(points, [row]), [0], k)
    for _ in range(_ROUNDS if k > 1 else 0):
        before = list(chosen)
        for place in range(k):
            distances = _distances(points, chosen[:place] + chosen[place + 1 :])
            if distances.max() > distances[chosen[place]]:
                chosen[place] = int(distances.argmax())
        if chosen == before:
            break
    return np.sort(chosen)


def _distances(points: Floats, rows: list[int]) -> Floats:
    """How far each point is from the nearest of some rows; -1 for those rows themselves."""
    from scipy.spatial.distance import cdist

    distances = cdist(points, points[rows]).min(axis=1)
    distances[rows] = -1
    return distances
