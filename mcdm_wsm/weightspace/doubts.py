"""How much may be missing at each corner of the regions, and where most."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Container, Iterable
from operator import mul

import numpy as np

from mcdm_wsm.weightspace.envelope import Envelope
from mcdm_wsm.weightspace.polytope import Corner, weights_of

# During a search, a floor serves until the solved weights have grown by this factor. Renewing it
# after every solve would cost more than the few solves that it saves.
_FRESH = 1.15


class Doubts:
    """Corners by their value less their floor, with each objective divided by its span.

    A doubt up to `gain` is none. Floors only rise, so a corner's is raised to the envelope only
    when it comes to the top. A search passes a `check` of its limits, and sees only open corners.
    """

    def __init__(
        self, envelope: Envelope, gain: float, spans: list[float], check: Callable[[], None] | None
    ) -> None:
        self._envelope, self._gain, self._spans = envelope, gain, spans
        self._open_only, self._check = check is not None, check or (lambda: None)
        self._heap: list[tuple[float, int, int, Corner]] = []
        self._ticket = itertools.count()

    def extend(self, corners: Iterable[Corner], stamp: int = -1) -> None:
        """Take in more corners. `stamp` is the size of the envelope that gave their floors."""
        for corner in corners:
            doubt = corner.value - corner.floor
            if doubt > self._gain:
                doubt /= sum(map(mul, corner.weight, self._spans))
                heapq.heappush(self._heap, (-doubt, next(self._ticket), stamp, corner))

    def extend_by_worst(self, corners: list[Corner], count: int) -> None:
        """Take in only the least certain of many corners."""
        doubts = np.array([corner.value - corner.floor for corner in corners])
        doubts /= weights_of(corners) @ self._spans
        self.extend(corners[k] for k in np.argsort(-doubts, kind="stable")[:count])

    def worst(self, enough: float = 0.0, work: float = np.inf) -> float:
        """The largest doubt, after raising the floors of at most `work` corners above `enough`."""
        heap, envelope = self._heap, self._envelope
        while heap:
            doubt, _, stamp, corner = heap[0]
            if corner.settled and self._open_only:
                heapq.heappop(heap)
            elif -doubt > enough and work > 0 and self._stale(stamp):
                stale = self._pop_stale(int(min(work, envelope.batch)), enough)
                envelope.raise_floors(stale)
                self.extend(stale, len(envelope))
                work -= len(stale)
                self._check()
            else:
                return -doubt
        return 0.0

    def _stale(self, stamp: int) -> bool:
        return stamp * (_FRESH if self._open_only else 1) < len(self._envelope)

    def _pop_stale(self, count: int, enough: float) -> list[Corner]:
        """Corners from the top whose floors are out of date. Many cost little more than one."""
        heap, stale = self._heap, list[Corner]()
        while heap and len(stale) < count and -heap[0][0] > enough and self._stale(heap[0][2]):
            corner = heapq.heappop(heap)[-1]
            if not (corner.settled and self._open_only):
                stale.append(corner)
        return stale

    def pop_above(self, target: float) -> Corner | None:
        """The least certain corner, if its doubt is above the target."""
        return heapq.heappop(self._heap)[-1] if self.worst(target) > target else None

    def peek(self, count: int, but: Container[Corner]) -> list[Corner]:
        """Up to `count` open corners from near the top."""
        top = (entry[-1] for entry in sorted(self._heap[: 16 * count]))
        return [corner for corner in top if not corner.settled and corner not in but][:count]
