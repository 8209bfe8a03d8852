"""An elicitation's numbers and tables as people read them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.program import Floats

Table = list[list[str]]
"""Rows of cells, of which the first is the header."""

Block = str | Table
"""A paragraph or a table."""


def decimals(ranges: Floats, differences: Floats | None = None) -> list[int]:
    """For each objective, the decimals that show its range to three digits, and any difference."""
    places = 2 - np.floor(np.log10(ranges))
    if differences is not None:
        sizes = np.where(np.abs(differences) > 0, np.abs(differences), ranges)
        places = np.clip(-np.floor(np.log10(sizes)), places, places + 2)
    return np.maximum(places, 0).astype(int).tolist()


def amounts(values: Floats, places: Sequence[int]) -> list[str]:
    """One number for each objective, with its own decimals."""
    return [f"{value:z,.{count}f}" for value, count in zip(values, places, strict=True)]


def at_most(share: float) -> str:
    """An upper bound as a percentage."""
    return words.bound_percent(share) if share < math.inf else "an unknown amount"


def at_least(share: float) -> str:
    """A lower bound as a percentage."""
    return f"{words.rounded(100 * share, 3, up=False)}%"


def interval(low: float, high: float, *, open_ends: bool = False) -> str:
    """``3.1 to 4.5``, rounded outwards. With `open_ends`, 0 and infinity are left unsaid."""

    def end(value: float, up: bool) -> str:
        # Two digits alone would write 1,200 with an exponent.
        return words.number(float(words.rounded(value, 2, up=up).replace(",", "")))

    if open_ends and high == math.inf:
        return f"at least {end(low, False)}"
    if open_ends and low == 0:
        return f"at most {end(high, True)}"
    return " to ".join(dict.fromkeys([end(low, False), end(high, True)]))


def as_text(blocks: Sequence[Block]) -> str:
    """Paragraphs and tables for a terminal. A paragraph's sentences have a line each."""
    return "\n\n".join(
        "\n".join(map(words.printable, block.split("\n")))
        if isinstance(block, str)
        else words.text_table(block, labels=1)
        for block in blocks
    )


def as_html(blocks: Sequence[Block]) -> str:
    """The same as markup."""
    return "".join(
        "<p>" + "<br>".join(map(escape, block.split("\n"))) + "</p>"
        if isinstance(block, str)
        else f'<div class="scroll">{words.html_table(block)}</div>'
        for block in blocks
    )
