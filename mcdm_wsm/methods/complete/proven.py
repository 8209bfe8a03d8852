"""The proven part of an upper bound, as the points and segments of a run."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.frontier.evidence import Segments
from mcdm_wsm.frontier.evidence_store import Claim
from mcdm_wsm.frontier.store import Store
from mcdm_wsm.methods.complete.bound_sets import UpperBound
from mcdm_wsm.methods.complete.slices import position
from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.search import Search

# An integer solve may miss the corner of a slice by this part of the ranges, within its tolerances.
_SAME_CORNER = 1e-7


class ProvenFront:
    """Keeps the run's points, segments and incumbents in step with an upper bound.

    No plan lies below a proven piece, but one may still tie with its end in one objective. So a
    corner is proven only once the pieces on both its sides are, and a segment once each of its
    ends is proven or dominated. Points that other subproblems have proven are shown until a
    segment holds them, and those of another method stay.
    """

    def __init__(self, search: Search, upper: UpperBound) -> None:
        self._search, self._upper, self._single = search, upper, search.view.plans
        self._numbers: dict[float, int] = {}
        self._pieces: Ints = np.empty(0, dtype=np.intp)
        self._unproven: list[Outcome] = []
        self.polyline: Floats = np.empty((0, 2))
        """The placed boundary of all that the points and segments dominate."""
        search.view.follow(self._choice)

    def update(self) -> None:
        """Follow a change of the upper bound."""
        search, upper = self._search, self._upper
        nondominated, sloped = upper.nondominated, upper.sloped
        closed = nondominated & np.pad(upper.proven[:-1] & upper.proven[1:], 1)
        decided = closed | ~nondominated
        shown = upper.proven & sloped & decided[:-1] & decided[1:]
        self._pieces = np.flatnonzero(shown)
        points = np.array([self._number(k) for k in np.flatnonzero(closed).tolist()], dtype=np.intp)
        self._single = self._single[~self._held(self._single, shown, upper.breaks[closed])]
        search.view.replace(points := np.concatenate([points, self._single, search.view.foreign]))
        # A segment with no closed start may have no corner among the incumbents.
        middles = np.flatnonzero(sloped & ~shown & ~nondominated[:-1]).tolist()
        self._unproven = [*map(upper.vertex_plan, np.flatnonzero(~decided).tolist())]
        self._unproven += [upper.plan(k, 0.5) for k in middles]
        ends = upper.vertices[np.pad(shown, (0, 1)) | np.pad(shown, (1, 0))]
        spans = upper.breaks[self._pieces[:, None] + (0, 1)]
        placed = upper.plane.place(search.evidence.points[points])
        self.polyline = _joined(np.vstack([placed, ends]), spans)

    def claim(self, coverage: float) -> None:
        """Enter the coverage of the points and segments."""
        search, slack = self._search, coverage * self._upper.plane.spans
        search.evidence.claim(Claim(search.view.plans, slack, segments=self._segments))

    def _choice(self) -> Ints:
        """The points for a record. Only then do the unproven corners join the evidence."""
        self._search.evidence.add_if_nondominated(self._unproven)
        return self._search.view.plans

    def _number(self, corner: int) -> int:
        """The number of a proven corner."""
        if (at := float(self._upper.breaks[corner])) not in self._numbers:
            self._numbers[at] = self._search.evidence.admit(self._upper.vertex_plan(corner), True)
        return self._numbers[at]

    def _held(self, numbers: Ints, shown: Bools, corners: Floats) -> Bools:
        """Which points lie on the pieces that are shown, or at the positions of these corners."""
        upper = self._upper
        at = position(upper.plane.place(self._search.evidence.points[numbers]))
        after = np.searchsorted(corners, at - _SAME_CORNER)
        near = np.append(corners, np.inf)[after] <= at + _SAME_CORNER
        return near | shown[np.searchsorted(upper.breaks[1:-1], at)] | upper.proven.all()

    def _segments(self) -> Segments:
        upper, evidence = self._upper, self._search.evidence
        corners = self._pieces[:, None] + (0, 1)
        plans = [upper.plan(k, side) for k in self._pieces.tolist() for side in (0, 1)]
        ends, closed = _stored(plans), upper.nondominated[corners]
        points = ends.points.reshape(-1, 2, 2).copy()
        # A closed end is a row of the points, to the last digit.
        points[closed] = evidence.points[[self._number(k) for k in corners[closed].tolist()]]
        return Segments(points, closed, ends.solutions(range(len(plans)), self._search.program.n))


def staircase(points: Floats) -> Floats:
    """The boundary of all that some placed points dominate."""
    points = points[np.lexsort(points.T[::-1])]
    nondominated = points[:, 1] < np.append(np.inf, np.minimum.accumulate(points[:-1, 1]))
    return _joined(points[nondominated], np.empty((0, 2)))


def _joined(points: Floats, segments: Floats) -> Floats:
    """The polyline through placed points: straight within the segments, and elsewhere in steps.

    The segments are in order, and given by the positions of their ends.
    """
    points = points[np.argsort(position(points))]
    middles = (position(points[:-1]) + position(points[1:])) / 2
    apart = np.searchsorted(segments.ravel(), middles) % 2 == 0
    steps = np.column_stack([points[1:, 0], points[:-1, 1]])[apart]
    corners = np.vstack([points, steps])
    return corners[np.argsort(position(corners))]


def _stored(plans: list[Outcome]) -> Store:
    store = Store(2)
    for plan in plans:
        store.append(plan)
    return store
