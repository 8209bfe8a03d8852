"""A model with quadratic terms, by sequential quadratic programming (Wilson, 1963).

Each step replaces t ≥ xᵀQx by its tangent, and adds the term's curvature at the tangent's price.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm.audit import highs
from mcdm_wsm.audit.model import Model
from mcdm_wsm.program import Floats
from mcdm_wsm.solvers import Backend, Budget, Status
from mcdm_wsm.solvers.qp import QP, Candidate, padded

_MOST_STEPS = 60

# A step has converged once its curvature, and what it misses a row by, are this part of the terms.
_CONVERGED = 1e-14

# A price falls by at most this factor in one step, which keeps the next step bounded.
_FALL = 10.0


def solve(
    model: Model, costs: Floats, backend: Backend, budget: Budget
) -> tuple[Status, Floats | None]:
    """The status and the best solution. `Status.LIMIT` stands for every end without a verdict."""
    hidden = [square.column for square in model.squares]
    if not np.delete(model.lower < model.upper, hidden).any():
        return Status.OPTIMAL, model.tidied(model.lower)
    costs = costs / (np.abs(costs * model.sizes).max() or 1.0)
    bounded = np.flatnonzero(model.magnitudes[:, hidden].sum(axis=1))
    x = np.zeros(len(costs))
    prices = np.maximum(costs[hidden], 1 / model.sizes[hidden] if len(bounded) else 0.0)
    for _ in range(_MOST_STEPS):
        relaxed = _with_tangents(model, x)
        found = _step(relaxed, model, costs, x, prices, backend, budget)
        if found is None:
            status = highs.solve(relaxed, np.zeros(len(costs)), budget.remaining)[0]
            return status if status is Status.INFEASIBLE else Status.LIMIT, None
        new = model.tidied(found.x)
        if not len(bounded):
            return Status.OPTIMAL, new
        moves = np.array([square.value(new - x) for square in model.squares])
        terms = (
            np.array([square.terms(new) for square in model.squares]) + model.sizes[hidden] / 1e3
        )
        counts = (prices * model.sizes[hidden] > _CONVERGED) | (new[hidden] > found.x[hidden])
        if (moves <= _CONVERGED * terms)[counts].all():
            return Status.OPTIMAL, new
        x, prices = new, np.maximum(-found.duals[-len(hidden) :], prices / _FALL)
    return Status.LIMIT, x


def _with_tangents(model: Model, x: Floats) -> Model:
    """The linear model in which each hidden variable lies above its term's tangent at x."""
    rows = np.zeros((len(model.squares), len(x)))
    for row, square in zip(rows, model.squares, strict=True):
        row[: square.Q.shape[0]], row[square.column] = 2 * square.times(x), -1.0
    lower, hidden = model.lower.copy(), [square.column for square in model.squares]
    lower[hidden] = -np.inf
    tops = np.array([square.value(x) for square in model.squares])
    return replace(model.with_rows(rows, tops), lower=lower, squares=())


def _step(
    relaxed: Model,
    model: Model,
    costs: Floats,
    x: Floats,
    prices: Floats,
    backend: Backend,
    budget: Budget,
) -> Candidate | None:
    """The optimum of one step, scaled or else as it stands, with the duals of the tangents."""
    parts = [padded(s.Q, len(x)) * 2 * p for s, p in zip(model.squares, prices, strict=True)]
    H = sparse.csr_array(sum(parts[1:], parts[0]))
    scaled, units = relaxed.scaled()
    hidden = [square.column for square in model.squares]
    for given, unit, solver in (
        (scaled, units, backend),
        (relaxed, np.ones(len(x)), backend.untuned()),
        (scaled, units, replace(backend.untuned(), interior_point=True)),
    ):
        D = sparse.diags_array(unit)
        low, high = np.append(given.lower, given.row_lower), np.append(given.upper, given.row_upper)
        size = 1e3 / max(1.0, float(prices @ model.sizes[hidden]))
        qp = QP.of(size * (D @ H @ D), size * unit * (costs - H @ x), given.A, low, high)
        found = solver.kind.solve_quadratic(solver, qp, budget)
        if found is not None and found.converged:
            # A hidden variable has the entry -1 in its tangent, which shows that row's scale.
            factors = -given.A[-len(hidden) :][:, hidden].diagonal() / unit[hidden]
            return Candidate(found.x * unit, found.duals[-len(hidden) :] * factors / size)
    return None
