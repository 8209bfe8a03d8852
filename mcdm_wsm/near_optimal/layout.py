"""The saved form of alternatives: a folder like a front's, with a version of its own."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from mcdm_wsm.frontier import saved
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal.region import ranges_table


def _ranges(record: Record) -> Any:
    return ranges_table(record).reset_index()


LAYOUT = saved.Layout(
    name="alternatives",
    noun="set of alternatives",
    version=2,
    tables={"points.csv": saved.FRONT.tables["points.csv"], "ranges.csv": _ranges},
)


def holds_alternatives(folder: Path) -> bool:
    """Whether alternatives were saved in a folder. They may have been damaged since."""
    return saved.is_saved(folder, LAYOUT) or (folder / LAYOUT.head).exists()
