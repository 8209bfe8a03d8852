"""The objectives that ``objectives=`` asks of a Pyomo model, and their units."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pyomo.core.base.component_namer import index_repr
from pyomo.core.expr.numeric_expr import SumExpression
from pyomo.core.expr.numvalue import is_fixed, native_types
from pyomo.core.expr.relational_expr import EqualityExpression
from pyomo.core.expr.visitor import identify_variables

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.objectives import Choice, choices, numbered, two_sided, unknown
from mcdm_wsm.modelling.pyomo import layer
from mcdm_wsm.modelling.pyomo.expressions import expanded

# Working out a unit is slow, so of each sum only so many terms are asked.
_TERMS_ASKED = 3


@dataclass(frozen=True, eq=False)
class PyomoObjective:
    """One objective. `expression` is None for a component that has none."""

    name: str
    expression: Any
    sign: float | None
    """None if neither the user nor the component gives a direction."""
    description: str
    constraint: str | None = None
    """The name of the constraint whose terms the expression holds."""


def pick(model: Any, wanted: Any) -> list[PyomoObjective]:
    """All ``Objective``s, or what `wanted` asks for."""
    parts = layer(model)
    every = parts.members(model, "objective")
    known = dict(zip(parts.names(model, every), every, strict=True))
    asked = [Choice(member) for member in every] if wanted is None else choices(wanted)
    names: list[str | None] = []
    found: list[tuple[Any, ...]] = []
    for choice in asked:
        target = _target(model, known, choice.target)
        if getattr(target, "ctype", None) is parts.TYPES["constraint"]:
            names.append(choice.name or choice.target)
            found.append((_terms(target, choice.target), choice.sign, "", choice.target))
            continue
        indexed = parts.items(target)
        for index, member in [(None, target)] if indexed is None else indexed:
            kind = getattr(member, "ctype", None)
            if choice.name is not None:
                names.append(choice.name + ("" if indexed is None else index_repr(index)))
            else:
                names.append(parts.names(model, [member])[0] if kind else None)
            is_objective = kind is parts.TYPES["objective"]
            own = (1.0 if member.is_minimizing() else -1.0) if is_objective else None
            named = is_objective or kind is parts.TYPES["expression"]
            # A name of the caller's own says more than the model's description.
            text = parts.description(member) if named and choice.name is None else ""
            found.append((member.expr if named else member, choice.sign or own, text))
    return [PyomoObjective(name, *rest) for name, rest in zip(numbered(names), found, strict=True)]


def _target(model: Any, objectives: dict[str, Any], target: Any) -> Any:
    """The component or expression that `target` is or names, if it can serve and is the model's."""
    parts = layer(model)
    if isinstance(target, str):
        if target in objectives:
            return objectives[target]
        others = parts.containers(model)
        if target not in others:
            constraints = parts.members(model, "constraint", active_only=True)
            others |= dict(zip(parts.names(model, constraints), constraints, strict=True))
        if target not in others:
            raise unknown(target, list(objectives), others)
        return others[target]
    if hasattr(target, "ctype"):
        kinds = [parts.TYPES[kind] for kind in ("objective", "expression", "variable")]
        if target.ctype not in kinds or parts.root(target) is not parts.root(model):
            raise unknown(target, list(objectives))
    elif hasattr(target, "is_numeric_type") and target.is_numeric_type():
        for variable in identify_variables(target):
            if layer(variable).root(variable) is not parts.root(model):
                raise InputError(
                    f"an expression in objectives= holds {variable.name!r}, which is a variable of "
                    "another model"
                )
    elif isinstance(target, bool) or not isinstance(target, Real):
        raise unknown(target, list(objectives))
    return target


def _terms(constraint: Any, name: str) -> Any:
    """The side of a constraint that holds its variables."""
    if not hasattr(expanded(constraint), "_expr"):
        return constraint.body
    sides = [side for side in constraint.expr.args if side is not None and not is_fixed(side)]
    if len(sides) < 2:
        return sum(sides)
    if not isinstance(constraint.expr, EqualityExpression):
        raise two_sided(name, "Pyomo")
    return sides[0] - sides[1]


def units(goals: list[PyomoObjective]) -> tuple[str, ...] | None:
    """Each objective's unit, if any has one. A model with units has imported pint."""
    if "pint" not in sys.modules:
        return None
    labels = tuple(_unit(goal.expression) for goal in goals)
    return labels if any(labels) else None


def _unit(expression: Any) -> str:
    from pyomo.core.base.units_container import units as container

    try:
        label = str(container.get_units(_shortened(expression)))
    except Exception:  # Terms of different units have none, and a label is no reason to fail.
        return ""
    return "" if label in ("dimensionless", "None") else label


def _shortened(node: Any) -> Any:
    """An expression of the same unit, in which each sum has only its first and last terms."""
    if type(node) in native_types or not node.is_expression_type():
        return node
    if node.is_named_expression_type():
        return _shortened(node.expr)
    if isinstance(node, SumExpression):
        terms = node.args[:_TERMS_ASKED] + node.args[_TERMS_ASKED:][-1:]
        return SumExpression([_shortened(term) for term in terms])
    return node.create_node_with_local_data(tuple(map(_shortened, node.args)))
