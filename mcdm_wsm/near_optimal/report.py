"""The report on alternatives, for a reader who wants to know what is open to choice."""

from __future__ import annotations

from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.candidates import assignments
from mcdm_wsm.decision.quantities import Quantities
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal import list_summary, summary
from mcdm_wsm.near_optimal.bounds import objective_proofs
from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.near_optimal.settings import BEST
from mcdm_wsm.near_optimal.shortlist import shortlist
from mcdm_wsm.program import Ints
from mcdm_wsm.report.briefing import check_texts, decimals, paragraphs
from mcdm_wsm.report.html import page
from mcdm_wsm.report.html.variables import variable_data
from mcdm_wsm.report.naming import naming
from mcdm_wsm.tolerances import TIE

_SCRIPTS = (
    "typing choose download solved table notice decisions mixes dimensions region alternatives"
)

# The table shows the best plan, and so many that differ most.
_LISTED = 5

# Of a list of n plans, the page has controls for so many dimensions, and tables of so many
# dimensions and plans. A plan's row names so many differences. The downloads have all.
_MOST_CONTROLS, _MOST_ROWS, _MOST_COLUMNS, _MOST_DIFFERENCES = 30, 100, 20, 12

_RANGE_TITLES = ("", "lowest", "in the best plan", "highest", "proven at least", "proven at most")


def write_report(
    record: Record, path: page.File, title: str | None, notes: str | None, labels: Any
) -> None:
    """Write a page with the findings, a control for each dimension, a chart and a shortlist."""
    page.check_target(path)
    alternatives_page(record, title, notes, labels).write(path)


def alternatives_page(
    record: Record, title: str | None = None, notes: str | None = None, labels: Any = None
) -> page.Page:
    """That page, for a file or for a server."""
    check_texts(title=title, notes=notes)
    named = naming(record.program, labels)
    names = tuple(map(named.variable, record.program.objective_names))
    own_units = zip(record.program.objective_names, words.units(record.program), strict=True)
    units = tuple(unit or named.unit(name) for name, unit in own_units)
    program = replace(record.program, objective_names=names, units=units)
    region = Region(replace(record, program=program))
    title = (title or "").strip() or f"What else is nearly as good in {names[0]}"
    proven = escape(list_summary.proven(region) if region.pick else summary.proven(region))
    opening = page.notes(paragraphs(notes))
    if not len(record.points):
        return page.Page(title, f"{opening}<section><p>{proven}</p></section>")
    sure = record.gap is not None and record.status == "done" and all(region.exact[1:])
    findings, shown, plans = summary.findings, region.in_order, ""
    if region.pick:
        sure = record.status == "done" and record.evidence.others_bound is not None
        findings, shown = list_summary.findings, _most_divisive(region)
        plans = _list(region, len(shown))
    body = page.fill(
        "alternatives.html",
        question=escape(summary.question(region)),
        findings="".join(f"<li>{escape(each)}</li>" for each in findings(region)),
        plans=plans,
        side_by_side="The plans side by side"
        if region.pick
        else "The best plan, and those that differ most",
        proven=proven,
        decisions=page.fill("decisions.html", card="chosen"),
        tone="sure" if sure else "unsure",
        counts=escape(summary.counts(region)),
        notes="".join(f'<p class="aside">{escape(note)}</p>' for note in record.notes),
        ranges=words.html_table(_range_rows(region, shown)),
    )
    data = {
        **_data(region, shown),
        **variable_data(named, Quantities(record.program), [record.solutions]),
        "modelDimensions": record.program.objective_names,
    }
    return page.Page(title, opening + body, [f"{name}.js" for name in _SCRIPTS.split()], data)


def _most_divisive(region: Region) -> Ints:
    """The dimensions that a list's page shows: those that split its plans most evenly."""
    if len(region.dimensions) <= _MOST_CONTROLS or not len(region.varying):
        return region.in_order[:_MOST_ROWS]
    return region.varying[np.argsort(-region.placed.std(axis=0), kind="stable")][:_MOST_ROWS]


def _range_rows(region: Region, shown: Ints) -> list[list[str]]:
    """The table of ranges. That of a list also says how many plans use each dimension."""
    titles, *rows = summary.range_rows(region, shown)
    titles = list(_RANGE_TITLES[: len(titles)])
    if region.pick:
        count = len(region.values)
        titles.append("plans that use it")
        for row, share in zip(rows, region.frequencies[shown], strict=True):
            row.append(f"{share * count:,.0f} of {count:,}")
    return [titles, *rows]


def _list(region: Region, shown: int) -> str:
    """The section with a row for each plan."""
    count, cut = len(region.dimensions), []
    if shown < count:
        cut.append(
            f"Of the {count:,} dimensions, the tables below have the {shown} in which the plans "
            f"differ most, and you can limit the first {min(shown, _MOST_CONTROLS)}."
        )
    if len(region.values) > _MOST_COLUMNS:
        cut.append(f"The first {_MOST_COLUMNS} plans stand side by side.")
    return page.fill(
        "alternatives.list.html",
        heading="The best plans, in order" if region.pick == BEST else "The plans",
        table=words.html_table(list_summary.plan_rows(region, _MOST_DIFFERENCES)),
        cut=" ".join([*cut, "The downloads have all."]) if cut else "",
    )


def _cuts(region: Region) -> list[Any]:
    """Proofs that the objective, times its sign, is at least a level less some terms."""
    offset, cuts = region.program.offset, []
    for row in objective_proofs(region):
        terms = [[k, row[k]] for k in (1 + np.flatnonzero(row[1:-1])).tolist()]
        cuts.append([row[-1] + row[:-1] @ offset, terms])
    return cuts


def _data(region: Region, shown: Ints) -> dict[str, Any]:
    """Each list has an entry for the objective and then one for each dimension."""
    program, record = region.program, region.record
    whole = region.terms.whole & (program.offset % 1 == 0)
    listed, others = list(range(len(record.points))), record.evidence.others_bound
    if not region.pick:
        listed = list(dict.fromkeys([0, *shortlist(region, _LISTED).tolist()]))
    places = np.where(whole, 0, decimals(record, region.resolution))
    if region.pick:
        # The page's figures are those of the list, whose plans may be nearly tied.
        first = list_summary.objective_column(region)[0]
        places[0] = places[0] if "e" in first else len(first.partition(".")[2])
    is_ranked = region.pick == BEST and others is not None
    return {
        "labels": words.objective_labels(program),
        "names": region.names,
        "units": words.units(program),
        "sign": program.signs[0],
        "decimals": places.tolist(),
        "whole": whole.tolist(),
        "shortlist": listed,
        "mostColumns": _MOST_COLUMNS,
        "shown": shown.tolist(),
        "controls": shown[: _MOST_CONTROLS if region.pick else None].tolist(),
        "isList": bool(region.pick),
        "exhausted": region.exhausted,
        "endless": region.endless.T.tolist(),
        "cuts": _cuts(region),
        "othersBound": np.array([others if is_ranked else -np.inf]) + program.offset[0],
        "integer": bool(program.integer.any()),
        "optimumProven": region.optimum_proven,
        "gap": record.gap,
        "tie": TIE,
        "values": np.ascontiguousarray(region.values.T),
        "groups": assignments(program, record.solutions),
        "low": region.low,
        "high": region.high,
        "lowBound": region.low_bound,
        "highBound": region.high_bound,
        "resolution": region.resolution,
    }
