"""What the commands share in handing over a result."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mcdm_wsm.errors import SolverError


@contextmanager
def saved_on_failure(out: Path | None) -> Iterator[None]:
    """If a solve fails in the block, save what the run had found before the error goes on."""
    try:
        yield
    except SolverError as error:
        if out is not None and error.front:
            error.front.save(out)
        raise


def finite(value: float | None) -> float | None:
    """A number for JSON, which has no infinity."""
    return value if value is not None and math.isfinite(value) else None
