import json
import os
import sys

import numpy as np
import pandas as pd
import pytest
from browser import chromium, faults, open_report
from records import record_of
from support import ROOT

import mcdm_wsm as mw
from mcdm_wsm.report.html import write_batch, write_front

pytest.importorskip("plotly")
Keys = pytest.importorskip("selenium.webdriver").Keys

NASTY = "</script><b>"


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


class Page:
    def __init__(self, browser, path):
        self.browser, self.path = browser, path

    def open(self, width=1366):
        open_report(self.browser, self.path, width)

    def find(self, selector):
        return self.browser.find_elements("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.browser.execute_script(script, selector)

    def slide(self, *positions):
        script = """document.querySelectorAll("[type=range]").forEach((slider, k) => {
            slider.value = arguments[k];
            slider.dispatchEvent(new Event("input"));
        })"""
        self.browser.execute_script(script, *positions)

    def chosen(self):
        (row,) = self.texts("#points [aria-current] button")
        assert self.texts("#pointer") == [f"Point {row}"]
        centres = [
            (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
            for box in (self.find("#pointer")[0].rect, self.dot(int(row)).rect)
        ]
        assert centres[0] == pytest.approx(centres[1], abs=3)
        return int(row)

    def dot(self, i):
        script = """return [...document.querySelectorAll("#chart .scatterlayer .point")]
            .find((dot) => dot.__data__.data === arguments[0])"""
        return self.browser.execute_script(script, i)

    def weights(self):
        return json.loads(self.find("#weights-note")[0].get_attribute("data-weights"))


@pytest.fixture
def page(session, tmp_path):
    yield Page(session, tmp_path / "report.html")
    assert faults(session) == []


def test_the_browser_would_notice_an_error_and_a_request(page):
    page.path.write_text("<img src='other.png'><script>missing()</script>")
    page.browser.get(page.path.as_uri())
    noticed = faults(page.browser)
    assert page.path.with_name("other.png").as_uri() in noticed
    assert any("missing is not defined" in fault for fault in noticed)


def test_sliders_choose_as_best_does_and_a_click_explains(page):
    from selenium.webdriver import ActionChains

    front = mw.solve(ROOT / "instances" / "power.py", "uniform:d=8", normalize=True)
    front.report(page.path)
    page.open()
    assert page.chosen() == front.best([1, 1, 1])
    page.find("#slider-0")[0].send_keys(Keys.END)
    page.find("#slider-1")[0].send_keys(Keys.ARROW_LEFT * 30)
    assert page.chosen() == front.best([100, 20, 50]) != front.best([1, 1, 1])
    for positions in np.random.default_rng(0).integers(0, 101, (8, 3)).tolist():
        page.slide(*positions)
        assert page.chosen() == front.best(positions)

    i = int(front.points["co2"].idxmax())
    page.slide(0, 100, 0)
    ActionChains(page.browser).move_to_element(page.dot(i)).pause(0.2).click().perform()
    assert page.chosen() == i == front.best(page.weights())
    explanation, solution = front.explain(i), front.solution(i)
    assert page.texts("#why") == [" ".join(explanation.sentences)]
    assert page.texts("#moves button") == list(map(str, explanation.neighbours[:6]))
    assert page.texts("#plan td:first-child") == list(solution.index[solution.abs() >= 1e-9])
    shown = [float(text.replace(",", "")) for text in page.texts("#plan td:last-child")]
    np.testing.assert_allclose(shown, solution[solution.abs() >= 1e-9], rtol=1e-5)

    page.find("#axes select")[1].send_keys("land")
    assert page.texts("#chart .ytitle") == ["land (min)"]
    assert page.chosen() == i
    page.find("#chart [data-title='Zoom out']")[0].click()
    assert page.chosen() == i


def test_names_stay_text_and_the_keyboard_works_at_phone_width(page):
    points = np.array([[0, 8], [2, 7], [3, 2], [8, 0]]) * [1, -1]
    problem = mw.Problem.from_arrays(
        points.T,
        np.ones((1, 4)),
        row_lower=1,
        row_upper=1,
        integer=True,
        sense=["min", "max"],
        objective_names=[NASTY, "$data <!--"],
        variable_names=[NASTY, "<img src=x>", "c", "d"],
    )
    mw.solve(problem, "complete").report(page.path)
    page.open(width=390)
    assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 390
    assert page.texts("#chart .xtitle") == [f"{NASTY} (min)"]
    assert page.texts("h1") == [f"Trade-offs between {NASTY} and $data <!--"]
    assert page.texts("#chart .legendtext") == ["extreme (3)", "unsupported (1)"]
    page.find("#chart")[0].send_keys(Keys.HOME, Keys.ARROW_RIGHT)
    assert page.chosen() == 1
    assert "No weights make it win" in page.texts("#why")[0]
    assert page.texts("#plan td") == ["<img src=x>", "1"]
    page.find("#points tbody button")[0].send_keys(Keys.ENTER)
    assert page.chosen() == 0
    assert page.browser.switch_to.active_element.text == "0"
    assert page.texts("#plan td") == [NASTY, "1"]
    assert page.find("img, td b, h1 b, label b, #why b") == []
    page.find("#points th button")[2].send_keys(Keys.ENTER, Keys.ENTER)
    assert page.texts("#points tbody button") == ["3", "2", "1", "0"]


def test_sliders_respect_bounds_rays_and_far_scales(page):
    record = record_of(
        [[-6, 6000], [0, 4000], [9, 3000]],
        rays=np.array([[-1.0, 1000]]),
        weight_bounds=np.array([[0.994, 1], [0, 1]]),
    )
    write_front(record, page.path)
    page.open()
    assert page.find("#by-range")[0].is_selected()
    page.slide(70, 30)
    assert page.weights()[0] / page.weights()[1] == pytest.approx((70 / 15) / (30 / 3000))
    assert page.chosen() == mw.Front(record).best(page.weights()) == 0
    page.slide(0, 100)
    assert page.weights() == pytest.approx([0.994, 0.006])
    assert page.chosen() == 1
    assert "held within the bounds" in page.texts("#verdict")[0]
    page.slide(100, 0)
    assert "without end" in page.texts("#verdict")[0]
    page.slide(0, 0)
    assert "some weight" in page.texts("#verdict")[0]


def test_fronts_of_one_point_and_none(page):
    write_front(record_of([[1, 2, 3]]), page.path)
    page.open()
    assert page.chosen() == 0
    write_front(record_of(np.empty((0, 2)), status="time_limit", gap=None), page.path)
    page.browser.get(page.path.as_uri())
    assert "time limit. No point was found." in page.texts("#proven")[0]


RUNS = pd.DataFrame(
    [
        ["a", "extreme", 0, "done", None, 10, 0.5, 0.0, 1.0, 2],
        ["a", NASTY, 0, "done", None, 4, 0.2, 0.1, 0.5, 2],
        ["a", NASTY, 1, "time_limit", None, 6, 0.4, None, 1.5, 2],
        [NASTY, "extreme", 0, "done", None, 30, 0.7, 0.0, 3.0, 3],
        [NASTY, NASTY, 0, "done", None, 9, 0.9, 0.2, 2.0, 3],
        [NASTY, NASTY, 1, "failed", NASTY, None, None, None, None, None],
        ["c", "extreme", 0, "interrupted", None, None, None, None, None, None],
    ],
    columns=[
        "instance",
        "method",
        "seed",
        "status",
        "error",
        "N",
        "ratio",
        "gap",
        "seconds",
        "objectives",
    ],
)


def test_a_batch_compares_its_methods(page):
    write_batch(RUNS, page.path)
    page.open()
    assert page.texts("#overall td") == [
        *("extreme", "20", "0.6", "0%", "2", "2", "2", "0"),
        *(NASTY, "7", "0.6", "20% (on 1 of 2)", "1.5", "2", "3", "1"),
    ]
    assert page.texts("#by-objectives td:nth-child(3)") == ["10", "5", "30", "9"]
    assert page.texts("#by-instance td:nth-child(6)") == ["0%", "20%", "0%", "not proven"]
    assert page.texts("#failures td:last-child") == [NASTY, ""]
    script = "return document.querySelector('#charts > div').data.map((trace) => trace.y)"
    assert page.browser.execute_script(script) == [[10, 30], [5, 9]]
    assert page.find("main b") == []
    page.find("#filter")[0].send_keys("extr")
    assert page.texts("#by-instance tbody tr:not([hidden]) td:nth-child(4)") == ["30", "10"]


def test_a_batch_in_which_all_failed(page):
    write_batch(RUNS[5:], page.path)
    page.open()
    assert page.texts("#overall td") == []
    assert len(page.texts("#failures tbody tr")) == 2


def test_the_command_reports_on_a_front_and_on_a_batch(cli, tmp_path):
    out = tmp_path / "new" / "report.html"
    assert cli("report", ROOT / "tests" / "samples" / "front-1", "--out", out)[0] == 0
    assert "<h1>Trade-offs between profit and waste</h1>" in out.read_text("utf-8")
    (tmp_path / "in").mkdir()
    mw.Problem.from_arrays(np.eye(2), [[1, 1]], row_lower=1).write(tmp_path / "in" / "a.vlp")
    mw.run_batch(tmp_path / "in", ["extreme", "uniform:d=3"], out=tmp_path / "batch")
    assert cli("report", tmp_path / "batch", "--out", out)[0] == 0
    assert "<h1>2 methods compared</h1>" in out.read_text("utf-8")
    assert os.listdir(out.parent) == ["report.html"]
    status, _, message = cli("report", tmp_path / "in", "--out", out)
    assert (status, "neither a saved front nor a batch" in message) == (2, True)


def test_a_bad_target_or_a_missing_extra_is_named(tmp_path, monkeypatch):
    record = record_of([[0, 1]])
    (tmp_path / "file").touch()
    for path, cause in ((tmp_path, "is a folder"), (tmp_path / "file" / "r", "not a writable")):
        with pytest.raises(mw.InputError, match=cause):
            write_front(record, path)
    monkeypatch.setitem(sys.modules, "plotly", None)
    with pytest.raises(mw.Error, match=r"mcdm-wsm\[plot\]"):
        write_front(record, tmp_path / "report.html")
