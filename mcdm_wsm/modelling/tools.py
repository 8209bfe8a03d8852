"""The modelling tools whose models can be passed, and the way in from those of other tools."""

from __future__ import annotations

import sys

from mcdm_wsm.errors import InputError

# Each tool by the name of its package and of our module for it, with the classes of its models.
_MODEL_CLASSES = {
    "pyomo": ("pyomo.core.base.block:BlockData", "pyomo.core.kernel.block:IBlock"),
    "linopy": ("linopy:Model",),
    "gurobipy": ("gurobipy:Model",),
    "highspy": ("highspy:Highs",),
    "pulp": ("pulp:LpProblem",),
    "ortools": (
        "ortools.linear_solver.pywraplp:Solver",
        "ortools.linear_solver.python.pywraplp:Solver",
    ),
    "cvxpy": ("cvxpy:Problem",),
}

MODELS = "a Pyomo model, or one of linopy, gurobipy, highspy, PuLP, OR-Tools (pywraplp) or CVXPY"

_FILE = ", and pass that path. If the file has one objective, name the others with objectives="

# What to do with an object of a class from one of these packages.
_WAYS_IN = {
    "pypsa": "Pass the model that network.optimize.create_model() returns",
    "oemof": "Pass solph.Model(energy_system)",
    "calliope": "Call model.build(), and pass model.backend._instance",
    "ortools.sat": "If its constraints are linear, state them on "
    "pywraplp.Solver.CreateSolver('SAT'), and pass that solver",
    "ortools.math_opt": "Write mps_converter.model_proto_to_mps(model.export_model()), from "
    f"ortools.math_opt.io.python, to model.mps{_FILE}",
    "ortools.linear_solver.python.model_builder": "Call "
    "LoadModelFromProtoKeepNames(model.export_to_proto()) on pywraplp.Solver.CreateSolver('SCIP'), "
    "and pass that solver. If the call returns a message, it has loaded only a part of the model",
    "mip": f"Call model.write('model.lp'){_FILE}",
    "docplex": f"Call model.export_as_lp('model.lp'){_FILE}",
    "cplex": f"Call model.write('model.lp'){_FILE}",
    "cobra": f"Write the text of model.solver.to_lp() to model.lp{_FILE}",
    "pyscipopt": f"Call model.writeProblem('model.lp'){_FILE}",
    "highspy": "Pass a highspy.Highs that holds the model, as after passModel",
}


def tool_of(thing: object) -> str | None:
    """The modelling tool that an object belongs to, if any."""
    homes = (kind.__module__.partition(".")[0] for kind in type(thing).__mro__)
    return next((home for home in homes if home in _MODEL_CLASSES), None)


def is_model(thing: object) -> bool:
    """Whether this is a model of one of the tools. Asking imports none of them."""
    places = (each.split(":") for each in _MODEL_CLASSES.get(tool_of(thing) or "", ()))
    return any(isinstance(thing, getattr(sys.modules.get(home), kind, ())) for home, kind in places)


def way_in(thing: object) -> str:
    """A further sentence for a refusal, if the object is of a known tool or framework."""
    for kind in type(thing).__mro__:
        for home, advice in _WAYS_IN.items():
            if f"{kind.__module__}.".startswith(f"{home}."):
                return f". {advice}"
    return ""


def not_a_model(thing: object, expected: str = MODELS) -> InputError:
    """The error for something that is no model."""
    kind = f"{type(thing).__module__}.{type(thing).__name__}".removeprefix("builtins.")
    return InputError(f"found a {kind}; expected {expected}{way_in(thing)}")
