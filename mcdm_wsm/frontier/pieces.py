"""The straight pieces of a front with two objectives."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.frontier.evidence import Segments
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats, Ints

# A point this near the line through its neighbours, in ranges, is on it but for rounding.
_STRAIGHT = 1e-13


def pieces(record: Record) -> Segments:
    """The pieces of a mixed-integer front, the edges of an LP's proven front, or none.

    Like the points, their ends are minimised and lack the constants.
    """
    if record.segments is not None:
        return record.segments
    rows = _edges(record)
    return Segments(
        ends=record.points[rows],
        closed=np.ones(rows.shape, dtype=bool),
        solutions=record.solutions[rows.ravel()],
    )


def _edges(record: Record) -> Ints:
    """The rows of the two ends of each proven edge."""
    points = record.points
    if record.program.p != 2 or len(points) < 2 or not record.has_proven_edges:
        return np.empty((0, 2), dtype=np.intp)
    vertices = _vertices(points)
    rows = np.column_stack([vertices[:-1], vertices[1:]])
    # An edge is proven only if the weights under which its ends tie were admitted.
    ties = np.abs(points[rows[:, 1]] - points[rows[:, 0]])[:, ::-1] * record.divisors
    ties /= ties.sum(axis=1, keepdims=True)
    return rows[record.weights.contains(ties)]


def _vertices(points: Floats) -> Ints:
    """The rows at which a convex chain bends. A grid also puts points inside its edges."""
    x, y = ((points - points.min(axis=0)) / np.ptp(points, axis=0)).T.tolist()
    chain: list[int] = []
    for c in range(len(points)):
        while len(chain) > 1:
            a, b = chain[-2:]
            bend = (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])
            if bend > _STRAIGHT * (x[c] - x[a] + y[a] - y[c]):
                break
            chain.pop()
        chain.append(c)
    return np.array(chain)
