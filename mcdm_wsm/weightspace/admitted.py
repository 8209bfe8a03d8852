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


def bound_halfspaces(weight_bounds: Floats, divisors: Floats) -> Floats:
    """The half-spaces that keep the user's weight, ``v * divisors``, within its bounds."""
    low, high = weight_bounds.T
    unit = np.eye(len(divisors))
    return np.vstack([(unit - low[:, None])[low > 0], (high[:, None] - unit)[high < 1]]) * divisors


def domain(halfspaces: Floats, scale: Floats, tie: float = TIE) -> Polytope:
    """The polytope of the admitted weights, for objectives divided by `scale`."""
    polytope = Polytope(len(scale), tie)
    for halfspace in halfspaces:
        polytope.restrict(halfspace / scale)
    return polytope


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
    if not len(polytope.corners):
        raise UnboundedError("the problem is unbounded: no weight gives a finite optimum")
    if polytope.dimension < len(scale):
        raise UnboundedError(
            "the problem is unbounded: its front has no vertex, because every solution can move "
            "for ever along a line of the objectives, or improve one of them for nothing"
        )
    # A ray is extreme unless another face holds all the corners that its own face does.
    (faces, corners), extreme = polytope.incidence(), []
    for face, ray in rays.items():
        own = corners[faces == face]
        shared, counts = np.unique(faces[np.isin(corners, own)], return_counts=True)
        if shared[counts == len(own)].tolist() == [face, 0]:
            extreme.append(ray / np.abs(ray[ray != 0]).min())
    return np.array(sorted(map(tuple, extreme))).reshape(-1, len(scale)), polytope.middle / scale
