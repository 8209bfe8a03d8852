"""The weights that a run may use: within the user's bounds, and with a finite optimum."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.errors import UnboundedError
from mcdm_wsm.program import Bools, Floats
from mcdm_wsm.weightspace import WeightSet, simplex
from mcdm_wsm.weightspace.weight_set import passes

# Beside an end, the other objectives count this much, so that no plan is needlessly bad in them.
LEAST_WEIGHT = 1e-3


class Weights:
    """`wanted` are those that the user allows, and `rays` rule out those with no optimum."""

    def __init__(self, wanted: WeightSet, sizes: Floats) -> None:
        self.wanted = wanted
        self.rays = np.empty((0, len(sizes)))
        self.tie_break_weight = 1 / sizes
        """A positive weight with a finite optimum, as far as is known."""

    def divide_by(self, divisors: Floats) -> None:
        """Change what the user's weights refer to."""
        self.wanted = replace(self.wanted, divisors=divisors)

    @property
    def usable(self) -> WeightSet:
        """The wanted weights that have a finite optimum, as far as is known."""
        return self.wanted.cut(self.rays)

    @property
    def bounded(self) -> WeightSet:
        """All weights that have one, whatever the user's bounds."""
        return WeightSet.everything(self.rays.shape[1]).cut(self.rays)

    def vertices(self, scale: Floats) -> Floats:
        """The vertices of the usable weights, such that `scale` weighs 1 in each."""
        if not len(vertices := self.usable.vertices(scale)):
            raise UnboundedError("no weight within weight_bounds gives a finite optimum")
        return vertices

    def lifted(self, weight: Floats, scale: Floats) -> Floats:
        """A weight of `vertices`, moved just inside the others if it leaves an objective out."""
        if (weight > 0).all():
            return weight
        return weight + LEAST_WEIGHT * len(scale) * (self.vertices(scale).mean(axis=0) - weight)

    def shown(self, weight: Floats) -> list[float]:
        """A weight as the user would give it."""
        return list(simplex(weight * self.wanted.divisors))

    def unbounded(self, weights: Floats) -> Bools:
        """The weights whose sum is unbounded along a known ray."""
        return ~passes(weights, self.rays)
