import os
import runpy
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_integer import Listed, as_set, market_split

import mcdm_wsm as mw
from mcdm_wsm.scalariser import Scalariser
from mcdm_wsm.solvers import Status


@pytest.fixture
def model():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 2), initialize=1), pyo.Var(bounds=(0, 3), initialize=0)
    m.n = pyo.Var(domain=pyo.Binary, initialize=1)
    m.open = pyo.Constraint(expr=m.x <= 2 * m.n)
    m.profit = pyo.Objective(expr=4 * m.x + 3 * m.y + 10, sense=pyo.maximize)
    m.waste = pyo.Objective(expr=2 * m.x + m.y)
    return m


@given(st.integers(0, 10**6), st.integers(2, 4), st.sampled_from([0, 10**9]))
def test_verdict_is_that_of_enumeration(seed, p, base):
    listed = Listed(seed, p, 5, base)
    front, problem = as_set(listed.front), listed.problem()
    efficient = next(i for i, y in enumerate(listed.points.tolist()) if tuple(y) in front)
    for i in (seed % len(listed.points), efficient):
        result = mw.improve(problem, listed.solutions[i])
        assert result.efficient == (tuple(listed.points[i]) in front)
        assert tuple(listed.C @ result.solution) == tuple(result.after)
        assert tuple(result.after) in front
        assert result.gains.tolist() == (listed.points[i] - result.after).tolist()
        assert result.gains.min() >= 0


def test_a_model_is_improved_in_its_own_terms(model):
    result = mw.improve(model)
    assert result.before.to_dict() == {"profit": 14, "waste": 2}
    assert result.after.to_dict() == pytest.approx({"profit": 16, "waste": 2})
    assert result.gains.to_dict() == pytest.approx({"profit": 2, "waste": 0})
    assert "profit: 14 to 16, a gain of 2" in repr(result)
    assert model.y.value == 0
    result.load_into(model)
    assert mw.improve(model).efficient


def test_the_forms_of_a_plan(model):
    problem = mw.Problem.from_pyomo(model)
    plan = {"n": 1, "y": 0, "x": 1}
    array = [plan[name] for name in problem.program.variable_names]
    for solution in (plan, array, model):
        assert mw.improve(problem, solution).gains["profit"] == pytest.approx(2)


def test_the_solutions_of_an_lp_front_are_efficient():
    random = np.random.default_rng(0)
    C = random.random((3, 20)) * [[1e-4], [1], [1e7]]
    problem = mw.Problem.from_arrays(C, random.random((8, 20)), row_upper=1e3, sense="max")
    front = mw.solve(problem, "epsilon:d=4")
    assert all(mw.improve(problem, front.solution(i)).efficient for i in range(len(front)))
    assert not mw.improve(problem, front.solution(0) * 0.99999).efficient


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"x": 1, "y": 0, "n": 0}, "constraint 'open' is 1, but must be at most 0"),
        ({"x": 1, "y": -1, "n": 1}, "variable 'y' is -1, but must be at least 0"),
        ({"x": 1, "y": 0, "n": 0.5}, "'n' is 0.5, not whole"),
        ({"x": 1, "nn": 1}, "no variable 'nn'; did you mean 'n'"),
        ({"x": 3}, "variable 'x' is 3, but must be at most 2"),
        ({"x": 1, "y": np.nan, "n": 1}, "nan for 'y'"),
        ([1, 2], "expected 3 values"),
        (["a", "b", "c"], "must hold numbers"),
        ("plan", "cannot read the file"),
    ],
)
def test_bad_plans(model, plan, cause):
    with pytest.raises(mw.InputError, match=cause):
        mw.improve(model, plan)


def test_no_answer_without_a_proof(model):
    with pytest.raises(mw.UnboundedError, match="no plan is efficient"):
        mw.improve(mw.Problem.from_arrays(np.eye(2), None, sense="max"), [0, 0])
    with pytest.raises(mw.SolverError, match="before the test was decided"):
        mw.improve(model, time_limit=0)
    with pytest.raises(mw.InputError, match="loosen"):
        mw.improve(model, solver_options={"mip_rel_gap": 0.1})


