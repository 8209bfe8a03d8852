"""One weighted sum of linear and quadratic objectives over linear constraints, with its check.

A convex function lies above its tangent. So an answer is optimal if it is optimal for the LP whose
costs are the gradient there, and the duals show that in plain arithmetic.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import SolverError
from mcdm_wsm.numerics.checks import Checks
from mcdm_wsm.numerics.conditioning import recession_cone
from mcdm_wsm.numerics.propagation import implied_bounds
from mcdm_wsm.numerics.scaling import largest_terms, scales_of, sized
from mcdm_wsm.program import Bools, Floats, Ints, Square
from mcdm_wsm.quadratic import evaluated
from mcdm_wsm.scalariser import recovery
from mcdm_wsm.scalariser.quadratic.active_set import sharpened
from mcdm_wsm.scalariser.quadratic.linear import LinearPart, holding
from mcdm_wsm.scalariser.setup import FailedCheck, Setup
from mcdm_wsm.solvers import Status
from mcdm_wsm.solvers.qp import QP, Candidate, block, dense, padded
from mcdm_wsm.tolerances import DUAL_ROUNDING, LENIENCY, OPTIMAL, REACH, SOLVED_ROUNDING, ZERO_COST

# Sifting needs this many variables in all, and this many for each row.
_LEAST_FOR_SIFTING, _VARIABLES_PER_ROW = 60, 8

# A round of sifting lets in as many variables as are off their bounds, or at least so many.
_ENTERING = 20

_SIFTING_ROUNDS = 30

# Terms that cancel count by this part in the size of a sum, since a solver's drift can swell them.
_OF_TERMS = 1e-3

# A variable at 0 has the rounding of one that is this part of the largest.
_LEAST_VALUE = 1e-4

# The costs are scaled to the gradient at the last plan, but to at least this part of the curvature.
_LEAST_SLOPE = 1e-6

# Constraints of up to this many cells are multiplied faster in dense form.
_DENSE = 200_000


@dataclass(frozen=True, eq=False)
class Optimum:
    """How a solve ended. With `Status.UNBOUNDED`, x is a direction in which the costs fall."""

    status: Status
    x: Floats
    duals: Floats
    held: Bools | None = None
    """The variables that no optimum moves off their bounds, where that is known."""


class WeightedSum:
    """Minimises costs on a program in whose rows no hidden variable stands."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self.program = setup, setup.program
        program = self.program
        self._linear, self._checks = LinearPart(setup), Checks(program)
        self._A = program.A.toarray() if program.m * program.n <= _DENSE else program.A.tocsr()
        self._hidden = np.isin(np.arange(program.n), [each.column for each in program.squares])
        self._movable = (program.lower < program.upper) & ~self._hidden
        self._cones: dict[tuple[int, ...], LinearPart] = {}
        self._last: Floats | None = None
        self._latest = setup
        """The last attempt. A retry that has helped is likely to help again."""

    def minimise(self, costs: Floats) -> Optimum:
        """A checked optimum, with each hidden variable at the value of its term."""
        program, none = self.program, np.zeros(self.program.m)
        squares = [each for each in program.squares if costs[each.column] > 0]
        if self._last is None:
            if (first := self._linear.minimise(np.zeros(program.n))).x is None:
                return Optimum(Status.INFEASIBLE, np.zeros(program.n), none)
            self._last = first.x
        if (ray := self._ray(costs, squares)) is not None:
            return Optimum(Status.UNBOUNDED, ray, none)
        if squares and self._movable.any():
            found = self._quadratic(costs, squares)
        elif (x := self._linear.minimise(costs).x) is not None:
            found = Optimum(Status.OPTIMAL, x, self._linear.duals)
        else:
            raise SolverError("the solver lost the plans that it had found; check the scaling")
        self._last = found.x
        return replace(found, x=evaluated(program, found.x))

    def any_plan(self) -> Floats:
        """A feasible solution, once `minimise` has shown that there is one."""
        assert self._last is not None
        return evaluated(self.program, self._last)

    def _ray(self, costs: Floats, squares: list[Square]) -> Floats | None:
        """A direction d with Qd = 0 for these terms, in which the costs fall for ever."""
        if self._is_bounded:
            return None
        if (key := tuple(each.column for each in squares)) not in self._cones:
            cone = holding(recession_cone(self.program), squares, np.zeros(self.program.n))
            self._cones[key] = LinearPart(replace(self._setup, program=cone))
        ray = self._cones[key].minimise(costs).x
        if ray is None or not (np.abs(ray) > scales_of(self.program))[self._movable].any():
            return None
        ray = np.where(self._hidden, 0.0, ray)
        return ray if self._checks.is_ray(ray, costs) else None

    @cached_property
    def _is_bounded(self) -> bool:
        return bool(np.isfinite(implied_bounds(self.program))[:, self._movable].all())

    def _quadratic(self, costs: Floats, squares: list[Square]) -> Optimum:
        count = np.count_nonzero(self._movable)
        if count >= max(_LEAST_FOR_SIFTING, _VARIABLES_PER_ROW * self.program.m):
            with suppress(SolverError):
                return self._sifted(costs, squares)

        def attempt(setup: Setup) -> Optimum:
            self._latest = setup
            x = np.where(self._movable, 0.0, self.program.lower)
            columns = np.flatnonzero(self._movable)
            return self._checked(
                costs, squares, self._candidates(setup, costs, squares, columns, x)
            )

        if self._latest is not self._setup:
            with suppress(SolverError):
                return attempt(self._latest)
        return recovery.with_retries(attempt, self._setup)

    def _sifted(self, costs: Floats, squares: list[Square]) -> Optimum:
        """Solve over the variables that are off their bounds, and let in those that gain."""
        program, x = self.program, self._last
        assert x is not None
        working = self._movable & (program.lower < x) & (x < program.upper)
        scales = scales_of(program)
        for _ in range(_SIFTING_ROUNDS):
            candidates = [Candidate(x, np.zeros(program.m))]
            if working.any():
                columns = np.flatnonzero(working)
                candidates = self._candidates(self._setup, costs, squares, columns, x)
            feasible = [each for each in candidates if self._checks.holds(each.x)]
            if not feasible:
                break
            x = feasible[0].x
            prices = self._prices(costs, squares, x, feasible[0].duals, 1.0)[0][: program.n]
            wanted = np.where(prices > 0, x > program.lower, x < program.upper) & ~working
            entering = np.abs(prices) * scales * wanted
            if not entering.any():
                return self._checked(costs, squares, feasible)
            inside = np.count_nonzero((program.lower < x) & (x < program.upper))
            best = np.argsort(-entering, kind="stable")[: max(_ENTERING, inside)]
            working[best[entering[best] > 0]] = True
        raise SolverError("sifting found no optimum")

    def _candidates(
        self, setup: Setup, costs: Floats, squares: list[Square], columns: Ints, x: Floats
    ) -> list[Candidate]:
        """The solver's answers over some columns, with the others as in x. The best comes first."""
        program, units = self.program, scales_of(setup.program)[columns]
        assert self._last is not None
        # The last two retries count each variable as written, and in its size in the last plan.
        if not setup.backend.presolve:
            units = np.ones(len(columns))
        elif setup.backend.interior_point:
            units = np.exp2(np.round(np.log2(np.maximum(np.abs(self._last[columns]), units))))
        rest = np.where(self._hidden, 0.0, x)
        rest[columns] = 0.0
        H = _scaled(_hessian(costs, squares, columns), units, units)
        c = _gradient(costs, squares, rest)[columns] * units
        A = self._A[:, columns]
        sizes = (
            dense(_scaled(abs(A), np.ones(program.m), units).max(axis=1)) if program.m else c[:0]
        )
        rows = np.flatnonzero(sizes)
        row_units, taken = np.exp2(np.round(np.log2(sizes[rows]))), (self._A @ rest)[rows]
        slopes = np.abs(c) + np.abs(H @ (self._last[columns] / units))
        size = max(slopes.max(), _LEAST_SLOPE * H.diagonal().max()) or 1.0
        low, high = (
            np.append(bound[columns] / units, (row_bound[rows] - taken) / row_units)
            for bound, row_bound in (
                (program.lower, program.row_lower),
                (program.upper, program.row_upper),
            )
        )
        qp = QP.of(H / size, c / size, _scaled(A[rows], 1 / row_units, units), low, high)
        if (near := setup.backend.kind.solve_quadratic(setup.backend, qp, setup.budget)) is None:
            raise SolverError("the solver failed on a quadratic program; check the scaling")
        candidates = []
        for each in filter(None, (sharpened(qp, near), near)):
            whole, duals = rest.copy(), np.zeros(program.m)
            whole[columns], duals[rows] = each.x * units, each.duals * size / row_units
            candidates.append(Candidate(self._tidied(whole), duals))
        return candidates

    def _tidied(self, x: Floats) -> Floats:
        """A solution within its bounds, and without the rounding of its zeros if it needs none."""
        tidy = np.where(np.abs(x) < SOLVED_ROUNDING * np.abs(x).max(), 0.0, x)
        tidy, x = np.clip([tidy, x], self.program.lower, self.program.upper)
        return tidy if np.array_equal(tidy, x) or self._checks.holds(tidy) else x

    def _checked(
        self, costs: Floats, squares: list[Square], candidates: list[Candidate]
    ) -> Optimum:
        """The first feasible candidate that its duals prove, or else the LP of its tangent."""
        program = self.program
        feasible = [each for each in candidates if self._checks.holds(each.x)]
        for x, duals, _ in feasible:
            prices, allowed = self._prices(costs, squares, x, duals, LENIENCY)
            if self._gain(_gradient(costs, squares, x), x, duals, prices != 0) <= allowed:
                on_bound = (x == program.lower) | (x == program.upper)
                return Optimum(Status.OPTIMAL, x, duals, on_bound & (prices[: len(x)] != 0))
        # Where the constraints have no interior, the solver's duals can be too large to prove much.
        for x, duals, _ in feasible:
            gradient = _gradient(costs, squares, x) * self._movable
            allowed = self._prices(costs, squares, x, duals, LENIENCY)[1]
            optima = (lp.minimise(gradient, feasible=True).x for lp in self._tangent_lps)
            if all(best is not None and gradient @ (x - best) <= allowed for best in optima):
                return Optimum(Status.OPTIMAL, x, self._linear.duals)
        message = "the solver's duals do not prove its optimum; check the scaling"
        raise FailedCheck(message, candidates[-1].x)

    def _gain(self, gradient: Floats, x: Floats, duals: Floats, clear: Bools) -> float:
        """By weak duality, the most that a plan gains on x along the tangent.

        A price that is not `clear` of rounding counts for a move as large as the largest value.
        """
        activity = self._A @ x
        values = np.append(x, activity)
        prices = np.append((gradient - duals @ self._A) * self._movable, duals)
        room = np.abs(values - np.where(prices > 0, self._checks.low, self._checks.high))
        largest = [np.abs(each).max(initial=0.0) for each in (x, activity)]
        near = np.repeat(largest, [len(x), len(activity)])
        reach = np.where(clear, REACH * (np.abs(values) + self._units), 0.0) + near
        return float(np.abs(prices) @ np.minimum(room, reach))

    @cached_property
    def _tangent_lps(self) -> list[LinearPart]:
        """A scale that is far too small hides a gain, so a second LP does without scales."""
        if (scales_of(self.program) == 1).all():
            return [self._linear]
        unscaled = sized(self.program, np.zeros(self.program.n))
        return [self._linear, LinearPart(replace(self._setup, program=unscaled))]

    def _prices(
        self, costs: Floats, squares: list[Square], x: Floats, duals: Floats, leniency: float
    ) -> tuple[Floats, float]:
        """The tangent's reduced costs and the duals, 0 where mere rounding; and the gain allowed.

        Rounding is judged by the terms of the gradient alone, so that large duals excuse nothing.
        """
        scales, linear = self._units[: len(x)], np.where(self._hidden, 0.0, costs)
        least = _LEAST_VALUE * scales * max(float(np.abs(x / scales).max()), _LEAST_VALUE)
        terms, gradient = np.abs(linear), _gradient(costs, squares, x) * ~self._hidden
        for square in squares:
            slopes = square.times(x, absolute=True)
            slopes += square.Q.diagonal() * least[: len(slopes)]
            terms[: len(slopes)] += 2 * costs[square.column] * slopes
        rounding = DUAL_ROUNDING * (terms * scales)[self._movable].max() / self._units
        rounding[: len(x)] += ZERO_COST * terms
        prices = np.append((gradient - duals @ self._A) * self._movable, duals)
        size = abs(linear @ x) + abs((gradient - linear) @ x) + _OF_TERMS * terms @ np.abs(x)
        return np.where(np.abs(prices) > leniency * rounding, prices, 0.0), OPTIMAL * float(size)

    @cached_property
    def _units(self) -> Floats:
        """The scale of each variable, and the largest term of each row at that scale."""
        scales = scales_of(self.program)
        return np.append(scales, np.maximum(largest_terms(self.program.A, scales), 1e-100))


def _gradient(costs: Floats, squares: list[Square], x: Floats) -> Floats:
    gradient = costs.copy()
    for square in squares:
        slopes = square.times(x)
        gradient[: len(slopes)] += 2 * costs[square.column] * slopes
    return gradient


def _hessian(costs: Floats, squares: list[Square], columns: Ints) -> Any:
    """The sum's second derivatives among some columns, which are in ascending order."""
    parts = []
    for square in squares:
        own = columns[columns < square.Q.shape[0]]
        parts.append(padded(block(square.Q, own, own), len(columns)) * (2 * costs[square.column]))
    return sum(parts[1:], parts[0])


def _scaled(matrix: Any, rows: Floats, columns: Floats) -> Any:
    """The matrix with its rows and its columns multiplied."""
    if not sparse.issparse(matrix):
        return matrix * rows[:, None] * columns
    matrix = sparse.csr_array(matrix, copy=True)
    matrix.data *= np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return matrix
