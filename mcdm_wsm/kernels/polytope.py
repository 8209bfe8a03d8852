"""The polytope under the weighted optimum of a set of points, kept up to date cut by cut.

For weights w on the simplex it is ``{(w, t): t <= w @ y for every point y}``. Its upper facets are
the points' regions and its vertices are their vertices. A cut is one step of the double description
method (Motzkin and others, 1953), done on the graph of edges so that it touches only what it
removes. Face k is point k, and the limits on the weights are faces with negative numbers.
"""

from __future__ import annotations

from typing import NamedTuple

from mcdm_wsm.kernels.adjacency import EDGES, END, FACES, PAIRS, SEARCHED, SPENT, Facet, find_edges
from mcdm_wsm.kernels.jit import (
    BROKEN,
    DONE,
    FULL,
    PAUSED,
    Flags,
    Longs,
    Matrix,
    Numbers,
    Table,
    Vector,
    entry,
    kernel,
)
from mcdm_wsm.kernels.vectors import dot, wide

# Vertex 0 is the direction of falling t: a vertex at infinity, under the vertices of the domain.
DOWN = 0

# The entries of `Polytope.counts`: the points, the spare vertices, the used part of `lists`, the
# size of the last facet, the vertex where a search begins, the number of the last search, the
# dimension, and the work so far. For a cut under way follow the numbers of the vertices that it
# removes, that it has, and that stay spare, and the part of `lists` that it has filled.
POINTS, SPARE, USED, FACET, NEAR, VISIT, DIMENSION, WORK = range(8)
_CUT_OFF, _ON_CUT, _STILL_SPARE, _FILLED, COUNTS = range(8, 13)

# The rows of `Polytope.queues`. A vertex of the facet lies between a removed and a kept one.
_REMOVED, MEMBERS, _GONE, _KEPT, _PLACES, QUEUES = range(6)

# Faces that are joggled meet in general position, so no vertex lies on a cut but by chance.
_NO_TIE = 1e-300
_PRIME = 2**31 - 1


class Polytope(NamedTuple):
    """Arrays with room to spare. A cut that is `FULL` or `PAUSED` leaves the polytope as it was."""

    points: Matrix
    weights: Matrix
    values: Vector  # the least weighted sum among the points
    dual_bounds: Vector  # a proven lower bound on the true weighted optimum
    alive: Flags
    spans: Table
    lists: Numbers  # each vertex's faces in rising order, then its neighbours
    spare: Numbers
    counts: Longs
    joggle: float  # if above 0, each point's face is lowered by a pseudo-random part of this

    slacks: Vector
    visits: Longs
    queues: Table
    labels: Numbers  # for each face -1, except within a cut
    scratch: Longs
    progress: Longs  # that of a paused cut, or else 0 vertices searched


@entry
def add_faces(
    shape: Polytope, normals: Matrix, taken: Flags, limit: int, tie: float, work: int
) -> tuple[int, int]:
    """Cut with each point that beats some vertex, and mark it. Gives a status and the count done.

    With a negative `limit`, the one normal is that of this face instead.
    """
    until = shape.counts[WORK] + work
    for i in range(len(normals)):
        if shape.counts[WORK] > until:
            return PAUSED, i
        beaten = shape.counts[NEAR]
        if not (limit or _resume(shape, normals[i], tie)):
            beaten = _beaten_vertex(shape, normals[i], tie)
        if beaten >= 0:
            face = limit if limit else shape.counts[POINTS]
            status = cut(shape, normals[i], face, beaten, tie, work)
            taken[i] = status != FULL and status != PAUSED
            if status != DONE:
                return status, i + taken[i]
    return DONE, len(normals)


@kernel
def _beaten_vertex(shape: Polytope, point: Vector, tie: float) -> int:
    """Walk down the edges, and across level ones, to a vertex that a point cuts off; else -1."""
    level, counts = shape.queues[_REMOVED], shape.counts
    best = counts[NEAR]
    least = dot(shape.weights[best], point) - shape.values[best]
    counts[VISIT] += 1
    shape.visits[best] = shape.visits[DOWN] = counts[VISIT]
    level[0], waiting = best, 1
    # A vertex that is barely cut off may stand apart from the rest that are.
    while waiting and least >= -10 * tie:
        waiting -= 1
        here = level[waiting]
        for at in range(shape.spans[here, EDGES], shape.spans[here, END]):
            vertex = wide(shape.lists[at])
            if shape.visits[vertex] != counts[VISIT]:
                shape.visits[vertex] = counts[VISIT]
                counts[WORK] += 50
                slack = dot(shape.weights[vertex], point) - shape.values[vertex]
                if slack < least - tie:
                    waiting = 0
                if slack < least:
                    best, least = vertex, slack
                if slack <= least + tie:
                    level[waiting] = vertex
                    waiting += 1
    counts[NEAR] = best
    return best if least < -tie else -1


