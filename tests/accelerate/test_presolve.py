"""Reduced LPs against plain solves of the whole ones."""

from dataclasses import replace

import chains
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import minimised, plain_optimum, sample_weights

import mcdm_wsm as mw
from mcdm_wsm.numerics.scaling import sized

ALWAYS = chains.only("presolve", least_rows=0, most_left=1.0)
[presolve] = ALWAYS.accelerators


@pytest.fixture(autouse=True, scope="module")
def _always():
    with chains.using(ALWAYS):
        yield


def redundant_lp(seed, p):
    """Short rows, many of them equations, and some fixed and free variables."""
    random = np.random.default_rng(seed)
    n, m = random.integers(4, 14, 2)
    A = np.zeros((m, n))
    for row in A:
        columns = random.choice(n, random.integers(1, 5), replace=False)
        row[columns] = random.choice([-3, -1, -0.7, 0.1, 1, 2], len(columns))
    x = random.integers(-3, 4, n)
    below, above = random.choice([0, 1, 5, np.inf], (2, m)) * np.where(
        random.random(m) < 0.6, 1, -1
    )
    equation = (below < 0) | (above < 0)
    return mw.Problem.from_arrays(
        random.integers(-4, 5, (p, n)),
        A,
        row_lower=A @ x - np.where(equation, 0, below),
        row_upper=A @ x + np.where(equation, 0, above),
        lower=x - random.choice([0, 2, 4, 4, 9, np.inf], n),
        upper=x + random.choice([0, 3, 3, 7], n),
    )


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.integers(2, 3))
def test_a_reduced_lp_has_the_same_optima_and_gives_feasible_solutions(seed, p):
    problem = redundant_lp(seed, p)
    program = problem.program
    try:
        front = mw.solve(problem, "uniform:d=3", solver="highs")
    except mw.UnboundedError:
        assert any(plain_optimum(problem, w) == -np.inf for w in mw.UniformIncrement(3).weights(p))
        return
    rows = front.samples.point.fillna(-1).to_numpy(int)
    for weight, row in zip(sample_weights(front), rows, strict=True):
        found = weight @ minimised(front)[row] if row >= 0 else -np.inf
        assert found == pytest.approx(plain_optimum(problem, weight), abs=1e-6)
    x = front.record.solutions.toarray()
    assert (x >= program.lower).all() and (x <= program.upper).all()
    activity = x @ program.A.T
    assert (activity >= program.row_lower - 1e-7).all()
    assert (activity <= program.row_upper + 1e-7).all()


def test_renamed_variables_and_rows_that_only_bound_are_gone():
    # x1 = 2 x2, x2 <= 3, and x1 + x3 - x4 = 4 with x4 in no other row.
    A = [[1, -2, 0, 0], [0, 1, 0, 0], [1, 0, 1, -1]]
    problem = mw.Problem.from_arrays(np.eye(2, 4, 1), A, row_lower=[0, 0, 4], row_upper=[0, 3, 4])
    smaller = presolve.reduce(problem.program).program
    assert (smaller.m, np.count_nonzero(smaller.lower < smaller.upper)) == (1, 2)
    assert mw.solve(problem, solver="highs").points.to_numpy().tolist() == [[0, 4], [2, 0]]


@pytest.mark.parametrize("A", [[[1, 0], [1, 0]], [[1, -1], [1, -1]]])
def test_rows_that_contradict_each_other_stay_infeasible(A):
    problem = mw.Problem.from_arrays(np.eye(2), A, row_lower=[1, 2], row_upper=[1, 2])
    with pytest.raises(mw.InfeasibleError):
        mw.solve(problem, solver="highs")


@pytest.mark.parametrize("method", ["epsilon:d=3", "elastic:d=2"])
def test_bounds_on_the_objectives_of_a_reduced_energy_model(use_chain, method):
    problem = mw.generate("capacity", size=24)
    reduced = mw.solve(problem, method, solver="highs").points.to_numpy()
    use_chain(chains.EMPTY)
    assert reduced == pytest.approx(mw.solve(problem, method, solver="highs").points, rel=1e-6)


def test_substituted_costs_do_not_make_a_far_bound_the_size_of_a_variable():
    # Load is served or shed, and what is served needs capacity, whose bound stands for infinity.
    A = [[1, 1, 0], [1, 0, -1]]
    problem = mw.Problem.from_arrays(
        [[0, 6000, 50], [1, 0, 0]], A, row_lower=[900, -np.inf], row_upper=[900, 0], upper=1e12
    )
    loose = replace(problem.program, lower=np.array([0, -1e12, 0]))
    known = sized(loose, np.full(3, 900.0))
    assert (presolve.reduce(known).program.scales == 1).all()
