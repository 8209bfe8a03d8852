"""Rows of very large whole numbers, written digit by digit with integer carries.

HiGHS takes a variable within 1e-6 of a whole number for whole. Times a coefficient of millions of
steps that is more than a step, and its presolve and cuts go wrong too. Digits are small enough.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers.answer import EXACT, Answer, Root, Stopping
from mcdm_wsm.solvers.interface import Backend, Budget, Solver, Wrapper
from mcdm_wsm.solvers.scaled import open_scaled

_BASE = 2**13

# Up to this many steps in a coefficient, HiGHS enforces a row as it is.
_PLAIN = 2**21

# A number of steps that is this close to a whole number is that number.
_WHOLE_STEPS = 1e-3


@dataclass(eq=False)
class _LongRow:
    """One row as a row for each digit, the lowest first."""

    step: float
    rows: Ints
    digits: Floats
    sides: Floats


def open_integer(
    program: Program, backend: Backend, budget: Budget, steps: Mapping[int, float]
) -> Solver:
    """A live integer model. `steps` has the step of some rows that will get only upper bounds."""
    split, long_rows = program, {}
    for row, step in steps.items():
        if (digits := _digits_of_row(program, row, step)) is not None:
            rows = split.m + np.arange(len(digits))
            long_rows[row] = _LongRow(step, rows, digits, np.full(len(rows), np.inf))
            split = _with_digits(split, row, digits)
    inner = open_scaled(split, backend, budget, integer=True)
    return Digits(program, inner, long_rows) if long_rows else inner


class Digits(Wrapper):
    """The inner model has the same variables, followed by the carries."""

    def __init__(self, program: Program, inner: Solver, long_rows: dict[int, _LongRow]) -> None:
        super().__init__(program, inner)
        self._long_rows = long_rows

    def set_costs(self, costs: Floats) -> None:
        self.inner.set_costs(np.pad(costs, (0, self.inner.program.n - len(costs))))

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        short = ~np.isin(rows, list(self._long_rows))
        if short.any():
            self.inner.set_row_bounds(rows[short], lower[short], upper[short])
        for row, bound in zip(rows[~short].tolist(), upper[~short].tolist(), strict=True):
            long = self._long_rows[row]
            count = len(long.rows)
            long.sides = np.full(count, np.inf)
            if bound < np.inf:
                long.sides = _digits(np.floor(bound / long.step + _WHOLE_STEPS), count)
            self.inner.set_row_bounds(long.rows, np.full(count, -np.inf), long.sides)

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        answer = self.inner.solve(None if start is None else self.with_carries(start), until)
        n = self.program.n
        x = None if answer.x is None else answer.x[:n]
        return replace(answer, x=x, solution_pool=[each[:n] for each in answer.solution_pool])

    def with_carries(self, x: Floats) -> Floats:
        """A feasible solution, followed by its carries."""
        carries = []
        for long in self._long_rows.values():
            carry = 0.0
            for excess in (long.digits @ x - long.sides)[:-1]:
                carry = np.ceil((excess + carry) / _BASE) if excess > -np.inf else 0.0
                carries.append(carry)
        return np.append(x, carries)


def _digits_of_row(program: Program, row: int, step: float) -> Floats | None:
    """The digits of a row's coefficients in steps, if they are whole and too large as they are."""
    counts = program.A[[row]].toarray()[0] / step
    whole = np.round(counts)
    if np.abs(counts - whole).max() >= _WHOLE_STEPS or not program.integer[whole != 0].all():
        return None
    if (largest := np.abs(whole).max()) <= _PLAIN:
        return None
    return _digits(whole, int(np.log2(largest) / np.log2(_BASE)) + 1)


def _with_digits(program: Program, row: int, digits: Floats) -> Program:
    """The program with one row emptied, and a new row for each digit, linked by integer carries."""
    count, A = len(digits), program.A.copy()
    A.data[A.indices == row] = 0.0
    A.eliminate_zeros()
    carries = np.eye(count, count - 1, -1) - _BASE * np.eye(count, count - 1)
    earlier_carries = np.zeros((count, program.n - digits.shape[1]))
    wider = replace(program, A=A).with_columns(count - 1, lower=-np.inf, integer=True)
    return wider.with_rows(np.hstack([digits, earlier_carries, carries]))


def _digits(numbers: Floats, count: int) -> Floats:
    """Signed digits, lowest first. The last takes all that is left."""
    digits = []
    for _ in range(count - 1):
        higher = np.round(numbers / _BASE)
        digits.append(numbers - _BASE * higher)
        numbers = higher
    return np.array([*digits, numbers])
