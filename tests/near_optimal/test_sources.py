"""One model in each tool and file: ``over=`` in its own terms, and a plan loaded back into it.

A town needs 10 from wind at a cost of 1, solar at 2 and gas at 4, and pays 5 in any case. Wind
gives at most 6. The optimum is 19, and 3 more buys the triangle of CORNERS.
"""

import json

import numpy as np
import pyomo.environ as pyo
import pytest
from other_solvers import gurobi_model
from regions import true_gap

import mcdm_wsm as mw

PLANTS, COSTS, MOST = ["wind", "solar", "gas"], [1, 2, 4], [6, 20, 20]
CORNERS = np.array([[6, 4, 0], [3, 7, 0], [6, 2.5, 1.5]])
OPTIONS = {"slack": 0, "abs_slack": 3, "gap": 0}
LP = """Minimize
 cost: cap_wind + 2 cap_solar + 4 cap_gas + 5
Subject To
 demand: cap_wind + cap_solar + cap_gas = 10
 green: cap_wind + cap_solar >= 0
Bounds
 cap_wind <= 6
End
"""


def total(cap):
    return sum(cost * each for cost, each in zip(COSTS, cap, strict=True)) + 5


def in_pyomo():
    m = pyo.ConcreteModel()
    m.cap = pyo.Var(PLANTS, bounds=lambda _, k: (0, MOST[PLANTS.index(k)]))
    m.demand = pyo.Constraint(expr=sum(m.cap.values()) == 10)
    m.cost = pyo.Objective(expr=total(m.cap.values()))
    return m, m.cap, m.cap["wind"] + m.cap["solar"] + 1, lambda: [v.value for v in m.cap.values()]


def in_pulp():
    pulp = pytest.importorskip("pulp")
    m = pulp.LpProblem("town")
    new = getattr(m, "add_variable", pulp.LpVariable)
    cap = [new(f"cap_{k}", 0, most) for k, most in zip(PLANTS, MOST, strict=True)]
    m += total(cap)
    m += pulp.lpSum(cap) == 10
    return m, dict(enumerate(cap)), cap[0] + cap[1] + 1, lambda: [v.varValue for v in cap]


def in_ortools():
    m = pytest.importorskip("ortools.linear_solver.pywraplp").Solver.CreateSolver("GLOP")
    cap = [m.NumVar(0, most, f"cap[{k}]") for k, most in zip(PLANTS, MOST, strict=True)]
    m.Add(sum(cap) == 10)
    m.Minimize(total(cap))
    return m, cap, cap[0] + cap[1] + 1, lambda: [v.solution_value() for v in cap]


def in_cvxpy():
    cp = pytest.importorskip("cvxpy")
    cap = cp.Variable(3, name="cap")
    cost = cp.sum(cp.multiply(COSTS, cp.abs(cap))) + 5
    m = cp.Problem(cp.Minimize(cost), [cp.sum(cap) == 10, cap >= 0, cap <= MOST])
    return m, cap, cap[0] + cap[1] + 1, lambda: cap.value


def in_linopy():
    import pandas as pd

    m, plants = pytest.importorskip("linopy").Model(), pd.Index(PLANTS, name="plant")
    cap = m.add_variables(0, pd.Series(MOST, plants), name="cap")
    m.add_constraints(cap.sum() == 10)
    m.add_objective((pd.Series(COSTS, plants) * cap).sum() + 5 * m.add_variables(1, 1, name="one"))
    return m, cap, cap.loc[["wind", "solar"]].sum() + 1, lambda: cap.solution.values


def in_gurobipy():
    m = gurobi_model()
    cap = m.addVars(PLANTS, ub=MOST, name="cap")
    m.addConstr(cap.sum() == 10)
    m.setObjective(total(cap.values()))

    def values():
        m.update()
        return [v.Start for v in cap.values()]

    return m, cap, cap["wind"] + cap["solar"] + 1, values


