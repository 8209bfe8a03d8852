"""Tuples of whole numbers with a bounded sum, and the edgewise subdivision of a simplex."""

from __future__ import annotations

from dataclasses import dataclass
from math import comb

import numpy as np

from mcdm_wsm.program import Ints


@dataclass(frozen=True)
class Tuples:
    """The p-tuples with entries from 0 to `top` and a sum from `low` to `high`."""

    p: int
    top: int
    low: int
    high: int

    def count(self) -> int:
        """How many there are, exactly."""
        return self._up_to(self.high) - self._up_to(self.low - 1)

    def _up_to(self, total: int) -> int:
        # Inclusion and exclusion over the j entries that exceed `top`.
        p, base = self.p, self.top + 1
        terms = range(min(p, total // base) + 1)
        return sum((-1) ** j * comb(p, j) * comb(total - j * base + p, p) for j in terms)

    def listed(self) -> Ints:
        """All of them in lexicographic order. Only prefixes that can be completed are made."""
        levels = []
        sums = np.zeros(1, dtype=np.int64)
        for left in reversed(range(self.p)):
            least = np.maximum(0, self.low - sums - left * self.top)
            counts = np.minimum(self.top, self.high - sums) - least + 1
            starts = np.cumsum(counts) - counts
            values = np.arange(counts.sum()) - np.repeat(starts - least, counts)
            sums = np.repeat(sums, counts) + values
            levels.append((values.astype(np.int32), starts.astype(np.int32)))
        rows = np.empty((len(sums), self.p), dtype=np.int32)
        completions = np.ones(len(sums), dtype=np.int64)
        for column in reversed(range(self.p)):
            values, starts = levels.pop()
            rows[:, column] = np.repeat(values, completions)
            completions = np.add.reduceat(completions, starts)
        return rows

    def drawn(self, n: int, rng: np.random.Generator) -> Ints:
        """n independent uniform draws, an entry at a time, by the counts of completions."""
        # below[j][s] is proportional to the number of j-tuples with a sum under s.
        below = [np.minimum(np.arange(self.high + 2.0), 1.0)]
        window = np.maximum(0, np.arange(self.high + 1) - self.top)
        for _ in range(self.p):
            ways = below[-1][1:] - below[-1][window]
            below.append(np.concatenate([[0.0], np.cumsum(ways / ways.max())]))

        def sums_of(j: int, least: Ints, most: Ints) -> Ints:
            most = np.minimum(most, j * self.top)
            marks = rng.uniform(below[j][least], below[j][most + 1])
            return np.clip(np.searchsorted(below[j], marks, side="right") - 1, least, most)

        rows = np.empty((n, self.p), dtype=np.int32)
        total = sums_of(self.p, np.full(n, self.low), np.full(n, self.high))
        for column in range(self.p):
            rest = sums_of(self.p - 1 - column, np.maximum(0, total - self.top), total)
            rows[:, column], total = total - rest, rest
        return rows


def grid(p: int, d: int) -> Tuples:
    """The numerators of all weights whose entries are multiples of 1/d."""
    return Tuples(p, top=d, low=d, high=d)


def subdivision(p: int, d: int) -> Ints:
    """The d^(p-1) cells of the edgewise subdivision, each as p rows of ``grid(p, d).listed()``.

    A cell is a walk through the grid that moves one unit from entry k + 1 to entry k, once for
    each k, in some order. With its corners in the order of the walk, dividing every cell again
    gives the subdivision of the finer grid, so neighbouring cells share their new corners.
    """
    points = grid(p, d).listed()
    row_of = {point: row for row, point in enumerate(map(tuple, points.tolist()))}
    moves = np.eye(p - 1, p, dtype=int) - np.eye(p - 1, p, 1, dtype=int)
    after = np.array(
        [[row_of.get(tuple(moved), -1) for moved in (point + moves).tolist()] for point in points]
    )
    # A walk has a net effect of one unit from the last entry to the first. From any start with
    # such a unit, every partial walk can be completed.
    walks = np.flatnonzero(points[:, -1] > 0)[:, None]
    unused = np.ones((len(walks), p - 1), dtype=bool)
    for _ in range(p - 1):
        reached = after[walks[:, -1]]
        walk, move = np.nonzero(unused & (reached >= 0))
        walks = np.column_stack([walks[walk], reached[walk, move]])
        unused = unused[walk]
        unused[np.arange(len(move)), move] = False
    return walks
