"""How much better than a front's plans a feasible plan can be, as far as its proofs show."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.frontier.coverage import proven_depths
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats
from mcdm_wsm.weightspace import Frame

# With more proofs than this a front has no holes worth a word, and their LP takes seconds.
_MOST_PROOFS = 5000


def possible_gains(record: Record) -> Floats:
    """For each point, the most that a feasible point can gain on it in all objectives at once.

    It is a part of the ranges: 0 for a proven point, and infinite where no bound is known.
    """
    gains = np.zeros(len(record.points))
    if len(unproven := np.flatnonzero(~record.proven)):
        bounded = record.bounded_proofs
        if bounded is None:
            bounded = np.empty((0, 2 * record.program.p + 1))
        depths = proven_depths(record.points[unproven], record.proofs, bounded, record.spans)
        gains[unproven] = np.maximum(depths, 0.0)
    return gains


def best_possible(record: Record, k: int, caps: Floats) -> float:
    """A proven lower bound on objective k among all feasible points within some caps."""
    from scipy.optimize import linprog

    if not 0 < len(record.proofs) <= _MOST_PROOFS:
        return -np.inf
    origin, scale = record.points.min(axis=0), record.spans
    weights, floors = Frame(origin, scale).place_proofs(record.proofs)
    tops = [(None, top if top < np.inf else None) for top in (caps - origin) / scale]
    result = linprog(np.eye(len(scale))[k], A_ub=-weights, b_ub=-floors, bounds=tops)
    return float(origin[k] + scale[k] * result.fun) if result.success else -np.inf
