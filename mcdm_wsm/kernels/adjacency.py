"""The edges among the vertices of a new facet, from the faces that each vertex lies on.

Two vertices share an edge if no third lies on all the faces that they share: the combinatorial test
of the double description method (Fukuda and Prodon, 1996). On a degenerate polytope, far more pairs
share many faces than share an edge. So pairs are not tried one by one. A vertex's neighbours are
found in turn, and each rules out all vertices that share no further face with that vertex.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcdm_wsm.kernels.jit import DONE, FULL, PAUSED, Longs, Numbers, Table, kernel
from mcdm_wsm.kernels.vectors import wide

# The columns of `Polytope.spans`: where a vertex's faces begin, its edges begin, and those end.
FACES, EDGES, END = range(3)

# The entries of `Facet.progress`: the vertices whose edges are known, the new edges, and the work.
SEARCHED, PAIRS, SPENT = range(3)

# Sets of vertices are the bits of words. Powers of two differ in their remainders by 67.
_WORD = 62
_BIT = np.zeros(67, dtype=np.int64)
_BIT[[2**bit % 67 for bit in range(_WORD)]] = np.arange(_WORD)

# `scratch` begins with the set of vertices that are left, and two more that a search works on.
_WORKING_SETS = 3


class Facet(NamedTuple):
    """The vertices of a cut, whose lists lack its face so far, and the arrays of their polytope."""

    members: Numbers
    places: Numbers  # for each member its place in `members`, and anything for other vertices
    spans: Table
    lists: Numbers
    labels: Numbers  # for each face -1, or during a search where its set of members begins
    scratch: Longs  # the sets at its start, and the new edges as pairs of places at its end
    progress: Longs


@kernel
def find_edges(facet: Facet, simple: int, work: int) -> int:
    """Go on finding the new edges, for about so much work. A `simple` vertex has so many faces."""
    members, spans, lists, progress = facet.members, facet.spans, facet.lists, facet.progress
    words, status = len(members) // _WORD + 1, DONE
    used = max(_fill_sets(facet, words), len(members))
    progress[SPENT] = 0
    while status == DONE and progress[SEARCHED] < len(members):
        i = progress[SEARCHED]
        faces = spans[members[i], EDGES] - spans[members[i], FACES]
        if progress[SPENT] > work:
            status = PAUSED
        elif used + faces + 2 * (progress[PAIRS] + i) > len(facet.scratch):
            status = FULL
        else:
            if faces <= simple:
                _join_simple(facet, i, simple)
            else:
                _join_degenerate(facet, i, words, used)
            progress[SEARCHED] += 1
    for vertex in members:
        for at in range(spans[vertex, FACES], spans[vertex, EDGES]):
            facet.labels[lists[at]] = -1
    return status


@kernel
def _fill_sets(facet: Facet, words: int) -> int:
    """Write each face's set of members, if there is room. Gives the room that the sets need."""
    spans, lists, labels, scratch = facet.spans, facet.lists, facet.labels, facet.scratch
    used = _WORKING_SETS * words
    for i, vertex in enumerate(facet.members):
        facet.places[vertex] = i
        for at in range(spans[vertex, FACES], spans[vertex, EDGES]):
            if labels[lists[at]] < 0:
                if used + words > len(scratch):
                    return used + words
                labels[lists[at]] = used
                for word in range(words):
                    scratch[used + word] = 0
                used += words
            scratch[labels[lists[at]] + i // _WORD] |= 1 << i % _WORD
    return used


@kernel
def _join_simple(facet: Facet, i: int, simple: int) -> None:
    """Join a vertex with no face to spare to the earlier ones that lack at most one of them."""
    members, lists, labels, scratch = facet.members, facet.lists, facet.labels, facet.scratch
    own = facet.spans[members[i]]
    lacking = simple - (own[EDGES] - own[FACES])
    for word in range(i // _WORD + 1 if lacking <= 1 else 0):
        on_most = (1 << min(i - word * _WORD, _WORD)) - 1
        on_all = 0 if lacking else on_most
        for at in range(own[FACES], own[EDGES]):
            on_face = scratch[labels[lists[at]] + word]
            on_most = on_most & on_face | on_all
            on_all &= on_face
        while on_most:
            j = word * _WORD + _lowest(on_most)
            on_most &= on_most - 1
            new = True
            for at in range(own[EDGES], own[END]):
                new &= lists[at] != members[j]
            if new:
                _join(facet, i, j)
    facet.progress[SPENT] += 4 * simple * (i // _WORD + 1)


@kernel
def _join_degenerate(facet: Facet, i: int, words: int, used: int) -> None:
    """Join any vertex to its earlier neighbours: those whose shared faces are maximal."""
    members, lists, scratch = facet.members, facet.lists, facet.scratch
    own = facet.spans[members[i]]
    # The sets of its own faces begin at these places.
    starts = scratch[used : used + own[EDGES] - own[FACES]]
    for k in range(len(starts)):
        starts[k] = facet.labels[lists[own[FACES] + k]]
    for word in range(words):
        scratch[word] = (1 << min(len(members) - word * _WORD, _WORD)) - 1
    scratch[i // _WORD] ^= 1 << i % _WORD
    for at in range(own[EDGES], own[END]):
        j = wide(facet.places[lists[at]])
        if 0 <= j < len(members) and members[j] == lists[at]:
            _rule_out(scratch, starts, j, words)
    while True:
        j = _next_neighbour(scratch, starts, words)
        facet.progress[SPENT] += len(starts) * (2 * words + 20)
        if j < 0:
            return
        if j < i:
            _join(facet, i, j)
        _rule_out(scratch, starts, j, words)


@kernel
def _next_neighbour(scratch: Longs, starts: Longs, words: int) -> int:
    """Narrow the vertices that are left to each face in turn that has any. -1 if none is left.

    Only the words that are not 0 are kept, each with its place.
    """
    if words == 1:
        # Most facets are this small, and without branches they take half the time.
        left = scratch[0]
        for start in starts:
            left = left & scratch[start] or left
        return _lowest(left) if left else -1
    bits, homes, count = np.uint64(words), np.uint64(2 * words), np.uint64(0)
    for word in range(np.uint64(words)):
        scratch[bits + count], scratch[homes + count] = scratch[word], word
        count += np.uint64(scratch[word] != 0)
    if not count:
        return -1
    for start in starts:
        kept = np.uint64(0)
        for k in range(count):
            home = scratch[homes + k]
            both = scratch[bits + k] & scratch[np.uint64(start + home)]
            if both:
                scratch[bits + kept], scratch[homes + kept] = both, home
                kept += np.uint64(1)
        count = kept if kept else count
    return scratch[homes] * _WORD + _lowest(scratch[bits])


@kernel
def _rule_out(scratch: Longs, starts: Longs, j: int, words: int) -> None:
    """Of the vertices that are left, keep those on a face of one's own that its neighbour lacks."""
    if words == 1:
        others = 0
        for start in starts:
            others |= scratch[start] * (~scratch[start] >> j & 1)
        scratch[0] &= others
        return
    home, bit, kept = j // _WORD, 1 << j % _WORD, scratch[words : 2 * words]
    for word in range(words):
        kept[word] = 0
    for start in starts:
        if not scratch[start + home] & bit:
            on_face = scratch[start:]
            for word in range(words):
                kept[word] |= on_face[word]
    for word in range(words):
        scratch[word] &= kept[word]


@kernel
def _join(facet: Facet, i: int, j: int) -> None:
    facet.progress[PAIRS] += 1
    at = len(facet.scratch) - 2 * facet.progress[PAIRS]
    facet.scratch[at], facet.scratch[at + 1] = i, j


@kernel
def _lowest(word: int) -> int:
    """The place of a word's lowest bit."""
    return _BIT[(word & -word) % 67]
