"""Threads that take turns in Python and work side by side inside the solver."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from mcdm_wsm.scalariser import Limits

T = TypeVar("T")


class Crew:
    """HiGHS frees the interpreter while it solves, so threads use several cores.

    Only one thread at a time runs a method's code; it steps aside only in `aside`. Methods can
    therefore share their state without locks of their own.
    """

    def __init__(self, jobs: int, limits: Limits) -> None:
        self.jobs, self._limits = jobs, limits
        self._turn = threading.Lock()
        self._active = False
        self.seat = 0
        """The number of the thread whose turn it is."""

    def aside(self, work: Callable[..., T], *arguments: Any, **options: Any) -> T:
        """Call something that touches no shared state, and let the others go on meanwhile."""
        if not self._active:
            return work(*arguments, **options)
        seat = self.seat
        self._turn.release()
        try:
            return work(*arguments, **options)
        finally:
            self._turn.acquire()
            self.seat = seat

    def repeat(self, step: Callable[[], bool]) -> None:
        """Call `step` until it finds nothing to do, and says False, while no other is under way."""
        if self.jobs == 1 or self._active:
            while step():
                self._limits.check()
            return
        change, busy = threading.Condition(self._turn), 0
        errors: list[BaseException] = []

        def work(seat: int) -> None:
            nonlocal busy
            with change:
                while not errors:
                    self.seat, busy = seat, busy + 1
                    try:
                        self._limits.check()
                        worked = step()
                    except BaseException as error:
                        errors.append(error)
                        worked = True
                    busy -= 1
                    if not worked and busy:
                        change.wait()
                        continue
                    change.notify_all()
                    if not worked:
                        return

        threads = [
            threading.Thread(target=work, args=(seat,), name="mcdm-wsm job", daemon=True)
            for seat in range(self.jobs)
        ]
        self._active = True
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        self._active, self.seat = False, 0
        if errors:
            raise errors[0]

    def each(self, items: Sequence[T], visit: Callable[[T], object]) -> None:
        """Visit every item. Each thread keeps to a stretch of neighbours, for its warm starts."""
        if self.jobs == 1 or len(items) < 2:
            for item in items:
                self._limits.check()
                visit(item)
            return
        size = -(-len(items) // self.jobs)
        stretches = [deque(range(len(items))[k * size : (k + 1) * size]) for k in range(self.jobs)]

        def step() -> bool:
            own = stretches[self.seat]
            if not own:
                longest = max(stretches, key=len)
                own.extendleft([longest.pop() for _ in range(-(-len(longest) // 2))])
            if not own:
                return False
            visit(items[own.popleft()])
            return True

        self.repeat(step)
