"""The page around a report, with its styles, scripts and data inside."""

from __future__ import annotations

import base64
import gzip
import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from mcdm_wsm.report import extras
from mcdm_wsm.report.files import File, check_writable, replacing

_COMMON_SCRIPTS = ("page.js", "figures.js", "layout.js", "store.js")
_STYLES = ("report.css", "alternatives.css", "served.css")

_FILE_FOOTER = "This file holds all that it shows, and uses no network."
_SERVED_FOOTER = "This page talks only to the server that it came from."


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


@dataclass(frozen=True, eq=False)
class Page:
    """A title, the markup below it, the names of its scripts, and the data that those read."""

    title: str
    body: str
    scripts: Sequence[str] = ()
    data: dict[str, Any] | None = None

    def with_data(self, **more: Any) -> Page:
        """The same page with further data."""
        return replace(self, data=(self.data or {}) | more)

    def render(self, served: Sequence[str] = ()) -> bytes:
        """The whole document. With `served`, the scripts for a server, it may call that server."""
        from plotly.offline import get_plotlyjs

        text = fill(
            "page.html",
            title=escape(self.title),
            connect="; connect-src 'self'" if served else "",
            footer=_SERVED_FOOTER if served else _FILE_FOOTER,
            style="".join(map(_asset, _STYLES)),
            narrow=_asset("narrow.css"),
            paper=_asset("paper.css"),
            body=self.body,
            # Base 64 has no character that could end its element, whatever names the data has.
            data=base64.b64encode(_packed(self.data)).decode(),
            plotly=get_plotlyjs(),
            script="\n".join(map(_asset, [*_COMMON_SCRIPTS, *served, *self.scripts])),
        )
        return text.encode(errors="backslashreplace")

    def write(self, path: File) -> None:
        """Write the page. An earlier file is replaced wholly or not at all."""
        target = Path(path)
        if target.suffix.lower() not in (".html", ".htm"):
            warnings.warn(
                f"the report {target.name} is an HTML page, but its name does not end in .html or "
                ".htm, so other programs may not open it as one",
                stacklevel=4,
            )
        with replacing(target) as draft:
            draft.write_bytes(self.render())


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
