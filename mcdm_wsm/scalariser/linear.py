"""LPs that differ in their costs or bounds, on one live model. Each answer is checked."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import conditioning
from mcdm_wsm.scalariser.checks import Checks
from mcdm_wsm.scalariser.magnitudes import largest_terms, open_scaled, scales_of, sized
from mcdm_wsm.scalariser.sifting import WorkingSet, is_wide
from mcdm_wsm.solvers import Answer, Backend, Budget, Capability, Status
from mcdm_wsm.tolerances import CANCELLED, DUAL_ROUNDING, OPTIMAL, ZERO_COST

# HiGHS's own tolerance on reduced costs, and the size of costs at which it is ours.
DUAL_TOLERANCE = 1e-7
COST_SIZE = DUAL_TOLERANCE / ZERO_COST

# Where a large cost hides a small gain from the solver, the costs are multiplied up to this size.
_LARGEST_COST = 1e16
_MAGNIFICATIONS = 3

# An optimum is refused only for reduced costs of this many times their rounding.
LENIENCY = 1e3

# A variable is held on the optimal face from this many times that rounding on.
_FACE_LENIENCY = 10.0


class Linear:
    """The LP of a program, or its relaxation.

    With `steady`, the caller promises to change no bound, which allows sifting.
    """

    def __init__(self, program: Program, backend: Backend, budget: Budget, *, steady: bool) -> None:
        self.program, self._backend, self._budget = program, backend, budget
        self.has_duals = Capability.DUALS in backend.kind.capabilities
        self._proves = self.has_duals and not backend.kind.loosening(backend, False)
        self._checks, self._steady = Checks(program), steady
        self._costs = self._x = np.zeros(program.n)
        self.row_duals, self._has_basis = np.zeros(program.m), False
        self._set: WorkingSet | None = None
        self._open(program, backend)
        sifts = steady and self.has_duals and Capability.COLUMNS in backend.kind.capabilities
        if sifts and not backend.plain and is_wide(program):
            self._set = WorkingSet(program, self._solver)

    def minimise(self, costs: Floats) -> Answer:
        """Solve for these costs."""
        if self._set is not None and self._has_basis:
            self._set.trim(DUAL_TOLERANCE)
        return self._checked(costs, sifting=True)

    def reduced_costs(self) -> Floats:
        """Those of the last optimum. Like `row_duals`, they need `has_duals`."""
        return self._checks.reduced(self._costs, self.row_duals)

    def basis(self) -> Ints | None:
        """The basic variables, with row i as -1 - i, or None where the solver has none."""
        if not self._has_basis or Capability.BASIS not in self._backend.kind.capabilities:
            return None
        basic = self._solver.basis()
        return basic if basic is None or self._set is None else self._set.numbers.take(basic)

    def bound_rows(self, rows: Ints, upper: Floats, lower: Floats | None = None) -> None:
        """Replace the bounds of some rows."""
        checks, places = self._checks, self.program.n + rows
        checks.high[places] = upper
        if lower is not None:
            checks.low[places] = lower
        self._solver.set_row_bounds(rows, checks.low[places], upper)

    def optimal_face(self) -> tuple[Ints, Ints] | None:
        """The columns and rows that no optimum moves, or None if the last one is the only one."""
        checks, n = self._checks, self.program.n
        prices = checks.prices(self._costs, self.row_duals, _FACE_LENIENCY)
        priced = prices != 0
        if checks.gains(prices, self._x).any():
            # The solver did not see the faintest costs, so they must not hold anything either.
            priced = (
                np.abs(prices * self._units) > ZERO_COST * np.abs(self._costs * self._scales).max()
            )
        held = priced | (checks.low == checks.high)
        if (basic := self.basis()) is not None:
            loose = ~np.append(held[:n], held[n:][::-1])
            loose[basic] = False
            if not loose.any():
                return None
        return np.flatnonzero(held[:n]), np.flatnonzero(priced[n:])

    def minimise_on(self, face: tuple[Ints, Ints], costs: Floats) -> Answer:
        """The best solution for other costs on the last optimal face.

        Holding bounds, rather than adding a row on the old costs, needs no slack: the answer is
        an exact vertex.
        """
        (columns, rows), checks, n = face, self._checks, self.program.n
        if self._set is not None:
            self._set.enter(np.setdiff1d(np.arange(n), columns), self._costs)
        low, high = checks.low.copy(), checks.high.copy()
        activity, lower, upper = (self.program.A @ self._x)[rows], low[n + rows], high[n + rows]
        sides = np.where(activity - lower <= upper - activity, lower, upper)
        sides = np.where(np.isfinite(sides), sides, activity)
        self._bound_columns(columns, self._x[columns], self._x[columns])
        self.bound_rows(rows, sides, sides)
        answer = None
        try:
            return (answer := self._checked(costs, sifting=False))
        finally:
            # After a limit the run ends, and the solver may still be busy.
            if answer is None or answer.status is not Status.LIMIT:
                self._bound_columns(columns, low[columns], high[columns])
                self.bound_rows(rows, upper, lower)

    def ray(self, costs: Floats) -> Floats | None:
        """A checked direction in which the costs fall for ever, within the present bounds."""
        if np.isfinite([self.program.lower, self.program.upper]).all():
            return None
        program = conditioning.directions(self._present())
        answer = Linear(program, self._backend, self._budget, steady=False).minimise(costs)
        if answer.status is Status.LIMIT:
            raise LimitReached(answer.limit)
        return answer.x if answer.x is not None and self._checks.is_ray(answer.x, costs) else None

    def _checked(self, costs: Floats, *, sifting: bool) -> Answer:
        """The first answer that passes: the live model's, or that of a fresh one.

        The fresh ones have the solver's default options. The second is scaled to the last plan.
        """
        self._costs = costs
        with suppress(SolverError):
            return self._attempt(costs, sifting)
        self._open(self._present(), self._backend.plainly())
        with suppress(SolverError):
            return self._attempt(costs, sifting)
        self._open(sized(self._present(), np.abs(self._x)), self._backend.plainly())
        return self._attempt(costs, sifting)

    def _attempt(self, costs: Floats, sifting: bool) -> Answer:
        """An answer that has passed its checks. The caller must confirm that of infeasibility."""
        checks, factor, passed = self._checks, 1.0, None
        for _ in range(1 + _MAGNIFICATIONS):
            try:
                answer = self._solve(costs, factor, sifting)
            except SolverError:
                if passed is None:
                    raise
                break
            if answer.x is None:
                if passed is None or answer.status is not Status.INFEASIBLE:
                    return answer
                break
            if not self._proves:
                return answer
            prices = checks.prices(costs, self.row_duals)
            gains, terms = checks.gains(prices, answer.x), np.abs(costs) @ np.abs(answer.x)
            if gains.sum() <= DUAL_ROUNDING * terms:
                return answer
            lenient = checks.gains(checks.prices(costs, self.row_duals, LENIENCY), answer.x)
            if lenient.sum() <= OPTIMAL * terms:
                passed = answer, self.row_duals
            # The solver's tolerance refers to the largest cost, which may be far above the others.
            wanted = 100 * DUAL_TOLERANCE / np.abs(prices * self._units)[gains.argmax()]
            most = _LARGEST_COST / np.abs(costs * self._scales).max(initial=1e-100)
            if factor == (factor := min(max(wanted, 100 * factor), most)):
                break
        if passed is None:
            raise SolverError("the solver's duals do not prove its optimum; check the scaling")
        (answer, self.row_duals), self._has_basis = passed, False
        assert answer.x is not None
        self._x = answer.x
        return answer

    def _solve(self, costs: Floats, factor: float, sifting: bool) -> Answer:
        """One answer for the costs times a factor, with its plan or its ray checked."""
        solver, columns, self._has_basis = self._solver, self._set, False
        while True:
            active = slice(None) if columns is None else columns.active
            solver.set_costs(factor * costs[active])
            if (answer := solver.solve()).status is not Status.OPTIMAL or not self.has_duals:
                break
            duals = solver.duals()[0]
            self.row_duals = duals / factor
            if not (sifting and columns and columns.price(factor * costs, duals, DUAL_TOLERANCE)):
                break
        if answer.status is Status.UNBOUNDED and self.ray(costs) is None:
            raise SolverError(
                "the solver found a weighted sum unbounded, but no direction in which it is; "
                "check the scaling of the model"
            )
        if answer.x is None or answer.status is not Status.OPTIMAL:
            return Answer(answer.status, bound=answer.bound / factor, limit=answer.limit)
        x = np.zeros(self.program.n)
        x[active] = answer.x
        low, high = self._checks.low[: len(x)], self._checks.high[: len(x)]
        self._x = np.clip(np.where(np.abs(x) < CANCELLED * self._scales, 0.0, x), low, high)
        if not self._checks.holds(self._x):
            if not self._checks.holds(x):
                raise SolverError("the solver's solution breaks a constraint; check the scaling")
            self._x = x
        self._has_basis, value = True, float(costs @ self._x)
        return Answer(Status.OPTIMAL, self._x, value, value)

    def _open(self, program: Program, backend: Backend) -> None:
        self._solver = open_scaled(
            program, backend, self._budget, integer=False, steady=self._steady
        )
        self._scales = scales_of(program)
        self._units = np.append(self._scales, largest_terms(program.A, self._scales))
        self._set = None

    def _present(self) -> Program:
        """The program within the bounds that it has now."""
        n, low, high = self.program.n, self._checks.low.copy(), self._checks.high.copy()
        return replace(
            self.program, lower=low[:n], upper=high[:n], row_lower=low[n:], row_upper=high[n:]
        )

    def _bound_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        checks, held = self._checks, columns
        checks.low[columns], checks.high[columns] = lower, upper
        if self._set is not None:
            held = np.flatnonzero(np.isin(self._set.active, columns))
            columns = self._set.active[held]
        self._solver.set_bounds(held, checks.low[columns], checks.high[columns])
