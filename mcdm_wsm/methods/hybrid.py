"""Guddat's hybrid method, for LPs and integer programs.

It minimises one weighted sum under a grid of bounds on all objectives.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.methods.common.grid import Grid, GridMethod
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Search


@dataclass(frozen=True)
class Hybrid(GridMethod):
    """Guddat's method: a weighted sum with d + 1 bounds on each objective.

    Args:
        d: The steps of the grid.
        weight: One number for each objective. By default each range weighs the same.
    """

    name: ClassVar[str] = "hybrid"
    unbounded: ClassVar[int] = 0

    weight: Sequence[float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weight is not None:
            if not isinstance(self.weight, list | tuple | np.ndarray):
                raise InputError(f"weight is {self.weight!r}; expected a list of numbers")
            if not any(weight := options.numbers("a weight", self.weight)):
                raise InputError("weight has no entry above 0")
            object.__setattr__(self, "weight", weight)

    def run(self, search: Search) -> str:
        """Answer every cell of the grid."""
        if self.weight is not None and len(self.weight) != search.program.p:
            raise InputError(f"weight has {len(self.weight)} entries; expected {search.program.p}")
        grid = Grid(search, self.name, self.d, None)
        weight = 1 / grid.ranges if self.weight is None else self.weight / search.divisors
        return grid.answer(partial(Subproblem, weight), weight)
