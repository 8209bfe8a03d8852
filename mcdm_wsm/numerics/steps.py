"""The steps in which the objectives of an integer program move."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from mcdm_wsm.program import Floats, Program

# With more steps than this in one cost, half a step is within the tolerance on an objective's row.
_MOST_STEPS = 2.0**37

# A cost is a multiple of the step if it is off by no more than a few roundings.
_ROUNDING = 2e-15

# Any ratio is close to some fraction, so only those with a denominator up to this count.
_DENOMINATOR = 10**6


def objective_steps(program: Program) -> Floats:
    """For each objective, a number of which all its differences are multiples; 0 if none is."""
    costs = _substituted(program)
    return np.array(
        [0.0 if row[~program.integer].any() else _common_step(row[row != 0]) for row in costs]
    )


def _substituted(program: Program) -> Floats:
    """The costs that matter, with each continuous variable that an equation defines replaced."""
    moving = program.lower < program.upper
    costs, loose = np.where(moving, program.C, 0.0), moving & ~program.integer
    if not costs[:, loose].any() or not program.integer.any():
        return costs
    equations = program.A.tocsr()[program.row_lower == program.row_upper]
    pattern, definitions = (equations != 0).astype(float), []
    while len(rows := np.flatnonzero(pattern @ loose == 1)):
        for row in rows:
            part = slice(equations.indptr[row], equations.indptr[row + 1])
            columns, values = equations.indices[part], equations.data[part]
            for at in np.flatnonzero(loose[columns]):
                definitions.append((columns[at], columns, values / values[at]))
                loose[columns[at]] = False
    for column, columns, values in reversed(definitions):
        costs[:, columns] -= np.outer(costs[:, column], values)
    return np.where(moving, costs, 0.0)


def _common_step(costs: Floats) -> float:
    sizes = np.unique(np.abs(costs))
    if not len(sizes):
        return 1.0
    top = math.floor(math.log10(sizes[-1]))
    for unit in (10.0**power for power in range(top, max(top - 15, -300), -1)):
        if _divides(unit, sizes):
            step = unit * int(np.gcd.reduce(np.round(sizes / unit).astype(np.int64)))
            if sizes[-1] / step <= _MOST_STEPS:
                return step
    # Whole numbers times any factor, such as a third.
    parts = 1
    for ratio in (sizes / sizes[0]).tolist():
        parts = math.lcm(parts, Fraction(ratio).limit_denominator(_DENOMINATOR).denominator)
        if parts > _DENOMINATOR:
            return 0.0
    step = float(sizes[0]) / parts
    return step if sizes[-1] / step <= _MOST_STEPS and _divides(step, sizes) else 0.0


def _divides(step: float, sizes: Floats) -> bool:
    counts = sizes / step
    return bool((np.abs(counts - np.round(counts)) <= _ROUNDING * counts).all())
