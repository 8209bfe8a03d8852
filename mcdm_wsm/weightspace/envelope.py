"""Lower bounds on the weighted optimum, from the weights that were solved.

The optimum is concave and grows in proportion to the weight, so a nonnegative combination of
solved weights has at least the same combination of their optima.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mcdm_wsm.kernels import envelope as kernel
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Floats


class Envelope:
    """Weights that sum to 1, each with a proven lower bound of about 1 in size."""

    def __init__(self, weights: Floats, dual_bounds: Floats) -> None:
        self._p = p = weights.shape[1]
        self._known = np.vstack([np.eye(p), np.full(p, kernel.UNKNOWN)])
        self.extend(weights, dual_bounds)

    def __len__(self) -> int:
        return self._known.shape[1] - self._p

    @property
    def work(self) -> int:
        """About the work of one dual bound, as `jit.work` counts it."""
        return 4 * self._p**2 * (len(self) + 10 * self._p)

    def extend(self, weights: Floats, dual_bounds: Floats) -> None:
        """Learn that the optimum at each weight is at least its dual bound."""
        added = np.vstack([np.transpose(weights), dual_bounds])
        self._known = np.ascontiguousarray(np.hstack([self._known, added]))

    def dual_bounds(self, weights: Floats, check: Callable[[], None] = lambda: None) -> Floats:
        """The best lower bound at each weight; minus infinity outside the hull of those known.

        `check` is called now and then, and may raise.
        """
        p, weights = self._p, np.array(weights, dtype=float, order="C")
        dual_bounds, done = np.empty(len(weights)), 0
        room = (np.empty(p + len(self)), np.empty(p, dtype=np.int64), np.empty((p, p + 2)))
        while done < len(weights):
            part = slice(done, done := done + 1 + jit.work() // self.work)
            jit.run(kernel.find_dual_bounds, self._known, *room, weights[part], dual_bounds[part])
            if done < len(weights):
                check()
        return dual_bounds
