"""The report on one front, for a reader who has to pick a plan."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np

from mcdm_wsm import quadratic
from mcdm_wsm.decision import words
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.decision.shortlist import usual_length
from mcdm_wsm.frontier.evidence import KINDS
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.report import summary
from mcdm_wsm.report.briefing import Briefing
from mcdm_wsm.report.html import page
from mcdm_wsm.report.html.front_data import front_data

_SCRIPTS = (
    "typing choose bounds download solved plans answers verdict view table points weights notice "
    "decisions cards shortlist limits forced outcome comparison plane parallel chart families "
    "analyst front"
)

_KIND_MEANINGS = (
    "some weights make it the only winner",
    "at best it ties with other feasible plans",
    "a sound compromise that no weights choose",
)


def write_front(
    record: Record, path: page.File, plan: int | Plan | None = None, lead: str = "", **wording: Any
) -> None:
    """Write a page that recommends a plan, and on which a reader sets limits and compares.

    `wording` holds the further arguments of a `Briefing`. `lead` is markup that
    stands below the notes.
    """
    page.check_target(path)
    front_page(Briefing(record, plan, **wording), lead).write(path)


def front_page(briefing: Briefing, lead: str = "") -> page.Page:
    """That page, for a file or for a server."""
    record, title = briefing.record, briefing.title
    notes = page.notes(briefing.paragraphs) + lead
    tone = "sure" if record.proven.all() and (record.gap == 0 or record.complete) else "unsure"
    opening = page.fill(
        "opening.html",
        solved=escape(briefing.solved),
        counts=escape(summary.counts(record)),
        proven=escape(summary.proven(record)),
        tone=tone,
        notes="".join(f'<p class="aside">{escape(note)}</p>' for note in _asides(record)),
    )
    if not len(record.points):
        return page.Page(title, notes + opening)
    if against := briefing.against_baseline:
        notes = f'<p id="against">{escape(against)}</p>{notes}'
    body = page.fill(
        "front.html",
        trust=escape(briefing.trust),
        tone=tone,
        shortlist=_about_the_shortlist(record),
        room=words.ROOM,
        recommended_decisions=page.fill("decisions.html", card="recommended"),
        chosen_decisions=page.fill("decisions.html", card="chosen"),
        opening=opening,
        kinds=_kinds(record),
    )
    scripts = [f"{name}.js" for name in _SCRIPTS.split()]
    return page.Page(title, notes + body, scripts, front_data(briefing))


def _about_the_shortlist(record: Record) -> str:
    count = len(record.points)
    if count <= usual_length(record):
        return "These are all the plans that were found."
    return (
        f"The recommended plan, and a few of the {count:,} numbered plans, picked from across "
        "the whole trade-off."
    )


def _kinds(record: Record) -> str:
    present = range(0) if record.kinds is None else np.unique(record.kinds)
    return " ".join(f"<b>{KINDS[k].capitalize()}</b>: {_KIND_MEANINGS[k]}." for k in present)


def _asides(record: Record) -> list[str]:
    """The run's notes, and a word on mixes where the page cannot evaluate them."""
    if not (curved := quadratic.names(record.program)):
        return list(record.notes)
    mixes = (
        "This page gives a mix of plans the average of their values. The mix itself is at least "
        f"as good in {' and '.join(curved)}."
    )
    return [*record.notes, mixes]
