"""The result of a run, as plain data: the problem, how the run went, and its evidence."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.frontier.evidence import Evidence, Incumbents, Segments, spans
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.weightspace import WeightSet

# `Samples.status` holds positions in this list. "approximate" is a solve under a loosened gap.
SAMPLE_STATUSES = ("optimal", "unbounded", "infeasible", "approximate")
OPTIMAL, UNBOUNDED, INFEASIBLE, APPROXIMATE = range(4)

HISTORY_COLUMNS = ("N", "D", "solves", "seconds")

UNCHECKED_NOTE = (
    "The run rests on a front from a release before 0.3, whose claims it has not checked. "
    "Run verify, and if a claim fails, solve again without that front."
)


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
class Record:
    """All that a run found and proved. Its plans and claims can only be read here."""

    program: Program
    method: str
    """The method as a string, with its parameters."""
    options: dict[str, Any]
    """The options of ``solve``, as JSON values."""
    weights: WeightSet
    """The weights to which the gap refers."""
    caps: Floats
    """Upper bounds on ``C x``, within which all claims hold; infinite where there is none."""
    evidence: Evidence
    samples: Samples
    stats: Stats
    history: Floats
    """Shape (h, 4), with the columns of `HISTORY_COLUMNS`."""
    status: str = "done"
    """``done``, ``time_limit``, ``solve_limit`` or ``interrupted``."""
    inherited: tuple[int, int] = (0, 0)
    """How many rows of `samples`, and how much of D, came from other methods by ``start=``."""
    notes: tuple[str, ...] = ()
    """Sentences for the summary, on what the user should know of this result."""
    interim: Bools | None = None
    """Which points are here only because the run was cut short, such as the payoff table's."""
    solver: str = "highs"
    """The solver's name, and after a space its version if that is known."""
    route: str = ""
    """How the subproblems were solved, in words. Fronts of releases before 0.3 have none."""
    unchecked: bool = False
    """Whether it comes from, or rests on, a release that did not check the solver's answers."""
    sample_gap: float | None = None
    """The part of the ranges to within which the run's own approximate samples are solved."""

    @property
    def points(self) -> Floats:
        """See `Evidence.points`."""
        return self.evidence.points

    @property
    def solutions(self) -> sparse.csr_array:
        """See `Evidence.solutions`."""
        return self.evidence.solutions

    @property
    def proven(self) -> Bools:
        """See `Evidence.proven`."""
        return self.evidence.proven

    @property
    def exact(self) -> bool:
        """See `Evidence.exact`."""
        return self.evidence.exact

    @property
    def rays(self) -> Floats:
        """See `Evidence.rays`."""
        return self.evidence.rays

    @property
    def proofs(self) -> Floats:
        """See `Evidence.proofs`."""
        return self.evidence.proofs

    @property
    def incumbents(self) -> Incumbents | None:
        """See `Evidence.incumbents`."""
        return self.evidence.incumbents

    @property
    def gap(self) -> float | None:
        """See `Evidence.gap`."""
        return self.evidence.gap

    @property
    def coverage(self) -> float | None:
        """See `Evidence.coverage`."""
        return self.evidence.coverage

    @property
    def segments(self) -> Segments | None:
        """See `Evidence.segments`."""
        return self.evidence.segments

    @property
    def kinds(self) -> Ints | None:
        """See `Evidence.kinds`."""
        return self.evidence.kinds

    @property
    def complete(self) -> bool:
        """Whether every nondominated point is proven to be here, or on a segment or an edge."""
        return self.coverage == 0

    @property
    def has_all_extreme_points(self) -> bool:
        """Whether no weight at all gives a better point than these."""
        return self.complete or (self.gap == 0 and self.weights.unrestricted)

    @property
    def has_proven_edges(self) -> bool:
        """Whether the problem is an LP, and none of the run's weights gives a better point."""
        settled = self.gap == 0 or self.complete
        return bool(settled and not self.program.integer.any() and self.proven.all())

    @property
    def is_whole(self) -> bool:
        """Whether the points, with their mixes and the rays, are proven to be the whole front."""
        described = self.has_proven_edges or (self.complete and self.exact)
        return described and self.weights.unrestricted

    @property
    def divisors(self) -> Floats:
        """What each objective is divided by under the user's weights."""
        return self.weights.divisors

    @property
    def usable_weights(self) -> WeightSet:
        """Those of the run's weights that no ray makes unbounded."""
        return self.weights.cut(self.rays)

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
