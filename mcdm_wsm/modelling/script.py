"""A Python file that builds a model. Reading it runs the user's code."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.source import Source
from mcdm_wsm.modelling.tools import MODELS, is_model, tool_of, way_in

# Not "__main__", so that what the file does as a program is left undone.
_MODULE = "__mcdm_wsm_model__"


def find_model(source: Source, name: str | None) -> tuple[Any, Any]:
    """Run a file for its model `name`, by default ``model`` or else the only one.

    Returns:
        The model, and the objectives that the file declares for it or None. They are the second of
        a pair with the model or, for a tool whose models have one objective, ``objectives``.
    """
    module = ModuleType(_MODULE)
    module.__file__ = str(Path(source.name).absolute())
    with _installed(source, module):
        with _faults_named(source):
            exec(compile(source.text, source.name, "exec", dont_inherit=True), vars(module))
        name = name or _default_name(module)
        if name not in vars(module):
            raise InputError(f"{source.name}: found no {name!r}; {_advice(source, module)}")
        model = vars(module)[name]
        if callable(model) and not is_model(model):
            with _faults_named(source):
                model = model()
    if isinstance(model, tuple) and len(model) == 2 and is_model(model[0]):
        return model
    if not is_model(model):
        raise InputError(
            f"{source.name}: {name!r} is of type {type(model).__name__}; expected {MODELS}"
            + way_in(model)
        )
    declared = vars(module).get("objectives")
    single = tool_of(model) not in ("pyomo", "gurobipy", "highspy")
    return model, declared if single and isinstance(declared, dict | list) else None


def _default_name(module: ModuleType) -> str:
    models = {id(value): name for name, value in vars(module).items() if is_model(value)}
    return "model" if "model" in vars(module) or len(models) != 1 else models.popitem()[1]


def _advice(source: Source, module: ModuleType) -> str:
    choices = [
        name
        for name, value in vars(module).items()
        if is_model(value) or (callable(value) and getattr(value, "__module__", "") == _MODULE)
    ]
    advice = f"name a model, or a function that returns one, as {source.name}:NAME"
    return f"{advice} (the file has {', '.join(choices)})" if choices else advice


@contextmanager
def _installed(source: Source, module: ModuleType) -> Iterator[None]:
    """Let the file import its neighbours, and keep its prints out of the results."""
    folder, arguments, known = Path(source.name).absolute().parent, sys.argv, set(sys.modules)
    sys.path.insert(0, str(folder))
    sys.modules[_MODULE], sys.argv = module, [source.name]
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        # The next model may have another data.py beside it, or this one's may have been edited.
        new = sys.modules.keys() - known
        own = {name for name in new if "." not in name and _lies_in(folder, name)}
        for name in new:
            if name.partition(".")[0] in own:
                del sys.modules[name]
        sys.modules.pop(_MODULE, None)
        sys.argv = arguments
        with suppress(ValueError):
            sys.path.remove(str(folder))


def _lies_in(folder: Path, name: str) -> bool:
    module = sys.modules[name]
    places = [getattr(module, "__file__", None), *getattr(module, "__path__", [])]
    return str(folder / f"{name}.py") in places or str(folder / name) in places


@contextmanager
def _faults_named(source: Source) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == source.name]
        if isinstance(error, SyntaxError) and error.filename == source.name:
            lines.append(error.lineno)
        where = f"{source.name}, line {lines[-1]}" if lines else source.name
        raise InputError(f"{where}: the code raised {type(error).__name__}: {error}") from error
