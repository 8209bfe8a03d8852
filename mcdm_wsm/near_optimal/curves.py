"""The cost curves: the best objective under a limit on one dimension, for each limit.

In an LP such a curve is convex. The plans bound it from above by chords, and each weighted sum of
the objective and the dimension from below by a line. A solve at a chord's slope either closes that
chord or splits it (Rote, 1992). With integers, this finds the plans on the curve's convex hull.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import Stopping

# At an end, the whole slack weighs as much as this part of the dimension's range.
_END_WIDTH = 1e-4

# A curve is mapped to no less than this part of the slack.
_FINEST = 1e-6

# A solve of an integer program may use this part of the accuracy that is wanted.
_PART_OF_ACCURACY = 0.3

# Under a time limit, a round of solves may use this part of the time that is left.
_PART_OF_TIME = 0.25

# Slopes within this part of each other are one.
_SAME_SLOPE = 1e-6


class Curves:
    """In a search whose objectives are the varying dimensions, their negatives, and the objective.

    A *side* is one of those but the last. Its curve runs from the optimum to its least value.
    """

    def __init__(self, search: Search, region: Region, gap: float, *, exact_ends: bool) -> None:
        self._search, self._exact_ends, columns = search, exact_ends, region.varying
        slack = abs(region.limit - region.optimal[0])
        self._accuracy = max(max(gap, _FINEST) * slack, region.resolution[0])
        self._sides = np.flatnonzero(~region.endless[:, columns].ravel())
        whole = np.tile(region.terms.whole[columns], 2)
        self._resolution = np.tile(region.resolution[columns], 2)
        # No plan lies between two neighbouring whole numbers.
        self._least_width = np.where(whole, 1.0, self._resolution)
        widths = _END_WIDTH * np.tile((region.high - region.low)[columns], 2)
        self._end_slopes = slack / np.where(whole, 0.5, widths)
        self._tried: list[list[float]] = [[] for _ in whole]

    def refine(self) -> None:
        """Find the cheapest plan at each end, and then bring every curve within the accuracy."""
        rough = _PART_OF_ACCURACY * self._accuracy
        self._solve([*self._open_ends()], 0.0 if self._exact_ends else rough)
        while self._search.accuracy.trusted and (chords := [*self._open_chords()]):
            self._solve(chords, rough)

    def _solve(self, slopes: list[tuple[int, float]], gap: float) -> None:
        search = self._search
        seconds = _PART_OF_TIME * search.limits.remaining / max(len(slopes), 1)

        def tasks() -> Iterator[Subproblem]:
            for side, slope in slopes:
                self._tried[side].append(slope)
                weight = np.zeros(search.program.p)
                weight[[side, -1]] = slope, 1.0
                yield Subproblem(weight, until=Stopping(gap, max(seconds, 0.0)))

        for _ in search.solve_each(tasks()):
            pass

    def _open_ends(self) -> Iterator[tuple[int, float]]:
        points = self._search.evidence.points
        best = points[points[:, -1].argmin()]
        for side, (slopes, _) in self._lines():
            is_away = best[side] > points[:, side].min() + self._resolution[side]
            if is_away and slopes.max(initial=0.0) < self._end_slopes[side] * (1 - _SAME_SLOPE):
                yield side, float(self._end_slopes[side])

    def _open_chords(self) -> Iterator[tuple[int, float]]:
        points = self._search.evidence.points
        for side, (slopes, bounds) in self._lines():
            amounts, costs = points[:, side], points[:, -1]
            for first, second in _chords(amounts, costs, self._resolution[side]):
                width = amounts[first] - amounts[second]
                slope = float((costs[second] - costs[first]) / width)
                if width <= self._least_width[side] or slope <= 0:
                    continue
                # The least weighted sum is concave in the slope.
                bound = -np.inf
                if len(slopes):
                    bound = np.interp(slope, slopes, bounds, left=-np.inf, right=-np.inf)
                known = [*self._tried[side], *slopes]
                is_wide = costs[first] + slope * amounts[first] - bound > self._accuracy
                if is_wide and not np.isclose(known, slope, rtol=_SAME_SLOPE, atol=0).any():
                    yield side, slope

    def _lines(self) -> Iterator[tuple[int, tuple[Floats, Floats]]]:
        """For each side, rising slopes s with their bounds on ``objective + s * side``."""
        rows = self._search.evidence.proofs.rows
        rows = rows[rows[:, -2] > 0]
        rows = rows / rows[:, [-2]]
        counts = np.count_nonzero(rows[:, :-2], axis=1)
        for side in self._sides.tolist():
            own = rows[(counts == 0) | ((counts == 1) & (rows[:, side] > 0))][:, [side, -1]]
            own = own[np.lexsort(own.T[::-1])]
            yield side, (own[:, 0], own[:, 1])


def _chords(amounts: Floats, costs: Floats, resolution: float) -> Iterator[tuple[int, int]]:
    """The edges of the lower hull of some plans, from the cheapest to the least amount."""
    first = int(costs.argmin())
    while len(beyond := np.flatnonzero(amounts < amounts[first] - resolution)):
        slopes = (costs[beyond] - costs[first]) / (amounts[first] - amounts[beyond])
        yield first, (first := int(beyond[slopes.argmin()]))
