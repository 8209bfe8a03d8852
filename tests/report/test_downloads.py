"""The CSV files that a report offers."""

from browser import Page, chromium

import mcdm_wsm as mw


def test_a_name_that_starts_like_a_formula_stays_text(tmp_path):
    risky = [" =2+2", "\u200b@SUM(1)", "\uff1d2+2", "-x"]
    names = [*risky, "a=b"]
    problem = mw.Problem.from_arrays(
        [[1, 2, 3, 4, 5], [9, 5, 3, 2, 1.5]], [[1] * 5], row_lower=1, variable_names=names
    )
    with chromium(tmp_path / "profile") as session:
        page = Page(session, tmp_path / "report.html")
        mw.solve(problem).report(page.path)
        page.open()
        saved = page.download(page.find("#download-plan")[0].click, "plan.csv")
    assert list(saved.index[2:]) == [*(f"'{name}" for name in risky), "a=b"]
