"""Models that a ``highspy.Highs`` holds, with one objective or those of ``addLinearObjective``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import highspy
import numpy as np
from highspy import HighsVarType, MatrixFormat, highs_linear_expression, highs_var
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.constructs import NOT_LINEAR, SemiContinuous
from mcdm_wsm.formats.constructs.reformulation import reformulate
from mcdm_wsm.formats.names import filled
from mcdm_wsm.formats.source import Parts
from mcdm_wsm.modelling import linear
from mcdm_wsm.modelling.common import Member, by_name, check_known, held, refusal, warn_of_fixed
from mcdm_wsm.modelling.objectives import LinearObjective, as_goals, select
from mcdm_wsm.program import Floats, Program, build

# The fields of a HighsModel and of its HighsLp that may hold something. The last are the solver's.
_UNDERSTOOD = {
    *("lp_", "hessian_", "model_name_", "num_col_", "num_row_", "col_names_", "row_names_"),
    *("col_cost_", "offset_", "sense_", "col_lower_", "col_upper_", "integrality_"),
    *("a_matrix_", "row_lower_", "row_upper_"),
    *("is_moved_", "is_scaled_", "scale_", "mods_"),
}
_INTEGER = (HighsVarType.kInteger.name, HighsVarType.kSemiInteger.name)
_SEMI = (HighsVarType.kSemiContinuous.name, HighsVarType.kSemiInteger.name)
_TYPES = (HighsVarType.kContinuous.name, *_INTEGER, *_SEMI)


def compile_model(model: Any, objectives: Any = None) -> Program:
    """The matrices of a model. Its objectives are ``f1``, ``f2``, ..., or else ``objective``."""
    whole = model.getModel()
    lp = whole.lp_
    _check_parts(model, whole)
    types = [each.name for each in lp.integrality_] or [HighsVarType.kContinuous.name] * lp.num_col_
    check_known("a variable of type", types, _TYPES)
    several = [model.getLinearObjective(k) for k in range(model.getNumLinearObjectives())]
    blended = model.getOptions().blend_multi_objectives
    program = build(
        A=_matrix(lp),
        row_lower=lp.row_lower_,
        row_upper=lp.row_upper_,
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        integer=np.isin(types, _INTEGER),
        variable_names=_column_names(lp),
        row_names=_names(lp.row_names_, lp.num_row_, "r"),
        **(_several_objectives(several, blended, lp.num_col_) if several else _objective(lp)),
        checked=False,
    )
    if not blended and any(min(each.abs_tolerance, each.rel_tolerance) > 0 for each in several):
        note = "Of an objective's two tolerances, lexicographic allows the larger, unlike HiGHS."
        program = replace(program, notes=(note,))
    wanted = as_goals(objectives, lambda thing: _goal(model, thing, program.variable_names))
    semis = np.flatnonzero(np.isin(types, _SEMI)).tolist()
    return reformulate(select(program, wanted), [*map(SemiContinuous, semis)])


def _check_parts(model: Any, whole: Any) -> None:
    """Refuse whatever makes HiGHS solve another problem than that of the matrices."""
    for part in (whole, whole.lp_):
        others = [name for name in dir(part) if name[0] != "_" and name not in _UNDERSTOOD]
        check_known("the field", [name for name in others if np.any(getattr(part, name))], ())
    if np.any(whole.hessian_.value_):
        raise refusal("a quadratic objective (a Hessian)", NOT_LINEAR)
    if model.cbMipDefineLazyConstraints.callbacks:
        raise refusal("a callback for lazy constraints", "add those constraints to the model")
    if model.getOptions().solve_relaxation:
        raise refusal("the option solve_relaxation", "make the variables continuous instead")


def _matrix(lp: Any) -> Any:
    stored = lp.a_matrix_
    layouts = {MatrixFormat.kColwise: sparse.csc_array, MatrixFormat.kRowwise: sparse.csr_array}
    check_known("a matrix in the format", [stored.format_], layouts)
    shape = lp.num_row_, lp.num_col_
    return layouts[stored.format_]((stored.value_, stored.index_, stored.start_), shape=shape)


def _names(given: Sequence[str], count: int, prefix: str) -> list[str]:
    """Distinct names. One that is missing is the one that HiGHS would write to a file."""
    padded = [*given, *[""] * (count - len(given))]
    return filled([name or f"{prefix}{at}" for at, name in enumerate(padded)], prefix)


def _column_names(lp: Any) -> list[str]:
    return _names(lp.col_names_, lp.num_col_, "c")


def _objective(lp: Any) -> Parts:
    return {
        "C": [lp.col_cost_],
        "offset": lp.offset_,
        "sense": "max" if lp.sense_ == highspy.ObjSense.kMaximize else "min",
        "objective_names": ["objective"],
    }


def _several_objectives(objectives: Sequence[Any], blended: bool, n: int) -> Parts:
    """HiGHS ignores the model's own costs and sense here. A negative weight maximises."""
    for k, each in enumerate(objectives, 1):
        if len(each.coefficients) != n:
            raise InputError(
                f"linear objective {k} has {len(each.coefficients):,} coefficients; expected one "
                f"for each of the model's {n:,} variables"
            )
    last = min(each.priority for each in objectives)
    table = [(0, abs(each.weight), 0, 0) if blended else _level(each, last) for each in objectives]
    return {
        "C": [each.coefficients for each in objectives],
        "offset": [each.offset for each in objectives],
        "sense": ["max" if each.weight < 0 else "min" for each in objectives],
        "priorities": np.array(table, dtype=float),
    }


