"""The tied optima of an LP, as the bounds and rows that its duals hold.

With no slack, the row on the objective leaves no interior, on which a solver can stall. Its
tolerance on that row would also let dimensions move that cannot. Holding bounds avoids both.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mcdm_wsm.errors import LimitReached
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import Scalariser
from mcdm_wsm.scalariser.linear import Linear
from mcdm_wsm.solvers import Status


@dataclass(frozen=True, eq=False)
class Face:
    """An optimum x, and the columns and rows that no optimum moves."""

    x: Floats
    columns: Ints
    rows: Ints

    def of(self, program: Program) -> Program:
        """A program with the same variables and first rows, held to this face."""
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[self.columns] = upper[self.columns] = self.x[self.columns]
        low, high, rows = program.row_lower.copy(), program.row_upper.copy(), self.rows
        activity = (program.A @ self.x)[rows]
        sides = np.where(activity - low[rows] <= high[rows] - activity, low[rows], high[rows])
        low[rows] = high[rows] = np.where(np.isfinite(sides), sides, activity)
        return replace(program, lower=lower, upper=upper, row_lower=low, row_upper=high)


def optimal_face(scalariser: Scalariser, weight: Floats) -> Face | None:
    """Solve an LP for its optimal face. None if the solver gives no duals."""
    program = scalariser.program
    if not (lp := Linear(program, scalariser.backend, scalariser.budget, steady=False)).has_duals:
        return None
    scalariser.budget.charge()
    if (answer := lp.minimise(scalariser.lp_costs(weight))).status is Status.LIMIT:
        raise LimitReached(answer.limit)
    if answer.x is None:
        return None
    return Face(answer.x, *(lp.optimal_face() or (np.arange(program.n), np.arange(0))))
