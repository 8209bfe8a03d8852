"""A Pyomo variable or expression at many solutions, with no value written into the model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core.expr.numvalue import value
from pyomo.core.expr.visitor import identify_variables, replace_expressions
from pyomo.core.kernel.parameter import parameter
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.common import by_name
from mcdm_wsm.modelling.pyomo import layer, name_of
from mcdm_wsm.modelling.pyomo.expressions import NotLinear, Rows, expanded, quietly, unusable
from mcdm_wsm.program import Floats


def evaluate(
    component: Any, names: Sequence[str], solutions: sparse.csr_array
) -> tuple[list[Any], Floats]:
    """The labels, and a column of values for each. NaN where a variable is not in the solutions."""
    name = name_of(component) or "value"
    pairs = layer(component).items(component)
    pairs = [(name, component)] if pairs is None else pairs
    expressions = [_expression(name, member) for _, member in pairs]
    first = (variable for each in expressions for variable in identify_variables(each))
    anchor = component if hasattr(component, "ctype") else next(first, None)
    variables = []
    if anchor is not None:
        parts = layer(anchor)
        variables = by_name(parts.variables_by_name(parts.root(anchor)), names)
    column = {id(variable): j for j, variable in enumerate(variables)}
    solutions = sparse.csr_array(solutions, dtype=float)[:, : len(variables)]
    rows, constants, linear = Rows(), [], []
    fixed = [j for j, variable in enumerate(variables) if variable.fixed]
    for j, held in zip(fixed, solutions[:, fixed].T.toarray(), strict=True):
        # A variable that was fixed after the run still takes its values from the solutions.
        if (held != variables[j].value).any():
            rows.add(variables[j])
    table = np.empty((solutions.shape[0], len(pairs)))
    with quietly():
        for k, expression in enumerate(expressions):
            try:
                constants.append(rows.append(expression)[0])
                linear.append(k)
            except NotLinear:
                table[:, k] = _point_by_point(expression, column, solutions)
            except Exception as error:
                raise unusable("expression", name, error, expression) from error
    absent = [variable for key, variable in rows.var_map.items() if key not in column]
    matrix = rows.matrix(variables + absent)
    values = (solutions @ matrix[:, : len(variables)].T).toarray() + constants
    values[:, abs(matrix[:, len(variables) :]).sum(axis=1) > 0] = math.nan
    table[:, linear] = values
    return [label for label, _ in pairs], table


def _expression(name: str, member: Any) -> Any:
    if hasattr(member, "get_associated_binary"):
        binary = member.get_associated_binary()
        return math.nan if binary is None else binary
    if hasattr(expanded(member), "body"):
        return member.body
    if isinstance(member, Real) or getattr(member, "is_numeric_type", bool)():
        return member
    raise InputError(f"{name!r} is a {type(member).__name__}; expected a variable or an expression")


def _point_by_point(expression: Any, column: dict[int, int], solutions: sparse.csr_array) -> Floats:
    """The values of a nonlinear expression, from a copy that has parameters for variables."""
    variables = [v for v in identify_variables(expression) if id(v) in column or not v.fixed]
    values = np.full(solutions.shape[0], math.nan)
    if any(id(variable) not in column for variable in variables):
        return values
    slots = {id(variable): parameter(1.0) for variable in variables}
    copy = replace_expressions(expression, slots)
    for i, point in enumerate(solutions[:, [column[key] for key in slots]].toarray().tolist()):
        for slot, number in zip(slots.values(), point, strict=True):
            slot.value = number
        try:
            values[i] = float(value(copy))
        except (ArithmeticError, ValueError, TypeError):
            continue  # The expression has no real value here, as a ratio of two zeros has none.
    return values
