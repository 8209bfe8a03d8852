from math import inf

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.gdp import Disjunct, Disjunction
from pyomo_samples import FRONT, plants, points, printed

import mcdm_wsm as mw
from mcdm_wsm import InfeasibleError, InputError, Problem


@pytest.mark.parametrize(
    "rule",
    [
        lambda m: m.x[1] <= m.x[2] + m.cap,
        lambda m: m.x[1] - m.cap <= 3,
        lambda m: m.x[1] + 2 * m.cap >= m.x[2],
        lambda m: pyo.inequality(-m.cap, m.x[1], m.cap),
    ],
)
def test_an_infinite_parameter_switches_a_constraint_off(rule):
    m = plants()
    m.cap = pyo.Param(initialize=inf, mutable=True)
    m.limit = pyo.Constraint(rule=rule)
    assert points(m) == FRONT
    m.cap = -inf
    with pytest.raises(InfeasibleError, match="'limit' cannot hold"):
        Problem.from_pyomo(m)


def test_conditions_and_maxima_of_parameters_are_linear():
    m = plants()
    m.p = pyo.Param(initialize=2, mutable=True)
    m.cost.expr = (
        pyo.Expr_if(m.p >= 1, 4 * m.x[1], m.x[1] ** 2)
        + MaxExpression((m.p, 6)) * m.x[2]
        + pyo.Expr_if(pyo.inequality(3, m.p, 4), 0, MinExpression((9, 5 * m.p))) * m.x[3]
    )
    before = printed(m)
    assert points(m) == FRONT
    assert printed(m) == before


def test_an_inequality_may_have_variables_for_bounds():
    m, plain = plants(), plants()
    m.order = pyo.Constraint(expr=pyo.inequality(m.x[3], m.x[2], m.x[1]))
    plain.order = pyo.Constraint([1, 2], rule=lambda m, k: m.x[k + 1] <= m.x[k])
    assert points(m) == points(plain) != FRONT


@pytest.mark.parametrize(
    "flag", ["constraint.TEMPLATIZE_CONSTRAINTS", "objective.TEMPLATIZE_OBJECTIVES"]
)
def test_templates_give_the_same_front(monkeypatch, flag):
    monkeypatch.setattr(f"pyomo.core.base.{flag}", True)

    def model():
        m = pyo.ConcreteModel()
        m.plants, m.goals = pyo.RangeSet(3), pyo.RangeSet(2)
        rates = {(1, 1): 4, (1, 2): 6, (1, 3): 9, (2, 1): 9, (2, 2): 4, (2, 3): 0}
        m.rate = pyo.Param(m.goals, m.plants, initialize=rates)
        m.x = pyo.Var(m.plants, domain=pyo.NonNegativeReals)
        m.most = pyo.Constraint(m.plants, rule=lambda m, j: m.x[j] <= 6)
        m.demand = pyo.Constraint(rule=lambda m: sum(m.x[j] for j in m.plants) >= 10)
        m.f = pyo.Objective(m.goals, rule=lambda m, k: sum(m.rate[k, j] * m.x[j] for j in m.plants))
        return m

    assert hasattr(model().most[1], "template_expr") or hasattr(model().f[1], "template_expr")
    assert points(model()) == FRONT
    assert points(model(), objectives=["f[1]", "most[1]"]) == [(48, 6), (52, 4), (72, 0)]
    front, m = mw.solve(model()), model()
    assert front.evaluate(m.most).iloc[0].tolist() == pytest.approx([6, 4, 0])
    np.testing.assert_allclose(front.evaluate(m.f), FRONT)


def kernel_plants():
    b = pmo.block()
    b.variables = pmo.variable_dict(x=pmo.variable_list(pmo.variable(lb=0, ub=6) for _ in "123"))
    x = b.variables["x"]
    b.need = pmo.parameter(10)
    b.inner = pmo.block()
    b.inner.demand = pmo.linear_constraint(variables=x, coefficients=[1, 1, 1], lb=b.need)
    b.cost = pmo.objective(4 * x[0] + 6 * x[1] + 9 * x[2])
    b.emissions = pmo.expression(9 * x[0] + 4 * x[1])
    b.co2 = pmo.objective(b.emissions)
    b.co2.deactivate()
    return b, x


