"""An optimum that its own solve missed, and that a solve for a dimension then found."""

import numpy as np
import pytest
from falsify import falsified
from scipy import sparse

import mcdm_wsm as mw
from mcdm_wsm.near_optimal import optimum

# Only the first two items fill the knapsack. Each of the others comes to 9.
SIZES = [6, 4, 9, 9, 9]
PROBLEM = mw.Problem.from_arrays(
    [SIZES, np.ones(5)], [SIZES], row_upper=10, upper=1, integer=True, sense="max"
)
OPTIONS = {"objective": "f1", "over": ["x1", "x2", "x3"]}


def is_the_one_optimum(space):
    return space.points.to_numpy().tolist() == [[10, 1, 1, 0]]


def test_the_limit_follows_the_better_plan(monkeypatch, tmp_path):
    def cut_short(search, start, until):
        plan = sparse.csr_array([[0.0, 0, 1, 0, 0]])
        search.evidence.extend(np.array([[-9.0]]), np.zeros((1, 1)), plan, merge=False)
        search.evidence.bound(np.array([[1.0, -10.0]]))

    with monkeypatch.context() as patch:
        patch.setattr(optimum, "minimise", cut_short)
        first = mw.alternatives(PROBLEM, slack=0, time_limit=60, checkpoint=tmp_path, **OPTIONS)
    assert is_the_one_optimum(first) and "The ranges are exact" not in str(first)
    second = mw.alternatives(PROBLEM, slack=0, checkpoint=tmp_path, **OPTIONS)
    assert is_the_one_optimum(second) and "The ranges are exact" in str(second)


def test_a_checkpoint_with_the_worse_plans_limit_is_mended(tmp_path):
    wide = mw.alternatives(PROBLEM, slack=0.1, **OPTIONS)
    assert sorted(set(wide.record.points[:, 0])) == pytest.approx([-10, -9])
    falsified(wide, options=wide.record.options | {"slack": 0.0}).save(tmp_path)
    assert is_the_one_optimum(mw.alternatives(PROBLEM, slack=0, checkpoint=tmp_path, **OPTIONS))
