"""Named linear expressions of the model, which a report shows for each plan."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from mcdm_wsm import modelling
from mcdm_wsm.decision.given import number
from mcdm_wsm.decision.quantities import NOISE, Family
from mcdm_wsm.decision.variables import Variables
from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.tools import tool_of
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.tolerances import FEASIBLE


class Figures(NamedTuple):
    """The indicators' values in some plans. An indexed expression is a family of several."""

    names: list[str]
    families: list[Family]
    values: Floats
    """One row for each plan."""


class Indicators:
    """Each is an expression of the model, a variable's name, or a dict of coefficients by name."""

    def __init__(self, program: Program, given: Any) -> None:
        if given is not None and (not isinstance(given, Mapping) or tool_of(given)):
            raise InputError(
                f"indicators is of type {type(given).__name__}; expected a dict from names to "
                "expressions of the model"
            )
        self._program = program
        self._given = {str(name): expression for name, expression in (given or {}).items()}

    def at(self, solutions: Any) -> Figures:
        """Their values for each row of solutions."""
        rows = sparse.csr_array(solutions)[:, : self._program.shown]
        figures = Figures([], [], np.empty((rows.shape[0], 0)))
        if not self._given:
            return figures
        # A page mixes the values of plans, which is right only for linear expressions.
        rows = sparse.vstack([rows, sparse.csr_array(rows.mean(axis=0)[None])], format="csr")
        variables, blocks = Variables(self._program), []
        for name, expression in self._given.items():
            try:
                labels, values = _evaluate(variables, expression, rows)
                _check(values)
            except InputError as error:
                raise InputError(f"the indicator {name!r}: {error}") from None
            indices = [
                tuple(map(str, each if isinstance(each, tuple) else [each])) for each in labels
            ]
            if len(labels) > 1:
                columns = len(figures.names) + np.arange(len(labels))
                figures.families.append(Family(name, columns, indices))
            titles = [f"{name}: {', '.join(index)}" for index in indices]
            figures.names.extend(titles if len(labels) > 1 else [name])
            blocks.append(np.where(np.abs(values[:-1]) < NOISE, 0.0, values[:-1]))
        return figures._replace(values=np.hstack(blocks))


def _evaluate(
    variables: Variables, expression: Any, rows: sparse.csr_array
) -> tuple[list[Any], Floats]:
    if isinstance(expression, str):
        family = variables.family(expression)
        return [*family.indices], rows[:, family.columns].toarray()
    is_dict = isinstance(expression, Mapping) and expression and not tool_of(expression)
    if is_dict and all(isinstance(value, Real) for value in expression.values()):
        columns = list(map(variables.column, expression))
        factors = [number(str(name), factor) for name, factor in expression.items()]
        return [""], rows[:, columns] @ np.array(factors)[:, None]
    return modelling.evaluate(expression, variables.names, rows)


def _check(values: Floats) -> None:
    """The last row is that of the mean of the plans."""
    if not np.isfinite(values).all():
        raise InputError("it has no value in some plan; expected only variables that were solved")
    misses = np.abs(values[:-1].mean(axis=0) - values[-1])
    if (misses > FEASIBLE * np.abs(values).max(axis=0) + NOISE).any():
        raise InputError("it is not linear; expected a linear expression")
