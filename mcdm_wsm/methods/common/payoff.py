"""The ends of the front: the best plan for each objective alone, or a rough one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from mcdm_wsm.methods.common.route import is_small_lp
from mcdm_wsm.methods.common.sums import WeightedSums
from mcdm_wsm.numerics.propagation import extents, implied_bounds
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Scalariser, Subproblem
from mcdm_wsm.search.search import Found, Search
from mcdm_wsm.solvers import Status, Stopping
from mcdm_wsm.tolerances import SAME_POINT_IN_NOISES
from mcdm_wsm.weightspace import ranges, simplex

# A first plan for an end may be off by this part of the relaxation's range, or of its optimum.
_ROUGH_RANGE = 0.05
_ROUGH_VALUE = 0.01

# Improving the ends may take as long as finding them did, or else this long.
_LEAST_SECONDS = 2.0

# It takes no more than this part of the time that is left.
_PART_FOR_OTHERS = 0.05

# On an evenly curved front, n equal steps of the weights leave a gap of 1 / (2 n²). Real fronts
# bend unevenly, so a crossing takes this many times those steps, for no finer gap than the second.
_MORE_STEPS, _FINEST_CROSSING = 1.1, 0.002

# While the far end has no bound, it takes no more steps than give a gap after six solves.
_UNBOUNDED_STEPS = 3

# A crossing takes up to about this many times the first solve. With less time, it makes no stop.
_CROSSING_COST = 20


def payoff_table(
    search: Search, *, log: bool = False, rough: bool = False, sums: WeightedSums | None = None
) -> list[int]:
    """The best plan for each objective that has one, to within the run's accuracy.

    Where some have none, the plans at the vertices of the bounded weights stand in. With `log`, the
    weights that the user allows count as samples. With `rough`, any plans near the ends will do
    where those are much quicker to find. `sums` may lend its compiled simplex method.
    """
    if search.integer and (rough or search.accuracy.approximate):
        _rough_ends(search, log and rough)
        return search.pool().tolist() if rough else _approximate_ends(search)
    if rough and not is_small_lp(search, search.accuracy.gap or 0.0) and _cross(search, log):
        return search.pool().tolist()
    return _exact_ends(search, log, sums if sums and sums.pivots() else None)


def _exact_ends(search: Search, log: bool, sums: WeightedSums | None) -> list[int]:
    units, answers = np.eye(search.program.p), dict[int, int | Status]()

    def note(k: int, found: Found, solved: bool) -> None:
        assert found is not None
        answers[k] = found
        new = solved or isinstance(found, Status) or found not in search.view
        if log and new and search.weights.wanted.contains(units[k]):
            search.log(units[k], found, solved)

    def unknown() -> Iterator[Subproblem]:
        for k in sorted(set(range(len(units))) - set(answers)):
            if (found := _known_end(search, k)) is None:
                yield Subproblem(units[k], tag=k)
            else:
                note(k, found, False)

    for part in sums.solve(units, fall_back=False) if sums and not len(search.evidence) else ():
        for k, plan, solved in zip(*(column.tolist() for column in part), strict=True):
            note(k, plan if plan >= 0 else Status.UNBOUNDED, solved)
    for task, found in search.solve_each(unknown()):
        note(task.tag, found, True)
    table = [found for _, found in sorted(answers.items()) if isinstance(found, int)]
    if len(table) < len(units):
        vertices = search.weights.bounded.vertices(search.sizes)
        for _, plans, _ in (sums or WeightedSums(search)).solve(vertices):
            table += plans[plans >= 0].tolist()
    return table


def _known_end(search: Search, k: int) -> int | Status | None:
    """The answer for objective k alone, if the run knows it already."""
    if (search.weights.rays[:, k] < 0).any():
        return Status.UNBOUNDED
    evidence, rows = search.evidence, search.evidence.proofs.rows
    rows = rows[(np.count_nonzero(rows[:, :-1], axis=1) == 1) & (rows[:, k] > 0)]
    if not len(rows):
        return None
    least = (rows[:, -1] / rows[:, k]).max()
    top = least + SAME_POINT_IN_NOISES * evidence.noise[k] + 4 * np.spacing(abs(least))
    return evidence.best(
        search.weights.tie_break_weight, among=search.known & (evidence.points[:, k] <= top)
    )


def _rough_ends(search: Search, log: bool) -> None:
    """Find a first plan for each end of an integer program's front, unless the run has some."""
    p, evidence = search.program.p, search.evidence
    relaxed, spans, values = [], search.sizes, np.zeros(p)
    # Plans alone do not show that the ends were sought, since all may come from the first.
    # Each end leaves two proofs: that of its relaxation, and its own.
    sought = len(evidence.proofs.rows) >= 2 * p or evidence.proven().sum() >= p
    if len(evidence) and sought and _is_bounded(search):
        return
    for unit, point in list(search.map(Scalariser.relaxed, np.eye(p))):
        if point is not None:
            relaxed.append(point)
            evidence.bound(np.append(unit, unit.dot(point)))
        elif not search.weights.unbounded(unit):
            # This brings out the rays, or that the problem is infeasible.
            search.solve(unit)
    if len(table := np.array(relaxed)) == p:
        spans, values = ranges(table, 1e-12 * np.abs(table).max(axis=0), spans), table.min(axis=0)

    timed = search.limits.timed

    def tasks() -> Iterator[Subproblem]:
        for k, vertex in enumerate(search.weights.vertices(spans)):
            # Small weights on the other objectives save a solve, but can stall the solver.
            weight = vertex if timed else search.weights.lifted(vertex, spans)
            gap = max(_ROUGH_RANGE, _ROUGH_VALUE * abs(weight.dot(values)))
            seconds = search.limits.remaining / (2 * p if k == 0 else 5 * p)
            yield Subproblem(weight, until=Stopping(gap, seconds), as_written=timed)

    began = search.limits.seconds
    ends = _solve(search, tasks(), log)
    if timed and not len(search.weights.rays):
        _improve_others(search, sorted(set(ends)), spans, search.limits.seconds - began)


