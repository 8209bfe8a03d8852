"""The sheets of the shortlist, of all points and of the plans' variables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.quantities import NOISE
from mcdm_wsm.decision.selections import Selection, selections
from mcdm_wsm.decision.shortlist import shortlist, usual_length
from mcdm_wsm.frontier.room import rooms
from mcdm_wsm.program import Floats
from mcdm_wsm.report.briefing import Briefing, decimals
from mcdm_wsm.report.naming import described
from mcdm_wsm.report.workbook.sheet import Cell, Sheet

# The last of so many columns takes the rest of a longer index.
_MOST_INDICES = 12

# A variable shows so many digits of its largest value. Its cells hold all of them.
_DIGITS = 4

# So many families that pick options get a sheet of their own.
_MOST_FAMILY_SHEETS = 12

_COUNTER = re.compile(r"0|[1-9][0-9]{0,8}")


class Tables:
    """The recommended plan, the baseline and the shortlist, one column each, and all points."""

    def __init__(self, briefing: Briefing) -> None:
        record, chosen = briefing.record, briefing.recommended
        self._record, self._naming = record, briefing.naming
        self._objectives = words.objective_labels(record.program)
        self._decimals = decimals(record)
        rows = shortlist(record, usual_length(record))
        rows = rows[rows != chosen.row]
        own = "" if chosen.row is None else f": plan {chosen.row}"
        self._baseline = baseline = briefing.baseline
        first = [chosen.plan._unfixed(), *([baseline.plan] if baseline else [])]
        self._titles = [f"Recommended{own}", *([baseline.name] if baseline else [])]
        self._titles += [f"Plan {i}" for i in rows]
        points = record.program.to_user(record.points[rows])
        self._values = np.vstack([*(plan._outcome for plan in first), points])
        self._proven = [*(plan.proven for plan in first), *record.proven[rows]]
        self._room = np.vstack([*(plan._room for plan in first), rooms(record, rows)])
        self._room_titles = [f"Room in {label}" for label in self._objectives]
        self._change_titles = [
            f"Change in {label} from {baseline.name}" for label in self._objectives if baseline
        ]
        self._quantities, self._decisions = briefing.quantities, briefing.decisions
        listed = record.solutions[rows][:, : record.program.shown].toarray()
        self._solutions = np.vstack([*(plan._variables for plan in first), listed])
        self._amounts = self._quantities.at(self._solutions).toarray().T
        self._figures = briefing.indicators.at(self._solutions)

    def write(self, book: Any) -> list[Sheet]:
        """Add the three sheets, then one for each main decision that picks options."""
        writers = {
            "Shortlist": self._shortlist,
            "Points": self._points,
            "Variables": self._variables,
        }
        quantities = self._quantities
        main = [
            family
            for family in quantities.families
            if family.columns[0] < quantities.count and quantities.is_main(family)
        ]
        for family in (self._decisions or main)[:_MOST_FAMILY_SHEETS]:
            if picked := selections(self._record.program, family):
                name = _sheet_name(self._naming.family(family.name), ["Summary", *writers])
                writers[name] = partial(self._selections, picked)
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
        titles = [*objectives, *labels, *self._figures.names, *self._change_titles]
        sheet.header(["Plan", *self._titles], [[*titles, proof, *self._room_titles]])
        sheet.freeze(1)
        for label, values, places in zip(objectives, self._values.T, self._decimals, strict=True):
            sheet.add([label, *values.tolist()], [places] * (len(values) + 1), "bold")
        for k, title in enumerate(self._change_titles):
            steps = self._values[:, k] - self._values[1, k]
            sheet.add([title, *steps.tolist()], [self._decimals[k]] * (len(steps) + 1))
        sheet.add([proof, *map(_yes_or_no, self._proven)])
        if not all(self._proven):
            rooms_by_objective = zip(self._room_titles, self._room.T, self._decimals, strict=True)
            for title, room, places in rooms_by_objective:
                sheet.add([title, *_room_cells(room)], [places] * (len(room) + 1))
        if self._figures.names:
            sheet.add([])
            sheet.add(["Key figures"], look="heading")
        figures = _with_decimals(self._figures.values.T)
        for label, (amounts, places) in zip(self._figures.names, figures, strict=True):
            sheet.add([label, *amounts], [places] * (len(amounts) + 1))
        if len(main):
            sheet.add([])
            sheet.add(["Main decisions"], look="heading")
        count = sheet.fitting(len(main), "main decisions")
        for label, (amounts, places) in zip(
            labels, _with_decimals(self._amounts[main[:count]]), strict=False
        ):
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
        for row, (amounts, places) in zip(
            texts, _with_decimals(self._amounts[columns[:count]]), strict=False
        ):
            sheet.add([*row[:width], *amounts], [None] * width + [places] * len(amounts))
        sheet.cells.autofilter(0, 0, count, width + len(self._titles) - 1)

    def _selections(self, picked: list[Selection], sheet: Sheet) -> None:
        depth = max(len(each.subject) for each in picked)
        rows = [
            [*_index_cells(each.subject, depth), *map(each.text, self._solutions)]
            for each in picked
        ]
        titles = [*(f"Index {k + 1}" for k in range(depth)), *self._titles]
        sheet.header(titles, list(zip(*rows, strict=True)))
        sheet.freeze(depth)
        count = sheet.fitting(len(rows), "rows")
        for row in rows[:count]:
            sheet.add(row)
        sheet.cells.autofilter(0, 0, count, len(titles) - 1)


def _with_decimals(amounts: Floats) -> Iterator[tuple[list[float], int]]:
    """Each quantity's values in the plans, and the decimals to show."""
    sizes = np.abs(amounts).max(axis=1)
    whole = (np.abs(amounts - amounts.round()) <= NOISE * sizes[:, None]).all(axis=1)
    for row, size, is_whole in zip(amounts, sizes.tolist(), whole.tolist(), strict=True):
        yield row.tolist(), 0 if is_whole else max(_DIGITS - 1 - math.floor(math.log10(size)), 0)


def _sheet_name(label: str, taken: list[str]) -> str:
    """Excel allows 31 characters, few signs, and no name twice in any case."""
    name = re.sub(r"[^\w -]+", " ", label)[:26].strip() or "Decisions"
    used = {each.lower() for each in [*taken, "History"]}
    numbered = (f"{name} {number}" for number in range(2, len(used) + 2))
    return next(each for each in (name, *numbered) if each.lower() not in used)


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
