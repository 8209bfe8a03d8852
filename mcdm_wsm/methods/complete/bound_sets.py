"""The two polylines between which a front with two objectives lies.

They are the bound sets of Ehrgott and Gandibleux (2007). Each is a height as a function of the
position, in a `Plane`.
"""

from __future__ import annotations

import numpy as np

from mcdm_wsm.methods.complete.slices import Plane, Slice, height, position
from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.program import Bools, Floats, Ints

# The front lies between the positions -1 and 1. The polylines go on to here, as rays.
_REACH = 2.0

# The slopes of a vertical and of a horizontal line.
_VERTICAL, _HORIZONTAL = -0.5, 0.5

# The point at the height 0 and the position 1.
_ALONG = np.array([0.5, -0.5])

# The lower bound is kept at so many positions, which adds at most 0.0125% to a coverage.
_POSITIONS = np.linspace(-1, 1, 8001)


class UpperBound:
    """The lower envelope of the slices met so far, with the jumps between them.

    Piece i lies between ``breaks[i]`` and ``breaks[i + 1]``, on an edge of a slice or on the ray
    that leaves one of its ends.
    """

    def __init__(self, plane: Plane) -> None:
        self.plane = plane
        self.breaks: Floats = np.array([-_REACH, _REACH])
        self.proven: Bools = np.zeros(1, dtype=bool)
        """For each piece, whether it is proven that no plan lies below it."""
        self._edges: Ints = np.zeros(1, dtype=np.intp)
        # For each edge: its slope and its height at the position 0; and plans on it, by position.
        self._lines: Floats = np.array([[0.0, 1e9]])
        self._plans: dict[int, dict[float, Outcome]] = {}

    @property
    def vertices(self) -> Floats:
        """The placed ends of the pieces, one more than there are pieces."""
        heights = self._heights(np.append(self._edges, self._edges[-1]), self.breaks)
        return heights[:, None] + self.breaks[:, None] * _ALONG

    @property
    def normals(self) -> Floats:
        """For each piece, the weight under which its ends tie."""
        return 0.5 + self._lines[self._edges, :1] * (-1, 1)

    @property
    def sloped(self) -> Bools:
        """Which pieces are segments, and not jumps."""
        return np.abs(self._lines[self._edges, 0]) < _HORIZONTAL

    @property
    def nondominated(self) -> Bools:
        """Which vertices no other point of the polyline dominates."""
        slopes = self._lines[self._edges, 0]
        return np.pad((slopes[:-1] < _HORIZONTAL) & (slopes[1:] > _VERTICAL), 1)

    def plan(self, piece: int, share: float) -> Outcome:
        """The plan a share of the way along a piece; for a jump, the plan that it leaves."""
        edge = int(self._edges[piece])
        at = float((1 - share) * self.breaks[piece] + share * self.breaks[piece + 1])
        if at not in (plans := self._plans[edge]):
            (start, left), (end, right) = min(plans.items()), max(plans.items())
            if at <= start + self.plane.tie or at >= end - self.plane.tie:
                return left if at - start <= end - at else right
            plans[at] = _mixed(left, right, (at - start) / (end - start))
        return plans[at]

    def vertex_plan(self, vertex: int) -> Outcome:
        """The plan at a nondominated vertex."""
        before, after = self._lines[self._edges[vertex - 1 : vertex + 1], 0]
        ends_segment = before > _VERTICAL and after == _HORIZONTAL
        return self.plan(vertex - 1, 1) if ends_segment else self.plan(vertex, 0)

    def add(self, plans: Slice) -> bool:
        """Take in a slice, and say whether some of it lies below the polyline."""
        points, first, tie = self._placed(plans), len(self._lines), self.plane.tie
        stops, heights = position(points), height(points)
        slopes = np.concatenate([[_VERTICAL], np.diff(heights) / np.diff(stops), [_HORIZONTAL]])
        through = np.append(0, np.arange(len(plans)))
        lines = np.column_stack([slopes, heights[through] - slopes * stops[through]])
        self._lines = np.vstack([self._lines, lines])

        # Cells in which both polylines are straight, and then in which they do not cross.
        breaks = self._with_breaks(stops)
        old, new, gains = self._compare(breaks, stops, first)
        crossed = (gains.min(axis=0) < -tie) & (gains.max(axis=0) > tie)
        shares = gains[0, crossed] / (gains[0, crossed] - gains[1, crossed])
        breaks = np.union1d(breaks, breaks[:-1][crossed] + shares * np.diff(breaks)[crossed])
        old, new, gains = self._compare(breaks, stops, first)

        if not (wins := gains.max(axis=0) > tie).any():
            self._lines = self._lines[:first]
            return False
        # An edge that wins somewhere also takes its ties, so that it stays in one piece.
        wins |= (gains.min(axis=0) >= -tie) & np.isin(new, new[wins])
        edges = np.where(wins, new, self._edges[old])
        starts = np.flatnonzero(np.append(True, np.diff(edges) != 0))
        self.proven = np.logical_and.reduceat(self.proven[old], starts)
        self.breaks, self._edges = np.append(breaks[starts], _REACH), edges[starts]
        pairs = list(zip(stops.tolist(), plans, strict=True))
        ends = (dict(pairs[max(k - 1, 0) : k + 1]) for k in range(len(lines)))
        known = self._plans | dict(enumerate(ends, first))
        self._plans = {edge: known[edge] for edge in self._edges.tolist()}
        return True

    def prove(self, rows: Floats, tolerance: float) -> None:
        """Mark the pieces below which one of some placed proofs leaves no plan."""
        heights = height(self.vertices)
        for row in rows:
            close = heights - _dual_bound(row, self.breaks) <= tolerance
            self.proven |= close[:-1] & close[1:]

    def _placed(self, plans: Slice) -> Floats:
        return self.plane.place(np.array([plan.point for plan in plans]))

    def _with_breaks(self, stops: Floats) -> Floats:
        """The breaks, and those of some positions that are none of them."""
        stops = stops[np.abs(stops) < _REACH]
        after = np.searchsorted(self.breaks, stops)
        apart = np.minimum(self.breaks[after] - stops, stops - self.breaks[after - 1])
        return np.union1d(self.breaks, stops[apart > self.plane.tie])

    def _compare(self, breaks: Floats, stops: Floats, first: int) -> tuple[Ints, Ints, Floats]:
        """For each cell: its piece, the new slice's edge, and what that gains at both ends."""
        middles, ends = (breaks[:-1] + breaks[1:]) / 2, np.array([breaks[:-1], breaks[1:]])
        old = np.searchsorted(self.breaks, middles) - 1
        new = first + np.searchsorted(stops, middles)
        return old, new, self._heights(self._edges[old], ends) - self._heights(new, ends)

    def _heights(self, edges: Ints, positions: Floats) -> Floats:
        return self._lines[edges, 1] + self._lines[edges, 0] * positions


