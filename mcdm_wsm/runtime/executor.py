"""The one executor of a run: its workers call functions on a scalariser of their own."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from mcdm_wsm.errors import InputError, LimitReached
from mcdm_wsm.program import Program
from mcdm_wsm.runtime.cluster import Cluster
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.scalariser import Scalariser
from mcdm_wsm.scalariser.chain import Chain
from mcdm_wsm.solvers import Backend

Item = TypeVar("Item")
T = TypeVar("T")

_PAUSE = 0.2

# No more calls than this are under way on a cluster at once.
_MOST_REMOTE = 1024


class Workers(Executor):
    """``submit(function, *arguments)`` calls ``function(scalariser, *arguments)``.

    Solvers and kernels free the interpreter, so threads use several cores. With one job the call
    is made at once. The function must touch nothing of the run but its scalariser.
    """

    def __init__(self, make: Callable[[], Scalariser], limits: Limits, jobs: int) -> None:
        self._jobs, self._make, self._limits = jobs, make, limits
        self._idle: list[Scalariser] = []
        self._threaded = jobs > 1
        self._pool: ThreadPoolExecutor | None = None
        self._meanwhile: Callable[[], None] = lambda: None
        self._since = math.inf

    @property
    def jobs(self) -> int:
        """How many calls can be under way at once."""
        return self._jobs

    @property
    def waited(self) -> float:
        """The seconds since the last call began."""
        return max(time.perf_counter() - self._since, 0.0)

    def while_waiting(self, function: Callable[[], None]) -> None:
        """Have `stream` call a function now and then, while it waits for the workers."""
        self._meanwhile, self._threaded = function, True

    def submit(self, function: Callable[..., T], /, *arguments: Any) -> Future[T]:  # type: ignore[override]
        """Begin a call."""
        if self._threaded:
            self._pool = self._pool or ThreadPoolExecutor(self._jobs, "mcdm-wsm job")
            return self._pool.submit(self._call, function, *arguments)
        future: Future[T] = Future()
        try:
            future.set_result(self._call(function, *arguments))
        except (Exception, LimitReached) as error:
            future.set_exception(error)
        return future

    def stop(self) -> None:
        """Stop the calls that are still under way. The idle live models stay for later calls."""
        if (pool := self._pool) is not None:
            interrupted, self._limits.interrupted = self._limits.interrupted, True
            pool.shutdown(cancel_futures=True)
            self._limits.interrupted, self._pool = interrupted, None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop the calls that are still under way, and free the live models."""
        self.stop()
        self._idle.clear()

    def stream(
        self, function: Callable[[Scalariser, Item], T], propose: Callable[[], Item | None]
    ) -> Iterator[tuple[Item, T]]:
        """Call a function on each item that `propose` gives, and yield the results as they come.

        `propose` is asked whenever a worker is free, so it sees all earlier results. The stream
        ends when it gives None with no call under way. A limit lets those under way finish first.
        """
        running: dict[Future[T], Item] = {}
        limit: LimitReached | None = None
        while True:
            try:
                while not limit and len(running) < self.jobs and (item := propose()) is not None:
                    self._limits.check()
                    self._since = time.perf_counter()
                    running[self.submit(function, item)] = item
            except LimitReached as reached:
                limit = reached
            if not running:
                break
            if (future := self._first_done(running)) is None:
                continue
            item = running.pop(future)
            if isinstance(error := future.exception(), LimitReached):
                limit = limit or error
            else:
                yield item, future.result()
        if limit:
            raise limit

    def _first_done(self, running: Collection[Future[T]]) -> Future[T] | None:
        """Wait for a call to end. None if workers have joined before that."""
        jobs = self.jobs
        while self._pool is not None:
            self._meanwhile()
            if wait(running, _PAUSE, FIRST_COMPLETED).done:
                break
            if self.jobs > jobs:
                return None
        return next(future for future in running if future.done())

    def _call(self, function: Callable[..., T], *arguments: Any) -> T:
        # The scalariser that was used last has the nearest warm start.
        try:
            scalariser = self._idle.pop()
        except IndexError:
            scalariser = self._make()
        result = function(scalariser, *arguments)
        # A solver that a limit cut short may still be running.
        if not self._limits.expired():
            self._idle.append(scalariser)
        return result


class ClusterWorkers(Workers):
    """Each thread here waits for one call on a Dask cluster. Calls and results are pickled."""

    def __init__(
        self, program: Program, backend: Backend, chain: Chain, limits: Limits, address: str
    ) -> None:
        super().__init__(partial(Scalariser, program, backend, limits, chain), limits, _MOST_REMOTE)
        self._cluster = Cluster(address, program, backend, chain, limits)

    @property
    def jobs(self) -> int:
        """The cluster's threads, as they are now."""
        return min(self._cluster.slots(), _MOST_REMOTE)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop the calls that are still under way, and leave the cluster."""
        try:
            super().shutdown()
        finally:
            self._cluster.close()

    def _call(self, function: Callable[..., T], *arguments: Any) -> T:
        return self._cluster.call(function, *arguments)


def workers_for(
    program: Program,
    backend: Backend,
    chain: Chain,
    limits: Limits,
    jobs: int,
    scheduler: str | None,
) -> Workers:
    """The executor of a run on a conditioned program."""

    def make() -> Scalariser:
        return Scalariser(program, replace(backend, session=object()), limits, chain)

    if scheduler is None:
        return Workers(make, limits, jobs)
    if jobs > 1:
        raise InputError("jobs is for this machine; with a scheduler, its workers set the number")
    return ClusterWorkers(program, backend, chain, limits, scheduler)
