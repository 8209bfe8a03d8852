import numpy as np
import pandas as pd
import pytest
from records import record_of
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import mcdm_wsm as mw
from mcdm_wsm.decision import explain
from mcdm_wsm.decision.explain import Explainer


def packing(p, integer, seed=0):
    """A problem with mixed directions, scales and constants, and a solver that is not ours."""
    rng = np.random.default_rng(seed)
    signs, offset = np.resize([-1, 1], p), 100.0 * np.arange(p)
    C = -rng.integers(1, 30, (p, 12)) * (signs * 3 ** np.arange(p))[:, None]
    A = rng.integers(1, 20, (2, 12))
    senses = ["min" if sign > 0 else "max" for sign in signs]
    problem = mw.Problem.from_arrays(
        C, A, row_upper=50, upper=1, integer=integer, sense=senses, offset=offset
    )

    def optimum(weights):
        result = milp(
            1e4 * (weights * signs) @ C / np.abs(weights @ np.abs(C)).max(),
            constraints=LinearConstraint(A, ub=50),
            bounds=Bounds(0, 1),
            integrality=int(integer),
            options={"mip_rel_gap": 0},
        )
        return C @ result.x + offset

    return problem, optimum


@pytest.mark.parametrize(
    ("p", "integer"), [(2, False), (2, True), (3, False), (3, True), (4, False)]
)
@pytest.mark.parametrize("normalize", [False, True])
def test_solving_just_inside_and_outside_each_corner_confirms_the_regions(p, integer, normalize):
    problem, optimum = packing(p, integer, seed=2)
    front = mw.solve(problem, normalize=normalize)
    explainer, points = Explainer(front.record), front.points.to_numpy()
    outside = 0
    for i in range(min(len(points), 8)):
        explanation, corners = front.explain(i), explainer.regions.vertices(i)
        assert explanation.proven
        low, high = np.array(list(explanation.weights.values())).T
        centre = np.array(list(explanation.central_weights.values()))
        for corner in corners:
            for step in (-1e-3, 1e-3):
                weights = corner + step * (corner - centre)
                if weights.min() < 0:
                    continue
                found = optimum(weights / front.record.divisors)
                assert np.allclose(found, points[i]) == (step < 0)
                assert np.allclose(found, points[front.best(weights)])
                assert step > 0 or ((low <= weights) & (weights <= high)).all()
                outside += step > 0
    assert outside >= 2


@pytest.fixture
def mixed():
    """max 4x + 3y and min 2x + y: the points (17, 7), (9, 3) and (0, 0)."""
    return mw.solve(
        mw.Problem.from_arrays(
            [[4, 3], [2, 1]],
            None,
            upper=[2, 3],
            sense=["max", "min"],
            objective_names=["profit", "waste"],
            variable_names=["x", "y"],
        )
    )


def test_an_explanation_worked_by_hand(mixed):
    explanation = mixed.explain(1)
    assert explanation.weights["profit"] == pytest.approx((1 / 4, 1 / 3))
    assert mixed.shares.tolist() == pytest.approx([2 / 3, 1 / 12, 1 / 4])
    assert (mixed.shares.name, mixed.shares.attrs["estimated"]) == ("share", False)
    up, down = sorted(explanation.moves, key=lambda move: move.to)
    assert (up.gains, up.pays, up.rate) == ({"profit": 8}, {"waste": 4}, 0.5)
    assert (down.gains, down.pays, down.variables) == ({"waste": -3}, {"profit": -9}, {"y": (3, 0)})
    for phrase in (
        "Point 1 has profit = 9 and waste = 3.",
        "profit from 0.25 to 0.333",
        "8.33% of all weights",
        "This is proven",
        "0.5 waste per unit of profit",
        "x from 0 to 2",
    ):
        assert phrase in str(explanation)


@pytest.mark.parametrize("facts", [{"gap": None}, {"gap": 0.01}, {"exact": False}])
def test_regions_without_a_proof_say_so(facts):
    explanation = Explainer(record_of([[0, 1], [1, 0]], **facts)).explain(0)
    assert not explanation.proven
    assert "only among the points found" in str(explanation)


