"""The file that a report or a workbook goes to."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mcdm_wsm.errors import InputError
from mcdm_wsm.files import replace_file

File = str | os.PathLike[str]


def check_writable(path: File, what: str, suffix: str) -> None:
    """Raise InputError if no file can be written there."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the {what}'s file is {path!r}; expected a path")
    if os.path.isdir(Path(path)):
        raise InputError(f"cannot write the {what} to {path}: it is a folder; name a {suffix} file")
    nearest = next(filter(os.path.lexists, Path(path).absolute().parents), Path(path).parent)
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write the {what} to {path}: {nearest} is not a writable folder")


@contextmanager
def replacing(path: File) -> Iterator[Path]:
    """A draft to write to, which then replaces an earlier file wholly or not at all."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".report-{uuid.uuid4().hex[:12]}")
    try:
        yield draft
        replace_file(draft, target)
    except OSError as error:
        if error.filename in (draft, str(draft)):
            error.filename = str(target)
        raise
    finally:
        draft.unlink(missing_ok=True)
