"""A source, its objective, its caps and ``over=`` as one program."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mcdm_wsm import modelling, options, quadratic
from mcdm_wsm.decision.quantities import split_name
from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.auxiliary import is_epigraph
from mcdm_wsm.modelling.objectives import Choice, LinearObjective, among, choices, goal_of, select
from mcdm_wsm.modelling.tools import tool_of
from mcdm_wsm.near_optimal.programs import with_rows
from mcdm_wsm.problem import Problem
from mcdm_wsm.program import Program

# Each dimension is a dense row and takes up to two solves, so more than this is surely a slip.
MOST_DIMENSIONS = 500

# A list of plans takes no solve for a dimension. Its rows may hold so many numbers, or 800 MB.
_MOST_ENTRIES = 10**8

# While a model is compiled, entry k of ``over=`` is an objective whose name begins like this.
_TAG = "over {}:"


class _Entry(NamedTuple):
    """A part of ``over=``: a name, or one variable or expression of the model."""

    label: str | None
    target: Any


def compile_source(
    source: Any,
    over: Any,
    objective: Any,
    caps: Mapping[str, float],
    format: str | None,
    objectives: Any = None,
    *,
    for_ranges: bool = True,
) -> Program:
    """The program whose objectives are the objective and then the dimensions, with caps as rows.

    The dimensions keep the user's signs.
    """
    declared = None if objectives is None else _declared(source, objectives, format)

    def compiled(wanted: list[Choice] | None) -> Program:
        return _compiled(source, among(declared, wanted), format)

    program = compiled(None if objective is None else _one(objective))
    uncapped = [name for name in program.objective_names if name not in caps]
    if program.p > 1 and len(uncapped) == 1:
        objective = uncapped[0]
        program = compiled(_one(objective))
    entries = list(_entries(over))
    if not entries:
        raise InputError("over is empty; expected variables, expressions or their names")
    most = MOST_DIMENSIONS if for_ranges else max(_MOST_ENTRIES // program.n, MOST_DIMENSIONS)

    def check_count(count: int) -> None:
        if count > most:
            raise _too_many(count, most, for_ranges=for_ranges)

    check_count(len(entries))
    if program.p != 1:
        names = ", ".join(map(repr, program.objective_names[:12]))
        found = f"{program.p} objectives ({names})" if program.p else "no objective"
        raise InputError(f"found {found}; name the one to stay close to with objective=")
    wanted = _one(objective) if objective is not None else choices(program.objective_names)
    wanted += [Choice(name) for name in caps if name != program.objective_names[0]]
    own = len(wanted)
    # What is no name of variables is left to the source, which compiles it as an objective.
    matches = [_columns(program, each) for each in entries]
    tags = {k: _TAG.format(k) for k, columns in enumerate(matches) if not columns}
    plain = (columns for each, columns in zip(entries, matches, strict=True) if each.label is None)
    check_count(len(set().union(*plain)))
    if tags or own > 1:
        wanted += [Choice(entries[k].target, tag) for k, tag in tags.items()]
        program = _with_further(compiled, wanted, program, [entries[k] for k in tags])
    goals = [
        goal
        for k, entry in enumerate(entries)
        for goal in (_tagged(program, entry, tags[k]) if k in tags else _named(program, entry))
    ]
    distinct = _distinct(program, goals)
    check_count(len(distinct))
    return _assembled(_capped(program, caps), distinct)


def _one(objective: Any) -> list[Choice]:
    is_pair = isinstance(objective, tuple)
    return choices([objective] if is_pair else objective)


def _declared(source: Any, objectives: Any, format: str | None) -> list[Choice]:
    """The entries of ``objectives=``, each under the name that `solve` would give it."""
    entries = [member for entry in choices(objectives) for member in _one_by_one(entry)]
    names = _compiled(source, entries, format).objective_names
    if len(names) != len(entries):
        raise InputError(
            "objectives= names an indexed component; for alternatives, pass the component itself "
            "or the names of its members"
        )
    return [replace(entry, name=name) for entry, name in zip(entries, names, strict=True)]


def _one_by_one(entry: Choice) -> list[Choice]:
    """An entry for each member of an indexed component of Pyomo, or else the entry itself."""
    if tool_of(entry.target) != "pyomo":
        return [entry]
    return [
        Choice(member.target, entry.name and _label((entry.name, *member.keys)), entry.sign)
        for member in modelling.members(entry.target)
    ]


def _compiled(source: Any, objectives: list[Choice] | None, format: str | None) -> Program:
    program = _program_of(source, objectives, format)
    instead = "use solve, with a cap on that objective and the dimensions as further objectives"
    quadratic.refuse(program, "alternatives", instead)
    return program


def _program_of(source: Any, objectives: list[Choice] | None, format: str | None) -> Program:
    if isinstance(source, Problem):
        return select(source.program, objectives)
    if isinstance(source, str | os.PathLike):
        return modelling.identify(source, format, objectives, any_count=True)[1]
    if not modelling.is_model(source):
        raise modelling.not_a_model(source, f"a Problem, a file's path, {modelling.MODELS}")
    return modelling.compile_model(source, objectives, any_count=True)


def _with_further(
    compiled: Callable[[list[Choice]], Program],
    wanted: list[Choice],
    first: Program,
    entries: list[_Entry],
) -> Program:
    """The source with further objectives. An unknown name among them is one of ``over=``."""
    try:
        return compiled(wanted)
    except InputError as error:
        for name in (each.target for each in entries if isinstance(each.target, str)):
            if f"{name[:80]!r} is not an objective" in str(error):
                raise _unknown(first, name) from None
        raise


def _entries(over: Any, path: tuple[Any, ...] = (), named: bool = False) -> Iterator[_Entry]:
    """The entries of nested lists and dicts. `path` begins with a dict's name if `named`."""
    if isinstance(over, str):
        yield _Entry(_label(path) if named else None, over.strip())
    elif tool_of(over):
        for member in modelling.members(over):
            own = named or (member.name is None and bool(path))
            label = _label((*path, *member.keys)) if own else member.name
            yield _Entry(label, member.target)
    elif isinstance(over, Mapping):
        for key, each in over.items():
            parts = key if isinstance(key, tuple) else (key,)
            yield from _entries(each, (*path, *parts), named or (not path and isinstance(key, str)))
    elif isinstance(over, Sequence | np.ndarray) or hasattr(over, "__next__"):
        for k, each in enumerate(over):
            yield from _entries(each, (*path, k) if named else path, named)
    elif hasattr(over, "__iter__") and not isinstance(over, set | frozenset):
        yield from _entries(list(over), path, named)
    else:
        raise InputError(
            f"over holds a {type(over).__name__}; expected a variable, an expression or a name, "
            "or a list or a dict of them"
        )


