"""Models of OR-Tools that a ``pywraplp.Solver`` holds, whichever solver stands behind it."""

from __future__ import annotations

import gc
import warnings
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2 as messages
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.constructs import Indicator
from mcdm_wsm.formats.constructs.reformulation import reformulate
from mcdm_wsm.formats.names import filled
from mcdm_wsm.modelling import linear
from mcdm_wsm.modelling.common import by_name, check_known, held, warn_of_fixed
from mcdm_wsm.modelling.objectives import LinearObjective
from mcdm_wsm.program import Floats, Program, build

try:
    # The development version of OR-Tools builds the module here, with pybind11 in place of SWIG.
    from ortools.linear_solver.python import pywraplp
except ImportError:
    from ortools.linear_solver import pywraplp

# The fields that may be set in each message of a model. Hints, priorities and laziness only guide
# a solver.
_UNDERSTOOD = {
    "MPModelProto": {
        *("name", "variable", "constraint", "general_constraint", "maximize", "objective_offset"),
        *("solution_hint", "annotation"),
    },
    "MPVariableProto": {
        *("name", "lower_bound", "upper_bound", "objective_coefficient", "is_integer"),
        "branching_priority",
    },
    "MPConstraintProto": {
        *("name", "lower_bound", "upper_bound", "var_index", "coefficient"),
        "is_lazy",
    },
    "MPGeneralConstraintProto": {"name", "indicator_constraint"},
    "MPIndicatorConstraint": {"var_index", "var_value", "constraint"},
}


def compile_model(model: Any, objectives: Any = None) -> Program:
    """The matrices of a model. Its one objective is called ``objective``."""
    stated = _exported(model)
    enforced = [each.indicator_constraint for each in stated.general_constraint]
    variables, n = stated.variable, len(stated.variable)
    rows = [*stated.constraint, *(each.constraint for each in enforced)]
    for parts in ([stated], stated.general_constraint, enforced, variables, rows):
        _check_fields(parts)
    names = _names(stated)
    own = LinearObjective(
        np.array([v.objective_coefficient for v in variables]), stated.objective_offset
    )
    program = build(
        [own.costs],
        linear.matrix([linear.Linear(row.var_index, row.coefficient) for row in rows], n),
        row_lower=[row.lower_bound for row in rows],
        row_upper=[row.upper_bound for row in rows],
        lower=[v.lower_bound for v in variables],
        upper=[v.upper_bound for v in variables],
        integer=[v.is_integer for v in variables],
        sense="max" if stated.maximize else "min",
        offset=own.constant,
        objective_names=["objective"],
        variable_names=names,
        row_names=filled([row.name for row in rows], "c"),
        checked=False,
    )

    def read(thing: Any) -> LinearObjective:
        if not isinstance(thing, pywraplp.Objective):
            return linear.goal(_linear(thing, names, model), n, name_of(thing))
        if not _same(thing, model.Objective()):
            raise InputError("an objective belongs to another model")
        return own

    indicators = [
        Indicator(i, each.var_index, each.var_value)
        for i, each in enumerate(enforced, len(stated.constraint))
    ]
    return reformulate(linear.with_objectives(program, objectives, read), indicators)


def _check_fields(parts: Sequence[Any]) -> None:
    """Refuse any field that is set in these messages of one type, and that we do not understand."""
    if parts:
        fields = {field.name for part in parts for field, _ in part.ListFields()}
        check_known("the field", sorted(fields), _UNDERSTOOD[parts[0].DESCRIPTOR.name])


def _same(one: Any, other: Any) -> bool:
    """Whether two objects wrap one part of a model. SWIG makes a new wrapper on each call."""
    return one is other or (hasattr(one, "this") and one.this == other.this)


def _exported(model: Any) -> Any:
    stated = messages.MPModelProto()
    model.ExportModelToProto(stated)
    return stated


def _names(stated: Any) -> list[str]:
    """The variables' names. OR-Tools allows one name twice, so later ones get _2, _3, ..."""
    return filled([variable.name for variable in stated.variable], "x")


