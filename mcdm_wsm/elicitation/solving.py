"""The solves behind a question and behind a recommendation.

A limit may end any of them. The store then has each unfinished solve's plans and dual bound.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from mcdm_wsm.elicitation.regret import ROUNDING, Choice, Optima, least_regret
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Extension, Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import Stopping
from mcdm_wsm.tolerances import LEAST_SLACK

# While a question is sure to follow, the regret need only be known to within this factor.
_ROUGHLY = 1.25

# For each objective: the solves before a question, and those for a proof that none is needed.
_SOLVES_TO_ASK, _SOLVES_TO_PROVE = 1, 40

# An integer solve for a question may always be off by this part of the regret that is allowed.
_QUESTION_GAP = 0.125

# One for a recommendation may be off by this part of the target, unless it has so few integers.
_RECOMMENDATION_GAP, _FEW_INTEGERS = 0.1, 40

# In an integer program the regret is counted in at most these units, far above the tolerances.
_INTEGER_UNIT = 1e-3


def explore(search: Search, optima: Optima, samples: Floats, target: float) -> None:
    """Find plans to ask about, or prove that a member's own regret is within the target."""
    p = search.program.p
    if (regret := _at_hand(search, [optima]).regret) <= target:
        prove(search, optima, target, _SOLVES_TO_PROVE * p)
        if (regret := _at_hand(search, [optima]).regret) <= target:
            return
    middle_first = np.vstack([samples.mean(axis=0), samples[: _SOLVES_TO_ASK * p - 1]])
    inner = Optima(middle_first, optima.frame, search.evidence)
    inner.tighten()
    doubtful = inner.weights[inner.upper - inner.lower > _QUESTION_GAP * target + ROUNDING]
    until = _stopping(search, (_ROUGHLY - 1) * regret, 2 * p)
    tasks = (Subproblem(weight / optima.frame.scale, until=until) for weight in doubtful)
    for task, found in search.solve_each(tasks):
        _log(search, task, found)
    prove(search, optima, target, _SOLVES_TO_PROVE * p)


def prove(search: Search, optima: Optima, target: float, budget: float = math.inf) -> None:
    """Solve at vertices until the regret is proven to be within the target, or seen not to be."""
    vertices, asking = _VertexSolves(search), _SOLVES_TO_ASK * search.program.p
    while vertices.count < budget:
        choice = _at_hand(search, [optima])
        allowed = max(target, ROUNDING)
        if choice.regret > allowed:
            allowed, budget = _ROUGHLY * choice.regret, min(budget, max(vertices.count, asking))
        if vertices.settle(optima, choice.point, allowed, _QUESTION_GAP * allowed, budget):
            break
    if choice.regret <= target:
        optima.tighten(check=search.limits.check)


def minimise_regret(search: Search, members: Sequence[Optima], target: float) -> bool:
    """Solve for the plan with the least greatest regret, and prove each member's regret of it.

    Two steps take turns: bound the regret of the best plan at hand, and look for a better plan
    against the optima at hand. That ends when neither changes anything. The result is False if
    unfinished solves leave a regret less well known than the gap allows.
    """
    p = search.program.p
    gap = _RECOMMENDATION_GAP * target if search.program.integer.sum() > _FEW_INTEGERS else 0.0
    vertices, budget = _VertexSolves(search), 2 * p
    weights, binding = np.vstack([each.weights for each in members]), np.empty(0, dtype=np.intp)
    least = 0.0  # No plan has less regret than this, to within the gap.
    while True:
        choice, settled = _at_hand(search, members), True
        for each in members:
            allowed = each.regret_at_hand(choice.point) + gap + ROUNDING
            settled &= vertices.settle(each, choice.point, allowed, gap, vertices.count + budget)
        budget += p
        if choice.regret <= least + gap + 100 * ROUNDING:
            if settled:
                break
            continue
        optima = np.concatenate([each.upper for each in members])
        binding = np.union1d(binding, np.argsort(optima - weights @ choice.point)[: 3 * p])
        count = len(search.evidence)
        point = _minimax(search, members[0], weights[binding], optima[binding], choice, gap)
        regrets = weights @ point - optima
        least = max(least, regrets[binding].max())
        broken = np.flatnonzero(regrets > least + ROUNDING)
        if settled and not len(broken) and len(search.evidence) == count:
            break
        binding = np.union1d(binding, broken[np.argsort(-regrets[broken])[: 3 * p]])
    for each in members:
        each.tighten(check=search.limits.check)
    doubts = (each.regret(choice.point) - each.regret_at_hand(choice.point) for each in members)
    return max(doubts) <= 2 * gap + LEAST_SLACK


