"""The region of weights on which each point of a finished front wins."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.weightspace.cells import Subdivision, TooManyVertices, quick_size
from mcdm_wsm.weightspace.frame import Frame, simplex
from mcdm_wsm.weightspace.polytope import Polytope
from mcdm_wsm.weightspace.weight_set import WeightSet

# Vertices this close to a common line or plane do not span the space beyond it.
_FLAT = 1e-10

# The rounding of a point whose solution is not at hand, as a part of its size.
_POINT_ROUNDING = 1e-15

# An LP can tell a lead of this part of the ranges from none.
_LEAD = 1e-7


def regions(points: Floats, weights: WeightSet) -> Regions | SingleRegions:
    """The regions of one or more minimised points, within some weights."""
    try:
        return Regions(points, weights.halfspaces, weights.divisors)
    except TooManyVertices:
        return SingleRegions(points, weights.halfspaces, weights.divisors)


class Regions:
    """All regions at once, in the user's weights."""

    whole = True
    """Whether each region has all its vertices and neighbours."""

    def __init__(self, points: Floats, halfspaces: Floats, divisors: Floats) -> None:
        self._points, self._divisors = points, divisors
        frame = _frame(points)
        self._cells = Subdivision(frame, halfspaces, most_vertices=quick_size(points))
        self._cells.extend(points, np.arange(len(points)))
        self._weights, self._table = self._cells.incidence(len(points))

    @cached_property
    def extreme(self) -> Bools:
        """For each point, whether its region has an interior."""
        return self._cells.extreme(self._points)

    def wins(self, i: int) -> bool:
        """The same for point i."""
        return bool(self.extreme[i])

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


class SingleRegions:
    """One region at a time, by small LPs, where all of them would have too many vertices.

    Of a region's vertices it has those with the least and the most of each weight.
    """

    whole = False

    def __init__(self, points: Floats, halfspaces: Floats, divisors: Floats) -> None:
        frame = _frame(points)
        self._points, self._factors = frame.place(points), divisors / frame.scale
        walls = halfspaces / frame.scale
        self._walls = -walls / np.abs(walls).max(axis=1, keepdims=True)
        self._vertices: dict[int, tuple[Floats, Ints]] = {}

    @cached_property
    def extreme(self) -> Bools:
        """For each point, whether its region has an interior."""
        return np.array([self.wins(i) for i in range(len(self._points))])

    def wins(self, i: int) -> bool:
        """The same for point i."""
        return self._widest_lead(i)[1] > _LEAD

    def vertices(self, i: int) -> Floats:
        """Some vertices of point i's region: none if it never wins."""
        return simplex(self._extent(i)[0] * self._factors)

    def neighbours(self, i: int) -> Ints:
        """The points whose regions bound that of point i at those vertices."""
        return self._extent(i)[1]

    def _widest_lead(self, i: int) -> tuple[Floats, float]:
        """The weight under which point i leads all others most, and that lead."""
        rows, p = self._rows(i), self._points.shape[1]
        is_rival = np.arange(len(rows)) < len(self._points) - 1
        x, _ = _minimise(-np.eye(p + 1)[p], np.column_stack([rows, is_rival]), p)
        return x[:p], float(x[p])

    def _extent(self, i: int) -> tuple[Floats, Ints]:
        if i not in self._vertices:
            self._vertices[i] = self._solve_extent(i)
        return self._vertices[i]

    def _solve_extent(self, i: int) -> tuple[Floats, Ints]:
        (inside, lead), p = self._widest_lead(i), self._points.shape[1]
        if lead <= _LEAD:
            return inside[None][: int(lead >= -_LEAD)], np.empty(0, int)
        # The user's weights sum to 1, and the objectives' ranges can lie far apart.
        rows, rivals = self._rows(i), np.delete(np.arange(len(self._points)), i)
        factors = self._factors / self._factors.dot(inside)
        vertices, bounding, used = [], np.zeros(len(rows), bool), _nearest(rows, inside)
        for costs in np.vstack([np.eye(p), -np.eye(p)]):
            # Few rivals bound a region, so each joins the LP only once it beats the point.
            while True:
                vertex, duals = _minimise(costs, rows[used], p, factors)
                if not (rows[~used] @ vertex > _LEAD * vertex.sum()).any():
                    break
                used[np.flatnonzero(~used)[_nearest(rows[~used], vertex)]] = True
            vertices.append(vertex)
            bounding[used] |= duals != 0
        return np.array(vertices), rivals[bounding[: len(rivals)]]

    def _rows(self, i: int) -> Floats:
        """Point i wins where ``rows @ weight <= 0``. Its rivals come first."""
        return np.vstack([self._points[i] - np.delete(self._points, i, axis=0), self._walls])


def _minimise(
    costs: Floats, rows: Floats, p: int, factors: Floats | float = 1.0
) -> tuple[Floats, Floats]:
    """The optimum and its duals under ``rows @ x <= 0``. The first p variables are a weight."""
    from scipy.optimize import linprog

    further = len(costs) - p
    total = np.pad(factors * np.ones(p), (0, further))
    bounds = [(0, None)] * p + [(None, 1)] * further
    result = linprog(
        costs, rows, np.zeros(len(rows)), total[None], [1], bounds, options={"presolve": False}
    )
    if result.x is None:
        raise SolverError("the weights of a point could not be worked out; check the scaling")
    return np.append(result.x[:p].clip(0), result.x[p:]), result.ineqlin.marginals


def _nearest(rows: Floats, weight: Floats) -> Bools:
    """The few rows that a weight comes nearest to breaking, or breaks most."""
    chosen = np.zeros(len(rows), bool)
    chosen[np.argsort(-rows @ weight)[: len(weight)]] = True
    return chosen


def _frame(points: Floats) -> Frame:
    size = np.abs(points).max(axis=0)
    return Frame.around(points, _POINT_ROUNDING * size, np.where(size > 0, size, 1.0))
