"""What a user is likely to type either works, or gets an error that shows the form that does."""

import json
import re

import pytest

import mcdm_wsm as mw
from mcdm_wsm import methods, options
from mcdm_wsm.cli import pairs
from mcdm_wsm.cli.app import as_flags


@pytest.fixture(scope="module")
def problem():
    return mw.Problem.from_arrays(
        [[9000, 0, 4000], [0, 9, 3]], [[1, 1, 1]], row_lower=1, objective_names=["cost", "co2"]
    )


@pytest.fixture(scope="module")
def front(problem):
    return mw.solve(problem)


@pytest.fixture
def file(problem, tmp_path):
    problem.write(tmp_path / "plants.mop")
    return tmp_path / "plants.mop"


@pytest.fixture
def folder(front, tmp_path):
    front.save(tmp_path / "front")
    return tmp_path / "front"


def test_the_options_of_a_run_are_those_of_solve():
    assert set(options.RUN_OPTIONS) == set(mw.solve.__kwdefaults__)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("spread:n=5,gap=0.02", "as 'spread:n=5', and beside it gap=0.02"),
        ("random:seed=3,n=5,solver=highs", "'random:n=5', and beside it seed=3 and solver='highs'"),
        ("complete:time_limit=9", "as 'complete', and beside it time_limit=9"),
        ("spread(n=5)", "as in 'spread:n=5'"),
        ("spread n=5", "as in 'spread:n=5'"),
        ("uniform,d=5", "as in 'uniform:d=5'"),
        ("spread:5", "as in 'spread:n=5'"),
    ],
)
def test_a_method_in_another_form_shows_the_right_one(text, shown):
    with pytest.raises(mw.InputError, match=re.escape(shown)):
        methods.resolve(text)


@pytest.mark.parametrize(
    ("method", "given", "shown"),
    [
        ("spread", {"n": 5}, "give the method as 'spread:n=5'"),
        ("random:n=9", {"alpha": [2, 5]}, "give the method as 'random:n=9,alpha=[2,5]'"),
        ("uniform:d=2", {"d": 3}, "give the method as 'uniform:d=3'"),
        ("extreme", {"n": 5}, "other methods than extreme, as in 'spread:n=5'"),
        ("spread", {"timelimit": 1, "n": 5}, "did you mean 'time_limit'"),
    ],
)
def test_a_parameter_among_the_options_shows_the_right_form(problem, method, given, shown):
    with pytest.raises(mw.InputError, match=re.escape(shown)):
        mw.solve(problem, method, **given)


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["-m", "spread:n=5,gap=0.02"], "'spread:n=5', and beside it --gap 0.02"),
        (["-m", "spread", "--n", 5], "give the method as 'spread:n=5'"),
        (["--d=4", "--method=uniform"], "give the method as 'uniform:d=4'"),
        (["--caps", "co2=7", "cost=5000"], "--caps co2=7,cost=5000"),
        (["--caps", "co2=1,280"], "expected NAME=NUMBER, or several as"),
        (["--time-limit", -1], "Error: --time-limit is -1"),
        (["--gap", 2], "Error: --gap is 2"),
        (["--caps", "time_limit=1"], "Error: --caps names 'time_limit'"),
        (["--weight-bounds", "cost=0:0.1,co2=0:0.1"], "Error: --weight-bounds admits no weight"),
        (["--objectives", "cost"], "give them with --objectives, which"),
        (["--title", "Plants"], "--title is for the report; add --report"),
        (["--gapp", 1], "--gap"),
    ],
)
def test_the_command_line_shows_its_own_forms(cli, file, arguments, shown):
    status, _, errors = cli("solve", file, *arguments)
    assert status == 2 and shown in errors


