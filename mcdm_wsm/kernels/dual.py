"""The dual simplex method, for LPs that differ in their bounds.

Nothing that it concludes rests on the accuracy of its tableau. A lower bound is worked out from the
duals and the model's own numbers, and infeasibility from a sum of its equations (Neumaier and
Shcherbina, 2004).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcdm_wsm.kernels.jit import Flags, Indices, Longs, Matrix, Vector, kernel
from mcdm_wsm.kernels.simplex import NO_BLOCK
from mcdm_wsm.kernels.tableau import Lines, add_line, exchange, tableau_column, tableau_row
from mcdm_wsm.kernels.vectors import add, dot, fill, wide
from mcdm_wsm.tolerances import CANCELLED, ZERO_COST

# A value may pass its bound by this much, and by this part of itself.
_SLACK = 1e-10

# A reduced cost may take the wrong sign by this much, so that the larger of two pivots wins.
_COST_SLACK = 1e-8

_LEAST_PIVOT = 1e-9

# Devex's norms start again at 1 once they have grown to this.
_STALE_NORM = 1e6

# A solve is given up after this many pivots for each row, and a few more.
_PATIENCE = 5

# The rows of `Relaxation.bounds`.
LOWER, UPPER = range(2)


class Relaxation(NamedTuple):
    """Minimise ``costs @ values`` with ``rows @ values == 0``, within the bounds."""

    rows: Lines
    columns: Lines
    costs: Vector
    bounds: Matrix
    tolerances: Vector  # how far a plan may pass each bound
    negligible: Vector  # the reduced cost that counts as 0; none does where this is 0

    basic: Indices
    is_basic: Flags
    values: Vector
    inverse: Matrix
    reduced: Vector
    norms: Vector  # estimates of the squared length of each row of the inverse
    work: Longs  # one number: the work so far

    prices: Vector  # the reduced costs that prove the last bound
    column: Vector
    row: Vector


@kernel
def invert(lp: Relaxation) -> None:
    """Compute the tableau afresh for the variables in `is_basic`, as far as they make a basis."""
    basic, inverse, column, values, rows = lp.basic, lp.inverse, lp.column, lp.values, lp.rows
    m, n = len(basic), len(values) - len(basic)
    for i in range(m):
        fill(inverse[i], 0.0)
        inverse[i, i], basic[i], lp.norms[i] = -1.0, n + i, 1.0
    for j in range(n):
        if lp.is_basic[j]:
            tableau_column(lp.columns, j, inverse, column)
            r, largest = -1, _LEAST_PIVOT
            for i in range(m):
                if abs(column[i]) > largest and not lp.is_basic[basic[i]]:
                    r, largest = i, abs(column[i])
            lp.is_basic[j] = r >= 0
            if r >= 0:
                lp.work[0] += exchange(inverse, column, r, rows, lp.row[:0])
                basic[r] = j
    for j in range(len(values)):
        lp.reduced[j], lp.is_basic[j] = lp.costs[j], False
    # The second round takes out the rounding of the first (iterative refinement).
    for _ in range(2):
        fill(column, 0.0)
        for i in range(m):
            residual = 0.0
            for at in range(rows.starts[i], rows.starts[i + 1]):
                residual += rows.entries[at] * values[rows.places[at]]
            add(column, residual, inverse[i])
        for i in range(m):
            values[basic[i]] -= column[i]
            column[i], lp.is_basic[basic[i]] = lp.reduced[basic[i]], True
        for i in range(m):
            add_line(lp.reduced, -dot(inverse[i], column), rows, i)
    lp.work[0] += 10 * m * m + 8 * len(rows.entries)


@kernel
def solve(lp: Relaxation, cutoff: float) -> float:
    """Pivot until the values are feasible or cost `cutoff`, and give what they cost.

    That is infinite if no values are feasible, and not a number if the solve has failed.
    """
    basic, values, reduced, row, column = lp.basic, lp.values, lp.reduced, lp.row, lp.column
    _move_to_bounds(lp)
    cost = dot(lp.costs, values)
    for _ in range(_PATIENCE * (len(basic) + 20)):
        r = _leaving(lp)
        if r < 0 or cost >= cutoff:
            return cost
        out = wide(basic[r])
        side = LOWER if values[out] < lp.bounds[LOWER, out] else UPPER
        sign = 1.0 if side == UPPER else -1.0
        lp.work[0] += tableau_row(lp.rows, r, sign, lp.inverse, row) + 6 * len(row) + 100
        q = _entering(lp)
        if q < 0:
            return np.inf if _is_impossible(lp) else np.nan
        tableau_column(lp.columns, q, lp.inverse, column)
        if not sign * column[r] / row[q] > 0.5:
            return np.nan
        step = (values[out] - lp.bounds[side, out]) / column[r]
        cost += step * reduced[q]
        _move(lp, q, step)
        values[out] = lp.bounds[side, out]
        add(reduced, -reduced[q] / row[q], row)
        reduced[q] = 0.0
        norm, kept = lp.norms[r] / (column[r] * column[r]), 1.0
        if norm > _STALE_NORM:
            norm = kept = 0.0
        for i in range(len(basic)):
            lp.norms[i] = max(kept * lp.norms[i], norm * column[i] * column[i], 1.0)
        lp.norms[r] = max(norm, 1.0)
        lp.work[0] += exchange(lp.inverse, column, r, lp.rows, row[:0])
        basic[r], lp.is_basic[q], lp.is_basic[out] = q, True, False
    return np.nan


@kernel
def proven_bound(lp: Relaxation) -> float:
    """The Lagrangian bound of the present duals. It leaves their reduced costs in `prices`."""
    prices, terms, bounds, rows = lp.prices, lp.row, lp.bounds, lp.rows
    n = len(prices) - len(lp.basic)
    for j in range(len(prices)):
        prices[j], terms[j] = lp.costs[j], 0.0
    for i in range(len(lp.basic)):
        dual = lp.reduced[n + i]
        if dual and not lp.is_basic[n + i] and abs(bounds[wide(dual < 0), n + i]) < np.inf:
            for at in range(np.uint64(rows.starts[i]), np.uint64(rows.starts[i + 1])):
                prices[rows.places[at]] -= dual * rows.entries[at]
                terms[rows.places[at]] += abs(dual * rows.entries[at])
            lp.work[0] += 3 * wide(rows.starts[i + 1] - rows.starts[i])
    bound = 0.0
    for j in range(len(prices)):
        if lp.negligible[j] and abs(prices[j]) <= lp.negligible[j] + ZERO_COST * terms[j]:
            bound += prices[j] * lp.values[j]
        elif prices[j]:
            bound += prices[j] * (bounds[LOWER, j] if prices[j] > 0 else bounds[UPPER, j])
    lp.work[0] += 5 * len(prices)
    return bound


@kernel
def first_ratios(lp: Relaxation, r: int) -> tuple[float, float]:
    """What one pivot adds to the cost for each unit that basic variable r falls, and rises."""
    lp.work[0] += tableau_row(lp.rows, r, 1.0, lp.inverse, lp.row) + 3 * len(lp.row)
    falls = rises = np.inf
    for j in range(len(lp.row)):
        if abs(lp.row[j]) > _LEAST_PIVOT and not lp.is_basic[j]:
            ratio = abs(lp.reduced[j] / lp.row[j])
            if _can_move(lp.values, lp.bounds, j, lp.row[j]):
                falls = min(falls, ratio)
            if _can_move(lp.values, lp.bounds, j, -lp.row[j]):
                rises = min(rises, ratio)
    return falls, rises


@kernel
def _can_move(values: Vector, bounds: Matrix, j: int, direction: float) -> bool:
    return values[j] < bounds[UPPER, j] if direction > 0 else values[j] > bounds[LOWER, j]


@kernel
def _move(lp: Relaxation, j: int, step: float) -> None:
    """Move the variable whose column of the tableau is at hand."""
    lp.values[j] += step
    for i in range(len(lp.basic)):
        lp.values[lp.basic[i]] -= step * lp.column[i]


@kernel
def _move_to_bounds(lp: Relaxation) -> None:
    """Bring each variable outside the basis to its cheaper bound, or at least within its bounds."""
    values, reduced, lower, upper = lp.values, lp.reduced, lp.bounds[LOWER], lp.bounds[UPPER]
    for j in range(len(values)):
        goal = min(max(values[j], lower[j]), upper[j])
        goal = lower[j] if (reduced[j] > _COST_SLACK) & (lower[j] > -np.inf) else goal
        goal = upper[j] if (reduced[j] < -_COST_SLACK) & (upper[j] < np.inf) else goal
        if (goal != values[j]) & (not lp.is_basic[j]):
            tableau_column(lp.columns, j, lp.inverse, lp.column)
            _move(lp, j, goal - values[j])
            values[j] = goal
            lp.work[0] += 6 * len(lp.column) + 20
    lp.work[0] += 6 * len(values)


@kernel
def _leaving(lp: Relaxation) -> int:
    """The position of the basic variable that is furthest out of bounds for its norm, or -1."""
    r, most = -1, 0.0
    for i in range(len(lp.basic)):
        j = lp.basic[i]
        miss = max(lp.bounds[LOWER, j] - lp.values[j], lp.values[j] - lp.bounds[UPPER, j])
        if miss > _SLACK * (1 + abs(lp.values[j])) and miss * miss > most * lp.norms[i]:
            r, most = i, miss * miss / lp.norms[i]
    return r


@kernel
def _entering(lp: Relaxation) -> int:
    """Harris's ratio test on the row at hand, whose entries give the directions to move in."""
    row, reduced, values, bounds = lp.row, lp.reduced, lp.values, lp.bounds
    count, longest, candidates = 0, np.inf, lp.prices
    for j in range(len(row)):
        candidates[count] = j
        movable = ((row[j] > _LEAST_PIVOT) & (values[j] < bounds[UPPER, j])) | (
            (row[j] < -_LEAST_PIVOT) & (values[j] > bounds[LOWER, j])
        )
        count += wide(movable & (not lp.is_basic[j]))
    for k in range(count):
        j = wide(candidates[k])
        longest = min(longest, max(reduced[j] / row[j], 0.0) + _COST_SLACK / abs(row[j]))
    q, largest = -1, 0.0
    for k in range(count):
        j = wide(candidates[k])
        if abs(row[j]) > largest and reduced[j] / row[j] <= longest:
            q, largest = j, abs(row[j])
    return q


@kernel
def _is_impossible(lp: Relaxation) -> bool:
    """Whether the row at hand cannot come up to 0, even within the tolerances."""
    most = 0.0
    for j in range(len(lp.row)):
        entry = lp.row[j]
        end = lp.bounds[UPPER, j] if entry > 0 else lp.bounds[LOWER, j]
        if abs(entry) > NO_BLOCK or abs(end) < np.inf:
            most += entry * end + abs(entry) * (lp.tolerances[j] + CANCELLED * abs(end))
    return most < 0
