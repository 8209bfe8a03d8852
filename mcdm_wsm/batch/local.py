"""Run a batch's tasks in processes on this machine."""

from __future__ import annotations

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from mcdm_wsm.batch.worker import Workers


class Local:
    """`jobs` worker processes, each attended by a thread."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers = Workers()
        self._threads = ThreadPoolExecutor(jobs, "mcdm-wsm-batch")
        self._stopped = threading.Event()

    def slots(self) -> int:
        """How many tasks can run at once."""
        return self._jobs

    def submit(self, task: bytes, allowance: float | None) -> Future[Any]:
        """Start a pickled task."""
        return self._threads.submit(self._workers.run, task, allowance, self._stopped.is_set)

    def result(self, future: Future[Any]) -> Any:
        """What a finished task gave, or a `Failure`."""
        return future.result()

    def close(self) -> None:
        """End all tasks and processes."""
        self._stopped.set()
        self._threads.shutdown(cancel_futures=True)
        self._workers.stop()
