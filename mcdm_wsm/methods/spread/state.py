"""The points that `spread` has chosen so far, and the zones that they leave open."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mcdm_wsm.program import Floats, Ints

# The zones are measured again after one solve, or after this part of the number of points.
_BATCH = 0.1


@dataclass(frozen=True, eq=False)
class State:
    """The choice among the plans at hand, and its zones."""

    pool: Ints
    chosen: Ints
    spans: Floats
    corners: Floats
    depths: Floats
    """The proven bound for each corner; 0 where no point can be missing."""

    def deeper_than(self, depth: float) -> list[int]:
        """The zones that may be deeper than this, the deepest first."""
        order = np.argsort(-self.depths.round(9), kind="stable")
        return order[self.depths[order] > depth].tolist()

    def batch(self, jobs: int) -> int:
        """How many zones to solve for before they are measured again."""
        return max(jobs, int(_BATCH * len(self.chosen)))
