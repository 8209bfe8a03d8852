"""A plan that the user has: its completion, its violations, and the tables that hold it."""

import json
import pickle

import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_integer import Listed

import mcdm_wsm as mw

TODAY = {"make[Le Havre,1]": 6.5, "make[Le Havre,2]": 0, "make[Ulm,1]": 1.5, "make[Ulm,2]": 8}


def workshop():
    m = pyo.ConcreteModel()
    sites, weeks = ["Le Havre", "Ulm"], [1, 2]
    m.make = pyo.Var(sites, weeks, bounds=(0, 20))
    m.setup = pyo.Var(sites, weeks, domain=pyo.Binary)
    m.demand = pyo.Constraint(weeks, rule=lambda m, w: sum(m.make[:, w]) >= 8)
    m.link = pyo.Constraint(sites, weeks, rule=lambda m, s, w: m.make[s, w] <= 10 * m.setup[s, w])
    near, far = sum(m.make["Ulm", :]), sum(m.make["Le Havre", :])
    m.cost = pyo.Objective(expr=5 * near + 2 * far + 10 * sum(m.setup.values()))
    m.co2 = pyo.Objective(expr=near + 4 * far)
    return m


@pytest.fixture(scope="module")
def front():
    return mw.solve(workshop(), "complete", units={"cost": "€"})


@given(st.integers(0, 10**6), st.integers(2, 3))
def test_a_placed_plan_is_the_best_completion(seed, p):
    listed, random = Listed(seed, p), np.random.default_rng(seed)
    front = mw.solve(listed.problem(), "complete")
    some = listed.solutions[random.integers(len(listed.solutions))]
    kept = np.append(True, random.random(len(some) - 1) < 0.5)
    plan = front.place({f"x{j + 1}": some[j] for j in np.flatnonzero(kept)})
    rivals = listed.points[(listed.solutions[:, kept] == some[kept]).all(axis=1)]
    weights, point = 1 / front.record.spans, plan.values.to_numpy()
    assert plan.violations.empty and (listed.solutions == plan.solution.to_numpy()).all(1).any()
    assert (plan.solution.to_numpy()[kept] == some[kept]).all()
    assert point.tolist() == (listed.C @ plan.solution).tolist()
    assert point @ weights == pytest.approx((rivals @ weights).min())
    beaten = ((listed.points <= point).all(axis=1) & (listed.points < point).any(axis=1)).any()
    assert ("beats it, with" in str(plan)) == beaten and not (plan.proven and beaten)
    assert front.verify(plans=plan).ok


@given(st.integers(0, 10**6))
def test_an_infeasible_plan_has_the_least_violation(seed):
    listed, random = Listed(seed), np.random.default_rng(seed)
    A, low, high = (listed.arrays[key] for key in ("A", "row_lower", "row_upper"))
    lower, upper = listed.arrays["lower"], listed.arrays["upper"]
    box = np.indices(upper - lower + 1).reshape(len(lower), -1).T + lower
    misses = np.maximum(np.maximum(low - box @ A.T, box @ A.T - high), 0)
    sizes = np.abs(A).max(axis=1).clip(1)
    some = box[(misses / sizes).sum(axis=1).argmax()]
    kept = np.append(True, random.random(len(some) - 1) < 0.8)
    front = mw.solve(listed.problem())
    plan = front.place({f"x{j + 1}": some[j] for j in np.flatnonzero(kept)})
    own = misses[(box == plan.solution.to_numpy()).all(axis=1)][0]
    assert plan.violations.to_dict() == {f"c{i + 1}": own[i] for i in np.flatnonzero(own)}
    least = (misses / sizes).sum(axis=1)[(box[:, kept] == some[kept]).all(axis=1)].min()
    assert (own / sizes).sum() == pytest.approx(least)
    assert front.verify(plans=plan).ok


def test_the_text_says_what_was_filled_in_and_what_beats_it(front):
    assert front.place(TODAY).proven
    plan = front.place(TODAY | {"make[Ulm,2]": 9}, name="Today")
    assert plan.values.tolist() == [95.5, 36.5]
    assert plan.notes[0] == "4 variables were not given, and got their best values."
    assert "“Today” is feasible" in str(plan) and "beats it, with cost lower by" in str(plan)
    assert list(front.compare(plan, 0).columns) == ["Today", 0]
    assert str(pickle.loads(pickle.dumps(plan))) == str(plan)


