"""Run a search in a thread of its own, while the caller's thread waits for Ctrl-C.

An interrupt then never lands in the middle of an update, and no signal handler is needed. The
thread also gets a HiGHS scheduler of its own, whatever else has used HiGHS in the process.
"""

from __future__ import annotations

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from mcdm_wsm.scalariser import Limits

T = TypeVar("T")

_PAUSE = 0.1


def watched(work: Callable[[], T], limits: Limits, show: Callable[[], None] = lambda: None) -> T:
    """The result of `work`, which Ctrl-C asks to end through the limits. A second one raises."""
    result: Future[T] = Future()
    ended = threading.Event()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)
        ended.set()

    context = contextvars.copy_context()
    thread = threading.Thread(target=context.run, args=(run,), name="mcdm-wsm", daemon=True)
    while not result.done():
        try:
            if thread.ident is None:
                thread.start()
            while not ended.wait(_PAUSE):
                show()
        except KeyboardInterrupt:
            if limits.interrupted:
                raise
            limits.interrupted = True
        except BaseException:
            limits.interrupted = True
            raise
    thread.join()
    return result.result()
