from math import inf

import numpy as np
import pyomo.environ as pyo
import pytest
from format_samples import SAMPLES, assert_same
from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.gdp import Disjunction
from pyomo_samples import printed
from scipy.optimize import Bounds, LinearConstraint, milp

from mcdm_wsm import InfeasibleError, InputError, Problem
from mcdm_wsm.modelling import compile_model, load_solution, solution_values
from mcdm_wsm.program import build


@pytest.fixture
def m():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 4))
    m.y = pyo.Var(bounds=(0, 4))
    m.cost = pyo.Objective(expr=m.x + 10)
    m.gain = pyo.Objective(expr=-m.y, sense=pyo.maximize)
    m.need = pyo.Constraint(expr=m.x + m.y >= 1)
    return m


def test_a_model_as_people_write_it():
    m = pyo.ConcreteModel()
    m.price = pyo.Param(initialize=3, mutable=True)
    m.first = pyo.Objective(expr=7)
    m.site = pyo.Block(["north", "far, east"])
    for site in m.site.values():
        site.make = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0.5, 3.5))
        site.unused = pyo.Var([1, 2], domain=pyo.Binary)
    north, east = (site.make for site in m.site.values())
    m.site["north"].own = pyo.Objective(expr=north, sense=pyo.maximize)
    m.flow = pyo.Var([(1, "a b")], bounds=(None, m.price))
    m.scale = pyo.Var(initialize=2)
    m.scale.fix()
    m.total = pyo.Expression(expr=m.price * (north + east) + 1)
    m.goal = pyo.Objective(["a", "b"], rule=lambda m, k: m.total * (1 if k == "a" else m.scale))
    m.more = pyo.ObjectiveList()
    m.more.add(m.flow[1, "a b"] / 4).deactivate()
    m.band = pyo.Constraint(expr=pyo.inequality(2, m.total - m.flow[1, "a b"], 9))
    m.alias = pyo.Reference(m.band)
    m.settled = pyo.Constraint(expr=m.scale <= 2)
    m.off = pyo.Constraint(expr=north**2 <= 1)
    m.off.deactivate()
    m.old = pyo.Block()
    m.old.rule = pyo.Constraint(expr=north * east <= 1)
    m.old.deactivate()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.dual[m.band] = 1.5
    before = printed(m)
    wanted = build(
        [[0, 0, 0, 0], [1, 0, 0, 0], [3, 3, 0, 0], [6, 6, 0, 0], [0, 0, 0.25, 0]],
        [[3, 3, -1, 0], [0, 0, 0, 0]],
        row_lower=[1, -inf],
        row_upper=[8, 0],
        lower=[0.5, 0.5, -inf, 2],
        upper=[3.5, 3.5, 3, 2],
        integer=[True, True, False, False],
        sense=["min", "max", "min", "min", "min"],
        offset=[7, 0, 1, 2, 0],
        objective_names=["first", "site[north].own", "goal[a]", "goal[b]", "more[1]"],
        variable_names=[north.name, east.name, m.flow[1, "a b"].name, "scale"],
    )
    assert_same(compile_model(m), wanted)
    assert printed(m) == before


def test_numpy_numbers_are_plain_coefficients(m):
    m.power = pyo.Var(bounds=(np.int64(0), np.float32(2)))
    m.limit = pyo.Constraint(expr=np.float64(3) * m.power <= np.int32(4))
    program = compile_model(m)
    assert (program.A[1, 2], program.row_upper[1], program.upper[2]) == (3, 4, 2)


def test_names_are_those_of_pyomo(m):
    indices = [1, -2.5, "1", "a,b", "it's", "", "x[1]", (1, "a]"), (1.0, 2), ("*", None)]
    m.z = pyo.Var(pyo.Any, dense=False)
    m.all = pyo.Constraint(expr=sum(m.z[index] for index in indices) <= 1)
    assert compile_model(m).variable_names[2:] == tuple(m.z[index].name for index in indices)


