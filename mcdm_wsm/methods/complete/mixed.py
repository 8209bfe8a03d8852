"""The front of a mixed-integer program with two objectives: segments and lone points.

With the integers fixed, the front is an LP's, which is called a slice (Belotti, Soylu and Wiecek,
2013). The lower envelope of the slices met so far bounds the front from above. One integer program
takes a stretch of that envelope, and finds the plan that gains most on it. Either that plan's slice
lowers the envelope, or there is no such plan and the whole stretch is proven.

That program excludes no assignment of the integers, so general integers need no special care. A
plan may tie with the end of a proven piece in one objective and beat it in the other, so a vertex
is proven only when the pieces on both its sides are. Segments come from LPs with rounded integers,
and never from the integer solver's own values.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.frontier.evidence import Segments
from mcdm_wsm.frontier.evidence_store import Claim
from mcdm_wsm.methods.common import bounded
from mcdm_wsm.methods.complete.bound_sets import LowerBound, UpperBound
from mcdm_wsm.methods.complete.gain import Gain, Stretch, largest_gain
from mcdm_wsm.methods.complete.proven import ProvenFront, staircase
from mcdm_wsm.methods.complete.slices import Plane, Seed, position, slice_through
from mcdm_wsm.methods.extreme import Extreme
from mcdm_wsm.numerics.outcome import Evaluator
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.search import Search
from mcdm_wsm.tolerances import SAME_ON_SEGMENT, SEGMENT_GAIN

# A stretch has at most so many pieces. Longer ones take fewer solves, but each is harder.
_PIECES = 12

# Single points are found first, until they cover the front to within this part of the ranges.
_FIRST_COVERAGE = 0.15

# In those subproblems the second objective counts this much, so that their points are nondominated.
_AUGMENTATION = 1e-3

# The integrality tolerances to try in turn. The default would let a plan seem to gain 1e-6.
_INTEGRALITY = (1e-8, 1e-9, 1e-10)


def find_segments(search: Search, table: list[int]) -> None:
    """Find the front between the two points of the payoff table."""
    evidence, spans = search.evidence, search.ranges(table)
    tie = max(SAME_ON_SEGMENT, float((evidence.tolerance / spans).max()))
    plane = Plane(evidence.points[table].min(axis=0), spans, tie)
    if not search.integer:
        _find_edges(search, plane)
        return
    earlier = evidence.segments(np.arange(len(evidence)))
    if search.accuracy.trusted and earlier is None:
        _first_points(search, plane)
    _MixedSearch(search, plane).run(earlier)


def _find_edges(search: Search, plane: Plane) -> None:
    """An LP has one slice, whose vertices are its extreme points."""
    before, whole = search.view.plans, False
    try:
        whole = Extreme().run(search) == "exhausted"
    finally:
        search.view.add(before)
        if whole:
            search.evidence.claim(Claim(search.view.plans, 0 * plane.spans))
        else:
            _claim_points(search, plane)


def _claim_points(search: Search, plane: Plane) -> tuple[float, Floats]:
    """Enter the coverage of the points alone. Gives it, and the middle of their deepest hole."""
    lower, plans = LowerBound(_placed_proofs(search, plane)), search.view.plans
    polyline = staircase(plane.place(search.evidence.points[plans]))
    search.evidence.claim(Claim(plans, (coverage := lower.coverage(polyline)) * plane.spans))
    return coverage, lower.middle(polyline)


def _first_points(search: Search, plane: Plane) -> None:
    """Find single points. Each subproblem halves the most that these can miss."""
    weight, tried = np.array([1.0, _AUGMENTATION]) / plane.spans, set()
    while (hole := _claim_points(search, plane))[0] > _FIRST_COVERAGE and hole[1][1] not in tried:
        tried.add(height := hole[1][1])
        bounds = np.array([np.inf, plane.ideal[1] + plane.spans[1] * height])
        found = search.solve(weight, bounds=bounds)
        assert isinstance(found, int)
        search.log(weight, found, True, bounded.as_settings(search.program, bounded.BOUND, bounds))


class _MixedSearch:
    """The two bound sets of a run, and the subproblems that close the room between them."""

    def __init__(self, search: Search, plane: Plane) -> None:
        self._search, self._plane = search, plane
        self._tolerance = max(SEGMENT_GAIN, 10 * plane.tie)
        self._upper, self._lower = UpperBound(plane), LowerBound(_placed_proofs(search, plane))
        self._front = ProvenFront(search, self._upper)
        self._busy: set[Stretch] = set()
        self._unfinished: list[float] = []
        self._strictness = 0
        self._limit: str | None = None

    def run(self, earlier: Segments | None) -> None:
        """Search until every piece of the upper bound is proven."""
        search = self._search
        for seed, found in search.map(slice_through, self._seeds(earlier)):
            self._upper.add(found or [seed.plan])
        # Slices that a limit cut short must not replace the segments of the start.
        search.limits.check()
        self._upper.prove(_placed_proofs(search, self._plane), self._tolerance)
        self._report()
        for stretch, gain in search.workers.stream(largest_gain, self._next_stretch):
            self._learn(stretch, gain)
        if self._limit and not self._upper.proven.all():
            raise LimitReached(self._limit)
        self._front.claim(0.0)
        if (tolerance := self._tolerance) > SEGMENT_GAIN:
            search.logbook.note(
                f"Rounding hides gains of less than {tolerance:.0e} of the objectives' ranges."
            )

    def _seeds(self, earlier: Segments | None) -> Iterator[Seed]:
        """One plan for each assignment of the integers that the run has at its start."""
        search, program = self._search, self._search.conditioned
        plans = [search.evidence.outcomes[k] for k in range(len(search.evidence))]
        if earlier is not None:
            evaluate, starts = Evaluator(program), earlier.solutions[::2]
            plans += [evaluate(starts[[k]].toarray()[0]) for k in range(starts.shape[0])]
        ceiling, met = staircase(self._plane.place(np.array([each.point for each in plans]))), set()
        for plan in plans:
            if (key := plan.solution(program.n)[program.integer].tobytes()) not in met:
                met.add(key)
                yield Seed(plan, self._plane, ceiling)

    def _next_stretch(self) -> Stretch | None:
        """Where the last one was not proven, or else where the proven front may miss most."""
        upper = self._upper
        if self._limit or not len(parts := self._open_parts()):
            return None
        spans = upper.breaks[parts]
        if self._unfinished:
            chosen = np.abs(spans.mean(axis=1) - self._unfinished.pop()).argmin()
        else:
            chosen = self._lower.gains(self._front.polyline, spans).argmax()
        first, last = parts[chosen]
        ceiling, integrality = upper.vertices, _INTEGRALITY[self._strictness]
        stretch = Stretch(
            ceiling[first : last + 1],
            upper.normals[first:last],
            Seed(upper.plan(first, 0), self._plane, ceiling),
            integrality,
        )
        self._busy.add(stretch)
        return stretch

    def _open_parts(self) -> Ints:
        """The first and last vertices of even parts of what is neither proven nor under way."""
        breaks, free = self._upper.breaks, ~self._upper.proven
        middles = (breaks[:-1] + breaks[1:]) / 2
        for stretch in self._busy:
            start, end = position(stretch.vertices[[0, -1]])
            free &= (middles < start) | (middles > end)
        parts = [np.empty((0, 2), dtype=np.intp)]
        for first, last in np.flatnonzero(np.diff(np.pad(free, 1))).reshape(-1, 2).tolist():
            count = -((first - last) // _PIECES)
            cuts = first + (last - first) * np.arange(count + 1) // count
            parts.append(np.column_stack([cuts[:-1], cuts[1:]]))
        return np.vstack(parts)

    def _learn(self, stretch: Stretch, gain: Gain) -> None:
        search, plane, vertices = self._search, self._plane, stretch.vertices
        self._busy.remove(stretch)
        self._limit = self._limit or gain.limit
        for found in gain.slices:
            self._upper.add(found)
        if gain.bound < np.inf:
            rows = _lowered(stretch, gain.bound + plane.tie)
            self._lower.add(rows)
            self._upper.prove(rows, self._tolerance)
            search.evidence.bound(plane.restore_proofs(rows))
        if not gain.limit:
            box = plane.ideal + plane.spans * vertices.max(axis=0)
            settings = bounded.as_settings(search.program, bounded.BOUND, box)
            # The answer is a stretch, and so no plan of the evidence.
            search.log(None, -1, True, settings, show=False)
        self._report()
        middles = position(vertices[:-1] + vertices[1:]) / 2
        pieces = np.searchsorted(self._upper.breaks, middles) - 1
        if not (gain.limit or self._upper.proven[pieces].all()):
            self._unfinished.append(float(middles.mean()))
            if np.array_equal(stretch.seed.ceiling, self._upper.vertices):
                self._tighten(stretch)

    def _tighten(self, stretch: Stretch) -> None:
        """After a gain that vanished once its integers were rounded."""
        if stretch.integrality == _INTEGRALITY[-1]:
            raise SolverError(
                "the solver's solution does not hold once its integers are rounded, even at its "
                "tightest tolerance; the model's coefficients (such as a big M) are too far apart"
            )
        self._strictness = max(self._strictness, _INTEGRALITY.index(stretch.integrality) + 1)

    def _report(self) -> None:
        self._front.update()
        self._front.claim(self._lower.coverage(self._front.polyline))


def _lowered(stretch: Stretch, depth: float) -> Floats:
    """The placed proofs that no plan lies as deep as this below the pieces of a stretch."""
    vertices, normals = stretch.vertices - depth, stretch.normals
    dual_bounds = (normals * vertices[:-1]).sum(axis=1)
    return np.column_stack([normals, dual_bounds, vertices[1:, 0], vertices[:-1, 1]])


def _placed_proofs(search: Search, plane: Plane) -> Floats:
    """All that the run has proven so far, the ideal point included."""
    ideal = np.column_stack([np.eye(2), plane.ideal])
    rows = np.pad(
        np.vstack([ideal, search.evidence.proofs.rows]), ((0, 0), (0, 2)), constant_values=np.inf
    )
    return plane.place_proofs(np.vstack([rows, search.evidence.proofs.bounded]))
