"""Benson's method (1978), for LPs and integer programs.

From each feasible start, it finds the solution that gains most in all and loses in no objective.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.methods import bounded
from mcdm_wsm.methods.payoff import payoff_table
from mcdm_wsm.methods.search import Search
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers import MAX_WEIGHTS
from mcdm_wsm.scalariser import Verdict
from mcdm_wsm.weightspace import domain, ranges, simplex

# An integer start is optimal for costs that are off by up to this part. With much less, the starts
# are supported points; with much more, one point dominates most of them.
_DISTORTION = 0.25

_START, _DRAW = "start", "draw"


@dataclass(frozen=True)
class Benson:
    """The efficient solutions that dominate n random feasible starts."""

    name: ClassVar[str] = "benson"
    random: ClassVar[bool] = True

    n: int = 50

    def __post_init__(self) -> None:
        options.whole("n", self.n, 1, MAX_WEIGHTS)

    def within(self, budget: int, p: int) -> Self:
        """As many starts as the budget."""
        return replace(self, n=budget)

    def run(self, search: Search) -> str:
        """Improve every start."""
        bounded.refuse_weight_bounds(search, self.name)
        search.planned = search.searched + self.n
        store, program = search.store, search.program
        numbers = payoff_table(search)
        table = store.points[numbers]
        weight = 1 / ranges(table, store.noise, search.sizes)
        corners = np.array([c.weight for c in domain(search.rays, 1 / weight).corners]) * weight
        rows: dict[int, tuple[int | Verdict, bool, dict[str, float]]] = {}
        earlier = self._earlier(search)
        starts, answers = np.full((2, self.n, program.p), np.nan)

        def improve(draw: int) -> tuple[int | Verdict, bool, dict[str, float]]:
            random = np.random.default_rng([search.seed, draw])
            if search.integer:
                start = _distorted_optimum(search, random, corners)
            else:
                start = random.dirichlet(np.ones(len(table))) @ table
            settings = {_DRAW: float(draw), **bounded.as_settings(program, _START, start)}
            room = start + bounded.NOISES_OF_ROOM * store.noise
            # What is best below a worse start is best below this one, if it dominates it.
            alike = np.flatnonzero(
                ((answers[:draw] <= room) & (start <= starts[:draw])).all(axis=1)
            )
            if len(alike):
                return rows[int(alike[0])][0], search.integer, settings
            found = bounded.solve_within(search, weight, room)
            if not isinstance(found, Verdict):
                starts[draw], answers[draw] = room, store.points[found]
            return found, True, settings

        def visit(draw: int) -> None:
            found, *_ = rows[draw] = earlier.get(draw) or improve(draw)
            if not isinstance(found, Verdict):
                store.keep(found)
            search.searched += 1
            search.tick()

        try:
            search.crew.each(range(self.n), visit)
        finally:
            given = simplex(weight * search.divisors).tolist()
            for _, (found, solved, settings) in sorted(rows.items()):
                search.samples.add(given, *search.entry(found), solved, settings)
        return "exhausted"

    def _earlier(self, search: Search) -> dict[int, tuple[int | Verdict, bool, dict[str, float]]]:
        """The rows that an earlier run of this method and seed has answered, by their draw."""
        start = search.start
        if start is None or not start.exact or start.options.get("seed") != search.seed:
            return {}
        samples, titles = start.samples, [_DRAW, *bounded.titles(search.program, _START)]
        if start.method.partition(":")[0] != self.name or _DRAW not in samples.settings:
            return {}
        return {
            int(samples.settings[_DRAW][row]): (
                int(samples.point[row]),
                False,
                {title: samples.settings[title][row] for title in titles},
            )
            for row in range(start.inherited[0], len(samples.point))
            if samples.point[row] >= 0
        }


def _distorted_optimum(search: Search, random: np.random.Generator, corners: Floats) -> Floats:
    """The point of a solution that is optimal for a random weighted sum with random errors."""
    program = search.conditioned
    weight = random.dirichlet(np.ones(len(corners))) @ corners
    # Costs only rise in the directions in which a variable has no bound, so the sum stays bounded.
    errors = random.uniform(-1.0 * np.isfinite(program.upper), 1.0 * np.isfinite(program.lower))
    costs = weight @ program.C + _DISTORTION * errors * (weight @ np.abs(program.C))
    best = search.store.best(weight)
    assert best is not None
    known = search.store.outcomes[best]
    return search.scalariser.minimise(costs, known).point
