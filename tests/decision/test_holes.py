"""A choice under caps that fall between the points of a front that is not whole."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_verified
from small_integer import Listed

import mcdm_wsm as mw
from mcdm_wsm.frontier.room import best_possible


def test_a_plan_says_how_much_a_hole_may_hide():
    # One of three plans is taken. No weight reaches the middle one.
    C = np.array([[0, 6, 10], [-10, -6, 0]])
    problem = mw.Problem.from_arrays(
        C, np.ones(3), row_lower=1, row_upper=1, integer=True, sense=["min", "max"]
    )
    rough, whole = (mw.solve(problem, method) for method in ("extreme", "complete"))
    assert "may reach f1 = 4." in repr(rough.choose("f1", caps={"f2": -6}))
    assert "may reach" not in repr(whole.choose("f1", caps={"f2": -6}))
    assert "may reach" not in repr(rough.choose("f1", caps={"f2": 0}))


@given(st.integers(0, 10**6), st.integers(2, 4))
def test_no_solution_within_the_caps_beats_the_bound(seed, p):
    listed = Listed(seed, p, 40)
    front = mw.solve(listed.problem(), gap=0.1)
    caps = np.append(np.inf, listed.front[len(listed.front) // 2, 1:])
    least = listed.points[(listed.points <= caps).all(axis=1), 0].min()
    assert best_possible(front.record, 0, caps) <= least + 1e-6
    assert_verified(front)
