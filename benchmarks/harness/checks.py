"""Checks of our answers, which use none of the package's algorithms. Each raises `Fault`."""

from typing import Any

import numpy as np
from scipy.optimize import milp

from harness.launch import Fault, Run
from mcdm_wsm.program import Floats, Program

# Ten times the solvers' own tolerances. Weighted sums are compared in shares of the ranges.
AGREEMENT = 1e-6
# Very flat vertices come and go with the tolerances; Bensolve's two algorithms differ too.
COUNT_SLACK = 0.05
# Integer fronts must match exactly, but a peer's integers carry the solver's noise.
DECIMALS = 3

_BLOCK = 4_000_000


def finished(run: Run) -> Floats:
    """The points of a run of ours that reached its end and whose solutions give those points."""
    if run.details["status"] != "done" or run.points is None or not len(run.points):
        raise Fault(f"ours ended with the status {run.details['status']}")
    if not run.details["violation"] <= AGREEMENT:
        raise Fault(f"a solution is infeasible or off its point by {run.details['violation']:.1e}")
    return run.points


def sample_scores(run: Run, weights: Floats) -> Floats:
    """Each weight's score at its sample's point, which no other point of the run may beat."""
    points, chosen = finished(run), np.array(run.details["chosen"])
    if len(chosen) != len(weights) or (chosen < 0).any():
        raise Fault(f"{(chosen >= 0).sum()} of {len(weights)} weights have a point")
    scores = (points[chosen] * weights).sum(axis=1)
    same_scores(scores, best_scores(points, weights), weights, points, "our other points")
    return scores


def same_scores(
    ours: Floats, theirs: Floats, weights: Floats, points: Floats, source: str, gap: float = 0
) -> None:
    """Our weighted sums are no better than the optima, and worse by `gap` at most."""
    excess = (ours - theirs) / (weights @ _ranges(points))
    wrong = ~((excess >= -AGREEMENT) & (excess <= gap + AGREEMENT))
    if wrong.any():
        raise Fault(
            f"{wrong.sum()} of {len(wrong)} weighted optima differ from {source}, "
            f"by up to {abs(excess).max():.1e} of the ranges"
        )


def same_hull(ours: Floats, theirs: Floats, source: str) -> None:
    """Two sets of vertices have the same weighted optima, and about the same size."""
    if abs(len(ours) - len(theirs)) > COUNT_SLACK * len(theirs):
        raise Fault(f"found {len(ours)} vertices; {source} has {len(theirs)}")
    weights = _probes(theirs, 10_000)
    same_scores(best_scores(ours, weights), best_scores(theirs, weights), weights, theirs, source)


def same_points(ours: Floats, theirs: Floats, source: str) -> None:
    """Two integer fronts hold the same points, ours each once."""
    a, b = ({*map(tuple, points.round(DECIMALS).tolist())} for points in (ours, theirs))
    if a != b or len(a) != len(ours):
        raise Fault(
            f"against {source}: {len(b - a)} points missing, {len(ours) - len(a & b)} too many"
        )


def spot_check(program: Program, points: Floats, count: int, gap: float = 0) -> None:
    """A plain SciPy solve of each of `count` weights beats the points by `gap` at most."""
    weights = _probes(points, count)
    optima = _optima(program, weights)
    same_scores(best_scores(points, weights), optima, weights, points, "SciPy", gap)


def same_as_plain(program: Program, run: Run, weights: Floats, count: int) -> None:
    """The samples of `count` of a run's inner weights score as plain SciPy solves do."""
    rows = np.linspace(0, len(weights) - 1, count + 2).astype(int)[1:-1]
    scores = sample_scores(run, weights)[rows]
    same_scores(scores, _optima(program, weights[rows]), weights[rows], finished(run), "SciPy")


def plain_solve(program: Program, weight: Floats, relaxed: bool = False) -> Any:
    """SciPy's result for one weighted sum."""
    return milp(
        weight @ program.C,
        integrality=program.integer & (not relaxed),
        bounds=(program.lower, program.upper),
        constraints=(program.A, program.row_lower, program.row_upper) if program.m else None,
        options={"mip_rel_gap": 0},
    )


def best_scores(points: Floats, weights: Floats) -> Floats:
    """For each weight, the least weighted sum over the points."""
    blocks = np.array_split(weights, 1 + len(weights) * len(points) // _BLOCK)
    return np.concatenate([(block @ points.T).min(axis=1) for block in blocks])


def _optima(program: Program, weights: Floats) -> Floats:
    return np.array([plain_solve(program, weight).fun for weight in weights], dtype=float)


def _probes(points: Floats, count: int) -> Floats:
    """Weights in units of the ranges, leaning to the faces, where the small regions lie."""
    weights = np.random.default_rng(0).dirichlet(np.full(points.shape[1], 0.5), count)
    weights /= _ranges(points)
    return weights / weights.sum(axis=1, keepdims=True)


def _ranges(points: Floats) -> Floats:
    """An objective that is constant up to the tolerance is measured by its size instead."""
    ranges, sizes = np.ptp(points, axis=0), 1 + abs(points).max(axis=0)
    return np.where(ranges > AGREEMENT * sizes, ranges, sizes)
