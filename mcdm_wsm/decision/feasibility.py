"""Check values that did not come from a solve of this program."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.numerics.conditioning import row_sizes
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.tolerances import BOUND_ROOM_IN_NOISES, FEASIBLE


class Violation(NamedTuple):
    """A variable or a row, the amount by which it misses, and that in words."""

    name: str
    amount: float
    text: str


def feasible_solution(program: Program, values: Floats) -> Floats:
    """The user's variables with their integers rounded, and then the best auxiliary ones.

    Raises:
        InputError: The values violate a constraint, a bound or integrality, which it names.
    """
    solution = rounded(program, auxiliary.complete(program, values))
    check_feasible(program, solution)
    return auxiliary.optimise(program, solution)


def check_feasible(program: Program, solution: Floats) -> None:
    """Refuse a solution that violates anything, and name the first such thing."""
    if found := violations(program, solution):
        more = f" (and {len(found) - 1:,} more are violated)" if len(found) > 1 else ""
        raise InputError(f"the plan is infeasible: {found[0].text}{more}")


def rounded(program: Program, values: Floats) -> Floats:
    """The values, with each integer rounded that is whole to within a solver's tolerance."""
    whole = np.round(values)
    return (
        np.where(program.integer & (np.abs(whole - values) <= 10 * FEASIBLE), whole, values) + 0.0
    )


def violations(program: Program, solution: Floats) -> list[Violation]:
    """The integers that are not whole, then the bounds and the rows that a solution misses."""
    names = program.variable_names
    fractions = np.abs(solution - np.round(solution)) * program.integer
    found = [
        Violation(names[j], fractions[j], f"{names[j]!r} is {solution[j]:.10g}, not whole")
        for j in np.flatnonzero(fractions).tolist()
    ]
    inexact = np.where(program.integer, 0.0, np.abs(solution))
    for j, amount, text in _misses(
        solution, program.lower, program.upper, FEASIBLE * (1 + inexact)
    ):
        found.append(Violation(names[j], amount, f"the variable {names[j]!r} {text}"))
    sizes = abs(program.A)
    slack = FEASIBLE * (np.minimum(row_sizes(program.A), 1) + sizes @ inexact)
    slack += np.spacing(sizes @ np.abs(solution)) * BOUND_ROOM_IN_NOISES
    activity = program.A @ solution
    for i, amount, text in _misses(activity, program.row_lower, program.row_upper, slack):
        title = repr(program.row_names[i]) if program.row_names else i + 1
        found.append(Violation(row_name(program, i), amount, f"constraint {title} {text}"))
    return found


def row_name(program: Program, i: int) -> str:
    """A constraint's name. Those without one are ``c1``, ``c2`` and so on."""
    return program.row_names[i] if program.row_names else f"c{i + 1}"


def _misses(
    values: Floats, low: Floats, high: Floats, slack: Floats
) -> list[tuple[int, float, str]]:
    found = []
    for at in np.flatnonzero((values < low - slack) | (values > high + slack)).tolist():
        side, limit = ("least", low[at]) if values[at] < low[at] else ("most", high[at])
        text = f"is {values[at]:.10g}, but must be at {side} {limit:.10g}"
        found.append((at, float(abs(values[at] - limit)), text))
    return found
