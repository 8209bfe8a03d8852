from dataclasses import replace

import numpy as np
import pytest
from falsify import falsified
from records import record_of, stepped
from scipy import sparse

import mcdm_wsm as mw
from mcdm_wsm.decision import words
from mcdm_wsm.frontier.evidence import Incumbents
from mcdm_wsm.report import marks, summary

POINTS = [[0, 4], [1, 1], [4, 0]]


@pytest.mark.parametrize(
    ("facts", "said", "not_said"),
    [
        ({}, ["Proven", "span the whole front"], ["Unsupported", "missing"]),
        ({"gap": None}, ["may be missing"], ["Proven"]),
        ({"gap": 0.012341}, ["within 1.24%", "may be missing"], ["whole front"]),
        ({"gap": 0.01}, ["within 1%"], []),
        ({"exact": False}, ["loosened", "not proven"], ["Proven"]),
        ({"status": "time_limit", "gap": None}, ["time limit"], ["Proven"]),
        ({"status": "solve_limit", "gap": 0.5}, ["limit on solves", "50%"], []),
        ({"status": "interrupted", "gap": None}, ["interrupted"], []),
        ({"integer": True}, ["extreme supported", "Unsupported"], ["whole front"]),
        ({"integer": [True, False, True]}, ["Unsupported"], ["whole front"]),
        ({"integer": True, "complete": True}, ["every nondominated point"], ["Unsupported"]),
        ({"integer": True, "method": "complete", "gap": None}, ["may be missing"], ["Proven"]),
        ({"rays": np.array([[-1.0, 9]])}, ["and the rays span", "along 1 ray"], []),
        ({"weight_bounds": np.array([[0.5, 1], [0, 1]])}, ["f1 between 0.5 and 1"], ["f2"]),
    ],
)
def test_the_summary_claims_what_is_proven_and_no_more(facts, said, not_said):
    proven = summary.proven(record_of(POINTS, **facts))
    assert [phrase for phrase in said + not_said if phrase in proven] == said


def test_caps_are_in_the_users_signs():
    record = record_of(POINTS, sense=["min", "max"], offset=[10, 3], caps=np.array([-5.0, 4]))
    assert summary.proven(record).endswith("only for f1 at most 5 and f2 at least -1.")


def test_an_empty_front_proves_nothing():
    text = summary.text(record_of(np.empty((0, 2)), status="time_limit", gap=None))
    assert "The run stopped at its time limit. No point was found.\n" in text


def test_a_long_front_prints_as_its_shortlist_with_the_digits_that_differ():
    front = mw.Front(record_of([[1e9 + k / 4, -k] for k in range(101)], notes=("Mind this.",)))
    lines = str(front).splitlines()
    assert lines[0].startswith("A shortlist of 5 of the 101 points. All are in front.points")
    assert [int(line.split()[0]) for line in lines[2:7]] == list(front.shortlist().index)
    assert lines[3].split() == ["25", "1,000,000,006.25", "-25"]
    assert lines[8] == "Found 101 points by extreme (101 solves, 0.25 s)."
    assert lines[-1] == "Note: Mind this."
    assert "shortlist" in front._repr_html_()
    assert "shortlist" not in summary.text(record_of([[k, -k] for k in range(20)]))


def test_units_and_directions_head_the_columns():
    record = record_of([[0, 0], [2, 1]], sense=["min", "max"], caps=np.array([5, np.inf]))
    front = mw.Front(replace(record, program=replace(record.program, units=("M€", ""))))
    assert str(front).splitlines()[0] == "point  minimise f1 (M€)  maximise f2"
    assert "f1 at most 5 M€" in str(front)
    assert "2 M€ of f1 per unit of f2" in str(front.explain(0))
    assert list(front.points) == ["f1", "f2"]


def test_unproven_points_show_their_room():
    # Every plan has f1 + f2 of about 2 or more and, by the gap, no objective below -0.124.
    facts = {"unproven": np.array([True, False, True]), "proofs": np.array([[1.0, 1, 1.9995]])}
    record = record_of(POINTS, gap=0.031, options={"gap": 0.02}, status="time_limit", **facts)
    lines = summary.text(record).splitlines()
    assert lines[0].startswith("The room is") and lines[1].endswith("room in f1  room in f2")
    rooms = [line.split()[3:] for line in lines[2:5]]
    assert rooms == [["0.124", "2.01"], ["0", "0"], ["2.01", "0.124"]]
    proven = summary.proven(record)
    assert all(phrase in proven for phrase in ("2 are feasible", "within 3.1%", "for was 2%"))
    assert "each point is nondominated" not in proven.lower()
    front = mw.Front(record)
    assert "coverage is 40%" in summary.proven(falsified(front, coverage=0.4).record)
    assert "at most 0.124 in f1 and 2.01 in f2" in str(mw.Front(record).explain(0))
    assert "not proven" not in str(mw.Front(record).explain(1))
    unbounded = str(falsified(front, proofs=np.empty((0, 3)), gap=np.inf))
    assert "unknown" in unbounded.splitlines()[2] and "No gap is proven" in unbounded
    assert "0%" not in str(falsified(front, gap=0.0))


