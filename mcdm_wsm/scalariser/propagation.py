"""Bounds on variables that the rows imply."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.program import Floats, Program
from mcdm_wsm.tolerances import FEASIBLE

# Chains of rows longer than this are rare, and a bound that is missed costs only speed.
_ROUNDS = 3

# An implied bound is widened by the tolerance on rows and by the rounding of the row's sum.
_ROUNDING = 1e-12


def implied_bounds(program: Program, *, tighten: bool = False) -> tuple[Floats, Floats]:
    """The variables' bounds, with finite ones in place of infinite ones where rows give them.

    With `tighten`, finite bounds give way to tighter ones too.
    """
    lower, upper = program.lower, program.upper
    A, owners = program.A, np.repeat(np.arange(program.n), np.diff(program.A.indptr))
    rows = np.append(A.indices, A.indices + program.m)
    sides = np.append(program.row_upper, -program.row_lower)[rows]
    kept = sides < np.inf
    rows, sides = rows[kept], sides[kept]
    columns, values = np.tile(owners, 2)[kept], np.append(A.data, -A.data)[kept]
    for _ in range(_ROUNDS):
        if not len(rows) or (not tighten and np.isfinite(upper - lower).all()):
            break
        least = values * np.where(values > 0, lower[columns], upper[columns])
        endless = ~np.isfinite(least)
        least[endless] = 0.0
        usable = np.bincount(rows, endless)[rows] == endless
        room = sides - np.bincount(rows, least)[rows] + least + FEASIBLE * (not tighten)
        room += _ROUNDING * (np.bincount(rows, np.abs(least))[rows] + np.abs(sides))
        ends = np.where(usable, room, np.inf) / values
        low, high = np.full(program.n, -np.inf), np.full(program.n, np.inf)
        np.maximum.at(low, columns[values < 0], ends[values < 0])
        np.minimum.at(high, columns[values > 0], ends[values > 0])
        low = np.maximum(lower, np.where(program.integer, np.ceil(low), low))
        high = np.minimum(upper, np.where(program.integer, np.floor(high), high))
        low = np.where(np.isinf(lower) | tighten, low, lower)
        high = np.where(np.isinf(upper) | tighten, high, upper)
        # Only a bound that some term leans on can pass a change on.
        moved = np.where(values > 0, (low != lower)[columns], (high != upper)[columns])
        lower, upper = low, high
        if not moved.any():
            break
    return lower, np.maximum(upper, lower)


def extents(costs: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least and the greatest value of each row of costs, within bounds on the variables."""
    ends = np.array([np.where(costs > 0, lower, upper), np.where(costs > 0, upper, lower)])
    return (np.where(costs != 0, ends, 0.0) * costs).sum(axis=2)
