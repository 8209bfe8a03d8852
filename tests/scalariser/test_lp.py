import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_same_points, plain_optimum, random_lp

import mcdm_wsm as mw
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.scalariser import Scalariser, Subproblem
from mcdm_wsm.solvers import Status, backend, highs


@pytest.mark.parametrize("many_rows", [0, 10**9])
def test_long_solves_by_either_simplex_method_change_no_answer(monkeypatch, many_rows):
    problem = mw.generate("packing", objectives=3, rows=15, size=30, integer=False)
    plain = mw.solve(problem)
    monkeypatch.setattr(highs, "_UNWATCHED_WORK", 1)
    monkeypatch.setattr(highs.settings, "MANY_ROWS", many_rows)
    assert_same_points(mw.solve(problem, solver="highs").points, plain.points)


@pytest.mark.parametrize("size", [1e-13, 1e-9, 1e16])
def test_rows_that_highs_would_drop_or_refuse(size):
    A = np.array([[2, 1], [1, 2]]) * size
    problem = mw.Problem.from_arrays(np.eye(2), A, row_lower=3 * size)
    assert_same_points(mw.solve(problem).points, [[0, 3], [1, 1], [3, 0]])


def test_an_entry_that_highs_drops_is_reported():
    problem = mw.Problem.from_arrays(np.eye(2), [[1, 1e-14]], row_lower=1, upper=5)
    assert "1e-12 or less" in repr(mw.solve(problem))


@pytest.mark.parametrize("options", [{"solver": "ipm"}, {"presolve": False}, {"threads": 2}])
def test_solver_options_change_no_answer(options):
    problem = mw.generate("packing", objectives=3, rows=6, size=12, integer=False)
    front = mw.solve(problem, solver_options=options)
    assert_same_points(front.points, mw.solve(problem).points, 1e-6)


@given(st.integers(0, 10**6), st.integers(2, 4), st.booleans())
def test_warm_solves_agree_with_a_plain_solve_each(seed, p, open_ended):
    problem, random = random_lp(seed, p, open_ended=open_ended), np.random.default_rng(seed)
    scalariser = Scalariser(problem.program, backend(), Limits())
    for weight in random.dirichlet(np.ones(p), 24):
        found, wanted = scalariser.solve(Subproblem(weight)), plain_optimum(problem, weight)
        if wanted == -np.inf:
            assert found.status is Status.UNBOUNDED
        else:
            assert weight @ (found.best.point + problem.program.offset) == pytest.approx(
                wanted, abs=1e-7
            )


def test_an_infeasible_cell_that_highs_calls_unknown():
    units = np.array([1e3, 1e-3, 1e3, 1e3])
    C = np.array([[-3, 1, 0, 0], [0, 2, -3, 3], [4, -1, -3, 2]])
    A = [
        [-4, 1, 3, -4],
        [-4, -1, -3, -1],
        [-2, 4, 1, 2],
        [0, 4, 1, 5],
        [3, -2, -1, 6],
        [-4, -3, 1, 3],
    ]
    lower, upper = np.array([-np.inf, -np.inf, -np.inf, 0]), np.array([9, 9, 5, np.inf])
    even, mixed = (
        mw.Problem.from_arrays(
            C * unit,
            A * unit,
            row_lower=[4, -18, -2, 0, 0, -1],
            lower=lower / unit,
            upper=upper / unit,
        )
        for unit in (np.ones(4), units)
    )
    assert_same_points(
        mw.solve(mixed, "hybrid:d=2").points, mw.solve(even, "hybrid:d=2").points, 1e-6
    )
