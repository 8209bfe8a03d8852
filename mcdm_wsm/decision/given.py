"""The values that a user gives for some variables, in any of their forms."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from mcdm_wsm import modelling, options
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.decision.variables import Variables
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats, Program


def given_values(program: Program, given: Any, title: str = "") -> Floats:
    """A value for each of the user's variables, or NaN where none is given.

    In a table with several columns of values, `title` may name the one that is meant.
    """
    variables = Variables(program)
    if isinstance(given, str | os.PathLike) or _is_frame(given):
        from mcdm_wsm.decision.value_tables import read_values

        return read_values(variables, given, title)
    if modelling.is_model(given):
        return modelling.solution_values(given, variables.names)
    if (found := pairs(given.solution if isinstance(given, Plan) else given)) is None:
        return _in_order(variables, given)
    values = np.full(program.shown, np.nan)
    for key, value in found:
        j = variables.column(key)
        if not np.isnan(values[j]):
            raise InputError(f"found two values for {variables.names[j]!r}; expected one")
        values[j] = number(variables.names[j], value)
    if np.isnan(values).all():
        raise InputError("found no values; expected one for at least one variable")
    return values


def pairs(given: Any) -> Iterable[tuple[Any, Any]] | None:
    """The items of a mapping, of a Series or of a list of pairs. None for anything else."""
    if hasattr(given, "items"):
        return list(given.items())
    is_list = isinstance(given, list) and bool(given)
    return given if is_list and all(isinstance(p, tuple) and len(p) == 2 for p in given) else None


def number(name: str, value: Any) -> float:
    """A variable's value. True and False stand for 1 and 0."""
    if isinstance(value, bool | np.bool_):
        return float(value)
    try:
        return options.finite("", value)
    except InputError:
        shown = value.item() if isinstance(value, np.generic) else value
        raise InputError(f"found {shown!r} for {name!r}; expected a finite number") from None


def _is_frame(given: Any) -> bool:
    return hasattr(given, "columns") and hasattr(given, "itertuples")


def _in_order(variables: Variables, given: Any) -> Floats:
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the solution must hold numbers: {error}") from None
    if values.shape != (len(variables.names),):
        raise InputError(
            f"the solution has the shape {values.shape}; expected {len(variables.names)} values, "
            "or a dict by name"
        )
    return np.array(list(map(number, variables.names, values)))
