"""Structured Latin hypercube (Williams and Cai): intervals whose midpoints sum to about 1."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers import rows
from mcdm_wsm.samplers.lattice import Tuples

# delta counts as the nearest fraction with a denominator up to this, so that 1/6 is a sixth.
_DENOMINATOR = 10**9


@dataclass(frozen=True)
class StructuredLatinHypercube:
    """One weight from each admissible tuple of intervals, or from n tuples drawn at random.

    With two objectives, interval k pairs with interval d-1-k, and `mirror` uses each pair in both
    orders. With more, a tuple is admissible if its midpoints sum to within `delta` of 1. The
    default is the smallest delta that admits one.
    """

    name: ClassVar[str] = "slhs"
    random: ClassVar[bool] = True

    d: int = 10
    mirror: bool = True
    delta: float | None = None
    n: int | None = None

    def __post_init__(self) -> None:
        options.whole("d", self.d, 1)
        if not isinstance(self.mirror, bool | np.bool_):
            raise InputError(f"mirror is {self.mirror!r}; expected true or false")
        if self.delta is not None:
            options.number("delta", self.delta, 0)
        if self.n is not None:
            options.whole("n", self.n, 1)

    def weights(self, p: int, seed: int = 0) -> Floats:
        """The weights for p objectives."""
        d, p, rng = int(self.d), rows.objectives(p), rows.generator(seed)
        rows.allow(self, self.n or self._count(d, p), p)
        if p == 2:
            return self._pairs(rng)
        tuples = self._tuples(d, p)
        if tuples.low > tuples.high:
            smallest = Fraction(_least_slack(d, p), 2 * d)
            raise InputError(
                f"delta={self.delta} admits no tuple of {p} intervals out of {d}; "
                f"the smallest delta that does is {smallest} ({float(smallest)!r})"
            )
        if self.n:
            rows.allow(self, tuples.high, p, "sums of intervals")
        intervals = tuples.drawn(self.n, rng) if self.n else tuples.listed()
        # Values stay in units of 1/d, which normalising cancels.
        values = rng.random(intervals.shape)
        values += intervals
        return rows.normalised(values)

    def within(self, budget: int, p: int) -> Self:
        """The most intervals that give at most `budget` weights; or `budget` draws, with n."""
        if self.n:
            return replace(self, n=budget)
        return replace(self, d=rows.largest(lambda d: self._count(d, p), budget))

    def _count(self, d: int, p: int) -> int:
        return (d + 1) // 2 * (1 + bool(self.mirror)) if p == 2 else self._tuples(d, p).count()

    def _pairs(self, rng: np.random.Generator) -> Floats:
        half = (self.d + 1) // 2
        choices = self.d if self.mirror else half
        first = rng.integers(choices, size=self.n) if self.n else np.arange(half)
        intervals = np.column_stack([first, self.d - 1 - first])
        pairs = rows.normalised(intervals + rng.random(intervals.shape))
        return np.vstack([pairs, pairs[::-1, ::-1]]) if self.mirror and not self.n else pairs

    def _tuples(self, d: int, p: int) -> Tuples:
        """The indices k with |2 sum(k) + p - 2d| <= 2 delta d, all in whole numbers."""
        slack = _least_slack(d, p)
        if self.delta is not None:
            slack = int(2 * d * Fraction(float(self.delta)).limit_denominator(_DENOMINATOR))
        low, high = (2 * d - p - slack + 1) // 2, (2 * d - p + slack) // 2
        return Tuples(p, top=d - 1, low=max(0, low), high=min(p * (d - 1), high))


def _least_slack(d: int, p: int) -> int:
    """The least value of |2 sum(k) + p - 2d| over all tuples."""
    return max(p % 2, p - 2 * d)