def assert_triangle(space):
    assert space.optimum == pytest.approx(19) and space.gap == 0
    points = space.points.to_numpy()[:, 1:4]
    assert true_gap(CORNERS, points, 1) < 1e-9 and true_gap(points, CORNERS, 1) < 1e-9


@pytest.mark.parametrize(
    ("make", "names"),
    [
        (in_pyomo, "cap[wind] cap[solar] cap[gas]"),
        (in_pulp, "cap_wind cap_solar cap_gas"),
        (in_ortools, "cap[wind] cap[solar] cap[gas]"),
        (in_cvxpy, "cap[0] cap[1] cap[2]"),
        (in_linopy, "cap[wind] cap[solar] cap[gas]"),
        (in_gurobipy, "cap[wind] cap[solar] cap[gas]"),
    ],
)
def test_each_tool(make, names):
    (model, family, green, values), names = make(), names.split()
    space = mw.alternatives(model, [family, {"green": green}, green], **OPTIONS)
    assert_triangle(space)
    assert list(space.ranges.index) == [*names, "green", "dimension 5"]
    assert space.ranges.loc["green"].tolist() == pytest.approx([9.5, 11, 11, 9.5, 11])
    space.load_into(model, int(space.points[names[2]].idxmax()))
    assert list(values()) == pytest.approx([6, 2.5, 1.5])
    space.choose({names[0]: (None, 5)}, solve=True).load_into(model)
    assert list(values()) == pytest.approx([5, 5, 0])
    assert_triangle(mw.alternatives(model, names, **OPTIONS))
    named = mw.alternatives(model, {"size": family}, **OPTIONS)
    assert_triangle(named)
    assert all(name.startswith("size[") for name in named.ranges.index)


@pytest.mark.parametrize(
    ("over", "names"),
    [
        ("cap", ["cap[wind]", "cap[solar]", "cap[gas]"]),
        (["cap[wind]", "*[*r]", "cap*"], ["cap[wind]", "cap[solar]", "cap[gas]"]),
        ("twice", ["twice[wind]", "twice[solar]", "twice[gas]"]),
        ({"all": "cap", "dirt": "co2"}, ["all", "dirt"]),
    ],
)
def test_names(over, names):
    m = in_pyomo()[0]
    m.twice = pyo.Expression(PLANTS, rule=lambda m, k: 2 * m.cap[k])
    m.co2 = pyo.Objective(expr=-m.cap["gas"], sense=pyo.maximize)
    ranges = mw.alternatives(m, over, objective=m.cost, **OPTIONS).ranges
    wanted = {"cap": [6, 7, 1.5], "twice": [12, 14, 3], "all": [10, 0]}[names[0].split("[")[0]]
    assert list(ranges.index) == names and ranges["high"].tolist() == pytest.approx(wanted)


def test_a_cap_on_a_maximised_objective_and_an_expression_as_the_objective():
    m = in_pyomo()[0]
    m.jobs = pyo.Objective(expr=m.cap["gas"] + 7, sense=pyo.maximize)
    profit = (30 - total(m.cap.values()), "max")
    space = mw.alternatives(m, [m.jobs], objective=profit, caps={"jobs": 8}, **OPTIONS)
    assert space.optimum == pytest.approx(9)
    assert space.ranges.loc["jobs", ["low", "high"]].tolist() == pytest.approx([8, 9.5])
    assert "under the cap on jobs (8) is 9. A plan is near-optimal if its f1 is at least 6" in str(
        space
    )


@pytest.fixture
def town(tmp_path):
    (file := tmp_path / "town.lp").write_text(LP)
    return file


