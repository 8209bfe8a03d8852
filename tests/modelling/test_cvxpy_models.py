from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest
from pyomo_samples import points

import mcdm_wsm as mw
from mcdm_wsm import InputError, modelling

cp = pytest.importorskip("cvxpy")


def portfolio():
    rng, assets, days = np.random.default_rng(3), 5, 24
    returns = rng.normal(np.linspace(0.5, 2, assets), np.linspace(1, 5, assets), (days, assets))
    w, threshold = cp.Variable(assets, name="w", nonneg=True), cp.Variable(name="threshold")
    now = cp.Parameter(assets, value=np.full(assets, 1 / assets))
    goals = {
        "return": cp.Maximize(returns.mean(axis=0) @ w - 0.1),
        "cvar": threshold + cp.sum(cp.pos(-returns @ w - threshold)) / (0.2 * days),
        "turnover": cp.norm1(w - now),
    }
    model = cp.Problem(goals["return"], [cp.sum(w) == 1, cp.max(w) <= 0.6])
    return SimpleNamespace(model=model, w=w, goals=goals, returns=returns)


def test_a_portfolio_agrees_with_cvxpys_own_solves_under_caps():
    own = portfolio()
    front = mw.solve(own.model, objectives=own.goals)
    assert list(front.solutions) == [*(f"w[{j}]" for j in range(5)), "threshold"]
    for name, goal in own.goals.items():
        np.testing.assert_allclose(front.evaluate(goal).iloc[:, 0], front.points[name], atol=1e-7)
    for risk, change in [(0.2, 0.9), (0.5, 0.5), (0.9, 0.2)]:
        caps = (front.ideal + (front.nadir - front.ideal) * [0, risk, change])[1:].to_dict()
        limits = [own.goals[name] <= cap for name, cap in caps.items()]
        best = cp.Problem(own.model.objective, own.model.constraints + limits).solve(cp.CLARABEL)
        plan = front.choose("return", caps=caps)
        plan.load_into(own.model)
        assert own.model.value == pytest.approx(best, abs=1e-6)
        assert [goal.value for goal in own.goals.values()] == pytest.approx(plan.values.tolist())
        assert own.model.constraints[0].dual_value is None


def test_any_expression_is_evaluated_and_a_rebuilt_problem_takes_the_plan():
    own, again = portfolio(), portfolio()
    front = mw.solve(own.model, "uniform:d=2", objectives=own.goals)
    weights = front.solutions.iloc[:, :5].to_numpy()
    variance = cp.quad_form(own.w, np.cov(own.returns.T))
    np.testing.assert_allclose(
        front.evaluate(variance)["value"], (own.returns @ weights.T).var(axis=0, ddof=1)
    )
    assert own.w.value is None
    front.load_into(again.model, 1)
    np.testing.assert_array_equal(again.w.value, weights[1])


@pytest.mark.parametrize(
    "attributes",
    [
        {},
        {"boolean": True},
        {"integer": True},
        {"bounds": [-1.5, 1.5]},
        {"nonpos": True},
        {"symmetric": True},
        {"diag": True},
        {"sparsity": ([0, 1, 2], [1, 1, 0])},
    ],
)
@pytest.mark.filterwarnings("ignore:Reading from a sparse")
def test_a_matrix_keeps_its_shape_and_its_attributes(attributes):
    rng, X = np.random.default_rng(0), cp.Variable((3, 3), name="X", **attributes)
    gain = cp.sum(cp.multiply(rng.integers(-5, 6, (3, 3)), X))
    distance = cp.sum(cp.abs(X - rng.integers(-1, 2, (3, 3)))) + 2
    model = cp.Problem(cp.Maximize(gain), [X <= 2, X >= -2, cp.sum(X[0]) <= 1])
    front = mw.solve(model, objectives=[gain, distance])
    for weight in (0.1, 0.3, 0.9):
        best = cp.Problem(cp.Maximize(weight * gain - distance), model.constraints).solve(cp.SCIPY)
        assert (front.points @ [weight, -1]).max() == pytest.approx(best)
    front.load_into(model, 1)
    mw.solve(model, objectives=[gain, distance], max_solves=0)
    assert [gain.value, distance.value] == pytest.approx(front.points.iloc[1].tolist())
    assert front.evaluate(X)[2, 0].tolist() == front.solutions["X[2,0]"].tolist()