class LowerBound:
    """The polyline below which the proofs leave no plan."""

    def __init__(self, rows: Floats) -> None:
        self._heights = np.full(len(_POSITIONS), -np.inf)
        self.add(rows)

    def add(self, rows: Floats) -> None:
        """Take in placed proofs."""
        for row in rows:
            np.maximum(self._heights, _dual_bound(row, _POSITIONS), out=self._heights)

    def coverage(self, polyline: Floats) -> float:
        """A bound on what any plan gains on a placed polyline, in both objectives at once."""
        # Between two positions, the difference of two such polylines has a slope of at most 1.
        return float(self._room(polyline).max(initial=0.0) + (_POSITIONS[1] - _POSITIONS[0]) / 2)

    def middle(self, polyline: Floats) -> Floats:
        """The point halfway up to a polyline, where that lies furthest above this one."""
        room = self._room(polyline)
        k = int(room.argmax())
        return self._heights[k] + room[k] / 2 + _POSITIONS[k] * _ALONG

    def gains(self, polyline: Floats, spans: Floats) -> Floats:
        """About the most that a plan gains on a polyline, between each two positions."""
        room, places = self._room(polyline), np.searchsorted(_POSITIONS[:-1], spans)
        return np.array([room[first : last + 1].max() for first, last in places.tolist()])

    def _room(self, polyline: Floats) -> Floats:
        return np.interp(_POSITIONS, position(polyline), height(polyline)) - self._heights


def _dual_bound(row: Floats, positions: Floats) -> Floats:
    """The heights below which a proof (v, t, b), with v summing to 1, leaves no plan."""
    v1, v2, t, b1, b2 = row
    within = np.minimum(b1 - positions / 2, b2 + positions / 2)
    return np.minimum(t + (v2 - v1) / 2 * positions, within)


def _mixed(left: Outcome, right: Outcome, share: float) -> Outcome:
    """The plan that lies a share of the way from one to another. What they agree in stays exact."""
    columns = np.union1d(left.columns, right.columns)
    values = np.zeros((2, len(columns)))
    for row, plan in zip(values, (left, right), strict=True):
        row[np.searchsorted(columns, plan.columns)] = plan.values
    point = left.point + share * (right.point - left.point)
    noise = np.maximum(left.noise, right.noise)
    return Outcome(point, noise, columns, values[0] + share * (values[1] - values[0]))
