"""A queue of bounded length, whose jobs run one after another in a thread of its own."""

from __future__ import annotations

import logging
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import Any

from mcdm_wsm.errors import Error
from mcdm_wsm.runtime.supervisor import interrupting

# So many jobs that have ended can still be looked up.
_MOST_ENDED = 64

# A solve ends itself at its time limit, and keeps its plan. So many seconds later it is stopped.
_GRACE = 2.0


class QueueFull(Error):
    """No further job is taken now."""


@dataclass(eq=False)
class Job:
    """Its `state` goes from waiting to running, and ends as done, failed or cancelled."""

    id: str = field(default_factory=lambda: secrets.token_hex(8))
    state: str = "waiting"
    began: float | None = None
    result: Any = None
    problem: str = ""
    cancelled: bool = False

    @property
    def is_open(self) -> bool:
        """Whether it has yet to end."""
        return self.state in ("waiting", "running")

    @property
    def seconds(self) -> float:
        """The time since it began to run."""
        return 0.0 if self.began is None else time.monotonic() - self.began


class JobQueue:
    """Only its thread touches the solver that its jobs use, so that solver needs no lock.

    At most `length` jobs run or wait.
    """

    def __init__(self, time_limit: float, length: int) -> None:
        self._time_limit, self._length = time_limit, length
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()
        self._waiting: SimpleQueue[tuple[Job, Callable[[], Any]] | None] = SimpleQueue()
        # An executor would work off its whole queue before Python may exit.
        self._worker = threading.Thread(target=self._work, daemon=True)
        self._worker.start()

    def submit(self, work: Callable[[], Any]) -> Job:
        """Add a job at the end."""
        with self._lock:
            ended = [job for job in self._jobs.values() if not job.is_open]
            if len(self._jobs) - len(ended) >= self._length:
                raise QueueFull(
                    f"the server is busy with {self._length} other requests; try again in a moment"
                )
            for job in ended[:-_MOST_ENDED]:
                del self._jobs[job.id]
            job = Job()
            self._jobs[job.id] = job
            self._waiting.put((job, work))
        return job

    def find(self, id: str) -> Job | None:
        """The job with this id, unless it is another queue's or ended long ago."""
        return self._jobs.get(id)

    def cancel(self, job: Job) -> None:
        """End a job. One that runs ends as soon as its solver notices."""
        with self._lock:
            job.cancelled = True
            if job.state == "waiting":
                job.state = "cancelled"

    def progress(self, job: Job) -> dict[str, Any]:
        """What a page is told of a job."""
        with self._lock:
            jobs = list(self._jobs.values())
            earlier = jobs[: jobs.index(job)] if job in jobs else []
            return {
                "id": job.id,
                "state": job.state,
                "ahead": sum(each.is_open for each in earlier),
                "seconds": job.seconds,
                "result": job.result,
                "problem": job.problem,
            }

    def close(self) -> None:
        """Cancel all jobs, and wait for the one that runs."""
        for job in list(self._jobs.values()):
            self.cancel(job)
        self._waiting.put(None)
        self._worker.join()

    def _work(self) -> None:
        while (entry := self._waiting.get()) is not None:
            self._run(*entry)

    def _run(self, job: Job, work: Callable[[], Any]) -> None:
        with self._lock:
            if job.cancelled:
                return
            job.state, job.began = "running", time.monotonic()
        state, result, problem = "failed", None, ""
        try:
            with interrupting(lambda: job.cancelled or job.seconds > self._time_limit + _GRACE):
                state, result = "done", work()
        except KeyboardInterrupt:
            if job.cancelled:
                state = "cancelled"
            else:
                problem = f"it did not end within the time limit of {self._time_limit:g} seconds"
        except Error as error:
            problem = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A request of the page failed")
            problem = "the server met an error, which its own output describes"
        with self._lock:
            job.state, job.result, job.problem = state, result, problem
