"""A run's calls on a Dask cluster.

A call carries only its own arguments. A worker that lacks the run's program says so, is sent it,
and keeps it with its live models until the run ends. So workers may join and leave at any time.
"""

from __future__ import annotations

import math
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import cloudpickle

from mcdm_wsm.errors import Error, InputError, LimitReached, SolverError
from mcdm_wsm.program import Program
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.scalariser import Scalariser, Subproblem
from mcdm_wsm.scalariser.chain import Chain
from mcdm_wsm.solvers import Backend

T = TypeVar("T")

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 1.0

# The seconds between two looks at the run's limits.
_PAUSE = 0.05

# After a limit, the workers have this many seconds to hand in their incumbents.
_GRACE = 2.0

# A worker forgets a run that has not used it for this many seconds, since its client may be dead.
_IDLE_SECONDS = 1800.0

# A subproblem and its tie-break.
_SOLVES_PER_CALL = 2


def connect(address: Any) -> Any:
    """A Dask client of its own, which does not become the process's default."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is part of the extra mcdm-wsm[cluster]: run "
            'pip install ".[cluster]" in the project\'s folder, or pip install distributed'
        ) from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler is {address!r}; expected an address, as tcp://host:8786")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def cancellation() -> Callable[[], bool]:
    """In a task: a function that tells whether the task's client has given it up, or has left."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def cancelled() -> bool:
        # Dask cannot stop a running thread; it only marks the task.
        state = worker.state.tasks.get(key)
        return state is None or state.state == "cancelled"

    return cancelled


@dataclass(frozen=True)
class _Reply:
    """What came of a call."""

    worker: str
    hosted: bool = True
    """False if the worker lacked the program, and so did nothing."""
    solves: int = 0
    work: float = 0.0
    result: Any = None
    error: BaseException | None = None


