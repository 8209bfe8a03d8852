"""Integer programs that differ in their costs or bounds: the relaxation, then branch and bound.

A solution counts once its integers are rounded, the other variables are solved for again, and it
then is feasible and as good as the solver said.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.numerics.checks import Checks, attains
from mcdm_wsm.numerics.scaling import sized
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.scalariser.fixed_integers import FixedIntegerLP
from mcdm_wsm.scalariser.lp import LP
from mcdm_wsm.scalariser.setup import FailedRounding, FailedSearch, Setup
from mcdm_wsm.solvers import EXACT, Answer, Root, Status, Stopping, optimum
from mcdm_wsm.solvers.digits import open_integer
from mcdm_wsm.tolerances import MIP_COST_SIZE, OPTIMAL, REFUTED, WHOLE


class MIP:
    """An integer or mixed-integer program.

    `steps` has an entry for each row whose bound will change: its step, or 0 if it has none.
    """

    def __init__(self, setup: Setup, steps: dict[int, float]) -> None:
        self._setup, self.program = setup, setup.program
        self.relaxation = LP(setup, costs_only=not steps)
        whole_rows = {row: step for row, step in steps.items() if step}
        solver = open_integer(self.program, setup.backend, setup.budget, whole_rows)
        self._solver = setup.chain.wrap_mip(solver)
        self._checks = Checks(self.program)
        self._row_upper = self._checks.high[self.program.n :]
        self._is_pure = bool(self.program.integer.all())
        self._has_solution = False
        self._checked: list[Floats] = []
        """The solutions of the present search that are known to be feasible."""

    def bound_rows(self, rows: Ints, upper: Floats) -> None:
        """Replace the upper bounds of some rows."""
        self._has_solution, self._row_upper[rows] = False, upper
        self._solver.set_row_bounds(rows, self.program.row_lower[rows], upper)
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
        self._has_solution |= start is not None
        try:
            relaxed = self.relaxation.minimise(costs)
        except SolverError:
            # Nearly parallel rows of large numbers can defeat the simplex method alone.
            relaxed = Answer(Status.OPTIMAL)
        if relaxed.status is Status.UNBOUNDED:
            return self._unbounded_if_feasible()
        if relaxed.status is Status.LIMIT:
            return Answer(Status.LIMIT, limit=relaxed.limit)
        if not self._setup.backend.tuned:
            return self._second_opinion(costs, start, until)
        if relaxed.status is Status.INFEASIBLE and start is None:
            return relaxed
        if relaxed.x is not None and self._is_whole(relaxed.x, costs, relaxed.value):
            return optimum(costs, self._rounded(relaxed.x))
        root = self._root(costs, relaxed, ceiling)
        if (near_enough := root.answer(start, until)) is not None:
            return near_enough
        answer = self._search(costs, start, until, root)
        return replace(answer, bound=min(max(answer.bound, root.bound), answer.value))

    def minimise_holding(
        self, costs: Floats, start: Floats, held: Bools, until: Stopping
    ) -> Answer:
        """A good solution that shares some integers with a feasible one. It has no bound."""
        program = self.program
        if (held == program.integer).all():
            answer = Answer(Status.OPTIMAL, self.completed(start, costs))
        else:
            lower, upper = (np.where(held, start, side) for side in (program.lower, program.upper))
            answer = self._search(costs, start, until, bounds=(lower, upper))
        return replace(answer.with_best(costs, [start, answer.x]), bound=-math.inf)

    def completed(self, x: Floats, costs: Floats, ties: Floats | None = None) -> Floats | None:
        """The best feasible solution with the integers of x. `ties` are costs for equal ones."""
        best = self._rounded(x)
        if self.program.mixed:
            if (solved := self._continuous_optimum(best, costs, ties)) is None:
                return None
            best = self._rounded(solved)
        return best if self._checks.holds(best) else None

    def refutes(self, x: Floats, bound: float, costs: Floats) -> bool:
        """Whether a solution beats a bound by more than the solver's tolerances."""
        program = self.program
        gain = bound - costs @ x - REFUTED * (np.abs(costs) @ np.abs(x) + MIP_COST_SIZE)
        if gain <= 0:
            return False
        # A continuous variable is solved from its rows, so it is as uncertain as their terms.
        A = abs(program.A)[np.isfinite([program.row_lower, self._row_upper]).any(axis=0)]
        sizes = A.T @ (A @ np.abs(x)) / np.maximum((A * A).sum(axis=0), 1e-100)
        return bool(gain > OPTIMAL * (np.abs(costs) * sizes)[~program.integer].sum())

    def _continuous_optimum(self, x: Floats, costs: Floats, ties: Floats | None) -> Floats | None:
        """The optimum of the LP at the integers of x. None if it has none, or fails."""
        with suppress(SolverError):
            return self._fixed_integers.minimise(x, costs, self._row_upper, ties)
        if self._setup.backend.tuned:
            return None
        # A retry may take the solver's own values instead. Scales that defeat this LP can have
        # misled that solver too, so the LP gets a second try in the scales of x.
        rescaled = replace(self._setup, program=sized(self.program, np.abs(x)))
        with suppress(SolverError):
            return FixedIntegerLP(rescaled).minimise(x, costs, self._row_upper, ties)
        return None

    def _second_opinion(self, costs: Floats, start: Floats | None, until: Stopping) -> Answer:
        """A search without the relaxation's help. It goes on once from a solution it missed."""
        try:
            return self._search(costs, start, until)
        except FailedRounding as failure:
            if failure.start is None or failure.start is start:
                raise
            return self._search(costs, failure.start, until)

    def _unbounded_if_feasible(self) -> Answer:
        """With rational data, a feasible integer program has the rays of its relaxation."""
        if not self._has_solution:
            answer = self._search(np.zeros(self.program.n), None, EXACT)
            if answer.x is None:
                return Answer(answer.status, limit=answer.limit)
            self._has_solution = True
        return Answer(Status.UNBOUNDED)

    def _root(self, costs: Floats, relaxed: Answer, ceiling: float) -> Root:
        def repair(x: Floats) -> Floats | None:
            if (best := self.completed(x, costs)) is not None:
                self._checked.append(best)
            return best

        lp = self.relaxation
        root = partial(Root, costs, self._row_upper, ceiling, repair, lp.basis)
        if relaxed.x is None:
            return root()
        if not lp.has_duals:
            return root(relaxed.x, relaxed.value)
        return root(relaxed.x, relaxed.value, lp.row_duals, lp.reduced_costs())

    def _search(
        self,
        costs: Floats,
        start: Floats | None,
        until: Stopping,
        root: Root | None = None,
        bounds: tuple[Floats, Floats] | None = None,
    ) -> Answer:
        """Branch and bound, by the accelerators and the solver, with the answer checked."""
        self._checked = [] if start is None else [start]
        self._solver.set_all_bounds(*(bounds or (self.program.lower, self.program.upper)))
        self._solver.set_costs(costs)
        try:
            answer = self._solver.solve(start, until, root)
        except SolverError as error:
            raise FailedSearch(str(error), start) from error
        pool = []
        if not until.exact or answer.status is Status.LIMIT:
            pool = [x for x in map(self._rounded, answer.solution_pool) if self._checks.holds(x)]
        answer = replace(answer, solution_pool=pool)
        if answer.status is Status.LIMIT:
            return answer.with_best(costs, [*self._checked, *pool])
        if answer.status is Status.UNBOUNDED:
            raise SolverError("the solver found an integer program unbounded, but no direction")
        if answer.x is None and not self._checked:
            return answer
        return self._confirmed(answer, costs)

    def _confirmed(self, answer: Answer, costs: Floats) -> Answer:
        """The answer with a solution that holds, unless a known one beats its bound."""
        x = None if answer.x is None else self._holding(answer.x, costs, answer.value)
        best = answer.with_best(costs, [*self._checked, x])
        if x is None and self._setup.budget.expired():
            return replace(best, status=Status.LIMIT, bound=-math.inf)
        if x is None and answer.x is not None:
            raise FailedRounding(
                "the solver's solution does not hold once its integers are rounded, even at its "
                "tightest tolerance; the model's coefficients (such as a big M) are too far apart",
                best.x,
            )
        if best.x is None or self.refutes(best.x, answer.bound, costs):
            raise FailedRounding("a known solution beats the solver's optimum", best.x)
        return best

    def _holding(self, x: Floats, costs: Floats, value: float) -> Floats | None:
        """A feasible solution with the integers of x that costs no more than the solver said."""
        if any(x is each for each in self._checked) and attains(self.program, costs, x, value):
            return x
        rounded = self._rounded(x)
        # The solver's value counts what a continuous variable gains just outside its bounds.
        value += max(float((costs * ~self.program.integer) @ (rounded - x)), 0.0)
        if (best := self.completed(x, costs)) is not None:
            self._checked.append(best)
            if attains(self.program, costs, best, value):
                return best
        holds = self._checks.holds(rounded) and attains(self.program, costs, rounded, value)
        return rounded if holds and self._setup.tolerant else None

    def _is_whole(self, x: Floats, costs: Floats, value: float) -> bool:
        """Whether the optimum of the relaxation solves the integer program."""
        rounded = self._rounded(x)
        near = np.abs(rounded - x).max() <= WHOLE and attains(self.program, costs, rounded, value)
        return bool(near) and self._checks.holds(rounded)

    def _rounded(self, x: Floats) -> Floats:
        """Whole integers, and other values within their bounds.

        Beside a large coefficient, the slightest excess over a bound would buy room in a row.
        """
        program = self.program
        if self._is_pure:
            return x.round() + 0.0
        return np.where(program.integer, np.round(x), x.clip(program.lower, program.upper)) + 0.0

    @cached_property
    def _fixed_integers(self) -> FixedIntegerLP:
        return FixedIntegerLP(self._setup)
