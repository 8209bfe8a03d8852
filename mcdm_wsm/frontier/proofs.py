"""The lower bounds that a run's solves have proven."""

from __future__ import annotations

from array import array

import numpy as np

from mcdm_wsm.program import Floats
from mcdm_wsm.weightspace import Envelope, Frame

# Bounds on the objectives that differ by this part of their ranges are the same, computed twice.
_SAME_BOUND = 1e-12

# So many pairs of a row and a point are compared at once.
_PAIRS = 100_000


class Proofs:
    """Rows (v, t) for which ``v @ y >= t`` holds at every feasible point y.

    A bounded row (v, t, b) holds for the points y <= b. Its t is infinite if there are none.
    """

    def __init__(self, p: int) -> None:
        self._p, self._rows, self._bounded = p, array("d"), array("d")

    def __len__(self) -> int:
        return len(self._rows) // (self._p + 1) + len(self._bounded) // (2 * self._p + 1)

    @property
    def rows(self) -> Floats:
        """A copy of the rows without bounds."""
        return np.array(self._rows).reshape(-1, self._p + 1)

    @property
    def bounded(self) -> Floats:
        """A copy of the bounded rows."""
        return np.array(self._bounded).reshape(-1, 2 * self._p + 1)

    @property
    def all_bounded(self) -> Floats:
        """A copy of all rows in the bounded form, with infinite bounds where a row has none."""
        plain = np.pad(self.rows, ((0, 0), (0, self._p)), constant_values=np.inf)
        return np.vstack([plain, self.bounded])

    def extend(self, rows: Floats) -> None:
        """Add one row or many, all with bounds or all without."""
        (self._rows if rows.shape[-1] == self._p + 1 else self._bounded).frombytes(rows.tobytes())

    def excludes_any(self, points: Floats) -> bool:
        """Whether some row leaves no room for one of these points."""
        p, rows = self._p, self.all_bounded
        for part in np.array_split(rows, len(rows) * len(points) // _PAIRS + 1):
            below = np.nonzero(part[:, :p] @ points.T < part[:, [p]])
            if (points[below[1]] <= part[below[0], p + 1 :]).all(axis=1).any():
                return True
        return False

    def dual_bound(self, weight: Floats, bounds: Floats | None, frame: Frame) -> float:
        """The best bound that the rows give on a weighted sum within some bounds."""
        rows, p = self.rows, self._p
        if bounds is not None:
            bounded = self.bounded
            usable = bounded[
                (bounded[:, p + 1 :] + _SAME_BOUND * frame.scale >= bounds).all(axis=1)
            ]
            if (usable[:, p] == np.inf).any():
                return np.inf
            rows = np.vstack([rows, usable[:, : p + 1]])
        total = weight.dot(frame.scale)
        placed = Envelope(*frame.place_proofs(rows)).dual_bounds(
            (weight * frame.scale / total)[None]
        )
        return float(placed[0] * total + weight.dot(frame.origin))
