"""Coordinates in which a front spans about 1 in every objective, as the tolerances assume."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mcdm_wsm.program import Floats
from mcdm_wsm.tolerances import GAIN_IN_TIES, LEAST_RANGE_IN_NOISES, TIE


def ranges(points: Floats, noise: Floats | float, fallback: Floats) -> Floats:
    """Each objective's range over the points, or the fallback where it has none."""
    spans = np.ptp(points, axis=0)
    return np.where(spans > LEAST_RANGE_IN_NOISES * noise, spans, fallback)


def simplex(weights: Floats) -> Floats:
    """Each weight divided by its sum."""
    return weights / weights.sum(axis=-1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Frame:
    """The point y is ``(y - origin) / scale`` here, and the weight w is ``w / scale`` outside."""

    origin: Floats
    scale: Floats
    tie: float = TIE

    @classmethod
    def around(cls, points: Floats, noise: Floats, fallback: Floats) -> Frame:
        """The frame of some points. `fallback` scales an objective in which they all agree."""
        scale = ranges(points, noise, np.maximum(fallback, noise / TIE))
        return cls(points.min(axis=0), scale, max(TIE, float((noise / scale).max())))

    @property
    def gain(self) -> float:
        """The least improvement of a weighted sum that counts."""
        return GAIN_IN_TIES * self.tie

    def place(self, points: Floats) -> Floats:
        """Points in this frame."""
        return (points - self.origin) / self.scale

    def place_proofs(self, proofs: Floats) -> tuple[Floats, Floats]:
        """Rows (v, t) that prove ``v @ y >= t``, as weights and dual bounds in this frame."""
        weights = proofs[:, :-1] * self.scale
        sums = weights.sum(axis=1)
        return weights / sums[:, None], (proofs[:, -1] - proofs[:, :-1] @ self.origin) / sums

    def proofs(self, weights: Floats, dual_bounds: Floats) -> Floats:
        """The inverse of `place_proofs`."""
        outside = weights / self.scale
        return np.column_stack([outside, dual_bounds + outside @ self.origin])
