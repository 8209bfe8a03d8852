"""The polytope under the weighted optimum of a set of points, kept up to date cut by cut.

For weights w on the simplex it is ``{(w, t): t <= w @ y for every point y}``. Its upper facets are
the points' regions and its vertices are their corners. A cut is one step of the double description
method (Motzkin and others, 1953), done on the graph of edges so that it touches only what it
removes. Face k is point k, and the limits on the weights are faces with negative numbers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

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

# Corner 0 is the direction of falling t: a vertex at infinity, under the corners of the domain.
DOWN = 0

# The entries of `Polytope.counts`: the points, the spare corners, the used part of `lists`, the
# size of the last facet, the corner where a search begins, the number of the last search, the
# dimension, and the work so far.
POINTS, SPARE, USED, FACET, NEAR, VISIT, DIMENSION, WORK = range(8)

# The columns of `Polytope.spans`: where a corner's faces begin, its edges begin, and those end.
FACES, EDGES, END = range(3)

# The rows of `Polytope.queues`. A corner of the facet lies between a removed and a kept one.
_REMOVED, MEMBERS, _GONE, _KEPT = range(4)

# Faces that are joggled meet in general position, so no corner lies on a cut but by chance.
_NO_TIE = 1e-300
_PRIME = 2**31 - 1

# Sets of corners are the bits of words. Powers of two differ in their remainders by 67.
_WORD = 62
_BIT = np.zeros(67, dtype=np.int64)
_BIT[[2**bit % 67 for bit in range(_WORD)]] = np.arange(_WORD)


class Polytope(NamedTuple):
    """Arrays with room to spare. A cut that lacks room returns `FULL` and changes nothing."""

    points: Matrix
    weights: Matrix
    values: Vector  # the least weighted sum among the points
    floors: Vector  # a proven lower bound on the true weighted optimum
    alive: Flags
    spans: Table
    lists: Numbers  # each corner's faces in rising order, then its neighbours
    spare: Numbers
    counts: Longs
    joggle: float  # if above 0, each point's face is lowered by a pseudo-random part of this

    slacks: Vector
    visits: Longs
    queues: Table
    labels: Numbers  # for each face -1, except within a cut
    scratch: Longs


@entry
def add_faces(
    shape: Polytope, normals: Matrix, taken: Flags, limit: int, tie: float, until: int
) -> tuple[int, int]:
    """Cut with each point that beats some corner, and mark it. Gives a status and the count done.

    With a negative `limit`, the one normal is that of this face instead.
    """
    for i in range(len(normals)):
        if shape.counts[WORK] > until:
            return PAUSED, i
        beaten = shape.counts[NEAR] if limit else _beaten_corner(shape, normals[i], tie)
        if beaten >= 0:
            status = cut(shape, normals[i], limit if limit else shape.counts[POINTS], beaten, tie)
            taken[i] = status != FULL
            if status != DONE:
                return status, i + (status != FULL)
    return DONE, len(normals)


@kernel
def _beaten_corner(shape: Polytope, point: Vector, tie: float) -> int:
    """Walk down the edges, and across level ones, to a corner that a point cuts off; else -1."""
    level, counts = shape.queues[_REMOVED], shape.counts
    best = counts[NEAR]
    least = dot(shape.weights[best], point) - shape.values[best]
    counts[VISIT] += 1
    shape.visits[best] = shape.visits[DOWN] = counts[VISIT]
    level[0], waiting = best, 1
    # A corner that is barely cut off may stand apart from the rest that are.
    while waiting and least >= -10 * tie:
        waiting -= 1
        here = level[waiting]
        for at in range(shape.spans[here, EDGES], shape.spans[here, END]):
            corner = wide(shape.lists[at])
            if shape.visits[corner] != counts[VISIT]:
                shape.visits[corner] = counts[VISIT]
                counts[WORK] += 50
                slack = dot(shape.weights[corner], point) - shape.values[corner]
                if slack < least - tie:
                    waiting = 0
                if slack < least:
                    best, least = corner, slack
                if slack <= least + tie:
                    level[waiting] = corner
                    waiting += 1
    counts[NEAR] = best
    return best if least < -tie else -1


@kernel
def cut(shape: Polytope, normal: Vector, face: int, first: int, tie: float) -> int:
    """Keep ``normal @ w >= t``, or for a limit ``normal @ w >= 0``. Corner `first` breaks that.

    A corner within `tie` of the cut lies on it. Where the points' rounding is about as large, that
    can give a graph which is no polytope's; the status is then `BROKEN`. Joggling the faces, as
    Qhull can, avoids that at the price of more corners.
    """
    weights, slacks, spans, lists = shape.weights, shape.slacks, shape.spans, shape.lists
    queues, counts = shape.queues, shape.counts
    height, shift = 1.0 if face >= 0 else 0.0, 0.0
    if shape.joggle and face >= 0:
        mixed = (face + 1) * 48271 % _PRIME
        shift, tie = shape.joggle * ((mixed * mixed % _PRIME) * mixed % _PRIME) / _PRIME, _NO_TIE
    if face >= len(shape.points):
        return FULL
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
            a, b, floor = 1.0, 0.0, shape.floors[gone]
            if other != DOWN:
                # The true optimum is concave, so the floors of the ends hold in between.
                length = slacks[other] - slacks[gone]
                a, b = slacks[other] / length, -slacks[gone] / length
                floor = a * floor + b * shape.floors[other]
            for k in range(len(normal)):
                weights[new, k] = a * weights[gone, k] + b * weights[other, k]
            shape.values[new], shape.floors[new] = height * dot(weights[new], normal) - shift, floor
            spans[new, FACES] = used
            used = _intersect(lists, spans[gone], spans[other], used)
            spans[new, EDGES], spans[new, END], lists[used] = used, used + 1, other
            used += 1
    members = queues[MEMBERS, :size]
    pairs = _find_edges(members, len(normal) - 2, spans, lists, shape.labels, shape.scratch)
    needed = used + 2 * pairs
    for corner in members:
        needed += spans[corner, END] - spans[corner, FACES] + 1
    if pairs < 0 or needed > len(lists):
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
    counts[WORK] += 200 * len(normal) * size + size * size // 4
    if face < 0:
        return DONE
    counts[POINTS] += 1
    counts[NEAR] = members[size - 1] if size else DOWN
    p = len(normal)
    for k in range(p):
        shape.points[face, k] = normal[k]
    for corner in members:
        faces = spans[corner, EDGES] - spans[corner, FACES]
        degree = spans[corner, END] - spans[corner, EDGES]
        if counts[DIMENSION] == p and (degree < p or (degree > p and faces <= p)):
            return BROKEN
    return DONE if size else BROKEN


@kernel
def _intersect(lists: Numbers, one: Numbers, other: Numbers, used: int) -> int:
    """Append the faces that two corners share to the lists, and give their new length."""
    a, b = wide(one[FACES]), wide(other[FACES])
    while a < one[EDGES] and b < other[EDGES]:
        first, second = lists[a], lists[b]
        lists[used] = first
        used += first == second
        a += first <= second
        b += second <= first
    return used


@kernel
def _find_edges(
    members: Numbers, needed: int, spans: Table, lists: Numbers, labels: Numbers, scratch: Longs
) -> int:
    """Count the new edges within a facet, or give -1 if they lack room at the end of `scratch`.

    Two corners share an edge if they share `needed` other faces that no third corner is on.
    """
    words, used, fits, end = len(members) // _WORD + 1, needed + 1, True, len(scratch)
    # After one word for each count up to `needed` comes, for each face, the set of its corners.
    for i, corner in enumerate(members):
        for at in range(spans[corner, FACES], spans[corner, EDGES]):
            fits &= used + words + len(members) <= end
            if fits:
                if labels[lists[at]] < 0:
                    labels[lists[at]] = used
                    for word in range(words):
                        scratch[used + word] = 0
                    used += words
                scratch[labels[lists[at]] + i // _WORD] |= 1 << i % _WORD
    for i in range(len(members) if fits else 0):
        own = spans[members[i]]
        for word in range(i // _WORD + 1):
            # Word k holds the earlier corners that share at least k faces with this one.
            scratch[0] = (1 << min(i - word * _WORD, _WORD)) - 1
            for k in range(needed):
                scratch[k + 1] = 0
            for at in range(own[FACES], own[EDGES]):
                on_face = scratch[labels[lists[at]] + word]
                for k in range(needed, 0, -1):
                    scratch[k] |= scratch[k - 1] & on_face
            candidates = scratch[needed]
            while candidates:
                j = word * _WORD + _BIT[(candidates & -candidates) % 67]
                candidates &= candidates - 1
                other = spans[members[j]]
                new = True
                for at in range(own[EDGES], own[END]):
                    new &= lists[at] != members[j]
                if new and min(own[EDGES] - own[FACES], other[EDGES] - other[FACES]) > needed + 1:
                    new = _count_on_shared(own, j, len(members), lists, labels, scratch) <= 2
                fits &= end - 2 >= used + len(members)
                if new and fits:
                    end -= 2
                    scratch[end], scratch[end + 1] = i, j
    for corner in members:
        for at in range(spans[corner, FACES], spans[corner, EDGES]):
            labels[lists[at]] = -1
    return (len(scratch) - end) // 2 if fits else -1


@kernel
def _count_on_shared(
    own: Numbers, j: int, size: int, lists: Numbers, labels: Numbers, scratch: Longs
) -> int:
    """How many corners of a facet, up to 3, lie on all faces that one shares with its j-th."""
    count, home, bit = 0, j // _WORD, 1 << j % _WORD
    for word in range(size // _WORD + 1):
        common = (1 << min(size - word * _WORD, _WORD)) - 1
        for at in range(own[FACES], own[EDGES]):
            if scratch[labels[lists[at]] + home] & bit:
                common &= scratch[labels[lists[at]] + word]
        while common:
            common &= common - 1
            count += 1
            if count == 3:
                return count
    return count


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
    """Write the lists of a facet's corners anew, with its face and its edges."""
    first = len(scratch) - 2 * pairs
    for i in range(len(members)):
        scratch[i] = 0
    for at in range(first, len(scratch)):
        scratch[scratch[at]] += 1
    for i, corner in enumerate(members):
        start, middle, end = spans[corner, FACES], spans[corner, EDGES], spans[corner, END]
        spans[corner, FACES] = used
        # Each limit has the lowest number so far, and each point the highest.
        lists[used if face < 0 else used + middle - start] = face
        for at in range(start, middle):
            lists[used + (face < 0)] = lists[at]
            used += 1
        used += 1
        spans[corner, EDGES] = used
        for at in range(middle, end):
            if alive[lists[at]]:
                lists[used] = lists[at]
                used += 1
        spans[corner, END] = used
        used += scratch[i]
    for at in range(2 * pairs):
        corner = members[scratch[first + at]]
        lists[spans[corner, END]] = members[scratch[first + (at ^ 1)]]
        spans[corner, END] += 1
    return used


