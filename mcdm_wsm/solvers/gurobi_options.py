"""The Gurobi parameters that we choose, and what we know of those that the user chooses."""

from __future__ import annotations

from mcdm_wsm.solvers.interface import Backend, Options

# The costs are scaled for a dual tolerance of 1e-7, a tenth of Gurobi's default.
COMMON: Options = {"Threads": 1, "OptimalityTol": 1e-7, "FeasibilityTol": 1e-7}

# The default gap of 1e-4 returns dominated points.
MIP: Options = {"MIPGap": 0.0}

# For a retry without presolve, after numerical trouble.
CAREFUL: Options = {"NumericFocus": 3, "Presolve": 0, "Method": 1}

# Gurobi takes no tolerance below this.
TIGHTEST = 1e-9

# Above these values an "optimal" answer proves nothing. Gurobi's defaults are within them, but for
# its gap.
_LOOSE_LP = {"OptimalityTol": 1e-6, "FeasibilityTol": 1e-6}
_LOOSE_MIP = _LOOSE_LP | {"MIPGap": 0.0, "MIPGapAbs": 1e-6, "IntFeasTol": 1e-5}

_WEIGHTS = "the objective changes with every weight; use caps or gap"
_LICENCE = "options are saved with the front; put it in your gurobi.lic file"
REFUSED = {
    **dict.fromkeys(("Cutoff", "BestObjStop", "BestBdStop"), _WEIGHTS),
    "SolutionTarget": "the methods need the corners of the feasible set",
    "OptimalityTarget": "the methods need global optima",
    "ResultFile": "every subproblem would overwrite it; use mcdm-wsm convert",
}

# The beginnings of the parameters that name a licence or a server, or hold a secret.
_CONNECTION = (
    "cloud",
    "compute",
    "cs",
    "license",
    "server",
    "token",
    "ts",
    "user",
    "wls",
    "worker",
)

# Parameters that only steer the search. They alone are taken from a saved front.
HARMLESS = frozenset(
    {"Cuts", "Heuristics", "Method", "MIPFocus", "NumericFocus", "Presolve", "ScaleFlag", "Seed"}
)


def at_start(backend: Backend, integer: bool) -> Options:
    """Our parameters for a new live model."""
    options = dict(COMMON)
    if integer:
        tolerance = max(backend.integrality, TIGHTEST)
        options |= {**MIP, "IntFeasTol": tolerance, "FeasibilityTol": tolerance}
    if not backend.presolve:
        options |= CAREFUL
    if backend.interior_point:
        options["Method"] = 2
    return options


def refusal(name: str) -> str | None:
    """Why a parameter cannot be used, if it cannot."""
    return _LICENCE if name.lower().startswith(_CONNECTION) else REFUSED.get(name)


def loosening(options: Options, integer: bool) -> list[str]:
    """The names of those parameters under which Gurobi does not prove an optimum."""
    limits = _LOOSE_MIP if integer else _LOOSE_LP
    names = [name for name, limit in limits.items() if options.get(name, 0) > limit]
    if options.get("Crossover") == 0:
        names.append("Crossover")
    return names
