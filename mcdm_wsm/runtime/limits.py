"""The time and the solves that a run may spend, and the one way to stop it."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mcdm_wsm.errors import LimitReached


class Limits:
    """One run's clock and count of solves, shared by its threads.

    Whatever ends a run early shows in `expired`, which every solve polls.
    """

    def __init__(self, time_limit: float | None = None, max_solves: int | None = None) -> None:
        self._lock = threading.Lock()
        self.restart(time_limit, max_solves)

    def restart(self, time_limit: float | None = None, max_solves: int | None = None) -> None:
        """Begin again, with other limits."""
        self._began = time.perf_counter()
        self.time_limit = math.inf if time_limit is None else time_limit
        self.max_solves = max_solves
        self.timed = time_limit is not None
        self.limited = self.timed or max_solves is not None
        self.solves = 0
        self.work = 0.0
        """The counted work of all solves, which is the same whenever a run is repeated."""
        self.interrupted = False
        self._held_back: Callable[[], float] | None = None
        self._deadline = math.inf

    @property
    def seconds(self) -> float:
        """The time since the run began."""
        return time.perf_counter() - self._began

    @property
    def remaining(self) -> float:
        """The seconds that are left."""
        held_back = self._held_back
        end = self.time_limit * (1 - held_back() if held_back else 1)
        return min(end, self._deadline) - self.seconds

    @property
    def spent(self) -> float:
        """The larger of the parts of its time and of its solves that the run has used."""
        solves = self.solves / (self.max_solves or math.inf)
        return max(solves, self.seconds / max(self.time_limit, 1e-9))

    @contextmanager
    def holding_back(self, part: Callable[[], float]) -> Iterator[None]:
        """Within the block, the time is up while this part of it is still left."""
        self._held_back = part
        try:
            yield
        finally:
            self._held_back = None

    def finishes_within(self, seconds: float, step: Callable[[], object]) -> bool:
        """Do a step of the run, but end it after so many seconds. False if it was ended so."""
        self._deadline = deadline = self.seconds + seconds
        try:
            step()
        except LimitReached as limit:
            if limit.status != "time_limit" or self.seconds < deadline:
                raise
            return False
        finally:
            self._deadline = math.inf
        return True

    def expired(self) -> str | None:
        """The status with which the run must end now, if it must."""
        return "interrupted" if self.interrupted else "time_limit" if self.remaining <= 0 else None

    def check(self) -> None:
        """End the search if the time is up or the user interrupted it."""
        if status := self.expired():
            raise LimitReached(status)

    def charge(self) -> None:
        """Count one subproblem, or end the search if none is left."""
        self.check()
        with self._lock:
            if self.solves == self.max_solves:
                raise LimitReached("solve_limit")
            self.solves += 1

    def count(self, solves: int) -> None:
        """Count subproblems that were solved without `charge`."""
        with self._lock:
            self.solves += solves

    def spend(self, work: float) -> None:
        """Count the work of a solve."""
        with self._lock:
            self.work += work
