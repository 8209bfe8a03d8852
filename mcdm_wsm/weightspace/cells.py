"""The region of weights on which each point wins."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.weightspace.admitted import domain
from mcdm_wsm.weightspace.envelope import Envelope
from mcdm_wsm.weightspace.frame import Frame, simplex
from mcdm_wsm.weightspace.order import neighbour_order
from mcdm_wsm.weightspace.polytope import Polytope
from mcdm_wsm.weightspace.weight_set import WeightSet

# Vertices this close to a common line or plane do not span the space beyond it.
_FLAT = 1e-10

# The rounding of a point whose solution is not at hand, as a part of its size.
_POINT_ROUNDING = 1e-15

# For so few points, any order is quick.
_FEW = 16

# The tolerance grows by these factors in turn where rounding breaks the polytope.
_WIDENINGS = (10, 5, 5, 5, 4)

# A large front has near ties of every size, so no tolerance suits it. From the second widening on,
# the faces are joggled by up to this many ties instead, which is well below a gain.
_JOGGLE = 10


class Subdivision:
    """The admitted weights, divided among the points so far. Face k is the point `keys[k]`.

    `known` gives dual bounds to the vertices of the domain, which pass them on to all others.
    """

    def __init__(self, frame: Frame, halfspaces: Floats, known: Envelope | None = None) -> None:
        self.frame, self._halfspaces, self._known = frame, halfspaces, known
        self.polytope = self._domain()
        self.keys: Ints = np.empty(0, dtype=np.intp)
        self._widenings = enumerate(_WIDENINGS)

    def extend(self, points: Floats, keys: Ints, check: Callable[[], None] = lambda: None) -> None:
        """Give points their regions. `check` is called now and then, and may raise."""
        placed, keys = self.frame.place(points), np.asarray(keys)
        while len(keys):
            order, taken = _rounds(placed), np.zeros(len(keys), dtype=bool)
            try:
                self.polytope.add(placed[order], taken, check)
            finally:
                self.keys = np.append(self.keys, keys[order[taken]])
            if self.polytope.consistent:
                break
            placed, keys = placed[order[~taken]], keys[order[~taken]]
            self.rebuild(check)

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


class Regions:
    """The regions of a finished front, in the user's weights."""

    def __init__(self, points: Floats, halfspaces: Floats, divisors: Floats) -> None:
        self._points, self._divisors = points, divisors
        size = np.abs(points).max(axis=0)
        frame = Frame.around(points, _POINT_ROUNDING * size, np.where(size > 0, size, 1.0))
        self._cells = Subdivision(frame, halfspaces)
        self._cells.extend(points, np.arange(len(points)))
        self._weights, self._table = self._cells.incidence(len(points))

    @cached_property
    def extreme(self) -> Bools:
        """For each point, whether its region has an interior."""
        return self._cells.extreme(self._points)

    def vertices(self, i: int) -> Floats:
        """The vertices of point i's region: none if it never wins, few if it only ties."""
        frame = self._cells.frame
        if self.extreme[i]:
            own = self._weights[self._places(i)]
        else:
            lag = self._weights @ frame.place(self._points[i]) - self._values
            own = self._weights[lag <= frame.gain]
        return simplex(own / frame.scale * self._divisors)

    def neighbours(self, i: int) -> Ints:
        """The points whose regions share a facet with that of point i."""
        row = slice(*self._shared.indptr[i : i + 2])
        others, counts = self._shared.indices[row], self._shared.data[row]
        needed = self._polytope.dimension - 1
        others = others[(counts >= needed) & (others != i) & self.extreme[others] & self.extreme[i]]
        # Distinct vertices span a point or an edge by their number alone.
        if needed > 2:
            own = self._places(i)
            shared = (self._weights[np.intersect1d(own, self._places(other))] for other in others)
            others = others[[np.linalg.matrix_rank(each, _FLAT) >= needed for each in shared]]
        return np.sort(others)

    def _places(self, i: int) -> Ints:
        return self._table.indices[self._table.indptr[i] : self._table.indptr[i + 1]]

    @property
    def _polytope(self) -> Polytope:
        return self._cells.polytope

    @cached_property
    def _values(self) -> Floats:
        return self._polytope.arrays.values[self._polytope.vertices]

    @cached_property
    def _shared(self) -> sparse.csr_array:
        """For each two points, how many vertices they share."""
        return (self._table @ self._table.T).tocsr()


def regions(points: Floats, weights: WeightSet) -> Regions:
    """The regions of one or more minimised points, within some weights."""
    return Regions(points, weights.halfspaces, weights.divisors)


def _rounds(points: Floats) -> Ints:
    """An order in which to add points.

    Random rounds of doubling size keep the cuts small, and neighbours in turn keep the walks short.
    """
    if len(points) <= _FEW:
        return np.arange(len(points))
    shuffled = np.random.default_rng(0).permutation(len(points))
    first, *parts = np.split(shuffled, [2**k for k in range(6, (len(points) - 1).bit_length())])
    return np.concatenate([first, *(part[neighbour_order(points[part])] for part in parts)])
