import io
import itertools
import tempfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import dominated
from scipy import sparse

from mcdm_wsm.frontier import outcomes
from mcdm_wsm.frontier.store import Store
from mcdm_wsm.numerics.outcome import Outcome


def filled(points, noise=0.0, parts=None):
    """A store that took the points one by one, or in some parts. Solution k is the value k + 1."""
    points, store = np.array(points, dtype=float), Store(len(points[0]))
    values, numbers = 1.0 + np.arange(len(points))[:, None], []
    for part in np.array_split(np.arange(len(points)), parts or len(points)):
        own, rounding = points[part], np.abs(points[part]) * noise
        if parts:
            numbers += store.extend(own, rounding, sparse.csr_array(values[part])).tolist()
        else:
            numbers.append(store.add(Outcome(own[0], rounding[0], np.array([0]), values[part[0]])))
    return store, numbers


@pytest.mark.parametrize("points", list(itertools.permutations([(2, 4, 4), (1, 6, 0), (1, 4, 4)])))
def test_a_dominated_point_hands_its_samples_to_one_that_dominates_it(points):
    store, numbers = filled(points)
    kept, rows = store.nondominated()
    assert store.points[kept].tolist() == [[1, 4, 4], [1, 6, 0]]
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
    assert len(store.nondominated()[0]) == len(store) == 3


def test_many_points_of_a_flat_front_stay_apart():
    points = np.random.default_rng(0).dirichlet(np.ones(3), 100_000)
    store, numbers = filled(np.vstack([points, points[::100] * (1 + 1e-14)]), 1e-14, parts=7)
    assert numbers == [*range(100_000), *range(0, 100_000, 100)]
    assert len(store.nondominated()[0]) == 100_000
    assert store.solutions(np.array([7, 3]), 1).toarray().tolist() == [[8], [4]]


@given(st.integers(0, 10**6), st.integers(2, 5), st.integers(1, 6), st.sampled_from([0, 1e-14]))
def test_many_points_at_once_get_the_numbers_that_they_get_one_by_one(seed, p, parts, noise):
    random = np.random.default_rng(seed)
    points = random.integers(1, 4, (80, p)) * 10.0 ** random.integers(-8, 10, p)
    points *= 1 + 10 * noise * random.normal(size=points.shape)
    (singly, wanted), (store, numbers) = filled(points, noise), filled(points, noise, parts)
    assert numbers == wanted and np.array_equal(store.points, singly.points)
    assert [store.outcomes[k].values[0] for k in numbers] == [1 + wanted.index(k) for k in wanted]


class SmallDisk(io.BytesIO):
    def write(self, data):
        if self.tell() + data.nbytes > 900:
            raise OSError("No space left on device")
        return super().write(data)


def no_disk(**_):
    raise OSError("No usable temporary directory")


@pytest.mark.parametrize("disk", [tempfile.TemporaryFile, lambda **_: SmallDisk(), no_disk])
def test_many_solutions_come_back_in_any_order_whatever_the_disk(monkeypatch, disk):
    opened, random = [], np.random.default_rng(0)
    monkeypatch.setattr(outcomes, "_MOST_BYTES", 300)
    monkeypatch.setattr(outcomes, "_BLOCK", 25)
    monkeypatch.setattr(
        tempfile, "TemporaryFile", lambda **given: opened.append(1) or disk(**given)
    )
    store, dense = Store(2), random.random((90, 9)) * (random.random((90, 9)) < 0.25)
    for part in np.array_split(np.arange(90), 8):
        points = np.column_stack([part, -part]) * 1.0
        store.extend(points, 0 * points, sparse.csr_array(dense[part]))
    numbers = random.integers(0, 90, 70)
    assert np.array_equal(store.solutions(numbers, 9).toarray(), dense[numbers]) and opened
    assert np.array_equal(store.outcomes[77].solution(9), dense[77])
    assert store.solutions([], 9).shape == (0, 9)