@entry
def compact(shape: Polytope, lists: Numbers) -> None:
    """Copy the lists that are in use to a new array."""
    used, spans = 0, shape.spans
    for corner in range(len(spans)):
        if shape.alive[corner]:
            shift = used - spans[corner, FACES]
            for at in range(spans[corner, FACES], spans[corner, END]):
                lists[used] = shape.lists[at]
                used += 1
            for k in range(3):
                spans[corner, k] += shift
    shape.counts[USED] = used


@entry
def find_extreme(shape: Polytope, tie: float, middles: Matrix, extreme: Flags) -> None:
    """Mark the points that beat all others somewhere. Both arrays come in as zeros.

    A point on a face of the hull ties with a neighbour even in the middle of its region. Of two
    points that are nearly the same, one stays.
    """
    spans, lists, points = shape.spans, shape.lists, shape.points
    p = points.shape[1]
    for corner in range(1, len(spans)):
        if shape.alive[corner]:
            for face in lists[spans[corner, FACES] : spans[corner, EDGES]]:
                if face >= 0:
                    extreme[face] = True
                    middles[face, p] += 1
                    for k in range(p):
                        middles[face, k] += shape.weights[corner, k]
    for corner in range(1, len(spans)):
        if shape.alive[corner]:
            faces = lists[spans[corner, FACES] : spans[corner, EDGES]]
            for face in faces:
                for other in faces:
                    if face >= 0 and other >= 0 and other != face and extreme[other]:
                        margin = 0.0
                        for k in range(p):
                            margin += middles[face, k] * (points[other, k] - points[face, k])
                        if margin <= tie * middles[face, p]:
                            extreme[face] = False