class _VertexSolves:
    """Weighted sums at vertices, the worst first. None is solved twice to the same gap."""

    def __init__(self, search: Search) -> None:
        self._search, self.count = search, 0
        self._gaps: dict[Optima, Floats] = {}

    def settle(
        self, optima: Optima, point: Floats, allowed: float, least_gap: float, budget: float
    ) -> bool:
        """Try to prove that a point's regret is at most `allowed`. True if no solve is left.

        It ends sooner once `count` reaches the budget, or a new plan shows a greater regret.
        """
        search, sums = self._search, optima.weights @ point
        solved_to = self._gaps.setdefault(optima, np.full(len(sums), np.inf))
        settled = False

        def propose() -> Subproblem | None:
            nonlocal settled
            settled = False
            if optima.regret_at_hand(point) > allowed:
                return None
            # An integer solve may stop once its bound is good enough for this point.
            gaps = np.maximum(allowed - (sums - optima.upper), least_gap) * search.integer
            k = optima.worst(point, allowed, gaps < solved_to - ROUNDING, search.limits.check)
            settled = k is None
            if k is None or self.count >= budget:
                return None
            self.count, solved_to[k] = self.count + 1, gaps[k]
            until = _stopping(search, gaps[k], search.program.p)
            return Subproblem(optima.weights[k] / optima.frame.scale, until=until)

        for task, found in search.solve_while(propose):
            _log(search, task, found)
        return settled


def _minimax(
    search: Search, optima: Optima, weights: Floats, levels: Floats, start: Choice, gap: float
) -> Floats:
    """The feasible point z, in the frame, with the least ``max(weights @ z - levels)``."""
    frame, p = optima.frame, search.program.p
    unit = min(float((search.sizes / frame.scale).max()), _INTEGER_UNIT if search.integer else 1.0)
    # The objectives: the regret, a positive sum for ties, and each vertex's sum less the regret.
    mix = np.vstack([np.zeros(p), np.ones(p), weights]) / frame.scale
    costs = np.append([unit, 0.0], np.full(len(weights), -unit))
    bounds = np.append([np.inf, np.inf], levels + mix[2:] @ frame.origin)
    solution = None
    if search.integer:
        regret = (weights @ start.point - levels).max()
        solution = search.evidence.outcomes[start.plans[0]].solution(search.program.n)
        solution = np.append(solution, regret / unit)
    weight, tie_break_weight = np.eye(2, len(mix))
    found = search.solve(
        weight,
        bounds=bounds,
        until=_stopping(search, gap, 3),
        tie_break_weight=tie_break_weight,
        start=solution,
        feasible=True,
        extension=Extension(mix, costs[:, None], lower=np.array([-np.inf])),
    )
    return frame.place(search.evidence.points[found]) if isinstance(found, int) else start.point


def _at_hand(search: Search, members: Sequence[Optima]) -> Choice:
    search.limits.check()
    return least_regret(search.evidence, members, mixing=not search.integer, proven=False)


def _stopping(search: Search, gap: float, parts: int) -> Stopping:
    """The rule for an integer solve, which gets one of so many parts of the time limit."""
    return Stopping(gap, search.limits.time_limit / parts) if search.integer else Stopping()


def _log(search: Search, task: Subproblem, found: object) -> None:
    if isinstance(found, int):
        search.log(task.weight, found, rough=search.integer)
