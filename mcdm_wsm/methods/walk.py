"""An LP with two objectives, from basis to basis (Gass and Saaty, 1955).

Halving a stretch of weights again and again pivots through all of it each time. A walk does so
only once.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mcdm_wsm.methods.search import Search
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Cone

# A step goes this far beyond the end of a basis, and further each time that it finds nothing new.
_STEP = 1e-8
_STRIDE = 30

# After so many bases of one point in a row, the LP is too degenerate for a walk to pay.
_PATIENCE = 4


def walk(
    search: Search, scale: Floats, share: float, end: float
) -> Iterator[tuple[list[float], int, Cone]]:
    """Weights, points and cones as the first of the scaled objectives' shares rises to `end`.

    It may step over a point or give up, so it proves nothing beyond its cones.
    """
    last, idle = None, 0
    while share < end and idle < _PATIENCE:
        weight = [share, 1 - share]
        found, cone = search.solve(weight / scale), search.scalariser.cone()
        if not isinstance(found, int):
            return
        idle, last = idle + 1 if found == last else 0, found
        if cone is not None:
            yield weight, found, cone
            first, second = cone.costs / scale[:, None]
            ends = second[first < 0] / (second - first)[first < 0]
            share = max(share, np.min(ends, initial=1.0))
        else:
            idle += 1
        share += _STEP * _STRIDE**idle