def test_a_winner_of_a_partial_front_admits_its_known_kind():
    explainer = Explainer(record_of([[0, 1], [1, 0]], gap=None, kinds=np.array([0, 2])))
    assert ["it is unsupported" in str(explainer.explain(i)) for i in (0, 1)] == [False, True]


def test_points_that_never_win_say_so():
    explainer = Explainer(record_of([[0, 8], [2, 7], [4, 4], [8, 0]], integer=True))
    assert "No weights make it win: another point always" in str(explainer.explain(1))
    assert "at best it ties, as under f1 = 0.5, f2 = 0.5" in str(explainer.explain(2))
    assert explainer.explain(1).neighbours == [0, 2]
    assert explainer.shares().tolist() == pytest.approx([0.5, 0, 0, 0.5])
    assert explainer.best([1, 1]) == 0
    inner = Explainer(record_of([[0, 9, 9], [8, 8, 8], [9, 0, 9], [9, 9, 0]])).explain(1)
    assert (inner.wins, inner.weights, sorted(inner.neighbours)) == (False, {}, [0, 2, 3])


def test_rays_and_bounds_narrow_the_weights():
    partly = Explainer(record_of([[-6, 6], [0, 4]], rays=np.array([[-1.0, 1]])))
    assert partly.explain(0).weights["f1"] == pytest.approx((0.25, 0.5))
    assert partly.shares().tolist() == pytest.approx([0.5, 0.5])
    assert partly.best([1, 1]) == 0
    with pytest.raises(mw.UnboundedError):
        partly.best([0.6, 0.4])
    bounded = Explainer(record_of([[0, 1], [1, 0]], weight_bounds=np.array([[0.4, 0.8], [0, 1]])))
    assert bounded.shares().tolist() == pytest.approx([0.75, 0.25])
    assert "75% of all allowed weights" in str(bounded.explain(0))
    with pytest.raises(mw.InputError, match=r"covers only 0\.4 to 0\.8"):
        bounded.best([0.1, 0.9])


@pytest.mark.parametrize(("weight", "shares"), [(0.7, [1, 0]), (0.5, [1, 0]), (0.2, [0, 1])])
def test_bounds_that_admit_one_weight(weight, shares):
    bounds = np.array([[weight, weight], [0, 1]])
    assert Explainer(record_of([[0, 1], [1, 0]], weight_bounds=bounds)).shares().tolist() == shares


def sphere(count, p):
    points = np.abs(np.random.default_rng(p).normal(size=(count, p)))
    return sorted((-points / np.linalg.norm(points, axis=1)[:, None]).tolist())


@pytest.mark.parametrize("p", [3, 4, 5])
@pytest.mark.parametrize("first", [(0, 1), (0.3, 0.32), (0.3, 0.3)])
def test_exact_and_estimated_shares_agree_with_plain_counting(p, first, monkeypatch):
    divisors = np.arange(1.0, p + 1)
    bounds = np.array([first] + [(0, 1)] * (p - 1), dtype=float)
    record = record_of(sphere(15, p), weight_bounds=bounds, divisors=divisors)
    weights = np.random.default_rng(1).dirichlet(np.ones(p), 200_000)
    if first != (0, 1):
        # The first weight is near enough uniform between bounds this narrow.
        weights[:, 0] = np.linspace(*first, len(weights))
        weights[:, 1:] *= ((1 - weights[:, 0]) / weights[:, 1:].sum(axis=1))[:, None]
    winners = (weights / divisors @ record.points.T).argmin(axis=1)
    counted = np.bincount(winners, minlength=15) / len(weights)
    exact = Explainer(record).shares()
    monkeypatch.setattr(explain, "_EXACT_UP_TO", {})
    estimate = Explainer(record).shares()
    assert (exact.name, estimate.name) == ("share", "estimated share")
    for shares in (exact, estimate):
        assert shares.sum() == pytest.approx(1)
        np.testing.assert_allclose(shares, counted, atol=0.008)


