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
from mcdm_wsm.near_optimal import summary
from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.near_optimal.shortlist import shortlist
from mcdm_wsm.report.briefing import check_texts, decimals, paragraphs
from mcdm_wsm.report.html import page
from mcdm_wsm.report.html.variables import variable_data
from mcdm_wsm.report.naming import naming
from mcdm_wsm.tolerances import TIE

_SCRIPTS = "typing choose download table notice decisions mixes dimensions region alternatives"

# The table shows the best plan, and so many that differ most.
_LISTED = 5

_RANGE_TITLES = ("", "lowest", "in the best plan", "highest", "proven at least", "proven at most")


def write_report(
    record: Record, path: page.File, title: str | None, notes: str | None, labels: Any
) -> None:
    """Write a page with the findings, a control for each dimension, a chart and a shortlist."""
    page.check_target(path)
    check_texts(title=title, notes=notes)
    named = naming(record.program, labels)
    names = tuple(map(named.variable, record.program.objective_names))
    own_units = zip(record.program.objective_names, words.units(record.program), strict=True)
    units = tuple(unit or named.unit(name) for name, unit in own_units)
    program = replace(record.program, objective_names=names, units=units)
    region = Region(replace(record, program=program))
    title = (title or "").strip() or f"What else is nearly as good in {names[0]}"
    opening, proven = page.notes(paragraphs(notes)), escape(summary.proven(region))
    if not len(record.points):
        page.write(path, title, f"{opening}<section><p>{proven}</p></section>", [], None)
        return
    sure = record.gap is not None and record.status == "done" and region.exact[1:].all()
    titles, *ranges = summary.range_rows(region)
    body = page.fill(
        "alternatives.html",
        question=escape(summary.question(region)),
        findings="".join(f"<li>{escape(each)}</li>" for each in summary.findings(region)),
        proven=proven,
        decisions=page.fill("decisions.html", card="chosen"),
        tone="sure" if sure else "unsure",
        counts=escape(summary.counts(region)),
        notes="".join(f'<p class="aside">{escape(note)}</p>' for note in record.notes),
        ranges=words.html_table([_RANGE_TITLES[: len(titles)], *ranges]),
    )
    data = {
        **_data(region),
        **variable_data(named, Quantities(record.program), [record.solutions]),
        "modelDimensions": record.program.objective_names,
    }
    page.write(path, title, opening + body, [f"{name}.js" for name in _SCRIPTS.split()], data)


def _data(region: Region) -> dict[str, Any]:
    """Each list has an entry for the objective and then one for each dimension."""
    program, record = region.program, region.record
    whole_terms = (np.round(program.C) == program.C) & (program.integer | (program.C == 0))
    whole = whole_terms.all(axis=1) & (program.offset % 1 == 0)
    return {
        "labels": words.objective_labels(program),
        "names": region.names,
        "units": words.units(program),
        "sign": program.signs[0],
        "decimals": np.where(whole, 0, decimals(record, region.resolution)).tolist(),
        "whole": whole.tolist(),
        "shortlist": list(dict.fromkeys([0, *shortlist(region, _LISTED).tolist()])),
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
