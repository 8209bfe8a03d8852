"""Outer approximation in weight space: solve at the corners of the known points' regions.

The weighted optimum is concave, so on a region it falls furthest below the region's point at a
corner. If no corner has a better point, none is missing (Ehrgott, Löhne and Shao, 2012;
Przybylski, Gandibleux and Ehrgott, 2010).
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterable
from operator import mul

import numpy as np

from mcdm_wsm.errors import SolverError, UnboundedError
from mcdm_wsm.methods.payback import CONE_PRICE, Payback
from mcdm_wsm.methods.search import Search
from mcdm_wsm.methods.walk import walk
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser import Cone, Verdict
from mcdm_wsm.weightspace import (
    Corner,
    Doubts,
    Envelope,
    Subdivision,
    matches,
    neighbour_order,
    ranges,
    weights_of,
)

# A tolerance wider than this is worth telling the user.
_NOTABLE_GAIN = 1e-7

# A run with a limit tightens all floors each time that its points double, until it has this many.
# Later corners inherit them, so a run that is cut short has a fair bound.
_TIGHTENED = 150

# After a limit, floors are tightened for this many corners times objectives times known weights
# (plus the fixed cost of a corner), which takes a few tenths of a second.
_TIGHTENING_WORK = 15_000_000
_CORNER_WORK = 200

# Dives, or with two objectives a walk, begin at this many points. The rounds before
# them spread a run that is cut short.
_COARSE = 100
_COARSE_WALK = 8


class Outer:
    """The regions of the points found within some limits on the weights.

    With `log`, its weights count as samples and its points go on the front.
    """

    def __init__(self, search: Search, limits: Floats, points: Ints, *, log: bool) -> None:
        frame = search.frame()
        self._search, self._frame, self._log = search, frame, log
        self.scale = frame.scale
        self._to_user = (search.divisors / frame.scale).tolist()
        self._cones = Payback(CONE_PRICE) if search.exact and not search.integer else None
        self._envelope: Envelope | None = None
        self._ahead: dict[Corner, int | None] = {}
        self._cells = Subdivision(frame, limits, self._proven())
        self._gain = frame.gain
        if not self._cells.polytope.corners:
            raise UnboundedError("no weight within weight_bounds gives a finite optimum")
        if not len(points):
            middle = self._cells.polytope.middle
            found = self._solve(Corner(middle.tolist(), math.inf, -math.inf, frozenset()))
            assert found is not None
            self._note(middle.tolist(), found, True)
            points = np.array([found])
        self._cells.extend(search.store.points[points], points, search.limits.check)
        self._gain = self._cells.frame.gain
        self._recall()

    @property
    def corners(self) -> list[Corner]:
        """The corners of all regions."""
        return list(self._cells.polytope.corners)

    @property
    def extreme(self) -> Ints:
        """The store's numbers of the points that beat all others somewhere."""
        return np.flatnonzero(self._cells.extreme(self._search.store.points))

    def sweep(self, budget: float = math.inf, until: float = math.inf) -> bool:
        """Settle every corner, unless that exceeds `budget` solves or a round has `until` corners.

        Each round takes about as many of the least certain corners as there are points, which
        spreads them. Going deep at each takes half the pivots, so a run with no limit soon does so.
        """
        search = self._search
        end = search.limits.solves + budget
        # A walk cannot keep to a budget, and would repeat what an earlier run has done.
        walks = len(self._to_user) == 2 and self._cones and end == math.inf and not search.start
        coarse = (_COARSE_WALK if walks else _COARSE) * (8 if search.limits.limited else 1)

        tightened = len(self._to_user)

        def dive(corner: Corner) -> None:
            stack = [corner]
            while stack and search.limits.solves < end:
                stack += self._examine(stack.pop())

        while pending := [corner for corner in self.corners if not corner.settled]:
            if search.limits.solves + len(pending) / 2 > end or len(pending) >= until:
                return False
            points = len(self._cells.keys)
            if points >= coarse and walks:
                walks, shares = False, sorted(corner.weight[0] for corner in self.corners)
                search.crew.each(list(itertools.pairwise(shares)), self._walk)
            elif points >= coarse and not search.limits.limited and until == math.inf:
                search.crew.each(_in_turn(pending), dive)
            else:
                if search.limits.limited and points >= tightened * 2 and tightened < _TIGHTENED:
                    tightened = points
                    self._tighten(pending)
                chosen = heapq.nlargest(max(points, len(pending) // 16), pending, key=_doubt)
                search.crew.each(_in_turn(chosen), self._examine)
        return True

    def narrow(self, target: float) -> None:
        """Settle the least certain corner, until none is less certain than the target gap."""
        crew = self._search.crew
        queue = Doubts(self._bounds, self._gain, self._spans(), self._search.limits.check)
        queue.extend(self.corners)
        if target:
            self._cones = None

        def step() -> bool:
            corner = queue.pop_above(target)
            if corner is None:
                return False
            if target and corner not in self._ahead:
                # Where to stop depends on the order, so further threads only solve ahead.
                likely = [corner, *queue.peek(crew.jobs - 1, self._ahead)]
                crew.each(likely, lambda each: self._ahead.update({each: self._solve(each)}))
            queue.extend(self._examine(corner))
            return True

        if target:
            while step():
                self._search.limits.check()
        else:
            crew.repeat(step)

    def measure(self) -> None:
        """Solve at every open corner, but add no point."""

        def visit(corner: Corner) -> None:
            if self._search.integer:
                self._bounds.raise_floors([corner])
            if self._in_doubt(corner):
                self._learn(corner, self._solve(corner))

        self._search.crew.each(_in_turn(self.corners), visit)

    def gap(self, *, tighten: bool = False) -> float | None:
        """The proven gap in the ranges of the front, or None if some corner has no floor."""
        doubtful = list(filter(self._in_doubt, self.corners))
        if not doubtful:
            return 0.0
        queue = Doubts(self._bounds, self._gain, self._spans(), None)
        each = len(self._to_user) * (len(self._bounds) + _CORNER_WORK)
        work = _TIGHTENING_WORK // each if tighten else 0
        queue.extend_by_worst(doubtful, work + 1)
        worst = queue.worst(work=work)
        return None if worst == math.inf else worst

    def conclude(self, *, gap: bool = True) -> None:
        """Leave the run its extreme points, its gap and the proofs to go on from."""
        search = self._search
        if not self._cells.polytope.consistent:
            return
        search.store.keep_only(self.extreme)
        if search.exact:
            search.gap = self.gap(tighten=True) if gap else None
            search.prove(self.proofs())
        if self._gain > _NOTABLE_GAIN:
            search.notes.append(
                f"Rounding hides gains of less than {self._gain:.0e} of the objectives' ranges."
            )

    def proofs(self) -> Floats:
        """What is proven at the settled corners."""
        return self._proofs_at(self.corners)

    def open_weights(self) -> Floats:
        """The weights of the corners still in doubt, for objectives divided by `scale`."""
        return weights_of([corner for corner in self.corners if not corner.settled])

    def _proofs_at(self, corners: Iterable[Corner]) -> Floats:
        known = [corner for corner in corners if not self._in_doubt(corner)]
        weights = np.array([corner.weight for corner in known]).reshape(-1, len(self._to_user))
        return self._frame.proofs(weights, np.array([corner.floor for corner in known]))

    @property
    def _bounds(self) -> Envelope:
        """The lower bounds that all solves so far give."""
        if self._envelope is None:
            self._envelope = self._proven()
        return self._envelope

    def _tighten(self, corners: list[Corner]) -> None:
        envelope = self._proven()
        for start in range(0, len(corners), envelope.batch):
            self._search.limits.check()
            envelope.raise_floors(corners[start : start + envelope.batch])

    def _proven(self) -> Envelope:
        return Envelope(*self._frame.place_proofs(self._search.proofs))

    def _add(self, found: int, near: Corner | None = None) -> list[Corner] | None:
        """Give a point its region, and return the corners that may be new."""
        before = self._cells.polytope
        face = self._cells.add(self._search.store.outcomes[found].point, found, near)
        if self._cells.polytope is not before:
            self._search.prove(self._proofs_at(before.corners))
            self._gain = self._cells.frame.gain
            self._recall()
        return face

    def _in_doubt(self, corner: Corner) -> bool:
        return _doubt(corner) > self._gain

    def _spans(self) -> list[float]:
        """The front's ranges in the frame. Where it has none, those of all points met serve."""
        store, scale = self._search.store, self.scale
        fallback = ranges(store.points, store.noise, scale)
        return (ranges(store.points[store.kept], store.noise, fallback) / scale).tolist()

    def _examine(self, corner: Corner) -> list[Corner]:
        """Settle a corner or cut it off, and return the corners that may be new."""
        if corner.settled:
            return []
        corner.settled = True
        found = self._ahead.pop(corner) if corner in self._ahead else self._solve(corner)
        face = None
        if self._learn(corner, found):
            assert found is not None
            face = self._add(found, corner)
        if face is None or found is None:
            self._note(corner.weight, self._owner(corner), True)
            return []
        self._note(corner.weight, found, True)
        if self._cones and self._cones.allows() and (cone := self._search.scalariser.cone()):
            self._cones.saved(self._settle(face, found, cone))
        return face

    def _walk(self, stretch: tuple[float, float]) -> None:
        for weight, found, cone in walk(self._search, self.scale, *stretch):
            self._note(weight, found, True)
            if face := self._add(found):
                self._settle(face, found, cone)

    def _solve(self, corner: Corner) -> int | None:
        weight = np.divide(corner.weight, self.scale)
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
        return self._in_doubt(corner)

    def _settle(self, face: list[Corner], found: int, cone: Cone) -> int:
        """Settle, and count, the corners of a new point at which its basis stays optimal."""
        key = self._cells.last_face
        face = [corner for corner in face if not corner.settled and key in corner.faces]
        if not face:
            return 0
        inside = cone.holds(np.divide([corner.weight for corner in face], self.scale))
        settled = list(itertools.compress(face, inside.tolist()))
        for corner in settled:
            corner.settled, corner.floor = True, corner.value
            self._note(corner.weight, found, False)
        return len(settled)

    def _recall(self) -> None:
        """Settle the corners at which the run has a proof."""
        weights, floors = self._frame.place_proofs(self._search.proofs)
        corners = self.corners
        found = matches(weights_of(corners), weights)
        for k in np.flatnonzero(found >= 0):
            corners[k].floor = max(corners[k].floor, float(floors[found[k]]))
            corners[k].settled = not self._in_doubt(corners[k])

    def _owner(self, corner: Corner) -> int:
        return self._cells.keys[max(corner.faces)]

    def _note(self, weight: list[float], found: int, solved: bool) -> None:
        if self._log:
            weight = list(map(mul, weight, self._to_user))
            total = sum(weight)
            self._search.log([entry / total for entry in weight], found, solved)


def _doubt(corner: Corner) -> float:
    return corner.value - corner.floor


def _in_turn(corners: list[Corner]) -> list[Corner]:
    """The open ones among some corners, with neighbours together."""
    corners = [corner for corner in corners if not corner.settled]
    if not corners:
        return []
    order = neighbour_order(weights_of(corners))
    return [corners[k] for k in order.tolist()]
