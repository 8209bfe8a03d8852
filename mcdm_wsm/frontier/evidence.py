"""The plans of a result, and all that is proven of them.

Only this package makes `Evidence`: an `EvidenceStore` derives it from a run, and the methods here
say what becomes of each claim when something changes. Points and rays are values of
``program.C @ x``: minimised and without the constants, so that a large constant costs no precision.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.weightspace import ranges

KINDS = ("extreme", "supported", "unsupported")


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
class Evidence:
    """The points that a result shows, its other plans, the proofs, and the claims that follow."""

    points: Floats
    """Shape (N, p). Those of a front are in lexicographic order."""
    solutions: sparse.csr_array
    """Shape (N, n)."""
    proven: Bools
    """Which points are proven nondominated."""
    exact: bool
    """False if the solver's gap was loosened, so that no point is."""
    rays: Floats
    """Shape (r, p): the front goes on for ever in these directions."""
    proofs: Floats
    """Shape (K, p + 1): a row (v, t) proves ``v @ y >= t`` for every feasible point y."""
    bounded_proofs: Floats | None = None
    """Shape (K, 2 p + 1): a row (v, t, b) proves ``v @ y >= t`` for every feasible y <= b."""
    incumbents: Incumbents | None = None
    """The other plans that the run has, as far as none dominates them."""
    gap: float | None = None
    """The proven gap. 0 means that no extreme supported point is missing."""
    coverage: float | None = None
    """Each feasible point is matched by one here that is worse by at most so many ranges."""
    segments: Segments | None = None
    """The pieces of a mixed-integer front."""
    pool_coverage: float | None = None
    """The coverage of the points and incumbents together, where the points alone have less."""
    pool_segments: Segments | None = None
    """The pieces that belong to that larger front."""
    kinds: Ints | None = None
    """For each point a position in `KINDS`, once known."""
    others_bound: float | None = None
    """For a list of alternatives: the least objective of any that differs from them all."""

    @classmethod
    def of_plans(cls, points: Floats, solutions: sparse.csr_array) -> Evidence:
        """Feasible plans, of which nothing is proven."""
        p, proven = points.shape[1], np.zeros(len(points), dtype=bool)
        return cls(points, solutions, proven, False, np.empty((0, p)), np.empty((0, p + 1)))

    def with_plans(self, points: Floats, solutions: sparse.csr_array) -> Evidence:
        """For alternatives: other plans in place of these, which span at least the same hull."""
        kept = {name: getattr(self, name) for name in ("rays", "proofs", "gap", "others_bound")}
        return replace(self.of_plans(points, solutions), **kept)

    def with_rays(self, rays: Floats) -> Evidence:
        """For alternatives: with further directions in which they have no end."""
        return replace(self, rays=np.vstack([self.rays, rays]))

    def with_others_bound(self, bound: float | None) -> Evidence:
        """For a list of alternatives: with the bound on those that it lacks."""
        return replace(self, others_bound=bound)

    def with_proofs(self, rows: Floats) -> Evidence:
        """With further proofs, all with bounds or all without."""
        if rows.shape[1] == self.proofs.shape[1]:
            return replace(self, proofs=np.vstack([self.proofs, rows]))
        kept = [] if self.bounded_proofs is None else [self.bounded_proofs]
        return replace(self, bounded_proofs=np.vstack([*kept, rows]))

    def with_gap(self, gap: float | None) -> Evidence:
        """With a further bound on the gap, if there is one. The least counts."""
        known = [each for each in (self.gap, gap) if each is not None]
        return replace(self, gap=min(known, default=None))

    def with_kinds(self, kinds: Ints | None) -> Evidence:
        """With the kinds of its points."""
        return replace(self, kinds=kinds)

    def without_gap(self) -> Evidence:
        """For alternatives whose ranges, to which the gap refers, have changed."""
        return replace(self, gap=None)

    def without_bounds(self) -> Evidence:
        """With no bound on the plans that it lacks, as under wider caps."""
        return Evidence(
            self.points,
            self.solutions,
            self.proven,
            self.exact,
            self.rays,
            self.proofs[:0],
            incumbents=self.incumbents,
        )

    def retracted(self) -> Evidence:
        """With nothing proven, once a plan has refuted a bound."""
        extra = self.incumbents and replace(self.incumbents, proven=None)
        return replace(self.without_bounds(), proven=np.zeros_like(self.proven), incumbents=extra)


def spans(program: Program, points: Floats, noise: Floats, others: Callable[[], Floats]) -> Floats:
    """Each objective's range over some points.

    Where it has none, its range over the other nondominated plans too serves, or its largest cost.
    """
    if np.isfinite(own := ranges(points, noise, np.full(program.p, np.inf))).all():
        return own
    costs = np.abs(program.C[:, program.lower < program.upper]).max(axis=1, initial=0.0)
    wider = ranges(np.vstack([points, others()]), noise, np.where(costs > 0, costs, 1.0))
    return np.where(own < np.inf, own, wider)
