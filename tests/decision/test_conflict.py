"""The conflict of an infeasible model, against SciPy's solver."""

import pickle
import time
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from small_integer import market_split

import mcdm_wsm as mw
from mcdm_wsm.decision import conflict


def refusal(call, *arguments, **options):
    with pytest.raises(mw.InfeasibleError) as caught:
        call(*arguments, **options)
    return caught.value


def town(demand, domain=pyo.NonNegativeReals):
    m = pyo.ConcreteModel()
    m.output = pyo.Var(["coal", "wind"], domain=domain, bounds=(0, 60))
    m.staff = pyo.Var(bounds=(0, 9))
    m.demand = pyo.Constraint(expr=m.output["coal"] + m.output["wind"] >= demand)
    m.permit = pyo.Constraint(expr=m.output["coal"] <= 50)
    m.shifts = pyo.Constraint(expr=m.staff >= 0.1 * m.output["coal"])
    m.cost = pyo.Objective(expr=m.output["coal"] + 3 * m.output["wind"] + m.staff)
    m.air = pyo.Objective(expr=100 - m.output["coal"], sense=pyo.maximize)
    return m


@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_constraints_bounds_and_caps_have_the_users_names(domain):
    error = refusal(mw.solve, town(130, domain), "spread")
    assert error.conflict in (
        ("demand", "permit", "output[wind]"),
        ("demand", "output[coal]", "output[wind]"),
    )
    assert "output[wind] at most 60" in str(error)
    assert pickle.loads(pickle.dumps(error)).conflict == error.conflict
    caps, model = {"air": 70, "cost": 1000}, town(100, domain)
    for error in (
        refusal(mw.solve, model, caps=caps),
        refusal(mw.solve(model).choose, "cost", caps=caps, solve=True),
        refusal(mw.solve(model).choose, caps=caps, solve=True),
    ):
        assert error.conflict == ("demand", "air", "output[wind]")
        assert str(error).endswith(
            "These cannot all hold: the constraint demand; the bound output[wind] at most 60; "
            "the cap air at least 70"
        )


def test_a_conflict_that_only_whole_numbers_have():
    m = town(90, pyo.NonNegativeIntegers)
    m.pairs = pyo.Constraint(expr=2 * m.output["coal"] - 2 * m.output["wind"] == 1)
    assert refusal(mw.solve, m).conflict == ("pairs",)


def test_what_cannot_hold_by_itself_is_the_whole_conflict():
    m = town(100)
    m.staff.setlb(10)
    assert refusal(mw.solve, m).conflict == ("staff",)
    m = town(100)
    m.output["coal"].fix(55)
    assert "permit" in refusal(mw.solve, m).conflict


@given(st.integers(0, 10**6), st.booleans())
def test_a_conflict_is_infeasible_and_needs_each_of_its_constraints(seed, integer):
    random = np.random.default_rng(seed)
    A, tops = random.integers(-5, 6, (12, 5)), random.integers(-6, 9, 12)
    bottoms = np.where(random.random(12) < 0.2, tops - 1, -np.inf)

    def feasible(rows, bounded=True, integer=integer):
        limit = np.where(bounded, 4, np.inf)
        constraints = LinearConstraint(A * rows[:, None], np.where(rows, bottoms, 0), tops * rows)
        problem = {"constraints": constraints, "bounds": Bounds(-limit, limit)}
        result = milp(np.zeros(5), integrality=integer, **problem)
        assert result.status in (0, 2)
        return result.success

    assume(not feasible(every := np.ones(12, dtype=bool)))
    sides = {"row_lower": bottoms, "row_upper": tops, "lower": -4, "upper": 4}
    problem = mw.Problem.from_arrays(np.eye(2, 5), A, integer=integer, **sides)
    names = refusal(mw.solve, problem).conflict
    rows = np.isin([f"c{i + 1}" for i in range(12)], names)
    assert not feasible(rows, np.isin(problem.variable_names, names))
    # Where the relaxation is infeasible too, the conflict is one of the relaxation.
    whole = feasible(every, integer=False)
    assert all(feasible(rows & (np.arange(12) != i), integer=whole) for i in np.flatnonzero(rows))


def test_a_long_family_is_abridged():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(60), domain=pyo.NonNegativeReals)
    m.demand = pyo.Constraint(range(40), rule=lambda m, t: m.x[t] >= 1)
    m.budget = pyo.Constraint(expr=sum(m.x.values()) <= 39)
    error = refusal(mw.solve, m, objectives=[m.x[0], m.x[1]])
    assert len(error.conflict) == 41
    assert str(error).endswith(
        "the constraints budget and demand[0] (and 39 like it); "
        "that 60 of their variables are nonnegative"
    )


def closed_sites(names):
    """The last two rows shut both sites, and each of the others needs a variable of its own."""
    count = len(names) - 3
    supply = np.append(np.ones(count), [-count, -count])
    A = np.vstack([np.eye(count, count + 2), supply, np.eye(2, count + 2, count)])
    lower, upper = [1] * count + [-np.inf] * 3, [np.inf] * count + [count - 1, 0, 0]
    program = mw.Problem.from_arrays(
        np.eye(2, count + 2), A, row_lower=lower, row_upper=upper, lower=-np.inf
    ).program
    return str(refusal(mw.solve, mw.Problem(replace(program, row_names=tuple(names)))))


@pytest.mark.parametrize(
    "form", ["need_{}_{}", "need[{},{}]", "need({}_{})", "need_('{}',_{})", "close_{}_{}"]
)
def test_single_rules_show_beside_families_of_any_spelling(form):
    needs = [form.format(good, week) for good in ("red", "blue", "grey") for week in range(10)]
    assert closed_sites([*needs, "supply", "close_Metz", "close_Brest"]).endswith(
        f"the constraints supply, close_Metz, close_Brest and {needs[0]} (and 29 like it)"
    )


def test_rows_that_only_have_numbers_are_listed_one_by_one():
    names = [f"c{i}" for i in range(1, 31)]
    assert closed_sites(names).endswith(f"the constraints {', '.join(names[:24])} and 6 more")


def test_a_single_bound_shows_beside_a_family_of_bounds():
    names = [*(f"make_{week}" for week in range(30)), "bought"]
    problem = mw.Problem.from_arrays(
        np.eye(2, 31), np.ones((1, 31)), row_lower=99, upper=2, variable_names=names
    )
    text = str(refusal(mw.solve, problem))
    assert "the bounds bought at most 2 and make_0 at most 2 (and 29 like it)" in text


def test_the_search_ends_in_time_on_a_hard_model(monkeypatch):
    """Without the last row, proving that no even split exists takes hours."""
    monkeypatch.setattr(conflict, "_SECONDS", 1.0)
    split = market_split().program
    A = np.vstack([split.A.toarray()[:, :60], np.full(60, 2)])
    sides = np.append(split.row_lower, 61)
    problem = mw.Problem.from_arrays(
        np.eye(2, 60), A, row_lower=sides, row_upper=sides, upper=1, integer=True
    )
    began = time.perf_counter()
    names = refusal(mw.solve, problem).conflict
    assert time.perf_counter() - began < 8 and (not names or "c8" in names)


def test_the_command_lists_the_conflict(cli, tmp_path):
    mw.Problem.from_pyomo(town(100)).write(tmp_path / "town.mop")
    status, _, errors = cli("solve", tmp_path / "town.mop", "--caps", "air=70")
    assert status == 3 and "the constraint demand;" in errors and "air at least 70" in errors