@pytest.mark.parametrize(
    ("message", "spelled"),
    [
        ("give it with --format or format=", "give it with --format"),
        ("normalize=True (--normalize) divides", "--normalize divides"),
        (
            "failed; tee=True shows it, or solver_options.",
            "failed; --tee shows it, or --solver-options.",
        ),
        ("with progress=False or solver='cbc'", "with --no-progress or --solver 'cbc'"),
        ("it's gap=1e-05, isn't it", "it's --gap 1e-05, isn't it"),
        ("the gap is wide; use 'extreme:gap=0' or 'time_limit'", None),
        ("time_limit.lp and runs/max_solves: give point=[1]", None),
        ("a.py: the code raised TypeError: needs seed=1", None),
    ],
)
def test_only_options_are_spelled_as_flags(message, spelled):
    assert as_flags(message, "solve") == (spelled or message)


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("a=1, b=2,c=3", ["a=1", "b=2", "c=3"]),
        ("flow[a,b]=1,x[i=1,j=2]=2", ["flow[a,b]=1", "x[i=1,j=2]=2"]),
        ("a,b=1", ["a,b=1"]),
        ("a=[0.1,0.5],b=(0,1)", ["a=[0.1,0.5]", "b=(0,1)"]),
        ("a=Cost, all told", ["a=Cost, all told"]),
        ("net cost=1,net co2=2", ["net cost=1", "net co2=2"]),
    ],
)
def test_one_flag_holds_several_pairs(text, items):
    assert pairs.items([text]) == items


def test_commas_do_what_repeated_flags_do(cli, file, folder):
    flags = ("--caps", "co2=3,cost=6000", "--units", "cost=EUR,co2=t")
    assert all(text in cli("solve", file, *flags)[1] for text in ("cost (EUR)", "co2 (t)"))
    points = json.loads(cli("solve", file, *flags, "--json")[1])["points"]
    assert [round(cost) for cost, _ in points] == [4000, 6000]
    joined = cli("choose", folder, "--weights", "cost=1,co2=1000")
    assert joined == cli("choose", folder, "--weights", "cost=1", "--weights", "co2=1000")
    assert "It is point 1" in joined[1]
    assert "--caps NAME=NUMBER,NAME" in cli("choose", folder, "--caps", "co2=3", "cost=6000")[2]


def test_a_point_as_a_plan(front):
    plan = front.plan(-2)
    assert (plan.row, plan.proven, plan.mix.to_dict()) == (1, True, {1: 1})
    assert plan.values.tolist() == pytest.approx([4000, 3])
    assert plan.solution.tolist() == pytest.approx([0, 0, 1])
    assert str(plan).startswith("The plan of point 1.\nNo feasible plan beats it")
    with pytest.raises(mw.InputError, match="expected at most 2"):
        front.plan(3)


def test_a_plan_stands_for_its_row_or_says_what_does(front, problem):
    assert front.explain(front.choose("co2")).point == 2
    assert front.solution(front.plan(1)).equals(front.solution(1))
    mixed = front.choose("cost", caps={"co2": 4})
    assert front.solution(mixed).equals(mixed.solution)
    assert front.explain(mixed).point is None
    assert front.explain(mw.solve(problem, caps={"co2": 3}).plan(0)).point == 1


def test_the_command_takes_a_point(cli, folder):
    found = json.loads(cli("choose", folder, "--point", 0, "--json")[1])
    assert found["values"] == pytest.approx({"cost": 0, "co2": 9}) and found["mix"] == {"0": 1}
    for other in (["cost"], ["--caps", "co2=3"]):
        status, _, errors = cli("choose", folder, "--point", 0, *other)
        assert status == 2 and "found --point and" in errors


def test_weights_in_raw_units_say_when_one_objective_outweighs_the_rest(front, cli, folder):
    plan = front.choose(weights={"cost": 0.5, "co2": 0.5})
    assert plan.row == 0
    for text in (str(plan), plan._repr_html_()):
        assert "cost outweighs the rest 1,000 to 1" in text and "normalize=True" in text
    assert "choose with --normalize." in cli("choose", folder, "--weights", "cost=1,co2=1")[1]
    assert not front.choose(weights=[1, 1], normalize=True).notes
    assert not front.choose(weights=[1, 1000]).notes
    assert not front.choose(weights=[1, 0]).notes
    # Here it is the weight that favours co2, and its unit works against that.
    assert not front.choose(weights=[1, 1e6]).notes


def test_solve_and_choose_word_their_reports(cli, file, folder, tmp_path):
    pytest.importorskip("plotly")
    page = tmp_path / "page.html"
    words = ("--title", "Our plants", "--notes", "A draft", "--labels", "cost=Outlay,co2=Fumes")
    for command in (("solve", file), ("choose", folder, "--point", 2)):
        assert cli(*command, "--report", page, *words)[0] == 0
        text = page.read_text("utf-8")
        assert all(each in text for each in ("Our plants", "A draft", "Outlay", "Fumes"))
        page.unlink()
    status, output, errors = cli("solve", file, "--report", page, "--labels", "cots=Outlay")
    assert (status, output) == (2, "") and "--labels names 'cots'" in errors
