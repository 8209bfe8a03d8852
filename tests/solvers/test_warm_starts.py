"""The choice between the last basis and a fresh start."""

import highspy
import numpy as np
import pytest
from oracles import plain_optimum

import mcdm_wsm as mw
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.solvers import backend, highs
from mcdm_wsm.solvers.work_budget import WorkBudget


def test_failures_in_a_row_double_the_pause_and_a_success_ends_it():
    starts, tried = WorkBudget(least=10), []
    for turn in range(14):
        tried.append(starts.is_due())
        if tried[-1]:
            starts.record(turn >= 10)
    assert np.flatnonzero(tried).tolist() == [0, 2, 5, 10, 11, 12, 13]


def test_jumps_across_a_degenerate_model_stay_right_and_start_afresh(monkeypatch):
    monkeypatch.setattr(highs, "_UNWATCHED_WORK", 1)
    cleared, clear = [], highspy.Highs.clearSolver
    monkeypatch.setattr(highspy.Highs, "clearSolver", lambda h: cleared.append(clear(h)))
    problem = mw.generate("commitment", size=12, integer=False)
    solver = backend().open(problem.program, Limits(), costs_only=True)
    for weight in np.array([[1, 0], [0, 1], [1, 0.01], [0.01, 1], [0.011, 1]]):
        solver.set_costs(weight @ problem.program.C)
        assert solver.solve().value == pytest.approx(plain_optimum(problem, weight), rel=1e-8)
    assert cleared
