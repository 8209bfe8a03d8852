"""A folder for one writer at a time."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from mcdm_wsm.errors import InputError


def locked(file: Path, refusal: str) -> AbstractContextManager[Any]:
    """Lock a file in a folder, which is made if need be. The lock ends with the process."""
    from filelock import FileLock, Timeout

    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(file).acquire(timeout=0)
    except Timeout:
        raise InputError(f"{refusal}; wait for it, or choose another folder") from None
    except OSError as error:
        raise InputError(f"cannot write to {file.parent}: {error.strerror}") from None