def _linear(thing: Any, names: Sequence[str], model: Any = None) -> linear.Linear:
    """An expression over the variables `names`, which must be those of `model` if that is given."""
    if isinstance(thing, Real):
        return linear.Linear([], [], float(thing))
    if isinstance(thing, pywraplp.Objective):
        terms = [thing.GetCoefficient(x) * x for x in _owner(thing).variables()]
        return _linear(pywraplp.SumArray([*terms, thing.offset()]), names)
    if not isinstance(thing, pywraplp.Variable | pywraplp.LinearExpr):
        raise linear.not_linear(thing)
    terms = thing.GetCoeffs()
    constant = terms.pop(pywraplp.OFFSET_KEY, 0.0)
    for variable in terms:
        j, name = variable.index(), variable.name()
        known = j < len(names) and names[j].startswith(name)
        if not known or (model is not None and not _same(variable, model.variable(j))):
            raise InputError(f"variable {name!r} is not in the model")
    return linear.Linear([variable.index() for variable in terms], list(terms.values()), constant)


def _owner(objective: Any) -> Any:
    """The solver of an objective, which itself shows neither that nor its variables."""
    for each in gc.get_objects():
        if issubclass(type(each), pywraplp.Solver) and _same(each.Objective(), objective):
            return each
    raise InputError("the solver of this objective no longer exists; pass its expression")


def name_of(thing: Any) -> str | None:
    """The name of a variable or of the objective, or None for an expression."""
    if isinstance(thing, pywraplp.Objective):
        return "objective"
    return thing.name() if isinstance(thing, pywraplp.Variable) else None


def _places(stated: Any, names: Sequence[str]) -> list[int]:
    return by_name({name: j for j, name in enumerate(_names(stated))}, names)


def load_solution(model: Any, names: Sequence[str], values: Floats) -> None:
    """Make the values the solver's solution. Other variables and all duals become NaN."""
    stated = _exported(model)
    places, plan = _places(stated, names), np.full(len(stated.variable), np.nan)
    variables = [stated.variable[j] for j in places]
    lower, upper = [v.lower_bound for v in variables], [v.upper_bound for v in variables]
    warn_of_fixed(names, lower, upper, values)
    plan[places] = values
    costs = np.array([variable.objective_coefficient for variable in stated.variable])
    solution = messages.MPSolutionResponse(
        status=messages.MPSOLVER_FEASIBLE,
        variable_value=plan,
        objective_value=costs[costs != 0] @ plan[costs != 0] + stated.objective_offset,
        dual_value=np.full(model.NumConstraints(), np.nan),
        reduced_cost=np.full(len(plan), np.nan),
    )
    if not model.LoadSolutionFromProto(solution):
        raise InputError("OR-Tools did not take the plan as a solution of the model")
    if model.SolverVersion().lower().startswith("cbc"):
        # Loading marks the model as handed to the solver, and only CBC's interface relies on that.
        warnings.warn(
            "after a plan is loaded, OR-Tools may solve an outdated model with CBC; to solve "
            "again, pass Solve an MPSolverParameters with INCREMENTALITY set to INCREMENTALITY_OFF",
            stacklevel=4,
        )


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The values of the solver's solution, unless the model has changed since."""
    solution = messages.MPSolutionResponse()
    # Once the model has changed, every value reads as 0. Only the lack of activities shows that.
    if len(model.ComputeConstraintActivities()) == model.NumConstraints():
        model.FillSolutionResponseProto(solution)
    values = dict(enumerate(solution.variable_value))
    plan = held(names, [values.get(j) for j in _places(_exported(model), names)])
    if not (model.NumConstraints() or plan.any()):
        raise InputError(
            "every variable reads as 0, as it does in OR-Tools once a model has changed; solve the "
            "model first or, if the plan is all zeros, pass its values"
        )
    return plan


def evaluate(
    component: Any, names: Sequence[str], solutions: sparse.csr_array
) -> tuple[list[Any], Floats]:
    """The labels, and a column of values for each."""
    labels, things = linear.labelled(component, name_of)
    return labels, linear.values_at(
        [_linear(each, names) for each in things], solutions, len(names)
    )