def partial_minimum(x):
    y = cp.Variable(3)
    inner = cp.Problem(cp.Minimize(cp.norm1(y)), [y >= x - 1])
    return import_module("cvxpy.transforms.partial_optimize").partial_optimize(inner, [y])


def near_a_bounded_variable(x):
    limits = [cp.Parameter(value=1.0), cp.Parameter(value=2.0)]
    return cp.abs(x[0] - cp.Variable(bounds=limits))


def with_logic(x):
    a, b = cp.Variable(boolean=True), cp.Variable(boolean=True)
    cases = cp.logic.Xor(a, b) + cp.logic.And(a, cp.logic.Not(b)) - cp.logic.Or(a, b)
    return 3 * cases + cp.abs(x[0] - 2 * a) + cp.abs(x[1] - 3 * b)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: cp.sum(cp.cummax(x)) + cp.dotsort(x, [1, 2]) + cp.ptp(x),
        lambda x: cp.sum(cp.scalene(x - 1, 2, 3) + cp.neg(x - 2) + cp.maximum(x, 1)),
        lambda x: cp.norm_inf(x) - cp.sum_smallest(x, 2) - cp.minimum(x[0], x[1], 2),
        lambda x: x[1] + cp.transforms.indicator([x[0] <= 1]),
        partial_minimum,
        near_a_bounded_variable,
        with_logic,
    ],
)
def test_a_piecewise_linear_function_has_cvxpys_own_optima_and_values(function):
    if function in (with_logic, near_a_bounded_variable) and not hasattr(cp, "logic"):
        pytest.skip("this needs a later CVXPY")
    x = cp.Variable(3, name="x", bounds=[-1, 4])
    gain, loss = [3, 2, 1] @ x, function(x)
    model = cp.Problem(cp.Maximize(gain), [[1, -2, 3] @ x <= 5])
    front = mw.solve(model, "extreme", objectives=[gain, loss])
    for weight in (0.1, 1, 10):
        best = cp.Problem(cp.Maximize(gain - weight * loss), model.constraints).solve(cp.SCIPY)
        assert (front.points @ [1, -weight]).max() == pytest.approx(best, abs=1e-5)
    front.load_into(model, -1)
    assert [gain.value, loss.value] == pytest.approx(front.points.iloc[-1].tolist(), abs=1e-5)


def test_a_cvar_compiles_while_the_variables_hold_a_plan():
    w = cp.Variable(2, name="w", nonneg=True)
    losses = np.array([[1, 0], [3, 0], [0, 4], [0, 8]]) @ w
    model = cp.Problem(cp.Minimize(w[0]), [cp.sum(w) == 1])
    w.value = np.array([0.25, 0.75])
    front = mw.solve(model, objectives=[model.objective, cp.cvar(losses, 0.5)])
    # The two worst losses are 4 and 8 at first, and least at w[0] = 8/9, as 8/9 and 24/9.
    assert front.points.iloc[[0, -1], 1].tolist() == pytest.approx([6, 16 / 9])
    assert w.value.tolist() == [0.25, 0.75]


def test_a_concave_objective_is_maximised_and_a_finite_set_counts():
    x = cp.Variable(2, name="x")
    model = cp.Problem(cp.Minimize(cp.sum(x)), [cp.FiniteSet(x, [1, 2, 5])])
    assert points(model, "complete", ["objective", (cp.min(x), "max")]) == [(2, 1), (4, 2), (10, 5)]


def test_bounds_that_contradict_each_other_are_infeasible():
    x = cp.Variable(2, name="x")
    with pytest.raises(mw.InfeasibleError):
        mw.solve(cp.Problem(cp.Minimize(0), [x >= 2, x <= 1]), objectives=["x[0]", "x[1]"])


