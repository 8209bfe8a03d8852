"""The weights that may be used: inside the user's bounds, and with a finite optimum.

A half-space is a row h that admits the weights v with ``h @ v >= 0``. A ray of the front is one.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mcdm_wsm.errors import UnboundedError
from mcdm_wsm.program import Floats
from mcdm_wsm.tolerances import TIE
from mcdm_wsm.weightspace.polytope import Polytope

# A half-space whose entries are further apart than this is too near a face of the simplex.
_UNEVEN = 1e-6


def domain(halfspaces: Floats, scale: Floats, tie: float = TIE) -> Polytope:
    """The polytope of the admitted weights, for objectives divided by `scale`."""
    polytope, units = Polytope(len(scale), tie), scale
    # Bounds on the weights of objectives whose ranges are far apart leave a sliver, which the cuts
    # would take for a lower face. It is cut in units in which it is wide, and then carried over.
    if (evenness := _evenness(halfspaces / scale)) < _UNEVEN:
        sizes = np.abs(halfspaces) / np.abs(halfspaces).max(axis=1, keepdims=True)
        own = np.where(sizes.any(axis=0), sizes.max(axis=0), 1.0)
        units = own if _evenness(halfspaces / own) > max(evenness, _UNEVEN) else scale
    for halfspace in halfspaces:
        polytope.restrict(halfspace / units)
    if units is not scale:
        weights = polytope.weights * (scale / units)
        polytope.arrays.weights[polytope.vertices] = weights / weights.sum(axis=1, keepdims=True)
    return polytope


def _evenness(rows: Floats) -> float:
    """The least ratio of two entries of one row, leaving zeros aside."""
    sizes = np.abs(rows)
    least = sizes.min(axis=1, where=sizes > 0, initial=np.inf)
    return float((least / sizes.max(axis=1, initial=1e-300)).min(initial=1.0))


def bounded_weights(
    find_ray: Callable[[Floats], Floats | None], scale: Floats
) -> tuple[Floats, Floats]:
    """The extreme rays of a front, and a positive weight whose optimum is finite.

    `find_ray` gives a direction in which a weighted sum falls for ever, if there is one.
    """
    polytope, rays, tried = Polytope(len(scale), TIE), {}, set()
    while untried := [weight for weight in polytope.weights if weight.tobytes() not in tried]:
        tried.add(untried[0].tobytes())
        if (ray := find_ray(untried[0] / scale)) is not None:
            rays[polytope.restrict(ray / scale)] = ray
    if not len(polytope.vertices):
        raise UnboundedError("the problem is unbounded: no weight gives a finite optimum")
    if polytope.dimension < len(scale):
        raise UnboundedError(
            "the problem is unbounded: its front has no vertex, because every solution can move "
            "for ever along a line of the objectives, or improve one of them for nothing"
        )
    # A ray is extreme unless another face holds all the vertices that its own face does.
    (faces, vertices), extreme = polytope.incidence(), []
    for face, ray in rays.items():
        own = vertices[faces == face]
        shared, counts = np.unique(faces[np.isin(vertices, own)], return_counts=True)
        if shared[counts == len(own)].tolist() == [face, 0]:
            extreme.append(ray / np.abs(ray[ray != 0]).min())
    return np.array(sorted(map(tuple, extreme))).reshape(-1, len(scale)), polytope.middle / scale
