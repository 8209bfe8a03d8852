"""The quadratic terms of CVXPY's objectives, taken out before the linear rest is compiled.

Each term leaves a new variable in its place, whose cost then shows the term's factor. A term of an
affine expression gets variables that equal that expression, so a factor model stays sparse.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.quad_form import QuadForm
from scipy import sparse

from mcdm_wsm.formats.names import filled
from mcdm_wsm.modelling.cvxpy.compiler import compiled
from mcdm_wsm.program import Floats, Program


class _Term(NamedTuple):
    """A term of one variable. Without a matrix, each entry is squared."""

    stand_in: Any
    variable: Any
    matrix: Any


def compiled_with_squares(
    constraints: Sequence[Any], goals: Sequence[Any], variables: Sequence[Any], names: Sequence[str]
) -> tuple[Program, list[Any]]:
    """As `compiled`, and for each goal the matrix of its quadratic terms, or None."""
    found = _Terms()
    linear = [found.taken_out(goal) for goal in goals]
    if not found.terms:
        return compiled(constraints, goals, variables, names), [None] * len(goals)
    listed = [*variables, *found.added, *(term.stand_in for term in found.terms)]
    ends = np.cumsum([each.size for each in listed]).tolist()
    places = {each.id: slice(end - each.size, end) for each, end in zip(listed, ends, strict=True)}
    all_names = filled([*names, *[None] * (ends[-1] - len(names))], "term")
    program = compiled([*constraints, *found.equations], linear, listed, all_names)
    kept = np.delete(
        np.arange(program.n), slice(places[found.terms[0].stand_in.id].start, ends[-1])
    )
    matrices = [_matrix(found.terms, places, costs, len(kept)) for costs in program.C]
    program = replace(
        program,
        C=program.C[:, kept],
        A=program.A[:, kept],
        lower=program.lower[kept],
        upper=program.upper[kept],
        integer=program.integer[kept],
        variable_names=tuple(program.variable_names[j] for j in kept),
        auxiliary=len(kept) - len(names),
    )
    return program, matrices


def without_squares(expression: Any) -> Any:
    """The part of an objective that must compile to linear terms."""
    return _Terms().taken_out(expression)


class _Terms:
    def __init__(self) -> None:
        self.terms: list[_Term] = []
        self.added: list[Any] = []
        self.equations: list[Any] = []

    def taken_out(self, expression: Any) -> Any:
        """The expression with a variable for each quadratic term that enters it linearly."""
        if expression.is_affine() or expression.is_complex():
            return expression
        if isinstance(expression, AffAtom) and expression.is_atom_affine():
            return expression.copy([self.taken_out(each) for each in expression.args])
        is_power = type(expression).__name__.lower().startswith("power")
        if not (is_power or isinstance(expression, QuadForm | cp.quad_over_lin)):
            return expression
        argument, *others = expression.args
        if not argument.is_affine() or argument.is_complex():
            return expression
        if not all(each.is_constant() for each in others):
            return expression
        if isinstance(expression, QuadForm):
            return self._stand_in(expression, others[0].value)
        if (
            isinstance(expression, cp.quad_over_lin)
            and expression.size == 1
            and others[0].value > 0
        ):
            return self._stand_in(expression, sparse.eye_array(argument.size) / others[0].value)
        if is_power and expression.p.value == 2:
            return self._stand_in(expression, None)
        return expression

    def _stand_in(self, term: Any, matrix: Any) -> Any:
        variable = argument = term.args[0]
        if not isinstance(argument, cp.Variable):
            self.added.append(variable := cp.Variable(argument.shape))
            self.equations.append(variable == argument)
        self.terms.append(_Term(cp.Variable(term.shape), variable, matrix))
        return self.terms[-1].stand_in


def _matrix(terms: list[_Term], places: dict[int, slice], costs: Floats, n: int) -> Any:
    """The sum of the terms, each times the cost of its stand-in. None if none has a cost."""
    total = None
    for term in terms:
        if not (factors := costs[places[term.stand_in.id]]).any():
            continue
        own = sparse.diags_array(factors) if term.matrix is None else term.matrix * factors[0]
        if own.shape != (n, n):
            entries = sparse.coo_array(own if sparse.issparse(own) else np.atleast_2d(own))
            first = places[term.variable.id].start
            own = sparse.csr_array(
                (entries.data, (entries.row + first, entries.col + first)), (n, n)
            )
        total = own if total is None else total + own
    return total
