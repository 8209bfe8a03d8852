"""The route of a run: what solves its subproblems, and how well."""

from __future__ import annotations

from typing import NamedTuple

from mcdm_wsm.kernels import jit
from mcdm_wsm.scalariser.pivots import fits, is_tiny
from mcdm_wsm.search.search import Search


class Route(NamedTuple):
    """Whether the compiled simplex method serves, and the route in words."""

    compiled: bool
    words: str


def pick_route(search: Search, *, weighted_sums: bool = False, gap: float = 0.0) -> Route:
    """The route for any subproblems, or for many weighted sums that are to prove a gap."""
    accuracy, backend, program = search.accuracy, search.backend, search.conditioned
    how = "to a gap" if gap or accuracy.slack else "exact"
    if not accuracy.trusted:
        return Route(False, "solver, loosened")
    if search.integer or not weighted_sums:
        return Route(False, f"solver, {how}")
    obstacles = {
        "it was named": backend.named,
        "tee shows its log": backend.tee,
        "it runs on a cluster": search.scheduler is not None,
        "the LP is large": not fits(program, gap),
    }
    for reason in filter(obstacles.get, obstacles):
        return Route(False, f"solver, {how}, since {reason}")
    if is_tiny(program) or jit.ready_in_time(search.limits.remaining, search.limits.check):
        return Route(True, f"compiled simplex, {how}")
    return Route(False, f"solver, {how}, since compiling would pass the time limit")
