"""Names and units from anyone's file stay text, on a terminal and in a spreadsheet."""

import csv
import io
import warnings

import matplotlib.pyplot as plt
import openpyxl
import pandas as pd
import pytest
from matplotlib.text import Text

import mcdm_wsm as mw

ESC = "\x1b[2J\x9b\u202e"
FORMULAS = [" =2+2", "=2+2", "\ufeff=2+2", "\u00a0@SUM(1)", "\x01-2+3", "\uff1d2+2", "\n+2"]
# A no-break space, a narrow one, a full-width one, a tab, a soft hyphen, and Persian's non-joiner.
ORDINARY = "a\xa0b\u202fc\u3000d\te\xadf\u200cg"


def assert_plain(text):
    assert text and all(c.isprintable() for c in text.replace("\n", ""))


def problem(objectives=(f"a{ESC}", f"b{ESC}"), **more):
    arrays = {"row_lower": 1, "objective_names": objectives} | more
    names = [f"x{ESC}", f"y{ESC}"]
    return mw.Problem.from_arrays([[1, 2], [2, 1]], [[1, 1]], variable_names=names, **arrays)


@pytest.fixture(scope="module")
def front():
    return mw.solve(problem(), units={f"a{ESC}": f"k{ESC}", f"b{ESC}": f"t{ESC}"})


def test_what_python_prints(front):
    improved = mw.improve(problem(), [1, 1])
    for each in (front, front.choose(), front.explain(0), front.verify(), improved):
        assert_plain(str(each))


@pytest.mark.parametrize(
    "call",
    [
        lambda front: front.choose(f"a{ESC}", caps={f"b{ESC}": -1}),
        lambda front: front.choose("other"),
        lambda front: front.best([1]),
        lambda front: mw.solve(problem(), caps={f"a{ESC}": -1}),
        lambda front: mw.solve(problem(), "reference:point=[1]"),
        lambda front: mw.solve(problem(sense="max"), "complete"),
        lambda front: mw.improve(problem(), [0, 0]),
    ],
)
def test_errors(front, call):
    with pytest.raises(mw.Error) as caught:
        call(front)
    assert_plain(str(caught.value))


def test_what_the_commands_print(front, cli, tmp_path):
    front.save(saved := tmp_path / "saved")
    (folder := tmp_path / "files").mkdir()
    problem().write(file := folder / "model.mof.json")
    for arguments in (
        ("info", file),
        ("solve", file),
        ("solve", file, "--caps", f"a{ESC}=-1"),
        ("choose", saved),
        ("choose", saved, "--json"),
        ("choose", saved, "--caps", f"b{ESC}=-1"),
        ("verify", saved),
    ):
        assert_plain("".join(cli(*arguments)[1:]))


@pytest.mark.parametrize("name", FORMULAS)
def test_a_saved_table_holds_no_formula(tmp_path, name):
    mw.solve(problem([name, "a\r=2+2"])).save(tmp_path)
    with (tmp_path / "points.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == [f"'{name}", "a\n=2+2"] and len(rows) == 2


@pytest.mark.parametrize("name", ["=1+1", "-x", "@SUM(1)", "\ufeff=2+2", "\uff1d2+2"])
def test_a_dimension_is_no_formula_in_any_saved_table(tmp_path, name):
    names = {"variable_names": [name, "y"], "lower": -2}
    source = mw.Problem.from_arrays([[1, 2], [2, 1]], [[1, 1]], row_lower=1, **names)
    mw.alternatives(source, [name, "y"], objective="f1", abs_slack=1).save(tmp_path)
    ranges, points = (pd.read_csv(tmp_path / f"{each}.csv") for each in ("ranges", "points"))
    assert ranges["dimension"].tolist() == list(points)[1:] == [f"'{name}", "y"]
    assert ranges["low"].tolist() == pytest.approx([2, -2])
    assert mw.Alternatives.read(tmp_path).ranges.index.tolist() == [name, "y"]


@pytest.fixture(scope="module")
def spaced():
    names = {"objective_names": [ORDINARY, "co2"], "variable_names": [f"x{ORDINARY}", "y"]}
    source = mw.Problem.from_arrays([[1, 2], [2, 1]], [[1, 1]], row_lower=1, **names)
    return mw.solve(source)


def test_a_workbook_keeps_ordinary_text(spaced, tmp_path):
    wording = {"title": f"T{ORDINARY}", "notes": f"N{ORDINARY}", "labels": {"y": f"L{ORDINARY}"}}
    spaced.to_excel(tmp_path / "plans.xlsx", **wording)
    book = openpyxl.load_workbook(tmp_path / "plans.xlsx")
    text = "\n".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    assert "\\" not in text and all(f"{start}{ORDINARY}" in text for start in "TNLx")


def test_a_plot_keeps_ordinary_text(spaced):
    figure = spaced.plot()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(io.BytesIO())
    text = "\n".join(each.get_text() for each in figure.findobj(Text))
    plt.close(figure)
    assert "\\" not in text and ORDINARY.replace("\t", " ") in text
    assert not [each for each in caught if "Glyph 9 " in str(each.message)]


def test_a_terminal_gets_ordinary_text(spaced, cli, tmp_path):
    mw.Problem(spaced.record.program).write(file := tmp_path / "model.mof.json")
    for each in (spaced, spaced.choose(ORDINARY), spaced.explain(0), cli("info", file)[1]):
        text = str(each).replace("\t", " ")
        assert "\\" not in text and ORDINARY.replace("\t", " ") in text
