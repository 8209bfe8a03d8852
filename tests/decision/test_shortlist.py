from itertools import combinations

import numpy as np
import pytest
from records import record_of

import mcdm_wsm as mw


def test_a_crowd_of_near_equals_does_not_take_the_places():
    x = np.r_[np.linspace(0, 0.01, 500), np.arange(2, 121) / 120]
    front = mw.Front(record_of(np.column_stack([x, 1000 - 1000 * x]), integer=True))
    for k in (2, 3, 4, 5, 7):
        listed = front.shortlist(k)
        assert listed.equals(front.points.loc[listed.index])
        np.testing.assert_allclose(listed.f1, np.linspace(0, 1, k), atol=0.035)
    assert front.shortlist(1).f1.tolist() == [0.5]


@pytest.mark.parametrize("p", [2, 3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_it_holds_the_best_in_each_objective_and_covers_nearly_as_well_as_possible(p, seed):
    points = np.unique(np.random.default_rng(seed).dirichlet(np.ones(p), 30), axis=0)
    rows = list(mw.Front(record_of(points, integer=True)).shortlist(p + 2).index)
    ends = set(points.argmin(axis=0).tolist())
    assert ends <= set(rows) and rows == sorted(set(rows)) and len(rows) == p + 2
    placed = points / np.ptp(points, axis=0)
    distances = np.linalg.norm(placed[:, None] - placed, axis=2)

    def radius(centres):
        return distances[list(centres)].min(axis=0).max()

    least = min(radius([*ends, *more]) for more in combinations(range(30), p + 2 - len(ends)))
    assert radius(rows) <= 1.4 * least


def test_any_length_gives_that_many_distinct_rows():
    front = mw.Front(record_of(np.unique(np.random.default_rng(0).dirichlet([1] * 5, 12), axis=0)))
    assert [front.shortlist(k).index.nunique() for k in range(1, 15)] == [*range(1, 13), 12, 12]
    assert mw.Front(record_of(np.empty((0, 2)))).shortlist().empty
    for bad in (0, 2.5, "3", None):
        with pytest.raises(mw.InputError, match="k is"):
            front.shortlist(bad)


@pytest.mark.parametrize(("proven", "middle"), [([], 10), ([8, 13], 8), ([2], 10)])
def test_a_point_that_may_have_waste_gives_way_to_a_proven_one_nearby(proven, middle):
    x, unproven = np.arange(21), ~np.isin(np.arange(21), proven)
    record = record_of(np.column_stack([x, 20 - x]), integer=True, gap=None, unproven=unproven)
    assert mw.Front(record).shortlist(3).index.tolist() == [0, middle, 20]
