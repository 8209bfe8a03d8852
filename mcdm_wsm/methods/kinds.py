"""Which points of a front are extreme, supported or unsupported in the whole problem."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from mcdm_wsm.frontier.evidence import KINDS
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.methods.common.sums import WeightedSums
from mcdm_wsm.methods.extreme.outer import Outer
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.search import Search
from mcdm_wsm.search.plan_solver import PlanSolver
from mcdm_wsm.weightspace import WeightSet, ranges, regions, winners

_EXTREME, _SUPPORTED, _UNSUPPORTED = range(len(KINDS))

# A weight of this size, on objectives divided by their ranges, is the rounding of a 0.
_NO_WEIGHT = 1e-10


def classify(
    record: Record, solver: Callable[[], PlanSolver], time_limit: float | None = None
) -> Ints | None:
    """For each point a position in `KINDS`, or None if the time ran out."""
    count = len(record.points)
    if not count:
        return np.empty(0, dtype=np.int8)
    hull: tuple[Floats, Floats] | None = record.points, record.rays
    if not record.has_all_extreme_points:
        hull = solver().ask(partial(_surround, count=count), time_limit)
    if hull is None:
        return None
    points, rays = hull
    spans = ranges(points, 0.0, np.ones(record.program.p))
    cells = regions(points, WeightSet.everything(len(spans), spans).cut(rays))
    kinds = np.where(cells.extreme[:count], _EXTREME, _SUPPORTED).astype(np.int8)
    # Every nondominated point of an LP is supported.
    if record.program.integer.any() or not record.exact:
        for i in np.flatnonzero(kinds != _EXTREME).tolist():
            if cells.vertices(i).max(axis=0, initial=0.0).min() <= _NO_WEIGHT:
                kinds[i] = _UNSUPPORTED
    return kinds


def _surround(search: Search, count: int) -> tuple[Floats, Floats]:
    """The front's points, then those that take weights from them; and the rays.

    Only the vertices at which one of the front's points wins or ties need a solve.
    """
    evidence = search.evidence
    payoff_table(search)
    outer = Outer(search, search.weights.rays, np.arange(len(evidence)), log=False)
    cells, sums = outer.cells, WeightedSums(search)
    own = cells.frame.place(evidence.points[:count])
    while len(vertices := outer.in_turn(outer.open_vertices())):
        arrays = cells.polytope.arrays
        weights, values = arrays.weights[vertices], arrays.values[vertices]
        best = np.einsum("ij,ij->i", weights, own[winners(weights, own)])
        if not len(vertices := vertices[best - values <= cells.frame.gain]):
            break
        if sums.pivots():
            before = (cells.polytope, len(cells.keys))
            better = outer.measure(vertices, sums)
            cells.extend(evidence.points[better], better, search.limits.check)
            if (cells.polytope, len(cells.keys)) != before:
                continue
        outer.visit(vertices)
    return evidence.points.copy(), search.weights.rays
