"""The farthest-point rule (Gonzalez, 1985), which begins each choice of a few points for many."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from mcdm_wsm.program import Floats


def farthest_first(
    distances_from: Callable[[int], Floats], first: Sequence[int], k: int
) -> list[int]:
    """Some rows, and then always the row that is farthest from all before it, until there are k."""
    chosen = list(first)
    nearest = np.min([distances_from(row) for row in chosen], axis=0)
    while len(chosen) < k:
        nearest[chosen] = -np.inf
        chosen.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, distances_from(chosen[-1]))
    return chosen
