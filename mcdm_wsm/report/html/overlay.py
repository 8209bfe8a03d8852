"""The report on several fronts: what moved, a picture, and each front's best values."""

from __future__ import annotations

import base64
import io
from html import escape

import numpy as np

from mcdm_wsm.decision import preferences, words
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.report import extras, summary
from mcdm_wsm.report.briefing import check_texts, paragraphs
from mcdm_wsm.report.html import page
from mcdm_wsm.report.plots.overlay import draw_panels

_ABOUT = (
    "The front as a whole is measured by its best mean of the objectives, each divided by its "
    "range in the first front. A run's gap is how much better than its plans the true best can be."
)


def write_overlay(
    records: dict[str, Record],
    findings: dict[str, list[str]],
    path: page.File,
    title: str | None,
    notes: str | None,
) -> None:
    """Write the page. `findings` are the sentences under each heading."""
    page.check_target(path)
    check_texts(title=title, notes=notes)
    moved = (
        _section(heading, "".join(f"<p>{escape(line)}</p>" for line in lines))
        for heading, lines in findings.items()
    )
    proofs = (
        f"<p><b>{escape(name)}</b>: {escape(summary.counts(own))} {escape(summary.proven(own))}</p>"
        for name, own in records.items()
    )
    parts = [
        page.notes(paragraphs(notes)),
        *moved,
        _section("The trade-offs", _picture(records)),
        _section("The best values found", f'<div class="scroll">{_best_values(records)}</div>'),
        _section("What is proven", f'{"".join(proofs)}<p class="aside">{_ABOUT}</p>'),
    ]
    heading = (title or "").strip() or f"Trade-offs in {words.listed(f'“{n}”' for n in records)}"
    page.Page(heading, "".join(parts)).write(path)


def _section(heading: str, markup: str) -> str:
    return f"<section><h2>{escape(heading)}</h2>{markup}</section>"


def _picture(records: dict[str, Record]) -> str:
    extras.require("matplotlib")
    from matplotlib.figure import Figure

    p, file = next(iter(records.values())).program.p, io.BytesIO()
    draw_panels(Figure(), records, 0, [*range(1, p)]).savefig(file, format="png", dpi=150)
    source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
    return f'<img class="fronts" src="{source}" alt="Each front in a colour of its own">'


def _best_values(records: dict[str, Record]) -> str:
    first = next(iter(records.values())).program
    bests = []
    for record in records.values():
        points = [record.outline, *([record.incumbents.points] if record.incumbents else [])]
        best = record.program.to_user(np.vstack(points).min(axis=0))
        bests.append(best[preferences.matching_objectives(first, record.program)])
    columns = (words.column(column, words.digits_for(column)) for column in np.array(bests).T)
    rows = [[name, *cells] for name, *cells in zip(records, *columns, strict=True)]
    return words.html_table([["front", *words.objective_titles(first)], *rows])
