import math

import pytest

import mcdm_wsm as mw
from mcdm_wsm import InputError

pywraplp = pytest.importorskip("ortools.linear_solver.pywraplp")


def plants(kind="GLOP", names=("coal", "gas", "wind")):
    solver = pywraplp.Solver.CreateSolver(kind)
    x = [solver.NumVar(0, 6, name) for name in names]
    solver.Minimize(4 * x[0] + 6 * x[1] + 9 * x[2] + 100)
    solver.Add(sum(x) >= 10, "demand")
    solver.Add(9 * x[0] + 4 * x[1] <= 1000, "co2")
    return solver, x, mw.solve(solver, objectives=["objective", "co2"])


def test_a_loaded_plan_replaces_an_earlier_solve():
    solver, x, front = plants()
    solver.Solve()
    front.load_into(solver, 2)
    assert [each.solution_value() for each in x] == pytest.approx([0, 6, 4])
    assert solver.Objective().Value() == pytest.approx(172)
    assert math.isnan(solver.constraint(0).dual_value()) and math.isnan(x[0].reduced_cost())


def test_variables_may_share_a_name_or_have_none():
    solver, x, front = plants(names=("x", "x", ""))
    assert front.solution(0).tolist() == pytest.approx([6, 4, 0])
    assert front.evaluate(x).iloc[2].tolist() == pytest.approx([0, 6, 4])
    front.load_into(solver, 0)
    assert x[1].solution_value() == pytest.approx(4)


def test_parts_of_another_solver_are_no_objectives():
    (solver, _, _), (other, y, _) = plants(), plants()
    for wrong, message in [(y[0] + 1, "'coal' is not in"), (other.Objective(), "another model")]:
        with pytest.raises(InputError, match=message):
            mw.solve(solver, objectives=["co2", wrong])


def test_cbc_solves_again_in_the_way_that_the_warning_names():
    solver, _, front = plants("CBC")
    with pytest.warns(UserWarning, match="INCREMENTALITY_OFF"):
        front.load_into(solver, 2)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetIntegerParam(parameters.INCREMENTALITY, parameters.INCREMENTALITY_OFF)
    assert solver.Solve(parameters) == solver.OPTIMAL
    assert solver.Objective().Value() == pytest.approx(148)
