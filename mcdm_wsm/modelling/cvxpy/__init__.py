"""Problems of CVXPY that are linear once compiled. Their variables are known by name."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.common import Member, by_name, distinct, held
from mcdm_wsm.modelling.cvxpy.compiler import compiled
from mcdm_wsm.modelling.cvxpy.refusals import check_data, not_linear
from mcdm_wsm.modelling.objectives import Choice, Goal, choices, numbered, select
from mcdm_wsm.program import Floats, Ints, Program

# For each problem, the variables that its runs have met. One that only a further objective holds,
# such as the threshold of a CVaR, is unknown to the problem, but a loaded plan should set it too.
_MET: WeakKeyDictionary[Any, dict[str, Any]] = WeakKeyDictionary()


def compile_model(model: Any, objectives: Any = None) -> Program:
    """The matrices of a problem. Its one objective is called ``objective``."""
    asked = choices("objective" if objectives is None else objectives)
    wanted = [_resolved(model, choice) for choice in asked]
    names = numbered([choice.name for choice in wanted])
    stated = [k for k, choice in enumerate(wanted) if not isinstance(choice.target, str)]
    minimised = [wanted[k].sign * wanted[k].target for k in stated]
    variables = _variables([model, *minimised])
    entries = distinct((name, None) for v in variables.values() for name in _entry_names(v))
    check_data([*minimised, *model.constraints], variables.values())
    try:
        # CVXPY derives start values from those that variables hold, which can fail for a CVaR.
        with _values_set_aside([*variables.values()]):
            program = compiled(model.constraints, minimised, [*variables.values()], [*entries])
    except (cp.SolverError, cp.DCPError) as error:
        raise not_linear({names[k]: wanted[k] for k in stated}, model.constraints) from error
    _MET.setdefault(model, {}).update(variables)
    for k, costs, constant in zip(stated, program.C, program.offset, strict=True):
        sign = wanted[k].sign
        wanted[k] = replace(wanted[k], target=Goal(sign * costs, sign * constant))
    return select(replace(program, objective_names=()), wanted)


def _resolved(model: Any, choice: Choice) -> Choice:
    """The choice with an expression and a direction, unless it names an entry of a variable."""
    target, own = choice.target, model.objective
    if isinstance(target, str) and target != "objective":
        return choice
    if isinstance(target, str) or target is own.expr:
        target = own
    sign = choice.sign or (-1.0 if isinstance(target, cp.Maximize) else 1.0)
    expression = _expression(target)
    if expression.size != 1:
        raise InputError(f"an objective has {expression.size:,} entries; expected one, as from sum")
    name = choice.name or ("objective" if target is own else name_of(expression))
    return Choice(expression, name, sign)


def _expression(thing: Any) -> Any:
    if isinstance(thing, cp.Minimize | cp.Maximize):
        return thing.expr
    if not isinstance(thing, cp.Expression | Real):
        raise InputError(f"found a {type(thing).__name__}; expected a variable or an expression")
    return cp.Constant(thing) if isinstance(thing, Real) else thing


def members(thing: Any) -> Iterator[Member]:
    """The entries of an affine expression. Any other is only bounded by its compiled form."""
    expression, stem = _expression(thing), name_of(thing)
    if not expression.is_affine():
        raise InputError(f"found {str(expression)[:80]}; expected an affine expression")
    for at in np.ndindex(expression.shape):
        name = f"{stem}[{','.join(map(str, at))}]" if stem and at else stem
        yield Member(expression[at] if at else expression, at, name)


def name_of(thing: Any) -> str | None:
    """The name of a variable or of the objective, or the label of an expression that has one."""
    if isinstance(thing, cp.Minimize | cp.Maximize):
        return "objective"
    return thing.name() if isinstance(thing, cp.Variable) else getattr(thing, "label", None)


def _variables(parts: Iterable[Any]) -> dict[str, Any]:
    found = {variable.id: variable for part in parts for variable in part.variables()}
    return distinct((variable.name(), variable) for variable in found.values())


def _entry_names(variable: Any) -> list[str]:
    name = variable.name()
    return [
        f"{name}[{','.join(map(str, at))}]" if at else name for at in np.ndindex(variable.shape)
    ]


def _places(model: Any, names: Sequence[str]) -> list[tuple[Any, Ints]]:
    """Each variable that a plan for the model holds, with the places of its entries in `names`."""
    columns = {name: j for j, name in enumerate(names)}
    met = {name: v for name, v in _MET.get(model, {}).items() if _entry_names(v)[0] in columns}
    return [(v, _columns(v, columns)) for v in (met | _variables([model])).values()]


def _columns(variable: Any, columns: Mapping[str, int]) -> Ints:
    try:
        return np.reshape([columns[name] for name in _entry_names(variable)], variable.shape)
    except KeyError as error:
        raise InputError(
            f"the plan has no variable {error.args[0]!r}; expected the problem that was solved. A "
            "problem that is built again needs name= on its variables"
        ) from None


def _value(thing: Any, dense: bool = True) -> Any:
    """The value as an array, or None."""
    with warnings.catch_warnings():
        # CVXPY discourages this for a sparse variable, and NumPy warns of a ratio of zeros.
        warnings.simplefilter("ignore", RuntimeWarning)
        value = thing.value
    return value.toarray() if dense and sparse.issparse(value) else value


@contextmanager
def _values_set_aside(variables: Sequence[Any]) -> Iterator[None]:
    """Empty the variables, and give them their values back afterwards."""
    before = [_value(variable, dense=False) for variable in variables]
    try:
        for variable in variables:
            variable.save_value(None)
        yield
    finally:
        for variable, value in zip(variables, before, strict=True):
            variable.save_value(value)


def load_solution(model: Any, names: Sequence[str], values: Floats) -> None:
    """Make the values the problem's solution, with no duals."""
    places = _places(model, names)
    for variable, columns in places:
        # Setting `value` would refuse a number that lies past a bound by a solver's tolerance.
        variable.save_value(np.array(values[columns]))
    for constraint in model.constraints:
        for dual in constraint.dual_variables:
            dual.value = None
    # That status is CVXPY's own for a solution that need not be optimal.
    primal = {variable.id: _value(variable) for variable, _ in places}
    model.unpack(Solution(cp.USER_LIMIT, _value(model.objective), primal, {}, {}))


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The ``value`` of each entry."""
    values: dict[str, Any] = {}
    for variable, _ in _places(model, names):
        numbers = np.broadcast_to(_value(variable), variable.shape).ravel()
        values.update(zip(_entry_names(variable), numbers, strict=True))
    return held(names, by_name(values, names))


def evaluate(
    component: Any, names: Sequence[str], solutions: sparse.csr_array
) -> tuple[list[Any], Floats]:
    """The indices of an expression's entries, and a column of values for each.

    CVXPY works the values out, so the expression need not be linear. Its variables hold each
    solution for that moment.
    """
    expression, columns = _expression(component), {name: j for j, name in enumerate(names)}
    check_data([expression], [])
    places = [(v, _columns(v, columns)) for v in expression.variables()]
    table = np.empty((solutions.shape[0], expression.size))
    with _values_set_aside(expression.variables()):
        for i in range(len(table)):
            solution = solutions[[i]].toarray()[0]
            for variable, own in places:
                variable.save_value(np.array(solution[own]))
            table[i] = np.ravel(_value(expression))
    indices = [at[0] if len(at) == 1 else at for at in np.ndindex(expression.shape)]
    return indices if expression.shape else [name_of(component) or "value"], table
