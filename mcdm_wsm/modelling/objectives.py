"""The argument ``objectives=``, whatever the model is written in.

An adapter only turns its tool's expressions into rows. What they mean is decided here:

- A direction that the user gives counts. Otherwise a row with the terms of one of the model's
  objectives keeps that objective's direction, and any other row is minimised.
- The constant of an objective or an expression counts.
- The name of a constraint stands for its terms with variables. Most tools move a constraint's
  constants to its right side when it is stated, so they count in none.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mcdm_wsm import options, quadratic
from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.auxiliary import is_epigraph
from mcdm_wsm.modelling.tools import tool_of
from mcdm_wsm.program import SIGNS, Floats, Program, check_count, check_objectives

# A message lists this many of the model's objectives at most.
_LISTED = 12
# Two sums of the same terms in another order differ by no more than this part of each factor.
_ROUNDING = 1e-12
# highspy's getObjective gives a pair of an expression and one of these.
_HIGHS_SIGNS = {"ObjSense.kMinimize": 1.0, "ObjSense.kMaximize": -1.0}


@dataclass(frozen=True, eq=False)
class Choice:
    """One entry of ``objectives=``. A name or a direction that is None is the target's own."""

    target: Any
    name: str | None = None
    sign: float | None = None


@dataclass(frozen=True, eq=False)
class LinearObjective:
    """An objective as a row over a program's columns, in the user's signs."""

    costs: Floats
    constant: float = 0.0
    name: str | None = None
    constraint: str | None = None
    """The name of the constraint whose terms these are."""
    Q: Any = None
    """The matrix of a further term xᵀQx, if it has one."""


def choices(objectives: Any) -> list[Choice]:
    """The entries of a list or a dict. A modelling tool's own container is one entry."""
    if isinstance(objectives, str) or (tool_of(objectives) and not _is_component_map(objectives)):
        return [Choice(objectives)]
    if isinstance(objectives, Mapping):
        return [_named(key, value) for key, value in objectives.items()]
    return [
        _listed(each) for each in (objectives if isinstance(objectives, Iterable) else [objectives])
    ]


def as_goals(objectives: Any, read: Callable[[Any], LinearObjective]) -> list[Choice] | None:
    """The entries of ``objectives=`` for `select`. `read` gives the row of a tool's object."""
    if objectives is None:
        return None
    return [
        choice if isinstance(choice.target, str) else replace(choice, target=read(choice.target))
        for choice in choices(objectives)
    ]


def among(declared: Any, objectives: Any) -> Any:
    """`objectives`, in which names may stand for `declared` ones. By default all of those."""
    if declared is None or objectives is None:
        return declared if objectives is None else objectives
    known = {choice.name: choice for choice in choices(declared)}
    return [
        replace(own, name=choice.name or own.name, sign=choice.sign or own.sign)
        if isinstance(choice.target, str) and (own := known.get(choice.target))
        else choice
        for choice in choices(objectives)
    ]


def _is_component_map(thing: object) -> bool:
    return type(thing).__name__ in ("ComponentMap", "ComponentSet")


def _sign(word: object) -> float | None:
    if isinstance(word, str):
        return SIGNS.get(word.lower())
    return _HIGHS_SIGNS.get(str(word)) if type(word).__name__ == "ObjSense" else None


def _listed(entry: Any) -> Choice:
    if not isinstance(entry, tuple | list):
        return entry if isinstance(entry, Choice) else Choice(entry)
    if len(entry) != 2 or _sign(entry[1]) is None:
        found = repr(entry[1]) if len(entry) == 2 else f"{len(entry)} items"
        raise InputError(
            f"objectives= has a pair with {found}; expected an expression and 'min' or 'max'"
        )
    return Choice(entry[0], sign=_sign(entry[1]))


def _named(key: Any, value: Any) -> Choice:
    if value is None or _sign(value):
        return Choice(key, sign=_sign(value))
    if not isinstance(key, str):
        raise InputError(f"objectives= has the key {key!s}; expected a name for the objective")
    return replace(_listed(value), name=key)


def unknown(target: object, objectives: Sequence[str], others: Iterable[str] = ()) -> InputError:
    """The error for a target that the model lacks. `others` could serve as objectives too."""
    listed = ", ".join(map(repr, objectives[:_LISTED]))
    if len(objectives) > _LISTED:
        listed += ", ..."
    close = isinstance(target, str) and options.nearest(
        target, [*objectives, "min", "max", *others]
    )
    return InputError(
        f"{str(target)[:80]!r} is not an objective of the model, which has {listed or 'none'}, "
        "nor one of its variables or linear expressions"
        + (f"; did you mean {close!r}?" if close else "")
    )


def numbered(names: Sequence[str | None]) -> list[str]:
    """The names, with f1, f2, ... by position for expressions that have none."""
    result = []
    for k, name in enumerate(names, 1):
        default = f"f{k}"
        while default in names:
            default += "_"
        result.append(default if name is None else name)
    return result


