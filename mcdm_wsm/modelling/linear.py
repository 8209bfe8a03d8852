"""Linear expressions that a tool gives term by term, as most tools do."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.objectives import LinearObjective, as_goals, goal_of, select
from mcdm_wsm.modelling.tools import tool_of
from mcdm_wsm.program import Floats, Program


class Linear(NamedTuple):
    """The sum of each factor times the variable in its column, and the constant."""

    columns: Sequence[int]
    factors: Sequence[float]
    constant: float = 0.0


def matrix(expressions: Sequence[Linear], n: int) -> sparse.csr_array:
    """A row of n columns for each expression, without its constant."""
    columns = np.fromiter((j for each in expressions for j in each.columns), int)
    factors = np.fromiter((factor for each in expressions for factor in each.factors), float)
    starts = np.cumsum([0, *(len(each.columns) for each in expressions)])
    return sparse.csr_array((factors, columns, starts), shape=(len(expressions), n))


def goal(expression: Linear, n: int, name: str | None = None) -> LinearObjective:
    """An expression as an objective over n columns."""
    return LinearObjective(matrix([expression], n).toarray()[0], expression.constant, name)


def values_at(expressions: Sequence[Linear], solutions: sparse.csr_array, n: int) -> Floats:
    """A row for each solution and a column for each expression over the first n variables."""
    values = solutions[:, :n] @ matrix(expressions, n).T
    return values.toarray() + [each.constant for each in expressions]


def with_objectives(
    program: Program, objectives: Any, read: Callable[[Any], LinearObjective]
) -> Program:
    """The program of a model with one objective, with `objectives` in place of that.

    `read` gives the goal for an object of the tool. One that equals the model's own objective
    takes its name, since a tool may hand out a new object for it each time.
    """
    own = goal_of(program, program.objective_names[0])

    def named(thing: Any) -> LinearObjective:
        found = read(thing)
        is_own = found.constant == own.constant and np.array_equal(found.costs, own.costs)
        return replace(found, name=found.name or own.name) if is_own else found

    return select(program, as_goals(objectives, named))


def entries(thing: Any, index: tuple[Any, ...] = ()) -> Iterator[tuple[Any, Any]]:
    """The index and the object of each entry of nested dicts, lists and arrays.

    An object that stands alone has the index ``()``.
    """
    if not _is_container(thing):
        yield index[0] if len(index) == 1 else index, thing
        return
    for key, each in thing.items() if isinstance(thing, Mapping) else enumerate(thing):
        yield from entries(each, (*index, *(key if isinstance(key, tuple) else [key])))


def _is_container(thing: Any) -> bool:
    if isinstance(thing, np.ndarray):
        return thing.ndim > 0
    # An expression of PuLP is a dict too.
    return isinstance(thing, Mapping | list | tuple) and not tool_of(thing)


def labelled(thing: Any, name_of: Callable[[Any], str | None]) -> tuple[list[Any], list[Any]]:
    """The labels and the objects of the entries. One that stands alone is labelled by its name."""
    pairs = list(entries(thing))
    labels = [name_of(each) or "value" if index == () else index for index, each in pairs]
    return labels, [each for _, each in pairs]


def not_linear(thing: object) -> InputError:
    """The error for an object in the place of an expression."""
    return InputError(f"found a {type(thing).__name__}; expected a variable or a linear expression")
