"""The tied optima of an LP, as the bounds and rows that its duals hold.

With no slack, the row on the objective leaves no interior, on which a solver can stall. Its
tolerance on that row would also let dimensions move that cannot. Holding bounds avoids both.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.errors import LimitReached
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import Scalariser
from mcdm_wsm.scalariser.lp import LP, Face
from mcdm_wsm.scalariser.recovery import with_retries
from mcdm_wsm.scalariser.setup import Setup
from mcdm_wsm.solvers import Capability, Status


def held_to(face: Face | None, program: Program) -> Program:
    """A program with the same variables and first rows as the face's, held to that face."""
    if face is None:
        return program
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[face.columns] = upper[face.columns] = face.x[face.columns]
    low, high = program.row_lower.copy(), program.row_upper.copy()
    low[face.rows] = high[face.rows] = face.sides(program)
    return replace(program, lower=lower, upper=upper, row_lower=low, row_upper=high)


def optimal_face(scalariser: Scalariser, weight: Floats) -> Face | None:
    """Solve an LP for its optimal face. None if the solver gives no duals."""
    if not scalariser.backend.can(Capability.DUALS):
        return None
    scalariser.budget.charge()

    def attempt(setup: Setup) -> Face | None:
        lp = LP(setup)
        if (answer := lp.minimise(scalariser.lp_costs(weight))).status is Status.LIMIT:
            raise LimitReached(answer.limit)
        if answer.x is None:
            return None
        return lp.optimal_face() or Face(answer.x, np.arange(len(answer.x)), np.arange(0))

    return with_retries(attempt, scalariser.setup)
