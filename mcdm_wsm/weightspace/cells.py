"""The weights, divided into the regions on which each of some points wins."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.weightspace.admitted import domain
from mcdm_wsm.weightspace.envelope import Envelope
from mcdm_wsm.weightspace.frame import Frame
from mcdm_wsm.weightspace.order import neighbour_order
from mcdm_wsm.weightspace.polytope import Polytope

# Geometry after a run gets this many vertices, divided by the square of the objectives, which is
# about half a second's work. Up to five objectives, it also gets the second for each point.
_QUICK_VERTICES, _VERTICES_PER_POINT = 4_000_000, 50

# For so few points, any order is quick.
_FEW = 16

# The tolerance grows by these factors in turn where rounding breaks the polytope.
_WIDENINGS = (10, 5, 5, 5, 4)

# A large front has near ties of every size, so no tolerance suits it. From the second widening on,
# the faces are joggled by up to this many ties instead, which is well below a gain.
_JOGGLE = 10


class TooManyVertices(MemoryError):
    """With many objectives, a few dozen points can have regions with millions of vertices."""


def quick_size(points: Floats) -> int:
    """The most vertices to spend on the regions of some points, once a run has ended."""
    count, p = points.shape
    most = max(_QUICK_VERTICES // p**2, _VERTICES_PER_POINT * count * (p <= 5))
    # Each objective at least doubles the vertices of a typical region, so some tries are in vain.
    return most if count * 2 ** (p - 3) <= most or count < p else 0


class Subdivision:
    """The admitted weights, divided among the points so far. Face k is the point `keys[k]`.

    `known` gives dual bounds to the vertices of the domain, which pass them on to all others.
    With about `most_vertices`, it raises `TooManyVertices`.
    """

    def __init__(
        self,
        frame: Frame,
        halfspaces: Floats,
        known: Envelope | None = None,
        most_vertices: float = np.inf,
    ) -> None:
        self.frame, self._halfspaces, self._known = frame, halfspaces, known
        self._most_vertices = most_vertices
        self.polytope = self._domain()
        self.keys: Ints = np.empty(0, dtype=np.intp)
        self._widenings = enumerate(_WIDENINGS)

    def extend(self, points: Floats, keys: Ints, check: Callable[[], None] = lambda: None) -> None:
        """Give points their regions. `check` is called now and then, and may raise."""
        placed, keys = self.frame.place(points), np.asarray(keys)

        def check_both() -> None:
            check()
            self.check_size()

        while len(keys):
            self.check_size()
            order, taken = _rounds(placed), np.zeros(len(keys), dtype=bool)
            try:
                self.polytope.add(placed[order], taken, check_both)
            finally:
                self.keys = np.append(self.keys, keys[order[taken]])
            if self.polytope.consistent:
                break
            placed, keys = placed[order[~taken]], keys[order[~taken]]
            self.rebuild(check)

    def check_size(self) -> None:
        """Raise if the regions have outgrown their limit."""
        if self.polytope.size > self._most_vertices:
            raise TooManyVertices("the regions of the weights have too many vertices")

    def rebuild(self, check: Callable[[], None] = lambda: None) -> None:
        """Start again with a tolerance that is further from the points' rounding."""
        points, order = self.polytope.points, _rounds(self.polytope.points)
        for attempt, widening in self._widenings:
            self.frame = replace(self.frame, tie=self.frame.tie * widening)
            polytope, taken = self._domain(), np.zeros(len(order), dtype=bool)
            polytope.joggle(_JOGGLE * self.frame.tie * (attempt > 0))
            polytope.add(points[order], taken, check)
            if polytope.consistent:
                self.polytope, self.keys = polytope, self.keys[order[taken]]
                return
        raise SolverError(
            "the points are too inexact to work out which weights each one wins; "
            "check the scaling of the model"
        )

    def _domain(self) -> Polytope:
        polytope = domain(self._halfspaces, self.frame.scale, self.frame.tie)
        if self._known is not None:
            polytope.arrays.dual_bounds[polytope.vertices] = self._known.dual_bounds(
                polytope.weights
            )
        return polytope

    def incidence(self, count: int) -> tuple[Floats, sparse.csr_array]:
        """The vertices' weights, and for each of `count` keys the vertices of its region."""
        weights, (faces, places) = self.polytope.weights, self.polytope.incidence()
        keys, places = self.keys[faces[faces >= 0]], places[faces >= 0]
        table = sparse.csr_array((np.ones(len(keys)), (keys, places)), (count, len(weights)))
        return weights, table

    def extreme(self, points: Floats) -> Bools:
        """Which of the points, in the order of their keys, beat all others somewhere."""
        result = np.zeros(len(points), dtype=bool)
        result[self.keys[self.polytope.extreme()]] = True
        return result


def _rounds(points: Floats) -> Ints:
    """An order in which to add points.

    Random rounds of doubling size keep the cuts small, and neighbours in turn keep the walks short.
    """
    if len(points) <= _FEW:
        return np.arange(len(points))
    shuffled = np.random.default_rng(0).permutation(len(points))
    first, *parts = np.split(shuffled, [2**k for k in range(6, (len(points) - 1).bit_length())])
    return np.concatenate([first, *(part[neighbour_order(points[part])] for part in parts)])
