"""Uniform increment (Williams and Cai): a regular grid on the simplex."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

from mcdm_wsm import options
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers import lattice, rows


@dataclass(frozen=True)
class UniformIncrement:
    """All C(d+p-1, p-1) weights whose entries are multiples of 1/d, in lexicographic order."""

    name: ClassVar[str] = "uniform"
    random: ClassVar[bool] = False

    d: int = 10

    def __post_init__(self) -> None:
        options.whole("d", self.d, 1)

    def weights(self, p: int, seed: int = 0) -> Floats:
        """The weights for p objectives. The seed has no effect."""
        grid = lattice.grid(rows.objectives(p), int(self.d))
        rows.allow(self, grid.count(), p)
        return grid.listed() / float(self.d)

    def within(self, budget: int, p: int) -> Self:
        """The finest grid with at most `budget` weights."""
        return replace(self, d=rows.largest(lambda d: lattice.grid(p, d).count(), budget))