@pytest.mark.parametrize("points", [POINTS[:1], np.empty((0, 2))])
def test_further_plans_are_pointed_to(points):
    extra = Incumbents(np.array([[2.0, 0.9]]), sparse.csr_array((1, 1)))
    text = summary.text(record_of(points, gap=None, incumbents=extra))
    assert "1 further plan, which choose and with_incumbents() include" in text


def test_the_summary_states_the_coverage_that_was_reached():
    facts = {"method": "spread:n=3", "options": {"gap": 0.02}, "gap": 0.3, "integer": True}
    text = summary.text(record_of(POINTS, coverage=0.3, pool_coverage=0.1, **facts))
    assert "coverage is 30%" in text and "further plans it is 10%" in text and "2%" not in text


@pytest.mark.parametrize(
    ("facts", "said"),
    [
        ({"coverage": 12.4, "gap": None}, "state a coverage"),
        ({"coverage": 12.4, "pool_coverage": 3.0, "gap": None}, "state a coverage"),
        ({"gap": 12.4}, "state a gap"),
        ({"gap": 12.4, "unproven": np.ones(3, dtype=bool)}, "state a gap"),
    ],
)
def test_a_bound_beyond_a_whole_range_is_not_stated(facts, said):
    record = record_of(POINTS, integer=True, **facts)
    assert f"little is known to {said}" in summary.proven(record)
    assert "%" not in summary.proven(record) + marks.accuracy(record)


def test_the_further_plans_may_have_a_coverage_where_the_points_have_none():
    proven = summary.proven(record_of(POINTS, coverage=12.4, pool_coverage=0.5, gap=None))
    assert "Too little" in proven and proven.endswith("With the further plans it is 50%.")


def test_a_method_asked_for_one_point_does_not_miss_the_others():
    record = record_of(POINTS[:1], method="reference", gap=None, integer=True)
    assert summary.text(record).endswith("\nProven: the point is nondominated.")


@pytest.mark.parametrize(
    ("facts", "step"),
    [
        ({}, None),
        ({"integer": True, "complete": True}, None),
        ({"integer": True}, "'spread' with gap=0.02 and a time_limit"),
        ({"integer": True, "method": "epsilon:d=3", "gap": 0.1}, "'spread'"),
        ({"integer": True, "method": "complete", "status": "time_limit"}, "'spread'"),
        ({"integer": True, "method": "spread:n=3", "coverage": 0.3}, "solve=True"),
        ({"method": "spread", "options": {"gap": 0}, "status": "time_limit", "gap": 1}, "start="),
        ({"method": "uniform:d=3", "gap": None}, "certify()"),
    ],
)
def test_there_is_at_most_one_next_step(facts, step):
    lines = summary.text(record_of(POINTS, **facts)).split("\n\n")[-1].splitlines()
    assert len(lines) == 2 + bool(step)
    assert not step or (lines[2].startswith("Next: ") and step in lines[2])


def test_the_command_spells_the_next_step_with_flags(cli, tmp_path):
    mw.generate("knapsack", size=10).write(tmp_path / "a.mop")
    text = cli("solve", tmp_path / "a.mop")[1]
    assert text.endswith("'spread' with --gap 0.02 and a --time-limit.\n") and "=" not in text


@pytest.mark.parametrize(
    ("method", "ratio"),
    [
        ("extreme:gap=0", ""),
        ("spread:n=3", ""),
        ("slhs:d=6", " That is N = 3 distinct points from D = 6 weights: N/D = 0.5."),
        ("epsilon:d=5", " That is N = 3 distinct points from D = 6 settings: N/D = 0.5."),
    ],
)
def test_only_a_sample_has_a_ratio(method, ratio):
    assert summary.counts(record_of(POINTS, method=method)).endswith(f"0.25 s).{ratio}")


def test_segments_are_counted():
    assert "these points and 2 segments" in summary.proven(stepped())


def test_a_small_value_beside_a_large_one_is_not_shown_as_zero():
    assert words.column(np.array([0, 3e-4, 2e9]), 6) == ["0", "0.0003", "2,000,000,000"]


def test_names_stay_text():
    record = record_of(POINTS, names=["<b>", "\x1b[2J"], caps=np.ones(2), notes=("<b>",))
    assert "\x1b" not in summary.text(record)
    assert "<b>" not in summary.html(record)
    assert summary.html(record).count("&lt;b&gt;") == 3
