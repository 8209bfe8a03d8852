"""What one subproblem gives."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.tolerances import CANCELLED, SOLVED_ROUNDING

# The rounding in the term of a variable whose value is exact, as a part of the term.
_EXACT_TERM = 2e-16


@dataclass(slots=True, eq=False)
class Outcome:
    """A solution, kept sparse, and its point."""

    point: Floats
    noise: Floats
    """How much of each coordinate of the point may be rounding."""
    columns: Ints
    values: Floats

    def solution(self, n: int) -> Floats:
        """The solution as a dense vector."""
        x = np.zeros(n)
        x[self.columns] = self.values
        return x


class Evaluator:
    """Computes points from solutions, never from the solver's objective value."""

    def __init__(self, program: Program) -> None:
        C, fixed = program.C, program.lower == program.upper
        whole = program.integer | (fixed & (program.lower == np.round(program.lower)))
        part = np.where(program.integer | fixed, _EXACT_TERM, SOLVED_ROUNDING)
        exact = whole & (np.round(C) == C) & (np.abs(C) < 2**40)
        self._costs = np.ascontiguousarray(C.T)
        self._noise = np.ascontiguousarray(np.where(exact, 0.0, np.abs(C) * part).T)

    def __call__(self, x: Floats) -> Outcome:
        """The outcome of a dense solution."""
        columns = (x != 0).nonzero()[0]
        return self.sparse(columns.astype(np.int32), x[columns])

    def sparse(self, columns: Ints, values: Floats) -> Outcome:
        """The outcome of a sparse solution."""
        point = values.dot(self._costs.take(columns, axis=0))
        return Outcome(
            point, np.abs(values).dot(self._noise.take(columns, axis=0)), columns, values
        )

    def ray(self, direction: Floats) -> Floats:
        """How the objectives change along a direction of the variables."""
        ray, terms = direction @ self._costs, np.abs(direction) @ np.abs(self._costs)
        return np.where(np.abs(ray) > CANCELLED * terms, ray, 0.0)

    def each(self, solutions: csr_array) -> tuple[Floats, Floats]:
        """The points of many solutions, and their rounding."""
        return solutions @ self._costs, abs(solutions) @ self._noise