def test_variables_that_are_left_out_get_their_best_values(model):
    model.n.value = None
    for solution in ({"x": 1, "y": 0}, model):
        result = mw.improve(model, solution)
        assert result.before.to_dict() == {"profit": 14, "waste": 2} and result.proven
        assert "1 variable was not given" in str(result)


def test_at_a_limit_the_better_plan_is_kept_and_not_called_efficient():
    problem = market_split()
    result = mw.improve(problem, {f"x{j + 1}": 0 for j in range(60)}, time_limit=1)
    program = problem.program
    assert not result.efficient and not result.proven and result.gains.min() > 0
    assert (program.A @ result.solution == program.row_lower).all()
    assert (program.C @ result.solution).tolist() == result.after.tolist()
    assert "its time limit, so the better plan is not proven efficient" in str(result)
    assert "An efficient plan" not in str(result)


def test_rounding_in_one_objective_buys_no_gain_in_another_that_is_zero():
    costs = [[-1e-3, 0], [4e-3, 1e-3], [-3e-8, 0], [2e-3, 4e-3]]
    problem = mw.Problem.from_arrays(
        costs, [[0.004, 0.006]], row_lower=15, lower=[0, -3000], upper=5000
    )
    assert mw.improve(problem, [0, 2500]).efficient
    assert not mw.improve(problem, [0, 2500.001]).efficient


def test_a_plan_needs_no_values_for_the_variables_that_we_add():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, 4), initialize={1: 0, 2: 3})
    m.either = pyo.SOSConstraint(var=m.x, sos=1)
    most = [(m.x[1], "max"), (m.x[2], "max")]
    result = mw.improve(m, objectives=most)
    assert result.solution.to_dict() == pytest.approx({"x[1]": 0, "x[2]": 4})
    result.load_into(m)
    assert mw.improve(m, objectives=most).efficient
    assert mw.improve(m, [4, 1e-7], objectives=most).efficient
    with pytest.raises(mw.InputError, match="infeasible: constraint 'either"):
        mw.improve(m, [1, 2], objectives=most)


@pytest.mark.skipif("MCDM_WSM_MODELS" not in os.environ, reason="MCDM_WSM_MODELS is not set")
def test_a_planners_lots_are_improved_though_no_optimum_is_proven():
    paint = runpy.run_path(os.path.join(os.environ["MCDM_WSM_MODELS"], "paint.py"))
    model, objectives = paint["build"]()
    limit = {"mip_max_nodes": 1}
    result = mw.improve(model, paint["today"](), objectives=objectives, solver_options=limit)
    assert result.before.tolist() == pytest.approx([447_379.7, 17, 55.166667])
    assert result.gains.min() >= 0 and result.gains.max() > 0 and not result.proven
    result.load_into(model)
    assert model.valid(1e-6) and objectives["cost"].value() == pytest.approx(result.after["cost"])


def test_an_unfinished_solve_keeps_the_gain_of_the_first_objective_alone(monkeypatch):
    # Both other plans beat the last. The sum prefers the second, and the first objective the first.
    problem = mw.Problem.from_arrays(
        [[0, 5, 6], [9, 0, 9]], [[1, 1, 1]], row_lower=1, row_upper=1, integer=True
    )
    assert mw.improve(problem, [0, 0, 1], time_limit=60).after.tolist() == [5, 0]
    solve = Scalariser.solve

    def unfinished(scalariser, task):
        result = solve(scalariser, task)
        return result if task.as_written else replace(result, status=Status.LIMIT, proven=False)

    monkeypatch.setattr(Scalariser, "solve", unfinished)
    result = mw.improve(problem, [0, 0, 1], time_limit=60)
    assert result.after.tolist() == [0, 9] and not result.proven
