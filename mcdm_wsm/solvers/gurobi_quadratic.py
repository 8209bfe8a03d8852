"""A quadratic program on Gurobi."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.solvers.interface import Backend, Budget
from mcdm_wsm.solvers.qp import QP, Candidate

_OPTIMAL = 2

_SETTINGS = {"BarConvTol": 1e-12, "FeasibilityTol": 1e-9, "OptimalityTol": 1e-9, "Threads": 1}


def solve(model: Any, backend: Backend, qp: QP, budget: Budget) -> Candidate | None:
    """One run on an empty model. A retry takes the simplex method, or goes without presolve."""
    settings = _SETTINGS | {
        "Method": 2 if backend.tuned or backend.interior_point else 0,
        "Presolve": -1 if backend.presolve else 0,
        "TimeLimit": budget.remaining,
    }
    for name, value in {**settings, **backend.options}.items():
        model.setParam(name, value)
    n, A = len(qp.c), sparse.csr_array(qp.A)
    x, low, high = model.addMVar(n, qp.low[:n], qp.high[:n]), qp.low[n:], qp.high[n:]
    sides = (("=", low, low == high), (">", low, low != high), ("<", high, low != high))
    blocks = []
    for sense, side, chosen in sides:
        if len(rows := np.flatnonzero(chosen & np.isfinite(side))):
            blocks.append((rows, model.addMConstr(A[rows], x, sense, side[rows])))
    model.setMObjective(sparse.csr_array(qp.H) / 2, qp.c, 0.0)
    model.optimize()
    if model.Status != _OPTIMAL:
        budget.check()
        return None
    duals = np.zeros(len(low))
    for rows, constraints in blocks:
        duals[rows] += constraints.Pi
    return Candidate(np.array(x.X), duals)
