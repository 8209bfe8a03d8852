"""The page around a report, with its styles, scripts and data inside."""

from __future__ import annotations

import base64
import gzip
import json
import os
import uuid
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from mcdm_wsm.errors import InputError
from mcdm_wsm.report import extras

File = str | os.PathLike[str]


def check_target(path: File) -> None:
    """Raise InputError if a report cannot be written there, or if plotly is missing."""
    extras.require("plotly")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the report's file is {path!r}; expected a path")
    if os.path.isdir(Path(path)):
        raise InputError(f"cannot write the report to {path}: it is a folder; name a .html file")
    nearest = next(filter(os.path.lexists, Path(path).absolute().parents), Path(path).parent)
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write the report to {path}: {nearest} is not a writable folder")


def fill(name: str, **markup: str) -> str:
    """An asset with its ``$fields`` replaced by markup, which the caller has escaped."""
    return Template(_asset(name)).substitute(markup)


def write(path: File, title: str, body: str, scripts: list[str], data: Any) -> None:
    """Write the page. An earlier file is replaced wholly or not at all."""
    from plotly.offline import get_plotlyjs

    # Base 64 has no character that could end its element, whatever the names in the data are.
    packed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    text = fill(
        "page.html",
        title=escape(title),
        style=_asset("report.css"),
        body=body,
        data=base64.b64encode(packed).decode(),
        plotly=get_plotlyjs(),
        script="\n".join(map(_asset, ["page.js", *scripts])),
    )
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".report-{uuid.uuid4().hex[:12]}")
    try:
        draft.write_bytes(text.encode(errors="backslashreplace"))
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _asset(name: str) -> str:
    return files("mcdm_wsm.report").joinpath("assets", name).read_text(encoding="utf-8")
