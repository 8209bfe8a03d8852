"""Implied bounds for a big M: as tight as rounds of propagation make them, and not widened."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from mcdm_wsm.numerics.propagation import Inequalities
from mcdm_wsm.program import Floats

# A bound that moves by less than this part of its size is not worth another round.
_GAIN = 0.01
# The rounding of a sum, as a part of its terms' sizes. It covers sums of thousands of terms.
_ROUNDING = 1e-14
# A rounding below this part of a bound is far inside any solver's tolerance, and is not added.
_NEGLIGIBLE = 1e-10


class ImpliedBounds:
    """Bounds that every feasible solution keeps, which `propagate` and `restrict` tighten."""

    def __init__(
        self,
        A: sparse.csr_array,
        row_lower: Floats,
        row_upper: Floats,
        lower: Floats,
        upper: Floats,
    ) -> None:
        self.lower, self.upper = lower.copy(), upper.copy()
        self._rows = Inequalities(A, row_lower, row_upper)

    def restrict(self, lower: Floats, upper: Floats) -> bool:
        """Take each bound that is clearly tighter, and say whether there was one."""
        with np.errstate(invalid="ignore"):
            rises = lower - _GAIN * np.abs(lower) > self.lower + _NEGLIGIBLE
            falls = upper + _GAIN * np.abs(upper) < self.upper - _NEGLIGIBLE
        lower, upper = np.where(rises, lower, self.lower), np.where(falls, upper, self.upper)
        # Bounds cross by a rounding, or in an infeasible problem, which is the solver's to report.
        taken = (rises | falls) & (lower <= upper)
        self.lower[taken], self.upper[taken] = lower[taken], upper[taken]
        return bool(taken.any())

    def propagate(self) -> bool:
        """Bound each term of each row by the least that the row's other terms can be."""
        (room, terms), a = self._rows.room(self.lower, self.upper), self._rows.values
        bound, error = room / a, _ROUNDING * terms / np.abs(a)
        bound += np.sign(a) * np.where(error > _NEGLIGIBLE * np.maximum(np.abs(bound), 1), error, 0)
        return self.restrict(*self._rows.tightest(bound))
