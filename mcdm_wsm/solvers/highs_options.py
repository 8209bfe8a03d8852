"""The HiGHS options that we choose, and what we know of those that the user chooses."""

from __future__ import annotations

from typing import Any

from mcdm_wsm.solvers.answer import Stopping
from mcdm_wsm.solvers.interface import Backend, Options

COMMON: Options = {"output_flag": False, "threads": 1, "small_matrix_value": 1e-12}

# HiGHS keeps one factorisation through thousands of short solves, and its errors add up until
# they split the vertices at which several points tie. This renews it when they reach 1e-12.
STEADY_LP: Options = {"rebuild_refactor_solution_error_tolerance": 1e-12}

# Scaling by each row's and column's largest entry. Tiny entries can mislead the default
# equilibration into ten times the pivots, and energy models take half the pivots this way.
_SCALING: Options = {"simplex_scale_strategy": 4}

# Where a few columns link all hours, each update of the factorisation is dense. Renewing it this
# often takes a third of the memory, and less time.
_UPDATES: Options = {"simplex_update_limit": 250}

LP: Options = {**STEADY_LP, **_SCALING, **_UPDATES}

# After a change of costs the basis is still feasible, so the primal simplex goes on from it.
WARM_PRIMAL: Options = {"simplex_strategy": 4}

# Each of its pivots takes time in proportion to the rows, though. From about this many on, the dual
# simplex with Devex pricing is faster, at twice the pivots.
MANY_ROWS = 12_000
WARM_DUAL: Options = {"simplex_dual_edge_weight_strategy": 1}

# HiGHS's defaults, for a solve from scratch.
COLD: Options = {"simplex_strategy": 1, "simplex_dual_edge_weight_strategy": -1}

# The last resort for an LP. Where it converges at all, it takes some dozens of iterations.
INTERIOR_POINT: Options = {"solver": "ipm", "ipm_iteration_limit": 500}

# The default gap of 1e-4 returns dominated points.
MIP: Options = {"mip_rel_gap": 0.0}

# With a good start at hand, these cost more than they save on a series of similar solves.
STARTED_MIP: Options = {
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_lp_age_limit": 1,
    "mip_pool_soft_limit": 1,
}

# Strong branching and restarts pay for themselves only in a long search.
SHORT_MIP: Options = {"mip_pscost_minreliable": 0, "mip_allow_restart": False}
LONG_MIP: Options = {"mip_pscost_minreliable": 2}

# Above these values an "optimal" answer proves nothing.
_LOOSE_LP = {
    "dual_feasibility_tolerance": 1e-7,
    "primal_feasibility_tolerance": 1e-7,
    "kkt_tolerance": 1e-7,
}
_LOOSE_MIP = _LOOSE_LP | {"mip_rel_gap": 0, "mip_abs_gap": 1e-6, "mip_feasibility_tolerance": 1e-6}

REFUSED = {
    "objective_bound": "the objective changes with every weight; use caps",
    "objective_target": "the objective changes with every weight; use caps",
    "infinite_bound": "it changes the problem; remove the bounds from the model instead",
    "infinite_cost": "it changes the problem; fix the model's variables instead",
    "small_matrix_value": "it changes the problem; remove the entries from the model instead",
    "solve_relaxation": "it changes the problem; relax the model's variables instead",
    "user_objective_scale": "the costs are scaled for every weight already",
}

TRIAL_OPTIONS = (*STARTED_MIP, *SHORT_MIP, "mip_max_nodes")
"""What `for_search` may set for one search, and must be set back for the next."""


def at_start(backend: Backend, integer: bool) -> Options:
    """Our options for a new live model."""
    options = dict(COMMON)
    if integer:
        options |= {**MIP, "mip_feasibility_tolerance": backend.integrality}
    elif backend.interior_point:
        options |= INTERIOR_POINT
    elif backend.tuned:
        options |= LP
    if not backend.presolve:
        options["presolve"] = "off"
    if backend.tee:
        options |= {"output_flag": True, "log_to_console": False}
    return options


def warm(rows: int, costs_only: bool) -> Options:
    """The options of an LP's solves from the last basis."""
    if rows >= MANY_ROWS:
        return WARM_DUAL
    return WARM_PRIMAL if costs_only else {}


def for_search(until: Stopping) -> Options:
    """The options of one run of branch and bound."""
    options: dict[str, Any] = {"mip_abs_gap": until.gap, "time_limit": until.seconds}
    if until.node_limit is not None:
        branching = LONG_MIP if until.strong_branching else SHORT_MIP
        options |= {**STARTED_MIP, **branching, "mip_max_nodes": until.node_limit}
    elif until.soft_node_limit is not None:
        options["mip_max_nodes"] = until.soft_node_limit
        if not until.heuristics:
            options |= {**STARTED_MIP, **SHORT_MIP}
    return options


def loosening(options: Options, integer: bool) -> list[str]:
    """The names of those options under which HiGHS does not prove an optimum."""
    limits = _LOOSE_MIP if integer else _LOOSE_LP
    names = [name for name, limit in limits.items() if options.get(name, 0) > limit]
    if "pdlp" in options.get("solver", ""):
        names.append("solver")
    if options.get("run_crossover", "on") != "on":
        names.append("run_crossover")
    if options.get("run_centring"):
        names.append("run_centring")
    return names


def like(default: Any, value: Any) -> Any:
    """`value` in the type of `default`, or None where it has no such form."""
    if isinstance(default, bool):
        words = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}
        return words.get(str(value).lower())
    if isinstance(default, str):
        return ("off", "on")[value] if isinstance(value, bool) else str(value)
    try:
        number = float(value)
        return type(default)(number) if type(default)(number) == number else None
    except (TypeError, ValueError, OverflowError):
        return None
