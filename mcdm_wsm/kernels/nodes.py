"""The nodes of a search tree. Each is a change of one bound, which points to the one before it."""

from __future__ import annotations

from typing import NamedTuple

from mcdm_wsm.kernels.dual import LOWER, UPPER
from mcdm_wsm.kernels.jit import Longs, Matrix, Vector, kernel
from mcdm_wsm.kernels.vectors import wide

# The entries of `Nodes.counts`: the changes so far, and the open nodes.
CHANGES, OPEN = range(2)

# In the place of a node: the root, and none.
ROOT, NONE = -1, -2


class Nodes(NamedTuple):
    """Only a change that is a branching has a distance and a dual bound, and can be open."""

    counts: Longs
    parents: Longs
    places: Longs  # twice the variable, and 1 more for its upper bound
    ends: Vector  # the new bound
    distances: Vector  # how far it cut off the parent's solution
    dual_bounds: Vector  # the parent's lower bound
    heap: Longs  # the open nodes, the lowest dual bound first


@kernel
def change(nodes: Nodes, parent: int, j: int, side: int, end: float) -> int:
    """Note a new bound of variable j. Gives the new node."""
    at = nodes.counts[CHANGES]
    nodes.parents[at], nodes.places[at], nodes.ends[at] = parent, 2 * j + side, end
    nodes.counts[CHANGES] += 1
    return at


@kernel
def tighten(nodes: Nodes, node: int, bounds: Matrix) -> int:
    """Make all changes that lead to a node. Gives the work."""
    work = 0
    while node != ROOT:
        j = nodes.places[node] // 2
        if nodes.places[node] % 2 == LOWER:
            bounds[LOWER, j] = max(bounds[LOWER, j], nodes.ends[node])
        else:
            bounds[UPPER, j] = min(bounds[UPPER, j], nodes.ends[node])
        node, work = nodes.parents[node], work + 10
    return work


@kernel
def push(nodes: Nodes, node: int) -> None:
    """Open a node. Among equals, the newest comes first."""
    heap, at = nodes.heap, nodes.counts[OPEN]
    while at and nodes.dual_bounds[heap[(at - 1) // 2]] >= nodes.dual_bounds[node]:
        heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
    heap[at] = node
    nodes.counts[OPEN] += 1


@kernel
def pop(nodes: Nodes) -> int:
    """Take the open node with the lowest dual bound."""
    heap, dual_bounds, count = nodes.heap, nodes.dual_bounds, nodes.counts[OPEN] - 1
    first, last, at = heap[0], heap[count], 0
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += wide(child + 1 < count and dual_bounds[heap[child + 1]] < dual_bounds[heap[child]])
        if dual_bounds[heap[child]] >= dual_bounds[last]:
            break
        heap[at], at = heap[child], child
    heap[at], nodes.counts[OPEN] = last, count
    return first
