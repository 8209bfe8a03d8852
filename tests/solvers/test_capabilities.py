"""Every method is right with a solver that offers nothing but an answer."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_same_points, assert_verified, random_lp

import mcdm_wsm as mw
from mcdm_wsm.solvers import Capability, Solver
from mcdm_wsm.solvers.highs import Highs

METHODS = ["extreme", "uniform:d=3", "epsilon:d=3", "elastic:d=2", "hybrid:d=2"]


@given(st.integers(0, 10**6), st.integers(2, 3), st.booleans(), st.sampled_from(METHODS))
def test_a_solver_without_capabilities_finds_the_same_front(seed, p, integer, method):
    problem = random_lp(seed, p, integer=integer)
    full = mw.solve(problem, "extreme")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Highs, "capabilities", Capability.NONE)
        for name in ("duals", "basis", "add_columns", "delete_columns"):
            patch.setattr(Highs, name, getattr(Solver, name))
        plain = mw.solve(problem, method)
    if method == "extreme":
        assert_same_points(plain.points, full.points, 1e-6)
    assert all(mw.improve(problem, plain.solution(i)).efficient for i in range(len(plain)))
    assert_verified(plain)
