"""Integer variables that only rows bound."""

import itertools

import numpy as np
import pytest

import mcdm_wsm as mw


@pytest.mark.filterwarnings("error")
def test_free_integers_under_a_gap_give_no_warning_and_the_true_ends():
    random = np.random.default_rng(1)
    A, C = random.integers(-3, 4, (5, 4)), random.integers(-9, 10, (2, 4))
    problem = mw.Problem.from_arrays(C, A, row_lower=-6, row_upper=7, lower=-np.inf, integer=True)
    front = mw.solve(problem, "spread", gap=0.1, solver="highs")
    reach = int(7 * np.abs(np.linalg.pinv(A)).sum(axis=1).max())
    grid = np.array([*itertools.product(range(-reach, reach + 1), repeat=4)])
    points = grid[((grid @ A.T >= -6) & (grid @ A.T <= 7)).all(axis=1)] @ C.T
    ranges = (front.nadir - front.ideal).to_numpy()
    assert (front.ideal.to_numpy() - points.min(axis=0) <= 0.1 * ranges).all()
