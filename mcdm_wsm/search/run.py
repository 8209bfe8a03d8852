"""What every run has: a thread of its own, a progress bar, a checkpoint, and one way to end."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.runtime.checkpoint import Checkpoint
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.runtime.progress import progress_bar
from mcdm_wsm.runtime.supervisor import supervised
from mcdm_wsm.search.search import Search

R = TypeVar("R")

REFUTED_NOTE = "A plan beats a bound that the solver gave, so nothing is proven."


class Run(ABC):
    """A subclass says what the work is, and what it has found at any moment."""

    search: Search
    """The search that is under way."""

    def __init__(self, limits: Limits, checkpoint: Checkpoint | None) -> None:
        self.limits, self._checkpoint = limits, checkpoint

    @abstractmethod
    def work(self) -> str:
        """Search, and say why that ended. A limit ends it by `LimitReached`."""

    @abstractmethod
    def record(self, status: str, stop: str) -> Record:
        """The record as it stands."""

    @abstractmethod
    def state(self) -> tuple[str, int, int | None]:
        """The text, the count and the total of the progress bar."""

    @abstractmethod
    def retract_if_refuted(self) -> None:
        """Drop all bounds, and say so, if a plan beats one."""

    def perform(self, result: Callable[[Record], R], progress: bool | None) -> R:
        """The result of what was found, however the run ends. A `SolverError` carries it."""
        try:
            with progress_bar(self.state, progress) as show:
                record, failure = supervised(self._to_the_end, self.limits, show)
        finally:
            self.search.workers.shutdown()
        if failure is not None:
            failure.front = result(record)
            raise failure
        return result(record)

    def save_while_waiting(self, search: Search) -> None:
        """Bring the checkpoint up to date now and then, while this search waits for a solve."""
        if (checkpoint := self._checkpoint) is None:
            return

        def update() -> None:
            store = search.evidence
            progress = id(search), len(store), len(store.proofs), search.logbook.searched
            checkpoint.update(progress, lambda: self.record("interrupted", "checkpoint"))

        search.workers.while_waiting(update)

    def _to_the_end(self) -> tuple[Record, SolverError | None]:
        failure = None
        try:
            status, stop = "done", self.work()
        except LimitReached as limit:
            status = stop = limit.status
        except KeyboardInterrupt:
            status = stop = "interrupted"
        except MemoryError as error:
            cause = str(error) or "no more could be had"
            self.search.logbook.note(f"The run needed too much memory: {cause}.")
            status, stop = "interrupted", "memory"
        except SolverError as error:
            self.search.logbook.note(f"The run ended on a failed solve: {error}.")
            status, stop, failure = "interrupted", "solver_error", error
        self.retract_if_refuted()
        record = self.record(status, stop)
        if self._checkpoint is not None:
            self._checkpoint.save(record)
        return record, failure
