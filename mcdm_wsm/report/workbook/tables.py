"""The sheets of the shortlist, of all points and of the plans' variables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.quantities import NOISE, Quantities
from mcdm_wsm.decision.shortlist import shortlist, usual_length
from mcdm_wsm.frontier.room import rooms
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.report.briefing import Briefing, decimals
from mcdm_wsm.report.naming import described
from mcdm_wsm.report.workbook.sheet import Cell, Sheet

# The last of so many columns takes the rest of a longer index.
_MOST_INDICES = 12

# A variable shows so many digits of its largest value. Its cells hold all of them.
_DIGITS = 4

_COUNTER = re.compile(r"0|[1-9][0-9]{0,8}")


class Tables:
    """The recommended plan and the shortlist, one column each, and all points."""

    def __init__(self, briefing: Briefing) -> None:
        record, chosen = briefing.record, briefing.recommended
        self._record, self._naming = record, briefing.naming
        self._objectives = words.objective_labels(record.program)
        self._decimals = decimals(record)
        rows = shortlist(record, usual_length(record))
        rows = rows[rows != chosen.row]
        own = "" if chosen.row is None else f": plan {chosen.row}"
        self._titles = [f"Recommended{own}", *(f"Plan {i}" for i in rows)]
        self._values = np.vstack([chosen.values, record.program.to_user(record.points[rows])])
        self._proven = [chosen.proven, *record.proven[rows]]
        self._room = np.vstack([chosen.room, rooms(record, rows)])
        self._room_titles = [f"Room in {label}" for label in self._objectives]
        self._quantities = Quantities(record.program)
        parts = (chosen.solution[None], record.solutions[rows])
        self._amounts = np.vstack([self._quantities.at(part).toarray() for part in parts]).T

    def write(self, book: Any) -> list[Sheet]:
        """Add the three sheets, and return them."""
        writers = {
            "Shortlist": self._shortlist,
            "Points": self._points,
            "Variables": self._variables,
        }
        sheets = [Sheet(book, name) for name in writers]
        for sheet in sheets:
            writers[sheet.name](sheet)
            sheet.finish()
        return sheets

    def _shortlist(self, sheet: Sheet) -> None:
        quantities, naming = self._quantities, self._naming
        main = quantities.order[(quantities.main & self._amounts.any(axis=1))[quantities.order]]
        names = [quantities.names[j] for j in main.tolist()]
        labels = [described(naming.variable(name), naming.description(name)) for name in names]
        objectives = [
            described(label, naming.descriptions.get(name, ""))
            for label, name in zip(self._objectives, naming.program.objective_names, strict=True)
        ]
        proof = "Proven that no plan beats it"
        sheet.header(["Plan", *self._titles], [[*objectives, *labels, proof, *self._room_titles]])
        sheet.freeze(1)
        for label, values, places in zip(objectives, self._values.T, self._decimals, strict=True):
            sheet.add([label, *values.tolist()], [places] * (len(values) + 1), "bold")
        sheet.add([proof, *map(_yes_or_no, self._proven)])
        if not all(self._proven):
            rooms_by_objective = zip(self._room_titles, self._room.T, self._decimals, strict=True)
            for title, room, places in rooms_by_objective:
                sheet.add([title, *_room_cells(room)], [places] * (len(room) + 1))
        if len(main):
            sheet.add([])
            sheet.add(["Main decisions"], look="heading")
        count = sheet.fitting(len(main), "main decisions")
        for label, (amounts, places) in zip(labels, self._rows(main[:count]), strict=False):
            sheet.add([label, *amounts], [places] * (len(amounts) + 1))

    def _points(self, sheet: Sheet) -> None:
        record = self._record
        room_titles = [] if record.proven.all() else self._room_titles
        sheet.header(["Plan", *self._objectives, "Proven", *room_titles], [[]])
        sheet.freeze(1)
        rows = np.arange(sheet.fitting(len(record.points), "points"))
        values, proven = record.program.to_user(record.points), record.proven
        room, places = rooms(record, rows)[:, : len(room_titles)], [None, *self._decimals] * 2
        for i in rows.tolist():
            sheet.add(
                [i, *values[i].tolist(), _yes_or_no(proven[i]), *_room_cells(room[i])], places
            )
        sheet.cells.autofilter(0, 0, len(rows), len(sheet.titles) - 1)

    def _variables(self, sheet: Sheet) -> None:
        quantities, naming = self._quantities, self._naming
        columns = np.concatenate([family.columns for family in quantities.families])
        columns = columns[columns < quantities.count]
        names = [quantities.names[j] for j in columns.tolist()]
        members = list(map(naming.member, names))
        depth = min(max(len(member.indices) for member in members), _MOST_INDICES)
        texts = [
            [
                described(naming.labels.get(family, family), naming.description(name)),
                *_index_cells(index, depth),
                name,
                naming.labels.get(name) if index else None,
            ]
            for name, (family, index) in zip(names, members, strict=True)
        ]
        titles = ["Variable", *(f"Index {k + 1}" for k in range(depth)), "Name in the model"]
        if any(row[-1] for row in texts):
            titles.append("Label")
        width = len(titles)
        sheet.header([*titles, *self._titles], [[row[k] for row in texts] for k in range(width)])
        sheet.freeze(1)
        count = sheet.fitting(len(columns), "variables")
        for row, (amounts, places) in zip(texts, self._rows(columns[:count]), strict=False):
            sheet.add([*row[:width], *amounts], [None] * width + [places] * len(amounts))
        sheet.cells.autofilter(0, 0, count, width + len(self._titles) - 1)

    def _rows(self, columns: Ints) -> Iterator[tuple[list[float], int]]:
        """Each quantity's values in the plans, and the decimals to show."""
        amounts = self._amounts[columns]
        sizes = np.abs(amounts).max(axis=1)
        whole = (np.abs(amounts - amounts.round()) <= NOISE * sizes[:, None]).all(axis=1)
        for row, size, is_whole in zip(amounts, sizes.tolist(), whole.tolist(), strict=True):
            yield (
                row.tolist(),
                0 if is_whole else max(_DIGITS - 1 - math.floor(math.log10(size)), 0),
            )


def _index_cells(index: tuple[str, ...], depth: int) -> list[Cell]:
    """Counters such as hours become numbers, so that they sort. ``007`` stays a text."""
    if len(index) > depth:
        index = (*index[: depth - 1], ", ".join(index[depth - 1 :]))
    cells: list[Cell] = [int(part) if _COUNTER.fullmatch(part) else part for part in index]
    return cells + [None] * (depth - len(index))


def _yes_or_no(fact: bool) -> str:
    return "yes" if fact else "no"


def _room_cells(room: Floats) -> list[Cell]:
    return [gain if gain < math.inf else "unknown" for gain in room.tolist()]
