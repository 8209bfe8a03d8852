"""A plain grid of ten capped solves on highspy, for three objectives. It uses nothing of ours.

It minimises the first objective with no caps, and then under 3 × 3 caps at parts of that plan's
other two values. Each solve has a fresh HiGHS with its defaults, a relative gap of 2% and a
tenth of the time.
"""

from itertools import product
from typing import Any

import highspy
import numpy as np

from contenders.sandwich import load

PARTS = (0.6, 0.3, 0.15), (0.5, 0.25, 0.1)


def plain_grid(data: Any, offsets: np.ndarray, seconds: float) -> np.ndarray:
    """The points that it finds. `offsets` are the objectives' constants."""
    first = capped(data, [], seconds / 10)
    if first is None:
        return np.empty((0, 3))
    values = first[1:] + offsets[1:]
    grid = np.array([values * parts for parts in product(*PARTS)])
    if data["integer"].all():
        grid = np.maximum(np.round(grid), 1)
    grid -= offsets[1:]
    found = [capped(data, caps, seconds / 10) for caps in grid]
    return np.array([first, *(point for point in found if point is not None)])


def capped(data: Any, caps: Any, seconds: float) -> np.ndarray | None:
    highs, C = load(data), data["C"]
    highs.changeColsCost(C.shape[1], np.arange(C.shape[1]), C[0])
    for row, cap in zip(C[1:], caps, strict=False):
        columns = np.flatnonzero(row)
        highs.addRow(-np.inf, cap, len(columns), columns, row[columns])
    highs.setOptionValue("mip_rel_gap", 0.02)
    highs.setOptionValue("time_limit", seconds)
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return C @ np.round(highs.getSolution().col_value, 6)
