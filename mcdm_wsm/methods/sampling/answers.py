"""Answer a list of weights with as few solves as can be proven enough."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from mcdm_wsm.frontier.record import UNBOUNDED, Samples
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.methods.common.sums import WeightedSums
from mcdm_wsm.methods.extreme import pivoting, solving
from mcdm_wsm.methods.extreme.outer import Outer
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.weightspace import WeightSet, matches, neighbour_order, simplex, winners

_OPEN = -1

# The first pass over an LP's weights takes at most this many, to learn how rich the front is.
_PILOT = 256

# Fewer weights than this do not repay loading the compiled simplex method.
_MANY_WEIGHTS = 30

# There, a weight that takes no pivot costs this part of a solve per variable, up to the second.
_PRICING, _MOST_PRICING = 1e-4, 0.1

# The share of weights whose point was met once estimates that of points not met (Good, 1953).
# Above this, the count of all points cannot be estimated.
_UNSEEN = 0.15


class Answers:
    """The user's weights, solved in an order that suits the solver and reported in their own."""

    def __init__(
        self,
        search: Search,
        sums: WeightedSums,
        weights: Floats,
        count: Callable[[Ints, Bools], None],
    ) -> None:
        self._search, self._sums, self._count = search, sums, count
        self._given = weights
        self._order = neighbour_order(weights)
        self._weights = weights[self._order] / search.divisors
        self._point = np.full(len(weights), -1, dtype=np.int32)
        self._status = np.full(len(weights), _OPEN, dtype=np.int8)
        self._solved = np.zeros(len(weights), dtype=bool)
        self._tried_regions = False

    def samples(self) -> Samples:
        """The weights answered so far, in the order given."""
        back = np.empty_like(self._order)
        back[self._order] = np.arange(len(back))
        done = self._status[back] != _OPEN
        back = back[done]
        return Samples(self._given[done], self._point[back], self._status[back], self._solved[back])

    def find(self) -> None:
        """Answer every weight."""
        search = self._search
        self._rule_out_unbounded()
        if search.accuracy.optimal:
            self._from_start()
            if search.integer and search.program.p == 2:
                self._bisect()
        if search.logbook.searched + np.count_nonzero(self._status == _OPEN) >= _MANY_WEIGHTS:
            self._sums.pivots()
        for stride in self._strides():
            pending = np.flatnonzero(self._status[::stride] == _OPEN) * stride
            before = search.limits.solves
            self._solve(pending)
            if stride > 1 and len(pending) and search.accuracy.optimal:
                self._try_regions(stride, (search.limits.solves - before) / len(pending))

    def _strides(self) -> list[int]:
        """Coarse passes come first: they spread a run that is cut short, and prove the most.

        On an LP each pass pivots through the whole front again, so there are few.
        """
        integer, strides = self._search.integer, [1]
        ratio, most = (2, 8) if integer else (16, _PILOT) if self._sums.pivoting else (4, _PILOT)
        while len(self._weights) // strides[0] > most:
            strides.insert(0, strides[0] * ratio)
        return strides if integer or self._sums.pivoting else sorted({strides[0], 1}, reverse=True)

    def _solve(self, places: Ints) -> None:
        weights = self._weights if len(places) == len(self._weights) else self._weights[places]
        for part, found, solved in self._sums.solve(weights):
            self._settle(places[part], found, solved)

    def _settle(self, places: Ints, found: Ints, solved: Bools | bool = False) -> None:
        """Give weights their points, where -1 stands for no finite optimum."""
        self._point[places], self._solved[places] = found, solved
        self._status[places] = np.where(found < 0, UNBOUNDED, self._search.entry(0)[1])
        self._count(found, self._solved[places])

    def _rule_out_unbounded(self) -> None:
        if len(self._search.weights.rays):
            falls = self._search.weights.unbounded(self._weights)
            places = np.flatnonzero((self._status == _OPEN) & falls)
            self._settle(places, np.full(len(places), -1))

    def _from_start(self) -> None:
        """Take the answers that the front of ``start=`` has."""
        search, pending = self._search, np.flatnonzero(self._status == _OPEN)
        for claim in search.evidence.claims_on():
            if not claim.slack.any() and search.known[claim.plans].all():
                halfspaces = (claim.weights or WeightSet.everything(search.program.p)).halfspaces
                inside = (self._weights[pending] @ halfspaces.T >= 0).all(axis=1)
                best = winners(self._weights[pending[inside]], search.evidence.points[claim.plans])
                self._settle(pending[inside], claim.plans[best])
                pending = pending[~inside]
        if len((rows := search.earlier()).plans):
            # Weights are compared by their effect, for which each objective's size counts.
            ours, theirs = self._weights[pending] * search.sizes, rows.weights * search.sizes
            found = np.append(rows.plans, -1)[matches(simplex(ours), simplex(theirs))]
            self._settle(pending[found >= 0], found[found >= 0])

    def _bisect(self) -> None:
        """Two objectives: between two solved weights, solve the one next to where their points tie.

        Each solve finds a point or closes one side of a boundary, so there are fewer than 3 N.
        """
        weights, status, point = self._weights, self._status, self._point
        while len(pending := np.flatnonzero(status == _OPEN)):
            ends = list(dict.fromkeys(pending[[0, -1]].tolist()))
            answered = np.flatnonzero(point >= 0)
            if len(answered) and answered[0] < ends[0] and answered[-1] > ends[-1]:
                break
            outer = [at for at in ends if not len(answered) or not answered[0] < at < answered[-1]]
            self._solve(np.array(outer))
            self._rule_out_unbounded()
        pairs = pairwise(np.flatnonzero(point >= 0).tolist())
        spans = deque((a, b) for a, b in pairs if b - a > 1)

        def propose() -> Subproblem | None:
            while spans:
                a, b = spans.popleft()
                points = self._search.evidence.points
                lead = weights[a : b + 1] @ (points[point[b]] - points[point[a]])
                if lead[0] > 0 > lead[-1]:
                    middle = min(max(a + int(np.count_nonzero(lead >= 0)) - 1, a + 1), b - 1)
                    return Subproblem(weights[middle], tag=(a, middle, b))
                inner = np.arange(a + 1, b)
                self._settle(inner, np.full(len(inner), point[b if lead[0] <= 0 else a]))
            return None

        for task, found in self._search.solve_while(propose):
            assert isinstance(found, int)  # between two bounded weights
            self._settle(np.array(task.tag[1:2]), np.array([found]), True)
            spans.extend((a, b) for a, b in pairwise(task.tag) if b - a > 1)

    def _try_regions(self, stride: int, solve_rate: float) -> None:
        """Where the weights far outnumber the points, find all regions and look the weights up."""
        search, pending = self._search, np.flatnonzero(self._status == _OPEN)
        if search.program.squares:
            return
        if self._tried_regions or not len(pending) or not search.known.any():
            return
        hits = np.bincount(self._point[::stride] + 1)[1:]
        once, twice = np.count_nonzero(hits == 1), np.count_nonzero(hits == 2)
        # Chao's (1984) estimate of the points in all, and the solves that each takes to prove.
        expected = np.count_nonzero(hits) + once * (once - 1) / (2 * (twice + 1))
        price = expected * 3 * 2.0 ** (search.program.p - 3)
        if not search.integer:
            # Beside the quick solves of an LP, the geometry counts too.
            price += expected * 4.0 ** (search.program.p - 3)
        if self._sums.pivoting:
            solve_rate += min(_PRICING * search.program.n, _MOST_PRICING)
        budget = len(pending) * solve_rate * 2 / 3
        if search.limits.max_solves is not None:
            budget = min(budget, (search.limits.max_solves - search.limits.solves) / 4)
        if price > budget or once > _UNSEEN * hits.sum():
            return
        self._tried_regions = True
        given = self._given[self._order[pending]]
        bounds = np.column_stack([given.min(axis=0), given.max(axis=0)])
        del given
        # The payoff table brings out the rays, and the ranges that the tolerances refer to.
        payoff_table(search)
        self._rule_out_unbounded()
        pending = np.flatnonzero(self._status == _OPEN)
        halfspaces = WeightSet.box(bounds, search.divisors).cut(search.weights.rays).halfspaces
        if not len(pending):
            return
        outer = Outer(search, halfspaces, np.flatnonzero(search.known), log=False)
        end = search.limits.solves + 2 * budget
        if self._sums.pivoting and (pivots := self._sums.pivots()):
            box = pivoting.Box(outer, self._sums, pivots)
            box.aim(outer.open_vertices(), 0.0, deep=True)
            pivoting.settle([box], solves=2 * budget)
        if solving.refine(outer, budget=end - search.limits.solves):
            plans = outer.cells.keys
            best = winners(self._weights[pending], search.evidence.points[plans])
            self._settle(pending, plans[best])
