import numpy as np
import pytest
from records import record_of, stepped
from scipy import sparse

import mcdm_wsm as mw
from mcdm_wsm.frontier.evidence import Incumbents

POINTS = [[0, 4], [1, 1], [4, 0]]


def test_an_lps_edges_are_in_the_users_signs():
    record = record_of(
        [[9, 4], [8, 1], [5, 0]], sense=["max", "min"], names=["a", "b"], offset=[3, 1]
    )
    assert mw.Front(record).segments.to_dict("list") == {
        "a_start": [9, 8],
        "a_end": [8, 5],
        "b_start": [4, 1],
        "b_end": [1, 0],
        "start_closed": [True, True],
        "end_closed": [True, True],
    }


def test_a_point_inside_an_edge_does_not_split_it():
    segments = mw.Front(record_of([[0, 4], [1, 1], [2.5, 0.5], [4, 0]])).segments
    assert segments.f1_end.tolist() == [1, 4]


def test_an_edge_beyond_the_weight_bounds_is_not_proven():
    record = record_of(POINTS, weight_bounds=np.array([[0.5, 1], [0, 1]]))
    assert mw.Front(record).segments.f1_end.tolist() == [1]


@pytest.mark.parametrize(
    "record",
    [
        record_of(POINTS, gap=None),
        record_of(POINTS, gap=0.01),
        record_of(POINTS, exact=False),
        record_of(POINTS, integer=True),
        record_of(POINTS[:1]),
        record_of(np.empty((0, 2))),
        record_of(-np.eye(3)),
    ],
)
def test_other_fronts_have_no_segments(record):
    segments = mw.Front(record).segments
    assert segments.empty
    assert segments.start_closed.dtype == bool


def test_a_mixed_integer_front_has_open_ends():
    assert mw.Front(stepped()).segments.to_numpy().tolist() == [
        [0, 4, 10, 6, True, False],
        [4, 8, 3, 1, True, True],
    ]


def test_incumbents_join_the_points_as_unproven():
    extra = Incumbents(np.array([[2.0, 0.9]]), sparse.csr_array([[0, 0.5, 0.5]]))
    front = mw.Front(record_of(POINTS, incumbents=extra, gap=None, coverage=0.25))
    assert front.proven.tolist() == [True] * 3
    assert front.coverage == 0.25
    more = front.with_incumbents()
    assert more.proven.tolist() == [True, True, False, True]
    assert more.solution(2).tolist() == [0, 0.5, 0.5]
