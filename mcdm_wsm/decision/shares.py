"""How much of the weights each point wins: by volume, or by drawing weights."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mcdm_wsm import weightspace
from mcdm_wsm.program import Floats, Ints

# A share's standard error is then at most 0.16 percentage points.
DRAWS = 100_000

# A set of weights narrower than this in some direction is flat there: that is rounding error.
_FLAT = 1e-13

# Steps of the random walk per dimension before the first draw. A tenth as many part two draws.
_WARM_UP = 50
_WALKERS = 5_000


def volumes(regions: Sequence[Floats], dimension: int) -> Floats:
    """The volume of the hull of each set of vertices, or 0 if it has fewer dimensions than this."""
    sizes, result = np.array([len(vertices) for vertices in regions]), np.zeros(len(regions))
    for size in np.unique(sizes[sizes > dimension]):
        rows = np.flatnonzero(sizes == size)
        vertices = np.array([regions[i] for i in rows.tolist()])
        # Each hull is stretched to a round shape, since thin ones defeat Qhull.
        stretched, widths, _ = np.linalg.svd(
            vertices - vertices.mean(axis=1, keepdims=True), full_matrices=False
        )
        scales = widths[:, :dimension].prod(axis=1)
        solid = scales > 0
        result[rows[solid]] = scales[solid] * _round_volumes(stretched[solid, :, :dimension])
    return result


def _round_volumes(hulls: Floats) -> Floats:
    from scipy.spatial import ConvexHull

    if hulls.shape[2] == 1:
        return np.ptp(hulls[..., 0], axis=1)
    if hulls.shape[2] == 2:
        x, y = np.take_along_axis(hulls, around(hulls)[..., None], axis=1).T
        return (x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0)).sum(axis=0) / 2
    return np.array([ConvexHull(hull, qhull_options="QJ").volume for hull in hulls])


def around(vertices: Floats) -> Ints:
    """The order of a convex polygon's vertices, anticlockwise. Polygons may be stacked."""
    centred = vertices - vertices.mean(axis=-2, keepdims=True)
    return np.argsort(np.arctan2(centred[..., 1], centred[..., 0]))


def directions(vertices: Floats) -> Floats:
    """Rows that span the vertices' hull, each as long as the hull is wide that way."""
    _, widths, axes = np.linalg.svd(vertices - vertices.mean(axis=0), full_matrices=False)
    widths /= np.sqrt(len(vertices))
    return (widths[:, None] * axes)[widths > _FLAT]


def draw_inside(vertices: Floats, walls: Floats, rng: np.random.Generator) -> Floats:
    """Near-uniform weights in the vertices' hull, which is where ``walls @ w >= 0``.

    A hit-and-run walk, because rejection finds nothing between narrow bounds.
    """
    axes = directions(vertices)
    # A wall that the whole hull lies in stops no step.
    walls = walls[np.abs(walls @ axes.T).max(axis=1) > _FLAT * np.abs(walls).max(axis=1)]
    weights = np.tile(vertices.mean(axis=0), (_WALKERS, 1))
    draws: list[Floats] = []
    while len(draws) * _WALKERS < DRAWS:
        for _ in range(len(axes) * _WARM_UP // (10 if draws else 1)):
            step = rng.standard_normal((_WALKERS, len(axes))) @ axes
            speed = walls @ step.T
            with np.errstate(divide="ignore", invalid="ignore"):
                reach = -np.maximum(walls @ weights.T, 0) / speed
            back = np.where(speed > 0, reach, -np.inf).max(axis=0)
            ahead = np.where(speed < 0, reach, np.inf).min(axis=0)
            weights = weights + (back + rng.random(_WALKERS) * (ahead - back))[:, None] * step
        draws.append(weights)
    return np.concatenate(draws)


def wins(costs: Floats, weights: Floats) -> Floats:
    """For each row of costs, how many of the weights give it the least score."""
    winners = weightspace.winners(weights[weightspace.neighbour_order(weights)], costs)
    return np.bincount(winners, minlength=len(costs)).astype(float)
