"""The vertices of a small LP, in the compiled loop that joins the simplex method and the polytope.

A long search is split into boxes of weights, one or more for each core. A point is extreme if it is
extreme within any one box, so the boxes need not know of each other.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.kernels import jit, loops
from mcdm_wsm.methods.common.sums import WeightedSums
from mcdm_wsm.methods.extreme.outer import Outer
from mcdm_wsm.methods.extreme.solving import DEPTH_FIRST_SHARE, next_round
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser import Scalariser
from mcdm_wsm.scalariser.chain import REFUSED, Findings, ParametricSimplex

# Most small LPs are done within this much work, about a quarter of a second, in any order.
_SHORT_RUN = 500_000_000

# A longer run first proves these gaps, so that Ctrl-C leaves a front that spans the trade-off.
_COARSE_GAPS = (0.1, 0.01)

# With fewer solves than this to go depth first, choosing each one well is worth more.
_SHORTEST_DIVE = 400

# More boxes even out the work, but each adds vertices along its sides.
_BOXES_PER_JOB = 4


class Box:
    """An outer approximation, with a basis and a stack of vertices of its own."""

    def __init__(self, outer: Outer, sums: WeightedSums, pivots: ParametricSimplex) -> None:
        self.outer, self.sums, self.pivots = outer, sums, pivots
        self._last = outer.cells.polytope.middle

    def aim(self, vertices: Ints, target: float, *, deep: bool) -> None:
        """Set out to bring the gaps of some vertices, and with `deep` of new ones, to a target.

        A point that gains less than the target is left out.
        """
        self._allowed = target * self.outer.search.spans() / self.outer.cells.frame.scale
        self._deep = deep
        self._stack(self.outer.in_turn(vertices))

    def advance(self, work: float, solves: float) -> Findings:
        """On a worker: go on for a while."""
        polytope = self.outer.cells.polytope

        def loop(*arguments: Any) -> int:
            while (
                status := jit.run(loops.settle_vertices, polytope.arrays, self._agenda, *arguments)
            ) == jit.FULL:
                vertices = self._waiting
                if len(vertices) + len(polytope.arrays.alive) <= len(self._agenda.stack):
                    polytope.make_room()
                self._stack(vertices[self.outer.is_open(vertices)])
            return status

        return self.sums.run(self.pivots, loop, work, solves, self.outer.cells.frame)

    def take(self, findings: Findings) -> None:
        """Enter what `advance` found, and clear whatever held it up."""
        outer, cells = self.outer, self.outer.cells
        faces = cells.polytope.points[len(cells.keys) :]
        placed = cells.frame.place(findings.images)
        refused = findings.status == REFUSED or faces.shape != placed.shape
        if refused or (np.abs(faces - placed) > 100 * cells.frame.gain).any():
            # The regions now hold points or dual bounds that failed their checks.
            self.pivots.give_up()
            outer.rebuild(cells.frame, cells.keys)
            return
        if len(findings.points):
            cells.keys = np.append(cells.keys, self.sums.take(findings))
            outer.prove(findings.weights, findings.dual_bounds)
            kept = findings.points >= 0
            outer.note(
                findings.weights[kept], cells.keys[findings.points[kept]], findings.solved[kept]
            )
        if findings.status == jit.BROKEN:
            cells.polytope.consistent = False
            cells.rebuild(outer.search.limits.check)
            outer.recall()
        elif findings.status == jit.FAILED:
            outer.visit(self._waiting[-1:])
        else:
            return
        self._stack(outer.in_turn(outer.open_vertices()) if self._deep else self._waiting[:0])

    @property
    def _waiting(self) -> Ints:
        return self._agenda.stack[: self._agenda.height[0]]

    def _stack(self, vertices: Ints) -> None:
        frame, room = self.outer.cells.frame, len(self.outer.cells.polytope.arrays.alive)
        stack = np.empty(2 * len(vertices) + 4 * room, dtype=np.int32)
        stack[: len(vertices)] = vertices
        self._agenda = loops.Agenda(
            stack=stack,
            height=np.array([len(vertices)], dtype=np.int64),
            origin=frame.origin - self.pivots.constants,
            scale=frame.scale,
            tie=frame.tie,
            gain=frame.gain,
            allowed=self._allowed,
            deep=self._deep,
            slice=self.outer.slice_of_work,
            last=self._last,
            weight=np.empty_like(self._last),
            point=np.empty_like(self._last),
        )


def refine(outers: list[Outer], sums: WeightedSums, pivots: ParametricSimplex, gap: float) -> None:
    """Prove a gap, or with 0 settle all vertices, unless the pivots give out.

    Depth first is quickest, since the last basis is near, but leaves a run that is cut short
    lopsided. So a long run first proves a coarse gap, and one that nears its limit goes on in
    rounds. If the search is split, its boxes are appended to the one outer given.
    """
    search, boxes = outers[0].search, [Box(outers[0], sums, pivots)]
    share = DEPTH_FIRST_SHARE * (search.limits.max_solves or math.inf)

    def dive(target: float, work: float = math.inf) -> bool:
        for box in boxes:
            box.aim(box.outer.open_vertices(), target, deep=True)
        solves = share - search.limits.solves
        return settle(boxes, work, solves, lambda: search.limits.spent < DEPTH_FIRST_SHARE)

    if share >= _SHORTEST_DIVE:
        if dive(gap, _SHORT_RUN):
            return
        if all(dive(target) for target in _COARSE_GAPS if target > gap):
            if sums.jobs > 1 and not gap:
                outers += _split(outers[0], _BOXES_PER_JOB * sums.jobs)
                boxes = [Box(outer, sums, deepcopy(pivots)) for outer in outers[1:]]
            if dive(gap):
                return
    while boxes := [box for box in boxes if box.pivots.usable and _aim_at_round(box, gap)]:
        settle(boxes)


def _aim_at_round(box: Box, gap: float) -> bool:
    vertices = next_round(box.outer, gap, box.outer.search.spans())
    box.aim(vertices, 0.0, deep=False)
    return len(vertices) > 0


def settle(
    boxes: list[Box],
    work: float = math.inf,
    solves: float = math.inf,
    go_on: Callable[[], bool] = lambda: True,
) -> bool:
    """Advance the boxes side by side, each for so much work. True if all reached their aims."""
    search = boxes[0].outer.search
    ends, last = {box: box.pivots.work + work for box in boxes}, search.limits.solves + solves
    waiting = deque(box for box in boxes if box.pivots.usable)
    done, errors = 0, list[BaseException]()

    def propose() -> Box | None:
        wanted = waiting and not errors and search.limits.solves + 1 <= last and go_on()
        return waiting.popleft() if wanted else None

    def advance(_: Scalariser, box: Box) -> Findings:
        return box.advance(ends[box] - box.pivots.work, last - search.limits.solves)

    for box, findings in search.workers.stream(advance, propose):
        try:
            box.take(findings)
            box.outer.cells.check_size()
        except (LimitReached, SolverError, MemoryError) as error:
            # The other boxes are in the middle of their cuts.
            errors.append(error)
        if findings.status == jit.DONE:
            done += 1
        elif box.pivots.usable and box.pivots.work < ends[box]:
            waiting.append(box)
    if errors:
        raise errors[0]
    return done == len(boxes)


def _split(outer: Outer, count: int) -> list[Outer]:
    """Outer approximations for boxes that hold about equal parts of what is still to do."""
    search, cells = outer.search, outer.cells
    boxes = _boxes(cells.polytope.arrays.weights[outer.open_vertices()], count)
    halfspaces = [np.vstack([outer.halfspaces, box * cells.frame.scale]) for box in boxes]
    return [Outer(search, each, cells.keys, log=True) for each in halfspaces]


def _boxes(weights: Floats, count: int) -> list[Floats]:
    """The half-spaces of boxes that each hold about as many of the weights."""
    p = weights.shape[1]
    if count == 1 or len(weights) < 2:
        return [np.empty((0, p))]
    k, first = int(weights.std(axis=0).argmax()), count // 2
    # Slightly off the quantile, so that the side passes through no vertex.
    side = np.quantile(weights[:, k], first / count) * (1 + 1e-4 / np.pi)
    row, below = np.eye(p)[k] - side, weights[:, k] < side
    if below.all() or not below.any():
        return _boxes(weights, 1)
    halves = ((-row, weights[below], first), (row, weights[~below], count - first))
    return [np.vstack([row, box]) for row, part, share in halves for box in _boxes(part, share)]