class Cluster:
    """One run's connection. Any number of threads may `call` at once."""

    def __init__(
        self, address: str, program: Program, backend: Backend, chain: Chain, limits: Limits
    ) -> None:
        self._client, self._address, self._limits = connect(address), address, limits
        self._token = uuid.uuid4().hex
        self._model = pickle.dumps((program, backend, chain))
        self._sent: dict[str, float] = {}
        """When each worker got the model."""
        self._sending: dict[str, threading.Lock] = {}
        self._stopping = threading.Lock()
        self._granted, self._grants = 0, threading.Condition()
        self._slots, self._counted = 0, -math.inf
        self.slots()
        if not self._slots:
            warnings.warn(f"the cluster at {address} has no workers; waiting for one", stacklevel=2)

    def slots(self) -> int:
        """The cluster's threads, or 1 while it has none."""
        if time.monotonic() > self._counted + _RECOUNT_SECONDS and self._client.status == "running":
            self._counted = time.monotonic()
            # A lost scheduler shows in the calls.
            with suppress(Exception):
                self._slots = sum(self._client.nthreads(callback_timeout=_GRACE).values())
        return max(self._slots, 1)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """``function(scalariser, *arguments)`` on a worker, within the run's limits."""
        # A tag is the method's own note, and may refer to all of its state.
        plain = [replace(a, tag=None) if isinstance(a, Subproblem) else a for a in arguments]
        work = cloudpickle.dumps((function, plain))
        with self._grant() as solves:
            while True:
                asked = time.monotonic()
                if (reply := self._reply(work, solves)).hosted:
                    break
                self._send_model(reply.worker, asked)
            self._limits.count(reply.solves)
            self._limits.spend(reply.work)
        if reply.error is not None:
            raise reply.error
        return reply.result

    def close(self) -> None:
        """Have the workers forget the run, and disconnect."""
        self._tell(_forget)
        with suppress(Exception):
            self._client.close(timeout=_GRACE)

    @contextmanager
    def _grant(self) -> Iterator[int | None]:
        """A share of the solves that are left, so that all calls together keep to `max_solves`."""
        limits = self._limits
        if (most := limits.max_solves) is None:
            yield None
            return
        with self._grants:
            self._grants.wait_for(
                lambda: (
                    most - limits.solves - self._granted >= _SOLVES_PER_CALL or not self._granted
                )
            )
            free = most - limits.solves - self._granted
            share = min(free, max(_SOLVES_PER_CALL, free // max(self._slots, 1)))
            self._granted += share
        try:
            yield share
        finally:
            with self._grants:
                self._granted -= share
                self._grants.notify_all()

    def _reply(self, work: bytes, solves: int | None) -> _Reply:
        from distributed import KilledWorker

        self._limits.check()
        try:
            future = self._client.submit(
                _perform, self._token, work, self._limits.remaining, solves, pure=False
            )
            self._wait(future)
            return future.result()
        except KilledWorker:
            raise SolverError(
                "several workers in turn were lost on one subproblem; they may lack the memory"
            ) from None
        except Exception as error:
            if self._client.status != "running" or "Cancelled" in type(error).__name__:
                raise SolverError(f"lost the Dask scheduler at {self._address}") from None
            raise SolverError(
                f"a worker could not take the subproblem ({type(error).__name__}: {error}); "
                "the workers need the same release of mcdm-wsm as this machine"
            ) from error

    def _wait(self, future: Any) -> None:
        """Wait for a result. Dask itself hands a lost worker's task to another."""
        done, deadline = threading.Event(), math.inf
        future.add_done_callback(lambda _: done.set())
        while not done.wait(_PAUSE) and not future.done() and self._client.status == "running":
            if limit := self._limits.expired():
                deadline = min(deadline, time.monotonic() + _GRACE)
                # The workers have their own clocks, but must hear of an interrupt.
                if limit == "interrupted" and self._stopping.acquire(blocking=False):
                    self._tell(_interrupt)
                if time.monotonic() > deadline:
                    raise LimitReached(limit)

    def _send_model(self, worker: str, asked: float) -> None:
        """Send the model to a worker, unless another call has done so since we asked it."""
        with self._sending.setdefault(worker, threading.Lock()):
            if self._sent.get(worker, -math.inf) < asked:
                sending = self._run(_host, self._model, workers=[worker])
                while sending.is_alive():
                    self._limits.check()
                    sending.join(_PAUSE)
                self._sent[worker] = time.monotonic()

    def _tell(self, function: Callable[[str], None]) -> None:
        """Call a function on every worker, but wait for none that is stuck."""
        if self._client.status == "running" and self._sending:
            self._run(function).join(_GRACE)

    def _run(
        self, function: Callable[..., None], *arguments: Any, **where: Any
    ) -> threading.Thread:
        """Begin to call a function on the workers, beside their tasks."""

        def run() -> None:
            # A lost worker or scheduler shows in the calls.
            with suppress(Exception):
                self._client.run(function, self._token, *arguments, on_error="ignore", **where)

        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        return thread


class _Allowance:
    """On a worker: the `Budget` of one scalariser, which is renewed for each call."""

    limits: Limits
    stopped: Callable[[], bool]

    @property
    def remaining(self) -> float:
        return self.limits.remaining

    def expired(self) -> str | None:
        if self.stopped():
            self.limits.interrupted = True
        return self.limits.expired()

    def check(self) -> None:
        self.expired()
        self.limits.check()

    def charge(self) -> None:
        self.expired()
        self.limits.charge()

    def spend(self, work: float) -> None:
        self.limits.spend(work)


class _Hosted:
    """On a worker: a run's program, and the scalarisers that no thread is using."""

    def __init__(self, model: bytes) -> None:
        self.interrupted = False
        self.forgotten = threading.Event()
        self.used = time.monotonic()
        self._model = model
        self._idle: list[tuple[Scalariser, _Allowance]] = []

    def call(self, work: bytes, limits: Limits) -> Any:
        try:
            scalariser, budget = self._idle.pop()
        except IndexError:
            program, backend, chain = pickle.loads(self._model)
            budget = _Allowance()
            scalariser = Scalariser(program, backend, budget, chain)
        cancelled = cancellation()

        def stopped() -> bool:
            self.used = time.monotonic()
            return self.interrupted or cancelled()

        budget.limits, budget.stopped = limits, stopped
        function, arguments = pickle.loads(work)
        result = function(scalariser, *arguments)
        # A solver that a limit cut short may still be running.
        if not budget.expired():
            self._idle.append((scalariser, budget))
        return result


_hosted: dict[str, _Hosted] = {}


def _perform(token: str, work: bytes, seconds: float, solves: int | None) -> _Reply:
    from distributed import get_worker

    worker = get_worker().address
    if (run := _hosted.get(token)) is None:
        return _Reply(worker, hosted=False)
    limits = Limits(seconds, solves)
    try:
        result = run.call(work, limits)
    except (Error, LimitReached) as error:
        return _Reply(worker, solves=limits.solves, work=limits.work, error=error)
    return _Reply(worker, solves=limits.solves, work=limits.work, result=result)


def _host(token: str, model: bytes) -> None:
    if _hosted.setdefault(token, run := _Hosted(model)) is not run:
        return

    def expire() -> None:
        while not run.forgotten.wait(_IDLE_SECONDS / 10):
            if time.monotonic() > run.used + _IDLE_SECONDS:
                _forget(token)

    threading.Thread(target=expire, daemon=True).start()


def _interrupt(token: str) -> None:
    if (run := _hosted.get(token)) is not None:
        run.interrupted = True


def _forget(token: str) -> None:
    if (run := _hosted.pop(token, None)) is not None:
        run.interrupted = True
        run.forgotten.set()
