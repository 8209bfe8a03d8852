"""Pyomo models, of ``pyomo.environ`` and ``pyomo.kernel``. Importing this imports no Pyomo."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import Any

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.common import Member
from mcdm_wsm.modelling.tools import is_model

# The modules that hold this tool's functions. Each imports Pyomo.
_HOMES = {
    "compile_model": "compiler",
    "to_model": "export",
    "load_solution": "solutions",
    "solution_values": "solutions",
    "evaluate": "evaluation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def _is(thing: object, module: str, kind: str) -> bool:
    return module in sys.modules and isinstance(thing, getattr(sys.modules[module], kind))


def is_oemof(model: object) -> bool:
    """Whether this is a ``solph.Model``."""
    return any(kind.__module__.startswith("oemof.") for kind in type(model).__mro__)


def layer(part: Any) -> Any:
    """The module, `environ` or `kernel`, that knows this model or component."""
    if _is(part, "pyomo.core.kernel.base", "ICategorizedObject"):
        return import_module(f"{__name__}.kernel")
    if is_model(part) and not part.parent_component().is_constructed():
        raise InputError(
            "the model is abstract; create an instance first, with model.create_instance(data)"
        )
    return import_module(f"{__name__}.environ")


def members(part: Any) -> list[Member]:
    """The members of an indexed component, or else the part itself."""
    if (pairs := layer(part).items(part)) is None:
        return [Member(part, (), name_of(part))]
    names = layer(part).names(layer(part).root(part), [member for _, member in pairs])
    return [
        Member(member, index if type(index) is tuple else (index,), name)
        for (index, member), name in zip(pairs, names, strict=True)
    ]


def name_of(part: Any) -> str | None:
    """The name that a component has in a problem, or None for a plain expression."""
    if not hasattr(part, "ctype"):
        return None
    parts = layer(part)
    return str(
        part.name if parts.items(part) is not None else parts.names(parts.root(part), [part])[0]
    )
