"""The inner loops on an LP: through a list of weights, and through the vertices of the regions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcdm_wsm.kernels import polytope
from mcdm_wsm.kernels.adjacency import EDGES
from mcdm_wsm.kernels.jit import (
    DONE,
    FULL,
    PAUSED,
    Flags,
    Longs,
    Matrix,
    Numbers,
    Vector,
    entry,
    kernel,
)
from mcdm_wsm.kernels.polytope import FACET, MEMBERS, POINTS, Polytope, cut
from mcdm_wsm.kernels.simplex import (
    COST_TOLERANCE,
    MOVED,
    PIVOTS,
    WORK,
    Simplex,
    is_optimal,
    minimise,
    price,
)
from mcdm_wsm.kernels.vectors import dot, long_dot, wide

# A value this small, in the simplex method's units, is the rounding of a 0.
_ZERO_VALUE = 1e-13

# With two objectives, a step goes this far beyond the end of a basis, and each further one that
# finds no new point this many times as far.
_STEP, _STRIDE = 1e-8, 30.0

# The entries of `Log.counts`: its solutions, its rows, and the solves that are left.
SOLUTIONS, ROWS, SOLVES_LEFT = range(3)


class Log(NamedTuple):
    """Where a loop writes sparse solutions, and one row for each weight that it has answered."""

    starts: Numbers
    columns: Numbers
    values: Vector
    weights: Matrix
    dual_bounds: Vector
    points: Numbers
    solved: Flags  # whether the answer took a pivot
    duals: Matrix  # those of the rows, which prove the answer
    counts: Longs


class Agenda(NamedTuple):
    """The vertices to examine, and the frame that takes points to the polytope."""

    stack: Numbers
    height: Longs  # one number: the vertices on the stack
    origin: Vector
    scale: Vector
    tie: float
    gain: float  # a smaller doubt or gain is none
    allowed: Vector  # at a weight w, doubts and gains up to w @ allowed are let pass
    deep: bool  # whether new vertices go on the stack
    slice: int  # a cut pauses after this much work
    last: Vector  # the weight at which the basis is optimal
    weight: Vector
    point: Vector


@entry
def solve_weights(weights: Matrix, tie_break: Vector, lp: Simplex, log: Log, until: int) -> int:
    """Answer weights in turn, until the work has reached `until`. Each row names a solution."""
    for i in range(log.counts[ROWS], len(weights)):
        if lp.counts[WORK] >= until or _is_spent(log, len(lp.values)):
            return PAUSED
        status = minimise(lp, weights[i], tie_break)
        if status != DONE:
            return status
        if lp.counts[MOVED] or not log.counts[SOLUTIONS]:
            lp.counts[MOVED] = 0
            _write_solution(log, lp.values[: len(lp.values) - len(lp.basic)])
        _write_row(log, lp, weights[i], 0.0, log.counts[SOLUTIONS] - 1)
    return DONE


@entry
def settle_vertices(
    shape: Polytope, agenda: Agenda, tie_break: Vector, lp: Simplex, log: Log, until: int
) -> int:
    """Solve at vertices until none is in doubt or the work has reached `until`.

    Each row of the log names the face that wins at its weight, or has -1 if that was left out.
    """
    gain = agenda.gain
    stack, height, last, point = agenda.stack, agenda.height, agenda.last, agenda.point
    while height[0]:
        vertex = wide(stack[height[0] - 1])
        here, value = shape.weights[vertex], shape.values[vertex]
        allowed = max(gain, dot(here, agenda.allowed))
        if not shape.alive[vertex] or value - shape.dual_bounds[vertex] <= allowed:
            height[0] -= 1
            continue
        if lp.counts[WORK] >= until or _is_spent(log, len(lp.values)):
            return PAUSED
        if height[0] + len(shape.alive) > len(stack):
            return FULL
        # Halving a stretch of two objectives again and again pivots through all of it each time.
        # Going from basis to basis does so once (Gass and Saaty, 1955).
        step = _STEP if len(here) == 2 and agenda.deep and allowed == gain else 1.0
        while True:
            share = 1.0 if step >= 1 else min(1.0, _end_of_basis(lp, agenda, here) + step)
            step *= _STRIDE
            for k in range(len(here)):
                last[k] = (1 - share) * last[k] + share * here[k]
                agenda.weight[k] = last[k] / agenda.scale[k]
            status = minimise(lp, agenda.weight, tie_break)
            if status != DONE:
                return status
            for k in range(len(here)):
                point[k] = (long_dot(lp.costs[k], lp.values) - agenda.origin[k]) / agenda.scale[k]
            better = value - dot(here, point)
            if share == 1 or better > allowed:
                break
        dual_bound, face, facet = shape.dual_bounds[vertex], -1, 0
        if share == 1:
            shape.dual_bounds[vertex] = value - max(better, 0.0)
        if better > allowed:
            face, before = shape.counts[POINTS], shape.counts[polytope.WORK]
            status = cut(shape, point, face, vertex, agenda.tie, agenda.slice)
            lp.counts[WORK] += shape.counts[polytope.WORK] - before
            if status in (FULL, PAUSED):
                shape.dual_bounds[vertex] = dual_bound
                return status
            facet = shape.counts[FACET]
            _write_solution(log, lp.values[: len(lp.values) - len(lp.basic)])
        elif better <= gain:
            face = wide(shape.lists[shape.spans[vertex, EDGES] - 1])
        _write_row(log, lp, last, dot(last, point), face)
        height[0] -= 1
        if status != DONE:
            return status
        # The basis proves some of the new vertices. Of the others, the nearest comes next.
        least = np.inf
        for new in shape.queues[MEMBERS, :facet]:
            if shape.values[new] - shape.dual_bounds[new] <= gain:
                continue
            distance = 0.0
            for k in range(len(here)):
                agenda.weight[k] = shape.weights[new, k] / agenda.scale[k]
                distance += (shape.weights[new, k] - last[k]) * (shape.weights[new, k] - last[k])
            if log.counts[ROWS] < len(log.dual_bounds) and is_optimal(lp, agenda.weight):
                shape.dual_bounds[new] = shape.values[new]
                _write_row(log, lp, shape.weights[new], shape.values[new], face)
            elif agenda.deep:
                top = height[0]
                stack[top], height[0] = new, top + 1
                if distance > least:
                    stack[top], stack[top - 1] = stack[top - 1], new
                least = min(least, distance)
    return DONE


@kernel
def _end_of_basis(lp: Simplex, agenda: Agenda, goal: Vector) -> float:
    """The share of the way from the last weight to another for which the basis stays optimal."""
    weight, share = agenda.weight, 1.0
    for end, prices in ((agenda.last, lp.row), (goal, lp.prices)):
        for k in range(len(goal)):
            weight[k] = end[k] / agenda.scale[k]
        price(lp.reduced, weight, prices)
    least = COST_TOLERANCE * dot(weight, lp.sizes)
    for j in range(len(lp.row)):
        after = lp.prices[j]
        if max(after * lp.falls[j], -after * lp.rises[j]) > least:
            before = max(-lp.row[j] if after > 0 else lp.row[j], 0.0)
            share = min(share, (before + least) / (before + abs(after)))
    lp.counts[WORK] += 6 * len(lp.row)
    return share


@kernel
def _is_spent(log: Log, size: int) -> bool:
    """Whether there is no solve left, or no room for one more answer."""
    room = len(log.values) - log.starts[log.counts[SOLUTIONS]]
    return room < size or log.counts[ROWS] == len(log.dual_bounds) or not log.counts[SOLVES_LEFT]


@kernel
def _write_solution(log: Log, x: Vector) -> None:
    used = np.uint64(log.starts[log.counts[SOLUTIONS]])
    for j in range(len(x)):
        log.columns[used], log.values[used] = j, x[j]
        used += np.uint64(abs(x[j]) > _ZERO_VALUE)
    log.counts[SOLUTIONS] += 1
    log.starts[log.counts[SOLUTIONS]] = used


@kernel
def _write_row(log: Log, lp: Simplex, weight: Vector, dual_bound: float, point: int) -> None:
    row, counts, duals = log.counts[ROWS], lp.counts, lp.prices[len(lp.prices) - len(lp.basic) :]
    solved = counts[PIVOTS] > 0
    for i in range(len(duals)):
        log.duals[row, i] = duals[i]
    for k in range(len(weight)):
        log.weights[row, k] = weight[k]
    log.dual_bounds[row], log.points[row], log.solved[row] = dual_bound, point, solved
    log.counts[ROWS] += 1
    log.counts[SOLVES_LEFT] -= solved
    counts[PIVOTS] = 0
