"""Random weights (Williams and Cai): independent draws from a Dirichlet distribution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers import rows

# Beyond these, every draw is a corner or the mean, to the solver's precision.
_ALPHA_RANGE = (1e-12, 1e15)


@dataclass(frozen=True)
class RandomWeights:
    """n draws from Dirichlet(alpha), with one alpha for all objectives or one for each.

    An alpha of 1 is uniform on the simplex. A larger one favours the centre, and a smaller one
    the faces and corners.
    """

    name: ClassVar[str] = "random"
    random: ClassVar[bool] = True

    n: int = 100
    alpha: float | Sequence[float] = 1.0

    def __post_init__(self) -> None:
        options.whole("n", self.n, 1)
        if isinstance(self.alpha, list | tuple) or np.ndim(self.alpha):
            each = np.array(self.alpha, dtype=object)
            alphas = tuple(options.number("alpha", alpha, *_ALPHA_RANGE) for alpha in each)
            object.__setattr__(self, "alpha", alphas)
        else:
            options.number("alpha", self.alpha, *_ALPHA_RANGE)

    def weights(self, p: int, seed: int = 0) -> Floats:
        """The weights for p objectives."""
        rows.allow(self, self.n, rows.objectives(p))
        if isinstance(self.alpha, tuple) and len(self.alpha) != p:
            raise InputError(
                f"alpha has {len(self.alpha)} entries; expected one number, "
                f"or one for each of the {p} objectives"
            )
        return rows.generator(seed).dirichlet(np.full(p, self.alpha, dtype=float), self.n)

    def within(self, budget: int, p: int) -> Self:
        """The same distribution, with `budget` draws."""
        return replace(self, n=budget)
