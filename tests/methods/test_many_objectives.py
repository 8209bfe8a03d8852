"""Degenerate LPs with many objectives stay with the compiled simplex method."""

import os
from pathlib import Path

import numpy as np
import pytest
from net import cases

import mcdm_wsm as mw
from mcdm_wsm.numerics.checks import Checks
from mcdm_wsm.scalariser import Scalariser


def test_duals_that_are_mere_rounding_prove_a_floor_but_no_higher_one():
    program = mw.Problem.from_arrays(np.eye(2, 40), np.ones((1, 40)), row_lower=[1]).program
    weights, duals = np.eye(2), np.full((2, 1), 2e-15)
    assert Checks(program).unproven(weights, duals, np.array([-1e-9, 1e-9])).tolist() == [0, 1]


@pytest.mark.parametrize(("name", "vertices"), [("21-22-87-b", 23), ("22-22-88-a", 29)])
def test_degenerate_lps_with_many_objectives_need_no_solver(name, vertices, monkeypatch):
    if not (file := Path(os.environ.get(cases.PUBLIC, "/nowhere"), f"inner/{name}.vlp")).exists():
        pytest.skip(f"{cases.PUBLIC} does not name the folder of the public models")
    monkeypatch.setattr(Scalariser, "solve", lambda *_: pytest.fail("the solver was called"))
    front = mw.solve(file)
    assert len(front) == vertices and front.gap == 0
