"""Replace several files of a folder as one step, and leave its other files alone.

The new files are written into a hidden draft folder. Renaming it to `_PENDING` is the one step
that makes them count. They are then moved into place, and until the last has moved, `locate`
finds each where it is. So a kill at any moment leaves all the old files or all the new ones.
"""

from __future__ import annotations

import os
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mcdm_wsm.files import replace_file

_DRAFT = ".mcdm-wsm-draft-"
_PENDING = ".mcdm-wsm-pending"

# Windows refuses to rename what a reader or a virus scanner has open. These waits outlast most.
_WAITS = (0.01, 0.05, 0.2, 1.0)


def locate(folder: Path, name: str) -> Path:
    """Where the current version of a file is."""
    pending = folder / _PENDING / name
    return pending if pending.exists() else folder / name


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Give an empty folder. On success, the files written to it replace those of `folder`."""
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    _move_into_place(folder)
    _drop_drafts(folder)
    draft = _draft_name(folder)
    try:
        draft.mkdir()
        yield draft
        for path in draft.iterdir():
            # A full disk may show only when the data is flushed.
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        _patiently(os.rename, draft, folder / _PENDING)
    except BaseException:
        shutil.rmtree(draft, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise
    _move_into_place(folder)


def _patiently(rename: Callable[[Path, Path], None], source: Path, target: Path) -> None:
    for seconds in _WAITS:
        with suppress(PermissionError):
            return rename(source, target)
        time.sleep(seconds)
    return rename(source, target)


def _draft_name(folder: Path) -> Path:
    return folder / f"{_DRAFT}{uuid.uuid4().hex[:12]}"


def _move_into_place(folder: Path) -> None:
    pending = folder / _PENDING
    if pending.is_dir() and not pending.is_symlink():
        for path in sorted(pending.iterdir()):
            _patiently(replace_file, path, folder / path.name)
        pending.rmdir()


def _drop_drafts(folder: Path) -> None:
    for draft in list(folder.glob(f"{_DRAFT}*")):
        # Renamed first: if its writer is still alive, it fails rather than commit half a draft.
        with suppress(OSError):
            shutil.rmtree(draft.rename(_draft_name(folder)))
