"""The first sheet: the recommended plan, what is proven, and charts of the trade-off."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.shortlist import best_rows
from mcdm_wsm.errors import printable
from mcdm_wsm.program import Floats
from mcdm_wsm.report import marks, summary
from mcdm_wsm.report.briefing import Briefing, decimals
from mcdm_wsm.report.naming import described
from mcdm_wsm.report.workbook.sheet import Sheet

# The texts run across the table's columns, which are this many characters wide.
_WIDTHS = (42, 12, 10, 15, 15, 15)

# The first objective is drawn against so many of the others, each in a chart of so many rows.
_MOST_CHARTS, _CHART_ROWS, _ROW_PIXELS, _CHART_PIXELS = 4, 19, 20, 800


def write_summary(sheet: Sheet, briefing: Briefing, others: list[Sheet]) -> None:
    """Fill the sheet. `others` are those of `Tables`, and none if the front has no points."""
    record = briefing.record

    def say(*texts: str, look: str = "plain") -> None:
        for text in filter(None, texts):
            sheet.paragraph(text, len(_WIDTHS), sum(_WIDTHS), look)

    def head(text: str) -> None:
        sheet.add([])
        say(text, look="heading")

    for k, width in enumerate(_WIDTHS):
        sheet.cells.set_column(k, k, width)
    sheet.cells.hide_gridlines(2)
    sheet.cells.set_portrait()
    sheet.cells.fit_to_pages(1, 1)
    say(briefing.title, look="title")
    say(briefing.against_baseline if others else "", look="bold")
    say(*briefing.paragraphs)
    say(*(other.note for other in others), look="warning")
    if others:
        head(f"Recommended: {briefing.recommended.headline}")
        say(briefing.recommended.sentence)
        first = _objectives(sheet, briefing)
        sheet.add([])
        say(briefing.trust)
        if not (record.proven.all() and briefing.recommended.plan._unfixed().proven):
            say(f"{words.ROOM} The next two sheets give it for each plan.")
        head("The trade-off")
        for k in range(1, min(record.program.p, _MOST_CHARTS + 1)):
            chart = _chart(sheet, briefing, others, first, k)
            sheet.cells.insert_chart(sheet.row, 0, chart)
            sheet.row += _CHART_ROWS
    head("For the analyst")
    say(briefing.solved, summary.counts(record), summary.proven(record), *record.notes)


def _objectives(sheet: Sheet, briefing: Briefing) -> int:
    """Write the table of the objectives, and return the row of the first."""
    record, naming = briefing.record, briefing.naming
    program, values = record.program, record.program.to_user(record.points)
    sheet.labels = 3
    ends = ["Best", "Worst"] if briefing.candidates.whole else ["Best found", "Worst found"]
    sheet.add(["Objective", "Unit", "Better is", "This plan", *ends], look="header")
    first, best, worst = sheet.row, best_rows(record), record.points.argmax(axis=0)
    for k, (unit, places) in enumerate(zip(words.units(program), decimals(record), strict=True)):
        description = naming.descriptions.get(naming.program.objective_names[k], "")
        name = described(program.objective_names[k], description)
        numbers = [briefing.recommended.values[k], values[best[k], k], values[worst[k], k]]
        better = "lower" if program.signs[k] > 0 else "higher"
        sheet.add([name, unit or None, better, *numbers], [places] * len(_WIDTHS))
    return first


def _chart(sheet: Sheet, briefing: Briefing, others: list[Sheet], first: int, k: int) -> Any:
    """Objective k against the first: all points, the shortlist with its names, and the plan."""
    record, (listed, points, *_) = briefing.record, others
    last_point = points.row - 1 - bool(points.note)
    chart = sheet.book.add_chart({"type": "scatter"})

    def series(name: str, cells: list[list[Any]], colour: str, size: int, **more: Any) -> None:
        look = {"size": size, "fill": {"color": colour}, "border": {"color": colour}}
        across, up = cells
        marker = {"type": "circle", **look}
        chart.add_series(
            {"name": name, "categories": across, "values": up, "marker": marker} | more
        )

    cells = [[points.name, 1, j + 1, last_point, j + 1] for j in (0, k)]
    series("All plans", cells, marks.PALETTE[5], 5 if last_point < 500 else 3)
    if names := listed.titles[2:]:
        cells = [[listed.name, j + 1, 2, j + 1, len(names) + 1] for j in (0, k)]
        labels = {"value": True, "position": "above", "custom": [{"value": n} for n in names]}
        series("Shortlist", cells, marks.BLUE, 8, data_labels=labels)
    cells = [[sheet.name, first + j, 3, first + j, 3] for j in (0, k)]
    series("Recommended", cells, marks.VERMILION, 11)
    values = np.vstack([record.program.to_user(record.points), briefing.recommended.values])
    if briefing.baseline is not None:
        values = np.vstack([values, briefing.baseline.plan._outcome])
    for j, set_axis in ((0, chart.set_x_axis), (k, chart.set_y_axis)):
        # XlsxWriter would take a title such as A!B1 for a formula, so it is a cell with its text.
        title = {"name": [points.name, 0, j + 1], "data": [printable(points.titles[j + 1])]}
        set_axis(title | _axis(values[:, j]))
    chart.set_title({"none": True})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": _CHART_PIXELS, "height": (_CHART_ROWS - 1) * _ROW_PIXELS})
    return chart


def _axis(values: Floats) -> dict[str, Any]:
    """Round ends close to the values. Left to itself, a spreadsheet would often start at 0."""
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high)) or 1.0
    span = high - low if high - low > 1e-11 * size else size
    power = math.floor(math.log10(span / 6))
    step = next(s * 10.0**power for s in (1, 2, 5, 10) if s * 10.0**power >= span / 6)
    start = math.floor((low - span / 50) / step) * step
    return {
        "min": start if low < 0 else max(start, 0),
        "max": math.ceil((high + span / 50) / step) * step,
        "major_unit": step,
        "num_format": f"#,##0.{'0' * -math.floor(math.log10(step))}".rstrip("."),
        "label_position": "low",
        "crossing": "min",
        "major_gridlines": {"visible": True, "line": {"color": "#E4E8ED"}},
        "line": {"color": "#9AA5B1"},
    }
