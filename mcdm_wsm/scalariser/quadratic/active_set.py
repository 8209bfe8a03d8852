"""From an interior point to the exact optimum beside it, by the equations of its active set."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.solvers.qp import QP, Candidate, block

# The guess of the active set is corrected at most so often.
_ROUNDS = 6

# The equations get this on their diagonal, since they may be singular. Refinement takes it out.
_REGULARISATION, _REFINEMENTS = 1e-9, 8

# A bound is broken, or a price has the wrong sign, beyond this part of the largest of its kind.
_ROUNDING = 1e-13


def sharpened(qp: QP, near: Candidate) -> Candidate | None:
    """The solution that lies exactly on the bounds which the candidate approaches, if found."""
    n, x, duals = len(qp.c), near.x, near.duals
    values, prices = _state(qp, x, duals)
    equal = qp.low == qp.high
    at_low = equal | (prices > np.maximum(values - qp.low, 0.0))
    at_high = ~at_low & (-prices > np.maximum(qp.high - values, 0.0))
    for _ in range(_ROUNDS):
        active, sides = at_low | at_high, np.where(at_low, qp.low, qp.high)
        x, duals = np.where(active[:n], sides[:n], near.x), np.where(active[n:], near.duals, 0.0)
        free, rows = np.flatnonzero(~active[:n]), np.flatnonzero(active[n:])
        if len(free):
            if (solve := _factorised(qp, free, rows)) is None:
                return None
            _refine(qp, solve, x, duals, free, rows, sides[n + rows])
        values, prices = _state(qp, x, duals)
        room, faint = (_ROUNDING * (1 + np.abs(each).max()) for each in (values, prices))
        below, above = ~active & (values < qp.low - room), ~active & (values > qp.high + room)
        released = ~equal & ((at_low & (prices < -faint)) | (at_high & (prices > faint)))
        if not (below.any() or above.any() or released.any()):
            break
        at_low, at_high = (at_low & ~released) | below, (at_high & ~released) | above
    return Candidate(x, duals) if np.isfinite(values).all() and np.isfinite(prices).all() else None


def _state(qp: QP, x: Floats, duals: Floats) -> tuple[Floats, Floats]:
    """The values and the prices of the variables and the rows."""
    reduced = qp.H @ x + qp.c - duals @ qp.A
    return np.concatenate((x, qp.A @ x)), np.concatenate((reduced, duals))


def _refine(
    qp: QP,
    solve: Callable[[Floats], Floats],
    x: Floats,
    duals: Floats,
    free: Ints,
    rows: Ints,
    sides: Floats,
) -> None:
    """Move x and the duals until the free variables have no price, and the rows are met."""
    last = np.inf
    for _ in range(_REFINEMENTS):
        values, prices = _state(qp, x, duals)
        residual = np.concatenate((-prices[free], sides - values[len(x) + rows]))
        if not (size := np.abs(residual).max()) < last / 2:
            return
        step, last = solve(residual), size
        x[free] += step[: len(free)]
        duals[rows] -= step[len(free) :]


def _factorised(qp: QP, free: Ints, rows: Ints) -> Callable[[Floats], Floats] | None:
    """What solves the regularised optimality conditions."""
    H, A = block(qp.H, free, free), block(qp.A, rows, free)
    diagonal = _REGULARISATION * np.append(np.ones(len(free)), -np.ones(len(rows)))
    if qp.is_dense:
        matrix, count = np.diag(diagonal), len(free)
        matrix[:count, :count] += H
        matrix[count:, :count], matrix[:count, count:] = A, A.T
        factors, pivots, failed = lapack.dgetrf(matrix)
        return None if failed else lambda side: lapack.dgetrs(factors, pivots, side)[0]
    whole = sparse.block_array([[H, A.T], [A, None]]) + sparse.diags_array(diagonal)
    try:
        lu = splu(sparse.csc_array(whole), "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    return lu.solve
