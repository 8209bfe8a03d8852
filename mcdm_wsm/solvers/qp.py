"""One convex quadratic program, as a solver gets it, and what the solver gives back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Floats, Ints

# A program with at most so many variables and rows is quicker to solve in dense form.
_SMALL = 150

# So is a larger one whose Hessian has this share of nonzeros.
_DENSE_SHARE = 0.25

# A bound beyond this stalls an interior point method, so it is left to the check of the answer.
_FAR = 1e15


class Candidate(NamedTuple):
    """A solver's last iterate, which is yet to be checked. ``H x + c - Aᵀ duals`` is reduced."""

    x: Floats
    duals: Floats
    converged: bool = True


@dataclass(frozen=True, eq=False)
class QP:
    """Minimise ``½ xᵀHx + cᵀx``. `low` and `high` bound the variables and then the rows ``A x``.

    `H` and `A` are both dense, or both sparse.
    """

    H: Any
    c: Floats
    A: Any
    low: Floats
    high: Floats

    @classmethod
    def of(cls, H: Any, c: Floats, A: Any, low: Floats, high: Floats) -> QP:
        """The program in the form that is quicker to solve."""
        m, n = A.shape
        low, high = np.where(low > -_FAR, low, -np.inf), np.where(high < _FAR, high, np.inf)
        count = H.nnz if sparse.issparse(H) else np.count_nonzero(H)
        if m + n <= _SMALL or (count >= _DENSE_SHARE * n * n and m <= 2 * n):
            return cls(dense(H), c, dense(A), low, high)
        return cls(sparse.csc_array(H), c, sparse.csr_array(A), low, high)

    @property
    def is_dense(self) -> bool:
        """Whether the matrices are plain arrays."""
        return not sparse.issparse(self.H)

    def split_rows(self) -> tuple[Ints, Ints]:
        """The equations, and the other rows that have a bound."""
        low, high = self.low[len(self.c) :], self.high[len(self.c) :]
        bounded = np.isfinite(low) | np.isfinite(high)
        return np.flatnonzero(low == high), np.flatnonzero(bounded & (low != high))


def dense(matrix: Any) -> Floats:
    """A dense or sparse matrix as an array."""
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def block(matrix: Any, rows: Ints, columns: Ints) -> Any:
    """Some rows and columns of a dense or sparse matrix."""
    return matrix[rows][:, columns] if sparse.issparse(matrix) else matrix[np.ix_(rows, columns)]


def padded(Q: Any, n: int) -> Any:
    """A square matrix with further rows and columns of zeros, n in all."""
    if not sparse.issparse(Q):
        return np.pad(Q, (0, n - len(Q)))
    Q = Q.copy()
    Q.resize(n, n)
    return Q