def test_a_plan_that_breaks_the_rules_is_placed_but_never_recommended(front, tmp_path):
    plan = front.place(TODAY | {"make[Ulm,2]": 21, "setup[Ulm,1]": 0.5})
    assert plan.violations.to_dict() == {"setup[Ulm,1]": 0.5, "make[Ulm,2]": 1, "link[Ulm,2]": 11}
    assert not plan.proven and np.isinf(plan.room).all() and "is not feasible" in str(plan)
    assert "is not feasible" in str(front.explain(plan))
    assert plan.why_not({"setup[Ulm,1]": 0}).violations.empty
    for refused in (lambda: front.report(tmp_path / "a.html", plan=plan), plan.shadow_prices):
        with pytest.raises(mw.InputError, match="not feasible"):
            refused()


def test_the_forms_of_values(front):
    model, wanted = workshop(), front.place(TODAY)
    for (site, week), variable in model.make.items():
        variable.value = TODAY[f"make[{site},{week}]"]
    by_variable = pyo.ComponentMap((variable, variable.value) for variable in model.make.values())
    series = pd.Series(TODAY)
    for values in (model, by_variable, series, series.to_frame(), wanted.table(model.make), wanted):
        assert front.place(values).solution.equals(wanted.solution)


def test_a_plan_from_another_front_is_placed_again(front):
    model = workshop()
    model.demand[1].set_value(sum(model.make[:, 1]) >= 9)
    compared = mw.solve(model).compare(front.place(TODAY, name="Today"), 0)
    assert compared.loc["cost", "Today"] == 90.5


def test_a_table_has_a_column_for_each_index(front):
    table = front.place(TODAY).table("make")
    assert list(table.columns) == ["make index 1", "make index 2", "value"]
    assert table.to_numpy().tolist() == [["Le Havre", 1, 6.5], ["Ulm", 1, 1.5], ["Ulm", 2, 8]]
    with pytest.raises(mw.InputError, match="no family of variables 'mak'; did you mean 'make'"):
        front.plan(0).table("mak")


def test_a_table_of_pulps_names_reads_back():
    model = pulp.LpProblem()
    variable = getattr(model, "add_variable", pulp.LpVariable)
    x = [variable(name, 0, 5) for name in ("ship_qty_light_blue_1", "ship_qty_red_1", "ship_cost")]
    model += pulp.lpSum(x) >= 7
    front = mw.solve(model, objectives={"a": x[0] + 3 * x[2], "b": x[1] + 3 * x[2]})
    table = front.plan(0).table("ship_qty")
    assert table["value"].tolist() == [2, 5]
    assert front.place(table).solution.equals(front.plan(0).solution)


@pytest.mark.parametrize(
    "text",
    [
        'name,value\n"make[Le Havre,1]",6.5\n"make[Le Havre,2]",0\n"make[Ulm,1]",1.5\n'
        '"make[Ulm,2]",8',
        "make[Le Havre,1],6.5\nmake[Le Havre, 2],0\nMAKE[Ulm,1],1.5\nmake[Ulm,2],8\nsetup[Ulm,2],",
        "Plan 2030;\n\nLot;Tonnes\nmake[Le Havre,1];6,5\nmake[Le Havre,2];0\nmake[Ulm,1];1,5\n"
        "make[Ulm,2];8\nTotal;16\nSource: the planner",
        "name\tOld\tToday\nmake[Le Havre,1]\t1\t6.5\nmake[Le Havre,2]\t1\t0\nmake[Ulm,1]\t1\t1.5\n"
        "make[Ulm,2]\t1\t8",
        ";make[Le Havre,1];make[Le Havre,2];make[Ulm,1];make[Ulm,2]\n0;6.5;0;1.5;8",
        ",make index 1,make index 2,value\n0,Le Havre,1,6.5\n1,Ulm,1,1.5\n2,Ulm,2,8",
        "site;week;make\nLe Havre;1;6,5\nulm;1,0;1,5\nUlm;2;8",
    ],
)
def test_tables_as_people_save_them(front, tmp_path, text):
    (file := tmp_path / "plan.csv").write_text(text, encoding="utf-8-sig")
    assert front.place(file, name="Today").solution.equals(front.place(TODAY).solution)


