"""Models of linopy, such as PyPSA builds.

They are read from the arrays that their variables and constraints hold. ``model.matrices`` would
be shorter, but it is in the solver's scaled units, and in some versions a cache that goes stale.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import linopy
import numpy as np
import xarray as xr
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.constructs import (
    NOT_LINEAR,
    Construct,
    Indicator,
    SemiContinuous,
    SpecialOrderedSet,
)
from mcdm_wsm.formats.constructs.reformulation import reformulate
from mcdm_wsm.formats.names import filled
from mcdm_wsm.modelling.common import (
    Member,
    by_name,
    check_known,
    held,
    row_bounds,
    unreadable,
    warn_of_fixed,
)
from mcdm_wsm.modelling.linear import not_linear
from mcdm_wsm.modelling.objectives import Choice, LinearObjective, choices, select
from mcdm_wsm.program import Floats, Ints, Program, build

# The dimension along which an expression lists its terms. A label of -1 marks an absent entry.
_FACTORS = "_factor"
_TERMS = "_term"

# The arrays and flags that a variable or a constraint may have. Scaling does not change the plans,
# and the stashed bounds are those from before a variable was fixed.
_OF_VARIABLE = {
    *("labels", "lower", "upper", "binary", "integer", "semi_continuous"),
    *("scaling", "solution", "_stashed_lower", "_stashed_upper"),
}
_OF_CONSTRAINT = {
    *("labels", "coeffs", "vars", "sign", "rhs", "binary_var", "binary_val"),
    *("scaling", "dual"),
}


class _Columns:
    """A model's variables, numbered without those that a mask leaves out."""

    def __init__(self, model: Any) -> None:
        self.variables = [model.variables[name] for name in model.variables]
        if not self.variables:
            raise InputError("the problem has no variables")
        self.labels = np.concatenate([_present(v.labels, v.labels) for v in self.variables])
        self.n = len(self.labels)
        # One place more, so that the label -1 finds the column -1.
        self._places = np.full(self.labels.max(initial=0) + 2, -1)
        self._places[self.labels] = np.arange(self.n)

    def of(self, labels: Ints) -> Ints:
        """The columns of labels, with -1 for one that the model lacks."""
        return self._places[np.where(labels < len(self._places), labels, -1)]

    def gather(self, read: Any) -> Any:
        """One value for each column, from a function of its variable."""
        return np.concatenate([_present(read(v), v.labels) for v in self.variables])

    def names(self) -> list[str]:
        """Each column's name, as ``variable[coordinate,coordinate]``."""
        return filled([n for v in self.variables for n in _names(v.name, v.labels)], "x")

    def rows(self, terms: Any, like: Any) -> sparse.csr_array:
        """A row for each entry of `like`, from the terms of an expression or a constraint."""
        parts = terms.vars, terms.coeffs
        if any(_TERMS not in part.dims for part in parts):
            raise unreadable("linopy", f"the dimension {_TERMS}")
        labels, factors = (
            part.broadcast_like(like)
            .transpose(*like.dims, _TERMS)
            .values.reshape(like.size, part.sizes[_TERMS])
            for part in parts
        )
        rows, at = np.nonzero((labels != -1) & (factors != 0) & ~np.isnan(factors))
        columns = self.of(labels[rows, at])
        if (columns < 0).any():
            raise InputError("an expression holds a variable that the model no longer has")
        return sparse.csr_array((factors[rows, at], (rows, columns)), shape=(like.size, self.n))


def _present(values: Any, labels: Any) -> Any:
    """The values at the entries that `labels` has, in their order."""
    if isinstance(values, xr.DataArray):
        values = values.broadcast_like(labels).transpose(*labels.dims).values
    return np.broadcast_to(values, labels.shape)[labels.values != -1]


def _indices(array: Any) -> list[Sequence[Any]]:
    return [array.get_index(dim) for dim in array.dims]


def _names(stem: str, labels: Any) -> list[str]:
    if not labels.dims:
        return [stem] * int(labels.item() != -1)
    texts = [
        [",".join(map(str, k)) if type(k) is tuple else str(k) for k in index]
        for index in _indices(labels)
    ]
    keys = zip(product(*texts), (labels.values != -1).ravel().tolist(), strict=True)
    return [f"{stem}[{','.join(key)}]" for key, present in keys if present]