def select(program: Program, wanted: Sequence[Choice] | None) -> Program:
    """The program with the objectives `wanted`, or with its own.

    A target is a `LinearObjective`, or the name of an objective, a variable or a constraint.
    The constraint stays in force.
    """
    if wanted is None:
        check_objectives(program.objective_names, program.C, program.variable_names)
        return program
    own = [_position(program.objective_names, each.target) for each in wanted]
    program, matrices = quadratic.detach(program)
    goals = [goal_of(program, each.target) for each in wanted]
    goals = [g if k is None else replace(g, Q=matrices[k]) for g, k in zip(goals, own, strict=True)]
    signs = np.array(
        [
            each.sign or (_direction(program, matrices, goal) if k is None else program.signs[k])
            for each, k, goal in zip(wanted, own, goals, strict=True)
        ]
    )
    for k, sign, goal in zip(own, signs, goals, strict=True):
        if k is not None and sign != program.signs[k] and is_epigraph(program, goal.costs):
            raise InputError(
                f"objective {goal.name!r} is not linear, so it cannot change its direction"
            )
    names = numbered([each.name or goal.name for each, goal in zip(wanted, goals, strict=True)])
    costs = np.reshape([goal.costs for goal in goals], (len(goals), program.n))
    check_objectives(names, costs, program.variable_names)
    units, priorities = program.units, program.priorities
    notes = [_constraint_note(goal.constraint) for goal in goals if goal.constraint]
    linear = replace(
        program,
        C=costs * signs[:, None] + 0.0,
        offset=np.array([goal.constant for goal in goals]) * signs + 0.0,
        signs=signs,
        objective_names=tuple(names),
        units=units and tuple("" if k is None else units[k] for k in own),
        priorities=None if priorities is None or None in own else priorities[np.array(own)],
        notes=tuple(dict.fromkeys([*program.notes, *notes])),
    )
    return quadratic.attach(linear, [goal.Q for goal in goals])


def _direction(program: Program, matrices: list[Any], goal: LinearObjective) -> float:
    """-1 if the program maximises these terms, and does not minimise them as well. Otherwise 1."""
    signs = {
        sign
        for sign, costs, Q in zip(program.signs.tolist(), program.C, matrices, strict=True)
        if Q is None
        and goal.Q is None
        and np.allclose(sign * costs, goal.costs, rtol=_ROUNDING, atol=0)
    }
    return -1.0 if signs == {-1.0} else 1.0


def _constraint_note(name: str) -> str:
    return (
        f"The constraint {name!r} counts as the sum of its terms with variables. Any constant in "
        "it has been moved to its right side."
    )


def two_sided(name: str, tool: str) -> InputError:
    """The error for a named inequality, in a tool that stores ``a >= b`` as ``b <= a``."""
    return InputError(
        f"constraint {name!r} has variables on two sides, and {tool} does not keep which was the "
        "left one; give the expression that you mean in place of the name"
    )


def counted(program: Program, pyomo: bool = False) -> Program:
    """The program, if it has a number of objectives that can be solved for."""
    others = "expressions and variables" if pyomo else "variables and constraints by name"
    advice = f"; give them with objectives=, which also takes {others}"
    if program.p == 1:
        advice += ". With one objective, alternatives finds the near-optimal plans"
    check_count(program.p, advice)
    return program


def _position(names: Sequence[str], target: object) -> int | None:
    return names.index(target) if isinstance(target, str) and target in names else None


def goal_of(program: Program, target: Any) -> LinearObjective:
    """A target of `select` as a row."""
    variables, rows = program.variable_names[: program.shown], program.row_names or ()
    if isinstance(target, LinearObjective):
        return target
    if (k := _position(program.objective_names, target)) is not None:
        return LinearObjective(
            program.C[k] * program.signs[k], program.offset[k] * program.signs[k], target
        )
    if (j := _position(variables, target)) is not None:
        return LinearObjective(np.eye(1, program.n, j)[0], name=target)
    if (i := _position(rows, target)) is not None:
        return LinearObjective(_terms_of_row(program, i, target), name=target, constraint=target)
    raise unknown(target, program.objective_names, [*variables, *rows])


def _terms_of_row(program: Program, i: int, name: str) -> Floats:
    """A row without the slack variable by which Gurobi and CPLEX turn a range into an equation."""
    terms = program.A[[i]].toarray()[0]
    if program.row_lower[i] == program.row_upper[i]:
        # A range that got its name later has a slack with the row's number.
        slack = re.compile(rf"Rg({re.escape(name)}|R\d+)")
        for j in np.flatnonzero(np.abs(terms) == 1):
            if slack.fullmatch(program.variable_names[j]):
                terms[j] = 0.0
    return terms
