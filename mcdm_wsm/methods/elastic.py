"""The elastic constraint method (Ehrgott and Ryan, 2002), for LPs and integer programs.

The bounds of the ε-constraint grid become targets, which a solution may miss at a price.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import SolverError
from mcdm_wsm.methods.grid import Grid, finest, main_objective
from mcdm_wsm.methods.search import Search
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import Evaluator, Scalariser, Verdict

# Beyond this price the main objective is lost in the solver's tolerances; `epsilon` is the limit.
_HIGHEST_PRICE = 1e6


@dataclass(frozen=True)
class ElasticConstraint:
    """Optimise `objective` plus `mu` times the misses of the others' targets, all in ranges."""

    name: ClassVar[str] = "elastic"
    random: ClassVar[bool] = False

    d: int = 10
    mu: float = 100.0
    objective: str | None = None

    def __post_init__(self) -> None:
        options.whole("d", self.d, 1)
        options.number("mu", self.mu, 0, _HIGHEST_PRICE)

    def within(self, budget: int, p: int) -> Self:
        """The finest grid of at most `budget` cells."""
        return replace(self, d=finest(budget, p - 1))

    def run(self, search: Search) -> str:
        """Answer every cell of the grid."""
        main = main_objective(search.program, self.objective)
        grid = Grid(search, self.name, self.d, main)
        elastic = _Elastic(search, main, self.mu, grid.ranges)
        return grid.answer(elastic.solve, np.eye(search.program.p)[main], "target", {"mu": self.mu})


class _Elastic:
    """The problem with a variable for each miss.

    Its objectives are the penalised one, a positive sum that breaks ties, and then each targeted
    objective less its miss. Bounds on those are the targets.
    """

    def __init__(self, search: Search, main: int, mu: float, ranges: Floats) -> None:
        self._search, self._main, self._ranges, self._mu = search, main, ranges, mu
        self._others = np.delete(np.arange(search.program.p), main)
        self._program = self._extended(search.conditioned)
        self._evaluate, self._extend = Evaluator(search.conditioned), Evaluator(self._program)
        self._scalarisers: dict[int, Scalariser] = {}

    def solve(self, targets: Floats) -> int | Verdict:
        """The store's number of a nondominated point with the least penalised objective."""
        search, store, others = self._search, self._search.store, self._others
        if search.crew.seat not in self._scalarisers:
            scalariser = Scalariser(self._program, search.limits, search.solver_options)
            self._scalarisers[search.crew.seat] = scalariser
        start = None
        if search.integer:
            misses = np.maximum(store.points[:, others] - targets[others], 0.0)
            scaled = store.points[:, self._main] / self._ranges[self._main]
            best = (scaled + misses @ (self._mu / self._ranges[others])).argmin()
            solution = store.outcomes[best].solution(search.program.n)
            start = self._extend(np.append(solution, misses[best] / search.sizes[others]))
        found = search.crew.aside(
            self._scalarisers[search.crew.seat].solve,
            *np.eye(self._program.p)[:2],
            bounds=np.append([np.inf, np.inf], targets[others]),
            start=start,
        )
        if found is Verdict.UNBOUNDED:
            return found
        if found is None or isinstance(found, Verdict):
            raise SolverError("HiGHS found no solution, although every target may be missed")
        return store.add(self._evaluate(found.solution(self._program.n)[: search.program.n]))

    def _extended(self, program: Program) -> Program:
        others, count = self._others, len(self._others)
        # A miss is counted in its objective's largest cost, which keeps the rows well scaled.
        units, scaled = self._search.sizes[others], program.C / self._ranges[:, None]
        C = np.vstack(
            [
                np.append(scaled[self._main], self._mu * units / self._ranges[others]),
                np.append(scaled.sum(axis=0), np.zeros(count)),
                np.hstack([program.C[others], -np.diag(units)]),
            ]
        )
        A = program.A.copy()
        A.resize(program.m, program.n + count)
        return replace(
            program,
            C=C,
            A=A,
            lower=np.append(program.lower, np.zeros(count)),
            upper=np.append(program.upper, np.full(count, np.inf)),
            integer=np.append(program.integer, np.zeros(count, dtype=bool)),
        )
