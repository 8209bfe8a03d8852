"""Models of gurobipy. Reading one applies its pending changes, as Gurobi's own calls do."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats import attributes
from mcdm_wsm.formats.constructs import (
    EXTREMA,
    NOT_LINEAR,
    SQUARE_IT,
    Construct,
    Indicator,
    Piecewise,
    SemiContinuous,
    SpecialOrderedSet,
    extremum,
)
from mcdm_wsm.formats.constructs.reformulation import reformulate
from mcdm_wsm.formats.names import filled
from mcdm_wsm.modelling import linear
from mcdm_wsm.modelling.common import (
    SAME_VALUE,
    Member,
    by_name,
    check_known,
    held,
    refusal,
    row_bounds,
    warn_of_fixed,
)
from mcdm_wsm.modelling.objectives import Choice, LinearObjective, as_goals, select
from mcdm_wsm.program import INFINITE_BOUND, Floats, Program, build

_KINDS = {
    getattr(GRB, name): name.removeprefix("GENCONSTR_") for name in dir(GRB) if "GENCONSTR_" in name
}
_TYPES = (GRB.CONTINUOUS, GRB.BINARY, GRB.INTEGER, GRB.SEMICONT, GRB.SEMIINT)
# Each count and flag of a model must be 0, unless it is one of these.
_UNDERSTOOD = {
    *("NumVars", "NumBinVars", "NumIntVars", "NumConstrs", "NumNZs", "NumSOS", "NumGenConstrs"),
    *("NumObj", "IsMIP", "IsMultiObj"),
    # These say nothing of which plans there are.
    *("NumStart", "NumObjPasses", "IsConvex"),
}
# What an objective that is not linear sets. It does no harm unless it is chosen.
_OF_OBJECTIVE = {"quadratic": {"NumQNZs", "IsQP", "IsNLP"}, "nonlinear": {"IsNLP"}}
_REFUSED = {
    "NumQConstrs": ("a quadratic constraint", NOT_LINEAR),
    "NumNLConstrs": ("a nonlinear constraint", NOT_LINEAR),
    "NumScenarios": ("several scenarios", "pass each as model.singleScenarioModel()"),
    "NumPWLObjVars": ("a piecewise-linear objective", "state it with addGenConstrPWL"),
}
# With these Gurobi takes a MIP start as it is, and stops. The plan has passed another solver's
# tolerances, so Gurobi's own are at their widest.
_START_ONLY = {
    "OutputFlag": 0,
    "SolutionLimit": 1,
    "NodeLimit": 0,
    "Presolve": 0,
    "Heuristics": 0,
    "FeasibilityTol": 1e-2,
    "TimeLimit": GRB.INFINITY,
    "ResultFile": "",
    "SolFiles": "",
}


def compile_model(model: Any, objectives: Any = None) -> Program:
    """The matrices of a model, with its own objectives and their priorities, or `objectives`."""
    model.update()
    variables, rows = model.getVars(), model.getConstrs()
    if not variables:
        raise InputError("the problem has no variables")
    types = np.array(model.getAttr("VType", variables))
    check_known("a variable of type", set(types.tolist()), _TYPES)
    lower, upper = (np.array(model.getAttr(side, variables)) for side in ("LB", "UB"))
    binary = types == GRB.BINARY
    lower[binary], upper[binary] = lower[binary].clip(0), upper[binary].clip(None, 1)
    semis = np.flatnonzero(np.isin(types, (GRB.SEMICONT, GRB.SEMIINT))).tolist()
    constructs: list[Construct] = [*map(SemiContinuous, semis)]
    for k, each in enumerate(model.getSOSs()):
        level, members, weights = model.getSOS(each)
        constructs.append(SpecialOrderedSet(f"s{k}", level, [v.index for v in members], weights))
    senses, sides, names = (
        list(model.getAttr(key, rows)) for key in ("Sense", "RHS", "ConstrName")
    )
    conditional = []
    for each in model.getGenConstrs():
        if each.GenConstrType != GRB.GENCONSTR_INDICATOR:
            constructs.append(_function(model, each))
            continue
        switch, value, expression, sense, side = model.getGenConstrIndicator(each)
        constructs.append(Indicator(len(names), switch.index, int(value)))
        conditional.append(_linear(expression))
        senses.append(sense)
        sides.append(side - expression.getConstant())
        names.append(each.GenConstrName)
    # This comes after the general constraints, which have names to be refused by.
    curved = _curved_objective(model)
    _check_counts(model, _UNDERSTOOD | _OF_OBJECTIVE.get(curved or "", set()))
    wanted = as_goals(objectives, lambda thing: _goal(model, thing))
    if curved:
        wanted = [_with_own(model, curved, each) for each in wanted or [Choice("objective")]]
    own = {"C": np.zeros((0, len(variables)))} if curved else _own_objectives(model)
    program = build(
        A=sparse.vstack([model.getA(), linear.matrix(conditional, len(variables))]),
        **row_bounds(senses, sides),
        lower=lower,
        upper=upper,
        integer=np.isin(types, (GRB.BINARY, GRB.INTEGER, GRB.SEMIINT)),
        variable_names=_names(model),
        row_names=filled(names, "c"),
        **own,
        checked=False,
    )
    return reformulate(select(program, wanted), constructs)


def _with_own(model: Any, kind: str, choice: Choice) -> Choice:
    """The choice, with the model's quadratic objective in place of its name."""
    if choice.target != "objective":
        return choice
    if kind != "quadratic":
        raise InputError(
            f"the model's objective is {kind}; to keep it, {NOT_LINEAR}. For a norm, {SQUARE_IT}"
        )
    goal = replace(_goal(model, model.getObjective()), name="objective")
    return replace(choice, target=goal, sign=choice.sign or float(model.ModelSense))


