"""CSV files of weights and of reference points, as people and spreadsheets save them."""

from __future__ import annotations

import csv
import math
import os
import re
import unicodedata
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mcdm_wsm.formats.limits import LIMITS, excess
from mcdm_wsm.formats.source import Source, quote
from mcdm_wsm.program import Floats

if TYPE_CHECKING:
    import pandas as pd

_Row = tuple[int, list[str]]

# Spreadsheets for East Asian languages also take the full-width forms.
_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
# How many rows may come before the numbers: titles, notes and the header.
_PREAMBLE = 50
_NUMBER = re.compile(r"[-+−]?([\d.,]*\d[.,]?([eE][-+]?\d+)?\s?%?|nan|inf|infinity)", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
# Not a spreadsheet's #N/A or #DIV/0!, which stands where a number should.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|NV|#)")
_GROUPED = re.compile(r"\d[.,'\s]\d{3}")
_NUMBERED = re.compile(r"(\D+?)(\d{1,4})")


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet shows as it is, and does not run as a formula."""
    # Python's CSV writer may leave a carriage return unquoted, where it would begin a new row.
    text = text.replace("\r", "\n")
    # A spreadsheet may drop blank and hidden characters, such as a byte order mark, as it reads.
    first = next((c for c in text if c.isprintable() and c != " "), "")
    risky = first in _FORMULA_STARTS or text.startswith("\t")
    return f"'{text}" if risky else text


def csv_text(table: pd.DataFrame) -> str:
    """A table without its index as CSV, in which no heading and no cell is a formula."""
    safe = table.copy(deep=False)
    for at, kind in enumerate(table.dtypes):
        if kind.kind == "O":
            safe.isetitem(at, table.iloc[:, at].map(_safe_cell, na_action="ignore"))
    headings = [spreadsheet_safe(title) for title in table.columns]
    return safe.to_csv(header=headings, index=False, lineterminator="\n")


def _safe_cell(cell: object) -> object:
    return spreadsheet_safe(cell) if isinstance(cell, str) else cell


def read_weights(path: str | os.PathLike[str], names: Sequence[str] | None = None) -> Floats:
    """One row per weight vector, as written, with columns in the order of `names` if given."""
    table = _Table(Path(path), names)
    weights, lines = table.numbers(any_header=False)
    for wrong, found in (
        ((weights < 0).any(axis=1), "a negative weight"),
        (~weights.any(axis=1), "only zero weights"),
    ):
        if wrong.any():
            at = int(wrong.argmax())
            raise table.source.error(
                lines[at],
                f"found {found} in row {at + 1}; expected none negative and at least one positive",
            )
    return weights


def read_reference(path: str | os.PathLike[str], names: Sequence[str]) -> Floats:
    """One row per point. Columns go by name, or by position if the header has none of `names`."""
    return _Table(Path(path), names).numbers(any_header=True)[0]


def plain_name(name: str) -> str:
    """A name without what a spreadsheet or a typist may change: case, spaces and accents' forms."""
    return " ".join(unicodedata.normalize("NFC", name).lstrip("'").casefold().split())


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number."""
    return bool(_NUMBER.fullmatch(cell))


def _numeric(cells: list[str]) -> int:
    return sum(map(is_number, cells))


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


class Cells:
    """The rows and the numbers of a CSV text."""

    def __init__(self, source: Source, delimiter: str) -> None:
        self.source, self.delimiter = source, delimiter
        self.marks: set[str] = set()
        self.doubts: dict[str, tuple[int, str]] = {}

    def rows(self) -> Iterator[_Row]:
        """Each row that is neither empty nor a comment, with its line."""
        number = 0

        def lines() -> Iterator[str]:
            nonlocal number
            for at, line in self.source.lines():
                number = at
                yield line.strip(" ") + "\n"

        reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                cells = [cell.strip() for cell in cells]
                # NumPy's savetxt writes the header as a comment, which must still order columns.
                if cells and _COMMENT.match(cells[0]) and not self._is_header(cells):
                    cells[0] = cells[0][1:].strip()
                    cells = cells if cells[0] else cells[1:]
                    if not self._is_header(cells):
                        continue
                if any(cells):
                    yield number, cells
        except csv.Error as error:
            raise self.source.error(number, f"{error}; expected CSV") from None

    def number(self, line: int, cell: str) -> float:
        """A finite number, with a decimal point or a decimal comma."""
        if mark := "," if "," in cell else "." if "." in cell else "":
            if len(cell) <= 8 and _THOUSANDS.fullmatch(cell):
                self.doubts.setdefault(mark, (line, cell))
            else:
                self.marks.add(mark)
        text = cell.replace(",", ".").replace("−", "-")
        try:
            value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            found = quote(cell) if cell else "an empty cell"
            hint = ", without thousands separators" if _GROUPED.search(cell) else ""
            raise self.source.error(line, f"found {found}; expected a finite number{hint}")
        return value

    def check_marks(self) -> None:
        """Refuse ``1,234`` and ``1.234`` where the file does not show which mark is decimal."""
        for mark, (line, cell) in self.doubts.items():
            other = "." if mark == "," else ","
            usual = mark == ("," if self.delimiter == ";" else ".")
            if other in self.marks or not (usual or mark in self.marks):
                raise self.source.error(
                    line,
                    f"found {quote(cell)}, in which {mark!r} may mark decimals or thousands; "
                    "write numbers with decimal points and without thousands separators",
                )

    def _is_header(self, cells: list[str]) -> bool:
        return False


class _Table(Cells):
    def __init__(self, path: Path, names: Sequence[str] | None) -> None:
        super().__init__(Source.open(path), ",")
        self.names = None if names is None else list(names)
        self._check_length()
        self.delimiter = self._delimiter()

    def _is_header(self, cells: list[str]) -> bool:
        return bool(self._by_name(cells))

    def _check_length(self) -> None:
        """Refuse a table that is far too long before its rows are read, one by one."""
        if excess("rows of a table", self.source.text.count("\n")):
            most = LIMITS["rows of a table"] + _PREAMBLE
            numeric = (number for number, line in self.source.lines() if line[-1].isdigit())
            if line := next(islice(numeric, most, None), None):
                raise self.source.error(line, str(excess("rows of a table", most + 1)))

    def _delimiter(self) -> str:
        """Judged on the last line of numbers, where no title or name can mislead."""
        for line in reversed(self.source.text.rstrip()[-_PREAMBLE * 1000 :].split("\n")):
            if re.search(r"\d", line) and not line.lstrip().startswith("#"):
                bare = re.sub(r'"[^"]*"', "0", line).strip()
                if re.fullmatch(r"[^\s,;|]+(,\d+)?( +[^\s,;|]+(,\d+)?)+", bare):
                    return " "
                if re.search(r",\t|\t,", bare) and ";" not in bare:
                    return ","
                return next((mark for mark in ";\t|" if mark in bare), ",")
        return ","

    def _by_name(self, cells: list[str]) -> list[int] | None:
        """Each objective's column, if this row names them all, plainly or as ``w_name``."""
        names = self.names or []
        for prefix in ("", "w_"):
            for spell in (str, plain_name):
                given = [spell(cell) for cell in cells]
                wanted = [spell(prefix + name) for name in names]
                if names and all(given.count(name) == wanted.count(name) == 1 for name in wanted):
                    return [given.index(name) for name in wanted]
        return None

    def _split(self) -> tuple[_Row | None, Iterator[_Row]]:
        """The header, if any, and the rows under it."""
        rows = self.rows()
        top = list(islice(rows, _PREAMBLE))
        for at, (line, cells) in enumerate(top):
            if self._by_name(cells):
                return (line, cells), chain(top[at + 1 :], rows)
            # A row with a slip in it must not pass for a title. Pandas heads a table ",0,1".
            pandas_header = cells[:3] == ["", "0", "1"] and any(row[0] for _, row in top)
            if 2 * _numeric(cells) >= _filled(cells) and _numeric(cells) and not pandas_header:
                titled = _numeric(cells[:1]) == 0 and any(
                    _filled(row) > 1 and not _numeric(row) for _, row in top[at + 1 : at + 4]
                )
                if not titled:
                    above = [row for row in top[:at] if _filled(row[1]) > 1]
                    return (above[-1] if above else None), chain(top[at:], rows)
        raise self.source.cut_short("rows of numbers, one column per objective")

    def _columns(self, header: _Row, first: list[str], any_header: bool) -> list[int]:
        line, cells = header
        named = [at for at, cell in enumerate(cells) if cell]
        found = self.delimiter.join(cells)
        if columns := self._by_name(cells):
            # Further numbers may be the weights of an objective that this problem lacks.
            spare = [at for at in named if at not in columns and _numeric(first[at : at + 1])]
            if spare and not any_header and not cells[columns[0]].startswith("w_"):
                raise self.source.unexpected(line, cells[spare[0]], f"only {self._listed()}")
            return columns
        if self.names is None:
            return [at for at in named if cells[at].startswith("w_")] or named
        numbered = _numbering([cells[at] for at in named])
        shared = {plain_name(cell) for cell in cells} & {plain_name(name) for name in self.names}
        anonymous = self.names == [f"f{k + 1}" for k in range(len(self.names))]
        if len(named) == len(self.names):
            if numbered and not shared:
                return [named[at] for at in numbered]
            if not shared and (any_header or anonymous or _numeric(cells)):
                return named
        raise self.source.unexpected(line, found, self._listed())

    def _listed(self) -> str:
        return f"a column for each objective: {', '.join(map(quote, self.names or []))}"

    def numbers(self, any_header: bool) -> tuple[Floats, Sequence[int]]:
        """The table, and the line of each of its rows."""
        header, rows = self._split()
        first = next(rows, None)
        if first is None:
            raise self.source.cut_short("rows of numbers under the header")
        if header:
            columns = self._columns(header, first[1], any_header)
            width = max(at for at, cell in enumerate(header[1]) if cell) + 1
        else:
            filled = [at for at, cell in enumerate(first[1]) if cell]
            width = filled[-1] + 1
            columns = list(range(filled[0], width))
            if len(columns) < 2 or len(columns) != len(self.names or columns):
                count = len(self.names) if self.names else "two or more"
                found = self.delimiter.join(first[1])
                raise self.source.unexpected(first[0], found, f"{count} numbers, one per objective")
        last, margin = max(columns), 0 if header else columns[0]
        values, lines = array("d"), array("i")
        for line, cells in chain([first], rows):
            if len(cells) <= last or any(cells[width:]) or any(cells[:margin]):
                found = self.delimiter.join(cells)
                raise self.source.unexpected(line, found, f"a row of {len(columns)} numbers")
            values.extend([self.number(line, cells[at]) for at in columns])
            lines.append(line)
            if reason := excess("rows of a table", len(lines)):
                raise self.source.error(line, reason)
        self.check_marks()
        return np.array(values).reshape(-1, len(columns)), lines


def _numbering(cells: list[str]) -> list[int] | None:
    """The order of columns headed w1, w2, ... or f1, f2, ..., or None for other headers."""
    matches = [match for cell in cells if (match := _NUMBERED.fullmatch(plain_name(cell)))]
    numbers = [int(match[2]) for match in matches]
    if len({match[1] for match in matches}) != 1 or sorted(numbers) != [*range(1, len(cells) + 1)]:
        return None
    return sorted(range(len(cells)), key=numbers.__getitem__)
