"""Values for the auxiliary variables, which CVXPY or a reformulation has added to a model.

An objective such as ``abs(x)`` is compiled to its epigraph: minimise t with ``t >= x`` and
``t >= -x``. Then ``C x`` is what the user's model gives only where t is least. A mix of two plans,
an unfinished solve, or one with no weight on that objective leaves t higher. So such a solution has
its auxiliary variables optimised again, with the user's own held.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from mcdm_wsm import quadratic
from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.tolerances import CANCELLED, FEASIBLE


def in_objectives(program: Program) -> bool:
    """Whether any objective depends on an auxiliary variable."""
    return bool(program.C[:, program.shown :].any())


def is_epigraph(program: Program, costs: Floats) -> bool:
    """Whether the equations let this sum change while the user's variables stay.

    Such a sum stands for the user's expression only while it is optimised in its own direction.
    """
    costs = costs[program.shown :]
    if not costs.any():
        return False
    from scipy.optimize import Bounds, LinearConstraint, milp

    equations = program.A[:, program.shown :][program.row_lower == program.row_upper]
    steepest = milp(
        costs / np.abs(costs).max(),
        constraints=LinearConstraint(equations, 0, 0),
        bounds=Bounds(-1, 1),
    )
    return not steepest.success or steepest.fun < -FEASIBLE


def complete(program: Program, values: Floats) -> Floats:
    """The user's variables, and then auxiliary ones that miss the rows least, if at all."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    if program.squares:
        return _with_squares(program, complete(quadratic.linear_part(program), values))
    shown, added = program.shown, program.auxiliary
    if not added:
        return values
    rows, A = _rows(program)
    taken = A[:, :shown] @ np.where(program.integer[:shown], np.round(values), values)
    sides = program.row_lower[rows] - taken, program.row_upper[rows] - taken
    misses = sparse.eye_array(len(rows))
    constraints = LinearConstraint(sparse.hstack([A[:, shown:], misses, -misses]), *sides)
    ones = np.ones(2 * len(rows))
    # Without misses, presolve settles each binary variable exactly rather than to a tolerance.
    for allowed in (0.0, np.inf):
        result = milp(
            np.append(np.zeros(added), ones),
            constraints=constraints,
            bounds=Bounds(
                np.append(program.lower[shown:], 0 * ones),
                np.append(program.upper[shown:], allowed * ones),
            ),
            integrality=np.append(program.integer[shown:], 0 * ones),
        )
        if result.x is not None:
            return np.append(values, result.x[:added])
    raise SolverError(f"the plan could not be checked: {result.message}")


def optimise(program: Program, solution: Floats) -> Floats:
    """A feasible solution with the same user's variables, and the best auxiliary ones.

    By the rules of convex modelling, no two objectives pull an auxiliary variable opposite ways.
    So one solve for their sum gives each its least value.
    """
    if program.squares:
        linear = quadratic.linear_part(program)
        return _with_squares(program, optimise(linear, solution[: linear.n]))
    if not in_objectives(program):
        return solution
    from scipy.optimize import Bounds, LinearConstraint, milp

    shown = program.shown
    costs, before = program.C[:, shown:], solution[shown:]
    sizes = np.abs(costs).max(axis=1)
    rows, A = _rows(program)
    taken, activity = A[:, :shown] @ solution[:shown], A[:, shown:] @ before
    # A row that the solution misses by a solver's tolerance may stay missed by as much.
    lower = np.minimum(program.row_lower[rows] - taken, activity)
    upper = np.maximum(program.row_upper[rows] - taken, activity)
    result = milp(
        (costs[sizes > 0] / sizes[sizes > 0, None]).sum(axis=0),
        constraints=LinearConstraint(A[:, shown:], lower, upper),
        bounds=Bounds(
            np.minimum(program.lower[shown:], before), np.maximum(program.upper[shown:], before)
        ),
        integrality=program.integer[shown:],
        options={"mip_rel_gap": 0.0},
    )
    if not result.success:
        raise SolverError(f"the objectives of a plan could not be worked out: {result.message}")
    after = np.where(program.integer[shown:], np.round(result.x), result.x)
    gains = costs @ (before - after)
    if (gains <= CANCELLED * np.abs(costs) @ np.abs(before)).all():
        return solution
    return np.append(solution[:shown], after)


def overstatement(program: Program, solution: Floats) -> Floats:
    """By how much ``C x`` exceeds what the user's model gives at a feasible solution."""
    return program.C @ (solution - optimise(program, solution))


def optimise_each(
    program: Program, points: Floats, solutions: sparse.csr_array
) -> tuple[Floats, sparse.csr_array]:
    """`optimise` for each row of `solutions`, with the points that follow from that."""
    if not (in_objectives(program) and len(points)):
        return points, solutions
    rows = (solutions[[i]].toarray()[0] for i in range(len(points)))
    best = sparse.vstack([sparse.csr_array(optimise(program, row)[None]) for row in rows])
    return points - (solutions - best) @ program.C.T, sparse.csr_array(best)


def _with_squares(program: Program, solution: Floats) -> Floats:
    return quadratic.evaluated(program, np.pad(solution, (0, len(program.squares))))


def _rows(program: Program) -> tuple[Ints, sparse.csr_array]:
    """The numbers and the coefficients of the rows that hold an auxiliary variable."""
    rows = np.unique(program.A[:, program.shown :].indices)
    return rows, program.A.tocsr()[rows]
