"""The result of a run, as plain data.

Points and rays are values of ``program.C @ x``: minimised and without the constants, so that a
large constant costs no precision. `Program.to_user` turns points into what the user sees.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.weightspace import ranges

# `Samples.status` holds positions in this list. "approximate" is a solve under a loosened gap.
SAMPLE_STATUSES = ("optimal", "unbounded", "infeasible", "approximate")
OPTIMAL, UNBOUNDED, INFEASIBLE, APPROXIMATE = range(4)

HISTORY_COLUMNS = ("N", "D", "solves", "seconds")
KINDS = ("extreme", "supported", "unsupported")


@dataclass(frozen=True)
class Stats:
    """The counts of a run."""

    distinct: int
    """N: the distinct nondominated points."""
    searched: int
    """D: the weights, cells or parameter settings searched."""
    weights: int
    """The rows of ``samples``."""
    solves: int
    """The subproblems that reached the solver, tie-breaks included."""
    seconds: float
    stop: str
    """Why the method ended."""

    @property
    def ratio(self) -> float:
        """N/D, or 0 when nothing was searched."""
        return self.distinct / self.searched if self.searched else 0.0


@dataclass(frozen=True, eq=False)
class Samples:
    """One entry per weight vector or parameter setting, in the method's order."""

    weights: Floats
    """Shape (k, p), as the user gives weights. A row is NaN where the method has none."""
    point: Ints
    """A row of `Record.points`, or -1."""
    status: Ints
    solved: Bools
    """Whether the solver had to run."""
    settings: dict[str, Floats] = field(default_factory=dict)
    """Further columns by their titles, in the user's signs and units, such as bounds."""

    @property
    def plain(self) -> Bools:
        """Which entries are weighted sums with no further setting."""
        unset = np.isnan([*self.settings.values()]).all(axis=0)
        return np.logical_and(unset, np.isfinite(self.weights).all(axis=1))


@dataclass(frozen=True, eq=False)
class Incumbents:
    """Feasible plans that no point of the front dominates.

    They come from unfinished subproblems or an earlier front, or the method does not show them.
    """

    points: Floats
    solutions: sparse.csr_array
    proven: Bools | None = None
    """Which of them are proven nondominated. None if there is no such plan."""

    @property
    def unproven(self) -> Bools:
        """Which of them may be dominated."""
        return np.ones(len(self.points), dtype=bool) if self.proven is None else ~self.proven


@dataclass(frozen=True, eq=False)
class Segments:
    """The straight pieces of a front with two objectives, best first objective first."""

    ends: Floats
    """Shape (s, 2, 2): the start and the end of each piece."""
    closed: Bools
    """Shape (s, 2). An open end is dominated."""
    solutions: sparse.csr_array
    """Shape (2 s, n): rows 2 i and 2 i + 1 are piece i's ends, and agree in their integers."""


@dataclass(frozen=True, eq=False)
class Record:
    """All that a run found and proved."""

    program: Program
    method: str
    """The method as a string, with its parameters."""
    options: dict[str, Any]
    """The options of ``solve``, as JSON values."""
    points: Floats
    """Shape (N, p), in lexicographic order."""
    solutions: sparse.csr_array
    """Shape (N, n)."""
    rays: Floats
    """Shape (r, p): the front goes on for ever in these directions."""
    samples: Samples
    divisors: Floats
    """A user's weight w scores a point y as ``(w / divisors) @ y``. All 1 unless normalised."""
    weight_bounds: Floats
    """Shape (p, 2): the least and the greatest value of each of the user's weights."""
    caps: Floats
    """Upper bounds on ``C x``; infinite where there is none."""
    proofs: Floats
    """Shape (K, p + 1): a row (v, t) proves ``v @ y >= t`` for every feasible point y."""
    stats: Stats
    inherited: tuple[int, int]
    """How many rows of `samples`, and how much of D, came from other methods by ``start=``."""
    history: Floats
    """Shape (h, 4), with the columns of `HISTORY_COLUMNS`."""
    status: str
    """``done``, ``time_limit``, ``solve_limit`` or ``interrupted``."""
    gap: float | None
    """The proven gap, or None. 0 means that no extreme supported point is missing."""
    exact: bool
    """False if the solver's gap was loosened, so that no point is proven nondominated."""
    complete: bool = False
    """Whether every nondominated point is proven to be here."""
    notes: tuple[str, ...] = ()
    """Sentences for the summary, on what the user should know of this result."""
    kinds: Ints | None = None
    """For each point a position in `KINDS`, once known."""
    unproven: Bools | None = None
    """Which points may be dominated although `exact` holds. None if there is no such point."""
    interim: Bools | None = None
    """Which points are here only because the run was cut short, such as the payoff table's."""
    incumbents: Incumbents | None = None
    """The other plans that the run has, as far as none dominates them."""
    bounded_proofs: Floats | None = None
    """Shape (K, 2 p + 1): a row (v, t, b) proves ``v @ y >= t`` for every feasible y <= b."""
    coverage: float | None = None
    """Each feasible point is matched by one here that is worse by at most so many ranges."""
    segments: Segments | None = None
    """The pieces of a mixed-integer front."""
    solver: str = "highs"
    """The solver's name, and after a space its version if that is known."""
    route: str = ""
    """How the subproblems were solved, in words. Fronts of releases before 0.3 have none."""
    sample_gap: float | None = None
    """The part of the ranges to within which the run's own approximate samples are solved."""
    pool_coverage: float | None = None
    """The coverage of the points and incumbents together, where the points alone have less."""
    pool_segments: Segments | None = None
    """The pieces that belong to that larger front."""

    @property
    def proven(self) -> Bools:
        """Which points are proven nondominated."""
        proven = np.full(len(self.points), self.exact)
        return proven if self.unproven is None else proven & ~self.unproven

    @property
    def outline(self) -> Floats:
        """The points; or the incumbents' points, if a run has only those."""
        return self.incumbents.points if self.incumbents and not len(self.points) else self.points

    def caps_with(self, limits: Floats) -> Floats:
        """`caps`, with some replaced by limits in the user's signs. NaN leaves a cap as it is."""
        return np.where(np.isnan(limits), self.caps, self.program.from_user(limits))

    @property
    def spans(self) -> Floats:
        """The ranges of the points, to which the gap and the coverage refer."""
        points, extra = self.outline, self.incumbents
        noise = 1e-15 * np.abs(points).max(axis=0)
        return spans(self.program, points, noise, lambda: extra.points if extra else points)


def spans(program: Program, points: Floats, noise: Floats, others: Callable[[], Floats]) -> Floats:
    """Each objective's range over some points.

    Where it has none, its range over the other nondominated plans too serves, or its largest cost.
    """
    if np.isfinite(own := ranges(points, noise, np.full(program.p, np.inf))).all():
        return own
    costs = np.abs(program.C[:, program.lower < program.upper]).max(axis=1, initial=0.0)
    wider = ranges(np.vstack([points, others()]), noise, np.where(costs > 0, costs, 1.0))
    return np.where(own < np.inf, own, wider)
