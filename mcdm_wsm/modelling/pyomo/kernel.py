"""What a ``pyomo.kernel`` block holds. It answers the same questions as `environ`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from pyomo.core.kernel.base import ICategorizedObject
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.constraint import IConstraint
from pyomo.core.kernel.expression import IExpression
from pyomo.core.kernel.objective import IObjective
from pyomo.core.kernel.parameter import IParameter
from pyomo.core.kernel.sos import ISOS
from pyomo.core.kernel.suffix import ISuffix
from pyomo.core.kernel.variable import IVariable

from mcdm_wsm.modelling.common import check_known, unreadable

TYPES = {
    "variable": IVariable,
    "objective": IObjective,
    "expression": IExpression,
    "constraint": IConstraint,
    "sos": ISOS,
    "suffix": ISuffix,
}


def _private(part: Any, attribute: str) -> Any:
    try:
        return getattr(part, attribute)
    except AttributeError:
        raise unreadable("pyomo", f"the attribute {attribute}") from None


def _is_container(part: Any) -> bool:
    return bool(_private(part, "_is_container"))


def _nodes(node: Any, active_only: bool = False) -> Iterator[Any]:
    for child in node.children():
        if child.active or not active_only:
            yield child
            if _is_container(child):
                yield from _nodes(child, active_only)


def members(model: Any, kind: str, active_only: bool = False) -> list[Any]:
    """The members of a kind in `TYPES`, in declaration order."""
    ctype = TYPES.get(kind)
    return [n for n in _nodes(model, active_only) if n.ctype is ctype and not _is_container(n)]


def containers(model: Any) -> dict[str, Any]:
    """All that could be named as an objective, members and their containers."""
    found = [n for n in _nodes(model) if n.ctype in (IObjective, IExpression, IVariable)]
    return dict(zip(names(model, found), found, strict=True))


def check_linear(model: Any) -> None:
    """Refuse any other type of part. The compiler names the nonlinear body of a cone."""
    understood = {kind.__name__ for kind in (*TYPES.values(), IBlock, IParameter)}
    for node in _nodes(model, active_only=True):
        is_sets = node.ctype is ISuffix and node.storage_key == "sosno" and len(node)
        if (kind := "sosno" if is_sets else node.ctype.__name__) not in understood:
            check_known(f"the component {names(model, [node])[0]!r} of type", [kind], ())


def root(part: Any) -> Any:
    """The outermost block."""
    while part.parent is not None:
        part = part.parent
    return part


def items(part: Any) -> list[tuple[Any, Any]] | None:
    """The indices and members of a container, or None for anything else."""
    if not (isinstance(part, ICategorizedObject) and _is_container(part)):
        return None
    found: list[tuple[Any, Any]] = []
    for child in part.children():
        inner = items(child)
        found += (
            [(child.storage_key, child)]
            if inner is None
            else [((child.storage_key, *(k if type(k) is tuple else [k])), m) for k, m in inner]
        )
    return found


def is_named_by_index(member: Any) -> bool:
    """`to_model` makes no kernel blocks."""
    return False


is_auxiliary = is_named_by_index


def names(model: Any, parts: Iterable[Any]) -> list[str]:
    """Pyomo's names. Calliope overrides ``name`` with one that changes during a model's life."""
    stems: dict[int, str] = {}

    def name(part: Any) -> str:
        if (parent := part.parent) is None:
            return ""
        if id(parent) not in stems:
            stem = name(parent)
            stems[id(parent)] = stem and stem + _private(parent, "_child_storage_delimiter_string")
        entry = _private(parent, "_child_storage_entry_string")
        return stems[id(parent)] + entry % str(part.storage_key)

    return [name(part) for part in parts]


def description(member: Any) -> str:
    """The parts of a block have no ``doc``."""
    return ""


def descriptions(variables: Iterable[Any]) -> dict[str, str]:
    """None, as for `description`."""
    return {}


def variables_by_name(model: Any) -> dict[str, Any]:
    """Every variable of the model."""
    variables = members(root(model), "variable")
    return dict(zip(names(model, variables), variables, strict=True))