@kernel
def cut(shape: Polytope, normal: Vector, face: int, first: int, tie: float, work: int) -> int:
    """Keep ``normal @ w >= t``, or for a limit ``normal @ w >= 0``. Vertex `first` breaks that.

    A vertex within `tie` of the cut lies on it. Where the points' rounding is about as large, that
    can give a graph which is no polytope's; the status is then `BROKEN`. Joggling the faces, as
    Qhull can, avoids that at the price of more vertices.

    After about so much `work` it is `PAUSED`, and goes on if the next cut is the same one.
    """
    spans, lists, queues, counts = shape.spans, shape.lists, shape.queues, shape.counts
    p, progress = len(normal), shape.progress
    if counts[POINTS] == len(shape.points):
        return FULL
    if not _resume(shape, normal, tie):
        if _find_vertices(shape, normal, face, first, tie) == FULL:
            return FULL
        for k in range(p):
            shape.points[counts[POINTS], k] = normal[k]
        progress[PAIRS] = 0
    removed, size = counts[_CUT_OFF], counts[_ON_CUT]
    spare, used = counts[_STILL_SPARE], counts[_FILLED]
    members, free = queues[MEMBERS, :size], len(lists) - used
    for vertex in members:
        free -= spans[vertex, END] - spans[vertex, FACES] + 1
    # Finding the edges is most of the work, so it does not begin without ample room for them.
    if free < 2 * p * size:
        return FULL
    facet = Facet(members, queues[_PLACES], spans, lists, shape.labels, shape.scratch, progress)
    status = find_edges(facet, p - 1, work)
    counts[WORK] += progress[SPENT]
    if status == PAUSED:
        return PAUSED
    pairs, progress[SEARCHED] = progress[PAIRS], 0
    if status == FULL or free < 2 * pairs:
        return FULL

    for i in range(removed):
        shape.alive[queues[_REMOVED, i]], shape.spare[spare + i] = False, queues[_REMOVED, i]
    for i in range(size):
        shape.alive[queues[MEMBERS, i]] = True
        if queues[_GONE, i] >= 0:
            at = spans[queues[_KEPT, i], EDGES]
            while lists[at] != queues[_GONE, i]:
                at += 1
            lists[at] = queues[MEMBERS, i]
    counts[USED] = _link(members, face, pairs, shape.scratch, spans, lists, shape.alive, used)
    counts[SPARE], counts[FACET] = spare + removed, size
    counts[WORK] += 200 * p * size
    if face < 0:
        return DONE
    counts[POINTS] += 1
    counts[NEAR] = members[size - 1] if size else DOWN
    for vertex in members:
        faces = spans[vertex, EDGES] - spans[vertex, FACES]
        degree = spans[vertex, END] - spans[vertex, EDGES]
        if counts[DIMENSION] == p and (degree < p or (degree > p and faces <= p)):
            return BROKEN
    return DONE if size else BROKEN


@kernel
def _resume(shape: Polytope, normal: Vector, tie: float) -> bool:
    """Whether a cut with this normal, but for rounding, is paused. Any other is given up."""
    for k in range(len(normal) if shape.progress[SEARCHED] else 0):
        if abs(shape.points[shape.counts[POINTS], k] - normal[k]) > tie:
            shape.progress[SEARCHED] = 0
    return shape.progress[SEARCHED] > 0


@kernel
def _find_vertices(shape: Polytope, normal: Vector, face: int, first: int, tie: float) -> int:
    """Queue the vertices that a cut removes and those on it. The new ones are not alive."""
    weights, slacks, spans, lists = shape.weights, shape.slacks, shape.spans, shape.lists
    queues, counts = shape.queues, shape.counts
    height, shift = 1.0 if face >= 0 else 0.0, 0.0
    if shape.joggle and face >= 0:
        mixed = (face + 1) * 48271 % _PRIME
        shift, tie = shape.joggle * ((mixed * mixed % _PRIME) * mixed % _PRIME) / _PRIME, _NO_TIE
    counts[VISIT] += 1
    shape.visits[first] = counts[VISIT]
    slacks[first] = dot(weights[first], normal) - height * shape.values[first] - shift
    queues[_REMOVED, 0] = first
    removed, size, spare, used, done = 1, 0, counts[SPARE], counts[USED], 0
    while done < removed:
        gone = queues[_REMOVED, done]
        done += 1
        for at in range(spans[gone, EDGES], spans[gone, END]):
            other = lists[at]
            if shape.visits[other] != counts[VISIT]:
                shape.visits[other] = counts[VISIT]
                slacks[other] = dot(weights[other], normal) - height * shape.values[other] - shift
                if slacks[other] <= -tie:
                    queues[_REMOVED, removed] = other
                    removed += 1
                elif slacks[other] <= tie:
                    queues[MEMBERS, size], queues[_GONE, size] = other, -1
                    size += 1
            if slacks[other] <= tie:
                continue
            if not spare or used + spans[gone, END] - spans[gone, FACES] > len(lists):
                return FULL
            spare -= 1
            new = shape.spare[spare]
            queues[MEMBERS, size], queues[_GONE, size], queues[_KEPT, size] = new, gone, other
            size += 1
            a, b, dual_bound = 1.0, 0.0, shape.dual_bounds[gone]
            if other != DOWN:
                # The true optimum is concave, so the dual bounds of the ends hold in between.
                length = slacks[other] - slacks[gone]
                a, b = slacks[other] / length, -slacks[gone] / length
                dual_bound = a * dual_bound + b * shape.dual_bounds[other]
            for k in range(len(normal)):
                weights[new, k] = a * weights[gone, k] + b * weights[other, k]
            shape.values[new], shape.dual_bounds[new] = (
                height * dot(weights[new], normal) - shift,
                dual_bound,
            )
            spans[new, FACES] = used
            used = _intersect(lists, spans[gone], spans[other], used)
            spans[new, EDGES], spans[new, END], lists[used] = used, used + 1, other
            used += 1
    counts[_CUT_OFF], counts[_ON_CUT] = removed, size
    counts[_STILL_SPARE], counts[_FILLED] = spare, used
    return DONE


