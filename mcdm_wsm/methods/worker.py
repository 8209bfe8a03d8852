"""Worker processes, for work that holds the interpreter and so gains nothing from threads.

Each is a fresh interpreter that reads calls from a pipe. It never imports the user's script, which
therefore needs no main guard, and it ends as soon as that pipe closes, however the run ends.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any, TypeVar

from mcdm_wsm.errors import SolverError
from mcdm_wsm.methods.watch import RareCollections
from mcdm_wsm.scalariser import LimitReached, Limits

T = TypeVar("T")

_STOP, _READY, _LOST = "stop", "ready", "lost"
_PAUSE = 0.05
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Worker:
    """One process, which keeps ``setup(limits)`` and passes it to each function called there."""

    def __init__(self, setup: Callable[[Limits], Any], limits: Limits) -> None:
        self._limits = limits
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Ctrl-C is for the run, which then asks its workers for what they have.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.ready = threading.Event()
        self._reader = threading.Thread(target=self._listen, args=(setup,), daemon=True)
        self._reader.start()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """The result of a function in the process, whose solves count for the run."""
        while not self.ready.wait(_PAUSE):
            self._limits.check()
        self._limits.check()
        self._send((function, arguments))
        stopped = False
        while True:
            try:
                reply = self._replies.get(timeout=_PAUSE)
                break
            except queue.Empty:
                if not stopped and (stopped := self._limits.expired()):
                    self._send(_STOP)
        if reply == _LOST:
            self._replies.put(reply)
            raise SolverError("a worker process ended unexpectedly; jobs=1 needs none")
        result, error, solves = reply
        self._limits.count(solves)
        if isinstance(error, LimitReached):
            self._limits.check()
        if error is not None:
            raise error
        return result

    def close(self) -> None:
        """End the process."""
        self._process.kill()
        self._reader.join()
        with suppress(OSError), self._process:
            pass

    def _send(self, message: Any) -> None:
        # A broken pipe shows as a lost reply.
        with suppress(OSError):
            _write(self._process.stdin, message)

    def _listen(self, setup: Callable[[Limits], Any]) -> None:
        self._send(setup)
        for reply in _messages(self._process.stdout):
            if reply == _READY:
                self.ready.set()
            else:
                self._replies.put(reply)
        self._replies.put(_LOST)
        self.ready.set()


def serve() -> None:
    """The life of a worker process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    # Whatever HiGHS prints must not land among the replies.
    os.dup2(2, 1)
    limits, calls = Limits(), queue.SimpleQueue[Any]()

    def listen() -> None:
        try:
            for message in _messages(sys.stdin.buffer):
                if message == _STOP:
                    limits.interrupted = True
                else:
                    calls.put(message)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    state = calls.get()(limits)
    with RareCollections(), suppress(OSError):
        _write(replies, _READY)
        while True:
            function, arguments = calls.get()
            result, error, before = None, None, limits.solves
            try:
                result = function(state, *arguments)
            except (Exception, LimitReached) as raised:
                error = raised
            _write(replies, (result, error, limits.solves - before))
    os._exit(0)


def _write(pipe: IO[bytes] | None, message: Any) -> None:
    assert pipe is not None
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def _messages(pipe: IO[bytes] | None) -> Iterator[Any]:
    assert pipe is not None
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
