"""How good a set of points is, beside a reference front. All objectives are minimised.

With two objectives, a front may have segments too, given by their ends in the shape (s, 2, 2).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import moocore
import numpy as np
from scipy.spatial import KDTree

from mcdm_wsm.batch import lines
from mcdm_wsm.program import Bools, Floats
from mcdm_wsm.weightspace import WeightSet, ranges, regions

# The hypervolume's reference point, where the reference front spans 0 to 1 in each objective.
# It lies past 1 so that the front's ends count.
HYPERVOLUME_REFERENCE = 1.1

# Two points are the same within this part of each range: published fronts are rounded, and an
# LP's vertex moves about as much with the solver's tolerances.
_SAME = 1e-6
# Values that differ by this part of their size differ by rounding alone.
_ROUNDING = 1e-14

# By number of objectives, the most points whose exact hypervolume takes about a second.
# With more objectives there is no hypervolume: its estimate can exceed the whole box.
_EXACT_POINTS = {2: np.inf, 3: np.inf, 4: 50_000, 5: 6_000, 6: 1_000, 7: 250, 8: 120, 9: 60, 10: 40}
_HYPERVOLUME_SAMPLES = 2**16

# Distances are measured from a reference's segments at these values of the first scaled objective
# less the second.
_POSITIONS = np.linspace(-1, 1, 2001)


@dataclass(frozen=True)
class Quality:
    """The indicators of one set of points, in range-scaled objectives."""

    recall: float
    """The share of the reference points found."""
    extreme_recall: float
    """The share of the reference's extreme supported points found."""
    hypervolume: float
    hypervolume_exact: bool
    """False if the hypervolume is a seeded Monte Carlo estimate."""
    igd_plus: float
    epsilon: float
    """The additive epsilon."""


class Reference:
    """A reference front. Its ideal point becomes 0 and its nadir point 1."""

    def __init__(
        self, points: Floats, rays: Floats | None = None, segments: Floats = lines.NONE
    ) -> None:
        self.points = moocore.filter_dominated(points)
        p = points.shape[1]
        self._ideal, self._ranges = self.points.min(axis=0), _ranges(self.points)
        self._targets = self._scaled(self.points)
        if len(segments):
            ends = self._scaled(segments)
            beaten = (self._targets - lines.on_diagonal(self._targets, ends) > _SAME).all(axis=1)
            self.points = self.points[~beaten]
            along = np.vstack([self._targets[~beaten], lines.at_positions(_POSITIONS, ends)])
            self._targets = moocore.filter_dominated(along)
        rays = np.empty((0, p)) if rays is None else rays
        everywhere = WeightSet.everything(p, self._ranges).cut(rays)
        self.extreme: Bools = regions(self.points, everywhere).extreme

    def quality(self, points: Floats, segments: Floats = lines.NONE) -> Quality:
        """The indicators of one or more points, and of the segments of the same front."""
        found = _among(self.points, points, self._ranges)
        own, best = self._scaled(points), self._targets
        if len(segments):
            ends, listed = self._scaled(segments), self._scaled(self.points)
            found |= np.abs(lines.nearest(listed, ends) - listed).max(axis=1) <= _SAME
            inside = lines.within(ends, HYPERVOLUME_REFERENCE)
            volume, exact = hypervolume(np.vstack([own, *inside]))
            # Each segment adds a triangle to what its two ends dominate.
            volume += float(np.abs(np.diff(inside, axis=1)).prod(axis=2).sum()) / 2
            own = np.vstack([own, lines.nearest(best, ends), lines.on_diagonal(best, ends)])
        else:
            volume, exact = hypervolume(own)
        return Quality(
            recall=float(found.mean()),
            extreme_recall=float(found[self.extreme].mean()) if self.extreme.any() else np.nan,
            hypervolume=volume,
            hypervolume_exact=exact,
            igd_plus=float(moocore.igd_plus(own, ref=best)),
            epsilon=float(moocore.epsilon_additive(own, ref=best)),
        )

    def _scaled(self, points: Floats) -> Floats:
        return (points - self._ideal) / self._ranges


def best_known(fronts: Sequence[Floats]) -> Floats:
    """The nondominated points of several fronts, each point once."""
    spans = _ranges(moocore.filter_dominated(np.vstack(fronts)))
    # From the largest front on, the fewest points are left to add.
    known, *others = sorted(fronts, key=len, reverse=True)
    for front in others:
        known = np.vstack([known, front[~_among(front, known, spans)]])
    return moocore.filter_dominated(known)


def hypervolume(scaled: Floats) -> tuple[float, bool]:
    """The volume that range-scaled points dominate, and whether it is exact."""
    p = scaled.shape[1]
    inside = scaled[(scaled < HYPERVOLUME_REFERENCE).all(axis=1)]
    if p not in _EXACT_POINTS:
        return np.nan, False
    if not len(inside):
        return 0.0, True
    corner = np.full(p, HYPERVOLUME_REFERENCE)
    if len(inside) <= _EXACT_POINTS[p]:
        return float(moocore.hypervolume(inside, ref=corner)), True
    estimate = moocore.hv_approx(
        inside, ref=corner, nsamples=_HYPERVOLUME_SAMPLES, seed=0, method="DZ2019-MC"
    )
    return float(estimate), False


def _ranges(points: Floats) -> Floats:
    """An objective that is constant on the front is measured by its size, or else in units."""
    size = np.abs(points).max(axis=0)
    return ranges(points, _ROUNDING * size, np.where(size > 0, size, 1.0))


def _among(points: Floats, others: Floats, spans: Floats) -> Bools:
    """Which of `points` are also in `others`."""
    reach = np.maximum(_SAME * spans, _ROUNDING * np.abs(points).max(axis=0))
    # Whole numbers that differ are different, however wide their range.
    whole = (points % 1 == 0).all(axis=0) & (others % 1 == 0).all(axis=0)
    reach = np.where(whole, np.minimum(reach, 0.5), reach)
    tree = KDTree((others - points[0]) / reach)
    distances, _ = tree.query((points - points[0]) / reach, p=np.inf, distance_upper_bound=1)
    return np.isfinite(distances)
