"""Outer approximation in weight space: solve at the corners of the known points' regions.

The weighted optimum is concave, so on a region it falls furthest below the region's point at a
corner. If no corner has a better point, none is missing (Ehrgott, Löhne and Shao, 2012;
Przybylski, Gandibleux and Ehrgott, 2010).
"""

from __future__ import annotations

import heapq
import itertools
import math
from operator import mul

import numpy as np

from mcdm_wsm.errors import SolverError, UnboundedError
from mcdm_wsm.methods.payback import CONE_PRICE, Payback
from mcdm_wsm.methods.search import Search
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser import Verdict
from mcdm_wsm.weightspace import Corner, Envelope, Subdivision, neighbour_order, ranges

# A proof made at a weight this close to a corner was made at that corner.
_SAME_WEIGHT = 1e-11

# After a limit, the bound is tightened for at most this many corners times known weights (plus
# the fixed cost of a corner), which takes about half a second.
_TIGHTENING_WORK = 4_000_000
_CORNER_WORK = 3000


class Outer:
    """The regions of the points found within some limits on the weights.

    With `log`, its weights count as samples and its points go on the front.
    """

    def __init__(self, search: Search, limits: Floats, points: Ints, *, log: bool) -> None:
        frame = search.frame()
        self._search, self._frame, self._log = search, frame, log
        self._cells = Subdivision(frame, limits)
        self._gain = frame.gain
        self._to_user = (search.divisors / frame.scale).tolist()
        self._cones = Payback(CONE_PRICE) if search.exact and not search.integer else None
        self._envelope: Envelope | None = None
        self._ahead: dict[Corner, int | None] = {}
        if not self._cells.polytope.corners:
            raise UnboundedError("no weight within weight_bounds gives a finite optimum")
        if not len(points):
            middle = np.mean([corner.weight for corner in self.corners], axis=0)
            found = self._solve(Corner(middle.tolist(), math.inf, -math.inf, frozenset()))
            assert found is not None
            self._note(middle.tolist(), found, True)
            points = np.array([found])
        self._cells.extend(search.store.points[points], points)
        self._fresh = self.corners
        self._recall(self._fresh)

    @property
    def corners(self) -> list[Corner]:
        """The corners of all regions."""
        return list(self._cells.polytope.corners)

    @property
    def extreme(self) -> Ints:
        """The store's numbers of the points that beat all others somewhere."""
        return np.flatnonzero(self._cells.extreme(self._search.store.points))

    def sweep(self, budget: float = math.inf) -> bool:
        """Settle every corner, neighbours in turn. False if that took more solves than `budget`.

        Each round takes the corners that the last one made, so the points stay well spread.
        """
        end = self._search.limits.solves + budget
        while pending := [corner for corner in dict.fromkeys(self._fresh) if not corner.settled]:
            if self._search.limits.solves + len(pending) / 2 > end:
                return False
            self._fresh = []
            order = neighbour_order(np.array([corner.weight for corner in pending]))
            self._search.crew.each([pending[k] for k in order.tolist()], self._examine)
        return True

    def narrow(self, target: float) -> None:
        """Settle the least certain corner, until none is less certain than the target gap."""
        crew = self._search.crew
        queue = _Doubts(self, self._spans(self._search.store.kept), self.corners)
        self._fresh = []
        if target:
            self._cones = None

        def step() -> bool:
            queue.extend(self._fresh)
            self._fresh = []
            corner = queue.pop_above(target)
            if corner is None:
                return False
            if target and corner not in self._ahead:
                # Where to stop depends on the order, so further threads only solve ahead.
                likely = [corner, *queue.peek(crew.jobs - 1, self._ahead)]
                crew.each(likely, lambda each: self._ahead.update({each: self._solve(each)}))
            self._examine(corner)
            return True

        if target:
            while step():
                self._search.limits.check()
        else:
            crew.repeat(step)

    def measure(self) -> None:
        """Solve at every open corner, but add no point."""

        def visit(corner: Corner) -> None:
            if not (self._search.integer and self.tighten(corner)):
                self._learn(corner, self._solve(corner))

        pending = [corner for corner in self.corners if not corner.settled]
        if pending:
            order = neighbour_order(np.array([corner.weight for corner in pending]))
            self._search.crew.each([pending[k] for k in order.tolist()], visit)

    def gap(self, points: Ints, *, tighten: bool = False) -> float | None:
        """The proven gap in the ranges of the given points, or None if some corner has no floor."""
        doubtful = [c for c in self.corners if c.value - c.floor > self._gain]
        queue = _Doubts(self, self._spans(points), doubtful, settled_too=True)
        work = (
            _TIGHTENING_WORK // (len(self.envelope) + _CORNER_WORK) if tighten and doubtful else 0
        )
        worst = queue.worst(work)
        return None if worst == math.inf else worst

    def proofs(self) -> Floats:
        """What is proven at the settled corners, from which another run can go on."""
        known = [corner for corner in self.corners if corner.value - corner.floor <= self._gain]
        weights = np.array([corner.weight for corner in known]).reshape(-1, len(self._to_user))
        return self._frame.proofs(weights, np.array([corner.floor for corner in known]))

    @property
    def envelope(self) -> Envelope:
        """The lower bounds that all solves so far give."""
        if self._envelope is None:
            self._envelope = Envelope(len(self._to_user))
            self._envelope.extend(*self._frame.place_proofs(self._search.proofs))
        return self._envelope

    def tighten(self, corner: Corner) -> bool:
        """Raise a corner's floor to the envelope. True if that settles it."""
        corner.floor = max(corner.floor, self.envelope.floor(np.array(corner.weight)))
        return self.doubt(corner) == 0

    def doubt(self, corner: Corner) -> float:
        """How much better than the known points the optimum at a corner may be."""
        doubt = corner.value - corner.floor
        return doubt if doubt > self._gain else 0.0

    def _spans(self, points: Ints) -> list[float]:
        """The points' ranges in the frame. Where they have none, those of all points met serve."""
        store, scale = self._search.store, self._frame.scale
        fallback = ranges(store.points, store.noise, scale)
        return (ranges(store.points[points], store.noise, fallback) / scale).tolist()

    def _examine(self, corner: Corner) -> None:
        if corner.settled:
            return
        corner.settled = True
        found = self._ahead.pop(corner) if corner in self._ahead else self._solve(corner)
        face = None
        if self._learn(corner, found):
            assert found is not None
            face = self._cells.add(self._search.store.outcomes[found].point, found, corner)
        if face is None or found is None:
            self._note(corner.weight, self._owner(corner), True)
            return
        self._note(corner.weight, found, True)
        face = [new for new in face if not new.settled]
        if face and self._cones and self._cones.allows():
            self._settle_by_basis(face, found, self._cones)
        self._fresh += face

    def _solve(self, corner: Corner) -> int | None:
        weight = np.divide(corner.weight, self._frame.scale)
        known = corner.value - self._gain / 2 + weight.dot(self._frame.origin)
        found = self._search.solve(weight, known=known)
        if isinstance(found, Verdict):
            raise SolverError("a weight inside the bounded ones is unbounded; check the scaling")
        return found

    def _learn(self, corner: Corner, found: int | None) -> bool:
        """Set a corner's floor to its optimum. True if that is a gain on the known points."""
        corner.floor = corner.value
        if found is not None:
            placed = self._frame.place(self._search.store.outcomes[found].point).tolist()
            corner.floor = min(corner.value, sum(map(mul, corner.weight, placed)))
        if self._envelope is not None:
            self._envelope.extend(np.array([corner.weight]), np.array([corner.floor]))
        return corner.value - corner.floor > self._gain

    def _settle_by_basis(self, face: list[Corner], found: int, cones: Payback) -> None:
        """Settle those corners of a new point's region at which its basis stays optimal."""
        cone = self._search.scalariser.cone()
        if cone is None:
            return
        weights = np.divide([corner.weight for corner in face], self._frame.scale)
        inside = (weights.dot(cone).min(axis=1, initial=0.0) >= 0).tolist()
        key = self._cells.last_face
        for corner in itertools.compress(face, inside):
            if key in corner.faces:
                corner.settled, corner.floor = True, corner.value
                self._note(corner.weight, found, False)
        cones.saved(sum(inside))

    def _recall(self, corners: list[Corner]) -> None:
        """Settle the corners at which the run has a proof."""
        weights, floors = self._frame.place_proofs(self._search.proofs)
        if not len(weights):
            return
        # Sorted by one projection, the only proofs that can match a corner stand beside it.
        mix = np.sqrt(np.arange(2.0, weights.shape[1] + 2)) / weights.shape[1]
        order = np.argsort(weights @ mix)
        own = np.array([corner.weight for corner in corners])
        places = np.searchsorted((weights @ mix)[order], own @ mix)
        for shift in (-1, 0):
            near = order[np.clip(places + shift, 0, len(order) - 1)]
            for k in np.flatnonzero(np.abs(weights[near] - own).max(axis=1) <= _SAME_WEIGHT):
                corner = corners[k]
                corner.floor = max(corner.floor, float(floors[near[k]]))
                corner.settled = not self.doubt(corner)

    def _owner(self, corner: Corner) -> int:
        return self._cells.keys[max(corner.faces)]

    def _note(self, weight: list[float], found: int, solved: bool) -> None:
        if self._log:
            weight = list(map(mul, weight, self._to_user))
            total = sum(weight)
            self._search.log([entry / total for entry in weight], found, solved)


