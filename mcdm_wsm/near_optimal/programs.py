"""The programs that are derived from one whose objectives are the objective and the dimensions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcdm_wsm.formats.names import filled
from mcdm_wsm.program import Floats, Ints, Program


def with_rows(
    program: Program, rows: Floats, lower: Floats | float, upper: Floats, names: Sequence[str]
) -> Program:
    """The program with ``lower <= rows @ x <= upper`` as its last constraints."""
    all_names = filled([*(program.row_names or [""] * program.m), *names], "c")
    return replace(program.with_rows(rows, lower, upper), row_names=tuple(all_names))


def with_objectives(program: Program, columns: Ints, signs: Floats) -> Program:
    """The program that minimises some of its objectives, each times a sign."""
    names = [program.objective_names[k] for k in columns]
    return replace(
        program,
        C=program.C[columns] * signs[:, None] + 0.0,
        offset=program.offset[columns] * signs,
        signs=program.signs[columns] * signs,
        objective_names=tuple(filled(names, "f")),
        units=None,
    )


def mirrored(program: Program, limit: float, columns: Ints, *, with_objective: bool) -> Program:
    """The plans whose objective is within a limit, with two objectives for each of some dimensions.

    The first half minimises the dimensions, and the second half maximises them. The objective
    itself may follow as the last.
    """
    near = with_rows(program, program.C[:1], -np.inf, np.array([limit]), ["slack"])
    chosen, signs = np.tile(columns, 2), np.repeat([1.0, -1.0], len(columns))
    if with_objective:
        chosen, signs = np.append(chosen, 0), np.append(signs, 1.0)
    return with_objectives(near, chosen, signs)
