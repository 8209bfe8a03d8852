"""Models in memory, and solutions back into them.

Each tool has a module with ``compile_model``, ``load_solution``, ``solution_values``, ``evaluate``
and ``name_of``, and with ``members`` if the tool has families of its own. It is imported, and the
tool with it, only when one of its objects is passed.

Such an adapter lists what it understands, and refuses by name whatever else a model holds. No later
check can see that a part of the model was left out.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from scipy import sparse

from mcdm_wsm import formats
from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.source import Source
from mcdm_wsm.modelling.common import Member
from mcdm_wsm.modelling.linear import entries
from mcdm_wsm.modelling.objectives import among, choices, counted, select
from mcdm_wsm.modelling.script import find_model
from mcdm_wsm.modelling.tools import MODELS, is_model, not_a_model, tool_of

if TYPE_CHECKING:
    from mcdm_wsm.program import Floats, Program

__all__ = [
    "MODELS",
    "compile_model",
    "evaluate",
    "identify",
    "is_model",
    "load_solution",
    "members",
    "name_of",
    "not_a_model",
    "solution_values",
]


def _adapter(thing: object) -> Any:
    return import_module(f"{__name__}.{tool_of(thing)}")


def _adapter_of_model(model: object) -> Any:
    if not is_model(model):
        raise not_a_model(model)
    return _adapter(model)


def compile_model(model: Any, objectives: Any = None, *, any_count: bool = False) -> Program:
    """The matrices of a model, which is left as it was. `any_count` is as for `identify`."""
    program = _adapter_of_model(model).compile_model(model, objectives)
    return program if any_count else counted(program, pyomo=tool_of(model) == "pyomo")


def load_solution(model: Any, names: Sequence[str], values: Floats) -> None:
    """Write values into the variables with these names: into all of them, or into none."""
    _adapter_of_model(model).load_solution(model, names, values)


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The values that the variables with these names hold."""
    return _adapter_of_model(model).solution_values(model, names)


def evaluate(component: Any, names: Sequence[str], solutions: Any) -> tuple[list[Any], Floats]:
    """A variable or expression at each row of `solutions`, whose columns are the variables `names`.

    Returns:
        The labels, which are the indices of an indexed component and else its name, and an array
        with a row for each solution and a column for each label.
    """
    # These tools keep their variables in plain dicts, lists and arrays.
    first = next((each for _, each in entries(component) if tool_of(each)), None)
    contained = tool_of(first) in ("pulp", "ortools", "highspy")
    if not (tool_of(component) or contained) or is_model(first):
        raise InputError(
            f"found a {type(component).__name__}; expected a variable or an expression of the model"
        )
    return _adapter(first).evaluate(component, names, sparse.csr_array(solutions))


def members(thing: Any) -> list[Member]:
    """The single variables and expressions in an object of a tool, which may be just itself."""
    adapter = _adapter(thing)
    if hasattr(adapter, "members"):
        return list(adapter.members(thing))
    return [Member(thing, (), adapter.name_of(thing))]


def name_of(key: object) -> str:
    """The name of an objective or variable that is given by name or as a component."""
    if tool_of(key) is None:
        return str(key)
    if (name := _adapter(key).name_of(key)) is None:
        raise InputError(
            "found an expression that has no name; name it in objectives={...}, and use that name"
        )
    return str(name)


def identify(
    path: formats.FilePath,
    format: str | None = None,
    objectives: Any = None,
    *,
    any_count: bool = False,
) -> tuple[str, Program]:
    """The name of a file's format, and the problem in it. A Python file is run.

    With `any_count`, the problem may have too few or too many objectives to be solved.
    """
    if (script := formats.script(path, format)) is None:
        wanted = None if objectives is None else choices(objectives)

        def selected(program: Program) -> Program:
            program = select(program, wanted)
            return program if any_count else counted(program)

        return formats.identify(path, format, selected)
    source = Source.open(script[0])
    model, declared = find_model(source, script[1])
    with source.named_in_errors():
        return "pyomo", compile_model(model, among(declared, objectives), any_count=any_count)
