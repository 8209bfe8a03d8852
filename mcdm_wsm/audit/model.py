"""The constraints of a solve, and the test of a witness against them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Bools, Floats, Square

# A witness may miss a row by this part of each term: rounding, and far below a solver's tolerance.
_CONTINUOUS_ROUNDING = 1e-13
_INTEGER_ROUNDING = 1e-15

# A row whose terms are all near 0 may be missed by this part of its least coefficient.
_NEAR_ZERO = 1e-11

# Scaling brings a continuous variable, and the terms of a row, down to about these sizes.
_LARGEST_VARIABLE = 1e3
_LARGEST_ROW = 1e6


@dataclass(frozen=True, eq=False)
class Model:
    """``row_lower <= A x <= row_upper`` and ``lower <= x <= upper``, with some x integer."""

    A: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    sizes: Floats
    """About how large each variable is. Only the scaling uses it."""
    squares: tuple[Square, ...] = ()
    """Each makes one variable at least a quadratic term of the others."""

    def with_rows(self, rows: Floats, upper: Floats) -> Model:
        """The model with ``rows @ x <= upper``. A row with no finite bound is left out."""
        if not (kept := upper < np.inf).any():
            return self
        return replace(
            self,
            A=sparse.vstack([self.A, sparse.csr_array(rows[kept])], format="csr"),
            row_lower=np.append(self.row_lower, np.full(kept.sum(), -np.inf)),
            row_upper=np.append(self.row_upper, upper[kept]),
        )

    def with_variable(self, upper: float) -> Model:
        """The model with one more continuous variable, which is in no row and has no dual bound."""
        A, (m, n) = self.A, self.A.shape
        return replace(
            self,
            A=sparse.csr_array((A.data, A.indices, A.indptr), shape=(m, n + 1)),
            lower=np.append(self.lower, -np.inf),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, False),
            sizes=np.append(self.sizes, 1.0),
        )

    def fixed(self, x: Floats) -> Model:
        """The LP in which the integer variables have the values of x."""
        lower, upper = (np.where(self.integer, x, side) for side in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper, integer=np.zeros_like(self.integer))

    def tidied(self, x: Floats) -> Floats:
        """A solver's answer, moved into its bounds and with whole integers."""
        x = np.clip(x, self.lower, self.upper)
        for square in self.squares:
            x[square.column] = square.value(x)
        return np.where(self.integer, np.round(x), x)

    def holds(self, x: Floats) -> bool:
        """Whether a tidied x keeps every row and bound, but for rounding."""
        values = self.A @ x
        room = self.magnitudes @ self.rounding(x) + _NEAR_ZERO * self._least_entries
        rows = (values >= self.row_lower - room) & (values <= self.row_upper + room)
        return bool(rows.all() and ((self.lower <= x) & (x <= self.upper)).all())

    def rounding(self, x: Floats) -> Floats:
        """How much of each value may be lost to rounding in a sum."""
        return np.abs(x) * np.where(self.integer, _INTEGER_ROUNDING, _CONTINUOUS_ROUNDING)

    def scaled(self) -> tuple[Model, Floats]:
        """The model in units that suit a solver's tolerances, and the units of its variables."""
        units = np.clip(1.0, self.sizes / _LARGEST_VARIABLE, self.sizes)
        units = np.where(self.integer, 1.0, _power_of_two(units))
        A = self.A
        entries = np.abs(A.data) * units[A.indices]
        middle = np.sqrt(self._each_row(np.minimum, entries) * self._each_row(np.maximum, entries))
        rows = _power_of_two(np.maximum(middle, self.magnitudes @ self.sizes / _LARGEST_ROW))
        data = A.data * units[A.indices] / np.repeat(rows, np.diff(A.indptr))
        scaled = Model(
            sparse.csr_array((data, A.indices, A.indptr), shape=A.shape),
            *(self.row_lower / rows, self.row_upper / rows, self.lower / units, self.upper / units),
            *(self.integer, self.sizes / units),
        )
        return scaled, units

    @cached_property
    def magnitudes(self) -> sparse.csr_array:
        """The absolute values of A."""
        return abs(self.A)

    @cached_property
    def _least_entries(self) -> Floats:
        return self._each_row(np.minimum, np.abs(self.A.data))

    def _each_row(self, reduction: np.ufunc, entries: Floats) -> Floats:
        """One number for each row from its entries, and 1 for an empty row."""
        result, filled = np.ones(self.A.shape[0]), np.diff(self.A.indptr) > 0
        result[filled] = reduction.reduceat(entries, self.A.indptr[:-1][filled])
        return result


def _power_of_two(values: Floats) -> Floats:
    return np.exp2(np.round(np.log2(values)))
