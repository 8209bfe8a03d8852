"""The public interface as plain data.

To record a release, run this file with that release on the path, and save what it prints as
``VERSION.json`` in this folder. A record is never edited by hand.
"""

import contextlib
import dataclasses
import inspect
import io
import json
from importlib import import_module

import typer

import mcdm_wsm as mw
from mcdm_wsm.cli import app, main

MODULES = ("mcdm_wsm", "mcdm_wsm.batch", "mcdm_wsm.samplers")
# Members that only the package calls, and constructors that take internal data or are never called.
INTERNAL = ("run", "begin", "resumes", "refines", "for_objectives", "titles", "cells")
INTERNAL += ("Front()", "Problem()", "Sampler()", "AdaptiveSampler()", "Probe()")
INTERNAL += ("Plan()", "Alternatives()")
# Of a front's record, only these are promised.
OF_RECORD = ("method", "solver", "route", "notes")


def parameters(function):
    """One row for each parameter: its name, its kind and its default."""
    return [
        [
            each.name,
            each.kind.name,
            "required" if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(function).parameters.values()
    ]


def members(name, value):
    """Each thing that a public name offers: its parameters, or None if it is not called."""
    if not inspect.isclass(value):
        yield name, parameters(value) if callable(value) else None
        return
    yield name, None
    if issubclass(value, Exception):
        for member in sorted(set(dir(value())) - set(dir(Exception()))):
            if not member.startswith("_"):
                yield f"{name}.{member}", None
        return
    if f"{value.__name__}()" not in INTERNAL:
        yield f"{name}()", parameters(value)
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    for member in sorted({*dir(value), *(field.name for field in fields)}):
        if not member.startswith("_") and member not in INTERNAL:
            found = getattr(value, member, None)
            yield f"{name}.{member}", parameters(found) if callable(found) else None


def python_names():
    names = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            names.update(members(f"{module.__name__}.{name}", getattr(module, name)))
    problem = mw.Problem.from_arrays([[1, 0], [0, 1]], [[2, 1], [1, 2]], row_lower=3)
    front = mw.solve(problem)
    results = {
        "stats": front.stats,
        "explanation": front.explain(0),
        "move": front.explain(0).moves[0],
        "improvement": mw.improve(problem, [3, 3]),
    }
    if hasattr(front, "verify"):
        results["verification"] = front.verify()
    for name, value in results.items():
        names.update(members(name, type(value)))
        del names[f"{name}()"]  # Users read these, and never make one.
    promised = (member for member in OF_RECORD if hasattr(front.record, member))
    return names | {f"mcdm_wsm.Front.record.{member}": None for member in promised}


def commands():
    """For each command its arguments in order, and what each of its flags takes."""
    with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
        main(["--help"])  # registers the commands
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        found[name] = {"arguments": [], "flags": {}}
        for each in command.params:
            if each.param_type_name == "argument":
                found[name]["arguments"].append({"required": each.required})
                continue
            for flag in (*each.opts, *each.secondary_opts):
                found[name]["flags"][flag] = {
                    "takes": "nothing" if each.is_flag else "values" if each.multiple else "value",
                    "required": each.required,
                    "default": None if each.required else each.default,
                }
    return found


if __name__ == "__main__":
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for title, entries in (("python", python_names()), ("commands", commands()))
    )
    print("{" + ",\n".join(sections) + "}")
