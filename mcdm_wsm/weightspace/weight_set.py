"""A polytope of weights."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcdm_wsm.program import Bools, Floats
from mcdm_wsm.tolerances import TIE
from mcdm_wsm.weightspace.admitted import domain
from mcdm_wsm.weightspace.polytope import Polytope

# Where walls meet too nearly in one place, they are moved outwards by up to so much, in turn.
_WIDENINGS = (0.0, 1e-9, 1e-7, 1e-5)

# A random walk takes so many steps for each objective.
_STEPS = 8


@dataclass(frozen=True, eq=False)
class WeightSet:
    """The user's weights w that sum to 1, lie within `bounds` and pass the `cuts`.

    Such a weight scores a point y as ``v @ y``, where ``v = w / divisors``.
    """

    bounds: Floats
    """Shape (p, 2): the least and the greatest value of each entry of w."""
    divisors: Floats
    """All 1, unless the objectives are normalised."""
    cuts: Floats
    """Shape (k, p): rows h with ``h @ v >= 0``. A ray of the front is one."""

    @classmethod
    def everything(cls, p: int, divisors: Floats | None = None) -> WeightSet:
        """All weights of p objectives."""
        return cls.box(np.tile([0.0, 1.0], (p, 1)), divisors)

    @classmethod
    def box(cls, bounds: Floats, divisors: Floats | None = None) -> WeightSet:
        """The weights within some bounds."""
        p = len(bounds)
        return cls(bounds, np.ones(p) if divisors is None else divisors, np.empty((0, p)))

    def cut(self, rows: Floats) -> WeightSet:
        """Those of the weights with ``rows @ v >= 0``."""
        return replace(self, cuts=np.vstack([self.cuts, rows]))

    @cached_property
    def halfspaces(self) -> Floats:
        """All its walls inside the simplex, as rows h with ``h @ v >= 0``."""
        unit, (low, high) = np.eye(len(self.bounds)), self.bounds.T
        walls = np.vstack([(unit - low[:, None])[low > 0], (high[:, None] - unit)[high < 1]])
        return np.vstack([self.cuts, walls * self.divisors])

    @property
    def unrestricted(self) -> bool:
        """Whether it has no wall, and so holds every weight."""
        return not len(self.halfspaces)

    def contains(self, weights: Floats) -> Bools:
        """Which of some weights w, one to a row, are in it. 0.1 + 0.2 counts as at most 0.3."""
        low, high = self.bounds.T
        inside = ((weights >= low - TIE) & (weights <= high + TIE)).all(axis=-1)
        if not len(self.cuts):
            return np.asarray(inside)
        return np.logical_and(inside, passes(weights / self.divisors, self.cuts))

    def subset_of(self, other: WeightSet) -> bool:
        """Whether every weighted sum of this set is one of the other, whatever their divisors."""
        if other.unrestricted or np.array_equal(self.halfspaces, other.halfspaces):
            return True
        return bool(passes(self.vertices(self.divisors), other.halfspaces).all())

    def vertices(self, scale: Floats) -> Floats:
        """Its vertices v, one to a row, such that ``v @ scale`` is 1. There may be none."""
        if self.unrestricted:
            return np.diag(1 / scale)
        return domain(self.halfspaces, scale).weights.reshape(-1, len(scale)) / scale

    @cached_property
    def walls(self) -> Floats:
        """The `halfspaces` as rows h with ``h @ w >= 0``, each with a largest entry of 1."""
        rows = self.halfspaces / self.divisors
        rows = rows[rows.any(axis=1)]
        return rows / np.abs(rows).max(axis=1, keepdims=True)

    def outer_vertices(self, most: int) -> Floats:
        """Weights w whose hull holds the set: its vertices, unless there are more than `most`.

        The deepest cut is made first, and the cuts that are left at that count are not made.
        """
        p, random = len(self.bounds), np.random.default_rng(0)
        for widening in _WIDENINGS:
            walls = self.walls + widening * random.random((len(self.walls), 1))
            polytope = Polytope(p, TIE)
            while polytope.consistent and len(walls) and 0 < len(polytope.vertices) <= most:
                deepest = (polytope.weights @ walls.T).min(axis=0).argmin()
                polytope.restrict(walls[deepest])
                walls = np.delete(walls, deepest, axis=0)
            if polytope.consistent and len(polytope.vertices):
                return np.where(polytope.weights > TIE, polytope.weights, 0.0)
        return np.eye(p)

    def sample(
        self, count: int, start: Floats, vertices: Floats, random: np.random.Generator
    ) -> Floats:
        """Weights w spread about evenly over the set, by hit-and-run from one inside it.

        The directions join two of the `vertices`, so that a thin set is crossed as fast as any.
        """
        walls = np.vstack([np.eye(len(start)), self.walls])
        weights = np.tile(start, (count, 1))
        for _ in range(_STEPS * len(start)):
            first, second = vertices[random.integers(len(vertices), size=(2, count))]
            slacks, rates = np.maximum(weights @ walls.T, 0.0), (first - second) @ walls.T
            moving = np.abs(rates) > TIE
            reach = slacks / np.where(moving, np.abs(rates), 1.0)
            forward = reach.min(axis=1, where=moving & (rates < 0), initial=1.0)
            back = reach.min(axis=1, where=moving & (rates > 0), initial=1.0)
            weights += random.uniform(-back, forward)[:, None] * (first - second)
        return np.maximum(weights, 0.0)

    @property
    def has_positive_weight(self) -> bool:
        """Whether it has room for weights that leave no objective out."""
        if len(self.cuts):
            return bool((self.vertices(self.divisors) > 0).any(axis=0).all())
        low, high = self.bounds.T
        return bool((high > 0).all() and low.sum() < 1)


def passes(weights: Floats, halfspaces: Floats) -> Bools:
    """Which weights v, one to a row, have ``halfspaces @ v >= 0`` but for rounding."""
    slack = TIE * (weights @ np.abs(halfspaces.T))
    return np.asarray((weights @ halfspaces.T >= -slack).all(axis=-1))
