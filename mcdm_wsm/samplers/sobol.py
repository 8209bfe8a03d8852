"""Scrambled Sobol points, carried onto the simplex."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers import rows


@dataclass(frozen=True)
class Sobol:
    """n weights, uniform on the simplex and spread more evenly than independent draws.

    The spread is best where n is a power of two.
    """

    name: ClassVar[str] = "sobol"
    random: ClassVar[bool] = True

    n: int = 128

    def __post_init__(self) -> None:
        options.whole("n", self.n, 1)

    def weights(self, p: int, seed: int = 0) -> Floats:
        """The weights for p objectives."""
        from scipy.stats import qmc

        rows.allow(self, self.n, rows.objectives(p))
        sequence = qmc.Sobol(p - 1, rng=rows.generator(seed))
        # SciPy warns of a first draw that is no power of two; one point is such a power.
        cube = np.vstack([sequence.random(1), sequence.random(self.n - 1)])
        # Entry k of a uniform weight takes a Beta(1, p-1-k) share of what the earlier ones left.
        # Inverting that distribution is smooth and one to one, so the even spread survives.
        weights = np.ones((self.n, p))
        for k in range(p - 1):
            weights[:, k + 1] = weights[:, k] * (1 - cube[:, k]) ** (1 / (p - 1 - k))
            weights[:, k] -= weights[:, k + 1]
        return weights

    def within(self, budget: int, p: int) -> Self:
        """The first `budget` points."""
        return replace(self, n=budget)
