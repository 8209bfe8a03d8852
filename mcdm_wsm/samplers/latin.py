"""Latin hypercube (Williams and Cai): one value per interval, shuffled into rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers import rows


@dataclass(frozen=True)
class LatinHypercube:
    """Values from d intervals, shuffled s times. The weights crowd the centre of the simplex.

    Two objectives get s * ceil(d/2) weights, and more get s * d.
    """

    name: ClassVar[str] = "lhs"
    random: ClassVar[bool] = True

    d: int = 20
    s: int = 2

    def __post_init__(self) -> None:
        options.whole("d", self.d, 1)
        options.whole("s", self.s, 1)

    def weights(self, p: int, seed: int = 0) -> Floats:
        """The weights for p objectives, shuffle after shuffle."""
        d, s, rng = int(self.d), int(self.s), rows.generator(seed)
        rows.allow(self, s * _per_shuffle(d, p), rows.objectives(p))
        # Values stay in units of 1/d, which normalising cancels.
        if p == 2:
            intervals = np.append(np.arange(d), [d // 2] * (d % 2))
            values = intervals + rng.random(len(intervals))
        else:
            values = np.arange(d)[:, None] + rng.random((d, p))
        shuffles = np.repeat(values[None], s, axis=0)
        return rows.normalised(rng.permuted(shuffles, axis=1, out=shuffles).reshape(-1, p))

    def within(self, budget: int, p: int) -> Self:
        """The most intervals that give at most `budget` weights in the same number of shuffles."""
        s = min(self.s, budget)
        return replace(self, s=s, d=rows.largest(lambda d: s * _per_shuffle(d, p), budget))


def _per_shuffle(d: int, p: int) -> int:
    return (d + 1) // 2 if p == 2 else d
