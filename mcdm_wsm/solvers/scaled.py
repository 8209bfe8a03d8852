"""Any solver, working on a program whose rows and columns are scaled."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.numerics.scaling import row_scales, scales_of
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers.answer import EXACT, Answer, Root, Stopping
from mcdm_wsm.solvers.interface import Backend, Budget, Solver, Wrapper


def open_scaled(
    program: Program, backend: Backend, budget: Budget, *, integer: bool, costs_only: bool = False
) -> Solver:
    """A live model that takes and gives the program's units, and solves in its scales."""
    columns, rows = scales_of(program), row_scales(program)
    if (columns == 1).all() and (rows == 1).all():
        return backend.open(program, budget, integer=integer, costs_only=costs_only)
    A = program.A.copy()
    A.data *= np.repeat(columns, np.diff(A.indptr)) / rows[A.indices]
    scaled = replace(
        program,
        A=A,
        lower=program.lower / columns,
        upper=program.upper / columns,
        row_lower=program.row_lower / rows,
        row_upper=program.row_upper / rows,
    )
    inner = backend.open(scaled, budget, integer=integer, costs_only=costs_only)
    return Scaled(program, inner, columns, rows)


class Scaled(Wrapper):
    """The solver counts each variable and each row in its scale. Powers of two lose no digit."""

    def __init__(self, program: Program, inner: Solver, columns: Floats, rows: Floats) -> None:
        super().__init__(program, inner)
        self._all, self._columns, self._rows = columns, columns, rows

    def set_costs(self, costs: Floats) -> None:
        self.inner.set_costs(costs * self._columns)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        scales = self._columns[columns]
        self.inner.set_bounds(columns, lower / scales, upper / scales)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self.inner.set_row_bounds(rows, lower / self._rows[rows], upper / self._rows[rows])

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        scales = self._columns
        answer = self.inner.solve(None if start is None else start / scales, until)
        x = None if answer.x is None else answer.x * scales
        return replace(answer, x=x, solution_pool=[each * scales for each in answer.solution_pool])

    def duals(self) -> tuple[Floats, Floats]:
        duals, reduced = self.inner.duals()
        return duals / self._rows, reduced / self._columns

    def basis(self) -> Ints | None:
        return self.inner.basis()

    def add_columns(self, program: Program, columns: Ints, costs: Floats) -> None:
        self._columns = np.append(self._columns, self._all[columns])
        self.inner.add_columns(self.inner.program, columns, costs * self._all[columns])

    def delete_columns(self, positions: Ints) -> None:
        self._columns = np.delete(self._columns, positions)
        self.inner.delete_columns(positions)
