"""Fronts that release 0.2.0 saved open whole.

They are fronts of plant.lp, in which wind is 0 or between 4 and 8. Its front is the point (10, 20)
and the segment from (18, 12) to (26, 4).
"""

import numpy as np
import pytest
from support import ROOT

import mcdm_wsm as mw

SAMPLES = ROOT / "tests" / "samples" / "front-2"


def test_segments_units_priorities_and_kinds():
    front = mw.Front.read(SAMPLES / "complete")
    program = front.record.program
    assert front.points.to_numpy().tolist() == [[10, 20], [18, 12], [26, 4]]
    assert front.segments.to_numpy().tolist() == [[18, 26, 12, 4, True, True]]
    assert (front.coverage, front.record.kinds.tolist()) == (0, [0, 1, 0])
    assert (program.units[0], program.auxiliary) == ("M€", 1)
    assert program.priorities.tolist() == [[2, 1, 0, 0.1], [1, 1, 0, 0]]
    plan = front.choose("cost", caps={"co2": 8})
    assert plan.solution.to_dict() == pytest.approx({"coal": 4, "wind": 6})


def test_incumbents_bounded_proofs_and_the_solver():
    front = mw.Front.read(SAMPLES / "spread")
    assert (len(front), front.record.solver) == (2, "glpk 5.0.0")
    assert front.coverage == pytest.approx(0.5)
    assert front.with_incumbents().solution(1).to_dict() == pytest.approx({"coal": 6, "wind": 4})
    weights, least, bounds = np.hsplit(front.record.evidence.bounded_proofs, [2, 3])
    for point in ([10, 20], [18, 12], [22, 8], [26, 4]):
        applies = (point <= bounds).all(axis=1)
        assert (weights @ point >= least[:, 0] - 1e-6)[applies].all()


def test_a_run_that_was_cut_short_goes_on():
    front = mw.Front.read(SAMPLES / "cut-short")
    assert (front.status, front.proven.tolist()) == ("solve_limit", [True, False])
    assert front.record.interim.tolist() == [True, True]
    assert len(mw.solve(SAMPLES / "plant.lp", "complete", start=front)) == 3
