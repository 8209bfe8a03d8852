"""Depth-first search through sets of moves, each of which changes a few rows (Balas, 1965).

The first rows are lower bounds on the cost, and must stay below a cutoff. The others must come to
at most 0. Row 0 is the best bound: every move raises it, the first move most. Row 1 is the cost.
"""

from __future__ import annotations

from typing import NamedTuple

from mcdm_wsm.kernels.jit import DONE, PAUSED, Flags, Longs, Matrix, Vector, entry, kernel

# The entries of `counts`: the depth, the work so far, and the sets that lowered the cutoff.
DEPTH, WORK, FOUND = range(3)


class MoveSearch(NamedTuple):
    """The moves, and a path down the tree of their sets. Each depth takes one later move."""

    changes: Matrix  # what each move adds to each row
    best_cases: Matrix  # the least that the moves from each one on can add
    limits: Vector  # the cutoff for each bound, then 0 for each row
    sums: Matrix  # the rows at each depth
    moves: Longs  # the move that each depth tried last, or -1 before its first
    best: Flags  # the moves of the best set
    counts: Longs


@entry
def explore(tree: MoveSearch, bounds: int, gain: float, until: int) -> int:
    """Go on until every set is ruled out or the work has reached `until`.

    A feasible set lowers the cutoff, in the first `bounds` limits, to `gain` below its cost.
    """
    changes, best_cases, limits, sums, moves, best, counts = tree
    depth, work, count = counts[DEPTH], counts[WORK], len(changes)
    while depth >= 0 and work < until:
        here, first = sums[depth], moves[depth - 1] + 1 if depth else 0
        if moves[depth] < 0:
            # The more moves are passed over, the less hope is left. Find the last that has any.
            low, high = first, count + 1
            while low < high:
                middle = (low + high) // 2
                if _is_within(here, best_cases[middle], limits):
                    low = middle + 1
                else:
                    high = middle
                work += len(limits)
            if low > count:
                counts[FOUND] += 1
                for k in range(bounds):
                    limits[k] = here[1] - gain
                for move in range(count):
                    best[move] = False
                for earlier in range(depth):
                    best[moves[earlier]] = True
            moves[depth] = min(low, count)
        move = moves[depth] = moves[depth] - 1
        if move < first or here[0] + changes[move, 0] > limits[0]:
            depth -= 1
            continue
        below = sums[depth + 1]
        for k in range(len(limits)):
            below[k] = here[k] + changes[move, k]
        work += len(limits)
        if _is_within(below, best_cases[move + 1], limits):
            depth += 1
            moves[depth] = -1
    counts[DEPTH], counts[WORK] = depth, work
    return DONE if depth < 0 else PAUSED


@kernel
def _is_within(sums: Vector, best_cases: Vector, limits: Vector) -> bool:
    within = True
    for k in range(len(limits)):
        within &= sums[k] + best_cases[k] <= limits[k]
    return within