def _curved_objective(model: Any) -> str | None:
    """The key in `_OF_OBJECTIVE` of the model's objective, or None if that is linear."""
    if getattr(model, "IsNLP", 0) and isinstance(model.getObjective(), gp.NLExpr):
        return "nonlinear"
    return "quadratic" if model.NumQNZs else None


def _check_counts(model: Any, understood: set[str]) -> None:
    """Refuse what the model's counts and flags show, beyond those that are `understood`."""
    for attribute, (found, remedy) in _REFUSED.items():
        if getattr(model, attribute, 0):
            raise refusal(found, remedy)
    others = [a for a in dir(GRB.Attr) if a.startswith(("Num", "Is")) and a not in understood]
    check_known("the attribute", [name for name in others if getattr(model, name, 0)], ())
    if model.Params.LazyConstraints:
        raise refusal(
            "the parameter LazyConstraints, so a callback may add constraints that cannot be seen",
            "add those to the model, where their attribute Lazy may be set, and set the parameter "
            "to 0",
        )


def _names(model: Any) -> list[str]:
    """The variables' names. Gurobi allows one name twice, so later ones get _2, _3, ..."""
    return filled(model.getAttr("VarName", model.getVars()), "C")


def _linear(expression: Any) -> linear.Linear:
    places = range(expression.size())
    columns = [expression.getVar(at).index for at in places]
    return linear.Linear(columns, [*map(expression.getCoeff, places)], expression.getConstant())


def _function(model: Any, constraint: Any) -> Construct:
    check_known("a general constraint of type", [constraint.GenConstrType], _KINDS)
    kind, name = _KINDS[constraint.GenConstrType], constraint.GenConstrName
    if kind == "PWL":
        x, y, xs, ys = model.getGenConstrPWL(constraint)
        return Piecewise(name, x.index, y.index, list(zip(xs, ys, strict=True)))
    if kind not in EXTREMA:
        raise InputError(f"the general constraint {name!r} ({kind}) is not linear; {NOT_LINEAR}")
    result, operands, *constants = getattr(model, f"getGenConstr{kind.title()}")(constraint)
    columns = [variable.index for variable in ([operands] if kind == "ABS" else operands)]
    return extremum(
        kind, name, result.index, columns, [c for c in constants if abs(c) < INFINITE_BOUND]
    )


def _own_objectives(model: Any) -> dict[str, Any]:
    maximise = model.ModelSense == GRB.MAXIMIZE
    if not model.IsMultiObj:
        costs, sense = [model.getAttr("Obj", model.getVars())], "max" if maximise else "min"
        return {
            "C": costs,
            "offset": model.ObjCon,
            "sense": sense,
            "objective_names": ["objective"],
        }
    rows, keys = [], ("ObjNPriority", "ObjNWeight", "ObjNAbsTol", "ObjNRelTol")
    for k in range(model.NumObj):
        with _parameters(model, {"OutputFlag": 0, "ObjNumber": k}):
            costs = model.getAttr("ObjN", model.getVars())
            rows.append((costs, model.ObjNCon, model.ObjNName, [model.getAttr(a) for a in keys]))
    costs, constants, names, table = zip(*rows, strict=True)
    parts = {"C": costs, "offset": constants, "objective_names": filled(names, "f")}
    return parts | attributes.directions(maximise, np.array(table))


@contextmanager
def _parameters(model: Any, values: Mapping[str, Any]) -> Iterator[None]:
    """Set parameters for a while. OutputFlag comes first and goes back last, so nothing prints."""
    before = {name: model.getParamInfo(name)[2] for name in values}
    try:
        for name, value in values.items():
            model.setParam(name, value)
        yield
    finally:
        with redirect_stdout(io.StringIO()):
            for name, value in reversed(before.items()):
                model.setParam(name, value)


