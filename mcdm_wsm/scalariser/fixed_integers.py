"""The best continuous variables of a mixed-integer program, once its integers are given."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser.lp import LP
from mcdm_wsm.scalariser.setup import Setup
from mcdm_wsm.solvers import Status


class FixedIntegerLP:
    """An LP whose row bounds take in the integers.

    As fixed columns, a big M would stay in the matrix and swamp the other terms of its row.
    """

    def __init__(self, setup: Setup) -> None:
        self._program = program = setup.program
        whole = program.integer
        A = program.A.copy()
        A.data[np.repeat(whole, np.diff(A.indptr))] = 0.0
        A.eliminate_zeros()
        # Rows of integers alone are left free: no continuous variable can mend them.
        self._used = np.bincount(A.indices, minlength=program.m) > 0
        self._sides = np.tile([-np.inf, np.inf], (program.m, 1))
        continuous = replace(
            program,
            A=A,
            row_lower=self._sides[:, 0].copy(),
            row_upper=self._sides[:, 1].copy(),
            lower=np.where(whole, 0.0, program.lower),
            upper=np.where(whole, 0.0, program.upper),
        )
        self._lp = LP(replace(setup, program=continuous))

    def minimise(
        self, x: Floats, costs: Floats, row_upper: Floats, ties: Floats | None = None
    ) -> Floats | None:
        """The best solution with the integers of x, or None if the LP gives no optimum.

        The costs `ties` decide among equals.
        """
        program = self._program
        integers = np.where(program.integer, x, 0.0)
        sides = np.column_stack([program.row_lower, row_upper]) - (program.A @ integers)[:, None]
        rows = np.flatnonzero(self._used & (sides != self._sides).any(axis=1))
        lp, self._sides = self._lp, sides
        lp.bound_rows(rows, sides[rows, 1], sides[rows, 0])
        answer = lp.minimise(np.where(program.integer, 0.0, costs))
        if ties is not None and answer.status is Status.OPTIMAL and lp.has_duals:
            face = lp.optimal_face()
            if face is not None:
                answer = lp.minimise_on(face, np.where(program.integer, 0.0, ties))
        return None if answer.x is None else np.where(program.integer, x, answer.x)
