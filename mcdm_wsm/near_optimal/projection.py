"""The search of the weights as a map of the near-optimal region in some of its dimensions.

Each dimension y is two objectives, y and -y. A weight is then a direction, and the front's gap is
exactly the Hausdorff distance, in the maximum norm and in ranges, between the region and the hull
of the plans. The vertices of the weights are the facets of that hull widened by a box.
"""

from __future__ import annotations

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
    """A search in some dimensions, which begins with all that a record holds of them."""

    def __init__(self, start: Record, columns: Ints, search: Callable[[Program], Search]) -> None:
        self._start, self.columns = start, columns
        self.search = search(mirrored(start.program, start.caps[0], columns))
        evidence, count = self.search.evidence, len(columns)
        evidence.extend(
            *Evaluator(self.search.program).each(start.solutions), start.solutions, merge=False
        )
        self.search.view.add(np.arange(len(evidence)))
        own = start.proofs[~np.delete(start.proofs[:, :-1], columns, axis=1).any(axis=1)]
        evidence.bound(np.column_stack([self.weights(own[:, columns]), own[:, -1]]))
        # A dimension and its mirror image sum to 0.
        evidence.bound(np.column_stack([_pairs(count), np.zeros(count)]))
        self._given = len(evidence.proofs)
        self._refuted = False

    @staticmethod
    def weights(directions: Floats) -> Floats:
        """The weights under which the sum is ``direction @ y``."""
        return np.maximum(np.concatenate([directions, -directions], axis=-1), 0.0)

    def refine(self, target: float) -> str:
        """Solve where the gap is widest until it is at most the target, and say why that ended."""
        search = self.search
        search.view.add(plans := np.arange(len(search.evidence)))
        hull = _Hull(search, search.weights.wanted.halfspaces, plans, log=False)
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
            best, bounds = record.points[:, 0].min(), record.proofs[record.proofs[:, 0] > 0, -1]
            terms = abs(record.solutions) @ np.abs(record.program.C[0])
            beaten = (bounds > best + REFUTED * terms.max()).any()
            self._refuted = bool(beaten) or self.search.evidence.retract_if_refuted()
        return self._refuted

    def record(self) -> Record:
        """The record that the search began with, and all that it has added."""
        start, evidence, count = self._start, self.search.evidence, len(self.columns)
        plans = np.arange(len(evidence))
        solutions = sparse.csr_array(evidence.solutions(plans, start.program.n))
        new = evidence.proofs.rows[self._given :]
        proofs = np.zeros((len(new), start.program.p + 1))
        proofs[:, self.columns], proofs[:, -1] = new[:, :count] - new[:, count:-1], new[:, -1]
        found = start.evidence.with_plans(Evaluator(start.program).each(solutions)[0], solutions)
        found = found.with_proofs(proofs[proofs[:, :-1].any(axis=1)])
        found = found.with_gap(evidence.gap(plans, self.search.weights.wanted))
        return replace(start, evidence=found.retracted() if self._refuted else found)


class _Hull(Outer):
    """The regions of the weights, with bounds in which opposite directions cancel."""

    def envelope_in(self, frame: Frame) -> Envelope:
        """A dimension and its mirror image can be taken away from a weight, as well as added."""
        envelope, count = super().envelope_in(frame), len(frame.scale) // 2
        weights, dual_bounds = frame.place_proofs(np.column_stack([_pairs(count), np.zeros(count)]))
        envelope.extend(-weights, -dual_bounds)
        return envelope

    def pose(self, vertex: Vertex) -> Subproblem:
        """The weighted sum at a vertex, unless the vertices have become too many."""
        if np.count_nonzero(self.cells.polytope.arrays.alive) > _MOST_VERTICES:
            raise LimitReached(HULL_TOO_LARGE)
        return super().pose(vertex)


def _pairs(count: int) -> Floats:
    """For each dimension, the weight that counts it and its mirror image once."""
    return np.tile(np.eye(count), 2)
