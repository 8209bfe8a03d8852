"""The search of the weights as a map of the near-optimal region in some of its dimensions.

Each dimension y is two objectives, y and -y. A weight is then a direction, and the front's gap is
exactly the Hausdorff distance, in the maximum norm and in ranges, between the region and the hull
of the plans. The vertices of the weights are the facets of that hull widened by a box.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import LimitReached
from mcdm_wsm.frontier.evidence_store import Claim
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.methods.extreme import solving
from mcdm_wsm.methods.extreme.outer import Outer, Vertex
from mcdm_wsm.near_optimal.programs import mirrored
from mcdm_wsm.near_optimal.terms import terms_of
from mcdm_wsm.numerics.outcome import Evaluator
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.tolerances import REFUTED
from mcdm_wsm.weightspace import Envelope, Frame

# With more vertices than this, the geometry of one solve takes longer than most solves do.
_MOST_VERTICES = 150_000

HULL_TOO_LARGE = "hull_size"


class Projection:
    """A search in some dimensions, which begins with all that a record holds of them.

    `with_objective` makes the objective its last one. Once a bound is `refuted`, none counts.
    """

    def __init__(
        self,
        start: Record,
        columns: Ints,
        search: Callable[[Program], Search],
        *,
        with_objective: bool,
        refuted: bool,
    ) -> None:
        self._start, self.columns, self.with_objective = start, columns, with_objective
        program = mirrored(start.program, start.caps[0], columns, with_objective=with_objective)
        self.search = search(program)
        evidence = self.search.evidence
        evidence.extend(*Evaluator(program).each(start.solutions), start.solutions, merge=False)
        self.search.view.add(np.arange(len(evidence)))
        seen = np.append(columns, 0) if with_objective else columns
        own = start.proofs[~np.delete(start.proofs[:, :-1], seen, axis=1).any(axis=1)]
        evidence.bound(np.column_stack([self.weights(own[:, :-1]), own[:, -1]]))
        # A dimension and its mirror image sum to 0.
        evidence.bound(_pairs(program.p))
        self._given, self._refuted = len(evidence.proofs), refuted
        self._endless: list[int] = []

    def weights(self, directions: Floats) -> Floats:
        """The weights under which the sum is ``direction @ y``, for a point y of the record."""
        own = directions[..., self.columns]
        parts = [own, -own, directions[..., :1]] if self.with_objective else [own, -own]
        return np.maximum(np.concatenate(parts, axis=-1), 0.0)

    def note_endless(self, objective: int) -> None:
        """Take in that one of the search's objectives has no least value."""
        self._endless.append(objective)

    def refine(self, target: float, most_solves: float = math.inf) -> str:
        """Solve where the gap is widest until it is at most the target, and say why that ended."""
        search = self.search
        search.view.add(plans := np.arange(len(search.evidence)))
        hull = _Hull(search, search.weights.wanted.halfspaces, plans, log=False)
        hull.last_solve = search.limits.solves + most_solves
        try:
            solving.refine(hull, target)
        except LimitReached as limit:
            if limit.status != HULL_TOO_LARGE:
                raise
            return HULL_TOO_LARGE
        finally:
            if hull.cells.polytope.consistent:
                spans = search.spans()
                slack = hull.gap(spans) * spans
                search.evidence.claim(Claim(hull.cells.keys, slack, search.weights.wanted))
        return "gap"

    def retract_if_refuted(self) -> bool:
        """If a plan beats a bound of branch and bound, drop all proofs."""
        if self.search.integer and not self._refuted:
            record = self.record()
            best, weights = record.points[:, 0].min(), record.proofs[:, :-1]
            bounds = record.proofs[(weights[:, 0] > 0) & ~weights[:, 1:].any(axis=1), -1]
            terms = abs(record.solutions) @ np.abs(record.program.C[0])
            beaten = (bounds > best + REFUTED * terms.max()).any()
            self._refuted = bool(beaten) or self.search.evidence.retract_if_refuted()
        return self._refuted

    def record(self) -> Record:
        """The record that the search began with, and all that it has added."""
        start, evidence = self._start, self.search.evidence
        plans = np.arange(len(evidence))
        solutions = sparse.csr_array(evidence.solutions(plans, start.program.n))
        new = evidence.proofs.rows[self._given :]
        proofs = np.column_stack([self._directions(new[:, :-1]), new[:, -1]])
        found = start.evidence.with_plans(terms_of(start.program).each(solutions)[0], solutions)
        found = found.with_proofs(proofs[proofs[:, :-1].any(axis=1)])
        found = found.with_rays(0.0 - self._directions(np.eye(new.shape[1] - 1)[self._endless]))
        found = found.with_gap(evidence.gap(plans, self.search.weights.wanted))
        return replace(start, evidence=found.retracted() if self._refuted else found)

    def _directions(self, weights: Floats) -> Floats:
        """The inverse of `weights`."""
        count, directions = len(self.columns), np.zeros((len(weights), self._start.program.p))
        directions[:, self.columns] = weights[:, :count] - weights[:, count : 2 * count]
        if self.with_objective:
            directions[:, 0] = weights[:, -1]
        return directions


class _Hull(Outer):
    """The regions of the weights, with bounds in which opposite directions cancel."""

    last_solve = math.inf

    def envelope_in(self, frame: Frame) -> Envelope:
        """A dimension and its mirror image can be taken away from a weight, as well as added."""
        envelope = super().envelope_in(frame)
        weights, dual_bounds = frame.place_proofs(_pairs(len(frame.scale)))
        envelope.extend(-weights, -dual_bounds)
        return envelope

    def pose(self, vertex: Vertex) -> Subproblem:
        """The weighted sum at a vertex, unless the vertices or the solves are too many."""
        vertices = np.count_nonzero(self.cells.polytope.arrays.alive)
        if vertices > _MOST_VERTICES or self.search.limits.solves >= self.last_solve:
            raise LimitReached(HULL_TOO_LARGE)
        return super().pose(vertex)


def _pairs(p: int) -> Floats:
    """For each dimension among p objectives, the proof that it and its mirror image sum to 0."""
    count = p // 2
    return np.pad(np.tile(np.eye(count), 2), ((0, 0), (0, p + 1 - 2 * count)))
