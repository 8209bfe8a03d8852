"""The search of the weights with a solver: solve where the gap is widest, until it is narrow.

Each solve cuts its vertex off, or closes the gap there. A rough one that does neither is followed
by an exact one, so the search always ends.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mcdm_wsm.frontier.evidence_store import Claim
from mcdm_wsm.methods.common.route import is_small_lp
from mcdm_wsm.methods.extreme.outer import Outer, Vertex
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Found
from mcdm_wsm.solvers import Stopping
from mcdm_wsm.tolerances import LEAST_SLACK

# With no more solves than this, choosing each one well is worth more than a quick order.
_FEW_SOLVES = 2000

# Depth-first search begins at this many points for each objective after the first, squared.
# The rounds before it spread a run that is cut short.
_COARSE = 8

# A round takes the gaps within this factor of the widest, and at least one in its square of all.
_ROUND_RANGE = 4

# A run goes depth first only until it has spent this part of its limit.
DEPTH_FIRST_SHARE = 0.4

# With three objectives or more, the ends can understate a range by more than this factor.
_RESCALE = 1e3

# A rough solve may use this part of the target gap. The rest is for the weights in between.
_PART_OF_TARGET = 0.7

# A plan this near to the relaxation's bound needs no search, which costs more than further weights.
_ROOT_GAP_PART = 0.85

# While the gap is wide, a solve uses this part of it. No more than the second number counts.
_PART_OF_PRESENT, _WIDEST = 0.1, 0.2

# It may take this part of the time that is left.
_PART_OF_TIME = 1 / 3


def refine(
    outer: Outer,
    target: float = 0.0,
    budget: float = math.inf,
    stop: Callable[[], bool] = lambda: False,
) -> bool:
    """Bring the gap of every vertex to the target.

    False if that would exceed `budget` solves, or if `stop` ended it.
    """
    search, agenda = outer.search, _Agenda(outer, target, budget)
    before = search.limits.solves
    rough = _RoughSolves(outer, target) if search.accuracy.approximate else None
    # Which points prove a gap depends on their order, so further workers only solve ahead.
    ordered, running, answers = target > 0 and rough is None, set[bytes](), dict[bytes, Found]()

    def propose() -> Subproblem | None:
        agenda.too_long |= stop()
        while (first := agenda.first()) and (key := first.weight.tobytes()) in answers:
            agenda.follow(first, outer.examine(outer.vertex(first.number), answers.pop(key)))
        for vertex in agenda.upcoming() if first else ():
            if (key := vertex.weight.tobytes()) not in running and key not in answers:
                running.add(key)
                return rough.pose(vertex, agenda.gap, agenda.spans) if rough else outer.pose(vertex)
        return None

    for task, found in search.solve_while(propose):
        running.remove(key := task.tag.weight.tobytes())
        if ordered:
            answers[key] = found
        elif rough:
            rough.examine(task, found)
        else:
            agenda.follow(task.tag, outer.examine(task.tag, found))
    if not agenda.too_long and outer.rescale(_RESCALE, outer.cells.keys):
        return refine(outer, target, budget - (search.limits.solves - before), stop)
    return not agenda.too_long


def next_round(outer: Outer, target: float, spans: Floats) -> Ints:
    """Of the vertices above a target, the widest: up to one for every three points."""
    vertices, count = outer.open_vertices(), len(outer.cells.keys) // 3 + 1
    # Raising a few dual bounds only would put the others first.
    affordable = outer.slice_of_work // outer.envelope.work
    if len(vertices) and affordable >= len(vertices) // 8:
        top = np.argsort(-outer.gaps(vertices, spans), kind="stable")[:affordable]
        outer.raise_dual_bounds(vertices[top])
    gaps = outer.gaps(vertices, spans)
    order = np.argsort(-gaps, kind="stable")[: np.count_nonzero(gaps > target)]
    count = min(count, int((gaps >= gaps.max(initial=0.0) / _ROUND_RANGE).sum()))
    return vertices[order[: max(count, len(vertices) // _ROUND_RANGE**2)]]


class _Agenda:
    """The vertices that are worth a solve, round by round.

    A round is the widest gap alone, unless an LP gains from warm starts. Then it takes several
    wide ones with neighbours in turn, or goes depth first, which takes half the pivots.
    """

    def __init__(self, outer: Outer, target: float, budget: float) -> None:
        search = self._search = outer.search
        self._outer, self._target, self._end = outer, target, search.limits.solves + budget
        counted = (search.limits.max_solves or math.inf) <= _FEW_SOLVES
        # With two objectives, which weights a gap needs does not depend on their order.
        cheap = target and search.program.p > 2 and is_small_lp(search)
        warm = not (search.integer or counted or cheap or search.accuracy.projecting)
        self._warm, self._deep, self._stack = warm or budget < math.inf, False, list[Vertex]()
        self._last = outer.cells.frame.place_proofs(search.evidence.proofs.rows[-1:])[0].sum(0)
        self.gap, self.spans, self.too_long = math.inf, search.spans(), False

    def first(self) -> Vertex | None:
        """The vertex whose turn it is, or None if the search is over."""
        if self._deep and self._search.limits.spent >= DEPTH_FIRST_SHARE:
            self._stack.clear()
        self.too_long |= self._search.limits.solves >= self._end
        while not self.too_long and (self._stack or self._fill()):
            if self._is_due(self._stack[-1]):
                return self._stack[-1]
            self._stack.pop()
        return None

    def upcoming(self) -> Iterator[Vertex]:
        """The first vertex, and then those that are likely to follow."""
        yield self._stack[-1]
        yield from filter(self._is_due, reversed(self._stack))
        outer, vertices = self._outer, self._outer.open_vertices()
        widest = vertices[np.argsort(-outer.gaps(vertices, self.spans), kind="stable")]
        yield from filter(self._is_due, map(outer.vertex, widest.tolist()))

    def follow(self, last: Vertex, new: Ints) -> None:
        """After a solve. Depth first, the vertices that it made come next, the nearest first."""
        self._last = last.weight
        if self._deep and self._target:
            # A dive can widen the ranges so much that no gap would be narrow in the old ones.
            self.spans = self._search.spans()
        if self._deep:
            distances = self._distance(self._outer.cells.polytope.arrays.weights[new])
            self._stack += map(self._outer.vertex, new[np.argsort(-distances)].tolist())

    def _is_due(self, vertex: Vertex) -> bool:
        outer, number = self._outer, np.array([vertex.number])
        if not (outer.existing([vertex]) and outer.is_open(vertex.number)):
            return False
        if self._target or self._search.integer:
            outer.raise_dual_bounds(number)
            return bool(outer.gaps(number, self.spans)[0] > self._target)
        return True

    def _fill(self) -> bool:
        outer, search, target = self._outer, self._search, self._target
        self.spans, vertices, p = search.spans(), outer.open_vertices(), search.program.p
        if search.limits.solves + len(vertices) / 2 > self._end:
            self.too_long = True
            return False
        spread = bool(target) or len(outer.cells.keys) >= _COARSE * (p - 1) ** 2
        self._deep = self._warm and spread and search.limits.spent < DEPTH_FIRST_SHARE
        if target or not self._warm:
            widest, self.gap = outer.widest(self.spans, target)
            slack = self.gap * self.spans
            search.evidence.claim(Claim(outer.cells.keys, slack, search.weights.wanted))
            if self.gap <= target:
                return False
        if not self._warm:
            vertices = np.array([widest])
        elif not self._deep:
            vertices = next_round(outer, target, self.spans)
        stack = self._stack = [*map(outer.vertex, outer.in_turn(vertices).tolist())]
        if stack and self._distance(stack[0].weight) < self._distance(stack[-1].weight):
            stack.reverse()
        return bool(stack)

    def _distance(self, weights: Floats) -> Floats:
        return np.abs(weights - self._last).sum(axis=-1)


class _RoughSolves:
    """Under ``gap=``, an integer program is solved only as well as the gap needs (Rote, 1992)."""

    def __init__(self, outer: Outer, target: float) -> None:
        self._outer, self._target = outer, target
        self._due: dict[bytes, tuple[float, float]] = {}
        self._reached: dict[bytes, float] = {}

    def pose(self, vertex: Vertex, gap: float, spans: Floats) -> Subproblem:
        """The subproblem at a vertex, while the front has this gap."""
        limits, key = self._outer.search.limits, vertex.weight.tobytes()
        task = self._outer.pose(vertex)
        slack = _PART_OF_TARGET * self._target
        if self._target or limits.limited:
            slack = max(slack, _PART_OF_PRESENT * min(gap, _WIDEST))
        weighted_range = task.weight.dot(spans)
        slack = slack * weighted_range if slack > LEAST_SLACK else 0.0
        if slack >= _PART_OF_TARGET * self._reached.get(key, math.inf):
            # The last solve at this weight was about as accurate, and did not settle it.
            slack = 0.0
        root_gap = 0.0 if key in self._reached else _ROOT_GAP_PART * self._target * weighted_range
        seconds = _PART_OF_TIME * limits.remaining
        self._due[key] = slack, limits.seconds + seconds
        return replace(task, cutoff=math.inf, until=Stopping(slack, seconds, root_gap))

    def examine(self, task: Subproblem, found: Found) -> None:
        """Take in its answer, and all else that the solve has met."""
        outer, search, key = self._outer, self._outer.search, task.tag.weight.tobytes()
        assert found is not None
        search.log(task.weight, found, rough=True)
        slack, deadline = self._due.pop(key)
        if search.limits.seconds < deadline:
            self._reached[key] = slack
            if not slack:
                outer.learn(task.tag, found)
        outer.catch_up()
