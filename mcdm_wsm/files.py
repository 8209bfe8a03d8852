"""The last step of writing any file: a finished draft takes the place of the earlier file."""

from __future__ import annotations

import os
from pathlib import Path


def replace_file(draft: Path, target: Path) -> None:
    """Rename a draft to its target. Windows refuses that while the target is open in Excel."""
    try:
        os.replace(draft, target)
    except PermissionError as error:
        refusal = PermissionError(
            f"cannot replace {target}, which is open in another program or is protected; "
            "close it and try again"
        )
        refusal.errno = error.errno
        raise refusal from error
