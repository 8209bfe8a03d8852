"""The part of a CVXPY problem that keeps it from being a linear program, by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from textwrap import shorten
from typing import Any

import cvxpy as cp
from cvxpy.atoms.affine.affine_atom import AffAtom

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.constructs import NOT_LINEAR, SQUARE_IT
from mcdm_wsm.modelling.cvxpy.squares import without_squares
from mcdm_wsm.modelling.objectives import Choice

_QUOTED_CHARACTERS = 80

_CONSTRAINTS = ("Equality", "Inequality", "Zero", "NonNeg", "NonPos", "FiniteSet")
_ATTRIBUTES = (
    *("nonneg", "nonpos", "pos", "neg", "bounds", "boolean", "integer"),
    *("symmetric", "diag", "sparsity"),
)


def check_constraints(constraints: Sequence[Any]) -> None:
    """Refuse any constraint that is not of a linear kind. CVXPY judges the terms of the others."""
    understood = tuple(getattr(cp.constraints, kind) for kind in _CONSTRAINTS)
    for i, constraint in enumerate(constraints):
        if not isinstance(constraint, understood):
            kind = "a cone" if isinstance(constraint, cp.constraints.Cone) else "of another kind"
            raise InputError(
                f"constraints[{i}] is {kind} ({type(constraint).__name__}); expected a linear "
                "constraint"
            )


def check_data(parts: Iterable[Any], variables: Iterable[Any]) -> None:
    """Refuse parameters that have no value, and variables that a linear program cannot hold."""
    for parameter in (parameter for part in parts for parameter in part.parameters()):
        if parameter.value is None:
            raise InputError(f"parameter {parameter.name()!r} has no value")
    for variable in variables:
        for kind, value in variable.attributes.items():
            if kind not in _ATTRIBUTES and value is not None and value is not False:
                raise InputError(
                    f"variable {variable.name()!r} has {kind}={value}; expected a linear program"
                )


def not_linear(objectives: Mapping[str, Choice], constraints: Sequence[Any]) -> InputError:
    """The error for a problem that CVXPY could not compile for a linear solver."""
    parts = {f"objective {name!r}": choice.target for name, choice in objectives.items()}
    parts |= {f"constraints[{i}]": constraint for i, constraint in enumerate(constraints)}
    for title, part in parts.items():
        if isinstance(part, cp.Expression) and _is_root(part):
            return InputError(f"{title} is a norm or a standard deviation; {SQUARE_IT}")
    for title, part in parts.items():
        for term in _terms(without_squares(part) if isinstance(part, cp.Expression) else part):
            if kind := _fault(term):
                text = shorten(str(term), _QUOTED_CHARACTERS, placeholder=" ...")
                return InputError(
                    f"{title} has the {kind} term {text}; expected linear terms, or abs, max, "
                    "norm1 and the like. An objective may also add up quad_form, sum_squares and "
                    f"square of linear terms. To keep it, {NOT_LINEAR}"
                )
    for name, choice in objectives.items():
        if not ((choice.sign or 1.0) * choice.target).is_convex():
            verb, shape = ("maximised", "concave") if choice.sign == -1 else ("minimised", "convex")
            return InputError(f"objective {name!r} is {verb}, but CVXPY does not find it {shape}")
    for i, constraint in enumerate(constraints):
        if not constraint.is_dcp():
            return InputError(f"constraints[{i}] is not convex by CVXPY's rules (DCP)")
    atoms = {atom.__name__ for part in parts.values() for atom in part.atoms()}
    return InputError(
        "CVXPY cannot compile the problem to a linear program. Its functions are "
        + ", ".join(sorted(atoms))
    )


def _is_root(part: Any) -> bool:
    """Whether an expression is a Euclidean norm or the root of a square, but for constants."""
    inner = [e for e in part.args if isinstance(e, cp.Expression) and not e.is_constant()]
    if len(inner) != 1:
        return False
    kind, power = type(part).__name__.lower(), getattr(part, "p", None)
    if kind.startswith("pnorm"):
        return bool(power == 2)
    if kind.startswith("power"):
        return bool(getattr(power, "value", None) == 0.5 and not inner[0].is_affine())
    return isinstance(part, AffAtom) and _is_root(inner[0])


def _terms(part: Any) -> Iterator[Any]:
    """The expressions within an expression or a constraint that are not affine, innermost first."""
    if not (isinstance(part, cp.Expression) and part.is_affine()):
        for argument in part.args:
            yield from _terms(argument)
        if isinstance(part, cp.Expression):
            yield part


def _fault(term: Any) -> str | None:
    if term.is_quadratic():
        return "quadratic"
    # CVXPY calls a ratio of variables piecewise linear, but not cummax.
    plain = all(each.is_pwl() or each.is_affine() for each in term.args)
    ratio = all(each.is_affine() for each in term.args) and not term.is_dcp()
    curved = plain and not term.is_pwl() and not isinstance(term, cp.cummax)
    return "nonlinear" if ratio or curved else None
