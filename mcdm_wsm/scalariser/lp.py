"""LPs that differ in their costs or bounds, on one live model. Each answer is checked."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.numerics.checks import Checks
from mcdm_wsm.numerics.conditioning import recession_cone
from mcdm_wsm.numerics.scaling import largest_terms, scales_of
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser.setup import FailedCheck, Setup
from mcdm_wsm.solvers import Answer, Capability, Status
from mcdm_wsm.solvers.scaled import open_scaled
from mcdm_wsm.tolerances import (
    CANCELLED,
    DUAL_ROUNDING,
    DUAL_TOLERANCE,
    LENIENCY,
    OPTIMAL,
    ZERO_COST,
)

# Where a large cost hides a small gain from the solver, the costs are multiplied up to this size,
# in at most so many steps.
_LARGEST_COST, _REFINEMENTS = 1e16, 3

# A variable is held on the optimal face if its reduced cost is this many times its rounding.
_FACE_LENIENCY = 10.0


@dataclass(frozen=True, eq=False)
class Face:
    """An optimum x, and the columns and rows that no optimum moves."""

    x: Floats
    columns: Ints
    rows: Ints

    def sides(self, program: Program) -> Floats:
        """The bound of a program on which each of those rows lies."""
        rows = self.rows
        activity = (program.A @ self.x)[rows]
        lower, upper = program.row_lower[rows], program.row_upper[rows]
        sides = np.where(activity - lower <= upper - activity, lower, upper)
        return np.where(np.isfinite(sides), sides, activity)


class LP:
    """The LP of a program, or its relaxation. With `costs_only`, no row will get new bounds."""

    def __init__(self, setup: Setup, *, costs_only: bool = False) -> None:
        self._setup, backend = setup, setup.backend
        self.program = program = setup.program
        self.has_duals = backend.can(Capability.DUALS)
        self._proves = self.has_duals and not backend.kind.loosening(backend, False)
        solver = open_scaled(program, backend, setup.budget, integer=False, costs_only=costs_only)
        self._solver = setup.chain.wrap_lp(solver) if costs_only else solver
        self._checks, self._scales = Checks(program), scales_of(program)
        self._units = np.append(self._scales, largest_terms(program.A, self._scales))
        self._costs = self._x = np.zeros(program.n)
        self.row_duals, self._has_basis = np.zeros(program.m), False

    def minimise(self, costs: Floats) -> Answer:
        """An answer that has passed its checks. The caller must confirm that of infeasibility.

        The solver's tolerance refers to the largest cost, which may be far above the others. While
        the duals show a gain that it has missed, it goes on with all costs multiplied.
        """
        self._costs, factor = costs, 1.0
        answer = self._solve(costs, factor)
        nearly_optimal = None
        for refinements_left in range(_REFINEMENTS, -1, -1):
            if answer.x is None or not self._proves:
                return answer
            checks, terms = self._checks, np.abs(costs) @ np.abs(answer.x)
            prices = checks.prices(costs, self.row_duals)
            if (gains := checks.gains(prices, answer.x)).sum() <= DUAL_ROUNDING * terms:
                return answer
            lenient = checks.prices(costs, self.row_duals, LENIENCY)
            if checks.gains(lenient, answer.x).sum() <= OPTIMAL * terms:
                nearly_optimal = answer, self.row_duals
            larger = self._larger(factor, np.abs(prices * self._units)[gains.argmax()])
            if larger == factor or not refinements_left:
                break
            try:
                answer = self._solve(costs, factor := larger)
            except SolverError:
                break
            if answer.status is Status.INFEASIBLE:
                break
        if nearly_optimal is None:
            message = "the solver's duals do not prove its optimum; check the scaling"
            raise FailedCheck(message, self._x)
        (answer, self.row_duals), self._has_basis = nearly_optimal, False
        assert answer.x is not None
        self._x = answer.x
        return answer

    def reduced_costs(self) -> Floats:
        """Those of the last optimum. Like `row_duals`, they need `has_duals`."""
        return self._checks.reduced(self._costs, self.row_duals)

    def basis(self) -> Ints | None:
        """The basic variables, with row i as -1 - i, or None where the solver has none."""
        has_basis = self._has_basis and self._setup.backend.can(Capability.BASIS)
        return self._solver.basis() if has_basis else None

    def bound_rows(self, rows: Ints, upper: Floats, lower: Floats | None = None) -> None:
        """Replace the bounds of some rows."""
        checks, places = self._checks, self.program.n + rows
        checks.high[places] = upper
        if lower is not None:
            checks.low[places] = lower
        self._solver.set_row_bounds(rows, checks.low[places], upper)

    def optimal_face(self) -> Face | None:
        """The face of the last optimum, or None if that optimum is the only one."""
        checks, n = self._checks, self.program.n
        prices = checks.prices(self._costs, self.row_duals, _FACE_LENIENCY)
        priced = prices != 0
        if checks.gains(prices, self._x).any():
            # The solver did not see the faintest costs, so they must not hold anything either.
            largest = np.abs(self._costs * self._scales).max()
            priced = np.abs(prices * self._units) > ZERO_COST * largest
        held = priced | (checks.low == checks.high)
        if (basic := self.basis()) is not None:
            loose = ~np.append(held[:n], held[n:][::-1])
            loose[basic] = False
            if not loose.any():
                return None
        return Face(self._x, np.flatnonzero(held[:n]), np.flatnonzero(priced[n:]))

    def minimise_on(self, face: Face, costs: Floats) -> Answer:
        """The best solution for other costs on an optimal face.

        Holding bounds, rather than adding a row on the old costs, needs no slack: the answer is
        an exact vertex.
        """
        columns, rows, before = face.columns, face.rows, self._present()
        sides = face.sides(before)
        self.bound_columns(columns, face.x[columns], face.x[columns])
        self.bound_rows(rows, sides, sides)
        answer = None
        try:
            return (answer := self.minimise(costs))
        finally:
            # After a limit the run ends, and the solver may still be busy.
            if answer is None or answer.status is not Status.LIMIT:
                self.bound_columns(columns, before.lower[columns], before.upper[columns])
                self.bound_rows(rows, before.row_upper[rows], before.row_lower[rows])

    def _solve(self, costs: Floats, factor: float) -> Answer:
        """One run of the solver on the costs times a factor, with its plan or its ray checked."""
        self._has_basis = False
        self._solver.set_costs(factor * costs)
        answer = self._solver.solve()
        if answer.status is Status.UNBOUNDED and not self._has_ray(costs):
            raise SolverError(
                "the solver found a weighted sum unbounded, but no direction in which it is; "
                "check the scaling of the model"
            )
        if answer.x is None or answer.status is not Status.OPTIMAL:
            return Answer(answer.status, bound=answer.bound / factor, limit=answer.limit)
        if self.has_duals:
            self.row_duals = self._solver.duals()[0] / factor
        self._x = self._feasible(answer.x)
        self._has_basis, value = True, float(costs @ self._x)
        return Answer(Status.OPTIMAL, self._x, value, value)

    def _feasible(self, x: Floats) -> Floats:
        """The solution without its rounding, or as it is if only that holds."""
        checks, n = self._checks, len(x)
        tidy = np.where(np.abs(x) < CANCELLED * self._scales, 0.0, x)
        tidy = np.minimum(np.maximum(tidy, checks.low[:n]), checks.high[:n])
        for candidate in (tidy, x):
            if checks.holds(candidate):
                return candidate
        raise FailedCheck("the solver's solution breaks a constraint; check the scaling", tidy)

    def _larger(self, factor: float, price: float) -> float:
        """A factor on the costs at which the solver sees this reduced cost, if there is one."""
        most = _LARGEST_COST / np.abs(self._costs * self._scales).max(initial=1e-100)
        return float(min(max(100 * DUAL_TOLERANCE / price, 100 * factor), most))

    def _has_ray(self, costs: Floats) -> bool:
        """Whether a checked direction makes the costs fall for ever, within the present bounds."""
        if np.isfinite([self.program.lower, self.program.upper]).all():
            return False
        answer = LP(replace(self._setup, program=recession_cone(self._present()))).minimise(costs)
        if answer.status is Status.LIMIT:
            raise LimitReached(answer.limit)
        return answer.x is not None and self._checks.is_ray(answer.x, costs)

    def _present(self) -> Program:
        """The program within the bounds that it has now."""
        n, low, high = self.program.n, self._checks.low.copy(), self._checks.high.copy()
        return replace(
            self.program, lower=low[:n], upper=high[:n], row_lower=low[n:], row_upper=high[n:]
        )

    def bound_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of some variables."""
        self._checks.low[columns], self._checks.high[columns] = lower, upper
        self._solver.set_bounds(columns, lower, upper)
