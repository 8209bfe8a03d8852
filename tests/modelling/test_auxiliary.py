"""Plans report what the user's model gives, whatever the variables that CVXPY adds hold."""

import numpy as np
import pytest

import mcdm_wsm as mw

cp = pytest.importorskip("cvxpy")

TARGET = np.array([4, 9])


def siting(distance=lambda offsets: cp.sum(cp.abs(offsets))):
    x = cp.Variable(2, name="x", bounds=[0, 10])
    goals = {"distance": distance(x - TARGET), "cost": x[0] + 2 * x[1]}
    return cp.Problem(cp.Minimize(100 + goals["distance"]), [cp.sum(x) >= 1]), x, goals


@pytest.mark.parametrize(
    "distance",
    [
        lambda offsets: cp.sum(cp.abs(offsets)),
        lambda offsets: cp.cvar(cp.hstack([offsets, -offsets]), 0.5),
        lambda offsets: cp.sum_largest(cp.hstack([offsets, -offsets]), 2),
    ],
)
def test_each_point_of_a_front_is_efficient(distance):
    model, _, goals = siting(distance)
    front = mw.solve(model, objectives=goals)
    assert len(front) >= 3
    for row in range(len(front)):
        front.load_into(model, row)
        result = mw.improve(model, objectives=goals)
        assert result.efficient
        assert result.before.tolist() == pytest.approx([goal.value for goal in goals.values()])


def test_alternatives_and_their_mixes_cost_what_the_model_says(tmp_path):
    model, x, _ = siting()
    space = mw.alternatives(model, x, slack=0.2, checkpoint=tmp_path / "run")
    for points in (space.points, mw.Alternatives.read(tmp_path / "run").points):
        places = points.iloc[:, 1:].to_numpy()
        np.testing.assert_allclose(points["objective"], 100 + np.abs(places - TARGET).sum(axis=1))
    assert [105, 0, 10] in space.points.round(6).to_numpy().tolist()
    assert space.verify().ok
    for solve in (False, True):
        plan = space.choose({"x[0]": (6, 6), "x[1]": (3, 3)}, solve)
        assert plan.values.tolist() == pytest.approx([108, 6, 3])


def test_a_mix_has_the_value_of_its_own_solution():
    x = cp.Variable(name="x", bounds=[-1, 1])
    goals = {"x": x, "spread": cp.norm1(x - np.linspace(-1, 1, 9))}
    front = mw.solve(cp.Problem(cp.Minimize(x)), objectives=goals, gap=0.3)
    plan = front.choose("spread", caps={"x": -0.6})
    assert len(plan.mix) == 2
    assert plan.values.tolist() == pytest.approx([-0.6, 6.5])


def test_a_convex_objective_is_neither_turned_round_nor_a_dimension():
    model, x, goals = siting()
    with pytest.raises(mw.InputError, match="'distance' is not linear, so it cannot change"):
        mw.solve(mw.Problem.from_model(model, goals), objectives={"distance": "max", "cost": "min"})
    with pytest.raises(mw.InputError, match="the dimension 'distance' is not linear"):
        mw.alternatives(model, "distance", objectives=goals, objective="cost")
    # CVXPY adds variables for a cumulative sum too, but equations determine them.
    space = mw.alternatives(model, {"sum": cp.cumsum(x)[1]}, slack=0.01)
    assert space.ranges.loc["sum", ["low", "high"]].tolist() == pytest.approx([12, 14])


def test_an_equation_on_top_of_an_epigraph_does_not_make_it_linear():
    model, x, goals = siting(lambda offsets: cp.cumsum(cp.abs(offsets))[1])
    with pytest.raises(mw.InputError, match="the dimension 'distance' is not linear"):
        mw.alternatives(model, [x, "distance"], objectives=goals, objective="cost")


def test_the_plans_that_an_unfinished_solve_meets_have_the_models_values():
    rng, n = np.random.default_rng(1), 25
    x = cp.Variable(n, name="x", integer=True)
    y = cp.Variable(3, name="y", bounds=[0, 5])
    fitted = rng.normal(size=(12, n)) @ x + rng.normal(size=(12, 3)) @ y
    goals = {
        "error": cp.norm1(fitted - 9 * rng.normal(size=12)),
        "loss": -(rng.uniform(1, 9, n) @ x + cp.sum(y)),
        "peak": cp.max(rng.normal(size=(6, n)) @ x),
    }
    model = cp.Problem(cp.Minimize(0), [rng.uniform(1, 5, (3, n)) @ x <= 120, x >= 0, x <= 6])
    front = mw.solve(model, "spread", objectives=goals, gap=0.2, polish=False, max_solves=40)
    for name, goal in goals.items():
        np.testing.assert_allclose(front.evaluate(goal)["value"], front.points[name], atol=1e-5)