def _scalars(thing: Any) -> list[tuple[Any, Any]]:
    """The labels and linear expressions of a variable or an expression, or a container of them."""
    if isinstance(thing, gp.tupledict):
        pairs = list(thing.items())
    elif isinstance(thing, gp.MVar | gp.MLinExpr):
        pairs = [
            (at[0] if len(at) == 1 else at or "value", thing[at].item())
            for at in np.ndindex(thing.shape)
        ]
    else:
        pairs = [(name_of(thing) or "value", thing)]
    for _, each in pairs:
        if not isinstance(each, gp.Var | gp.LinExpr):
            raise linear.not_linear(each)
    return [(label, gp.LinExpr(each)) for label, each in pairs]


def _goal(model: Any, thing: Any) -> LinearObjective:
    if isinstance(thing, gp.MQuadExpr) and thing.size == 1:
        thing = thing.item()
    if isinstance(thing, gp.QuadExpr):
        return replace(_goal(model, thing.getLinExpr()), Q=_products(model, thing))
    scalars = _scalars(thing)
    if len(scalars) != 1:
        raise InputError(f"an objective has {len(scalars):,} entries; expected one, as from .sum()")
    expression, own = scalars[0][1], model.getVars()
    _columns(own, map(expression.getVar, range(expression.size())))
    return linear.goal(_linear(expression), len(own), name_of(thing))


def _products(model: Any, expression: Any) -> sparse.csr_array:
    """The Q of a quadratic expression."""
    own, places = model.getVars(), range(expression.size())
    pairs = [_columns(own, map(get, places)) for get in (expression.getVar1, expression.getVar2)]
    factors = [*map(expression.getCoeff, places)]
    return sparse.csr_array((factors, tuple(pairs)), shape=(len(own), len(own)))


def _columns(own: Sequence[Any], variables: Iterator[Any]) -> list[int]:
    """The columns of some variables, which must be among the model's own."""
    columns = []
    for variable in variables:
        if not (0 <= variable.index < len(own) and variable.sameAs(own[variable.index])):
            raise InputError("an objective holds a variable that is not in the model")
        columns.append(variable.index)
    return columns


def members(thing: Any) -> Iterator[Member]:
    """The entries of a container, or else the variable or expression itself."""
    alone = not isinstance(thing, gp.tupledict) and not getattr(thing, "ndim", 0)
    for label, each in _scalars(thing):
        index = () if alone else label if type(label) is tuple else (label,)
        is_variable = each.size() == 1 and (each.getCoeff(0), each.getConstant()) == (1, 0)
        yield Member(each, index, name_of(each.getVar(0)) if is_variable else None)


def name_of(thing: Any) -> str | None:
    """A variable's name, or None for anything else."""
    return thing.VarName if isinstance(thing, gp.Var) else None


def _variables(model: Any, names: Sequence[str]) -> list[Any]:
    return by_name(dict(zip(_names(model), model.getVars(), strict=True)), names)


def load_solution(model: Any, names: Sequence[str], values: Floats) -> None:
    """Make the values the model's MIP start and its solution.

    ``X`` cannot be set, so Gurobi is run until it has read the start. Only a MIP reads one, so
    for that run the model gets an SOS of one variable, which restricts nothing.
    """
    model.update()
    variables = _variables(model, names)
    lower, upper = (model.getAttr(side, variables) for side in ("LB", "UB"))
    warn_of_fixed(names, lower, upper, values)
    model.reset()
    model.setAttr("Start", model.getVars(), [GRB.UNDEFINED] * model.NumVars)
    model.setAttr("Start", variables, np.asarray(values).tolist())
    added = model.addSOS(GRB.SOS_TYPE1, variables[:1])
    try:
        with _parameters(model, _START_ONLY):
            model.optimize()
        taken = model.SolCount and np.allclose(
            model.getAttr("X", variables), values, SAME_VALUE, 1e-5
        )
        reason = "" if taken else "the plan does not fit the model as it is now"
    except gp.GurobiError as error:
        reason = str(error)
    finally:
        model.remove(added)
    if reason:
        model.reset()
        model.update()
        warnings.warn(f"the plan is in the variables' Start, but not in X: {reason}", stacklevel=4)


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The values of the model's solution or, if it has none, of its MIP start."""
    values = np.array(model.getAttr("X" if model.SolCount else "Start", _variables(model, names)))
    return held(names, np.where(values < GRB.UNDEFINED, values, np.nan).tolist())


def evaluate(
    component: Any, names: Sequence[str], solutions: sparse.csr_array
) -> tuple[list[Any], Floats]:
    """The labels, and a column of values for each."""
    labels, expressions = zip(*_scalars(component), strict=True)
    for expression in expressions:
        for variable in map(expression.getVar, range(expression.size())):
            if not (
                0 <= variable.index < len(names)
                and names[variable.index].startswith(variable.VarName)
            ):
                raise InputError(
                    f"variable {variable.VarName!r} is not of the model that was solved"
                )
    return list(labels), linear.values_at([*map(_linear, expressions)], solutions, len(names))
