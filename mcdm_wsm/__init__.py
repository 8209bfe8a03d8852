"""Multi-objective linear and mixed-integer programming: Pareto fronts, with proofs.

>>> import mcdm_wsm as mw
>>> front = mw.solve(model)  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mcdm_wsm.batch import run_batch
    from mcdm_wsm.decision.plan import Plan
    from mcdm_wsm.elicitation.result import Elicitation
    from mcdm_wsm.elicitation.run import elicit
    from mcdm_wsm.errors import Error, InfeasibleError, InputError, SolverError, UnboundedError
    from mcdm_wsm.front import Front
    from mcdm_wsm.improvement import improve
    from mcdm_wsm.methods.benson import Benson
    from mcdm_wsm.methods.complete import Complete
    from mcdm_wsm.methods.elastic import ElasticConstraint
    from mcdm_wsm.methods.epsilon import EpsilonConstraint
    from mcdm_wsm.methods.extreme import Extreme
    from mcdm_wsm.methods.hybrid import Hybrid
    from mcdm_wsm.methods.lexicographic import Lexicographic
    from mcdm_wsm.methods.reference import ReferencePoint
    from mcdm_wsm.methods.spread import Spread
    from mcdm_wsm.near_optimal.result import Alternatives
    from mcdm_wsm.near_optimal.run import alternatives
    from mcdm_wsm.overlays import Overlay, overlay
    from mcdm_wsm.problem import Problem, generate, load
    from mcdm_wsm.run import solve
    from mcdm_wsm.samplers import (
        FixedWeights,
        LatinHypercube,
        RandomWeights,
        Sobol,
        StructuredAdaptive,
        StructuredLatinHypercube,
        UniformIncrement,
    )

__all__ = [
    "Alternatives",
    "Benson",
    "Complete",
    "ElasticConstraint",
    "Elicitation",
    "EpsilonConstraint",
    "Error",
    "Extreme",
    "FixedWeights",
    "Front",
    "Hybrid",
    "InfeasibleError",
    "InputError",
    "LatinHypercube",
    "Lexicographic",
    "Overlay",
    "Plan",
    "Problem",
    "RandomWeights",
    "ReferencePoint",
    "Sobol",
    "SolverError",
    "Spread",
    "StructuredAdaptive",
    "StructuredLatinHypercube",
    "UnboundedError",
    "UniformIncrement",
    "alternatives",
    "elicit",
    "generate",
    "improve",
    "load",
    "overlay",
    "run_batch",
    "solve",
]

# Each name is imported when first used, so that the command line answers at once.
_HOMES = {
    "batch": "run_batch",
    "decision.plan": "Plan",
    "elicitation.result": "Elicitation",
    "elicitation.run": "elicit",
    "errors": "Error InfeasibleError InputError SolverError UnboundedError",
    "front": "Front",
    "methods.benson": "Benson",
    "methods.complete": "Complete",
    "methods.elastic": "ElasticConstraint",
    "methods.epsilon": "EpsilonConstraint",
    "methods.extreme": "Extreme",
    "methods.hybrid": "Hybrid",
    "methods.lexicographic": "Lexicographic",
    "methods.reference": "ReferencePoint",
    "methods.spread": "Spread",
    "near_optimal.result": "Alternatives",
    "near_optimal.run": "alternatives",
    "overlays": "Overlay overlay",
    "problem": "Problem generate load",
    "improvement": "improve",
    "run": "solve",
    "samplers": "FixedWeights LatinHypercube RandomWeights Sobol StructuredAdaptive "
    "StructuredLatinHypercube UniformIncrement",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("mcdm-wsm")
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