def _label(path: tuple[Any, ...]) -> str:
    name, *index = map(str, path)
    return f"{name}[{','.join(index)}]" if index else name


def _columns(program: Program, entry: _Entry) -> list[int]:
    """The variables that a name stands for: itself, the family of that name, or a pattern's."""
    name, variables = entry.target, program.variable_names[: program.shown]
    if not isinstance(name, str):
        return []
    if name in variables:
        return [variables.index(name)]
    if "*" not in name:
        return [j for j, each in enumerate(variables) if each.startswith((f"{name}[", f"{name}("))]
    pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", name))), re.DOTALL)
    if not (found := [j for j, each in enumerate(variables) if pattern.fullmatch(each)]):
        raise _unknown(program, name)
    return found


def _named(program: Program, entry: _Entry) -> list[LinearObjective]:
    """One dimension for each variable of a name, or under a label their sum."""
    columns = _columns(program, entry)
    if entry.label is not None:
        return [
            LinearObjective(
                np.bincount(columns, minlength=program.n).astype(float), name=entry.label
            )
        ]
    names = program.variable_names
    return [LinearObjective(np.eye(1, program.n, j)[0], name=names[j]) for j in columns]


def _tagged(program: Program, entry: _Entry, tag: str) -> list[LinearObjective]:
    """The objectives that the source made of an entry. Pyomo gives one for each index."""
    stem = entry.label or (entry.target if isinstance(entry.target, str) else None)
    return [
        replace(goal_of(program, name), name=stem and stem + name.removeprefix(tag))
        for name in program.objective_names
        if name.startswith(tag)
    ]


def _capped(program: Program, caps: Mapping[str, float]) -> Program:
    """The program with a row for each cap."""
    if not caps:
        return program
    places = [program.objective_names.index(name) for name in caps]
    upper = np.array([*caps.values()]) * program.signs[places] - program.offset[places]
    return with_rows(program, program.C[places], -np.inf, upper, [f"cap on {k}" for k in caps])


def _distinct(program: Program, goals: list[LinearObjective]) -> dict[str, LinearObjective]:
    objective = program.objective_names[0]
    distinct: dict[str, LinearObjective] = {}
    for k, goal in enumerate(goals, 1):
        name = goal.name or f"dimension {k}"
        first = distinct.setdefault(name, goal)
        if name == objective:
            raise InputError(f"over names the objective {name!r}, which is shown in any case")
        if is_epigraph(program, goal.costs):
            raise InputError(f"the dimension {name!r} is not linear; expected a linear expression")
        if first is not goal and not _are_same(first, goal):
            raise InputError(f"over calls two dimensions {name!r}; name them in a dict")
    return distinct


def _are_same(first: LinearObjective, second: LinearObjective) -> bool:
    return first.constant == second.constant and np.array_equal(first.costs, second.costs)


def _assembled(program: Program, dimensions: dict[str, LinearObjective]) -> Program:
    alone, goals = select(program, [Choice(program.objective_names[0])]), dimensions.values()
    return replace(
        alone,
        C=np.vstack([alone.C, *(goal.costs for goal in goals)]),
        offset=np.append(alone.offset, [goal.constant + 0.0 for goal in goals]),
        signs=np.append(alone.signs, np.ones(len(goals))),
        objective_names=(*alone.objective_names, *dimensions),
        units=alone.units and (*alone.units, *[""] * len(goals)),
        priorities=None,
    )


def _too_many(count: int, most: int, *, for_ranges: bool) -> InputError:
    cause = "for ranges. Ask for n= plans instead" if for_ranges else "for a model of this size"
    return InputError(
        f"over gives {count:,} dimensions; expected at most {most:,} {cause}. A name in a dict "
        "sums its variables, as in {'wind': 'output[wind,*]'}"
    )


def _unknown(program: Program, name: str) -> InputError:
    variables = program.variable_names[: program.shown]
    families = dict.fromkeys(
        re.split(r"[\[(]", each)[0] if each[-1:] in "])" else f"{split_name(each)[0]}_*"
        for each in variables
        if "_" in each or each[-1:] in "])"
    )
    close = options.nearest(name, [*list(families)[:2000], *variables[:2000]])
    advice = f"did you mean {close!r}?" if close else f"they begin with {', '.join(variables[:5])}"
    return InputError(f"over names {name!r}, which matches none of the variables; {advice}")
