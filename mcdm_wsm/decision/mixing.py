"""The best feasible mix of a front's candidates, by small LPs in the space of the objectives.

Plans that agree in all integer variables form a group, within which every mix is feasible. The best
mix of a group is an LP with a column for each plan. Groups are tried in the order of a bound on
their scores. Several share one LP in Balas's formulation of a disjunction: only the sum of all
shares links them, so a basic solution uses a single group. The report's script follows the same
rules with a dense simplex method of its own.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.decision.candidates import NOISE, Candidates
from mcdm_wsm.errors import SolverError, UnboundedError
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.tolerances import TIE

WITHOUT_END = (
    "no plan is best: the front improves without end along a ray; "
    "cap an objective that the ray makes worse"
)

# Shortfalls lie between 0 and 1, so a difference below this is the rounding of a few steps.
_ROUNDING = 1e-14

# So many groups share one LP. SciPy takes about as long to set one up as HiGHS to solve these.
_GROUPS_PER_LP = 64

# On a long convex chain the dual simplex method takes ten times as long as the interior point
# method with its crossover, so that one is tried first beyond so many columns.
_MOST_FOR_SIMPLEX = 2000

# The tightest that HiGHS accepts. Presolve finds nothing in a few dense rows.
_OPTIONS = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "presolve": False,
}


@dataclass(frozen=True, eq=False)
class Goal:
    """Minimise the largest entry of ``rows @ y - levels`` with ``y <= caps``, y in ranges."""

    rows: Floats
    levels: Floats
    caps: Floats

    def score(self, placed: Floats) -> Floats:
        """That largest entry for each point."""
        return (placed @ self.rows.T - self.levels).max(axis=-1)


@dataclass(frozen=True, eq=False)
class Mix:
    """Shares of some candidates, and how far to go from there along each ray."""

    members: Ints
    shares: Floats
    steps: Floats

    def point(self, candidates: Candidates) -> Floats:
        """Its objectives, minimised."""
        return blend(candidates.points[self.members], self.shares) + self.steps @ candidates.rays


def blend(rows: Floats, shares: Floats) -> Floats:
    """The weighted mean of the rows. Where they agree, it has exactly their value."""
    return rows[0] + shares @ (rows - rows[0])


def best_mix(candidates: Candidates, goal: Goal) -> Mix | None:
    """The best of all points and feasible mixes, or None if none meets the caps.

    Of equals the least sum of shortfalls wins, where the goal has several rows, and then the
    objectives in order. So no other mix dominates the result.
    """
    ties = _tie_breaks(candidates, goal)
    excess = candidates.placed - goal.caps
    excess[(excess > 0) & (excess <= candidates.tolerance)] = 0
    keys = np.column_stack([goal.score(candidates.placed), candidates.placed @ ties.T])
    count = candidates.plans
    best, key = None, np.full(keys.shape[1], np.inf)
    if len(inside := np.flatnonzero((excess[:count] <= 0).all(axis=1))):
        row = _least(keys, inside)
        best, key = Mix(np.array([row]), np.ones(1), np.zeros(len(candidates.rays))), keys[row]
        # A linear goal is least at a point, so mixing helps only where a cap cuts that point off.
        linear = len(goal.rows) == 1 and not len(candidates.rays)
        if linear and row == _least(keys, np.arange(count)):
            return best
    groups, bounds = _promising(candidates, goal, excess)
    for first in range(0, len(groups), _GROUPS_PER_LP):
        batch = slice(first, first + _GROUPS_PER_LP)
        if not len(chosen := groups[batch][bounds[batch] <= key[0] + NOISE]):
            break
        members = np.flatnonzero(np.isin(candidates.groups, chosen))
        mix = _solve(candidates, members, goal, excess, ties, cutoff=key[0] + NOISE)
        if mix is None or (len(mix.members) == 1 and candidates.open[mix.members[0]]):
            continue
        placed = candidates.place(mix.point(candidates))
        other = np.append(goal.score(placed), ties @ placed)
        differs = np.flatnonzero(np.abs(other - key) > NOISE)
        if len(differs) and other[differs[0]] < key[differs[0]]:
            best, key = mix, other
    return best


def balance(candidates: Candidates) -> Floats:
    """Positive weights under which every ray makes a plan worse. They are 1 if there is no ray."""
    ones = np.ones(len(candidates.scale))
    if not len(candidates.rays):
        return ones
    from scipy.optimize import linprog

    rays = unit_rays(candidates)[0]
    result = linprog(ones, A_ub=-rays, b_ub=-np.ones(len(rays)), bounds=(1, None))
    return result.x / result.x.max() if result.success else ones


def unit_rays(candidates: Candidates) -> tuple[Floats, Floats]:
    """The rays in ranges, each divided by its largest entry; and those entries."""
    rays = candidates.rays / candidates.scale
    lengths = np.abs(rays).max(axis=1)
    return rays / lengths[:, None], lengths


def _tie_breaks(candidates: Candidates, goal: Goal) -> Floats:
    in_order = np.eye(len(goal.caps))
    if len(goal.rows) == 1 and not len(candidates.rays):
        return in_order
    return np.vstack([balance(candidates), in_order])


def _least(keys: Floats, rows: Ints) -> int:
    """The row whose keys are least in lexicographic order, rounding aside."""
    for column in keys.T:
        least = column[rows].min()
        rows = rows[column[rows] <= least + TIE * abs(least) + _ROUNDING]
    return int(rows[0])


def _promising(candidates: Candidates, goal: Goal, excess: Floats) -> tuple[Ints, Floats]:
    """The groups that may hold a mix within the caps, by rising lower bounds on their scores."""
    if len(candidates.rays):
        return np.zeros(1, dtype=np.intp), np.full(1, -np.inf)
    order = np.argsort(candidates.groups, kind="stable")
    groups, starts, sizes = np.unique(candidates.groups[order], True, return_counts=True)
    terms = candidates.placed[order] @ goal.rows.T - goal.levels
    # The largest of a mix's terms is at least each of them, and at least their mean.
    terms = np.column_stack([terms, terms.mean(axis=1)])
    bounds = np.minimum.reduceat(terms, starts).max(axis=1)
    reachable = (np.minimum.reduceat(excess[order], starts) <= 0).all(axis=1)
    kept = np.flatnonzero(reachable & (sizes > 1))
    kept = kept[np.argsort(bounds[kept], kind="stable")]
    return groups[kept], bounds[kept]


def _solve(
    candidates: Candidates, members: Ints, goal: Goal, excess: Floats, ties: Floats, cutoff: float
) -> Mix | None:
    """The best mix within any one group of these members, unless its score passes the cutoff.

    Each group has its own copy of the rows, written without constants, and only the sum of the
    shares links the groups (Balas's form of a disjunction). So every vertex lies in one group.
    The columns are the shares, the steps along rays, each group's score, and the rows' slacks.
    """
    rays, lengths = unit_rays(candidates)
    placed, capped = candidates.placed[members], np.isfinite(goal.caps)
    _, group = np.unique(candidates.groups[members], return_inverse=True)
    blocks = np.block(
        [
            [placed @ goal.rows.T - goal.levels, excess[members][:, capped]],
            [rays @ goal.rows.T, rays[:, capped]],
        ]
    )
    count, (used, height) = group.max() + 1, blocks.shape
    rows = np.append(group, np.zeros(len(rays), dtype=int))[:, None] * height + np.arange(height)
    own = sparse.csc_array(
        (blocks.ravel(), rows.ravel(), np.arange(used + 1) * height), (count * height, used)
    )
    scored = (np.arange(height) < len(goal.rows))[:, None]
    scores = sparse.kron(sparse.eye_array(count), -1.0 * scored)
    total = sparse.csc_array((np.arange(used) < len(members))[None] * 1.0)
    matrix = sparse.block_array(
        [[own, scores, sparse.eye_array(count * height)], [total, None, None]], format="csc"
    )
    costs = np.zeros((1 + len(ties), matrix.shape[1]))
    costs[0, used : used + count] = 1
    costs[1:, :used] = ties @ np.vstack([placed, rays]).T
    if (x := _lexicographic(costs, matrix, costs[0] > 0, cutoff)) is None:
        return None
    shares = x[: len(members)]
    kept = np.flatnonzero((shares > TIE) & (group == group[shares.argmax()]))
    steps = x[len(members) : used]
    return Mix(members[kept], shares[kept] / shares[kept].sum(), steps * (steps > TIE) / lengths)


def _lexicographic(costs: Floats, matrix: Any, free: Bools, cutoff: float) -> Floats | None:
    """Minimise each row of costs in turn, where ``matrix @ x`` is 0 but for a last 1.

    Each stage keeps the columns of reduced cost 0, which are the optimal face of the one before.
    """
    from scipy.optimize import linprog

    target = np.append(np.zeros(matrix.shape[0] - 1), 1)
    bounds = np.column_stack([np.where(free, -np.inf, 0), np.full(len(free), np.inf)])
    columns, x = np.arange(len(free)), None
    for cost in costs:
        problem = {"A_eq": matrix[:, columns], "b_eq": target, "bounds": bounds[columns]}
        for method in ("highs-ipm", "highs-ds")[len(columns) <= _MOST_FOR_SIMPLEX :]:
            result = linprog(cost[columns], **problem, method=method, options=_OPTIONS)
            if result.success:
                break
        if not result.success:
            if x is not None or result.status == 2:
                break
            if result.status == 3:
                raise UnboundedError(WITHOUT_END)
            raise SolverError(f"the points could not be mixed: {result.message}")
        if x is None and result.fun > cutoff:
            return None
        x = np.zeros(len(free))
        x[columns] = result.x
        columns = columns[(result.lower.marginals <= NOISE) | (result.x > 0)]
        if ((x[columns] > 0) | free[columns]).all():
            break
    return x
