"""The primal simplex method with p rows of reduced costs, one for each objective.

The reduced costs of any weight are then one weighted sum away, and a neighbouring weight a few
pivots. The tableau is kept in revised form, as the dense inverse of the basis and those p rows, so
a pivot does not cost rows times columns. Variable n + i is the value of row i.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcdm_wsm.kernels.jit import DONE, FAILED, PAUSED, Flags, Indices, Longs, Matrix, Vector, kernel
from mcdm_wsm.kernels.tableau import Lines, exchange, tableau_column
from mcdm_wsm.kernels.vectors import add, dot, fill, long_dot, wide

# A reduced cost above minus this part of the largest cost counts as 0. It tells apart very flat
# vertices, and stays well above the rounding of the duals.
COST_TOLERANCE = 1e-11

# An objective with less than this share of the costs could be lost in that tolerance, so its
# weight counts as 0 and a tie-break follows.
FAINT = 1e-6

# Entries of the tableau below the first block no step. Below the second they are unsafe pivots.
NO_BLOCK, _SAFE_PIVOT = 1e-11, 1e-7

# A variable may pass its bound by this part of the largest value, so that among equal ratios the
# largest pivot wins (Harris, 1973). Even `EXCESS` times that is far below a solver's 1e-7.
SLACK, MOST_SLACK, EXCESS = 1e-13, 1e-10, 100

# A shorter step is the rounding of a 0. Taking it would breed subnormal numbers, which are slow.
_NO_STEP = 1e-20

# After so many pivots that move nothing, ties between ratios are broken at random, to end a cycle.
_STALL = 20

# Pricing tests this many variables at once, with vector instructions.
_BLOCK = 32

# The tableau is computed afresh once the equations are off by this part of their terms.
_DRIFT = 1e-14

# Devex's norms start again at 1 once they have grown to this.
_STALE_NORM = 1e4

# A solve pauses after this much work, which takes a few hundredths of a second.
_LONG_SOLVE = 100_000_000

# The entries of `Simplex.counts`: the work so far, the pivots since the last answer, the most that
# it may take, whether the solution has moved, whether anything has changed since the last check,
# and the variable that a failed solve could move for ever.
WORK, PIVOTS, PATIENCE, MOVED, UNCHECKED, ENDLESS = range(6)


class Simplex(NamedTuple):
    """Minimise ``weight @ costs @ values`` with ``rows @ values == 0``, within the bounds."""

    rows: Lines
    columns: Lines
    costs: Matrix
    sizes: Vector  # each objective's largest cost
    lower: Vector
    upper: Vector
    witness: Vector  # a random solution of the equations
    witness_point: Vector  # its objectives, which no pivot should change
    checksum: Vector  # a random sum of the equations

    basic: Indices
    values: Vector
    rises: Vector  # 1 where a variable is not basic and can rise
    falls: Vector
    inverse: Matrix  # row i is column i of the inverse of the basis
    reduced: Matrix
    norms: Vector  # estimates of the squared length of each move
    slack: Vector  # one number: how far a variable may pass its bound
    counts: Longs
    held: Flags  # the variables that a tie-break may not move
    paused_weight: Vector  # the weight whose tie-break was paused, or -1s

    prices: Vector  # the reduced costs of the weight at hand
    column: Vector
    row: Vector


@kernel
def minimise(lp: Simplex, weight: Vector, tie_break: Vector) -> int:
    """Pivot to a nondominated optimum, and check it. After a pause, call it again.

    Ties under a weight with zeros go to the positive weight `tie_break`. At the optimum,
    `lp.prices` are those of the weight itself.
    """
    breaks_ties, status = _has_faint_share(weight, lp.sizes), DONE
    # Rounding would move a paused tie-break back to where it began, and it might never end.
    resumes = breaks_ties
    for k in range(len(weight)):
        resumes &= weight[k] == lp.paused_weight[k]
    fill(lp.paused_weight, -1.0)
    if not resumes:
        status = _descend(lp, weight)
    if status == DONE and breaks_ties:
        if not resumes:
            tied = 10 * COST_TOLERANCE * dot(weight, lp.sizes)
            for j in range(len(lp.prices)):
                lp.held[j] = abs(lp.prices[j]) > tied
        status = _break_ties(lp, weight, tie_break)
    return FAILED if status == DONE and not _is_sound(lp) else status


@kernel
def _break_ties(lp: Simplex, weight: Vector, tie_break: Vector) -> int:
    """Pivot on the optimal face of a weight, where the variables of `lp.held` do not move."""
    for j in range(len(lp.held)):
        if lp.held[j]:
            lp.rises[j] = lp.falls[j] = 0.0
    status = _descend(lp, tie_break)
    for j in range(len(lp.values)):
        lp.rises[j], lp.falls[j] = lp.values[j] < lp.upper[j], lp.values[j] > lp.lower[j]
    for j in lp.basic:
        lp.rises[j] = lp.falls[j] = 0.0
    if status == DONE:
        price(lp.reduced, weight, lp.prices)
    if status == PAUSED:
        for k in range(len(weight)):
            lp.paused_weight[k] = weight[k]
    return status


@kernel
def is_optimal(lp: Simplex, weight: Vector) -> bool:
    """Whether the basis is optimal for another weight too."""
    price(lp.reduced, weight, lp.prices)
    least, gaining = COST_TOLERANCE * dot(weight, lp.sizes), 0
    for j in range(len(lp.prices)):
        gaining += max(lp.prices[j] * lp.falls[j], -lp.prices[j] * lp.rises[j]) > least
    lp.counts[WORK] += len(lp.prices) * (len(weight) + 1)
    return not gaining


@kernel
def price(reduced: Matrix, weight: Vector, prices: Vector) -> None:
    """Compute the reduced costs of a weight."""
    fill(prices, 0.0)
    for k in range(len(weight)):
        add(prices, weight[k], reduced[k])


@kernel
def _entering(prices: Vector, rises: Vector, falls: Vector, norms: Vector, least: float) -> int:
    """The variable whose move gains most for its norm, or -1 if none gains more than `least`."""
    best, most = -1, 0.0
    for start in range(0, len(prices), _BLOCK):
        block = range(np.uint64(start), np.uint64(min(start + _BLOCK, len(prices))))
        better = 0
        for j in block:
            gain = max(prices[j] * falls[j], -prices[j] * rises[j])
            better += (gain > least) & (gain * gain > most * norms[j])
        if better:
            for j in block:
                gain = max(prices[j] * falls[j], -prices[j] * rises[j])
                if (gain > least) & (gain * gain > most * norms[j]):
                    best, most = wide(j), gain * gain / norms[j]
    return best


@kernel
def _descend(lp: Simplex, weight: Vector) -> int:
    """Pivot until no move gains, with Devex pricing (Harris, 1973)."""
    counts, column, row, values, basic = lp.counts, lp.column, lp.row, lp.values, lp.basic
    least, until = COST_TOLERANCE * dot(weight, lp.sizes), counts[WORK] + _LONG_SOLVE
    price(lp.reduced, weight, lp.prices)
    stalled = 0
    while True:
        q = _entering(lp.prices, lp.rises, lp.falls, lp.norms, least)
        counts[WORK] += len(row) * (len(weight) + 3) + 1000
        if q < 0:
            return DONE
        if counts[PIVOTS] > counts[PATIENCE]:
            return FAILED
        if counts[WORK] > until:
            return PAUSED
        sign = 1.0 if lp.prices[q] < 0 else -1.0
        tableau_column(lp.columns, q, lp.inverse, column)
        jitter = counts[PIVOTS] if stalled > _STALL else 0
        r, step = _leaving(column, sign, basic, values, lp.lower, lp.upper, lp.slack[0], jitter)
        reach = lp.upper[q] - values[q] if sign > 0 else values[q] - lp.lower[q]
        flips, step = reach <= step, min(step, reach)
        if step == np.inf:
            counts[ENDLESS] = q
        if step == np.inf or (not flips and abs(column[r]) < _SAFE_PIVOT):
            return FAILED
        counts[PIVOTS] += 1
        counts[UNCHECKED] = 1
        stalled = 0 if step > lp.slack[0] else stalled + 1
        if step > _NO_STEP:
            counts[MOVED] = 1
            values[q] += sign * step
            for i in range(len(basic)):
                values[basic[i]] -= sign * step * column[i]
        out, at_upper = (q, sign > 0) if flips else (wide(basic[r]), sign * column[r] < 0)
        values[out] = lp.upper[out] if at_upper else lp.lower[out]
        lp.rises[q] = lp.falls[q] = 0.0
        lp.rises[out], lp.falls[out] = values[out] < lp.upper[out], values[out] > lp.lower[out]
        if flips:
            continue
        basic[r] = q
        counts[WORK] += exchange(lp.inverse, column, r, lp.rows, row)
        row[q], prices, norms = 1.0, lp.prices, lp.norms
        for k in range(len(weight)):
            add(lp.reduced[k], -lp.reduced[k, q], row)
        cost, norm, kept = prices[q], norms[q], 1.0
        if norm > _STALE_NORM:
            norm = kept = 0.0
        for j in range(len(row)):
            prices[j] -= cost * row[j]
            norms[j] = max(kept * norms[j], norm * row[j] * row[j], 1.0)
        norms[out] = max(norm * row[out] * row[out], 1.0)


@kernel
def _leaving(
    column: Vector,
    sign: float,
    basic: Indices,
    values: Vector,
    lower: Vector,
    upper: Vector,
    slack: float,
    jitter: int,
) -> tuple[int, float]:
    """Harris's ratio test: the position of the basic variable that blocks, and the step.

    A `jitter` other than 0 weighs the tied pivots by pseudo-random factors, up to 11 apart.
    """
    longest = np.inf
    for i in range(len(basic)):
        speed, j = abs(column[i]), basic[i]
        if speed > NO_BLOCK:
            room = values[j] - lower[j] if sign * column[i] > 0 else upper[j] - values[j]
            longest = min(longest, (max(room, 0.0) + slack) / speed)
    r, step, best = -1, np.inf, 0.0
    for i in range(len(basic)):
        speed, j = abs(column[i]), basic[i]
        if speed > NO_BLOCK:
            room = values[j] - lower[j] if sign * column[i] > 0 else upper[j] - values[j]
            # As a quotient again, so that rounding cannot lose the row that set the limit.
            if room / speed <= longest:
                merit = speed * (100 + (jitter * jitter % 997) * (i + 1) * 389 % 997)
                if merit > best:
                    r, step, best = i, max(room, 0.0) / speed, merit
    return r, step


@kernel
def _is_sound(lp: Simplex) -> bool:
    """Whether the values are feasible, and they and the reduced costs are still exact.

    A random sum of the equations, and a random solution of them, show any drift (Freivalds, 1977).
    """
    if not lp.counts[UNCHECKED]:
        return True
    residual, terms, excess = 0.0, 1.0, EXCESS * lp.slack[0]
    for j in range(len(lp.values)):
        if lp.values[j]:
            residual += lp.checksum[j] * lp.values[j]
            terms += abs(lp.checksum[j] * lp.values[j])
    sound = abs(residual) <= _DRIFT * terms
    for j in lp.basic:
        sound &= lp.lower[j] - excess <= lp.values[j] <= lp.upper[j] + excess
    for k in range(len(lp.sizes)):
        drift = long_dot(lp.reduced[k], lp.witness) - lp.witness_point[k]
        sound &= abs(drift) <= COST_TOLERANCE * lp.sizes[k]
    lp.counts[UNCHECKED] = not sound
    return sound


@kernel
def _has_faint_share(weight: Vector, sizes: Vector) -> bool:
    least, most = np.inf, 0.0
    for k in range(len(weight)):
        if sizes[k]:
            least, most = min(least, weight[k] * sizes[k]), max(most, weight[k] * sizes[k])
    return least <= FAINT * most
