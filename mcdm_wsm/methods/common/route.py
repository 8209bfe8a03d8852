"""The route of a run: what solves its subproblems, and how well."""

from __future__ import annotations

from typing import NamedTuple

from mcdm_wsm.kernels import jit
from mcdm_wsm.scalariser.chain import ParametricSimplex, is_tiny
from mcdm_wsm.search.search import Search


class Route(NamedTuple):
    """The parametric simplex method if it serves, and the route in words."""

    parametric_simplex: type[ParametricSimplex] | None
    words: str
    compiling: bool = False
    """Whether that method can take over once it is compiled."""


def pick_route(search: Search, *, weighted_sums: bool = False, gap: float = 0.0) -> Route:
    """The route for any subproblems, or for many weighted sums that are to prove a gap."""
    accuracy, simplex = search.accuracy, search.chain.parametric_simplex
    chain = search.chain.route(search.conditioned, search.backend, to_gap=accuracy.approximate)
    how = "to a gap" if gap or accuracy.slack else "exact"
    if not accuracy.trusted:
        return Route(None, f"{chain}, loosened")
    if search.integer or not weighted_sums or simplex is None:
        return Route(None, f"{chain}, {how}")
    if reason := _obstacle(search, gap):
        return Route(None, f"{chain}, {how}, since {reason}")
    if not (is_tiny(search.conditioned) or jit.ready_in_time(search.limits.remaining)):
        return Route(None, f"{chain}, {how}, since the compiled code was not ready", True)
    presolve = "presolve > " if search.chain.presolves(search.conditioned, search.backend) else ""
    return Route(simplex, f"{presolve}{simplex.name}, {how}")


def is_small_lp(search: Search, gap: float = 0.0) -> bool:
    """Whether the program is of a size for the parametric simplex method, on the way to a gap."""
    return (search.chain.parametric_simplex or ParametricSimplex).fits(search.conditioned, gap)


def _obstacle(search: Search, gap: float) -> str | None:
    """Why the solver, and not the parametric simplex method, must answer an LP's weighted sums."""
    if search.backend.named:
        return "it was named"
    if search.backend.tee:
        return "tee shows its log"
    if search.scheduler is not None:
        return "it runs on a cluster"
    if not is_small_lp(search, gap):
        return "the LP is large"
    return None
