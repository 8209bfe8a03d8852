"""How much may be missing at each corner of the regions, and where most."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Container, Iterable
from operator import mul

import numpy as np

from mcdm_wsm.weightspace.envelope import Envelope
from mcdm_wsm.weightspace.polytope import Corner


class Doubts:
    """Corners by their value less their floor, with each objective divided by its span.

    A doubt up to `gain` is none. Floors only rise, so a corner's is raised to the envelope only
    when it comes to the top.
    """

    def __init__(
        self, envelope: Envelope, gain: float, spans: list[float], *, open_only: bool
    ) -> None:
        self._envelope, self._gain, self._spans, self._open_only = envelope, gain, spans, open_only
        self._heap: list[tuple[float, int, int, Corner]] = []
        self._ticket = itertools.count()

    def extend(self, corners: Iterable[Corner], stamp: int = -1) -> None:
        """Take in more corners. `stamp` is the size of the envelope that gave their floors."""
        for corner in corners:
            doubt = corner.value - corner.floor
            if doubt > self._gain:
                doubt /= sum(map(mul, corner.weight, self._spans))
                heapq.heappush(self._heap, (-doubt, next(self._ticket), stamp, corner))

    def worst(self, enough: float = 0.0, work: float = np.inf) -> float:
        """The largest doubt, after raising the floors of at most `work` corners above `enough`."""
        heap, envelope = self._heap, self._envelope
        while heap:
            doubt, _, stamp, corner = heap[0]
            if corner.settled and self._open_only:
                heapq.heappop(heap)
            elif -doubt > enough and work > 0 and stamp < len(envelope):
                heapq.heappop(heap)
                corner.floor = max(corner.floor, envelope.floor(np.array(corner.weight)))
                self.extend([corner], len(envelope))
                work -= 1
            else:
                return -doubt
        return 0.0

    def pop_above(self, target: float) -> Corner | None:
        """The least certain corner, if its doubt is above the target."""
        return heapq.heappop(self._heap)[-1] if self.worst(target) > target else None

    def peek(self, count: int, but: Container[Corner]) -> list[Corner]:
        """Up to `count` open corners from near the top."""
        top = (entry[-1] for entry in sorted(self._heap[: 16 * count]))
        return [corner for corner in top if not corner.settled and corner not in but][:count]