class _Doubts:
    """Corners by how much may be missing there, with each objective divided by its span.

    Floors only rise, so a corner is tightened only when it comes to the top.
    """

    def __init__(
        self, outer: Outer, spans: list[float], corners: list[Corner], *, settled_too: bool = False
    ) -> None:
        self._outer, self._spans, self._settled_too = outer, spans, settled_too
        self._heap: list[tuple[float, int, int, Corner]] = []
        self._ticket = itertools.count()
        self.extend(corners)

    def extend(self, corners: list[Corner], stamp: int = -1) -> None:
        """Take in more corners. `stamp` is the size of the envelope that tightened them."""
        for corner in corners:
            doubt = self._outer.doubt(corner) / sum(map(mul, corner.weight, self._spans))
            heapq.heappush(self._heap, (-doubt, next(self._ticket), stamp, corner))

    def pop_above(self, target: float) -> Corner | None:
        """The least certain corner, if it is less certain than the target."""
        if self.worst(math.inf, target) <= target:
            return None
        return heapq.heappop(self._heap)[-1]

    def worst(self, work: float, enough: float = 0.0) -> float:
        """The largest doubt, after tightening at most `work` corners that are above `enough`."""
        heap = self._heap
        while heap:
            doubt, _, stamp, corner = heap[0]
            if corner.settled and not self._settled_too:
                heapq.heappop(heap)
            elif -doubt > enough and work > 0 and stamp < len(self._outer.envelope):
                heapq.heappop(heap)
                self._outer.tighten(corner)
                self.extend([corner], len(self._outer.envelope))
                work -= 1
            else:
                return -doubt + 0.0
        return 0.0

    def peek(self, count: int, but: dict[Corner, int | None]) -> list[Corner]:
        """Up to `count` open corners from near the top."""
        top = (entry[-1] for entry in sorted(self._heap[: 16 * count]))
        return [corner for corner in top if not corner.settled and corner not in but][:count]
