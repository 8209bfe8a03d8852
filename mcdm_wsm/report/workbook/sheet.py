"""One sheet, which is written from top to bottom and keeps within Excel's limits."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from mcdm_wsm.errors import printable
from mcdm_wsm.report import marks

# Excel's limits on the rows of a sheet, the characters of a cell and the points of a row's height.
MOST_ROWS, _MOST_CHARACTERS, _MOST_HEIGHT = 1_048_576, 32_767, 409
_CUT = " [cut: a cell holds no more]"

# Widths are in characters, and heights in points.
_NUMBER_WIDTH, _WIDEST, _LINE_HEIGHT = 14, 48, 15

_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "bold": {"bold": True},
    "title": {"bold": True, "font_size": 16},
    "heading": {"bold": True, "font_size": 13, "font_color": marks.BLUE},
    "header": {"bold": True, "font_color": "white", "bg_color": marks.BLUE, "text_wrap": True},
    "warning": {"bold": True, "font_color": marks.VERMILION},
}

Cell = str | float | None


class Sheet:
    """A sheet whose texts stay texts, whatever they look like.

    Attributes:
        row: The next row to write, from 0.
        note: What the sheet leaves out, if anything.
        labels: How many of the first columns are flush left.
        titles: Those of its table's columns.
    """

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.name, self.row, self.note = book, name, 0, ""
        self.cells = book.add_worksheet(name)
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)
        self.cells.ignore_errors({"number_stored_as_text": f"A1:XFD{MOST_ROWS}"})
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.labels = 0
        self.titles: Sequence[str] = ()

    def header(self, titles: Sequence[str], texts: Sequence[Iterable[Cell]]) -> None:
        """Head a table. Its first columns hold `texts` and fit them, and the others numbers."""
        self.titles, self.labels = titles, len(texts)
        longest = [max((len(str(text or "")) for text in column), default=0) for column in texts]
        longest += [_NUMBER_WIDTH] * (len(titles) - len(texts))
        lines = 1
        for k, title in enumerate(titles):
            # A title may take two lines, and leaves room for a filter's button.
            word = max(map(len, title.split()), default=0)
            width = min(max(longest[k], word + 3, len(title) // 2 + 5) + 1, _WIDEST)
            self.cells.set_column(k, k, width)
            lines = max(lines, _lines(title, width - 3))
        self.cells.set_row(self.row, min(_LINE_HEIGHT * lines + 3, _MOST_HEIGHT))
        self.add(titles, look="header")

    def freeze(self, columns: int) -> None:
        """Keep the rows so far and the first columns in sight, on the screen and on paper."""
        self.cells.freeze_panes(self.row, columns)
        self.cells.repeat_rows(0, self.row - 1)

    def add(
        self, cells: Iterable[Cell], decimals: Iterable[int | None] = (), look: str = "plain"
    ) -> None:
        """Write a row. `decimals` are those that its numbers show, column by column."""
        places = iter(decimals)
        for k, cell in enumerate(cells):
            shown = _number_format(cell, next(places, None))
            style = self._format(look, "left" if k < self.labels else "right", shown)
            if isinstance(cell, str):
                self._text(k, cell, style)
            elif cell is not None:
                self.cells.write_number(self.row, k, cell, style)
        self.row += 1

    def fitting(self, count: int, what: str) -> int:
        """How many of so many further rows fit. If some do not, a row is left for `finish`."""
        if count <= MOST_ROWS - self.row:
            return count
        room = MOST_ROWS - self.row - 1
        self.note = (
            f"The sheet {self.name} holds only the first {room:,} of the {count:,} {what}, since "
            "Excel allows no more rows. The saved front has all."
        )
        return room

    def finish(self) -> None:
        """Say what the sheet leaves out, in its last row."""
        if self.note:
            self.add([self.note], look="warning")

    def paragraph(self, text: str, columns: int, width: float, look: str = "plain") -> None:
        """Write a text across the first columns, which are `width` characters wide in all."""
        style, zoom = self._format(look, "wrapped"), _LOOKS[look].get("font_size", 11) / 11
        # No spreadsheet fits the height of merged cells by itself.
        height = _LINE_HEIGHT * zoom * _lines(text, width / zoom) + 3
        self.cells.set_row(self.row, min(height, _MOST_HEIGHT))
        self.cells.merge_range(self.row, 0, self.row, columns - 1, "", style)
        self._text(0, text, style)
        self.row += 1

    def _text(self, column: int, text: str, style: Any) -> None:
        text = "\n".join(map(printable, text.replace("\r\n", "\n").split("\n")))
        if len(text) > _MOST_CHARACTERS:
            text = text[: _MOST_CHARACTERS - len(_CUT)] + _CUT
        if re.fullmatch("<r>.*</r>", text, re.DOTALL):
            # XlsxWriter would take this for its own markup, unless it comes in pieces.
            self.cells.write_rich_string(self.row, column, text[0], text[1], text[2:], style)
        else:
            self.cells.write_string(self.row, column, text, style)

    def _format(self, look: str, align: str, shown: str = "General") -> Any:
        if (key := (look, align, shown)) not in self._formats:
            style = {"align": align, "valign": "top", "num_format": shown, **_LOOKS[look]}
            if align == "wrapped":
                style |= {"align": "left", "text_wrap": True}
            self._formats[key] = self.book.add_format(style)
        return self._formats[key]


def _number_format(cell: Cell, decimals: int | None) -> str:
    """A number that is too long for its column would show as ###, so it gets an exponent."""
    if decimals is None or cell is None or isinstance(cell, str):
        return "General"
    if len(f"{cell:,.{decimals}f}") > _NUMBER_WIDTH:
        return "0.000000E+00"
    return f"#,##0.{'0' * decimals}".rstrip(".")


def _lines(text: str, width: float) -> int:
    return sum(max(math.ceil(len(line) / width), 1) for line in text.split("\n"))
