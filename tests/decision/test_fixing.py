"""``choose(fix=)`` and `why_not`, against enumeration and plain solves."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from small_integer import Listed, market_split

import mcdm_wsm as mw
from mcdm_wsm.decision.plan import question

SITES = mw.Problem.from_arrays(
    [[4, 9, 7, 0, 0, 20], [9, 1, 2, 0, 0, 0]],
    [[1, 1, 1, 0, 0, 0], [1, 0, 0, -10, 0, 0], [0, 1, 0, 0, -10, 0], [0, 0, 1, 0, 0, -10]],
    row_lower=[10, -np.inf, -np.inf, -np.inf],
    row_upper=[np.inf, 0, 0, 0],
    upper=[np.inf] * 3 + [1] * 3,
    integer=[0, 0, 0, 1, 1, 1],
    objective_names=["cost", "co2"],
    variable_names=["coal", "wind", "sun", "mine", "farm", "roof"],
)
SITES = mw.Problem(replace(SITES.program, row_names=("demand", "at_mine", "at_farm", "at_roof")))


@pytest.fixture(scope="module")
def front():
    return mw.solve(SITES, "complete")


@given(st.integers(0, 10**6), st.integers(2, 3), st.integers(0, 4), st.sampled_from([None, 0.3]))
def test_a_fixing_gives_the_optimum_and_a_true_bound(seed, p, way, gap):
    listed, random = Listed(seed, p), np.random.default_rng(seed)
    front = mw.solve(listed.problem(), "extreme", gap=0.2)
    cap = float(np.quantile(listed.points[:, 1], 0.8, method="higher"))
    weights, aims = random.random(p) + 0.1, listed.points[random.integers(len(listed.points))]
    goals = [{"objective": "f1"}, {"weights": weights}, {"reference": aims}, {}, None]
    goal = goals[way] and goals[way] | {"caps": {"f2": cap}} if way < 3 else goals[way]
    first = front.plan(0) if goal is None else front.choose(**goal, solve=True)
    j = random.integers(listed.solutions.shape[1])
    value = random.integers(listed.arrays["lower"][j], listed.arrays["upper"][j] + 1)
    fix = {f"x{j + 1}": (value, None) if seed % 2 else value}
    keeps = listed.solutions[:, j] >= value if seed % 2 else listed.solutions[:, j] == value
    rivals = listed.points[keeps & (listed.points[:, 1] <= first.caps.get("f2", np.inf))]
    if not len(rivals):
        with pytest.raises(mw.InfeasibleError, match="no plan has"):
            first.why_not(fix)
        return
    spans, ideal = front.record.spans, front.ideal.to_numpy()
    scores = [
        lambda y: y[..., 0],
        lambda y: y @ weights,
        lambda y: ((y - aims) / spans).max(axis=-1),
        lambda y: ((y - ideal) / spans).max(axis=-1),
        lambda y: ((y - first.values.to_numpy()) / spans).max(axis=-1),
    ]
    exact = first.why_not(fix)
    assert scores[way](exact.values.to_numpy()) == pytest.approx(scores[way](rivals).min())
    assert exact.proven and str(exact).startswith("The plan with")
    plans = [exact] if goal is None else [exact, front.choose(**goal, fix=fix, gap=gap)]
    for plan in plans:
        point = plan.values.to_numpy()
        assert (listed.solutions[keeps] == plan.solution.to_numpy()).all(axis=1).any()
        better = rivals[(rivals <= point).all(axis=1)]
        assert (point - better.min(axis=0) <= plan.room + 1e-9).all()
        assert way or plan.bound <= rivals[:, 0].min() + 1e-9
        if (claim := question(plan))[3] is not None and claim[2] is not None:
            rows, levels = claim[2]
            assert claim[3] <= (rivals @ rows.T - levels).max(axis=1).min() + 1e-9
    assert front.verify(plans=plans).ok


@given(st.integers(0, 10**6))
def test_an_lps_warm_answers_are_those_of_plain_solves(seed):
    random = np.random.default_rng(seed)
    C, A = random.integers(-3, 4, (3, 7)), random.integers(0, 4, (4, 7))
    front = mw.solve(mw.Problem.from_arrays(C, A, row_upper=12, upper=3))
    cap = front.points["f2"].median()
    plan = front.choose("f1", caps={"f2": cap})
    for j in range(4):
        bounds = [(k == j, 1 + 2 * (k != j)) for k in range(7)]
        plain = linprog(C[0], np.vstack([A, C[1]]), [12] * 4 + [cap], bounds=bounds)
        if not plain.success:
            with pytest.raises(mw.InfeasibleError):
                plan.why_not({f"x{j + 1}": 1})
            continue
        warm = plan.why_not({f"x{j + 1}": 1})
        cold = front.choose("f1", caps={"f2": cap}, fix={f"x{j + 1}": 1}, solver="highs")
        assert [warm.values["f1"], warm.bound, cold.bound] == pytest.approx([plain.fun] * 3)
        rows, tops = np.vstack([A, C]), [12] * 4 + list(warm.values + 1e-9)
        assert linprog(C.sum(0), rows, tops, bounds=bounds).fun > warm.values.sum() - 1e-6


def test_the_text_gives_the_changes_and_the_least_loss(front):
    plan = front.choose("cost", caps={"co2": 50})
    forced = plan.why_not({"roof": 1})
    assert plan.values["cost"] == 65 and forced.values["cost"] == pytest.approx(60 + 120 / 7)
    text = str(forced)
    assert text.startswith("The plan with the lowest cost, given co2 at most 50 and roof = 1.")
    assert "cost higher by 12.14 (18.7%)" in text and "costs at least 12.14 in cost" in text
    assert "Under this fixing, no feasible plan beats it" in text
    assert re.search(r"roof +0 +1", text)
    assert forced.why_not({"mine": 0}).fix == {"roof": (1, 1), "mine": (0, 0)}
    assert "costs nothing" in str(plan.why_not({"roof": 0}))


def test_what_holds_under_a_fixing_is_not_claimed_of_the_front(front, tmp_path):
    import openpyxl

    forced = front.choose("cost", caps={"co2": 50}, fix={"roof": 1})
    assert front.choose("cost", caps={"co2": 50}, solve=True).bound == 65 and front.verify().ok
    front.to_excel(tmp_path / "a.xlsx", forced)
    rows = {
        row[0]: row[1] for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["Shortlist"].values
    }
    assert forced.proven and rows["Proven that no plan beats it"] == "no"


def test_the_runs_caps_hold_unless_others_are_given():
    front = mw.solve(SITES, "complete", caps={"co2": 50})
    assert front.choose("cost", fix={"roof": 1}).values["co2"] == pytest.approx(50)
    wider = front.choose("cost", caps={"co2": 90}, fix={"roof": 1})
    assert wider.bound == 60 and front.verify(plans=wider).ok


def test_an_impossible_fixing_names_the_conflict(front):
    with pytest.raises(mw.InfeasibleError, match="no plan has co2 at most 50, farm = 0") as caught:
        front.choose("cost", caps={"co2": 50}).why_not({"farm": 0, "roof": 0})
    assert {"farm", "roof", "co2", "demand"} <= set(caught.value.conflict)
    with pytest.raises(mw.InfeasibleError, match=r"roof = 0\.5: in the model it is a whole number"):
        front.choose(fix={"roof": 0.5})


def test_a_time_limit_shows_and_proves_nothing_false():
    front = mw.solve(market_split(), gap=0.5, time_limit=0.5)
    plan = front.plan(0).why_not({"x2": (0, 1)}, time_limit=0.3)
    assert not plan.proven and "stopped at its time limit" in str(plan)
    assert "Proven: the fixing costs" not in str(plan)


def test_verify_tries_the_least_loss_of_an_unfinished_solve(front):
    plan = front.choose(weights=[1, 1], fix={"roof": 1})
    unfinished = replace(plan, _optimal=False)
    assert front.verify(plans=unfinished).ok and question(unfinished)[3] > -np.inf
    evidence = plan._restricted.evidence
    higher = replace(evidence, proofs=evidence.proofs * [1, 1, 1.5])
    forged = replace(unfinished, _restricted=replace(plan._restricted, evidence=higher))
    assert "gives a bound for its goal" in front.verify(plans=forged).text


def test_relaxations_bound_the_room_of_an_unproven_plan():
    problem = mw.generate("knapsack", objectives=3, size=200)
    front, program = mw.solve(problem, gap=0.3, polish=False), problem.program
    plan = front.choose(solve=True, gap=0.2)
    point = program.from_user(plan.values.to_numpy())
    rows, tops = np.vstack([program.A.toarray(), program.C]), [*program.row_upper, *point]
    relaxed = [linprog(costs, rows, tops, bounds=(0, 1)).fun for costs in program.C]
    assert not plan.proven and (plan.room <= point - relaxed + 1e-3 * front.record.spans).all()


@pytest.mark.parametrize(
    ("fix", "cause"),
    [
        ({"rof": 1}, "no variable 'rof'; did you mean 'roof'"),
        ({"roof": "yes"}, "found 'yes' for 'roof'; expected a finite number"),
        ({"coal": (3, 1)}, "the lower end first"),
        ({"coal": (1, 2, 3)}, r"expected a number or \(low, high\)"),
        ({"coal": (1, [2, 3])}, "expected a finite number"),
        ("roof", "expected a dict by variable"),
        ({}, "fix is empty"),
    ],
)
def test_bad_fixings(front, fix, cause):
    with pytest.raises(mw.InputError, match=cause):
        front.plan(0).why_not(fix)


def test_alternatives_have_no_such_questions():
    plan = mw.alternatives(SITES, ["coal"], objective="cost").plan(0)
    for ask in (plan.shadow_prices, lambda: plan.why_not({"roof": 1})):
        with pytest.raises(mw.InputError, match="for the plans of a front"):
            ask()


def test_the_flags(front, cli, tmp_path):
    front.save(tmp_path)
    asked = ("choose", tmp_path, "cost", "--caps", "co2=50")
    wanted = front.choose("cost", caps={"co2": 50}).why_not({"roof": 1})
    assert cli(*asked, "--why-not", "roof=1", "--time-limit", 9)[1] == f"{wanted}\n"
    found = json.loads(cli(*asked, "--fix", "roof=1,coal=:2", "--json", "--shadow-prices")[1])
    assert found["fix"] == {"roof": [1, 1], "coal": [None, 2]} and found["bound"] == 84
    assert found["shadow_prices"][0]["name"] == "demand"
    assert cli(*asked, "--fix", "roof=a")[0] == 2 and cli(*asked, "--fix", "roof=2")[0] == 3