def test_objectives_are_picked_as_components_or_by_name(m):
    m.pair = pyo.Objective([1, 2], rule=lambda m, k: k * m.x)
    m.square = pyo.Objective(expr=m.x**2)
    for picked, names in [
        ([m.gain, "cost"], ("gain", "cost")),
        (m.pair, ("pair[1]", "pair[2]")),
        ("pair", ("pair[1]", "pair[2]")),
        (["pair[2]", m.pair[1]], ("pair[2]", "pair[1]")),
    ]:
        assert Problem.from_pyomo(m, picked).objective_names == names
    for picked, message in [
        (["cost", "gian"], "'gian' is not an objective of the model, which has 'cost', 'gain'"),
        (["cost", m.need], "'need' is not an objective"),
        (["cost", m.clone().gain], "'gain' is not an objective"),
        (["cost", "cost"], "'cost' is used more than once"),
        (["cost"], "found 1 objective"),
        ([], "found 0 objectives"),
    ]:
        with pytest.raises(InputError, match=message):
            Problem.from_pyomo(m, picked)


def test_a_changed_model_compiles_to_the_new_problem(m):
    m.least = pyo.Param(initialize=1, mutable=True)
    m.floor = pyo.Constraint(expr=m.x + m.y >= m.least)
    assert compile_model(m).row_lower.tolist() == [1, 1]
    m.least = 3
    m.y.fix(0.5)
    m.need.deactivate()
    program = compile_model(m)
    assert (program.row_lower.tolist(), program.A.toarray().tolist()) == ([2.5], [[1, 0]])
    assert (program.lower[1], program.upper[1]) == (0.5, 0.5)
    assert program.to_user(np.zeros(2)).tolist() == [10, -0.5]


def test_fixing_every_integer_variable_leaves_an_lp(m):
    m.y.domain = pyo.Binary
    m.y.fix(1)
    assert not compile_model(m).integer.any()


def test_a_constraint_with_no_variable_left_must_hold(m):
    m.x.fix(0.7)
    m.y.fix(0.3 - 1e-12)
    assert compile_model(m).row_lower.tolist() == [0]
    m.y.fix(0.2)
    with pytest.raises(InfeasibleError, match=r"'need' has no variable left.* 0\.9 is outside"):
        compile_model(m)


def variable(domain):
    def spoil(m):
        m.bad = pyo.Var(domain=domain)
        m.use = pyo.Constraint(expr=m.bad <= 9)

    return spoil


def adding(make):
    def spoil(m):
        m.p = pyo.Param(mutable=True)
        m.z = pyo.Var([1, 2], bounds=(0, 1))
        m.flag = pyo.BooleanVar()
        m.bad = make(m)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            adding(lambda m: pyo.Constraint(expr=m.x * m.y <= 1)),
            r"'bad' has the nonlinear term x\*y",
        ),
        (adding(lambda m: pyo.Objective(expr=pyo.exp(m.x))), "objective 'bad' has the nonlinear"),
        (adding(lambda m: pyo.Objective(expr=abs(m.x))), "objective 'bad' has the nonlinear"),
        (adding(lambda m: pyo.Objective(expr=MaxExpression((m.x, 3)))), "max.*a new variable"),
        (adding(lambda m: pyo.Objective(expr=pyo.Expr_if(m.x >= 1, m.y, 0))), "a Disjunction"),
        (adding(lambda m: pyo.Objective(expr=m.x + 2 * m.y**3)), "approximate it with Piecewise"),
        (adding(lambda m: pyo.LogicalConstraint(expr=~m.flag)), r"'bad' \(LogicalConstraint\)"),
        (adding(lambda m: pyo.Constraint(expr=m.p * m.x <= 1)), "'bad' cannot be .* Param"),
        (adding(lambda m: pyo.Constraint(expr=m.x <= m.p)), "'bad' cannot be .* Param"),
        (adding(lambda m: pyo.Objective(expr=m.x + m.p)), "'bad' cannot be .* Param"),
        (adding(lambda m: pyo.Constraint(expr=m.x + m.p <= 1)), "the Param 'p' has no value"),
        (adding(lambda m: pyo.Objective(expr=float("nan") * m.x)), "'bad' has the cost nan"),
        (adding(lambda m: pyo.Objective(expr=inf * m.x)), "'bad' has the cost inf on 'x'"),
        (adding(lambda m: m.x.setub(m.p)), "variable 'x' cannot be .* Param"),
        (lambda m: m.x.fix(None), "'cost' cannot be .* fixed variable"),
        (lambda m: m.x.fix(float("nan"), skip_validation=True), "'cost' cannot be"),
        (variable(pyo.RangeSet(0, 10, 2)), "'bad' has the domain .* expected an interval"),
        (variable(pyo.RangeSet(0.5, 3.5)), "'bad' has the domain"),
        (variable(pyo.Set(initialize=[1, 2, 5])), "'bad' has the domain"),
        (variable(pyo.Any), "'bad' has the domain Any"),
    ],
)
def test_what_is_not_linear_is_named_and_nothing_is_touched(m, capfd, caplog, spoil, message):
    spoil(m)

    def state():
        return [(part.name, part.active) for part in m.component_objects()], m.y.value

    before = state()
    with pytest.raises(InputError, match=message):
        compile_model(m)
    assert state() == before
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


