"""A long search for the vertices of an LP, split into boxes of weights for worker processes.

A point is extreme if it is extreme within any one box, so the boxes need not know of each other.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mcdm_wsm.frontier.record import Samples
from mcdm_wsm.frontier.store import Parcel
from mcdm_wsm.methods.outer import Outer
from mcdm_wsm.methods.search import Search
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser import LimitReached

# The workers start once a round has this many corners, and take over at the second number. By then
# about as much time has passed as they need to start.
_HIRE, _SPLIT = 500, 1200

# More boxes even out the work, but each adds corners along its sides.
_BOXES_PER_JOB = 4


@dataclass(frozen=True)
class _Findings:
    """What a box adds. Its points are numbered on from those that it was given."""

    parcel: Parcel
    samples: Samples
    proofs: Floats
    extreme: Ints
    notes: list[str]
    closed: bool


def sweep_in_boxes(search: Search, outer: Outer) -> None:
    """Do as ``outer.sweep()`` and then ``outer.conclude()``, on all cores if the search is long."""
    store, found = search.store, list[tuple[Ints, bool]]()
    boxes: list[Floats] = []
    try:
        if outer.sweep(until=_HIRE):
            return
        search.hire()
        if outer.sweep(until=_SPLIT):
            return
        count = _BOXES_PER_JOB * search.crew.jobs
        boxes = [box * outer.scale for box in _boxes(outer.open_weights(), count)]
        given, kept = store.parcel(search.program.n), store.kept
        shared = (given, kept, np.vstack([search.proofs, outer.proofs()]), search.bearings)

        def visit(box: Floats) -> None:
            findings = search.delegate(_search_box, box, *shared)
            numbers = np.append(np.arange(len(given.points)), store.absorb(findings.parcel))
            samples = replace(findings.samples, point=numbers[findings.samples.point])
            store.keep(*numbers[findings.extreme].tolist())
            search.samples.extend(samples)
            search.searched += len(samples.point)
            search.tick()
            search.prove(findings.proofs)
            search.notes += [note for note in findings.notes if note not in search.notes]
            found.append((numbers[findings.extreme], findings.closed))

        search.crew.each(boxes, visit)
        if not all(closed for _, closed in found):
            search.limits.check()
            raise LimitReached("solve_limit")
    finally:
        if boxes and sum(closed for _, closed in found) == len(boxes):
            store.keep_only(np.empty(0, dtype=int))
            search.gap = 0.0
        else:
            outer.conclude()
        for extreme, _ in found:
            store.keep(*extreme.tolist())


def _boxes(weights: Floats, count: int) -> list[Floats]:
    """The limits of boxes that each hold about as many of the weights."""
    p = weights.shape[1]
    if count == 1 or len(weights) < 2:
        return [np.empty((0, p))]
    k, first = int(weights.std(axis=0).argmax()), count // 2
    # Slightly off the quantile, so that the side passes through no corner.
    side = np.quantile(weights[:, k], first / count) * (1 + 1e-4 / np.pi)
    limit, below = np.eye(p)[k] - side, weights[:, k] < side
    if below.all() or not below.any():
        return _boxes(weights, 1)
    halves = ((-limit, weights[below], first), (limit, weights[~below], count - first))
    return [np.vstack([row, box]) for row, part, share in halves for box in _boxes(part, share)]


def _search_box(
    home: Search,
    box: Floats,
    given: Parcel,
    kept: Ints,
    proofs: Floats,
    bearings: tuple[Floats, ...],
) -> _Findings:
    search = home.afresh(bearings)
    for outcome in given.outcomes():
        search.store.append(outcome)
    search.prove(proofs)
    outer = Outer(search, np.vstack([search.weight_limits, box]), kept, log=True)
    try:
        closed = outer.sweep()
    except LimitReached:
        closed = False
    outer.conclude(gap=False)
    parcel = search.store.parcel(search.program.n, len(given.points))
    samples = search.samples.samples()
    return _Findings(
        parcel, samples, search.proofs[len(proofs) :], search.store.kept, search.notes, closed
    )