@pytest.mark.parametrize("number", ["1,234.5", "1.234,5", "1\xa0234,5", "1'234.5"])
def test_thousands_that_cannot_be_decimals(front, tmp_path, number):
    (file := tmp_path / "plan.csv").write_text(f"make[Ulm,1];{number}", encoding="utf-8")
    assert front.place(file).solution["make[Ulm,1]"] == 1234.5


def test_a_workbook_with_a_sheet_for_each_family(front, tmp_path):
    plan = front.place(TODAY | {"setup[Le Havre,2]": 1})
    with pd.ExcelWriter(file := tmp_path / "plan.xlsx") as book:
        pd.DataFrame({"Read me": ["By the planner"]}).to_excel(book, sheet_name="Notes")
        plan.table("make").to_excel(book, sheet_name="Tonnes")
        renamed = plan.table("setup").set_axis(["site", "week", "value"], axis=1)
        renamed.to_excel(book, sheet_name="setup", index=False)
    again = front.place(file)
    assert again.solution.equals(plan.solution) and "not given" not in str(again)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"make[Ulm,3]": 1}, r"no variable 'make\[Ulm,3\]'; did you mean 'make\[Ulm,"),
        ({"make": 1}, "'make' is a family of variables"),
        ({"make[Ulm,1]": "many"}, "found 'many' for .*; expected a finite number"),
        ({"make[Ulm,1]": np.nan}, "found nan for"),
        ({}, "found no values"),
        ("mak[Ulm,1];3\nmake[Ulm,2];8", r"line 1: the model has no variable 'mak\[Ulm,1\]'; did"),
        ("make[Ulm,1];3\nmake[Ulm,2];#N/A", "line 2: found '#N/A'; expected a finite number"),
        ("make[Ulm,1];3\nmake[Ulm,1];4", "line 2: found a second value"),
        ("make[Ulm,1];1.500\nmake[Ulm,2];8", "decimals or thousands"),
        ("name;A;B\nmake[Ulm,1];3;4\nmake[Ulm,2];8;8", r"2 columns of numbers \('A', 'B'\)"),
        ("site,week,value\nUlm,1,1", "the rows fit 'make' and 'setup'"),
        ("site,week,make\nUlm,3,1", "line 2: the family 'make' has no member Ulm, 3"),
        ("make[Ulm,1;3\nmake[Ulm,2];8", "line 1: the model has no variable"),
        ("name,value", "found no value of a variable"),
        ("", "found no value of a variable"),
    ],
)
def test_bad_values(front, tmp_path, values, cause):
    if isinstance(values, str):
        (tmp_path / "plan.csv").write_text(values)
        values = tmp_path / "plan.csv"
    with pytest.raises(mw.InputError, match=cause):
        front.place(values)


def test_files_that_are_no_workbooks(front, tmp_path):
    (tmp_path / "a.xlsx").write_text("name,value")
    for name, cause in (("a.xlsx", "damaged"), ("b.xlsx", "cannot read"), ("c.xls", "save it as")):
        with pytest.raises(mw.InputError, match=cause):
            front.place(tmp_path / name)


def test_no_time_for_the_solve(front):
    with pytest.raises(mw.SolverError, match="4 variables left out"):
        front.place(TODAY, time_limit=0)


def test_the_command(front, cli, tmp_path):
    front.save(folder := tmp_path / "front")
    pd.Series(TODAY).to_csv(file := tmp_path / "today.csv")
    status, text, _ = cli("place", folder, file, "--name", "Today", "--explain", "--shadow-prices")
    assert status == 0 and text.startswith(str(front.place(TODAY, name="Today")))
    assert "Giving way in co2 gains 1 € in cost per unit" in text and "demand[1]" in text
    found = json.loads(cli("place", folder, file, "--json")[1])
    assert found["values"] == {"cost": 90.5, "co2": 35.5} and found["violations"] == {}
    (tmp_path / "again.csv").write_text(cli("place", folder, file, "--table", "make")[1])
    assert json.loads(cli("place", folder, tmp_path / "again.csv", "--json")[1]) == found
    assert "Against the plan before" in cli("place", folder, file, "--why-not", "setup[Ulm,2]=0")[1]
