"""Answers to weights from what earlier solves have proven."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.methods.payback import CONE_PRICE, Payback
from mcdm_wsm.methods.search import Search
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Cone
from mcdm_wsm.weightspace import Envelope, simplex

# The stored cones hold at most this many numbers (32 MB); the oldest go first.
_CONE_MEMORY = 4_000_000

# Looking up a weight's best point and its cone costs about this part of a warm solve.
_LOOKUP_PRICE = 0.1


class BasisRecall:
    """For an LP: a point is optimal for all weights in the cone of its basis."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._cones: dict[int, Cone] = {}
        self._memory = 0
        self._reading, self._looking = Payback(CONE_PRICE), Payback(_LOOKUP_PRICE)

    def answer(self, weight: Floats) -> tuple[int, Cone | None] | None:
        """A point that is proven optimal for the weight, and the cone that proves it."""
        if not self._cones or not self._looking.allows():
            return None
        best = self._search.store.best(weight)
        if best not in self._cones or not self._cones[best].holds(weight):
            return None
        self._looking.saved(1)
        self._reading.saved(1)
        return best, self._cones[best]

    def learn(self, weight: Floats, found: int) -> Cone | None:
        """The cone of the solve just made, if reading it pays."""
        cone = self._search.scalariser.cone() if self._reading.allows() else None
        if cone is not None:
            if found in self._cones:
                self._memory -= self._cones.pop(found).costs.size
            self._cones[found] = cone = cone.compact()
            self._memory += cone.costs.size
            while self._memory > _CONE_MEMORY:
                self._memory -= self._cones.pop(next(iter(self._cones))).costs.size
        return cone

    def saved(self, solves: int) -> None:
        """Count the solves that a cone saved elsewhere."""
        self._reading.saved(solves)


class HullRecall:
    """For an integer program: a point is optimal in the hull of the weights that it won."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._framed = 0

    def answer(self, weight: Floats) -> tuple[int, Cone | None] | None:
        """A point that is proven optimal for the weight."""
        search = self._search
        best = search.store.best(weight)
        if best is None:
            return None
        if len(search.store) >= 2 * self._framed:
            self._framed, self._frame = len(search.store), search.frame()
            self._envelope = Envelope(*self._frame.place_proofs(search.proofs))
        placed = simplex(weight * self._frame.scale)
        value = placed @ self._frame.place(search.store.points[best])
        return (
            (best, None)
            if self._envelope.floors(placed[None])[0] >= value - self._frame.gain
            else None
        )

    def learn(self, weight: Floats, found: int) -> Cone | None:
        """Take in the solve just made."""
        if self._framed:
            proof = np.append(weight, weight @ self._search.store.points[found])
            self._envelope.extend(*self._frame.place_proofs(proof[None]))
        return None

    def saved(self, solves: int) -> None:
        """A hull costs too little beside an integer solve to be worth counting."""
