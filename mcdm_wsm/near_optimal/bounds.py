"""The best objective that the proofs leave to a plan within limits on the dimensions."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.near_optimal.settings import BEST
from mcdm_wsm.program import Floats


def least_objective(region: Region, low: Floats, high: Floats) -> float:
    """A bound on ``C[0] @ x`` for near-optimal plans within limits in the user's units."""
    program, proofs = region.program, region.record.proofs
    box = np.array([np.maximum(low, region.low_bound), np.minimum(high, region.high_bound)])
    box = np.sort(box - program.offset, axis=0)
    rows = objective_proofs(region)
    if np.count_nonzero(np.isfinite(low) | np.isfinite(high)) > 1 and rows[:, 1:-1].any():
        rows = np.vstack([rows, _best_sum(region, proofs, box)])
    weights = rows[:, 1:-1]
    most = weights * np.where(weights > 0, box[1, 1:], np.where(weights < 0, box[0, 1:], 0.0))
    overall = program.from_user(np.array(region.optimum_bound))[0]
    bound = float((rows[:, -1] - most.sum(axis=1)).max(initial=overall))
    if (others := region.record.evidence.others_bound) is not None and region.pick == BEST:
        values, room = region.values, region.resolution
        within = ((values >= low - room) & (values <= high + room)).all(axis=1)
        bound = max(bound, region.record.points[within, 0].min(initial=others))
    return bound


def objective_proofs(region: Region) -> Floats:
    """The proofs that weigh the objective, scaled so that its weight is 1."""
    rows = region.record.proofs[region.record.proofs[:, 0] > 0]
    return rows / rows[:, :1]


def _best_sum(region: Region, proofs: Floats, box: Floats) -> Floats:
    """The sum of proofs that bounds the objective best within a box, as one row or none.

    An LP only chooses the factors. Any sum with positive factors is a proof.
    """
    from scipy.optimize import linprog

    origin, spans = region.record.points[0], region.high - region.low
    spans = np.where(spans > region.resolution, spans, 1.0)
    sizes = np.abs(proofs[:, :-1]) @ spans
    weights = proofs[:, :-1] * spans / sizes[:, None]
    levels = (proofs[:, -1] - proofs[:, :-1] @ origin) / sizes
    bounds = ((box - origin) / spans).T
    bounds[0] = -np.inf, np.inf
    result = linprog(np.eye(1, len(spans))[0], -weights, -levels, bounds=bounds)
    if not result.success:
        return proofs[:0]
    row = (np.maximum(-result.ineqlin.marginals, 0.0) / sizes) @ proofs
    return row[None] / row[0] if row[0] > 0 else proofs[:0]
