"""gap= on LPs that the solver must solve, against plain solves."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from net import cases
from oracles import assert_verified, dominated, minimised, plain_optimum, random_lp, true_gap

import mcdm_wsm as mw


def assert_gap_holds(front, problem, weights):
    points = minimised(front)
    spans = np.ptp(points, axis=0)
    for weight in weights if front.gap is not None and spans.all() else ():
        optimum = plain_optimum(problem, weight)
        excess = (points @ weight).min() - optimum
        assert optimum == -np.inf or excess <= front.gap * weight @ spans + 1e-6


@settings(max_examples=80)
@given(
    st.integers(0, 10**6),
    st.integers(2, 4),
    st.booleans(),
    st.sampled_from([0, 0.01, 0.2]),
    st.sampled_from([{}, {"time_limit": 1000}, {"max_solves": 5}, {"max_solves": 12}, {"jobs": 2}]),
)
def test_the_gap_holds_at_every_weight(seed, p, open_ended, gap, options):
    problem = random_lp(seed, p, open_ended=open_ended)
    try:
        front = mw.solve(problem, gap=gap, solver="highs", **options)
    except mw.UnboundedError:
        with pytest.raises(mw.UnboundedError):
            mw.solve(problem)
        return
    assert front.status != "done" or front.gap <= gap
    if len(front):
        assert front.proven.all() and not dominated(minimised(front).round(9)).any()
        weights = np.vstack([np.eye(p), np.random.default_rng(seed).dirichlet(np.ones(p), 5)])
        assert_gap_holds(front, problem, weights)
    assert_verified(front, may_be_empty=front.status != "done")


@pytest.mark.parametrize("options", [{}, {"max_solves": 5}, {"max_solves": 99}])
def test_an_energy_model_spans_its_trade_off_in_few_solves(options):
    problem = mw.generate("capacity", size=72)
    front, whole = mw.solve(problem, gap=0.01, **options), mw.solve(problem, "extreme:gap=1e-4")
    assert front.stats.solves < 20 and (front.gap <= 0.01 or front.status == "solve_limit")
    assert true_gap(minimised(front), minimised(whole)) <= front.gap + 1e-7
    assert np.ptp(front.points.co2) > 0.98 * np.ptp(whole.points.co2)


@pytest.mark.parametrize("family", ["packing", "facility"])
def test_weight_bounds_hold_for_every_weight_that_is_solved(family):
    problem = mw.generate(family, size=8)
    name = problem.objective_names[0]
    front = mw.solve(
        problem, gap=0.01, solver="highs", normalize=True, weight_bounds={name: (0.3, 0.6)}
    )
    assert front.gap <= 0.01 and front.samples[f"w_{name}"].between(0.3 - 1e-9, 0.6 + 1e-9).all()


def test_a_saved_run_repeats_no_solve(tmp_path):
    problem = mw.generate("capacity", size=72)
    first = mw.solve(problem, gap=0.01, checkpoint=tmp_path)
    again = mw.solve(problem, gap=0.01, checkpoint=tmp_path)
    assert again.stats.solves == 0 and again.points.equals(first.points)
    assert mw.solve(problem, gap=0.001, checkpoint=tmp_path).gap <= 0.001


def test_a_dive_that_widens_the_ranges_still_ends_at_the_gap():
    if "netlib/modszk1" not in cases.public_names("netlib"):
        pytest.skip(f"{cases.PUBLIC} does not name the folder of the public models")
    front = mw.solve(cases.public("netlib/modszk1", 1), gap=0.01)
    assert 0 < front.gap <= 0.01 and front.stats.solves <= 20