def test_a_kernel_block_is_solved_and_takes_a_solution():
    b, x = kernel_plants()
    b.old = pmo.block()
    b.old.rule = pmo.constraint(x[0] * x[1] <= 1)
    b.old.deactivate()
    b.rows = pmo.matrix_constraint(np.array([[1, 1, 0]]), ub=12, x=list(x))
    b.dual = pmo.suffix(direction=pmo.suffix.IMPORT)
    b.dual[b.inner.demand] = 3
    assert points(b) == points(b, objectives=["cost", b.emissions]) == FRONT
    front = mw.solve(b)
    assert list(front.solution(0).index) == [variable.name for variable in x]
    front.load_into(b, 0)
    assert ([variable.value for variable in x], len(b.dual)) == ([6, 4, 0], 0)
    b.old.activate()
    with pytest.raises(InputError, match=r"'old\.rule' has the nonlinear term"):
        Problem.from_pyomo(b)


def test_a_kernel_block_with_integers_and_sets():
    b, x = kernel_plants()
    b.pair = pmo.sos1([x[0], x[1]])
    b.n = pmo.variable(domain=pmo.Binary)
    b.switch = pmo.constraint(x[1] == 5 * b.n)
    assert points(b) == [(60, 54), (75, 20)]


def by_hand(m, allowed):
    """Exactly one of the sets of plants in `allowed` may run."""
    m.z = pyo.Var(range(len(allowed)), domain=pyo.Binary)
    m.one = pyo.Constraint(expr=sum(m.z.values()) == 1)
    m.on = pyo.Constraint(
        [1, 2, 3],
        rule=lambda m, j: m.x[j] <= 6 * sum(m.z[k] for k in m.z if j in allowed[k]),
    )
    return m


def test_sos2_goes_by_its_weights_and_its_variables_are_ours():
    m = plants()
    m.sets = pyo.SOSConstraint(var=m.x, sos=2, weights={1: 1, 2: 3, 3: 2})
    assert points(m) == points(by_hand(plants(), [{1, 3}, {3, 2}])) != FRONT
    problem = Problem.from_pyomo(m)
    assert problem.variable_names == ("x[1]", "x[2]", "x[3]")
    assert Problem.from_pyomo(problem.to_pyomo()).variable_names == problem.variable_names


@pytest.mark.parametrize("kind", ["EQ", "LB"])
def test_piecewise_in_its_default_form_is_as_with_binaries(kind):
    def model(form):
        m = plants()
        m.fee = pyo.Var()
        curve = {"pw_pts": [0, 1, 3, 6], "f_rule": [0, 9, 10, 22], "pw_constr_type": kind}
        m.curve = pyo.Piecewise(m.fee, m.x[1], pw_repn=form, **curve)
        m.cost.expr += m.fee
        return m

    assert points(model("SOS2")) == points(model("CC"))


def test_a_domain_of_zero_or_an_interval_is_semi_continuous():
    m, plain = plants(), plants()
    m.x[2].domain = pyo.RangeSet(5, 7, 0) | {0}
    plain.on = pyo.Var(domain=pyo.Binary)
    plain.low = pyo.Constraint(expr=plain.x[2] >= 5 * plain.on)
    plain.high = pyo.Constraint(expr=plain.x[2] <= 6 * plain.on)
    assert points(m) == points(plain) != FRONT


@pytest.mark.parametrize("xor", [True, False])
def test_disjunctions_are_as_after_pyomos_own_transformation(xor):
    m = plants()
    m.small, m.large = Disjunct(), Disjunct()
    m.small.limit = pyo.Constraint(expr=m.x[1] <= 1)
    m.large.limit = pyo.Constraint(expr=m.x[1] + m.x[3] == 9)
    m.large.how = Disjunction(expr=[[m.x[3] <= 3.5], [m.x[2] >= 5]])
    m.size = Disjunction(expr=[m.small, m.large], xor=xor)
    m.cost.expr += 2 * m.small.binary_indicator_var
    before = printed(m)
    assert points(m) == points(pyo.TransformationFactory("gdp.bigm").create_using(m)) != FRONT
    assert printed(m) == before


def test_a_missing_bound_is_named():
    m = plants()
    m.x[3].setub(None)
    m.sets = pyo.SOSConstraint(var=m.x, sos=2)
    with pytest.raises(
        InputError, match=r"SOS2 constraint 'sets' needs .* upper bound on 'x\[3\]'"
    ):
        Problem.from_pyomo(m)
    m.total = pyo.Constraint(expr=sum(m.x.values()) <= 10)
    assert points(m)[-1] == (90, 0)
