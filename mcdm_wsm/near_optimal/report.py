"""The report on alternatives, for a reader who wants to know what is open to choice."""

from __future__ import annotations

from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.candidates import assignments
from mcdm_wsm.decision.preferences import TIE
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal import summary
from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.near_optimal.shortlist import shortlist
from mcdm_wsm.report.briefing import check_texts, paragraphs
from mcdm_wsm.report.html import page
from mcdm_wsm.report.naming import naming

_SCRIPTS = ["choose.js", "plans.js", "region.js", "alternatives.js"]

# The table shows the best plan, and so many that differ most.
_LISTED = 5


def write_report(
    record: Record, path: page.File, title: str | None, notes: str | None, labels: Any
) -> None:
    """Write a page with the findings, a control for each dimension, a chart and a shortlist."""
    page.check_target(path)
    check_texts(title=title, notes=notes)
    names = tuple(map(naming(record.program, labels).variable, record.program.objective_names))
    region = Region(replace(record, program=replace(record.program, objective_names=names)))
    title = (title or "").strip() or f"What else is nearly as good in {names[0]}"
    opening, proven = page.notes(paragraphs(notes)), escape(summary.proven(region))
    if not len(record.points):
        page.write(path, title, f"{opening}<section><p>{proven}</p></section>", [], None)
        return
    sure = record.gap is not None and record.status == "done" and region.exact[1:].all()
    body = page.fill(
        "alternatives.html",
        question=escape(summary.question(region)),
        findings="".join(f"<li>{escape(each)}</li>" for each in summary.findings(region)),
        proven=proven,
        tone="sure" if sure else "unsure",
        counts=escape(summary.counts(region)),
        notes="".join(f'<p class="aside">{escape(note)}</p>' for note in record.notes),
        ranges=words.html_table(summary.range_rows(region)),
        shortlist=words.html_table(_shortlist(region)),
    )
    style = f"<style>{page.fill('alternatives.css')}</style>"
    page.write(path, title, opening + style + body, _SCRIPTS, _data(region))


def _shortlist(region: Region) -> list[list[str]]:
    rows = list(dict.fromkeys([0, *shortlist(region, _LISTED).tolist()]))
    cells = [
        [label, *(summary.amount(region, k, value) for value in region.values[rows, k])]
        for k, label in enumerate(words.objective_labels(region.program))
    ]
    return [["", *(f"Plan {row}" if row else "Best plan" for row in rows)], *cells]


def _data(region: Region) -> dict[str, Any]:
    """Each list has an entry for the objective and then one for each dimension."""
    program, record = region.program, region.record
    whole = (np.round(program.C) == program.C) & (program.integer | (program.C == 0))
    return {
        "labels": words.objective_labels(program),
        "name": region.names[0],
        "unit": words.units(program)[0],
        "sign": program.signs[0],
        "digits": [summary.digits(region, k) for k in range(program.p)],
        "whole": (whole.all(axis=1) & (program.offset % 1 == 0)).tolist(),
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
