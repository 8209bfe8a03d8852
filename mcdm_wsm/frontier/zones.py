"""The part of objective space in which points may still be missing.

It is a union of zones, each of all points up to a local upper bound (Klamroth, Lacour and
Vanderpooten, 2015). Zones that are proven empty are dropped.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from mcdm_wsm.frontier.coverage import split
from mcdm_wsm.program import Bools, Floats

# With many objectives, one more point can multiply the zones by their count.
_MOST_ENTRIES = 2_000_000

_BETWEEN_CHECKS = 500


class Zones:
    """The open zones, by their upper bounds. `size` ranks a zone when it is made."""

    def __init__(self, ideal: Floats, size: Callable[[Floats], float]) -> None:
        self._ideal, self._size = ideal, size
        self._bounds = np.full((len(ideal), 1), np.inf)
        self._sizes, self._corners = np.ones(1), np.empty((len(ideal), 0))
        self._empty = np.full((len(ideal), 64), -np.inf)
        self._proven = 0

    def __len__(self) -> int:
        return len(self._sizes)

    def __contains__(self, bound: Floats) -> bool:
        return bool((self._bounds == bound[:, None]).all(axis=0).any())

    @property
    def bounds(self) -> Floats:
        """One row for each zone."""
        return self._bounds.T

    def largest(self, but: Iterable[Floats]) -> Floats | None:
        """The bound of the largest zone that lies in none of the given ones."""
        free = np.ones(len(self), dtype=bool)
        for bound in but:
            free &= ~self._below(bound)
        places = np.flatnonzero(free)
        return self._bounds[:, places[self._sizes[places].argmax()]].copy() if len(places) else None

    def cut(self, corner: Floats, check: Callable[[], None]) -> None:
        """Take out all that lies above a corner in every objective. If `check` raises, nothing."""
        if self._bounds.size > _MOST_ENTRIES:
            raise MemoryError("the part of the front that may be missing has too many zones")
        hit, children = split(self._bounds, corner, self._corners)
        born, sizes = [], []
        for place, child in enumerate(children.T):
            if place % _BETWEEN_CHECKS == _BETWEEN_CHECKS - 1:
                check()
            if not self._is_empty(child):
                born.append(place)
                sizes.append(self._size(child))
        self._keep(~hit)
        self._corners = np.concatenate((self._corners, corner[:, None]), axis=1)
        self._bounds = np.concatenate((self._bounds, children[:, born]), axis=1)
        self._sizes = np.concatenate((self._sizes, sizes))

    def close(self, bound: Floats) -> None:
        """Learn that no point lies at or below a bound."""
        if self._proven == self._empty.shape[1]:
            self._empty = np.hstack([self._empty, np.empty_like(self._empty)])
        self._empty[:, self._proven] = bound
        self._proven += 1
        self._keep(~self._below(bound))

    def _is_empty(self, bound: Floats) -> bool:
        closed = (bound[:, None] <= self._empty[:, : self._proven]).all(axis=0)
        return bool((bound < self._ideal).any() or closed.any())

    def _below(self, bound: Floats) -> Bools:
        return np.logical_and.reduce(self._bounds <= bound[:, None])

    def _keep(self, which: Bools) -> None:
        self._bounds, self._sizes = self._bounds.compress(which, axis=1), self._sizes[which]
