"""Directions, constants and the names of constraints mean the same in every tool."""

import highspy
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from other_solvers import gurobi_model
from pyomo_samples import points

import mcdm_wsm as mw
from mcdm_wsm.problem import as_program

# Each function builds a model over x and y from 0 to 10. `state` gives its objective, which is
# maximised, and its constraints by name.


def pyomo(state):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    objective, constraints = state(m.x, m.y)
    m.objective = pyo.Objective(expr=objective, sense=pyo.maximize)
    for name, constraint in constraints.items():
        m.add_component(name, pyo.Constraint(expr=constraint))
    return m, m.x, m.y, m.objective.expr


def kernel(state):
    b = pmo.block()
    b.x, b.y = pmo.variable(lb=0, ub=10), pmo.variable(lb=0, ub=10)
    objective, constraints = state(b.x, b.y)
    b.objective = pmo.objective(objective, sense=pmo.maximize)
    for name, constraint in constraints.items():
        setattr(b, name, pmo.constraint(constraint))
    return b, b.x, b.y, b.objective.expr


def pulp(state):
    package = pytest.importorskip("pulp")
    m = package.LpProblem("plan", package.LpMaximize)
    x, y = (getattr(m, "add_variable", package.LpVariable)(name, 0, 10) for name in "xy")
    objective, constraints = state(x, y)
    m += objective
    for name, constraint in constraints.items():
        m += constraint, name
    return m, x, y, m.objective


def gurobipy(state):
    m = gurobi_model()
    x, y = (m.addVar(ub=10, name=name) for name in "xy")
    objective, constraints = state(x, y)
    m.setObjective(objective, -1)
    for name, constraint in constraints.items():
        m.addConstr(constraint, name)
    m.update()
    return m, x, y, m.getObjective()


def highs(state):
    m = highspy.Highs()
    m.silent()
    x, y = (m.addVariable(ub=10, name=name) for name in "xy")
    objective, constraints = state(x, y)
    m.setObjective(objective, highspy.ObjSense.kMaximize)
    for name, constraint in constraints.items():
        m.addConstr(constraint, name)
    return m, x, y, m.getObjective()[0]


def ortools(state):
    m = pytest.importorskip("ortools.linear_solver.pywraplp").Solver.CreateSolver("GLOP")
    x, y = (m.NumVar(0, 10, name) for name in "xy")
    objective, constraints = state(x, y)
    m.Maximize(objective)
    for name, constraint in constraints.items():
        m.Add(constraint, name)
    return m, x, y, m.Objective()


def linopy(state):
    m = pytest.importorskip("linopy").Model()
    x, y = (m.add_variables(0, 10, name=name) for name in "xy")
    objective, constraints = state(x, y)
    m.add_objective(objective, sense="max")
    for name, constraint in constraints.items():
        m.add_constraints(constraint, name=name)
    return m, x, y, m.objective.expression


def cvxpy(state):
    cp = pytest.importorskip("cvxpy")
    x, y = (cp.Variable(name=name, bounds=[0, 10]) for name in "xy")
    objective, constraints = state(x, y)
    if not hasattr(x == y, "set_label"):
        pytest.skip("this CVXPY has no labels")
    m = cp.Problem(cp.Maximize(objective), [c.set_label(name) for name, c in constraints.items()])
    return m, x, y, m.objective.expr


every_tool = pytest.mark.parametrize(
    "tool", [pyomo, kernel, pulp, gurobipy, highs, ortools, linopy, cvxpy]
)


@every_tool
def test_the_terms_that_the_model_maximises_stay_maximised(tool):
    model, x, y, own = tool(lambda x, y: (3 * x, {"most": x + y <= 20}))
    for profit in ("objective", own, x + 2 * x):
        assert points(model, objectives={"profit": profit, "co2": 2 * x}) == [(0, 0), (30, 20)]
    assert points(model, objectives=[3 * x + 5, 2 * x - 1]) == [(5, -1), (35, 19)]
    program = as_program(model, [(3 * x, "min"), 3 * x + y, (1 * y, "max")])
    assert program.senses == ("min", "min", "max")


@every_tool
def test_that_holds_for_a_variable_and_a_constraint_by_name(tool):
    model, *_ = tool(lambda x, y: (1 * x, {"most": 1 * x <= 8, "both": x + y <= 9}))
    assert as_program(model, ["x", "y", "most", "both"]).senses == ("max", "min") * 2
    assert as_program(mw.Problem.from_model(model), ["x", "y"]).senses == ("max", "min")


@every_tool
def test_the_name_of_a_constraint_stands_for_its_terms_and_a_note_says_so(tool):
    def state(x, y):
        rows = {"demand": x + y == 10, "co2": 9 * x + 50 <= 1000, "least": 2 * y + 1 >= -7}
        return -4 * x - 9 * y, rows

    model, *_ = tool(state)
    front = mw.solve(model, objectives=["objective", "co2", "least", "demand"])
    assert sorted(front.points.round(6).to_numpy().tolist()) == [[-90, 0, 20, 10], [-40, 90, 0, 10]]
    assert "'co2' counts as the sum of its terms" in repr(front)
    assert "moved to its right side" in repr(front)


@every_tool
def test_variables_on_the_right_are_subtracted_where_the_tool_keeps_the_sides(tool):
    model, *_ = tool(lambda x, y: (1 * x, {"tie": 2 * x == 3 * y + 1, "lead": 2 * x >= 1 * y}))
    assert as_program(model, ["y", "tie"]).C[1].tolist() == [2, -3]
    if tool in (pyomo, cvxpy):
        with pytest.raises(mw.InputError, match="'lead' has variables on two sides"):
            as_program(model, ["y", "lead"])
    else:
        # These two turn the constraint round as it is stated, and show it so themselves.
        turned = tool in (highs, kernel)
        assert as_program(model, ["y", "lead"]).C[1].tolist() == ([-2, 1] if turned else [2, -1])


@every_tool
def test_alternatives_take_objectives_and_caps(tool):
    model, x, _, own = tool(lambda x, y: (3 * x + y, {"most": x + y <= 12}))
    goals = {"profit": own, "co2": 2 * x + 1}
    for source, given in [(model, goals), (mw.Problem.from_model(model, goals), None)]:
        space = mw.alternatives(source, "y", objectives=given, caps={"co2": 9}, abs_slack=2)
        assert space.optimum == pytest.approx(20)
        assert space.ranges.loc["y", ["low", "high"]].tolist() == pytest.approx([6, 9])