@kernel
def _intersect(lists: Numbers, one: Numbers, other: Numbers, used: int) -> int:
    """Append the faces that two vertices share to the lists, and give their new length."""
    a, b = wide(one[FACES]), wide(other[FACES])
    while a < one[EDGES] and b < other[EDGES]:
        first, second = lists[a], lists[b]
        lists[used] = first
        used += first == second
        a += first <= second
        b += second <= first
    return used


@kernel
def _link(
    members: Numbers,
    face: int,
    pairs: int,
    scratch: Longs,
    spans: Table,
    lists: Numbers,
    alive: Flags,
    used: int,
) -> int:
    """Write the lists of a facet's vertices anew, with its face and its edges."""
    first = len(scratch) - 2 * pairs
    for i in range(len(members)):
        scratch[i] = 0
    for at in range(first, len(scratch)):
        scratch[scratch[at]] += 1
    for i, vertex in enumerate(members):
        start, middle, end = spans[vertex, FACES], spans[vertex, EDGES], spans[vertex, END]
        spans[vertex, FACES] = used
        # Each limit has the lowest number so far, and each point the highest.
        lists[used if face < 0 else used + middle - start] = face
        for at in range(start, middle):
            lists[used + (face < 0)] = lists[at]
            used += 1
        used += 1
        spans[vertex, EDGES] = used
        for at in range(middle, end):
            if alive[lists[at]]:
                lists[used] = lists[at]
                used += 1
        spans[vertex, END] = used
        used += scratch[i]
    for at in range(2 * pairs):
        vertex = members[scratch[first + at]]
        lists[spans[vertex, END]] = members[scratch[first + (at ^ 1)]]
        spans[vertex, END] += 1
    return used


@entry
def compact(shape: Polytope, lists: Numbers) -> None:
    """Copy the lists that are in use to a new array."""
    used, spans = 0, shape.spans
    for vertex in range(len(spans)):
        if shape.alive[vertex]:
            shift = used - spans[vertex, FACES]
            for at in range(spans[vertex, FACES], spans[vertex, END]):
                lists[used] = shape.lists[at]
                used += 1
            for k in range(3):
                spans[vertex, k] += shift
    shape.counts[USED] = used


@entry
def find_extreme(shape: Polytope, tie: float, middles: Matrix, extreme: Flags) -> None:
    """Mark the points that beat all others somewhere. Both arrays come in as zeros.

    A point on a face of the hull ties with a neighbour even in the middle of its region. Of two
    points that are nearly the same, one stays.
    """
    spans, lists, points = shape.spans, shape.lists, shape.points
    p = points.shape[1]
    for vertex in range(1, len(spans)):
        if shape.alive[vertex]:
            for face in lists[spans[vertex, FACES] : spans[vertex, EDGES]]:
                if face >= 0:
                    extreme[face] = True
                    middles[face, p] += 1
                    for k in range(p):
                        middles[face, k] += shape.weights[vertex, k]
    for vertex in range(1, len(spans)):
        if shape.alive[vertex]:
            faces = lists[spans[vertex, FACES] : spans[vertex, EDGES]]
            for face in faces:
                for other in faces:
                    if face >= 0 and other >= 0 and other != face and extreme[other]:
                        margin = 0.0
                        for k in range(p):
                            margin += middles[face, k] * (points[other, k] - points[face, k])
                        if margin <= tie * middles[face, p]:
                            extreme[face] = False
