"""The page around a report, with its styles, scripts and data inside."""

from __future__ import annotations

import base64
import gzip
import json
import warnings
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from mcdm_wsm.report import extras
from mcdm_wsm.report.files import File, check_writable, replacing

_COMMON_SCRIPTS = ("page.js", "figures.js", "layout.js", "store.js")


def check_target(path: File) -> None:
    """Raise InputError if a report cannot be written there, or if plotly is missing."""
    extras.require("plotly")
    check_writable(path, "report", ".html")


def fill(name: str, **markup: str) -> str:
    """An asset with its ``$fields`` replaced by markup, which the caller has escaped."""
    return Template(_asset(name)).substitute(markup)


def notes(paragraphs: list[str]) -> str:
    """The author's own text as markup."""
    return "".join(f'<p class="notes">{escape(text)}</p>' for text in paragraphs)


def write(path: File, title: str, body: str, scripts: list[str], data: Any) -> None:
    """Write the page. An earlier file is replaced wholly or not at all."""
    from plotly.offline import get_plotlyjs

    target = Path(path)
    if target.suffix.lower() not in (".html", ".htm"):
        warnings.warn(
            f"the report {target.name} is an HTML page, but its name does not end in .html or "
            ".htm, so other programs may not open it as one",
            stacklevel=4,
        )
    text = fill(
        "page.html",
        title=escape(title),
        style=_asset("report.css") + _asset("alternatives.css"),
        narrow=_asset("narrow.css"),
        paper=_asset("paper.css"),
        body=body,
        # Base 64 has no character that could end its element, whatever the names in the data are.
        data=base64.b64encode(_packed(data)).decode(),
        plotly=get_plotlyjs(),
        script="\n".join(map(_asset, [*_COMMON_SCRIPTS, *scripts])),
    )
    with replacing(target) as draft:
        draft.write_bytes(text.encode(errors="backslashreplace"))


def _packed(data: dict[str, Any] | None) -> bytes:
    """Compressed: the length of a JSON text, that text, and the arrays that it lists.

    As text, a million numbers would take seconds to write and to read.
    """
    plain, arrays, blocks = {}, {}, []
    for name, value in (data or {}).items():
        if isinstance(value, np.ndarray):
            real = value.dtype.kind == "f"
            arrays[name] = {"real": real, "shape": value.shape}
            blocks.append(value.astype("<f8" if real else "<i4").tobytes())
        else:
            plain[name] = value
    text = json.dumps([plain, arrays], separators=(",", ":")).encode()
    return gzip.compress(b"".join([len(text).to_bytes(4, "little"), text, *blocks]), 1, mtime=0)


def _asset(name: str) -> str:
    return files("mcdm_wsm.report").joinpath("assets", name).read_text(encoding="utf-8")
