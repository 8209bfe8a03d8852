"""The time and the solves that a run may spend."""

from __future__ import annotations

import math
import threading
import time


class LimitReached(BaseException):
    """Ends a search. It is no `Exception`, so that a user's sampler does not swallow it."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


class Limits:
    """One run's clock and count of solves, shared by its threads."""

    def __init__(self, time_limit: float | None = None, max_solves: int | None = None) -> None:
        self._began = time.perf_counter()
        self._deadline = math.inf if time_limit is None else self._began + time_limit
        self._lock = threading.Lock()
        self.max_solves = max_solves
        self.limited = time_limit is not None or max_solves is not None
        self.solves = 0
        self.interrupted = False

    @property
    def seconds(self) -> float:
        """The time since the run began."""
        return time.perf_counter() - self._began

    def expired(self) -> bool:
        """Whether the run must end now."""
        return self.interrupted or time.perf_counter() >= self._deadline

    def check(self) -> None:
        """End the search if the time is up or the user interrupted it."""
        if self.expired():
            raise LimitReached("interrupted" if self.interrupted else "time_limit")

    def charge(self) -> None:
        """Count one subproblem, or end the search if none is left."""
        self.check()
        with self._lock:
            if self.solves == self.max_solves:
                raise LimitReached("solve_limit")
            self.solves += 1

    def count(self, solves: int) -> None:
        """Count subproblems that another process solved."""
        with self._lock:
            self.solves += solves
