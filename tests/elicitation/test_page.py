"""The report, in a browser."""

import pytest
from browser import chromium, faults, open_report
from support import ROOT

import mcdm_wsm as mw


def test_the_page_leads_with_the_answers(tmp_path):
    pytest.importorskip("plotly")
    poll = mw.Elicitation.read(ROOT / "tests/samples/elicitation-1")
    poll.recommend()
    poll.report(tmp_path / "poll.html", title="Heat", labels={"co2": "<b>CO₂</b>"})
    with chromium(tmp_path / "profile") as browser:
        open_report(browser, tmp_path / "poll.html", width=390)
        findings, answers, values = (
            browser.execute_script(f"return document.getElementById('{name}').textContent")
            for name in ("findings", "answers", "recommended-values")
        )
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
        assert faults(browser) == []
    assert "Ann gives up 300 € in cost, and gains 6.0 t in <b>CO₂</b>." in findings
    assert "Gaining 10.0 t in <b>CO₂</b> is worth more than gaining 200 € in cost." in answers
    assert "1,500" in values
