"""The report: the front's own page, led by what the answers say."""

from __future__ import annotations

from typing import Any

from mcdm_wsm.elicitation import figures
from mcdm_wsm.elicitation.findings import Findings
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.report.html import page, write_front
from mcdm_wsm.report.naming import naming


def write_page(findings: Findings, record: Record, path: page.File, **wording: Any) -> None:
    """Write the page. `wording` holds the title, the notes and the labels."""
    page.check_target(path)
    named = naming(record.program, wording.get("labels")).relabelled()
    answers = findings.answer_table(named) if findings.ballot.answers else "There are none yet."
    lead = page.fill(
        "elicitation.html",
        tone="sure" if findings.regret <= findings.ballot.target else "unsure",
        findings=figures.as_html(findings.blocks(named)),
        answers=figures.as_html([answers]),
    )
    write_front(record, path, findings.plan, lead=lead, **wording)
