"""Check values that did not come from a solve of this program."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.numerics.conditioning import row_sizes
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.tolerances import BOUND_ROOM_IN_NOISES, FEASIBLE


def feasible_solution(program: Program, values: Floats) -> Floats:
    """The user's variables with their integers rounded, and then the best auxiliary ones.

    Raises:
        InputError: The values violate a constraint, a bound or integrality, which it names.
    """
    return auxiliary.optimise(program, _check(program, auxiliary.complete(program, values)))


def _check(program: Program, plan: Floats) -> Floats:
    """The plan with its integers rounded, or an error that names what it violates."""
    names, rows = program.variable_names, program.row_names
    whole = np.where(program.integer, np.round(plan), plan) + 0.0
    if (fractional := np.abs(whole - plan) > 10 * FEASIBLE).any():
        j = fractional.argmax()
        raise InputError(f"the plan is infeasible: {names[j]!r} is {plan[j]:.10g}, not whole")
    inexact = np.where(program.integer, 0.0, np.abs(whole))
    if fault := _violation(whole, program.lower, program.upper, FEASIBLE * (1 + inexact)):
        raise InputError(f"the plan is infeasible: the variable {names[fault[0]]!r} {fault[1]}")
    sizes = abs(program.A)
    slack = FEASIBLE * (np.minimum(row_sizes(program.A), 1) + sizes @ inexact)
    slack += np.spacing(sizes @ np.abs(whole)) * BOUND_ROOM_IN_NOISES
    if fault := _violation(program.A @ whole, program.row_lower, program.row_upper, slack):
        name = repr(rows[fault[0]]) if rows else fault[0] + 1
        raise InputError(f"the plan is infeasible: constraint {name} {fault[1]}")
    return whole


def _violation(values: Floats, low: Floats, high: Floats, slack: Floats) -> tuple[int, str] | None:
    wrong = np.flatnonzero((values < low - slack) | (values > high + slack))
    if not len(wrong):
        return None
    at = int(wrong[0])
    limit = f"at least {low[at]:.10g}" if values[at] < low[at] else f"at most {high[at]:.10g}"
    more = f" (and {len(wrong) - 1:,} more are violated)" if len(wrong) > 1 else ""
    return at, f"is {values[at]:.10g}, but must be {limit}{more}"