def _linear(thing: Any) -> Any:
    expression = thing.expression if isinstance(thing, linopy.Objective) else thing
    if isinstance(expression, linopy.QuadraticExpression):
        raise InputError(f"found a quadratic expression; to keep it, {NOT_LINEAR}")
    if not isinstance(expression, linopy.LinearExpression):
        if not hasattr(expression, "to_linexpr"):
            raise not_linear(thing)
        expression = expression.to_linexpr()
    return expression


def _goal(columns: _Columns, thing: Any) -> LinearObjective:
    """An expression with dimensions counts as its sum, as in ``model.add_objective``."""
    expression = thing.expression if isinstance(thing, linopy.Objective) else thing
    if isinstance(expression, linopy.QuadraticExpression):
        return _quadratic_goal(columns, expression, name_of(thing))
    expression = _linear(thing)
    costs = columns.rows(expression, expression.const).sum(axis=0)
    return LinearObjective(costs, float(np.nansum(expression.const.values)), name_of(thing))


def _quadratic_goal(columns: _Columns, expression: Any, name: str | None) -> LinearObjective:
    """Each term has two factors. In a linear term, one of them has the label -1."""
    if _FACTORS not in expression.vars.dims:
        raise unreadable("linopy", f"the dimension {_FACTORS}")
    first, second = (expression.vars.isel({_FACTORS: k}, drop=True) for k in range(2))
    factors = expression.coeffs.broadcast_like(first).transpose(*first.dims).values.ravel()
    labels = np.sort([first.values.ravel(), second.values.ravel()], axis=0)
    used = (labels[1] != -1) & (factors != 0) & ~np.isnan(factors)
    labels, factors = labels[:, used], factors[used]
    if ((places := columns.of(labels)) < 0)[labels != -1].any():
        raise InputError("an expression holds a variable that the model no longer has")
    alone, n = labels[0] == -1, columns.n
    costs = np.bincount(places[1, alone], factors[alone], n).astype(float)
    Q = sparse.csr_array((factors[~alone], tuple(places[:, ~alone])), shape=(n, n))
    return LinearObjective(costs, float(np.nansum(expression.const.values)), name, Q=Q)


def compile_model(model: Any, objectives: Any = None) -> Program:
    """The matrices of a model. Its one objective is called ``objective``."""
    columns = _Columns(model)
    blocks, senses, sides = [sparse.csr_array((0, columns.n))], [], []
    names: list[str] = []
    constructs = list(_on_variables(columns))
    for name in model.constraints:
        # A frozen constraint builds its arrays anew each time that one of them is read.
        constraint = model.constraints[name].data
        _check_parts(f"the constraint {name!r}", constraint, _OF_CONSTRAINT)
        labels = constraint.labels
        rows = columns.rows(constraint, labels)[(labels.values != -1).ravel()]
        given = _present(constraint.rhs, labels)
        # linopy passes a solver no row that lacks variables, and none without a right-hand side.
        kept = np.flatnonzero((np.diff(rows.indptr) > 0) & ~np.isnan(given))
        if "binary_var" in constraint:
            switches = columns.of(_present(constraint.binary_var, labels))[kept].tolist()
            values = np.ravel(constraint.binary_val)
            values = (
                _present(values.reshape(labels.shape), labels)
                if values.size == labels.size
                else np.resize(values, len(given))
            )
            places = range(len(names), len(names) + len(kept))
            constructs += map(Indicator, places, switches, values[kept].astype(int).tolist())
        blocks.append(rows[kept])
        senses += _present(constraint.sign, labels)[kept].tolist()
        sides += given[kept].tolist()
        names += np.array(_names(name, labels), dtype=object)[kept].tolist()
    is_linear = isinstance(model.objective.expression, linopy.LinearExpression)
    check_known("the sense", [model.objective.sense], ("min", "max"))
    program = build(
        [_goal(columns, model.objective).costs] if is_linear else np.zeros((0, columns.n)),
        sparse.vstack(blocks),
        **row_bounds(senses, sides),
        lower=columns.gather(lambda v: v.lower),
        upper=columns.gather(lambda v: v.upper),
        integer=columns.gather(lambda v: bool(v.attrs.get("binary") or v.attrs.get("integer"))),
        sense=model.objective.sense,
        objective_names=["objective"] if is_linear else [],
        variable_names=columns.names(),
        row_names=filled(names, "c"),
        checked=False,
    )
    wanted = [Choice(model.objective)] if objectives is None else choices(objectives)
    return reformulate(select(program, [_resolved(model, columns, c) for c in wanted]), constructs)


def _check_parts(owner: str, data: Any, understood: set[str]) -> None:
    """Refuse any other array or flag. Other attributes, such as a unit, may be there."""
    flags = [key for key, value in data.attrs.items() if value is True]
    check_known(f"{owner} with", [*data.data_vars, *flags], understood)