def _improve_others(search: Search, ends: list[int], spans: Floats, seconds: float) -> None:
    """A plan for one objective alone can be needlessly bad in the others, so look below each."""
    evidence, limits = search.evidence, search.limits
    seconds = min(max(seconds, _LEAST_SECONDS), _PART_FOR_OTHERS * limits.remaining)
    until = Stopping(_ROUGH_RANGE, seconds / max(len(ends), 1))
    below = [evidence.points[end] + evidence.outcomes[end].noise for end in ends]
    tasks = (Subproblem(1 / spans, bounds, until=until) for bounds in below)
    limits.finishes_within(seconds, partial(_solve, search, tasks, log=False))


def _approximate_ends(search: Search) -> list[int]:
    """Better plans can shrink the ranges, and so ask for more of the other ends."""
    vertices, count = search.weights.bounded.vertices(search.sizes), 0
    while count < (count := len(search.evidence)):
        table = [found for _, found in search.solve_each(map(Subproblem, vertices))]
    return [found for found in table if isinstance(found, int)]


def _cross(search: Search, log: bool) -> bool:
    """Pivot from one end of an LP's front to the other. False unless it has just two ends.

    That costs about the same however often it stops. The far end gets a plan from beside it and a
    bound, but not its costly tie-break.
    """
    weights, limits, program = search.weights, search.limits, search.conditioned
    if program.p > 2 or len(search.evidence):
        return program.p == 2 and search.view.distinct > 1 and _is_bounded(search)
    least = extents(program.C, *implied_bounds(program))[0]
    search.evidence.bound(np.column_stack([np.eye(2), least])[least > -np.inf])
    first: Floats = weights.vertices(search.sizes)[0]
    _solve(search, [Subproblem(first)], log)
    if len(weights.rays):
        return False
    # The ranges are not known yet, and the objectives' own sizes are the best guess.
    scale = np.abs(search.evidence.points).max(axis=0)
    scale = np.where(scale > 0, scale, np.abs(program.C).sum(axis=1) + (scale == 0))
    ends = weights.vertices(scale)
    near, far = ends[np.argsort(-(ends * scale) @ simplex(first * scale))[[0, -1]]]
    gap = max(search.accuracy.gap or 0, _FINEST_CROSSING)
    steps = math.ceil(_MORE_STEPS / math.sqrt(2 * gap))
    steps = steps if _is_bounded(search) else min(steps, _UNBOUNDED_STEPS)
    ample = limits.max_solves is None and limits.remaining > _CROSSING_COST * limits.seconds
    path = np.linspace(near, far, steps + 1)[1:] if ample else [far]
    last = first
    for weight in path:
        _solve(search, [Subproblem(weight := weights.lifted(weight, scale))], log)
        # Coming back from the far end would take as many pivots as the whole way there.
        between, left = _gap_between(search, last, weight, np.maximum(scale, search.spans()))
        if ample and left > gap:
            _solve(search, [Subproblem(between)], log)
        last = weight
    lag = far.dot(search.evidence.points.min(axis=0) - np.where(far > 0, least, 0.0))
    if not far.all() and lag > gap * far.dot(search.spans()):
        _solve(search, [Subproblem(far, bound_only=True)], log)
    return not len(weights.rays)


def _gap_between(search: Search, v: Floats, w: Floats, spans: Floats) -> tuple[Floats, float]:
    """The weight at which the optima of two solved weights tie, and the gap that they leave."""
    points = search.evidence.points
    step = points[(points @ w).argmin()] - points[(points @ v).argmin()]
    if min(lags := (-w.dot(step), v.dot(step))) <= 0 or len(search.weights.rays):
        return v, 0.0
    tie = lags[0] * v + lags[1] * w
    return tie / tie.dot(spans), float(lags[0] * lags[1] / tie.dot(spans))


def _is_bounded(search: Search) -> bool:
    """Whether each objective alone has a proof, or else all rays are known."""
    rows = search.evidence.proofs.rows[:, :-1]
    alone = rows[np.count_nonzero(rows, axis=1) == 1]
    return bool(len(search.weights.rays) or alone.any(axis=0).all())


def _solve(search: Search, tasks: Iterable[Subproblem], log: bool) -> list[int]:
    """Solve some subproblems, and give their plans."""
    plans = []
    for task, found in search.solve_each(tasks):
        if log and found is not None:
            search.log(task.weight, found, rough=search.integer)
        if isinstance(found, int):
            plans.append(found)
    return plans
