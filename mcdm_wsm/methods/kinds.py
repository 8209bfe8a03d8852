"""Which points of a front are extreme, supported or unsupported in the whole problem."""

from __future__ import annotations

from functools import partial

import numpy as np

from mcdm_wsm.frontier.record import KINDS, Record
from mcdm_wsm.methods.extreme.outer import Outer
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.search import Search
from mcdm_wsm.search.payoff import payoff_table
from mcdm_wsm.search.request import reopen
from mcdm_wsm.search.sums import WeightedSums
from mcdm_wsm.weightspace import ranges, regions, winners

_EXTREME, _SUPPORTED, _UNSUPPORTED = range(len(KINDS))

# A weight of this size, on objectives divided by their ranges, is the rounding of a 0.
_NO_WEIGHT = 1e-10


def classify(record: Record, time_limit: float | None = None) -> Ints | None:
    """For each point a position in `KINDS`, or None if the time ran out."""
    count = len(record.points)
    hull_known = record.complete or (record.gap == 0 and (record.weight_bounds == (0, 1)).all())
    if not count:
        return np.empty(0, dtype=np.int8)
    hull: tuple[Floats, Floats] | None = record.points, record.rays
    if not hull_known:
        search = reopen(record, time_limit)
        hull = search.perform(partial(_surround, search, count))
    if hull is None:
        return None
    points, rays = hull
    spans = ranges(points, 0.0, np.ones(record.program.p))
    cells = regions(points, rays, np.tile([0.0, 1.0], (len(spans), 1)), spans)
    kinds = np.where(cells.extreme[:count], _EXTREME, _SUPPORTED).astype(np.int8)
    # Every nondominated point of an LP is supported.
    if record.program.integer.any() or not record.exact:
        for i in np.flatnonzero(kinds != _EXTREME).tolist():
            if cells.corners(i).max(axis=0, initial=0.0).min() <= _NO_WEIGHT:
                kinds[i] = _UNSUPPORTED
    return kinds


def _surround(search: Search, count: int) -> tuple[Floats, Floats]:
    """The front's points, then those that take weights from them; and the rays.

    Only the corners at which one of the front's points wins or ties need a solve.
    """
    evidence = search.evidence
    payoff_table(search)
    outer = Outer(search, search.weights.rays, np.arange(len(evidence)), log=False)
    cells, sums = outer.cells, WeightedSums(search)
    own = cells.frame.place(evidence.points[:count])
    while len(corners := outer.in_turn(outer.open_corners())):
        arrays = cells.polytope.arrays
        weights, values = arrays.weights[corners], arrays.values[corners]
        best = np.einsum("ij,ij->i", weights, own[winners(weights, own)])
        if not len(corners := corners[best - values <= cells.frame.gain]):
            break
        if sums.pivots():
            before = (cells.polytope, len(cells.keys))
            better = outer.measure(corners, sums)
            cells.extend(evidence.points[better], better, search.limits.check)
            if (cells.polytope, len(cells.keys)) != before:
                continue
        outer.visit(corners)
    return evidence.points, search.weights.rays