@pytest.mark.parametrize(
    ("risk", "constraint", "message"),
    [
        (
            cp.sum,
            lambda x: 2 * cp.quad_form(x, np.eye(2)) <= 1,
            r"constraints\[1\] has the quadratic term QuadForm\(x",
        ),
        (lambda x: cp.max(cp.cummax(x)) + x[0] * x[1], None, r"quadratic term x\[0\] \* x\[1\]"),
        (lambda x: x[0] / x[1], None, r"nonlinear term x\[0\] / x\[1\]"),
        (cp.sum, lambda x: cp.exp(x) <= 5, r"constraints\[1\] has the nonlinear term exp\(x\)"),
        (lambda x: (cp.norm1(x), "max"), None, "'risk' is maximised, but .* concave"),
        (cp.sum, lambda x: cp.abs(x) >= 1, r"constraints\[1\] is not convex"),
        (cp.sum, lambda x: cp.SOC(x[0], x), r"constraints\[1\] is a cone \(SOC\)"),
        (lambda x: x, None, "an objective has 2 entries"),
        (lambda x: cp.Parameter(name="price") * x[0], None, "'price' has no value"),
        (lambda x: cp.Variable((2, 2), name="S", PSD=True)[0, 0], None, "'S' has PSD=True"),
        (lambda x: cp.Variable(name="x"), None, "two variables are called 'x'"),
    ],
)
def test_what_is_not_linear_is_refused_by_name(risk, constraint, message):
    x = cp.Variable(2, name="x")
    model = cp.Problem(cp.Minimize(x[0]), [x >= 0, *([constraint(x)] if constraint else [])])
    with pytest.raises(InputError, match=message.replace(r" \* ", " [*@] ")):
        mw.solve(model, objectives={"cost": model.objective, "risk": risk(x)})


def unnamed():
    cp.Parameter()
    x, threshold, y = cp.Variable(2, bounds=[0, 6]), cp.Variable(), cp.Variable(bounds=[0, 6])
    model = cp.Problem(cp.Minimize(9 * y + [4, 6] @ x), [cp.sum(x) + y >= 10])
    co2 = [9, 4] @ x + cp.abs(threshold - 1)
    return SimpleNamespace(model=model, x=x, y=y, threshold=threshold, goals=["objective", co2])


def test_variables_without_a_name_are_called_the_same_each_time():
    own, again = unnamed(), unnamed()
    front = mw.solve(own.model, objectives=own.goals)
    assert list(front.solutions) == ["unnamed2", "unnamed1[0]", "unnamed1[1]", "unnamed3"]
    assert front.evaluate(own.y)["unnamed2"].tolist() == pytest.approx([0, 0, 4, 6])
    front.load_into(own.model, 2)
    assert own.threshold.value == pytest.approx(1)
    with pytest.raises(InputError, match="load a plan into it first"):
        front.evaluate(again.y)
    front.load_into(again.model, 2)
    assert [*again.x.value, again.y.value] == pytest.approx([0, 6, 4])
    assert front.evaluate(again.y).iloc[-1, 0] == pytest.approx(6)
    space = mw.alternatives(again.model, again.x, slack=0.1)
    assert list(space.ranges.index) == ["unnamed1[0]", "unnamed1[1]"]


def test_a_variable_without_a_name_serves_as_a_key_and_in_several_problems():
    own = unnamed()
    front = mw.solve(own.model, objectives=["objective", (own.y, "max")], caps={own.y: 4})
    assert front.points.iloc[:, 1].min() == pytest.approx(4)
    other = mw.solve(cp.Problem(cp.Minimize(own.y)), objectives=["objective", -own.y])
    assert other.evaluate(own.y).iloc[:, 0].tolist() == pytest.approx([0, 6])
    assert front.evaluate(own.y).iloc[:, 0].tolist() == pytest.approx([4, 6])


def test_a_plan_with_cvxpys_own_names_loads():
    own = unnamed()
    names = [f"{own.x.name()}[0]", f"{own.x.name()}[1]", own.y.name()]
    modelling.load_solution(own.model, names, np.array([1.0, 5, 4]))
    assert own.model.value == pytest.approx(70)


def test_a_quadratic_objective_does_no_harm_unless_it_is_chosen():
    x = cp.Variable(2, name="x", nonneg=True)
    model = cp.Problem(cp.Minimize(cp.sum_squares(x)), [cp.sum(x) == 1])
    assert points(model, objectives=["x[0]", x[1]]) == [(0, 1), (1, 0)]
