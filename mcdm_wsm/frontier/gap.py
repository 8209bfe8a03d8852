"""The gap of some plans: how far their best weighted sum can lie above the optimum.

The plans bound the weighted optimum from above, and the proofs from below (Rote, 1992). Each plan
wins on a region of the weights. The optimum is concave, so on a region the two bounds are furthest
apart at a corner. A corner's *value* is the best known sum, and its *floor* the lower bound.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mcdm_wsm.errors import UnboundedError
from mcdm_wsm.frontier.proofs import Proofs
from mcdm_wsm.frontier.store import Store
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.weightspace import Envelope, Frame, Subdivision, matches

# For a final gap, floors are raised for this many slices of work: a few tenths of a second.
_FINAL_SLICES = 6


class Sandwich:
    """The regions of some plans within some half-spaces of the weights, with their corners' floors.

    `check` is called now and then, and may raise.
    """

    def __init__(
        self,
        store: Store,
        proofs: Proofs,
        frame: Frame,
        halfspaces: Floats,
        plans: Ints,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        self._store, self._proofs, self.halfspaces, self._check = store, proofs, halfspaces, check
        self.rebuild(frame, plans)

    def rebuild(self, frame: Frame, plans: Ints) -> None:
        """Make the regions anew."""
        envelope = self.envelope_in(frame)
        cells = Subdivision(frame, self.halfspaces, envelope)
        if not len(cells.polytope.corners):
            raise UnboundedError("no weight within weight_bounds gives a finite optimum")
        cells.extend(self._store.points[plans], plans, self._check)
        self.cells = cells
        self._envelope: Envelope | None = envelope
        self.recall()

    @property
    def extreme(self) -> Ints:
        """The plans that beat all others somewhere."""
        return np.flatnonzero(self.cells.extreme(self._store.points))

    @property
    def envelope(self) -> Envelope:
        """The lower bounds that all solves so far give."""
        if self._envelope is None:
            self._envelope = self.envelope_in(self.cells.frame)
        return self._envelope

    def envelope_in(self, frame: Frame) -> Envelope:
        """Those bounds, worked out anew in a frame."""
        return Envelope(*frame.place_proofs(self._proofs.rows))

    @property
    def slice_of_work(self) -> int:
        """How much work to do between two looks at the limits."""
        return jit.work()

    def is_open(self, corners: Ints | int) -> Bools:
        """Which of some corners still exist, and may have a better point."""
        arrays = self.cells.polytope.arrays
        gaps = arrays.values[corners] - arrays.floors[corners]
        return arrays.alive[corners] & (gaps > self.cells.frame.gain)

    def open_corners(self) -> Ints:
        """All such corners. If there is none, no extreme point is missing."""
        corners = self.cells.polytope.corners
        return corners[self.is_open(corners)]

    def gaps(self, corners: Ints, spans: Floats) -> Floats:
        """The gaps at some corners, with each objective divided by its span."""
        arrays, frame = self.cells.polytope.arrays, self.cells.frame
        gaps = arrays.values[corners] - arrays.floors[corners]
        return np.where(
            gaps > frame.gain, gaps / (arrays.weights[corners] @ (spans / frame.scale)), 0
        )

    def raise_floors(self, corners: Ints, floors: Floats | None = None) -> None:
        """Give corners these floors, or else the envelope's, where they are better."""
        arrays = self.cells.polytope.arrays
        if floors is None:
            floors = self.envelope.floors(arrays.weights[corners])
        arrays.floors[corners] = np.maximum(arrays.floors[corners], floors)

    def recall(self) -> None:
        """Give their floors to the corners at which there is a proof."""
        weights, floors = self.cells.frame.place_proofs(self._proofs.rows)
        polytope = self.cells.polytope
        found = matches(polytope.weights, weights)
        self.raise_floors(polytope.corners[found >= 0], floors[found[found >= 0]])

    def widest(self, spans: Floats, enough: float, work: float = np.inf) -> tuple[int, float]:
        """The corner with the widest gap, and that gap; (-1, 0) if there is none.

        Floors only rise, so only the top ones are raised: until the widest gap stands, is at most
        `enough`, or has taken so much work. Each round raises at least the top one.
        """
        corners = self.open_corners()
        gaps, raised, count = self.gaps(corners, spans), np.zeros(len(corners), dtype=bool), 1
        while len(corners) and gaps[top := gaps.argmax()] > enough and not raised[top]:
            most = min(work, self.slice_of_work + self.envelope.work) // self.envelope.work
            if not (count := int(min(2 * count, most))):
                break
            stale = np.flatnonzero(~raised & (gaps > gaps[raised].max(initial=enough)))
            stale = np.union1d(stale[np.argsort(-gaps[stale], kind="stable")[:count]], top)
            self.raise_floors(corners[stale])
            gaps[stale], raised[stale] = self.gaps(corners[stale], spans), True
            work -= len(stale) * self.envelope.work
            if work == np.inf:
                self._check()
        return (int(corners[top]), float(gaps[top])) if gaps.any() else (-1, 0.0)

    def gap(self, spans: Floats) -> float:
        """The proven gap in these ranges; infinite if some corner has no floor."""
        return self.widest(spans, 0.0, _FINAL_SLICES * self.slice_of_work)[1]
