"""Constraints that are not linear as they stand, as files and modelling tools state them.

Variables are given by their columns and constraints by their rows. `reformulation` writes each
construct with binary variables.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class SemiContinuous:
    """A variable that is 0 or between its bounds. If it is integer, it is semi-integer."""

    column: int


@dataclass(frozen=True)
class SpecialOrderedSet:
    """Variables of which at most `level` are nonzero, and those are neighbours by weight."""

    name: str
    level: int
    columns: Sequence[int]
    weights: Sequence[float]


@dataclass(frozen=True)
class Indicator:
    """A row that is tied to a binary variable's having a value, instead of always holding."""

    row: int
    column: int
    value: int
    implies: bool = True
    """The row holds if the variable has the value."""
    implied: bool = False
    """The variable has the value if the row holds."""


@dataclass(frozen=True)
class Piecewise:
    """``y = f(x)``, where f joins the points and goes on beyond them with two slopes."""

    name: str
    x: int
    y: int
    points: Sequence[tuple[float, float]]
    slopes: tuple[float, float] | None = None
    """CPLEX states the slopes, and at a jump allows every value between the two sides. Gurobi
    states none: it continues the outer pieces, and at a jump allows only the two sides."""


@dataclass(frozen=True)
class Extremum:
    """A variable that equals the largest (`sign` 1) or smallest (-1) of some others."""

    name: str
    column: int
    sign: int
    operands: Sequence[tuple[int, float]]
    """Each is a column and its factor."""
    constant: float | None = None
    binary: bool = False
    """All its variables are binary, however they were declared. Gurobi reads AND and OR so."""


Construct = SemiContinuous | SpecialOrderedSet | Indicator | Piecewise | Extremum

# Gurobi's general constraints that are extrema. On binary variables, AND is the smallest.
EXTREMA = {"MAX": 1, "MIN": -1, "ABS": 1, "OR": 1, "AND": -1}

NOT_LINEAR = "approximate it by a piecewise-linear function"

# The advice on a standard deviation or a norm as an objective.
SQUARE_IT = "minimise its square, such as the variance, which has the same efficient plans"


def extremum(
    kind: str, name: str, column: int, columns: Sequence[int], constants: Sequence[float] = ()
) -> Extremum:
    """The general constraint of a `kind` in `EXTREMA`."""
    sign = EXTREMA[kind]
    operands = [(j, factor) for j in columns for factor in ((1, -1) if kind == "ABS" else (1,))]
    if not columns and kind in ("AND", "OR"):
        constants = [float(kind == "AND")]
    constant = sign * max(sign * value for value in constants) if constants else None
    return Extremum(name, column, sign, operands, constant, binary=kind in ("AND", "OR"))
