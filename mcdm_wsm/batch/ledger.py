"""A batch's output folder: its lock, its saved fronts, and the log of what is finished.

The log has one line of JSON per result, and only grows. A line is written after the front that it
describes, and a line cut short by a kill or a full disk is passed over.
"""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mcdm_wsm.errors import Error, InputError
from mcdm_wsm.files import replace_file
from mcdm_wsm.frontier import saved
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.runtime.lock import locked

FORMAT = "mcdm-wsm batch"
VERSION = 1
TABLE = "runs.csv"

_LOG = "batch.jsonl"
_LOCK = ".batch.lock"

Entry = dict[str, Any]


class Ledger:
    """Results by key. With no folder they are kept in memory only."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.entries: dict[str, Entry] = {}
        if folder is not None:
            self._read(folder / _LOG)

    def add(self, key: str, entry: Entry, keep: bool = True) -> None:
        """Note a result, and with `keep` also for later batches."""
        if keep and self.folder is not None:
            with _writing(self.folder), (self.folder / _LOG).open("a", encoding="ascii") as log:
                log.write(json.dumps([key, entry]) + "\n")
        self.entries[key] = entry

    def save_front(self, name: str, record: Record) -> str | None:
        """Save a front, and give its name, or None where nothing is saved."""
        if self.folder is None:
            return None
        path = self.folder / name
        with _writing(self.folder):
            if any(path.glob("[!.]*")) and not saved.is_saved(path):
                # Too damaged to be known as a front, so `save` would refuse to replace it.
                path.rename(path.with_name(f"{path.name}-damaged-{uuid.uuid4().hex[:6]}"))
            saved.save(record, path)
        return name

    def has_front(self, name: str) -> bool:
        """Whether the front is still there."""
        return self.folder is not None and saved.is_saved(self.folder / name)

    def read_front(self, name: str) -> Record | None:
        """A saved front, or None if it is gone or damaged."""
        with suppress(InputError):
            return saved.read(self.folder / name) if self.folder else None
        return None

    def save_table(self, text: str) -> None:
        """Replace runs.csv, wholly or not at all."""
        if self.folder is not None:
            _replace(self.folder / TABLE, text)

    def _read(self, path: Path) -> None:
        if not path.exists():
            for name in (TABLE, "fronts"):
                if (path.parent / name).exists():
                    raise InputError(
                        f"{path.parent} holds {name} but no {_LOG}, so it is not a batch's "
                        "output; choose another folder"
                    )
            _replace(path, json.dumps({"format": FORMAT, "version": VERSION}) + "\n")
        with _writing(path.parent), path.open("rb+") as log:
            _check_head(path, line := log.readline())
            for line in log:
                with suppress(ValueError, TypeError):
                    key, entry = json.loads(line)
                    self.entries[key] = dict(entry)
            if not line.endswith(b"\n"):
                log.write(b"\n")


@contextmanager
def opened(folder: Any) -> Iterator[Ledger]:
    """The ledger of a folder, for this process alone. The lock ends with the process."""
    if folder is None:
        yield Ledger(None)
        return
    if not isinstance(folder, str | os.PathLike) or folder == "":
        raise InputError(f"out is {folder!r}; expected a folder's path")
    path = Path(folder)
    with locked(path / _LOCK, f"another batch is writing to {path}"):
        yield Ledger(path)


def _check_head(path: Path, line: bytes) -> None:
    try:
        head = json.loads(line)
        kind, newer = head["format"], head["version"] > VERSION
    except (ValueError, TypeError, KeyError):
        kind, newer = None, False
    if kind != FORMAT:
        raise InputError(f"{path} is damaged, or is not a batch's log; choose another folder")
    if newer:
        raise InputError(
            f"{path} has the newer format version {head['version']}, and this release knows "
            f"version {VERSION}; upgrade mcdm-wsm"
        )


def _replace(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.draft")
    with _writing(path.parent):
        try:
            with draft.open("wb") as file:
                file.write(text.encode(errors="backslashreplace"))
                file.flush()
                os.fsync(file.fileno())
            replace_file(draft, path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Error(
            f"cannot write to {folder}: {error.strerror or error}. The finished runs are kept, "
            "and the same command resumes the batch"
        ) from error
