"""Save a run's front as it goes, in a small part of its time."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import Self

from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier import saved
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.runtime.lock import locked

# The next save waits this many times as long as the last one took, so saves cost about 3%.
_WAIT = 30

# The first save waits for this many seconds. Any run that ends sooner is saved once, at its end.
_FIRST_WAIT = 0.5

_LOCK = ".checkpoint.lock"


class Checkpoint:
    """A folder that holds the latest front of a run. Within ``with``, no other run may use it."""

    def __init__(self, folder: saved.Folder, layout: saved.Layout = saved.FRONT) -> None:
        saved.check_target(folder, layout)
        self._folder, self._layout, self._held = Path(folder), layout, ExitStack()
        # Loaded now, since the import would pass for the cost of a save.
        import_module("mcdm_wsm.frontier.tables")
        self._due = time.perf_counter() + _FIRST_WAIT
        self._progress: object = None

    def __enter__(self) -> Self:
        folder = self._folder
        made = [path for path in (folder, *folder.parents) if not path.exists()]
        refusal = f"another run is using the checkpoint {folder}"
        self._held.enter_context(locked(folder / _LOCK, refusal))
        self._held.callback(self._remove_if_unused, made)
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def read(self) -> Record | None:
        """The front that an earlier call left."""
        place = self._folder, self._layout
        return saved.read(*place) if saved.is_saved(*place) else None

    def update(self, progress: object, snapshot: Callable[[], Record]) -> None:
        """Save a snapshot if it is time, and `progress` differs from that of the last one."""
        if progress != self._progress and (began := time.perf_counter()) >= self._due:
            self._progress = progress
            self.save(snapshot())
            self._due = began + (1 + _WAIT) * (time.perf_counter() - began)

    def save(self, record: Record) -> None:
        """Replace the saved front. A failure leaves the earlier one, and does not end the run."""
        try:
            saved.save(record, self._folder, self._layout)
        except (OSError, InputError) as error:
            warnings.warn(f"the checkpoint could not be saved: {error}", stacklevel=2)

    def _remove_if_unused(self, made: list[Path]) -> None:
        """A run that is refused leaves nothing behind."""
        if not saved.is_saved(self._folder, self._layout):
            with suppress(OSError):
                (self._folder / _LOCK).unlink()
                for path in made:
                    path.rmdir()
