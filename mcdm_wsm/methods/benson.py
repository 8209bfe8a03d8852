"""Benson's method (1978), for LPs and integer programs.

From each feasible start, it finds the solution that gains most in all and loses in no objective.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.frontier.log import SampleLog
from mcdm_wsm.frontier.record import Samples
from mcdm_wsm.methods.common import bounded
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers import MAX_WEIGHTS
from mcdm_wsm.scalariser import Scalariser, Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import Status, Stopping
from mcdm_wsm.tolerances import BOUND_ROOM_IN_NOISES

# An integer start is optimal for costs that are off by up to this part. With much less, the starts
# are supported points; with much more, one point dominates most of them.
_DISTORTION = 0.25

_START, _DRAW = "start", "draw"

# A start may lie on the front, where a solver needs this part of the ranges to see it as feasible.
_ROOM = 1e-9


@dataclass(frozen=True)
class Benson:
    """The efficient solutions that dominate n random feasible starts.

    An LP's start is a random mix of the payoff table's plans. An integer program's is the optimum
    of a random weighted sum whose costs are each off by up to 25%, which takes a further solve.
    ``samples`` has the columns ``draw`` and ``start_<objective>``. One solution often dominates
    many starts, so N/D is low.
    """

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
        search.logbook.plan(self.n)
        evidence, program = search.evidence, search.program
        numbers = payoff_table(search)
        table = evidence.points[numbers]
        weight = 1 / search.ranges(numbers)
        vertices = search.weights.bounded.vertices(1 / weight)
        rows: dict[int, tuple[int | Status, bool, dict[str, float]]] = {}
        earlier = _earlier(search)
        starts, answers = np.full((2, self.n, program.p), np.nan)

        def note(draw: int, found: int | Status, solved: bool, settings: dict[str, float]) -> None:
            rows[draw] = found, solved, settings
            if not isinstance(found, Status):
                search.view.add(found)
            search.logbook.count(1)

        def tasks() -> Iterator[Subproblem]:
            for draw in range(self.n):
                search.limits.check()
                if draw in earlier:
                    note(draw, *earlier[draw])
                    continue
                random = np.random.default_rng([search.seed, draw])
                if search.integer:
                    start = _distorted_optimum(search, random, vertices)
                else:
                    start = random.dirichlet(np.ones(len(table))) @ table
                settings = {_DRAW: float(draw), **bounded.as_settings(program, _START, start)}
                room = start + BOUND_ROOM_IN_NOISES * evidence.noise + _ROOM / weight
                # What is best below a worse start is best below this one, if it dominates it.
                alike = ((answers[:draw] <= room) & (start <= starts[:draw])).all(axis=1)
                if alike.any():
                    note(draw, rows[int(alike.argmax())][0], search.integer, settings)
                else:
                    yield Subproblem(weight, room, feasible=True, tag=(draw, settings))

        def samples() -> Samples:
            log, given = SampleLog(program.p), search.weights.shown(weight)
            for _, (found, solved, settings) in sorted(rows.items()):
                log.add(given, *search.entry(found), solved, settings)
            return log.samples()

        with search.logbook.collecting(samples):
            for task, found in search.solve_each(tasks()):
                assert found is not None
                draw, settings = task.tag
                if not isinstance(found, Status):
                    starts[draw], answers[draw] = task.bounds, evidence.points[found]
                note(draw, found, True, settings)
        return "exhausted"


def _earlier(search: Search) -> dict[int, tuple[int | Status, bool, dict[str, float]]]:
    """The rows that an earlier run of this method and seed has answered, by their draw."""
    titles = [_DRAW, *bounded.titles(search.program, _START)]
    rows = search.earlier(titles, drawn=True)
    return {
        int(settings[0]): (plan, False, dict(zip(titles, settings, strict=True)))
        for settings, plan in zip(rows.settings.tolist(), rows.plans.tolist(), strict=True)
        if plan >= 0
    }


def _distorted_optimum(search: Search, random: np.random.Generator, vertices: Floats) -> Floats:
    """The point of a solution that is optimal for a random weighted sum with random errors."""
    program = search.conditioned
    weight = random.dirichlet(np.ones(len(vertices))) @ vertices
    # Costs only rise in the directions in which a variable has no bound, so the sum stays bounded.
    errors = random.uniform(-1.0 * np.isfinite(program.upper), 1.0 * np.isfinite(program.lower))
    costs = weight @ program.C + _DISTORTION * errors * (weight @ np.abs(program.C))
    best = search.evidence.best(weight)
    assert best is not None
    return search.call(_minimise, (costs, search.evidence.outcomes[best], search.stopping(weight)))


def _minimise(scalariser: Scalariser, task: tuple[Floats, Outcome, Stopping]) -> Floats:
    return scalariser.minimise(*task).point
