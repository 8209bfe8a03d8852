"""Lower bounds on the weighted optimum, from the weights that were solved.

The optimum is concave and grows in proportion to the weight, so a nonnegative combination of
solved weights has at least the same combination of their optima.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mcdm_wsm.program import Floats
from mcdm_wsm.weightspace.polytope import Corner, weights_of

# The first basis is made of unit weights with this optimum, far below any on a scaled front.
_UNKNOWN = -1e6

# Shares and gains below the first are rounding, and entries below the second are no pivots.
_NEGLIGIBLE = 1e-12
_PIVOT = 1e-9

_BATCH_ENTRIES = 60_000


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

    def floors(self, weights: Floats) -> Floats:
        """The best lower bound at each weight; minus infinity outside the hull of those known.

        Each is an LP with p rows. Pivoting all of them at once takes far less time than calls of a
        solver, whose tolerances would also be too wide for a proof. Any basis gives a valid bound.
        """
        p, count = self._p, len(weights)
        known, floors = self._rows[: self._count, :p], self._rows[: self._count, p]
        pricing, every = np.vstack([-known.T, floors]), np.arange(count)
        basis, shares = np.tile(np.arange(p), (count, 1)), weights.copy()
        inverse, duals = np.tile(np.eye(p), (count, 1, 1)), np.ones((count, p + 1))
        for _ in range(20 * p):
            duals[:, :p] = (floors[basis][:, None] @ inverse)[:, 0]
            gains = duals @ pricing
            gains[every[:, None], basis] = 0.0
            entering = gains.argmax(axis=1)
            step = (inverse @ known[entering][:, :, None])[:, :, 0]
            ratios = np.where(step > _PIVOT, shares / np.maximum(step, _PIVOT), np.inf)
            leaving = ratios.argmin(axis=1)
            share = ratios[every, leaving]
            at = np.flatnonzero((gains[every, entering] > _NEGLIGIBLE) & (share < np.inf))
            if not len(at):
                break
            leaving, step, share = leaving[at], step[at], share[at]
            row = inverse[at, leaving] / step[every[: len(at)], leaving, None]
            inverse[at] -= step[:, :, None] * row[:, None]
            shares[at] -= step * share[:, None]
            inverse[at, leaving], shares[at, leaving], basis[at, leaving] = row, share, entering[at]
        shares = np.where(basis < p, 0.0, np.maximum(shares, 0.0))
        missed = np.abs((shares[:, None] @ known[basis])[:, 0] - weights).max(axis=1)
        return np.where(missed > _NEGLIGIBLE, -np.inf, (shares * floors[basis]).sum(axis=1))

    def raise_floors(self, corners: Sequence[Corner]) -> None:
        """Give corners the envelope's bounds, where those are better."""
        for corner, floor in zip(corners, self.floors(weights_of(corners)).tolist(), strict=True):
            corner.floor = max(corner.floor, floor)

    @property
    def batch(self) -> int:
        """How many weights to give `floors` at once, so that its arrays stay in the cache."""
        return max(1, min(256, _BATCH_ENTRIES // self._count))
