"""Worker processes that may crash or hang without harm to the batch or to each other."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import re
import signal
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import loky

from mcdm_wsm.errors import Error, InputError

# How often a waiting thread looks at the clock and at Ctrl-C.
POLL_SECONDS = 0.1

# The cores go to the workers, so each does its linear algebra in one thread.
_LIBRARIES = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM", "NUMEXPR_NUM")
_ONE_THREAD = {f"{library}_THREADS": "1" for library in _LIBRARIES}


@dataclass(frozen=True)
class Failure:
    """Why a task has no result."""

    message: str
    lasting: bool = True
    """Whether the same task would fail again. If not, the next batch tries it once more."""

    @classmethod
    def of(cls, error: BaseException) -> Failure:
        """Our own errors follow from the input. Any other may be mended or may pass."""
        kind = InputError if isinstance(error, InputError) else type(error)
        return cls(f"{kind.__name__}: {error}", lasting=isinstance(error, Error))


class Workers:
    """Processes that are kept from task to task, one for each thread that calls `run`."""

    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds
        self._idle: deque[_Process] = deque()

    def run(self, task: bytes, allowance: float | None, unwanted: Callable[[], bool]) -> Any:
        """The result of calling a pickled task, or a `Failure`."""
        process = None
        with suppress(IndexError):
            process = self._idle.pop()
        # A process that died while idle says nothing about this task.
        if process is None or isinstance(process.ready(unwanted), Failure):
            process = _Process(self._idle_seconds)
            if failure := process.ready(unwanted):
                return failure
        result = process.call(unwanted, allowance, _perform, task)
        if process.alive:
            self._idle.append(process)
        return result

    def stop(self) -> None:
        """End the idle processes."""
        while self._idle:
            self._idle.pop().stop()


class _Process:
    """A pool of one, because a loky pool fails all its tasks when any of its processes dies.

    loky starts a fresh interpreter and does not import the user's script, which so needs no guard.
    """

    def __init__(self, idle_seconds: float | None) -> None:
        self.alive = True
        self._lifeline = multiprocessing.Pipe(duplex=False)
        self._pool = loky.ProcessPoolExecutor(
            1,
            timeout=idle_seconds,
            context=loky.backend.get_context("loky"),
            initializer=_attach,
            initargs=self._lifeline[:1],
            env=_ONE_THREAD,
        )

    def ready(self, unwanted: Callable[[], bool]) -> Failure | None:
        """Wait for the process to start, so that this uses none of a task's time."""
        return self.call(unwanted, None, _prepare)

    def call(self, unwanted: Callable[[], bool], allowance: float | None, *call: Any) -> Any:
        deadline = time.monotonic() + (float("inf") if allowance is None else allowance)
        try:
            future = self._submit(*call)
            while not wait([future], POLL_SECONDS).done:
                if unwanted():
                    return self._end(Failure("the batch was stopped", lasting=False))
                if time.monotonic() > deadline:
                    late = f"the run overran its time limit and was ended after {allowance:g} s"
                    return self._end(Failure(late))
            return future.result()
        except loky.BrokenProcessPool as error:
            code = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
            crash = "the worker process crashed or was killed" + (f": {code[1]}" if code else "")
            return self._end(Failure(crash, lasting=False))
        except Exception as error:
            return self._end(Failure.of(error))

    def _submit(self, *call: Any) -> Future[Any]:
        if hasattr(signal, "pthread_sigmask"):
            # A new process inherits this thread's mask, so Ctrl-C cannot hit it as it starts.
            # multiprocessing clears the mask when it starts its tracker, hence that goes first.
            import_module("multiprocessing.resource_tracker").ensure_running()
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            try:
                return self._pool.submit(*call)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, before)
        return self._pool.submit(*call)

    def _end(self, failure: Failure) -> Failure:
        self.stop()
        return failure

    def stop(self) -> None:
        self.alive = False
        self._pool.shutdown(kill_workers=True)
        for end in self._lifeline:
            end.close()


def _attach(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _prepare() -> None:
    """Load now what some run would otherwise load, and count among its seconds."""
    from mcdm_wsm.kernels import jit

    import_module("mcdm_wsm.batch.tasks")
    jit.wait()


def _perform(task: bytes) -> Any:
    try:
        return pickle.loads(task)()
    except (Exception, SystemExit) as error:
        return Failure.of(error)