@pytest.mark.parametrize("costs", [[4, 6], np.array([4.0, 6.0])])
def test_arrays_with_one_objective(costs):
    problem = mw.Problem.from_arrays(costs, [[1, 1]], row_lower=10, row_upper=10)
    space = mw.alternatives(problem, "x2", slack=0.1)
    assert space.optimum == 40 and space.ranges.high["x2"] == pytest.approx(2)
    with pytest.raises(mw.InputError, match=r"found 1 objective.*alternatives"):
        mw.solve(problem)
    with pytest.raises(mw.InputError, match="has the cost nan"):
        mw.Problem.from_arrays([1, np.nan], [[1, 1]])


def test_a_file_with_one_objective(town):
    space = mw.alternatives(town, ["cap_*", "green"], **OPTIONS)
    assert_triangle(space)
    assert space.ranges.loc["green", "low"] == pytest.approx(8.5)


def test_the_command(town, cli, tmp_path):
    flags = ["--slack", 0, "--abs-slack", 3, "--gap", 0, "--out", tmp_path / "out"]
    over = ["--over", "cap_wind", "cap_s*, cap_gas", "--over", "all=cap_*"]
    status, output, _ = cli("alternatives", town, *over, *flags, "--json")
    result = json.loads(output)
    assert (status, result["status"], result["gap"], result["optimum"]) == (0, "done", 0, 19)
    assert result["columns"] == ["cost", "cap_wind", "cap_solar", "cap_gas", "all"]
    assert list(result["ranges"]["cap_solar"].values()) == pytest.approx([2.5, 4, 7, 2.5, 7])
    assert_triangle(mw.Alternatives.read(tmp_path / "out"))
    assert cli("verify", tmp_path / "out")[0] == 0
    cut = json.loads(cli("alternatives", town, *over, "--max-solves", 0, "--json")[1])
    assert cut["status"] == "solve_limit" and cut["ranges"]["all"]["low_bound"] is None
    status, _, errors = cli("alternatives", town, "--over", "cap_wnd")
    assert status == 2 and errors.startswith("Error: --over names 'cap_wnd'")


