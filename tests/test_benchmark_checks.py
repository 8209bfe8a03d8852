"""The benchmarks' checks pass a right answer and refuse each kind of wrong one."""

import sys
from importlib import import_module

import numpy as np
import pytest
from support import ROOT

import mcdm_wsm as mw

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the benchmarks need POSIX")

# The vertices of min (x, y) with 2x + y >= 3 and x + 2y >= 3.
FRONT = np.array([[0.0, 3], [1, 1], [3, 0]])
WEIGHTS = np.array([[0.1, 0.9], [0.5, 0.5], [0.9, 0.1]])


@pytest.fixture
def checks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return import_module("harness.checks")


@pytest.fixture
def program():
    return mw.Problem.from_arrays(np.eye(2), [[2, 1], [1, 2]], row_lower=3).program


def run(checks, points=FRONT, **changes):
    details = {"status": "done", "violation": 0, "chosen": [2, 1, 0]} | changes
    return checks.Run(1, 1, points=points, details=details)


@pytest.mark.parametrize("name", ["same_hull", "same_points"])
@pytest.mark.parametrize(
    "wrong",
    [FRONT[[0, 2]], FRONT[[0, 1, 1, 2]], FRONT + 0.01, FRONT - 0.01],
    ids=["missing", "twice", "worse", "better"],
)
def test_fronts_are_compared(checks, name, wrong):
    same = getattr(checks, name)
    same(FRONT[::-1], FRONT, "the peer")
    with pytest.raises(checks.Fault, match="the peer"):
        same(wrong, FRONT, "the peer")


def test_plain_solves_expose_a_missing_vertex_beyond_the_gap(checks, program):
    checks.spot_check(program, FRONT, 10)
    checks.spot_check(program, FRONT[[0, 2]], 10, gap=1 / 6)
    with pytest.raises(checks.Fault, match="SciPy"):
        checks.spot_check(program, FRONT[[0, 2]], 10, gap=0.01)


@pytest.mark.parametrize(
    "changes",
    [
        {"status": "time_limit"},
        {"violation": 1e-4},
        {"chosen": [2, 1, -1]},
        {"chosen": [1, 1, 0]},
        {"points": FRONT[[0, 2]], "chosen": [1, 1, 0]},
    ],
    ids=["cut short", "infeasible", "unanswered", "beaten", "not optimal"],
)
def test_samples_are_checked(checks, program, changes):
    checks.same_as_plain(program, run(checks), WEIGHTS, 1)
    with pytest.raises(checks.Fault):
        checks.same_as_plain(program, run(checks, **changes), WEIGHTS, 1)
