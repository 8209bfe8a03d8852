"""The best lower bound that a nonnegative combination of solved weights gives at another.

That is an LP with p rows. A solver's tolerances would be too wide for a proof; here any basis
gives a valid bound.
"""

from __future__ import annotations

import numpy as np

from mcdm_wsm.kernels.jit import Longs, Matrix, Vector, entry, kernel

# The first basis is made of unit weights with this optimum, far below any on a scaled front.
UNKNOWN = -1e6

# Shares and gains below the first are rounding, and entries below the second are no pivots.
_NEGLIGIBLE = 1e-12
_PIVOT = 1e-9


@entry
def find_dual_bounds(
    known: Matrix, gains: Vector, basis: Longs, table: Matrix, weights: Matrix, dual_bounds: Vector
) -> None:
    """Compute the dual bound at each weight; minus infinity outside the hull of those known.

    `known` has a column for each solved weight, with its optimum as the last entry. The first p are
    the unit weights with `UNKNOWN`. The next three arrays are room to work in.
    """
    for i in range(len(weights)):
        dual_bounds[i] = _dual_bound_at(known, gains, basis, table, weights[i])


@kernel
def _dual_bound_at(
    known: Matrix, gains: Vector, basis: Longs, table: Matrix, weight: Vector
) -> float:
    p, count = len(weight), len(gains)
    # Each row of the table has a row of the basis's inverse, its share, and its entry of the step.
    share, step = p, p + 1
    for i in range(p):
        for k in range(p):
            table[i, k] = i == k
        table[i, share], basis[i] = weight[i], i
    for _ in range(20 * p):
        for j in range(count):
            gains[j] = known[p, j]
        for k in range(p):
            dual = 0.0
            for i in range(p):
                dual += known[p, basis[i]] * table[i, k]
            for j in range(count):
                gains[j] -= dual * known[k, j]
        for i in range(p):
            gains[basis[i]] = 0.0
        entering, most = -1, _NEGLIGIBLE
        for j in range(count):
            if gains[j] > most:
                entering, most = j, gains[j]
        if entering < 0:
            break
        leaving, least = -1, np.inf
        for i in range(p):
            table[i, step] = 0.0
            for k in range(p):
                table[i, step] += table[i, k] * known[k, entering]
            if table[i, step] > _PIVOT and table[i, share] / table[i, step] < least:
                leaving, least = i, table[i, share] / table[i, step]
        if leaving < 0:
            break
        basis[leaving] = entering
        for k in range(step):
            table[leaving, k] /= table[leaving, step]
            for i in range(p):
                if i != leaving:
                    table[i, k] -= table[i, step] * table[leaving, k]
    total = 0.0
    for k in range(p + 1):
        total = 0.0
        for i in range(p):
            if basis[i] >= p and table[i, share] > 0:
                total += table[i, share] * known[k, basis[i]]
        if k < p and not abs(total - weight[k]) <= _NEGLIGIBLE:
            return -np.inf
    return total
