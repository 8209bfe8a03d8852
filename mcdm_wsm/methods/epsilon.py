"""The ε-constraint method (Haimes, Lasdon and Wismer, 1971), for LPs and integer programs.

One objective is optimised under a grid of bounds on the others. A tie-break follows each solve.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from mcdm_wsm.methods.common.grid import Grid, GridMethod, main_objective
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Search


@dataclass(frozen=True)
class EpsilonConstraint(GridMethod):
    """Optimise `objective`, by default the first, with d + 1 bounds on each of the others."""

    name: ClassVar[str] = "epsilon"

    objective: str | None = None

    def run(self, search: Search) -> str:
        """Answer every cell of the grid."""
        main = main_objective(search.program, self.objective)
        weight = np.eye(search.program.p)[main]
        grid = Grid(search, self.name, self.d, main)
        return grid.answer(partial(Subproblem, weight), weight)