def _on_variables(columns: _Columns) -> Iterator[Construct]:
    for variable in columns.variables:
        _check_parts(f"the variable {variable.name!r}", variable.data, _OF_VARIABLE)
        labels, given = variable.labels, variable.attrs
        if given.get("semi_continuous"):
            yield from map(SemiContinuous, columns.of(_present(labels, labels)).tolist())
        if level := given.get("sos_type"):
            along = given["sos_dim"]
            for members in labels.transpose(..., along).values.reshape(-1, labels.sizes[along]):
                places = columns.of(members[members != -1]).tolist()
                yield SpecialOrderedSet(variable.name, int(level), places, range(len(places)))


def _resolved(model: Any, columns: _Columns, choice: Choice) -> Choice:
    target = choice.target
    if isinstance(target, str):
        homes: list[Any] = [model.variables, getattr(model, "expressions", ())]
        named = (home for home in homes if target in list(home))
        if target == "objective":
            target = model.objective
        elif (home := next(named, None)) is not None:
            return replace(choice, target=replace(_goal(columns, home[target]), name=target))
        else:
            return choice
    if target is model.objective and isinstance(target.expression, linopy.QuadraticExpression):
        choice = replace(choice, sign=choice.sign or (-1.0 if target.sense == "max" else 1.0))
    if getattr(target, "model", model) is not model:
        raise InputError("an objective belongs to another model")
    return replace(choice, target=_goal(columns, target))


def members(thing: Any) -> Iterator[Member]:
    """The entries of a variable or an expression, without those that a mask leaves out."""
    expression, stem = _linear(thing), name_of(thing)
    like = expression.const
    for at, keys in zip(np.ndindex(like.shape), product(*_indices(like)), strict=True):
        entry = expression.isel(dict(zip(like.dims, at, strict=True)))
        if (entry.vars.values != -1).any():
            index = tuple(part for key in keys for part in (key if type(key) is tuple else [key]))
            name = f"{stem}[{','.join(map(str, index))}]" if stem and index else stem
            yield Member(entry, index, name)


def name_of(thing: Any) -> str | None:
    """The name of a variable or of the objective, or None for an expression."""
    if isinstance(thing, linopy.Objective):
        return "objective"
    return str(thing.name) if isinstance(thing, linopy.Variable) else None


def _places(columns: _Columns, names: Sequence[str]) -> list[int]:
    return by_name({name: j for j, name in enumerate(columns.names())}, names)


def load_solution(model: Any, names: Sequence[str], values: Floats) -> None:
    """Make the values the model's solution, with no duals and no solver's model beside it."""
    columns = _Columns(model)
    places = _places(columns, names)
    lower, upper = (
        columns.gather(lambda v: v.lower)[places],
        columns.gather(lambda v: v.upper)[places],
    )
    warn_of_fixed(names, lower, upper, values)
    plan = np.full(columns.n + 1, np.nan)
    plan[places] = values
    model.reset_solution()
    model.solver_model = None
    model.status, model.termination_condition = "ok", "suboptimal"
    for variable in columns.variables:
        labels = variable.labels
        variable.solution = xr.DataArray(
            plan[columns.of(labels.values)], labels.coords, labels.dims
        )
    own = model.objective.expression
    model.objective.set_value(float(own.solution.sum()))


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The values of the model's solution."""
    columns = _Columns(model)
    solved = model.status == "ok"
    values = columns.gather(lambda v: v.solution if solved and "solution" in v.data else np.nan)
    return held(names, values[_places(columns, names)])


def evaluate(
    component: Any, names: Sequence[str], solutions: sparse.csr_array
) -> tuple[list[Any], Floats]:
    """The coordinates of the component's entries, and a column of values for each."""
    expression = _linear(component)
    columns, like = _Columns(expression.model), expression.const
    places, rows = _places(columns, names), columns.rows(expression, like)
    values = (solutions[:, : len(names)] @ rows[:, places].T).toarray() + like.values.ravel()
    values[:, abs(rows[:, np.setdiff1d(np.arange(columns.n), places)]).sum(axis=1) > 0] = np.nan
    if isinstance(component, linopy.Variable):
        values[:, (component.labels.transpose(*like.dims).values == -1).ravel()] = np.nan
    keys = [key[0] if len(key) == 1 else key for key in product(*_indices(like))]
    return keys if like.dims else [name_of(component) or "value"], values
