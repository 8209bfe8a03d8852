"""The elastic constraint method (Ehrgott and Ryan, 2002), for LPs and integer programs.

The bounds of the ε-constraint grid become targets, which a solution may miss at a price.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.methods.common.grid import Grid, GridMethod, main_objective
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Extension, Subproblem
from mcdm_wsm.search import Search

# Beyond this price the main objective is lost in the solver's tolerances; `epsilon` is the limit.
_HIGHEST_PRICE = 1e6


@dataclass(frozen=True)
class ElasticConstraint(GridMethod):
    """Optimise one objective plus a price for missing the others' targets, all in ranges.

    Args:
        d: Each other objective gets d + 1 targets, from its worst to its best.
        mu: The price of missing a target by a whole range, up to 1e6. With 100, a miss of 1% must
            gain the whole range of the main objective. No cell is infeasible.
        objective: The name of the objective to optimise. By default the first.
    """

    name: ClassVar[str] = "elastic"

    mu: float = 100.0
    objective: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        options.number("mu", self.mu, 0, _HIGHEST_PRICE)

    def run(self, search: Search) -> str:
        """Answer every cell of the grid."""
        main = main_objective(search.program, self.objective)
        grid = Grid(search, self.name, self.d, main)
        elastic = _Elastic(search, main, self.mu, grid.ranges)
        return grid.answer(elastic.pose, np.eye(search.program.p)[main], "target", {"mu": self.mu})


class _Elastic:
    """The problem with a variable for each miss.

    Its objectives are the penalised one, a positive sum that breaks ties, and then each targeted
    objective less its miss. Bounds on those are the targets.
    """

    def __init__(self, search: Search, main: int, mu: float, ranges: Floats) -> None:
        self._search, self._main, self._ranges, self._mu = search, main, ranges, mu
        self._others = np.delete(np.arange(search.program.p), main)
        others, count = self._others, len(self._others)
        # A miss is counted in its objective's largest cost, which keeps the rows well scaled.
        units = self._units = np.minimum(search.sizes, ranges)[others]
        eye = np.eye(len(ranges))
        self._extension = Extension(
            mix=np.vstack([eye[main] / ranges, 1 / ranges, eye[others]]),
            costs=np.vstack([mu * units / ranges[others], np.zeros(count), -np.diag(units)]),
            lower=np.zeros(count),
        )

    def pose(self, targets: Floats) -> Subproblem:
        """The least penalised objective under these targets."""
        search, evidence, others = self._search, self._search.evidence, self._others
        start = None
        if search.integer:
            misses = np.maximum(evidence.points[:, others] - targets[others], 0.0)
            scaled = evidence.points[:, self._main] / self._ranges[self._main]
            best = (scaled + misses @ (self._mu / self._ranges[others])).argmin()
            solution = evidence.outcomes[best].solution(search.program.n)
            start = np.append(solution, misses[best] / self._units)
        weight, tie_break_weight = np.eye(2, len(others) + 2)
        bounds = np.append([np.inf, np.inf], targets[others])
        until = search.stopping(self._extension.mix[0])
        return Subproblem(
            weight,
            bounds,
            until=until,
            tie_break_weight=tie_break_weight,
            start=start,
            extension=self._extension,
        )
