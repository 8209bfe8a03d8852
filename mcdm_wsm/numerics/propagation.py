"""Bounds on variables that the rows imply."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.program import Floats, Program
from mcdm_wsm.tolerances import FEASIBLE

# Chains of rows longer than this are rare, and a bound that is missed costs only speed.
_ROUNDS = 3

# An implied bound is widened by the tolerance on rows and by the rounding of the row's sum.
_ROUNDING = 1e-12


def implied_bounds(
    program: Program, *, tighten: bool = False, zero: float = 0.0
) -> tuple[Floats, Floats]:
    """The variables' bounds, with finite ones in place of infinite ones where rows give them.

    With `tighten`, finite bounds give way to tighter ones too. An estimate may take a bound for 0
    where that is below the part `zero` of its row's terms.
    """
    # Each finite side is a row ``a @ x <= side``, and each lower bound is an upper one on -x.
    n, A, tops = program.n, program.A, np.append(program.upper, -program.lower)
    if not tighten and np.isfinite(tops).all():
        return program.lower, np.maximum(program.upper, program.lower)
    sides = np.append(program.row_upper, -program.row_lower)
    rows, owners = (
        np.append(A.indices, A.indices + program.m),
        np.repeat(np.arange(n), np.diff(A.indptr)),
    )
    kept = np.flatnonzero((sides < np.inf)[rows])
    rows, values, columns = (
        rows[kept].astype(np.intp),
        np.append(A.data, -A.data)[kept],
        np.tile(owners, 2)[kept],
    )
    # A term is least at the bound that it leans on, and its row limits the other one.
    sizes, leaned, limited = np.abs(values), columns + n * (values > 0), columns + n * (values < 0)
    whole = np.tile(program.integer, 2)
    for _ in range(_ROUNDS if len(rows) else 0):
        endless = np.isinf(tops)
        least = -sizes * np.where(endless, 0.0, tops)[leaned]
        room = sides - np.bincount(rows, least, len(sides)) + FEASIBLE * (not tighten)
        terms = np.bincount(rows, np.abs(least), len(sides)) + np.abs(sides)
        ends = (room + _ROUNDING * terms)[rows] + least
        if zero:
            ends[np.abs(ends) < zero * terms[rows]] = 0.0
        if (open_ended := endless[leaned]).any():
            ends[np.bincount(rows, open_ended)[rows] != open_ended] = np.inf
        new = np.full(2 * n, np.inf)
        np.minimum.at(new, limited, ends / sizes)
        new = np.where(
            endless | tighten, np.minimum(tops, np.where(whole, np.floor(new), new)), tops
        )
        # Only a bound that some term leans on can pass a change on.
        moved, tops = (new != tops)[leaned].any(), new
        if not moved or (not tighten and np.isfinite(tops).all()):
            break
    return 0.0 - tops[n:], np.maximum(tops[:n], -tops[n:])


def extents(costs: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least and the greatest value of each row of costs, within bounds on the variables."""
    ends = np.array([np.where(costs > 0, lower, upper), np.where(costs > 0, upper, lower)])
    return (np.where(costs != 0, ends, 0.0) * costs).sum(axis=2)
