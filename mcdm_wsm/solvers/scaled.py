"""Any solver, working on a program whose rows and columns are scaled."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers.interface import EXACT, Answer, Backend, Budget, Solver, Stopping


class Scaled(Solver):
    """The solver counts each variable and each row in its scale. Powers of two lose no digit."""

    def __init__(
        self,
        program: Program,
        backend: Backend,
        budget: Budget,
        columns: Floats,
        rows: Floats,
        *,
        integer: bool,
        steady: bool,
    ) -> None:
        super().__init__(program, backend, budget, integer=integer, steady=steady)
        A = program.A.copy()
        A.data *= np.repeat(columns, np.diff(A.indptr)) / rows[A.indices]
        self._program = replace(
            program,
            A=A,
            lower=program.lower / columns,
            upper=program.upper / columns,
            row_lower=program.row_lower / rows,
            row_upper=program.row_upper / rows,
        )
        self._inner = backend.open(self._program, budget, integer=integer, steady=steady)
        self._all, self._columns, self._rows = columns, columns, rows

    @classmethod
    def checked(cls, backend: Backend) -> dict[str, Any]:
        return backend.kind.checked(backend)

    @classmethod
    def loosening(cls, backend: Backend, integer: bool) -> list[str]:
        return backend.kind.loosening(backend, integer)

    @classmethod
    def version(cls, backend: Backend) -> str:
        return backend.kind.version(backend)

    def set_costs(self, costs: Floats) -> None:
        self._inner.set_costs(costs * self._columns)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        scales = self._columns[columns]
        self._inner.set_bounds(columns, lower / scales, upper / scales)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._inner.set_row_bounds(rows, lower / self._rows[rows], upper / self._rows[rows])

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, integrality: float = 1e-6
    ) -> Answer:
        scales = self._columns
        answer = self._inner.solve(None if start is None else start / scales, until, integrality)
        self.pivots, self.nodes = self._inner.pivots, self._inner.nodes
        x = None if answer.x is None else answer.x * scales
        return replace(answer, x=x, met=[each * scales for each in answer.met])

    def duals(self) -> tuple[Floats, Floats]:
        duals, reduced = self._inner.duals()
        return duals / self._rows, reduced / self._columns

    def basis(self) -> Ints | None:
        return self._inner.basis()

    def add_columns(self, program: Program, columns: Ints, costs: Floats) -> None:
        self._columns = np.append(self._columns, self._all[columns])
        self._inner.add_columns(self._program, columns, costs * self._all[columns])

    def delete_columns(self, positions: Ints) -> None:
        self._columns = np.delete(self._columns, positions)
        self._inner.delete_columns(positions)
