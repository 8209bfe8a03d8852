"""The objectives that ``objectives=`` asks of a Pyomo model, and their units."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pyomo.core.base.component_namer import index_repr
from pyomo.core.expr.numeric_expr import SumExpression
from pyomo.core.expr.numvalue import native_types
from pyomo.core.expr.visitor import identify_variables

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.objectives import Choice, choices, numbered, unknown
from mcdm_wsm.modelling.pyomo import layer

# Working out a unit is slow, so of each sum only so many terms are asked.
_TERMS_ASKED = 3


@dataclass(frozen=True, eq=False)
class Goal:
    """One objective. `expression` is None for a component that has none."""

    name: str
    expression: Any
    sense: str
    description: str


def pick(model: Any, wanted: Any) -> list[Goal]:
    """All ``Objective``s, or what `wanted` asks for."""
    parts = layer(model)
    every = parts.members(model, "objective")
    known = dict(zip(parts.names(model, every), every, strict=True))
    asked = [Choice(member) for member in every] if wanted is None else choices(wanted)
    names: list[str | None] = []
    found = []
    for choice in asked:
        target = _target(model, known, choice.target)
        indexed = parts.items(target)
        for index, member in [(None, target)] if indexed is None else indexed:
            kind = getattr(member, "ctype", None)
            if choice.name is not None:
                names.append(choice.name + ("" if indexed is None else index_repr(index)))
            else:
                names.append(parts.names(model, [member])[0] if kind else None)
            is_objective = kind is parts.TYPES["objective"]
            sign = choice.sign or (-1 if is_objective and not member.is_minimizing() else 1)
            named = is_objective or kind is parts.TYPES["expression"]
            # A name of the caller's own says more than the model's description.
            text = parts.description(member) if named and choice.name is None else ""
            found.append((member.expr if named else member, "min" if sign > 0 else "max", text))
    return [Goal(name, *rest) for name, rest in zip(numbered(names), found, strict=True)]


def _target(model: Any, objectives: dict[str, Any], target: Any) -> Any:
    """The component or expression that `target` is or names, if it can serve and is the model's."""
    parts = layer(model)
    if isinstance(target, str):
        if target in objectives:
            return objectives[target]
        others = parts.containers(model)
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


def units(goals: list[Goal]) -> tuple[str, ...] | None:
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
