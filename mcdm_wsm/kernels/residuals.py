"""The arithmetic that checks many answers at once. It shares nothing with the simplex method."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.kernels.jit import Flags, Matrix, Numbers, Vector, entry
from mcdm_wsm.kernels.tableau import Lines


@entry
def flag_misses(
    columns: Lines,
    starts: Numbers,
    places: Numbers,
    values: Vector,
    low: Vector,
    high: Vector,
    rows: Vector,
    flags: Flags,
) -> None:
    """Flag each sparse solution that has a nonzero value or a row outside its bounds."""
    n = len(low) - len(rows)
    for k in range(len(flags)):
        inside = True
        for i in range(len(rows)):
            rows[i] = 0.0
        for at in range(starts[k], starts[k + 1]):
            j, value = np.uint32(places[at]), values[at]
            inside &= (low[j] <= value) & (value <= high[j])
            for cell in range(columns.starts[j], columns.starts[j + 1]):
                rows[columns.places[cell]] += columns.entries[cell] * value
        for i in range(len(rows)):
            inside &= (low[n + i] <= rows[i]) & (rows[i] <= high[n + i])
        flags[k] = not inside


@entry
def add_gains(
    columns: Lines,
    costs: Matrix,
    widths: Vector,
    weights: Matrix,
    duals: Matrix,
    room: Matrix,
    bounds: Vector,
) -> None:
    """For each weight and its duals, add each negative reduced cost or dual times its width.

    `room` has a row for each objective and dual and two more, and takes a block of answers.
    """
    (p, n), m, lanes = costs.shape, duals.shape[1], room.shape[1]
    price, total = room[p + m], room[p + m + 1]
    for first in range(0, len(bounds), lanes):
        count = min(lanes, len(bounds) - first)
        for b in range(count):
            total[b] = 0.0
            for k in range(p):
                room[m + k, b] = weights[first + b, k]
            for i in range(m):
                room[i, b] = duals[first + b, i]
        for i in range(m):
            width, dual = widths[n + i], room[i]
            for b in range(count):
                total[b] += width * min(dual[b], 0.0)
        for j in range(n):
            factor, weight = costs[0, j], room[m]
            for b in range(count):
                price[b] = factor * weight[b]
            for k in range(1, p):
                factor, weight = costs[k, j], room[m + k]
                for b in range(count):
                    price[b] += factor * weight[b]
            for cell in range(columns.starts[j], columns.starts[j + 1]):
                factor, dual = columns.entries[cell], room[columns.places[cell]]
                for b in range(count):
                    price[b] -= factor * dual[b]
            width = widths[j]
            for b in range(count):
                total[b] += width * min(price[b], 0.0)
        for b in range(count):
            bounds[first + b] += total[b]
