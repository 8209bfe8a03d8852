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


def test_an_enforced_constraint_counts():
    builder = pytest.importorskip("ortools.linear_solver.python.model_builder").Model()
    x, b = builder.new_num_var(0, 10, "x"), builder.new_bool_var("b")
    builder.add_enforced(x <= 0, b, False)
    builder.maximize(3 * x - 20 * b)
    solver = pywraplp.Solver.CreateSolver("SCIP")
    solver.LoadModelFromProtoKeepNames(builder.export_to_proto())
    front = mw.solve(solver, objectives=["objective", "x"])
    assert sorted(front.points.to_numpy().tolist()) == [[0, 0], [10, 10]]


@pytest.mark.parametrize("kind", ["GLOP", "SCIP"])
@pytest.mark.parametrize("constrained", [True, False])
def test_a_solution_from_before_a_change_is_no_plan(kind, constrained):
    changes = [
        lambda: a.SetUb(11),
        lambda: solver.Maximize(a),
        lambda: solver.NumVar(0, 1, "c"),
        lambda: solver.Add(a <= 20),
    ]
    for change in changes:
        solver = pywraplp.Solver.CreateSolver(kind)
        a, b = solver.NumVar(0, 10, "a"), solver.NumVar(0, 10, "b")
        if constrained:
            solver.Add(a + b <= 10)
        solver.Maximize(3 * a + 3 * b)
        solver.Solve()
        objectives = ["objective", a + 2 * b]
        assert mw.improve(solver, objectives=objectives).before.iloc[0] >= 30 - 1e-6
        change()
        with pytest.raises(InputError, match="solve the model first"):
            mw.improve(solver, objectives=objectives)


def test_a_solution_of_zeros_is_a_plan():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    a, b = solver.NumVar(0, 10, "a"), solver.NumVar(0, 10, "b")
    solver.Add(a + b <= 10)
    solver.Minimize(a + b)
    solver.Solve()
    assert mw.improve(solver, objectives=["objective", (b, "max")]).efficient


def test_the_objective_is_evaluated_also_on_a_saved_front(tmp_path):
    solver, _, front = plants()
    front.save(tmp_path)
    again, _, _ = plants()
    for result, model in [(front, solver), (mw.Front.read(tmp_path), again)]:
        values = result.evaluate(model.Objective())["objective"]
        assert values.tolist() == pytest.approx([148, 152, 172, 178])


def test_cbc_solves_again_in_the_way_that_the_warning_names():
    solver, _, front = plants("CBC")
    with pytest.warns(UserWarning, match="INCREMENTALITY_OFF"):
        front.load_into(solver, 2)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetIntegerParam(parameters.INCREMENTALITY, parameters.INCREMENTALITY_OFF)
    assert solver.Solve(parameters) == solver.OPTIMAL
    assert solver.Objective().Value() == pytest.approx(148)
