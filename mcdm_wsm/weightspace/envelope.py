"""Lower bounds on the weighted optimum, from the weights that were solved.

The optimum is concave and grows in proportion to the weight, so a nonnegative combination of
solved weights has at least the same combination of their optima.
"""

from __future__ import annotations

import math

import numpy as np

from mcdm_wsm.program import Floats

# The first basis is made of unit weights with this optimum, far below any on a scaled front.
_UNKNOWN = -1e6

# Shares, steps and gains below this are rounding.
_NEGLIGIBLE = 1e-12


class Envelope:
    """Weights that sum to 1, each with a proven lower bound of about 1 in size."""

    def __init__(self, weights: Floats, floors: Floats) -> None:
        self._p = p = weights.shape[1]
        self._rows = np.empty((4 * p, p + 1))
        self._rows[:p] = np.column_stack([np.eye(p), np.full(p, _UNKNOWN)])
        self._count = p
        self.extend(weights, floors)

    def __len__(self) -> int:
        return self._count - self._p

    def extend(self, weights: Floats, floors: Floats) -> None:
        """Learn that the optimum at each weight is at least its floor."""
        end = self._count + len(weights)
        if end > len(self._rows):
            self._rows = np.resize(self._rows, (2 * end, self._p + 1))
        self._rows[self._count : end, :-1], self._rows[self._count : end, -1] = weights, floors
        self._count = end

    def floor(self, weight: Floats) -> float:
        """The best lower bound at a weight; minus infinity outside the hull of those known.

        This is an LP with p rows. Its own few pivots take less time than a call of a solver, whose
        tolerances would also be too wide for a proof. Every basis on the way gives a valid bound.
        """
        p = self._p
        weights, floors = self._rows[: self._count, :p], self._rows[: self._count, p]
        basis, inverse, shares = np.arange(p), np.eye(p), np.array(weight, dtype=float)
        for _ in range(20 * p):
            gains = floors - weights @ (floors[basis] @ inverse)
            gains[basis] = 0.0
            entering = gains.argmax()
            step = inverse @ weights[entering]
            usable = np.flatnonzero(step > 1000 * _NEGLIGIBLE)
            if gains[entering] <= _NEGLIGIBLE or not len(usable):
                break
            leaving = usable[(shares[usable] / step[usable]).argmin()]
            row, share = inverse[leaving] / step[leaving], shares[leaving] / step[leaving]
            inverse -= step[:, None] * row
            shares -= step * share
            inverse[leaving], shares[leaving], basis[leaving] = row, share, entering
        shares = np.where(basis < p, 0.0, np.maximum(shares, 0.0))
        if np.abs(shares @ weights[basis] - weight).max() > _NEGLIGIBLE:
            return -math.inf
        return float(shares @ floors[basis])
