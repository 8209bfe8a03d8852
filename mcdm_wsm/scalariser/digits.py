"""Rows of very large whole numbers, written digit by digit with integer carries.

HiGHS takes a variable within 1e-6 of a whole number for whole. Times a coefficient of millions of
steps that is more than a step, and its presolve and cuts go wrong too. Digits are small enough.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Floats, Ints, Program

_BASE = 2**13

# Up to this many steps in a coefficient, HiGHS enforces a row as it is.
_PLAIN = 2**21

# A number of steps that is this close to a whole number is that number.
_WHOLE_STEPS = 1e-3


class Digits:
    """`program` has the same solutions, followed by carries, and small numbers in the given rows.

    `steps` has the step of some rows that have no lower bound.
    """

    def __init__(self, program: Program, steps: dict[int, float]) -> None:
        self.program = program
        self._split: dict[int, tuple[float, Ints, Floats]] = {}
        for row, step in steps.items():
            counts = program.A[[row]].toarray()[0] / step
            whole = np.round(counts)
            exact = (
                np.abs(counts - whole).max() < _WHOLE_STEPS and program.integer[whole != 0].all()
            )
            if exact and np.abs(whole).max() > _PLAIN:
                digits = _digits(whole, int(np.log2(np.abs(whole).max()) / np.log2(_BASE)) + 1)
                self._split[row] = (step, self.program.m + np.arange(len(digits)), digits)
                self._append(row, digits)
        self._sides = {row: np.full(len(part[1]), np.inf) for row, part in self._split.items()}

    def bound_row(self, row: int, upper: float) -> tuple[Ints, Floats]:
        """The rows of `program`, and their upper bounds, that bound one of the original rows."""
        if row not in self._split:
            return np.array([row]), np.array([upper])
        step, rows, _ = self._split[row]
        self._sides[row] = np.full(len(rows), np.inf)
        if upper < np.inf:
            self._sides[row] = _digits(np.floor(upper / step + _WHOLE_STEPS), len(rows))
        return rows, self._sides[row]

    def carried(self, x: Floats) -> Floats:
        """A feasible solution with its carries."""
        carries = []
        for row, (_, _, digits) in self._split.items():
            carry = 0.0
            for excess in (digits @ x - self._sides[row])[:-1]:
                carry = np.ceil((excess + carry) / _BASE) if excess > -np.inf else 0.0
                carries.append(carry)
        return np.append(x, carries)

    def _append(self, row: int, digits: Floats) -> None:
        program, count = self.program, len(digits)
        carries = np.eye(count, count - 1, -1) - _BASE * np.eye(count, count - 1)
        old = program.A.copy()
        old.data[old.indices == row] = 0.0
        old.resize(program.m, program.n + count - 1)
        new = np.hstack([digits, np.zeros((count, program.n - digits.shape[1])), carries])
        A = sparse.csc_array(sparse.vstack([old, sparse.csc_array(new)], format="csc"))
        A.eliminate_zeros()
        endless = np.full(count, np.inf)
        self.program = replace(
            program,
            C=np.pad(program.C, ((0, 0), (0, count - 1))),
            A=A,
            row_lower=np.append(program.row_lower, -endless),
            row_upper=np.append(program.row_upper, endless),
            lower=np.append(program.lower, -endless[1:]),
            upper=np.append(program.upper, endless[1:]),
            integer=np.append(program.integer, np.ones(count - 1, dtype=bool)),
        )


def _digits(numbers: Floats, count: int) -> Floats:
    """Signed digits, lowest first. The last takes all that is left."""
    digits = []
    for _ in range(count - 1):
        higher = np.round(numbers / _BASE)
        digits.append(numbers - _BASE * higher)
        numbers = higher
    return np.array([*digits, numbers])
