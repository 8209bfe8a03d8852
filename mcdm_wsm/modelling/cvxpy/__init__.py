"""Problems of CVXPY that compile to linear constraints. Their variables are known by name."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling.common import Member, by_name, distinct, held
from mcdm_wsm.modelling.cvxpy import names as naming
from mcdm_wsm.modelling.cvxpy.refusals import check_constraints, check_data, not_linear
from mcdm_wsm.modelling.cvxpy.squares import compiled_with_squares
from mcdm_wsm.modelling.objectives import (
    Choice,
    LinearObjective,
    choices,
    numbered,
    select,
    two_sided,
)
from mcdm_wsm.program import Floats, Ints, Program


def compile_model(model: Any, objectives: Any = None) -> Program:
    """The matrices of a problem. Its one objective is called ``objective``."""
    check_constraints(model.constraints)
    asked = choices("objective" if objectives is None else objectives)
    wanted = [_resolved(model, choice) for choice in asked]
    stated = [k for k, choice in enumerate(wanted) if not isinstance(choice.target, str)]
    minimised = [(wanted[k].sign or 1.0) * wanted[k].target for k in stated]
    own = _maximised(model)
    variables = naming.named(model, minimised)
    entries = list(
        distinct((e, None) for name, v in variables.items() for e in naming.entries(name, v))
    )
    naming.remember(variables, entries)
    check_data([*minimised, *model.constraints], variables.values())
    try:
        # CVXPY derives start values from those that variables hold, which can fail for a CVaR.
        with _values_set_aside([*variables.values()]):
            program, matrices = compiled_with_squares(
                model.constraints, minimised + own, [*variables.values()], entries
            )
    except (cp.SolverError, cp.DCPError) as error:
        names = numbered([choice.name for choice in wanted])
        raise not_linear({names[k]: wanted[k] for k in stated}, model.constraints) from error
    for row, k in enumerate(stated):
        sign, target = wanted[k].sign or 1.0, asked[k].target
        if _labelled(model, target) is None:
            Q = None if matrices[row] is None else sign * matrices[row]
            goal = LinearObjective(sign * program.C[row], sign * program.offset[row], Q=Q)
        else:
            goal = LinearObjective(sign * program.C[row], constraint=target)
        wanted[k] = replace(
            wanted[k], target=goal, name=wanted[k].name or name_of(wanted[k].target)
        )
    program = replace(
        program,
        C=program.C[len(stated) :],
        offset=program.offset[len(stated) :],
        signs=-np.ones(len(own)),
        objective_names=("objective",) * len(own),
    )
    return select(program, wanted)


def _maximised(model: Any) -> list[Any]:
    """The negative of the problem's objective, if a linear expression could take its direction."""
    own = model.objective
    has_values = all(parameter.value is not None for parameter in own.parameters())
    is_linear = own.expr.is_affine() and has_values
    return [-own.expr] if isinstance(own, cp.Maximize) and is_linear else []


def _resolved(model: Any, choice: Choice) -> Choice:
    """The choice with an expression, unless it names an entry of a variable.

    What is not affine is compiled for one direction, so that must be known beforehand.
    """
    target, own = choice.target, model.objective
    if (constraint := _labelled(model, target)) is not None:
        return Choice(_terms(constraint), choice.name or target, choice.sign)
    if isinstance(target, str) and target != "objective":
        return choice
    if isinstance(target, str) or target is own.expr:
        target = own
    expression, sign = _expression(target), choice.sign
    if expression.size != 1:
        raise InputError(f"an objective has {expression.size:,} entries; expected one, as from sum")
    if isinstance(target, cp.Minimize | cp.Maximize) or not expression.is_affine():
        sign = sign or (-1.0 if isinstance(target, cp.Maximize) else 1.0)
    # A variable's name may depend on the problem, so it is asked for later.
    label = None if isinstance(expression, cp.Variable) else name_of(expression)
    return Choice(expression, choice.name or ("objective" if target is own else label), sign)


def _labelled(model: Any, target: Any) -> Any:
    """The constraint whose label is `target`, or None. An objective or a variable comes first."""
    if not isinstance(target, str) or target == "objective":
        return None
    found = next((c for c in model.constraints if getattr(c, "label", None) == target), None)
    return None if found is None or target in naming.named(model) else found


def _terms(constraint: Any) -> Any:
    """The side of a constraint that holds its variables."""
    sides = [side for side in constraint.args if not side.is_constant()]
    if constraint.size != 1 or not sides or not all(side.is_affine() for side in sides):
        raise InputError(
            f"constraint {constraint.label!r} is not one linear row; give the expression that you "
            "mean in place of the name"
        )
    if len(sides) == 1:
        return sides[0]
    if not isinstance(constraint, cp.constraints.Equality):
        raise two_sided(constraint.label, "CVXPY")
    return constraint.expr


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
    return naming.label(thing) if isinstance(thing, cp.Variable) else getattr(thing, "label", None)


def _places(model: Any, names: Sequence[str]) -> list[tuple[str, Any, Ints]]:
    """Each variable that a plan for the model holds: its name, itself, and its entries' places."""
    columns = {name: j for j, name in enumerate(names)}
    own = naming.named(model)
    further = {name: v for name, v in naming.met(model).items() if naming.is_in(name, v, columns)}
    return [(name, v, _columns(name, v, columns)) for name, v in (further | own).items()]


def _columns(name: str, variable: Any, columns: Mapping[str, int]) -> Ints:
    # Release 0.3 saved a variable without a name under CVXPY's own.
    if not naming.is_in(name, variable, columns):
        name = variable.name()
    try:
        return np.reshape([columns[e] for e in naming.entries(name, variable)], variable.shape)
    except KeyError as error:
        raise InputError(
            f"the plan has no variable {error.args[0]!r}; expected the problem that was solved. If "
            "it was built again, give its variables names, or load a plan into it first"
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
    naming.remember({name: variable for name, variable, _ in places}, names)
    for _, variable, columns in places:
        # Setting `value` would refuse a number that lies past a bound by a solver's tolerance.
        variable.save_value(np.array(values[columns]))
    for constraint in model.constraints:
        for dual in constraint.dual_variables:
            dual.value = None
    # That status is CVXPY's own for a solution that need not be optimal.
    primal = {variable.id: _value(variable) for _, variable, _ in places}
    model.unpack(Solution(cp.USER_LIMIT, _value(model.objective), primal, {}, {}))


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The ``value`` of each entry."""
    values: dict[str, Any] = {}
    for _, variable, columns in _places(model, names):
        numbers = np.broadcast_to(_value(variable), variable.shape).ravel()
        values.update(zip((names[j] for j in columns.ravel().tolist()), numbers, strict=True))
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
    places = [(v, _columns(naming.in_plan(v, names), v, columns)) for v in expression.variables()]
    table = np.empty((solutions.shape[0], expression.size))
    with _values_set_aside(expression.variables()):
        for i in range(len(table)):
            solution = solutions[[i]].toarray()[0]
            for variable, own in places:
                variable.save_value(np.array(solution[own]))
            table[i] = np.ravel(_value(expression))
    indices = [at[0] if len(at) == 1 else at for at in np.ndindex(expression.shape)]
    return indices if expression.shape else [name_of(component) or "value"], table
