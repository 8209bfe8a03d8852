import subprocess
import sys

import numpy as np
import pytest
from other_solvers import gurobi_model
from pyomo_samples import FRONT, points
from scipy import sparse

import mcdm_wsm as mw
from mcdm_wsm import InputError, modelling
from mcdm_wsm.problem import as_program


@pytest.fixture
def plants():
    m = gurobi_model()
    x = m.addVars([1, 2, 3], ub=6, name="x")
    m.addConstr(x.sum() >= 10, "demand")
    m.setObjective(4 * x[1] + 6 * x[2] + 9 * x[3])
    return m, x, 9 * x[1] + 4 * x[2]


def test_expressions_serve_as_objectives_and_a_solved_model_stays_solved(plants):
    m, x, co2 = plants
    m.optimize()
    before = m.Fingerprint
    assert points(m, objectives={"cost": "objective", "co2": co2}) == FRONT
    assert points(m, objectives=[m.getObjective(), (co2, "max")]) == [(48, 70), (60, 78)]
    assert as_program(m, [x[1], "x[2]"]).objective_names == ("x[1]", "x[2]")
    assert (m.Fingerprint, m.ObjVal, x[1].X) == (before, 48, 6)


def test_a_models_own_objectives_come_with_their_priorities(plants, capfd):
    m, x, co2 = plants
    m.setObjectiveN(m.getObjective() + 4 * x[1] + 6 * x[2] + 9 * x[3], 0, 1, name="cost")
    m.setObjectiveN(100 - co2, 1, priority=5, weight=-2, abstol=3, reltol=0.1, name="saved")
    m.Params.OutputFlag = 1
    capfd.readouterr()
    program = as_program(m)
    assert (program.objective_names, program.senses) == (("cost", "saved"), ("min", "max"))
    assert program.priorities.tolist() == [[1, 1, 1e-6, 0], [5, 2, 3, 0.1]]
    assert points(m) == [(cost, 100 - co2) for cost, co2 in FRONT]
    assert (m.Params.ObjNumber, m.Params.OutputFlag, capfd.readouterr().out) == (0, 1, "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["linear", "integer", "several objectives"])
def test_gurobis_own_calls_show_a_loaded_plan(plants, kind):
    m, x, co2 = plants
    x[3].VType = "I" if kind == "integer" else "C"
    m.optimize()
    front = mw.solve(mw.Problem(as_program(m, ["objective", co2])))
    if kind == "several objectives":
        m.setObjectiveN(x[3], 1, priority=-1)
    front.load_into(m, 2)
    assert [v.X for v in x.values()] == [v.Start for v in x.values()] == pytest.approx([0, 6, 4])
    assert (m.ObjVal, co2.getValue(), x[1].UB) == pytest.approx((72, 24, 6))
    assert modelling.solution_values(m, ["x[3]"]) == pytest.approx([4])
    m.optimize()
    assert (m.ObjVal, m.NumSOS, m.Params.Presolve) == (pytest.approx(48, abs=1e-4), 0, -1)


def test_a_plan_that_no_longer_fits_leaves_no_other_solution(plants):
    m, x, _ = plants
    m.addConstr(x[3] <= 1)
    m.optimize()
    with pytest.warns(UserWarning, match="in the variables' Start, but not in X"):
        modelling.load_solution(m, ["x[1]", "x[2]", "x[3]"], np.array([0.0, 6, 4]))
    assert (m.SolCount, x[3].Start, m.NumSOS) == (0, 4, 0)


def test_matrix_variables_and_names_that_repeat():
    m = gurobi_model()
    x = m.addMVar((1, 3), ub=6, name=[["x", "x", "x"]])
    m.addConstr(x.sum() >= 10)
    goals = {"cost": x @ np.array([4, 6, 9]), "co2": (x * np.array([9, 4, 0])).sum()}
    assert points(m, objectives=goals) == FRONT
    names = as_program(m, goals).variable_names
    assert names == ("x", "x_2", "x_3")
    labels, values = modelling.evaluate(2 * x + 1, names, sparse.csr_array([[1.0, 2, 3]]))
    assert (labels, values.tolist()) == ([(0, 0), (0, 1), (0, 2)], [[3, 5, 7]])


@pytest.mark.parametrize("kind", ["quadratic", "nonlinear"])
def test_an_objective_that_is_not_linear_does_no_harm_unless_it_is_chosen(plants, kind):
    m, x, co2 = plants
    if kind == "quadratic":
        m.setObjective(co2 - x[1] ** 2, -1)
    elif hasattr(m, "setNLObj"):
        m.setNLObj(4 * x[1] + pytest.importorskip("gurobipy").nlfunc.exp(x[2] / 2))
    else:
        pytest.skip("this needs gurobipy 14")
    assert points(m, objectives=[4 * x[1] + 6 * x[2] + 9 * x[3], co2]) == FRONT


@pytest.mark.parametrize("named_later", [False, True])
def test_a_range_stands_for_its_terms_without_gurobis_slack(tmp_path, named_later):
    m = gurobi_model()
    x, y = m.addVar(name="x"), m.addVar(name="Rgas")
    m.setObjective(4 * x + 9 * y)
    m.addConstr(x + y == 10, "demand")
    limit = m.addRange(9 * x, 0, 1000, "" if named_later else "co2")
    m.update()
    limit.ConstrName = "co2"
    paths = [str(tmp_path / name) for name in ("plan.lp", "plan.mps")]
    for path in paths:
        m.write(path)
    problems = [mw.Problem(modelling.identify(path, any_count=True)[1]) for path in paths]
    assert points(m, objectives=["objective", "co2"]) == [(40, 90), (90, 0)]
    for problem in [mw.Problem.from_model(m), *problems]:
        assert points(problem, objectives=[*problem.objective_names, "co2"]) == [(40, 90), (90, 0)]
    assert points(m, objectives=["objective", "demand"]) == [(40, 10)]


def test_the_expression_of_one_of_several_objectives_keeps_its_direction(plants):
    m, x, co2 = plants
    m.setObjectiveN(co2, 0)
    m.setObjectiveN(x[3], 1, weight=-1)
    m.update()
    assert as_program(m, [m.getObjective(0), m.getObjective(1)]).senses == ("min", "max")


def test_a_wrong_objective_is_named(plants):
    m, x, _ = plants
    other = gurobi_model()
    stranger = other.addVar()
    other.update()
    for wrong, message in [
        (stranger, "not in the model"),
        (x, "3 entries"),
        (-(x[1] ** 2), "not convex"),
    ]:
        with pytest.raises(InputError, match=message):
            as_program(m, ["objective", wrong])
    with pytest.raises(InputError, match=r"found 1 objective; .*objectives="):
        as_program(m)


def test_no_modelling_tool_is_imported_before_its_model_is_passed():
    code = "import sys, mcdm_wsm.modelling as m; m.is_model(1); m.name_of('a'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"gurobipy", "linopy", "pyomo"} & set(modules)
