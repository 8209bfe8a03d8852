"""Branch and bound on the dual simplex method (Land and Doig, 1960).

It dives from the open node with the lowest bound, and branches by pseudocosts. Between branchings
the rows and the reduced costs tighten the bounds of other integers. It makes no cuts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcdm_wsm.kernels import dual
from mcdm_wsm.kernels.dual import LOWER, UPPER, Relaxation
from mcdm_wsm.kernels.jit import (
    DONE,
    FAILED,
    FULL,
    PAUSED,
    Flags,
    Longs,
    Matrix,
    Vector,
    entry,
    kernel,
)
from mcdm_wsm.kernels.nodes import CHANGES, NONE, OPEN, ROOT, Nodes, change, pop, push, tighten
from mcdm_wsm.kernels.vectors import dot, wide
from mcdm_wsm.tolerances import CANCELLED, WHOLE

# A bound may fall short of what it should prove by this part of the cost's terms.
_ROUNDING = 1e-12

# A pseudocost is trusted after this many branchings. Until then the first pivot's cost counts too.
_RELIABLE = 4

# A branching counts as going at least this far, and as gaining at least this part of the gap.
_LEAST = 1e-3

# The entries of `Tree.counts`: the node at hand, and the plans found.
NODE, FOUND = range(2)

# The entries of `Tree.levels`: the best plan's cost, and the least bound of all that was ruled out.
BEST, RULED_OUT = range(2)


class Tree(NamedTuple):
    """A search, which can pause after any node."""

    integer: Flags  # for each variable and row
    root: Matrix  # the bounds of the whole program
    nodes: Nodes
    counts: Longs
    levels: Vector
    plans: Matrix  # the latest plans, as a ring
    rises: Vector  # for each place of a bound, the sum of what a unit of distance has cost
    trials: Vector  # and how many branchings that sum has


@entry
def explore(tree: Tree, lp: Relaxation, gap: float, until: int) -> int:
    """Go on until no plan can beat the best by more than `gap`, or the work has reached `until`."""
    counts, levels, nodes = tree.counts, tree.levels, tree.nodes
    while lp.work[0] < until:
        if counts[NODE] == NONE:
            lowest = nodes.dual_bounds[nodes.heap[0]] if nodes.counts[OPEN] else np.inf
            if lowest >= levels[BEST] - gap:
                levels[RULED_OUT] = min(levels[RULED_OUT], lowest)
                return DONE
            for j in range(len(tree.integer)):
                lp.bounds[LOWER, j], lp.bounds[UPPER, j] = tree.root[LOWER, j], tree.root[UPPER, j]
            counts[NODE] = pop(nodes)
            lp.work[0] += tighten(nodes, counts[NODE], lp.bounds)
        # A visit makes less than three changes for each variable.
        if nodes.counts[CHANGES] + 6 * len(tree.integer) > len(nodes.parents):
            return FULL
        # Rounding builds up from pivot to pivot, so a failure is first met with a fresh tableau.
        fresh = counts[NODE] == ROOT
        while True:
            if fresh:
                dual.invert(lp)
            if _visit(tree, lp, gap):
                break
            if fresh:
                return FAILED
            fresh = True
    return PAUSED


@kernel
def _visit(tree: Tree, lp: Relaxation, gap: float) -> bool:
    """Rule out the node at hand, or go on to one of its children. False if rounding forbids it."""
    levels, nodes, node = tree.levels, tree.nodes, tree.counts[NODE]
    last = node if node == ROOT else _propagate(tree, lp, node)
    cutoff = levels[BEST] - gap / 2
    cost = np.inf if last == NONE else dual.solve(lp, cutoff)
    bound = dual.proven_bound(lp) if cost < np.inf else cost
    if not bound > -np.inf:
        return False
    j, side = -1, wide(LOWER)
    if bound < levels[BEST] - gap:
        if cost < cutoff:
            j, side = _branching(tree, lp, gap)
            if j < 0:
                _keep(tree, lp)
        if j < 0 and bound < levels[BEST] - gap - _ROUNDING * _terms(lp):
            return False
    if node != ROOT and min(cost, levels[BEST]) < np.inf:
        rise = max(min(cost, levels[BEST]) - nodes.dual_bounds[node], 0.0)
        tree.rises[nodes.places[node]] += rise / max(nodes.distances[node], _LEAST)
        tree.trials[nodes.places[node]] += 1
    if j < 0:
        levels[RULED_OUT], tree.counts[NODE] = min(levels[RULED_OUT], bound), NONE
        return True
    last = _fix_by_prices(tree, lp, last, bound, levels[BEST] - gap - bound)
    for each in (1 - side, side):
        end = np.floor(lp.values[j]) + (each == LOWER)
        child = change(nodes, last, j, each, end)
        nodes.distances[child], nodes.dual_bounds[child] = abs(end - lp.values[j]), bound
        if each == side:
            lp.bounds[side, j], tree.counts[NODE] = end, child
        else:
            push(nodes, child)
    return True


@kernel
def _propagate(tree: Tree, lp: Relaxation, node: int) -> int:
    """Follow a branching through the rows. Gives the last change, or `NONE` if a row must fail."""
    nodes, rows, columns, bounds = tree.nodes, lp.rows, lp.columns, lp.bounds
    n, at, following = len(lp.values) - len(lp.basic), node, nodes.counts[CHANGES]
    most = following + len(tree.integer)
    while True:
        j, side = nodes.places[at] // 2, nodes.places[at] % 2
        for k in range(columns.starts[j], columns.starts[j + 1]):
            # With this sign, the change has raised the least that the row's equation can come to.
            i = columns.places[k]
            sign = 1.0 if (columns.entries[k] > 0) == (side == LOWER) else -1.0
            if abs(bounds[wide(sign > 0), n + i]) == np.inf:
                continue
            entries, room = range(rows.starts[i], rows.starts[i + 1]), 0.0
            for e in entries:
                entry, v = sign * rows.entries[e], rows.places[e]
                term = entry * (bounds[LOWER, v] if entry > 0 else bounds[UPPER, v])
                room += abs(entry) * lp.tolerances[v] + CANCELLED * abs(term) - term
            lp.work[0] += 8 * wide(rows.starts[i + 1] - rows.starts[i]) + 20
            if room < 0:
                return NONE
            for e in entries:
                entry, v = sign * rows.entries[e], rows.places[e]
                if tree.integer[v] and nodes.counts[CHANGES] < most:
                    node = _limit(nodes, node, bounds, wide(v), entry, room)
        if following == nodes.counts[CHANGES]:
            return node
        at, following = following, following + 1


@kernel
def _fix_by_prices(tree: Tree, lp: Relaxation, node: int, bound: float, room: float) -> int:
    """Reduced-cost fixing: hold each integer to what `room` pays for. Gives the last change."""
    for j in range(len(tree.integer)):
        price = lp.prices[j]
        dear = abs(price) * (lp.bounds[UPPER, j] - lp.bounds[LOWER, j]) > room
        if dear and tree.integer[j] and not lp.is_basic[j]:
            node = _limit(tree.nodes, node, lp.bounds, wide(j), price, room)
            beyond = bound + abs(price) * (np.floor(room / abs(price)) + 1)
            tree.levels[RULED_OUT] = min(tree.levels[RULED_OUT], beyond)
    return node


@kernel
def _limit(nodes: Nodes, node: int, bounds: Matrix, j: int, rate: float, room: float) -> int:
    """Keep an integer within `room` of the bound at which `rate` times its value is least."""
    if not abs(rate) * (bounds[UPPER, j] - bounds[LOWER, j]) > room:
        return node
    side, reach = wide(rate > 0), np.floor(room / abs(rate))
    end = bounds[1 - side, j] + (reach if side == UPPER else -reach)
    if not (abs(end) < np.inf and reach < bounds[UPPER, j] - bounds[LOWER, j]):
        return node
    bounds[side, j] = end
    return change(nodes, node, j, side, end)


@kernel
def _branching(tree: Tree, lp: Relaxation, gap: float) -> tuple[int, int]:
    """The variable whose two branches promise most, and the bound of the cheaper; -1 for none."""
    chosen, side, most = -1, wide(LOWER), -1.0
    for r in range(len(lp.basic)):
        j = wide(lp.basic[r])
        if not tree.integer[j]:
            continue
        value = min(max(lp.values[j], lp.bounds[LOWER, j]), lp.bounds[UPPER, j])
        part = value - np.floor(value)
        if WHOLE < part < 1 - WHOLE:
            up = tree.rises[2 * j + LOWER] / max(tree.trials[2 * j + LOWER], 1.0)
            down = tree.rises[2 * j + UPPER] / max(tree.trials[2 * j + UPPER], 1.0)
            if min(tree.trials[2 * j + LOWER], tree.trials[2 * j + UPPER]) < _RELIABLE:
                falls, rises = dual.first_ratios(lp, r)
                down, up = max(down, falls), max(up, rises)
            down, up = max(part * down, _LEAST * gap), max((1 - part) * up, _LEAST * gap)
            if down * up > most:
                chosen, side, most = j, wide(up > down), down * up
    lp.work[0] += 5 * len(lp.basic) + 300
    return chosen, side


@kernel
def _keep(tree: Tree, lp: Relaxation) -> None:
    """Take the values as the best plan, unless rounding them has made it worse than that."""
    plan = tree.plans[tree.counts[FOUND] % len(tree.plans)]
    for j in range(len(plan)):
        plan[j] = np.floor(lp.values[j] + 0.5) if tree.integer[j] else lp.values[j]
    if dot(plan, lp.costs) < tree.levels[BEST]:
        tree.levels[BEST] = dot(plan, lp.costs)
        tree.counts[FOUND] += 1


@kernel
def _terms(lp: Relaxation) -> float:
    total = 0.0
    for j in range(len(lp.values)):
        total += abs(lp.costs[j] * lp.values[j])
    return total
