import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import dominated

from mcdm_wsm.frontier.store import Store
from mcdm_wsm.scalariser import Outcome


def filled(points, noise=0.0):
    store = Store(len(points[0]), proven=False)
    numbers = [
        store.add(Outcome(point, np.abs(point) * noise, np.array([0]), np.array([1.0 + k])))
        for k, point in enumerate(np.array(points, dtype=float))
    ]
    store.keep(*numbers)
    return store, numbers


@pytest.mark.parametrize("points", list(itertools.permutations([(2, 4, 4), (1, 6, 0), (1, 4, 4)])))
def test_a_dominated_point_hands_its_samples_to_one_that_dominates_it(points):
    store, numbers = filled(points)
    kept, rows = store.nondominated()
    assert store.points[kept].tolist() == [[1, 4, 4], [1, 6, 0]] and store.distinct == 2
    assert rows[numbers[points.index((2, 4, 4))]] == 0


@given(st.integers(0, 10**6), st.integers(2, 5))
def test_duplicates_merge_at_each_objectives_own_scale(seed, p):
    random = np.random.default_rng(seed)
    whole = random.integers(1, 5, (60, p))
    scale = 10.0 ** random.integers(-8, 10, p)
    store, numbers = filled(whole * scale * (1 + 1e-13 * random.normal(size=whole.shape)), 1e-14)
    distinct = np.unique(whole, axis=0)
    assert len(store) == len(distinct)
    assert np.array_equal(np.round(store.points[numbers] / scale), whole)
    kept = store.points[store.nondominated()[0]]
    assert np.array_equal(np.round(kept / scale), distinct[~dominated(distinct)])


def test_exact_points_one_apart_stay_apart():
    store, _ = filled([[1e14, 1e14 + 1], [1e14 + 1, 1e14], [0, 3e14], [1e14, 1e14 + 1]])
    assert store.distinct == len(store) == 3


def test_many_points_of_a_flat_front_stay_apart():
    points = np.random.default_rng(0).dirichlet(np.ones(3), 100_000)
    store, numbers = filled(np.vstack([points, points[::100] * (1 + 1e-14)]), 1e-14)
    assert numbers == [*range(100_000), *range(0, 100_000, 100)]
    assert store.distinct == 100_000
    assert store.solutions(np.array([7, 3]), 1).toarray().tolist() == [[8], [4]]
