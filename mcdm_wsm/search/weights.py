"""The weights that a run may use: within the user's bounds, and with a finite optimum."""

from __future__ import annotations

from typing import Any

import numpy as np

from mcdm_wsm.errors import UnboundedError
from mcdm_wsm.program import Floats
from mcdm_wsm.weightspace import bound_halfspaces, domain, simplex

# A weight this close to one of its bounds is inside, as 0.1 + 0.2 is at most 0.3.
_ON_BOUND = 1e-12

# Beside an end, the other objectives count this much, so that no plan is needlessly bad in them.
LEAST_WEIGHT = 1e-3


class Weights:
    """A user's weight w scores a point y as ``(w / divisors) @ y``."""

    def __init__(self, bounds: Floats, sizes: Floats) -> None:
        self.bounds = bounds
        self.divisors = np.ones(len(sizes))
        self.rays = np.empty((0, len(sizes)))
        self.tie_break_weight = 1 / sizes
        """A positive weight with a finite optimum, as far as is known."""

    @property
    def halfspaces(self) -> Floats:
        """Rows h such that the weights v that may be used have ``h @ v >= 0``."""
        return np.vstack([self.rays, self.wanted])

    @property
    def wanted(self) -> Floats:
        """Those of them that the user's bounds give."""
        return bound_halfspaces(self.bounds, self.divisors)

    @property
    def unrestricted(self) -> bool:
        """Whether the user allows every weight."""
        return bool((self.bounds == (0, 1)).all())

    def corners(self, scale: Floats) -> Floats:
        """The corners of the weights that may be used, such that `scale` weighs 1 in each."""
        if not len(corners := _corners(self.halfspaces, scale)):
            raise UnboundedError("no weight within weight_bounds gives a finite optimum")
        return corners

    def bounded_corners(self, scale: Floats) -> Floats:
        """The same for all weights with a finite optimum, whatever the user's bounds."""
        return _corners(self.rays, scale)

    def lifted(self, weight: Floats, scale: Floats) -> Floats:
        """A weight of `corners`, moved just inside the others if it leaves an objective out."""
        if (weight > 0).all():
            return weight
        return weight + LEAST_WEIGHT * len(scale) * (self.corners(scale).mean(axis=0) - weight)

    def shown(self, weight: Floats) -> list[float]:
        """A weight as the user would give it."""
        return list(simplex(weight * self.divisors))

    def allowed(self, weights: Floats) -> Any:
        """Which of the user's weights lie within the bounds."""
        low, high = self.bounds.T
        return ((weights >= low - _ON_BOUND) & (weights <= high + _ON_BOUND)).all(axis=-1)

    def unbounded(self, weights: Floats) -> Any:
        """The weights whose sum is unbounded along a known ray."""
        return (weights @ self.rays.T < -_ON_BOUND * (weights @ np.abs(self.rays.T))).any(axis=-1)


def _corners(halfspaces: Floats, scale: Floats) -> Floats:
    if not len(halfspaces):
        return np.diag(1 / scale)
    return domain(halfspaces, scale).weights.reshape(-1, len(scale)) / scale
