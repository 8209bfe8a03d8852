"""Many weighted sums at once: the compiled simplex method where it serves, or else the solver."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from mcdm_wsm.errors import LimitReached
from mcdm_wsm.kernels import jit, loops
from mcdm_wsm.methods.common.route import pick_route
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.scalariser import Scalariser, Subproblem
from mcdm_wsm.scalariser.chain import MOST_ANSWERS, Findings, ParametricSimplex
from mcdm_wsm.search.search import Search
from mcdm_wsm.weightspace import Frame, bounded_weights

# With several jobs, long lists of weights are cut into so many stretches for each.
_STRETCHES_PER_JOB, _SHORTEST_STRETCH = 4, 500

# While the kernels are compiled, the solver answers so many weights between two looks at them.
_BETWEEN_LOOKS = 50

Answers = tuple[Ints, Ints, Bools]
"""Places among some weights, their points' numbers (-1 if unbounded), and which took a solve."""


class WeightedSums:
    """Solves lists of weights for one run, and keeps the last bases between them."""

    def __init__(self, search: Search, gap: float = 0.0) -> None:
        self._search, self._gap = search, gap
        self._idle: list[ParametricSimplex] = []
        self._asked = False
        self.compiling = False
        """Whether the solver stands in for the compiled simplex method, which is not ready."""

    def pivots(self) -> ParametricSimplex | None:
        """The compiled simplex method, made when it is first at hand; None for the solver."""
        search = self._search
        if not self._asked or self.has_been_compiled():
            route = pick_route(search, weighted_sums=True, gap=self._gap)
            words = f"solver, then {route.words}" if self._asked else route.words
            search.logbook.route, self.compiling, self._asked = words, route.compiling, True
            if route.parametric_simplex is not None:
                reduction = search.chain.reduce(search.conditioned, search.backend)
                self._idle.append(route.parametric_simplex(search.conditioned, reduction))
        return self._idle[-1] if self.pivoting else None

    def has_been_compiled(self) -> bool:
        """Whether the solver need no longer stand in."""
        return self.compiling and jit.ready_in_time(self._search.limits.remaining)

    @property
    def pivoting(self) -> bool:
        """Whether `pivots` has been called, and they still serve."""
        return bool(self._idle) and all(pivots.usable for pivots in self._idle)

    @property
    def jobs(self) -> int:
        """How many loops may run side by side. They could not share a count of solves."""
        return self._search.workers.jobs if self._search.limits.max_solves is None else 1

    def solve(self, weights: Floats, *, fall_back: bool = True) -> Iterator[Answers]:
        """Answer all weights, best given with neighbours together. Their points are nondominated.

        Without `fall_back`, those that need the solver are left out.
        """
        pending = np.arange(len(weights))
        while fall_back and len(pending) and self.compiling and not self.pivots():
            yield from self._ask_solver(weights, pending[:_BETWEEN_LOOKS])
            pending = pending[_BETWEEN_LOOKS:]
        if self.pivoting and len(pending):
            count = min(_STRETCHES_PER_JOB * self.jobs, len(pending) // _SHORTEST_STRETCH + 1)
            stretches = deque[Ints](np.array_split(pending, count if self.jobs > 1 else 1))
            yield from self._pivot(weights, stretches, fall_back)
            pending = np.concatenate([pending[:0], *stretches])
        if fall_back:
            yield from self._ask_solver(weights, pending)

    def run(
        self,
        pivots: ParametricSimplex,
        loop: Callable[..., int],
        work: float = math.inf,
        solves: float = math.inf,
        frame: Frame | None = None,
    ) -> Findings:
        """On a worker: ``loop(tie_break_weight, lp, log, until)``, within the run's limits.

        With a `frame`, the loop logs its weights and dual bounds in that.
        """
        limits, weights = self._search.limits, self._search.weights
        left = math.inf if limits.max_solves is None else limits.max_solves - limits.solves
        tie_break_weight = (
            weights.tie_break_weight if len(weights.rays) else pivots.tie_break_weight
        )
        findings = pivots.run(
            partial(loop, tie_break_weight), work, min(solves, left), limits.check, frame
        )
        if not left and findings.status == jit.PAUSED:
            raise LimitReached("solve_limit")
        return findings

    def take(self, findings: Findings) -> Ints:
        """Count the solves of a loop, and give the numbers of its plans."""
        self._search.limits.count(int(np.count_nonzero(findings.solved)))
        plans = self._search.evidence.extend(findings.images, findings.noise, findings.solutions)
        self._search.evidence.prove(plans)
        return plans

    def _pivot(self, weights: Floats, stretches: deque[Ints], fall_back: bool) -> Iterator[Answers]:
        """Work through the stretches, and leave in them what remains if the pivots give out."""
        search = self._search
        while len(self._idle) < min(self.jobs, len(stretches)):
            self._idle.append(deepcopy(self._idle[0]))
        free = self._idle.copy()

        def propose() -> tuple[ParametricSimplex, Ints] | None:
            wanted = free and stretches and self.pivoting
            return (free.pop(), stretches.popleft()) if wanted else None

        def advance(_: Scalariser, piece: tuple[ParametricSimplex, Ints]) -> Findings:
            loop = partial(jit.run, loops.solve_weights, weights[piece[1][:MOST_ANSWERS]])
            return self.run(piece[0], loop)

        for (pivots, places), findings in search.workers.stream(advance, propose):
            found, solved = self.take(findings)[findings.points], findings.solved
            # The optimum of one objective alone is kept in any case, for the payoff table.
            new = solved | (np.count_nonzero(findings.weights, axis=1) == 1)
            own, points = findings.weights[new], search.evidence.points[found[new]]
            search.evidence.bound(np.column_stack([own, np.einsum("ij,ij->i", own, points)]))
            yield places[: len(found)], found, solved
            places = places[len(found) :]
            if findings.status == jit.FAILED:
                known = len(search.weights.rays)
                if findings.ray is not None and not known:
                    self._find_rays(pivots)
                falls = search.weights.unbounded(weights[places])
                yield _unbounded(places[falls], first_solved=falls[0])
                # The first failure may have come from a tie-break that knew nothing of the rays.
                stuck, places = not falls[0] and known == len(search.weights.rays), places[~falls]
                if stuck:
                    yield from self._ask_solver(weights, places[: int(fall_back)])
                    places = places[1:]
            free.append(pivots)
            if len(places):
                stretches.appendleft(places)

    def _find_rays(self, pivots: ParametricSimplex) -> None:
        search = self._search

        def ray(scalariser: Scalariser, weight: Floats) -> Floats | None:
            def loop(_: Floats, *arguments: Any) -> int:
                return jit.run(loops.solve_weights, weight[None], weight, *arguments)

            while (findings := self.run(pivots, loop)).status == jit.PAUSED:
                search.limits.check()
            falls = findings.ray is not None and weight @ findings.ray < 0
            if findings.status != jit.DONE and not falls:
                return scalariser.ray(weight)
            search.limits.charge()
            return findings.ray

        found = bounded_weights(partial(search.call, ray), 1 / pivots.tie_break_weight)
        search.weights.rays, search.weights.tie_break_weight = found

    def _ask_solver(self, weights: Floats, places: Ints) -> Iterator[Answers]:
        search, falling = self._search, list[int]()

        def tasks() -> Iterator[Subproblem]:
            for at in places.tolist():
                if len(search.weights.rays) and search.weights.unbounded(weights[at]):
                    falling.append(at)
                else:
                    yield Subproblem(weights[at], tag=at)

        for task, found in search.solve_each(tasks()):
            plan = found if isinstance(found, int) else -1
            yield np.array([task.tag]), np.array([plan]), np.ones(1, bool)
        if falling:
            yield _unbounded(np.array(falling), first_solved=False)


def _unbounded(places: Ints, *, first_solved: bool) -> Answers:
    return places, np.full(len(places), -1), np.arange(len(places)) < first_solved


def count_answers(search: Search, found: Ints, solved: Bools, *, counted: bool = True) -> None:
    """Show the plans of many answers, and count the answers in D and the history."""
    logbook, limits, first = search.logbook, search.limits, np.zeros(len(found), dtype=bool)
    first[found >= 0] = search.view.add(found[found >= 0])
    if len(found) > 1 and counted and search.accuracy.optimal:
        totals = (search.view.distinct, logbook.searched + len(found), limits.solves)
        logbook.history.extend(
            totals, (first, np.ones(len(found), dtype=bool), solved), limits.seconds
        )
    logbook.count(len(found) * counted)
