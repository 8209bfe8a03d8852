"""Problems of PuLP, from version 2 to version 4. Their variables are known by name.

They are read part by part. ``toDict`` would be shorter, but it leaves out the objective's constant,
and it adds a variable to a problem that has no objective.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.constructs import SpecialOrderedSet
from mcdm_wsm.formats.constructs.reformulation import reformulate
from mcdm_wsm.formats.names import filled
from mcdm_wsm.modelling import linear
from mcdm_wsm.modelling.common import (
    by_name,
    check_known,
    distinct,
    held,
    row_bounds,
    warn_of_fixed,
)
from mcdm_wsm.program import Floats, Program, build

# A solve adds this variable, fixed at 0, to an objective or a constraint that has none.
_DUMMY = "__dummy"


def compile_model(model: Any, objectives: Any = None) -> Program:
    """The matrices of a problem. Its objective is called ``objective``, unless it has a name."""
    variables, constraints = _variables(model), _constraints(model)
    _check_kinds(model, list(variables.values()), constraints)
    columns, n = _columns(list(variables)), len(variables)
    own = linear.goal(_linear(0 if model.objective is None else model.objective, columns), n)
    rows = [_terms(each.items(), each.constant, columns) for each in constraints]
    senses = [pulp.LpConstraintSenses[each.sense] for each in constraints]
    program = build(
        [own.costs],
        linear.matrix(rows, n),
        **row_bounds(senses, [-row.constant for row in rows]),
        lower=[-np.inf if v.lowBound is None else v.lowBound for v in variables.values()],
        upper=[np.inf if v.upBound is None else v.upBound for v in variables.values()],
        integer=[v.cat == pulp.LpInteger for v in variables.values()],
        sense="max" if model.sense == pulp.LpMaximize else "min",
        offset=own.constant,
        objective_names=[name_of(model.objective) or "objective"],
        variable_names=list(variables),
        row_names=filled([each.name for each in constraints], "c"),
        checked=False,
    )
    program = linear.with_objectives(
        program, objectives, lambda thing: linear.goal(_linear(thing, columns), n, name_of(thing))
    )
    return reformulate(program, list(_ordered_sets(model, columns)))


def _check_kinds(model: Any, variables: Sequence[Any], constraints: Sequence[Any]) -> None:
    """PuLP stores any word as a category and any number as a sense, without a check."""
    categories = (pulp.LpContinuous, pulp.LpInteger)
    check_known("a variable of the category", (each.cat for each in variables), categories)
    senses = (pulp.LpConstraintLE, pulp.LpConstraintEQ, pulp.LpConstraintGE)
    check_known("a constraint with the sense", (each.sense for each in constraints), senses)
    check_known("the sense", [model.sense], (pulp.LpMinimize, pulp.LpMaximize))


def _variables(model: Any) -> dict[str, Any]:
    return distinct((each.name, each) for each in model.variables() if each.name != _DUMMY)


def _columns(names: Sequence[str]) -> dict[str, int]:
    return {name: j for j, name in enumerate(names)}


def _constraints(model: Any) -> list[Any]:
    # Before version 3.3.1 the attribute is a dict.
    return list(model.constraints() if callable(model.constraints) else model.constraints.values())


def _ordered_sets(model: Any, columns: Mapping[str, int]) -> Iterator[SpecialOrderedSet]:
    if hasattr(model, "sos1"):
        levels = [list(model.sos1.values()), list(model.sos2.values())]
    else:
        # Version 4 shows its sets only through toDict, which may change the problem.
        exported = model.copy().toDict() if model.has_sos() else {}
        levels = [exported.get("sos1", []), exported.get("sos2", [])]
    for level, sets in enumerate(levels, 1):
        for k, members in enumerate(sets):
            places, weights, _ = _terms(members.items(), 0, columns)
            yield SpecialOrderedSet(f"sos{level}_{k}", level, places, weights)


def _terms(pairs: Any, constant: float, columns: Mapping[str, int]) -> linear.Linear:
    named = [(name, factor) for variable, factor in pairs if (name := str(variable)) != _DUMMY]
    try:
        return linear.Linear([columns[name] for name, _ in named], [f for _, f in named], constant)
    except KeyError as error:
        raise InputError(
            f"variable {error.args[0]!r} is not in the model; expected one that its objective or "
            "one of its constraints holds"
        ) from None


def _linear(thing: Any, columns: Mapping[str, int]) -> linear.Linear:
    if isinstance(thing, Real):
        return linear.Linear([], [], float(thing))
    if isinstance(thing, pulp.LpVariable):
        return _terms([(thing, 1)], 0, columns)
    if getattr(thing, "sense", None) is not None:
        raise InputError("found a constraint; expected its name, or a linear expression")
    if not isinstance(thing, pulp.LpAffineExpression):
        raise linear.not_linear(thing)
    return _terms(thing.items(), thing.constant, columns)


def name_of(thing: Any) -> str | None:
    """The name of a variable, or of an expression that has one."""
    return getattr(thing, "name", None)


def load_solution(model: Any, names: Sequence[str], values: Floats) -> None:
    """Set each ``varValue``, and make the duals and slacks of an earlier solve unusable."""
    variables = by_name(_variables(model), names)
    warn_of_fixed(names, [v.lowBound for v in variables], [v.upBound for v in variables], values)
    # Version 4 ignores None for these.
    gone = None if hasattr(model, "status") else np.nan
    for variable, value in zip(variables, np.asarray(values).tolist(), strict=True):
        variable.varValue, variable.dj = value, gone
    for constraint in _constraints(model):
        constraint.pi = constraint.slack = gone
    if hasattr(model, "status"):
        # Only the second says "Solution Found". The first has no word for that but "Optimal".
        model.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The ``varValue`` of each variable."""
    return held(names, [each.varValue for each in by_name(_variables(model), names)])


def evaluate(
    component: Any, names: Sequence[str], solutions: sparse.csr_array
) -> tuple[list[Any], Floats]:
    """The labels, and a column of values for each."""
    labels, things = linear.labelled(component, name_of)
    columns = _columns(names)
    return labels, linear.values_at(
        [_linear(each, columns) for each in things], solutions, len(names)
    )