def test_the_command_on_a_model_file_with_reports(cli, tmp_path):
    pytest.importorskip("plotly")
    mw.generate("capacity", size=4).write(file := tmp_path / "model.mop")
    (script := tmp_path / "model.py").write_text(
        f"import mcdm_wsm as mw\nmodel = mw.load({str(file)!r}).to_pyomo()"
    )
    flags = ["--ranges-only", "--report", tmp_path / "a.html", "--out", tmp_path / "out"]
    over = ["--over", "capacity", "--objective", "cost"]
    status, output, _ = cli("alternatives", script, *over, *flags, "--title", "Our options")
    assert status == 0 and "The ranges are exact. No gap is proven" in output
    assert cli("report", tmp_path / "out", "--out", tmp_path / "b.html")[0] == 0
    assert "<h1>Our options" in (tmp_path / "a.html").read_text("utf-8")
    assert "<h1>What else" in (tmp_path / "b.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("over", "options", "message"),
    [
        ("cap_wnd", {}, "over names 'cap_wnd', which matches none.*did you mean 'cap_wind'"),
        ("cap", {}, r"over names 'cap'.*did you mean 'cap_\*'"),
        ("size_*", {}, r"over names 'size_\*', which matches none"),
        ([], {}, "over is empty"),
        ([3], {}, "over holds a int"),
        ("cost", {}, "over names the objective 'cost'"),
        (["cap_gas", {"cap_gas": "cap_wind"}], {}, "two dimensions 'cap_gas'"),
        ("cap_*", {"objective": "cots"}, "did you mean 'cost'"),
        ("cap_*", {"caps": {"co2": 1}}, "'co2' is not an objective"),
        ("cap_*", {"slack": -1}, "slack is -1"),
        ("cap_*", {"slack": "5%"}, "slack is '5%'; expected a number"),
        ("cap_*", {"gap": 2}, "0.02 is 2%"),
        ("cap_*", {"slak": 0.1}, "did you mean 'slack'"),
        ("cap_wind", {"objective": "cap_gas"}, "optimum of 'cap_gas' is 0.*abs_slack="),
    ],
)
def test_bad_input(town, tmp_path, over, options, message):
    with pytest.raises(mw.InputError, match=message):
        mw.alternatives(town, over, checkpoint=tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()


def test_too_many_objectives_or_dimensions():
    problem = mw.generate("capacity", size=48)
    with pytest.raises(mw.InputError, match=r"2 objectives \('cost', 'co2'\).*objective="):
        mw.alternatives(problem, "capacity")
    with pytest.raises(mw.InputError, match="over gives 537 dimensions; expected at most 500"):
        mw.alternatives(problem, "*", objective="cost")


@pytest.mark.parametrize("integer", [False, True])
def test_what_has_no_end_or_no_plan(integer):
    problem = mw.Problem.from_arrays([[1, 0], [0, -1]], [[1, 0]], row_lower=1, integer=integer)
    assert mw.alternatives(problem, "x*", objective="f1").ranges.loc["x2", "high"] == np.inf
    with pytest.raises(mw.UnboundedError, match="the objective 'f2' has no optimum"):
        mw.alternatives(problem, "x1", objective="f2")
    with pytest.raises(mw.InfeasibleError, match="infeasible") as caught:
        mw.alternatives(problem, "x1", objective="f2", caps={"f1": 0})
    assert set(caught.value.conflict) == {"c1", "cap on f1"}


def test_cvxpy_dimensions_must_be_affine():
    model, cap, *_ = in_cvxpy()
    with pytest.raises(mw.InputError, match="expected an affine expression"):
        mw.alternatives(model, {"largest": cap.max()})


@pytest.mark.parametrize("objective", ["cost", None])
def test_objectives_serve_as_the_objective_the_caps_and_the_dimensions(objective):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem()
    new = getattr(model, "add_variable", pulp.LpVariable)
    x, y = new("x", 0), new("y", 0)
    model += x + y == 10
    goals = {"cost": 4 * x + 9 * y, "co2": 9 * x + 50}
    options = {"objective": objective, "caps": {"co2": 122}, "slack": 0.1}
    problem = mw.Problem.from_model(model, goals)
    # Under the cap x is at most 8, for a cost of 50, and a cost of 55 needs x to be 7.
    for space in (
        mw.alternatives(model, [x, "co2"], objectives=goals, **options),
        mw.alternatives(problem, ["x", "co2"], **options),
    ):
        assert space.optimum == pytest.approx(50)
        np.testing.assert_allclose(space.ranges[["low", "high"]], [[7, 8], [113, 122]])


def test_objectives_may_be_an_indexed_component():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(0, 10))
    model.demand = pyo.Constraint(expr=model.x[1] + model.x[2] == 10)
    sums = {"cost": 4 * model.x[1] + 9 * model.x[2], "co2": 9 * model.x[1]}
    model.f = pyo.Expression(list(sums), rule=lambda _, name: sums[name])
    for objectives, cap in ((model.f, "f[co2]"), ({"sum": model.f}, "sum[co2]")):
        space = mw.alternatives(model, "x[1]", objectives=objectives, caps={cap: 72}, slack=0.1)
        np.testing.assert_allclose(space.ranges[["low", "high"]], [[7, 8]])


def test_the_command_takes_objectives(cli, tmp_path):
    path = tmp_path / "plan.lp"
    path.write_text("Minimize\n cost: 4 x + 9 y\nSubject To\n x + y = 10\n co2: 9 x <= 1000\nEnd\n")
    options = ["--objectives", "cost,co2", "--cap", "co2=72", "--slack", "0.1", "--over", "x"]
    assert cli("alternatives", path, "--out", tmp_path / "out", *options)[0] == 0
    ranges = mw.Alternatives.read(tmp_path / "out").ranges
    np.testing.assert_allclose(ranges[["low", "high"]], [[7, 8]])
