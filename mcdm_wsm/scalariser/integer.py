"""A series of similar integer programs: the relaxation, then some bets, and then the solver.

The bets are enumeration, our own branch and bound, RENS and a core of cheap columns. Each hands on
its best solution.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.scalariser.branching import COST_ROUNDING, NO_GAIN, Branching, best_of, ends_the_run
from mcdm_wsm.scalariser.cores import Cores
from mcdm_wsm.scalariser.enumeration import Enumeration
from mcdm_wsm.scalariser.linear import Linear
from mcdm_wsm.scalariser.propagation import implied_bounds
from mcdm_wsm.scalariser.tree import Start, Tree
from mcdm_wsm.solvers import EXACT, Answer, Backend, Budget, Status, Stopping
from mcdm_wsm.solvers.bets import Bet
from mcdm_wsm.tolerances import FEASIBLE, WHOLE

# With more rows than this, or more entries in their dense form, enumeration does not pay.
_FEW_ROWS = 40
_DENSE_ENTRIES = 1_000_000

# What HiGHS takes for a search, and for each pivot in it, in the enumeration's units of work.
_SEARCH_WORK = 2e6
_PIVOT_WORK = 4e4

# Enumeration may take twice the work of the solver's last search, and this much in any case.
_LEAST_ENUMERATION, _ENUMERATION_PRICE = 20_000_000, 0.5

# Our own branch and bound takes programs of up to this many rows, since its inverse is dense.
_TREE_ROWS = 400

# So many of its units of work take as long as one of the enumeration's.
_TREE_UNITS = 5

# It may work for about 0.06 s in all before the solver has had a turn. From then on each search
# gets 0.01 s, or half as much again as the solver has taken in the mean.
_FIRST_TREE, _LEAST_TREE, _TREE_PRICE = 120_000_000, 20_000_000, 0.65 / _TREE_UNITS

# RENS gets a quarter of the nodes of the last whole search, and this many in any case.
_ROUNDING_NODES, _ROUNDING_PRICE = 50, 4.0

# The search among the roundings must leave part of the gap for the relaxation's own distance.
_ROUNDING_GAP = 0.5

# With a larger part of the integers left free, that search takes as long as one of the whole.
_MOST_FREE = 0.5

# A relaxation's value this close to a whole number is that number.
_ALMOST_WHOLE = 1e-6


class Integer:
    """An integer or mixed-integer program.

    `steps` has an entry for each row whose bound will change: its step, or 0 if it has none.
    """

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, steps: dict[int, float]
    ) -> None:
        self.program, self._budget = program, budget
        self.relaxation = Linear(program, backend, budget, steady=not steps)
        self.branching = Branching(program, backend, budget, {k: s for k, s in steps.items() if s})
        self._feasible, self._plain = False, backend.plain
        self._box = implied_bounds(program)
        self._bets = backend.kind.takes_bets(backend)
        self._enumerable = (
            self._bets
            and not self.branching.mixed
            and not backend.named
            and program.m <= _FEW_ROWS
            and program.m * program.n <= _DENSE_ENTRIES
            and bool(np.isfinite(self._box).all())
        )
        self._dense = program.A.toarray() if self._enumerable else None
        self._enumerating = Bet(_LEAST_ENUMERATION, _ENUMERATION_PRICE, forgiven=2)
        self._small = self._bets and not backend.named and program.m <= _TREE_ROWS
        self._own, self._handed_on = Bet(_LEAST_TREE, _TREE_PRICE, 1, _FIRST_TREE), 0
        self._rounding = Bet(_ROUNDING_NODES, _ROUNDING_PRICE, forgiven=1)
        self._cores = Cores(program, bets=self._bets)

    def bound_rows(self, rows: Ints, upper: Floats) -> None:
        """Replace the upper bounds of some rows."""
        self._feasible = False
        self.branching.bound_rows(rows, upper)
        self.relaxation.bound_rows(rows, upper)

    def minimise(
        self,
        costs: Floats,
        start: Floats | None,
        until: Stopping = EXACT,
        ceiling: float = math.inf,
    ) -> Answer:
        """A solution as good as `until` asks, or why there is none.

        `start` is a feasible solution, and no feasible solution costs more than `ceiling`.
        """
        program, branching = self.program, self.branching
        self._feasible |= start is not None
        try:
            relaxed = self.relaxation.minimise(costs)
        except SolverError:
            relaxed = Answer(Status.OPTIMAL)
        if relaxed.status is Status.UNBOUNDED and not self._feasible:
            # With rational data, a feasible integer program has the rays of its relaxation.
            plain = self._branch(np.zeros_like(costs), None, program.lower, program.upper, EXACT)
            if plain.x is None:
                return Answer(plain.status, limit=plain.limit)
            self._feasible = True
        if relaxed.status in (Status.UNBOUNDED, Status.LIMIT):
            return Answer(relaxed.status, limit=relaxed.limit)
        if self._plain:
            return self._branch(costs, start, program.lower, program.upper, until)
        if relaxed.status is Status.INFEASIBLE and start is None:
            return relaxed
        if relaxed.x is None:
            # Nearly parallel rows of large numbers can defeat the simplex method alone.
            start, exact = self._enumerated(costs, np.zeros(program.m), start, ceiling)
            return exact or self._branch(costs, start, program.lower, program.upper, until)
        rounded = branching.rounded(relaxed.x)
        if np.abs(rounded - relaxed.x).max() <= WHOLE and branching.holds(
            rounded, costs, relaxed.value
        ):
            return _optimum(rounded, costs)
        return self._by_bets(costs, relaxed, start, until, ceiling)

    def _by_bets(
        self, costs: Floats, relaxed: Answer, start: Floats | None, until: Stopping, ceiling: float
    ) -> Answer:
        """Each bet in turn until one has a proof, and else the solver."""
        assert relaxed.x is not None
        program, branching, has_duals = self.program, self.branching, self.relaxation.has_duals
        known = best_of(Answer(Status.OPTIMAL), costs, [start])

        def is_open() -> bool:
            return known.value - relaxed.value > max(until.gap, until.passable, NO_GAIN)

        if is_open() and has_duals and not until.gap:
            x, exact = self._enumerated(costs, self.relaxation.row_duals, start, ceiling)
            if exact:
                return exact
            known = best_of(known, costs, [x])
        if is_open() and self._small:
            known, settled = self._searched(costs, relaxed, known, until)
            if settled:
                return known
        at = branching.rounded(relaxed.x)
        free = np.count_nonzero(np.abs(at - relaxed.x) > _ALMOST_WHOLE)
        rounds = until.gap and self._bets and free <= _MOST_FREE * np.count_nonzero(program.integer)
        if is_open() and rounds and self._rounding.is_due():
            near = self._rounded(costs, relaxed, known.x, until)
            known = replace(near, met=[*known.met, *near.met])
            if ends_the_run(known):
                return known
        if not is_open():
            return best_of(replace(relaxed, value=known.value, met=known.met), costs, [known.x])
        floor = relaxed.value - COST_ROUNDING * abs(relaxed.value)
        if has_duals:
            reduced = self.relaxation.reduced_costs()
            answer = self._cores.minimise(
                self._branch, costs, known.x, until, ceiling, at, reduced, floor
            )
        else:
            answer = self._branch(costs, known.x, program.lower, program.upper, until)
        self._handed_on += 1
        work = _SEARCH_WORK * branching.searches + _PIVOT_WORK * branching.pivots
        self._own.plain_took(work / self._handed_on)
        bound = min(max(answer.bound, floor), answer.value)
        return replace(answer, bound=bound, met=[*known.met, *answer.met])

    def holding(self, costs: Floats, start: Floats, held: Bools, until: Stopping) -> Answer:
        """A good solution that shares some integers with a feasible one. It has no bound."""
        program, branching = self.program, self.branching
        if (held == program.integer).all():
            x = branching.polished(start, costs)
            answer = Answer(
                Status.OPTIMAL, x if x is not None and branching.holds(x, costs) else None
            )
        else:
            lower, upper = (np.where(held, start, side) for side in (program.lower, program.upper))
            answer = branching.minimise(costs, start, lower, upper, until)
        return replace(best_of(answer, costs, [start, answer.x]), bound=-math.inf)

    def _searched(
        self, costs: Floats, relaxed: Answer, known: Answer, until: Stopping
    ) -> tuple[Answer, bool]:
        """The best solution known after our own branch and bound, and whether that settles it."""
        assert relaxed.x is not None
        branching = self.branching
        if not self._own.is_due() or (basis := self.relaxation.basis()) is None:
            return known, False
        begin = Start(relaxed.x, basis, known.value)
        plans, bound, work = self._tree.search(
            costs, branching.row_upper, begin, until, self._own.allowance
        )
        self._enumerating.plain_took(work / _TREE_UNITS)
        x = branching.polished(plans[0], costs) if plans else None
        x = x if x is not None and branching.holds(x, costs) else None
        met = [each for each in plans[1:] if not until.exact and branching.holds(each, costs)]
        best = best_of(Answer(Status.OPTIMAL, met=met), costs, [known.x, x])

        def is_within(gap: float) -> bool:
            if bound is None or best.x is None:
                return bound == math.inf
            return branching.holds(best.x, costs, bound + max(gap, NO_GAIN))

        self._own.ended(settled := is_within(until.gap), work)
        if is_within(0.0):
            return replace(_optimum(best.x, costs), met=met), True
        return replace(best, bound=bound if settled and bound is not None else -math.inf), settled

    @cached_property
    def _tree(self) -> Tree:
        return Tree(self.program, self._box, self._budget)

    def _rounded(
        self, costs: Floats, relaxed: Answer, start: Floats | None, until: Stopping
    ) -> Answer:
        """The start, or a better one among the relaxation's roundings, by RENS (Berthold, 2014).

        Often it is near enough to the relaxation's bound that no search of the whole is needed.
        """
        assert relaxed.x is not None
        program, x = self.program, relaxed.x
        lower = np.where(program.integer, np.floor(x + _ALMOST_WHOLE), program.lower)
        upper = np.where(program.integer, np.ceil(x - _ALMOST_WHOLE), program.upper)
        brief = replace(until.scaled(_ROUNDING_GAP), nodes=self._rounding.allowance)
        try:
            near = self.branching.minimise(costs, None, lower, upper, brief)
        except SolverError:
            near = Answer(Status.INFEASIBLE)
        # That no rounding is feasible mostly shows at once, so it does not count as a loss.
        if near.status is not Status.INFEASIBLE:
            self._rounding.ended(_excess(near.x, costs, relaxed) < _excess(start, costs, relaxed))
        return best_of(replace(near, bound=relaxed.value), costs, [start, near.x])

    def _enumerated(
        self, costs: Floats, duals: Floats, start: Floats | None, ceiling: float
    ) -> tuple[Floats | None, Answer | None]:
        """The best solution known after an enumeration, and the answer if that settles it."""
        if not (self._enumerable and self._enumerating.is_due()):
            return start, None
        program = replace(self.program, row_upper=self.branching.row_upper)
        enumeration = Enumeration(program, costs, duals, self._box, FEASIBLE, self._dense)
        cutoff = ceiling if start is None else float(costs @ start) - NO_GAIN
        found, proven = enumeration.search(
            cutoff, NO_GAIN, self._enumerating.allowance, self._budget
        )
        if found is not None and not self.branching.holds(found, costs):
            found, proven = None, False
        self._enumerating.ended(proven)
        best = start if found is None else found
        return best, _optimum(best, costs) if proven else None

    def _branch(
        self, costs: Floats, start: Floats | None, lower: Floats, upper: Floats, until: Stopping
    ) -> Answer:
        """The solver's search, whose work sets the budgets of the bets before it."""
        answer = self.branching.minimise(costs, start, lower, upper, until)
        solver = self.branching.solver
        self._enumerating.plain_took(_SEARCH_WORK + _PIVOT_WORK * solver.pivots)
        if until.nodes is None:
            self._rounding.plain_took(solver.nodes)
            self._cores.bet.plain_took(solver.nodes)
        return answer


def _excess(x: Floats | None, costs: Floats, relaxed: Answer) -> float:
    return math.inf if x is None else float(costs @ x) - relaxed.value


def _optimum(x: Floats | None, costs: Floats) -> Answer:
    """The answer of a search that is known to be whole, and whose best solution is x."""
    if x is None:
        return Answer(Status.INFEASIBLE, bound=math.inf)
    return Answer(Status.OPTIMAL, x, float(costs @ x), float(costs @ x))
