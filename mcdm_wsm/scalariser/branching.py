"""The solver's branch and bound, with every solution checked once its integers are rounded."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser.checks import Checks
from mcdm_wsm.scalariser.digits import Digits
from mcdm_wsm.scalariser.magnitudes import open_scaled
from mcdm_wsm.scalariser.polishing import Polisher
from mcdm_wsm.solvers import OUT_OF_NODES, Answer, Backend, Budget, Status, Stopping
from mcdm_wsm.tolerances import OPTIMAL, REFUTED

# HiGHS prunes what does not gain 1e-6. With costs of this size, that is 2e-12 of the largest.
COST_SIZE = 5e5
NO_GAIN = 1e-6

# The integrality tolerances to try in turn. The default, times a large coefficient, can exceed
# the step of a row, so that the rounded solution is infeasible or not optimal.
_INTEGRALITY = (1e-6, 1e-8, 1e-10)

# Rounding may raise the optimum by this part of its terms: more shows that a tolerance was used.
COST_ROUNDING = 1e-11


class Branching:
    """One live integer model. `steps` has the step of the rows that `bound_rows` will bound."""

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, steps: dict[int, float]
    ) -> None:
        self._program, self._digits, self._budget = program, Digits(program, steps), budget
        self.mixed = bool((~program.integer & (program.lower < program.upper)).any())
        self._polisher = Polisher(program, backend, budget) if self.mixed else None
        self.solver = open_scaled(self._digits.program, backend, budget, integer=True)
        self._columns = np.arange(program.n)
        self._checks = Checks(program)
        self._strictness = 0
        self.searches = self.pivots = 0
        """The solver's searches so far, and their pivots."""
        self.row_upper = self._checks.high[program.n :]

    def bound_rows(self, rows: Ints, upper: Floats) -> None:
        """Replace the upper bounds of some rows."""
        self.row_upper[rows] = upper
        for row, bound in zip(rows.tolist(), upper.tolist(), strict=True):
            parts, sides = self._digits.bound_row(row, bound)
            self.solver.set_row_bounds(parts, self._digits.program.row_lower[parts], sides)

    def minimise(
        self, costs: Floats, start: Floats | None, lower: Floats, upper: Floats, until: Stopping
    ) -> Answer:
        """A solution as good as `until` asks, within bounds on the variables."""
        solver, n = self.solver, self._program.n
        solver.set_bounds(self._columns, lower, upper)
        solver.set_costs(np.pad(costs, (0, self._digits.program.n - n)))
        whole = None if start is None else self._digits.carried(start)
        # The tolerance that served last comes first, and then the tighter ones.
        levels = range(len(_INTEGRALITY))
        tolerated, refuted = None, False
        for level in (*levels[self._strictness :], *reversed(levels[: self._strictness])):
            answer = solver.solve(whole, until, _INTEGRALITY[level])
            self.searches, self.pivots = self.searches + 1, self.pivots + solver.pivots
            if not until.exact or answer.status is Status.LIMIT:
                met = [self.rounded(x[:n]) for x in answer.met]
                answer = replace(answer, met=[x for x in met if self.holds(x, costs)])
            else:
                answer = replace(answer, met=())
            if answer.status is Status.LIMIT:
                return best_of(answer, costs, [start, *answer.met])
            if answer.status is Status.UNBOUNDED:
                raise SolverError("the solver found an integer program unbounded, but no direction")
            if answer.x is None:
                if start is None:
                    return answer
                continue
            x = self.rounded(answer.x[:n])
            best = self.polished(x, costs)
            if best is not None and self.holds(best, costs, answer.value):
                checked = best_of(answer, costs, [start, best])
                start = checked.x
                if not (refuted := self._refutes(start, answer.bound, costs)):
                    self._strictness = level
                    return checked
            elif self.holds(x, costs, answer.value):
                tolerated = best_of(answer, costs, [start, x])
            if self._budget.expired():
                return tolerated or best_of(replace(answer, status=Status.LIMIT), costs, [start])
        # Bounds through a known point can leave a sliver that only the rows' tolerance admits.
        if tolerated and not self._refutes(start, tolerated.bound, costs):
            return tolerated
        if refuted or tolerated:
            raise SolverError("a known solution beats the solver's optimum")
        raise SolverError(
            "the solver's solution does not hold once its integers are rounded, even at its "
            "tightest tolerance; the model's coefficients (such as a big M) are too far apart"
        )

    def polished(self, x: Floats, costs: Floats, ties: Floats | None = None) -> Floats | None:
        """The best solution with the integers of x. The costs `ties` decide among equals."""
        try:
            return self._polisher.polished(x, costs, self.row_upper, ties) if self._polisher else x
        except SolverError:
            return None

    def rounded(self, x: Floats) -> Floats:
        """The solution with whole numbers for its integer variables."""
        return np.where(self._program.integer, np.round(x), x) + 0.0

    def holds(self, x: Floats, costs: Floats, optimum: float = math.inf) -> bool:
        """Whether x is feasible, and as good as the solver said."""
        # Continuous variables use HiGHS's feasibility tolerance at its tightest setting too.
        part = COST_ROUNDING * (100 if self.mixed else 1)
        room = part * (np.abs(costs) @ np.abs(x) + COST_SIZE)
        return bool(costs @ x <= optimum + room) and self._checks.holds(x)

    def _refutes(self, x: Floats | None, bound: float, costs: Floats) -> bool:
        """Whether a solution beats a bound by more than the solver's tolerances."""
        if x is None:
            return False
        gain = bound - costs @ x - REFUTED * (np.abs(costs) @ np.abs(x) + COST_SIZE)
        if gain <= 0:
            return False
        # A continuous variable is solved from its rows, so it is as uncertain as their terms.
        A = abs(self._program.A)[np.isfinite([self._program.row_lower, self.row_upper]).any(axis=0)]
        sizes = A.T @ (A @ np.abs(x)) / np.maximum((A * A).sum(axis=0), 1e-100)
        return bool(gain > OPTIMAL * (np.abs(costs) * sizes)[~self._program.integer].sum())


def best_of(answer: Answer, costs: Floats, solutions: Sequence[Floats | None]) -> Answer:
    """The answer with the first best of some feasible solutions in place of its own."""
    x = min((x for x in solutions if x is not None), key=costs.dot, default=None)
    value = math.inf if x is None else float(costs @ x)
    closed = answer.status is Status.OPTIMAL and answer.value - answer.bound <= NO_GAIN
    return replace(answer, x=x, value=value, bound=value if closed else min(answer.bound, value))


def ends_the_run(answer: Answer) -> bool:
    """Whether a search stopped at a limit of the run, and not at the end of a bet's budget."""
    return answer.status is Status.LIMIT and answer.limit != OUT_OF_NODES
