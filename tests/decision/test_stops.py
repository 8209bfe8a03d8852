"""Each sentence on an early end names the limit that was reached."""

import re

import numpy as np
import pytest

import mcdm_wsm as mw

NODES = {"solver": "highs", "solver_options": {"mip_max_nodes": 1}}
NAMED = r"stopped at a limit in the solver's options \(mip_max_nodes=1\)"


@pytest.fixture(scope="module")
def problem():
    """Subset sums, of which the root of branch and bound proves none."""
    sizes = np.random.default_rng(0).integers(10**5, 10**6, (2, 24))
    return mw.Problem.from_arrays(
        sizes, sizes, row_upper=sizes.sum(axis=1) // 2, upper=1, integer=True, sense="max"
    )


def test_a_limit_on_nodes_is_named_by_the_run_and_by_a_choice(problem):
    front = mw.solve(problem, max_solves=100, time_limit=600, **NODES)
    plan = front.choose("f1", solve=True, time_limit=600)
    assert front.status == "solve_limit"
    for text in (str(front), str(plan)):
        assert "stopped at a limit in the solver's options (mip_max_nodes=1)." in text
        assert "time limit" not in text and "limit on solves" not in text


def test_a_limit_on_nodes_is_named_by_alternatives_and_by_improve(problem):
    space = mw.alternatives(problem, "x1", objective="f1", **NODES)
    assert "options (mip_max_nodes=1)" in str(space)
    better = mw.improve(problem, np.zeros(24), solver_options={"mip_max_nodes": 1})
    assert re.search(NAMED, str(better)) and not better.proven


@pytest.mark.parametrize(
    ("limit", "named"),
    [({"max_solves": 0}, "its limit on solves"), ({"time_limit": 0}, "its time limit")],
)
def test_the_runs_own_limit_is_named_beside_solver_options(problem, limit, named):
    assert f"The run stopped at {named}." in str(mw.solve(problem, **limit, **NODES))


def test_the_solvers_time_limit_is_not_called_the_runs(problem):
    front = mw.solve(problem, solver="highs", solver_options={"time_limit": 1e-4})
    assert "a limit in the solver's options (time_limit=0.0001)" in str(front)
