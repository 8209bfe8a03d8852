"""`solve`, `Front` and ``mcdm-wsm solve`` as a user meets them."""

import json

import pyomo.environ as pyo
import pytest
from support import ROOT

import mcdm_wsm as mw

PLANT = mw.Problem.from_arrays(
    [[4, 3], [2, 1]],
    None,
    upper=[2, 3],
    sense=["max", "min"],
    objective_names=["output", "cost"],
    variable_names=["steel", "wood"],
)


@pytest.fixture
def plant(tmp_path):
    PLANT.write(tmp_path / "plant.lp")
    return tmp_path / "plant.lp"


def test_the_members_of_a_front():
    front = mw.solve(PLANT, "uniform:d=10")
    assert front.points.to_dict("list") == {"output": [17, 9, 0], "cost": [7, 3, 0]}
    assert front.ideal.to_dict() == {"output": 17, "cost": 0}
    assert front.nadir.to_dict() == {"output": 0, "cost": 7}
    assert front.solution(1).to_dict() == {"steel": 0, "wood": 3}
    assert list(front.samples) == ["w_output", "w_cost", "point", "status", "solved"]
    assert front.samples.point.tolist() == [2, 2, 2, 1] + [0] * 7
    assert (front.stats.distinct, front.stats.searched, front.stats.weights) == (3, 11, 11)
    assert "N/D = 0.273" in repr(front) and "<table" in front._repr_html_()
    model = PLANT.to_pyomo()
    front.load_into(model, 0)
    assert [pyo.value(each) for each in model.component_data_objects(pyo.Objective)] == [17, 7]
    with pytest.raises(mw.InputError, match="at most 2"):
        front.solution(3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "unifrom"}, "did you mean 'uniform'"),
        ({"method": "extreme:gap=-1"}, "gap is -1"),
        ({"method": mw.Sobol}, "is a class"),
        ({"method": 3}, "of type int"),
        ({"seed": -1}, "seed"),
        ({"timelimit": 3}, "no option 'timelimit'"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"max_solves": 2.5}, "max_solves"),
        ({"jobs": 0}, "jobs"),
        ({"normalize": "no"}, "normalize"),
        ({"start": 3}, "expected a Front"),
        ({"caps": {"price": 3}}, "objectives are output, cost"),
        ({"caps": {"cost": "low"}}, "cap on 'cost'"),
        ({"caps": [3, 4]}, "dict by name"),
        ({"weight_bounds": {"cost": 0.5}}, "least, greatest"),
        ({"weight_bounds": {"cost": (0.6, 0.4)}}, "greatest weight"),
        ({"weight_bounds": {"cost": (0.6, 1), "output": (0.6, 1)}}, "admits no weight"),
        ({"solver_options": {"mip_relgap": 0}}, "did you mean 'mip_rel_gap'"),
        ({"solver_options": {"presolve": "maybe"}}, "does not accept 'maybe'"),
        ({"solver_options": {"objective_bound": 3}}, "use caps"),
    ],
)
def test_a_wrong_option_names_its_cause(options, words, capfd):
    with pytest.raises(mw.InputError, match=words):
        mw.solve(PLANT, **options)
    assert capfd.readouterr() == ("", "")


def test_the_command_prints_saves_and_resumes(cli, plant, tmp_path):
    status, text, errors = cli("solve", plant, "-m", "uniform:d=1", "--out", tmp_path / "out")
    assert (status, errors) == (0, "") and "from D = 2 weights: N/D = 1" in text
    status, text, _ = cli("solve", plant, "--start", tmp_path / "out", "--json")
    result = json.loads(text)
    assert result["points"] == [[17, 7], [9, 3], [0, 0]]
    assert (result["status"], result["objectives"], result["gap"]) == (
        "done",
        ["output", "cost"],
        0,
    )
    assert result["ratio"] == result["N"] / result["D"] and result["solves"] > 0 < result["seconds"]


@pytest.mark.parametrize(
    ("flags", "points"),
    [
        (["--caps", "cost=3"], [[9, 3], [0, 0]]),
        (["--weight-bounds", "output=0.5:1"], [[17, 7]]),
        (["--max-solves", "0"], []),
        (["--solver-options", "presolve=off", "--jobs", "2"], [[17, 7], [9, 3], [0, 0]]),
    ],
)
def test_the_commands_options(cli, plant, flags, points):
    status, text, _ = cli("solve", plant, "--json", *flags)
    assert (status, json.loads(text)["points"]) == (0, points)


@pytest.mark.parametrize(
    ("text", "flags", "wanted"),
    [
        ("i 1 l 2\nj 1 d 0 1\n", [], 3),
        ("j 1 f\n", [], 4),
        ("j 1 q\n", [], 2),
        ("j 1 l 0\n", ["--method", "nothing"], 2),
        ("j 1 l 0\n", ["--caps", "f1"], 2),
        ("j 1 l 0\n", ["--weight-bounds", "f1=a:b"], 2),
    ],
)
def test_exit_statuses(cli, tmp_path, text, flags, wanted):
    file = tmp_path / "tiny.vlp"
    file.write_text(f"p vlp min 1 1 1 2 2\na 1 1 1\no 1 1 1\no 2 1 1\n{text}e\n")
    status, output, errors = cli("solve", file, *flags)
    assert (status, output, errors.count("\n")) == (wanted, "", 1)


def test_the_example_model(cli):
    status, text, _ = cli("solve", ROOT / "instances/power.py", "-m", "slhs", "--certify", "--json")
    assert status == 0 and json.loads(text)["objectives"] == ["cost", "co2", "land"]
    assert 0 < json.loads(text)["gap"] < 1