def _level(objective: Any, last: int) -> tuple[float, float, float, float]:
    """The priority, weight and tolerances with which Gurobi would rank an objective as HiGHS does.

    HiGHS takes only the weight's sign, and the smaller of the tolerances that are not negative.
    With neither, it does not hold the objective while it optimises the later ones.
    """
    absolute, relative = objective.abs_tolerance, objective.rel_tolerance
    if max(absolute, relative) < 0:
        return objective.priority, float(objective.priority == last), 0, 0
    if absolute == 0 or relative == 0:
        return objective.priority, 1, 0, 0
    return objective.priority, 1, max(absolute, 0), max(relative, 0)


def _goal(model: Any, thing: Any, names: Sequence[str]) -> LinearObjective:
    if isinstance(thing, highspy.HighsLinearObjective):
        terms = thing.coefficients
        _check_columns(range(len(terms)), names)
        return linear.goal(linear.Linear(range(len(terms)), terms, thing.offset), len(names))
    # Of an expression highspy keeps only the columns' numbers, so its model cannot be checked.
    if isinstance(thing, highs_var) and thing.highs != model:
        raise InputError("an objective belongs to another model")
    return linear.goal(_linear(thing, names), len(names), name_of(thing))


def _linear(thing: Any, names: Sequence[str]) -> linear.Linear:
    if isinstance(thing, np.ndarray) and not thing.ndim:
        # This is what ``costs @ variables`` gives.
        thing = thing.item()
    if isinstance(thing, Real):
        return linear.Linear([], [], float(thing))
    if not isinstance(thing, highs_var | highs_linear_expression):
        raise linear.not_linear(thing)
    expression = highs_linear_expression(thing)
    if expression.bounds is not None:
        raise InputError("found a constraint; expected its name, or a linear expression")
    _check_columns(expression.idxs, names)
    if (name := name_of(thing)) and not names[thing.index].startswith(name):
        raise InputError(f"variable {name!r} is not in the model")
    return linear.Linear(expression.idxs, expression.vals, expression.constant or 0.0)


def _check_columns(columns: Sequence[int], names: Sequence[str]) -> None:
    if not all(0 <= j < len(names) for j in columns):
        raise InputError("an expression holds a variable that is not in the model")


def members(thing: Any) -> Iterator[Member]:
    """The entries of an array, or else the variable or expression itself."""
    for index, each in linear.entries(thing):
        yield Member(each, index if isinstance(index, tuple) else (index,), name_of(each))


def name_of(thing: Any) -> str | None:
    """A variable's name, or None for anything else."""
    if not isinstance(thing, highs_var):
        return None
    try:
        return thing.name or f"c{thing.index}"
    except highspy.HighsError:  # No variable of the model has a name.
        return f"c{thing.index}"


def _places(lp: Any, names: Sequence[str]) -> list[int]:
    return by_name({name: j for j, name in enumerate(_column_names(lp))}, names)


def load_solution(model: Any, names: Sequence[str], values: Floats) -> None:
    """Make the values the model's solution, with no duals. Other variables are undefined."""
    lp = model.getLp()
    places = _places(lp, names)
    lower, upper = np.array(lp.col_lower_)[places], np.array(lp.col_upper_)[places]
    warn_of_fixed(names, lower, upper, values)
    plan = np.full(lp.num_col_, highspy.kHighsInf)
    plan[places] = values
    solution = highspy.HighsSolution()
    solution.col_value, solution.value_valid = plan, True
    model.clearSolver()
    if model.setSolution(solution) == highspy.HighsStatus.kError:
        raise InputError("HiGHS did not take the plan as a solution of the model")


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The values of the model's solution, unless the model has changed since."""
    solution = model.getSolution()
    values = dict(enumerate(solution.col_value if solution.value_valid else ()))
    return held(names, [values.get(j) for j in _places(model.getLp(), names)])


def evaluate(
    component: Any, names: Sequence[str], solutions: sparse.csr_array
) -> tuple[list[Any], Floats]:
    """The labels, and a column of values for each."""
    labels, things = linear.labelled(component, name_of)
    expressions = [_linear(each, names) for each in things]
    return labels, linear.values_at(expressions, solutions, len(names))
