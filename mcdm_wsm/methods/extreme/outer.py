"""The outer approximation in weight space: the known points' regions, and what is proven of them.

The weighted optimum is concave, so on a region it falls furthest below the region's point at a
corner. Each corner has a value, the best known sum, and a floor, a proven bound on the optimum.
Their difference is its doubt. If no corner is in doubt, no extreme point is missing.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mcdm_wsm.errors import SolverError, UnboundedError
from mcdm_wsm.frontier.record import Samples
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Found, Search
from mcdm_wsm.search.sums import count_answers
from mcdm_wsm.solvers import Status
from mcdm_wsm.weightspace import Envelope, Subdivision, matches, neighbour_order, simplex

# At the end, floors are raised for this many shares of work, which take a few tenths of a second.
_CONCLUDING_SHARES = 6

# So few corners have no neighbours to speak of.
_FEW_CORNERS = 12


class Corner(NamedTuple):
    """A corner as it was when its subproblem was posed. A cut may since have freed its number."""

    number: int
    weight: Floats
    value: float


class Outer:
    """The regions of some of the store's points, within some limits on the weights.

    With `log`, its weights count as samples and its points go on the front.
    """

    def __init__(self, search: Search, limits: Floats, points: Ints, *, log: bool) -> None:
        self.search, self.limits, self._log = search, limits, log
        self.begin(points)

    def begin(self, points: Ints) -> None:
        """Make the regions anew, from some points and the run's proofs."""
        search, limits, frame = self.search, self.limits, self.search.frame()
        self._envelope: Envelope | None = Envelope(*frame.place_proofs(search.proofs.rows))
        self.cells = cells = Subdivision(frame, limits, self._envelope)
        if not len(cells.polytope.corners):
            raise UnboundedError("no weight within weight_bounds gives a finite optimum")
        if not len(points):
            middle = cells.polytope.middle
            points = np.array([_point(search.solve(middle / frame.scale))])
            self.note(middle[None], points, np.ones(1, dtype=bool))
        cells.extend(search.store.points[points], points, search.limits.check)
        self.recall()

    @property
    def extreme(self) -> Ints:
        """The store's numbers of the points that beat all others somewhere."""
        return np.flatnonzero(self.cells.extreme(self.search.store.points))

    @property
    def envelope(self) -> Envelope:
        """The lower bounds that all solves so far give."""
        if self._envelope is None:
            self._envelope = Envelope(*self.cells.frame.place_proofs(self.search.proofs.rows))
        return self._envelope

    @property
    def share(self) -> int:
        """A short while's work. Only a run in haste lets it depend on whether that is compiled."""
        limits = self.search.limits
        return jit.work() if limits.interrupted or limits.remaining < np.inf else jit.COMPILED_WORK

    def spans(self) -> Floats:
        """The front's ranges in the frame."""
        return self.search.spans() / self.cells.frame.scale

    def in_doubt(self, corners: Ints | int) -> Bools:
        """Which of some corners still exist, and may have a better point."""
        arrays = self.cells.polytope.arrays
        doubts = arrays.values[corners] - arrays.floors[corners]
        return arrays.alive[corners] & (doubts > self.cells.frame.gain)

    def open_corners(self) -> Ints:
        """The corners that are in doubt."""
        corners = self.cells.polytope.corners
        return corners[self.in_doubt(corners)]

    def in_turn(self, corners: Ints) -> Ints:
        """Some corners, with neighbours together."""
        if len(corners) <= _FEW_CORNERS:
            return corners
        return corners[neighbour_order(self.cells.polytope.arrays.weights[corners])]

    def doubts(self, corners: Ints, spans: Floats) -> Floats:
        """The doubts of some corners, with each objective divided by its span."""
        arrays = self.cells.polytope.arrays
        doubts = arrays.values[corners] - arrays.floors[corners]
        return np.where(
            doubts > self.cells.frame.gain, doubts / (arrays.weights[corners] @ spans), 0
        )

    def raise_floors(self, corners: Ints, floors: Floats | None = None) -> None:
        """Give corners these floors, or else the envelope's, where they are better."""
        arrays = self.cells.polytope.arrays
        if floors is None:
            floors = self.envelope.floors(arrays.weights[corners])
        arrays.floors[corners] = np.maximum(arrays.floors[corners], floors)

    def least_certain(
        self, corners: Ints, spans: Floats, enough: float, work: float = np.inf
    ) -> tuple[int, float]:
        """The corner with the largest doubt, and that doubt; (-1, 0) if there is none.

        Floors only rise, so only the top ones are raised: until the top doubt stands, is at most
        `enough`, or has taken so much work.
        """
        doubts, raised, count = self.doubts(corners, spans), np.zeros(len(corners), dtype=bool), 1
        while len(corners) and doubts[top := doubts.argmax()] > enough and not raised[top]:
            most = min(work, self.share + self.envelope.work) // self.envelope.work
            count = int(min(2 * count, most))
            if not count:
                break
            stale = np.flatnonzero(~raised & (doubts > doubts[raised].max(initial=enough)))
            if len(stale) > count:
                stale = stale[np.argpartition(-doubts[stale], count)[:count]]
            self.raise_floors(corners[stale])
            doubts[stale], raised[stale] = self.doubts(corners[stale], spans), True
            work -= len(stale) * self.envelope.work
            if work == np.inf:
                self.search.limits.check()
        return (int(corners[top]), float(doubts[top])) if doubts.any() else (-1, 0.0)

    def gap(self) -> float:
        """The proven gap in the ranges of the front; infinite if some corner has no floor."""
        if not len(corners := self.open_corners()):
            return 0.0
        return self.least_certain(corners, self.spans(), 0.0, _CONCLUDING_SHARES * self.share)[1]

    def pose(self, number: int) -> Subproblem:
        """The weighted sum at a corner, with the `Corner` as its tag."""
        arrays, frame = self.cells.polytope.arrays, self.cells.frame
        corner = Corner(number, arrays.weights[number].copy(), float(arrays.values[number]))
        weight = corner.weight / frame.scale
        known = corner.value - frame.gain / 2 + weight.dot(frame.origin)
        return Subproblem(weight, known=known, tag=corner)

    def existing(self, corners: Iterable[Corner]) -> list[int]:
        """The numbers of those corners that no cut has removed."""
        arrays = self.cells.polytope.arrays
        return [
            number
            for number, weight, _ in corners
            if number < len(arrays.alive)
            and arrays.alive[number]
            and (arrays.weights[number] == weight).all()
        ]

    def learn(self, corner: Corner, found: Found) -> bool:
        """Make the optimum at a corner its floor. True if that is a gain on the known points."""
        floor, frame = corner.value, self.cells.frame
        if (number := _point(found)) is not None:
            floor = min(floor, float(corner.weight @ frame.place(self.search.store.points[number])))
        self.cells.polytope.arrays.floors[self.existing([corner])] = floor
        if self._envelope is not None:
            self._envelope.extend(corner.weight[None], np.array([floor]))
        return corner.value - floor > frame.gain

    def examine(self, corner: Corner, found: Found) -> Ints:
        """Settle a corner or cut it off, and give the corners that may be new."""
        cells, before = self.cells, self.cells.polytope
        new: Ints = np.empty(0, dtype=np.intp)
        count, points = len(cells.keys), self.search.store.points
        if self.learn(corner, found):
            assert isinstance(found, int)
            cells.polytope.begin_at(self.existing([corner]))
            cells.extend(points[[found]], np.array([found]))
            if cells.polytope is not before:
                self.recall()
                new = self.open_corners()
            elif len(cells.keys) > count:
                new = cells.polytope.last_facet.copy()
            else:
                self.raise_floors(np.array(self.existing([corner]), int), np.array(corner.value))
        else:
            found = int(cells.keys[(cells.polytope.points @ corner.weight).argmin()])
        self.note(corner.weight[None], np.array([found]), np.ones(1, dtype=bool))
        return new

    def prove(self, weights: Floats, floors: Floats) -> None:
        """Add optima that did not pass through the solver to the run's proofs."""
        self.search.proofs.extend(self.cells.frame.proofs(weights, floors))
        self._envelope = None

    def recall(self) -> None:
        """Give their floors to the corners at which the run has a proof."""
        weights, floors = self.cells.frame.place_proofs(self.search.proofs.rows)
        polytope = self.cells.polytope
        found = matches(polytope.weights, weights)
        self.raise_floors(polytope.corners[found >= 0], floors[found[found >= 0]])

    def note(self, weights: Floats, found: Ints, solved: Bools) -> None:
        """Count the weights of some corners as samples, and put their points on the front."""
        if self._log:
            search = self.search
            weights = simplex(weights * (search.divisors / self.cells.frame.scale))
            status = np.full(len(found), search.logbook.entry(0)[1], dtype=np.int8)
            search.logbook.rows.extend(Samples(weights, found, status, solved))
            count_answers(search, found, solved)


def _point(found: Found) -> int | None:
    if isinstance(found, Status):
        raise SolverError("a weight inside the bounded ones is unbounded; check the scaling")
    return found