def optimum(program, costs):
    rows = LinearConstraint(program.A, program.row_lower, program.row_upper)
    bounds = Bounds(program.lower, program.upper)
    return milp(costs, constraints=rows, bounds=bounds, integrality=program.integer).fun


def test_a_transformed_disjunction_compiles(m):
    m.either = Disjunction(expr=[[m.x >= 3], [m.y >= 2]])
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    program = compile_model(m)
    assert optimum(program, program.C.sum(axis=0)) == pytest.approx(2)


def test_a_piecewise_function_with_binary_variables_compiles(m):
    points = {"pw_pts": [0, 1, 4], "f_rule": [4, 1, 3], "pw_constr_type": "EQ"}
    m.curve = pyo.Piecewise(m.y, m.x, pw_repn="CC", **points)
    program = compile_model(m)
    assert optimum(program, program.C.sum(axis=0)) == pytest.approx(2)


def test_an_abstract_model_needs_an_instance():
    model = pyo.AbstractModel()
    model.x = pyo.Var()
    model.f = pyo.Objective([1, 2], rule=lambda m, k: k * m.x)
    with pytest.raises(InputError, match="abstract; create an instance"):
        Problem.from_pyomo(model)
    assert Problem.from_pyomo(model.create_instance()).objective_names == ("f[1]", "f[2]")
    with pytest.raises(InputError, match="found a dict; expected a Pyomo model"):
        Problem.from_pyomo({})


def test_a_solution_goes_into_the_users_model_and_into_a_rebuilt_one(m, caplog):
    problem = Problem.from_pyomo(m)
    rebuilt = problem.to_pyomo()
    for model in (m, rebuilt):
        load_solution(model, problem.variable_names, np.array([-1e-9, 2.0]))
        assert solution_values(model, ["y", "x"]).tolist() == [2, -1e-9]
    assert pyo.value(m.gain) == pyo.value(rebuilt.f["gain"]) == -2
    assert not caplog.text


def test_a_solution_for_another_model_changes_nothing(m):
    with pytest.raises(InputError, match="no variable 'z'"):
        load_solution(m, ["x", "z"], np.ones(2))
    with pytest.raises(InputError, match="'x' has no value"):
        solution_values(m, ["x"])


def test_a_rebuilt_model_can_be_edited_even_with_a_name_that_it_has():
    model = Problem(SAMPLES["sample.lp"][1]).to_pyomo()
    model.a = pyo.Var(bounds=(0, 1))
    model.extra = pyo.Objective(expr=model.a + model.x["a"])
    problem = Problem.from_pyomo(model)
    assert problem.objective_names == ("gain", "grün", "extra")
    assert problem.variable_names == ("x[a]", "b", "c", "a")
    load_solution(model, problem.variable_names, np.arange(4.0))
    assert (model.x["a"].value, model.x["c"].value, model.a.value) == (0, 2, 3)


def test_a_matrix_constraint():
    from pyomo.core.base.matrix_constraint import MatrixConstraint

    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(0, None))
    model.rows = MatrixConstraint(
        [2, 1, 1, 2], [0, 1, 0, 1], [0, 2, 4], [3, 3], [None, 9], list(model.x.values())
    )
    model.goals = pyo.Objective([0, 1], rule=lambda model, k: model.x[k])
    program = Problem.from_pyomo(model).program
    assert program.A.toarray().tolist() == [[2, 1], [1, 2]]
    assert (program.row_lower.tolist(), program.row_upper.tolist()) == ([3, 3], [np.inf, 9])
