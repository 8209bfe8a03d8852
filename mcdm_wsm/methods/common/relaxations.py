"""Bounds on a plan's room from the LP relaxation, which cost far less than a search."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Scalariser
from mcdm_wsm.search.search import Search


def bound_room(search: Search, caps: Floats, objectives: Iterable[int]) -> None:
    """For each of some objectives, prove how low it can be while all keep within the caps."""

    def least(scalariser: Scalariser, weight: Floats) -> Floats | None:
        return scalariser.relaxed(weight, caps)

    for weight, point in search.map(least, np.eye(len(caps))[list(objectives)]):
        if point is not None:
            search.evidence.bound(np.concatenate([weight, [weight.dot(point)], caps]))
