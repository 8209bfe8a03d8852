"""The report on alternatives in a browser, against Python's numbers."""

import numpy as np
import pytest
from browser import Page, chromium, faults
from regions import random_case
from scipy.optimize import linprog

import mcdm_wsm as mw

pytest.importorskip("plotly")

PLANTS = ["capacity[wind]", "capacity[solar]", "capacity[gas]"]
SET = """arguments[0].forEach(([id, value]) => {
    const input = document.getElementById(id);
    input.value = value ?? "";
    input.dispatchEvent(new Event("input"));
})"""
READ = """const all = (selector) => [...document.querySelectorAll(selector)];
    return [
        all("#result, .dimension .value").map((node) => node.dataset.value),
        all(".dimension .left").map((node) => JSON.parse(node.dataset.ends)),
    ]"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as running:
        yield running


@pytest.fixture(scope="module")
def capacity():
    problem = mw.generate("capacity", size=48)
    return mw.alternatives(problem, PLANTS, objective="cost", slack=0.1, gap=0.05)


def opened(browser, space, folder, width=1366, **wording):
    space.report(folder / "report.html", **wording)
    (page := Page(browser, folder / "report.html")).open(width)
    return page


def what_is_left(points, limits, mixing):
    """Each column's ends within the limits, over the mixes of the points or over the points."""
    low, high = np.array(limits, dtype=float).T
    rows, sides = np.vstack([-points.T, points.T]), np.append(-low, high)
    rows, sides = rows[~np.isnan(sides)], sides[~np.isnan(sides)]
    if not mixing:
        inside = points[(sides >= rows.T).all(axis=1)]
        return np.column_stack([inside.min(axis=0), inside.max(axis=0)])
    mix = (rows, sides, np.ones((1, len(points))), 1)
    return np.array([[s * linprog(s * own, *mix).fun for s in (1, -1)] for own in points.T])


@pytest.mark.parametrize("integer", [False, True])
def test_limits_give_pythons_plan_and_what_is_left(browser, capacity, tmp_path, integer):
    space = random_case(4, True).run(gap=0) if integer else capacity
    page, ranges, draw = opened(browser, space, tmp_path), space.ranges, np.random.default_rng(0)
    spans, found = (ranges["high"] - ranges["low"]).to_numpy()[:, None], []
    for _ in range(8):
        ends = ranges[["low"]].to_numpy() + spans * np.sort(draw.random((len(ranges), 2)))
        limits = np.where(draw.random(ends.shape) < 0.4, ends, None).tolist()
        boxes = [
            [f"{side}-{k}", value]
            for k, pair in enumerate(limits, 1)
            for side, value in zip(("least", "most"), pair, strict=True)
        ]
        browser.execute_script(SET, boxes)
        values, left = browser.execute_script(READ)
        try:
            plan = space.choose(dict(zip(ranges.index, limits, strict=True)))
        except mw.InfeasibleError:
            assert not any(values) and page.texts("#result b")[0].startswith("No plan found")
            found.append(False)
            continue
        assert [*map(float, values)] == pytest.approx(plan.values.tolist(), rel=1e-7, abs=1e-6)
        wanted = what_is_left(space.points.to_numpy()[:, 1:], limits, not integer)
        assert np.abs((left - wanted) / spans).max() < 1e-7
        found.append(True)
    assert sum(found) >= 3 and not (integer and all(found)) and not faults(browser)


def test_the_handles_the_tables_and_the_chart_on_a_phone(browser, capacity, tmp_path):
    labels = {"capacity": "<b>Size</b>", "cost": "Cost"}
    page = opened(browser, capacity, tmp_path, 390, title="Options", notes="Ours.", labels=labels)
    assert page.texts("h1, .notes") == ["Options", "Ours."]
    assert page.texts(".dimension strong")[0] == "<b>Size</b>: wind"
    cells = [float(cell.replace(",", "")) for cell in page.texts("#ranges td + td")]
    assert cells == pytest.approx(capacity.ranges.iloc[:, :3].to_numpy().ravel(), rel=1e-5)
    assert "within 4" in page.texts("#trust")[0] and len(page.texts("#findings li")) > 2
    browser.execute_script(SET, [["most-1-handle", 0]])
    limit, low = (
        float(page.find("#most-1")[0].get_property("value")),
        capacity.ranges["low"].iloc[0],
    )
    values = [*map(float, browser.execute_script(READ)[0])]
    assert low <= limit <= 1.01 * low
    assert values == pytest.approx(capacity.choose({PLANTS[0]: (None, limit)}).values.tolist())
    traces = browser.execute_script('return document.getElementById("region-chart").data')
    assert traces[2]["x"] == pytest.approx(capacity.points[PLANTS[0]].tolist())
    assert [*traces[-1]["x"], *traces[-1]["y"]] == pytest.approx(values[1:3])
    browser.execute_script(SET, [["most-1", low - 1]])
    assert page.texts("#result b") == ["No near-optimal plan is within these limits"]
    page.click(page.find("#clear-limits")[0])
    assert float(browser.execute_script(READ)[0][0]) == pytest.approx(capacity.optimum)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 390
    assert not faults(browser)


@pytest.mark.parametrize("solves", [0, 1, 3])
def test_a_run_that_was_cut_short(browser, tmp_path, solves):
    random_case(4, False).run(max_solves=solves).report(tmp_path / "report.html")
    page = Page(browser, tmp_path / "report.html")
    page.open() if solves else browser.get(page.path.as_uri())
    assert "stopped at its limit on solves" in page.texts("main")[0] and not faults(browser)
