"""The names of CVXPY's variables in a plan.

CVXPY calls a variable without a name after its id, which counts every object that the process has
made. In a plan it is ``unnamed1``, ``unnamed2``, ... instead, in the order in which the problem's
variables were made. So a problem that is built again has the same names.
"""

from __future__ import annotations

import weakref
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.common import distinct

_PREFIX = "unnamed"


@dataclass
class _Unnamed:
    """What a variable without a name has been called. It may be part of several problems."""

    label: str
    """Its name as an objective or a dimension, which is the first that it got."""
    names: dict[int, set[str]] = field(default_factory=dict)
    """Its names in the plans that have each `_layout`."""


_UNNAMED: dict[int, _Unnamed] = {}

# For each problem, the variables that its runs have met. One that only a further objective holds,
# such as the threshold of a CVaR, is unknown to the problem, but a loaded plan should set it too.
_MET: weakref.WeakKeyDictionary[Any, dict[str, Any]] = weakref.WeakKeyDictionary()


def named(model: Any, expressions: Iterable[Any] = ()) -> dict[str, Any]:
    """The variables of a problem and of further expressions, by name."""
    found = {v.id: v for part in [model, *expressions] for v in part.variables()}
    met, own = _MET.setdefault(model, {}), {variable.id for variable in model.variables()}
    given = {variable.id: name for name, variable in met.items() if _is_unnamed(variable)}
    for key in sorted(found, key=lambda key: (key not in own, key)):
        if key not in given and _is_unnamed(found[key]):
            given[key] = f"{_PREFIX}{len(given) + 1}"
    variables = distinct((given.get(key) or v.name(), v) for key, v in found.items())
    met.update(variables)
    return variables


def met(model: Any) -> Mapping[str, Any]:
    """Every variable that `named` has given for this problem."""
    return _MET.get(model, {})


def remember(variables: Mapping[str, Any], names: Sequence[str]) -> None:
    """Note what the variables are called in plans with these names, for `in_plan`."""
    layout = _layout(names)
    for name, variable in variables.items():
        if _is_unnamed(variable):
            _record(variable, name).names.setdefault(layout, set()).add(name)


def in_plan(variable: Any, names: Sequence[str]) -> str:
    """A variable's name in a plan with these names, where its problem is not at hand."""
    known = _UNNAMED.get(variable.id)
    candidates = known.names.get(_layout(names), set()) if known else set()
    if len(candidates) > 1:
        raise InputError(
            "a variable without a name has different places in two problems; give it one with name="
        )
    return next(iter(candidates), variable.name())


def label(variable: Any) -> str:
    """A variable's name as an objective or a dimension. Once it has been asked for, it stays."""
    return _record(variable, variable.name()).label if _is_unnamed(variable) else variable.name()


def entries(name: str, variable: Any) -> list[str]:
    """The name of each entry, row by row."""
    return [
        f"{name}[{','.join(map(str, at))}]" if at else name for at in np.ndindex(variable.shape)
    ]


def is_in(name: str, variable: Any, names: Container[str]) -> bool:
    """Whether a plan has the variable under this name."""
    return (f"{name}[{','.join('0' * variable.ndim)}]" if variable.ndim else name) in names


def _is_unnamed(variable: Any) -> bool:
    return bool(variable.name() == f"var{variable.id}")


def _layout(names: Sequence[str]) -> int:
    return hash(tuple(name for name in names if name.startswith(_PREFIX)))


def _record(variable: Any, first_name: str) -> _Unnamed:
    # A variable cannot be a weak key, since comparing two of them makes a constraint.
    if variable.id not in _UNNAMED:
        _UNNAMED[variable.id] = _Unnamed(first_name)
        weakref.finalize(variable, _UNNAMED.pop, variable.id, None)
    return _UNNAMED[variable.id]
