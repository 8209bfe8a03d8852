"""The edges that a cut finds, against the combinatorial test on every pair of corners."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcdm_wsm.errors import LimitReached
from mcdm_wsm.kernels import jit
from mcdm_wsm.kernels.adjacency import EDGES, END, FACES, SEARCHED
from mcdm_wsm.tolerances import TIE
from mcdm_wsm.weightspace.polytope import Polytope


def tying_points(seed, p, count=12):
    return np.random.default_rng(seed).integers(0, 3, (count, p)).astype(float)


def add(polytope, points, check=lambda: None):
    polytope.add(points, np.zeros(len(points), dtype=bool), check)
    assert polytope.consistent
    return polytope


def assert_has_all_edges(polytope):
    spans, lists = polytope.arrays.spans, polytope.arrays.lists
    corners = np.flatnonzero(polytope.arrays.alive).tolist()
    faces = {c: set(lists[spans[c, FACES] : spans[c, EDGES]].tolist()) for c in corners}
    for corner in corners:
        shared = {other: faces[corner] & faces[other] for other in corners if other != corner}
        # No third corner lies on all the faces of an edge.
        wanted = [a for a in shared if sum(shared[a] <= each for each in shared.values()) == 1]
        assert sorted(lists[spans[corner, EDGES] : spans[corner, END]]) == wanted


@pytest.mark.usefixtures("both_forms")
@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(2, 7), st.booleans(), st.booleans())
def test_a_degenerate_polytope_has_the_edges_of_the_plain_test(seed, p, limited, pausing):
    with pytest.MonkeyPatch.context() as patch:
        if pausing:
            patch.setattr(jit, "work", lambda: 1500)
        polytope = Polytope(p, TIE)
        if limited:
            polytope.restrict(np.eye(p)[0] - np.eye(p)[1])
        assert_has_all_edges(add(polytope, tying_points(seed, p)))


@pytest.mark.usefixtures("both_forms")
def test_a_limit_inside_a_cut_leaves_the_polytope_as_it_was(monkeypatch):
    points = tying_points(1, 8)
    points[8] = 0.5
    polytope = add(Polytope(8, TIE), points[:8])
    before = polytope.weights

    def stop():
        raise LimitReached("time_limit")

    with monkeypatch.context() as patch, pytest.raises(LimitReached):
        patch.setattr(jit, "work", lambda: 1500)
        add(polytope, points[8:], stop)
    assert polytope.arrays.progress[SEARCHED] > 0
    assert np.array_equal(polytope.weights, before)
    assert_has_all_edges(polytope)
    assert_has_all_edges(add(polytope, points[:7:-1]))
    assert len(polytope.vertices) == len(add(Polytope(8, TIE), points).vertices)