def test_an_estimate_is_seeded_and_marked():
    first, second = (Explainer(record_of(-np.eye(7))) for _ in range(2))
    assert first.shares().equals(second.shares())
    assert first.shares().attrs["estimated"]
    assert "an estimated 14% of all weights" in str(first.explain(0))


def test_scales_far_apart():
    explainer = Explainer(record_of([[0, 3e-4], [1e9, 1e-4], [3e9, 0]]))
    assert explainer.explain(1).weights["f1"] == pytest.approx((5e-14, 2e-13), rel=1e-6, abs=0)
    assert explainer.shares().tolist() == pytest.approx([1, 1.5e-13, 5e-14], rel=1e-2, abs=0)
    assert [explainer.best([w, 1]) for w in (1e-12, 1e-13, 1e-14)] == [0, 1, 2]


def test_solver_noise_is_no_change():
    record = record_of([[0, 1], [1, 0]], solutions=sparse.csr_array([[1, 3e-11], [-2e-12, 0]]))
    assert Explainer(record).explain(0).moves[0].variables == {"x1": (1, 0)}


@pytest.mark.parametrize("unit", [1e-3, 1, 1e9])
def test_variables_are_ranked_by_their_range_whatever_their_units(unit):
    plans = [[0, 1, 5, 0], [unit, 0, 7, 2e-8], [10 * unit, 0, 9, 0], [9 * unit, 0, 9, 0]]
    record = record_of([[0, 9], [1, 4], [4, 1], [9, 0]], solutions=sparse.csr_array(plans))
    assert list(Explainer(record).explain(0).moves[0].variables) == ["x2", "x3", "x1"]


def test_variables_that_cross_their_whole_range_are_ranked_by_their_effect():
    problem = mw.Problem.from_arrays(
        [[1e-6, 5, 2], [-1e-6, -5, -2]], [[0, 1, 1]], upper=[1e6, 1, 1]
    )
    assert list(mw.solve(problem).explain(0).moves[0].variables) == ["x2", "x3", "x1"]


@pytest.mark.parametrize(("cost", "share"), [(2499, "99.96%"), (499_999, "99.9998%")])
def test_a_share_short_of_the_whole_is_not_rounded_to_it(cost, share):
    explanation = Explainer(record_of([[0, 1], [cost, 0]])).explain(0)
    assert f"That is {share}" in str(explanation)


def test_fronts_of_one_point_and_none():
    alone = Explainer(record_of([[1, 2, 3]]))
    assert (alone.shares().tolist(), alone.best([0, 1, 0])) == ([1], 0)
    assert "100% of all weights" in str(alone.explain(0))
    empty = Explainer(record_of(np.empty((0, 2))))
    assert empty.shares().empty
    with pytest.raises(mw.InputError, match="no points"):
        empty.best([1, 1])


def test_weights_in_each_form(mixed):
    forms = (
        [3, 7],
        {"waste": 7, "profit": 3},
        pd.Series({"waste": 0.7, "profit": 0.3}),
        pd.Series([0.3, 0.7]),
        pd.Series({"w_profit": 0.3, "w_waste": 0.7, "status": "optimal"}),
    )
    assert [mixed.best(form) for form in forms] == [1] * 5
    assert mixed.best({"waste": 1}) == 2


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1], "expected 2 numbers"),
        ("ab", "expected 2 numbers"),
        ([0, 0], "not all 0"),
        ([-1, 2], "none negative"),
        ([np.nan, 1], "finite"),
        ({"cost": 1}, "no objective 'cost'"),
    ],
)
def test_bad_weights(mixed, weights, message):
    with pytest.raises(mw.InputError, match=message):
        mixed.best(weights)


def test_names_stay_text():
    explanation = Explainer(record_of([[0, 1], [1, 0]], names=["<b>", "\x1b[2J"])).explain(0)
    assert "\x1b" not in str(explanation)
    assert "<b>" not in explanation._repr_html_()
