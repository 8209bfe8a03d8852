"""The gap of some plans: how far their best weighted sum can lie above the optimum.

The plans bound the weighted optimum from above, and the proofs from below (Rote, 1992). Each plan
wins on a region of the weights. The optimum is concave, so on a region the two bounds are furthest
apart at a vertex. A vertex's *value* is the best known sum, and its *dual bound* the lower bound.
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

# For a final gap, dual bounds are raised for this many slices of work: a few tenths of a second.
_FINAL_SLICES = 6


class Sandwich:
    """The regions of some plans within some half-spaces, with a dual bound at each vertex.

    `check` is called now and then, and may raise. So do regions with over `most_vertices`.
    """

    def __init__(
        self,
        store: Store,
        proofs: Proofs,
        frame: Frame,
        halfspaces: Floats,
        plans: Ints,
        check: Callable[[], None] = lambda: None,
        most_vertices: float = np.inf,
    ) -> None:
        self._most_vertices = most_vertices
        self._store, self._proofs, self.halfspaces, self._check = store, proofs, halfspaces, check
        self.rebuild(frame, plans)

    def rebuild(self, frame: Frame, plans: Ints) -> None:
        """Make the regions anew."""
        envelope = self.envelope_in(frame)
        cells = Subdivision(frame, self.halfspaces, envelope, self._most_vertices)
        if not len(cells.polytope.vertices):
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

    def is_open(self, vertices: Ints | int) -> Bools:
        """Which of some vertices still exist, and may have a better point."""
        arrays = self.cells.polytope.arrays
        gaps = arrays.values[vertices] - arrays.dual_bounds[vertices]
        return arrays.alive[vertices] & (gaps > self.cells.frame.gain)

    def open_vertices(self) -> Ints:
        """All such vertices. If there is none, no extreme point is missing."""
        vertices = self.cells.polytope.vertices
        return vertices[self.is_open(vertices)]

    def gaps(self, vertices: Ints, spans: Floats) -> Floats:
        """The gaps at some vertices, with each objective divided by its span."""
        arrays, frame = self.cells.polytope.arrays, self.cells.frame
        gaps = arrays.values[vertices] - arrays.dual_bounds[vertices]
        return np.where(
            gaps > frame.gain, gaps / (arrays.weights[vertices] @ (spans / frame.scale)), 0
        )

    def raise_dual_bounds(self, vertices: Ints, dual_bounds: Floats | None = None) -> None:
        """Give vertices these dual bounds, or else the envelope's, where they are better."""
        arrays = self.cells.polytope.arrays
        if dual_bounds is None:
            dual_bounds = self.envelope.dual_bounds(arrays.weights[vertices])
        arrays.dual_bounds[vertices] = np.maximum(arrays.dual_bounds[vertices], dual_bounds)

    def recall(self) -> None:
        """Give their dual bounds to the vertices at which there is a proof."""
        weights, dual_bounds = self.cells.frame.place_proofs(self._proofs.rows)
        polytope = self.cells.polytope
        found = matches(polytope.weights, weights)
        self.raise_dual_bounds(polytope.vertices[found >= 0], dual_bounds[found[found >= 0]])

    def widest(self, spans: Floats, enough: float, work: float = np.inf) -> tuple[int, float]:
        """The vertex with the widest gap, and that gap; (-1, 0) if there is none.

        Dual bounds only rise, so only the top ones are raised: until the widest gap stands, is at
        most `enough`, or has taken so much work. Each round raises at least the top one.
        """
        vertices = self.open_vertices()
        gaps, raised, count = self.gaps(vertices, spans), np.zeros(len(vertices), dtype=bool), 1
        while len(vertices) and gaps[top := gaps.argmax()] > enough and not raised[top]:
            most = min(work, self.slice_of_work + self.envelope.work) // self.envelope.work
            if not (count := int(min(2 * count, most))):
                break
            stale = np.flatnonzero(~raised & (gaps > gaps[raised].max(initial=enough)))
            stale = np.union1d(stale[np.argsort(-gaps[stale], kind="stable")[:count]], top)
            self.raise_dual_bounds(vertices[stale])
            gaps[stale], raised[stale] = self.gaps(vertices[stale], spans), True
            work -= len(stale) * self.envelope.work
            if work == np.inf:
                self._check()
        return (int(vertices[top]), float(gaps[top])) if gaps.any() else (-1, 0.0)

    def gap(self, spans: Floats) -> float:
        """The proven gap in these ranges; infinite if some vertex has no dual bound."""
        return self.widest(spans, 0.0, _FINAL_SLICES * self.slice_of_work)[1]
