"""All that a run has found and proven so far, from which the `Evidence` of a result is derived.

Nothing is ever taken out. A front shows some of the plans, and its gap and coverage are worked
out for just those, in their own ranges.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mcdm_wsm.frontier.evidence import KINDS, Evidence, Incumbents, Segments, spans
from mcdm_wsm.frontier.gap import Sandwich
from mcdm_wsm.frontier.proofs import Proofs
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.frontier.store import Store
from mcdm_wsm.numerics.outcome import Evaluator, Outcome
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.tolerances import REFUTED, REFUTED_WHOLE, SOLVED_ROUNDING
from mcdm_wsm.weightspace import Frame, TooManyVertices, WeightSet, quick_size, ranges

FEASIBLE, NONDOMINATED, EXTREME = range(3)
"""What is proven of a plan. Each status includes those before it."""

# A solver's tolerance lets a plan seem better than another by this part of an objective's terms.
_SEEMS_BETTER = 1e-7


@dataclass(frozen=True, eq=False)
class Claim:
    """What a method's own argument proves of any front that has these plans.

    Every feasible plan is matched by one of them, or of the `segments`, that is worse by at most
    `slack` in the objectives' own units. With `weights`, that is claimed only of the weighted
    sums under those.
    """

    plans: Ints
    slack: Floats
    weights: WeightSet | None = None
    segments: Callable[[], Segments] | None = None


class EvidenceStore(Store):
    """The plans with their statuses, the proofs and the claims.

    Unless the solver is `trusted`, its answers add plans and prove nothing.
    """

    def __init__(self, program: Program, *, trusted: bool = True) -> None:
        super().__init__(program.p)
        self._program = program
        self._solver_proves = self._trusted = trusted
        """The second also ends when a bound is refuted."""
        self._statuses = bytearray()
        self._earlier: list[Claim] = []
        self._latest: dict[str, Claim] = {}
        self.proofs = Proofs(program.p)

    def take(self, record: Record) -> None:
        """Begin with all that a record holds: its points in their order, then its incumbents."""
        evidence, evaluate = record.evidence, Evaluator(self._program)
        for part in (evidence, evidence.incumbents) if evidence.incumbents else (evidence,):
            noise = evaluate.each(part.solutions)[1]
            numbers = self.extend(part.points, noise, part.solutions, merge=False)
            if part.proven is not None:
                self._status()[numbers[part.proven]] = NONDOMINATED
        for rows in (evidence.proofs, evidence.bounded_proofs):
            if rows is not None:
                self.proofs.extend(rows)
        own = np.arange(len(evidence.points))
        self._restore(own, evidence.gap, record.weights)
        self._restore(own, evidence.coverage, evidence.segments)
        self._restore(np.arange(len(self)), evidence.pool_coverage, evidence.pool_segments)

    def derive(
        self, shown: Ints, plans: Ints, weights: WeightSet, rays: Floats, *, search_proofs: bool
    ) -> Evidence:
        """The evidence of a front whose points are `plans`, the nondominated ones of `shown`.

        With `search_proofs` the gap also comes from the proofs, which takes the front's geometry.
        """
        proven = self.proven()
        coverage, segments = self.coverage(shown), self.segments(shown)
        incumbents = self._incumbents(plans, whole=coverage == 0)
        pool_coverage = pool_segments = None
        if incumbents is not None:
            pool_coverage = self.coverage(everything := np.arange(len(self)))
            pool_segments = None if segments else self.segments(everything)
        all_extreme = self.proven(EXTREME)[plans].all()
        return Evidence(
            points=self.points[plans],
            solutions=self.solutions(plans, self._program.n),
            proven=proven[plans],
            exact=self._solver_proves or bool(proven.any()),
            rays=rays,
            proofs=self.proofs.rows,
            bounded_proofs=bounded if len(bounded := self.proofs.bounded) else None,
            incumbents=incumbents,
            gap=self.gap(shown, weights, rays if search_proofs else None),
            coverage=coverage,
            segments=segments,
            pool_coverage=None if pool_coverage == coverage else pool_coverage,
            pool_segments=pool_segments,
            kinds=np.full(len(plans), KINDS.index("extreme"), np.int8) if all_extreme else None,
        )

    def added_to(self, evidence: Evidence, rays: Floats, gap: float | None = None) -> Evidence:
        """The evidence that this store began with, with all its proofs by now, and a new gap."""
        bounded = self.proofs.bounded
        return replace(
            evidence,
            gap=gap if gap is not None and self._trusted else evidence.gap,
            rays=rays,
            proofs=self.proofs.rows,
            bounded_proofs=bounded if len(bounded) else None,
        )

    def admit(self, plan: Outcome, proven: bool) -> int:
        """The number of a subproblem's answer."""
        number = self.add(plan)
        if proven:
            self.prove(number)
        return number

    def add_if_nondominated(self, plans: Iterable[Outcome]) -> list[int]:
        """Add each feasible plan that none at hand matches or beats, and give their numbers."""
        numbers = []
        for plan in plans:
            doubt = plan.noise * (_SEEMS_BETTER / SOLVED_ROUNDING)
            if not (self.points <= plan.point + doubt).all(axis=1).any():
                numbers.append(self.add(plan))
        return numbers

    def prove(self, plans: Ints | int, status: int = NONDOMINATED) -> None:
        """Raise the status of some plans."""
        if self._trusted:
            statuses = self._status()
            statuses[plans] = np.maximum(statuses[plans], status)

    def bound(self, rows: Floats) -> None:
        """Add one row of `Proofs`, or many."""
        if self._trusted:
            self.proofs.extend(rows)

    def claim(self, claim: Claim) -> None:
        """Enter a claim, in place of this run's last one of its kind."""
        if not self._trusted:
            claim = replace(claim, slack=np.full_like(claim.slack, np.inf))
        elif claim.weights is None and not claim.slack.any():
            self.prove(self.nondominated(claim.plans)[0])
        self._latest = self._latest | {"coverage" if claim.weights is None else "gap": claim}

    def proven(self, status: int = NONDOMINATED) -> Bools:
        """Which plans have at least this status."""
        return self._status() >= status

    def spans(self, plans: Ints | list[int]) -> Floats:
        """The ranges of some plans, to which all claims about them refer."""
        points = self.points
        return spans(
            self._program, points[plans], self.noise, lambda: points[self.nondominated()[0]]
        )

    def gap(self, plans: Ints, weights: WeightSet, rays: Floats | None = None) -> float | None:
        """The gap of a front of these plans, under some weights.

        With the front's `rays` the proofs are searched too, which takes its geometry.
        """
        slacks = []
        for claim in self.claims_on(plans):
            if claim.weights is not None:
                covers = weights.subset_of(claim.weights)
            else:
                # No weight gains more on the points than the most that they miss in all objectives.
                covers = not claim.slack.any() or (rays is not None and claim.segments is None)
            if covers:
                slacks.append(claim.slack)
        gap = self._least(slacks, plans)
        if rays is not None and gap and len(front := self.nondominated(plans)[0]) > 1:
            frame = Frame.around(self.points[front], self.noise, own := self.spans(front))
            halfspaces, size = weights.cut(rays).halfspaces, quick_size(self.points[front])
            with suppress(TooManyVertices):
                regions = Sandwich(self, self.proofs, frame, halfspaces, front, most_vertices=size)
                gap = min(gap, regions.gap(own))
        return gap if gap < np.inf else None

    def coverage(self, plans: Ints) -> float | None:
        """The coverage of a front of these plans. It is 0 only if that front is complete."""
        slacks = [claim.slack for claim in self.claims_on(plans) if claim.weights is None]
        coverage = self._least(slacks, plans)
        return coverage if coverage < np.inf else None

    def segments(self, plans: Ints) -> Segments | None:
        """The latest segments that belong to a front of these plans."""
        makers = [claim.segments for claim in self.claims_on(plans) if claim.segments]
        return makers[-1]() if makers else None

    def claims_on(self, plans: Ints | None = None) -> list[Claim]:
        """The claims that hold for a front of these plans; by default all."""
        claims = [*self._earlier, *self._latest.values()]
        return [each for each in claims if plans is None or np.isin(each.plans, plans).all()]

    def progress(self) -> dict[str, float]:
        """About the gap and the coverage that were last claimed. Another thread may ask."""
        claims = self._latest.items()
        return {kind: float((each.slack / self.spans(each.plans)).max()) for kind, each in claims}

    def count_proven(self) -> int:
        """How many plans are proven nondominated. Another thread may ask."""
        statuses = bytes(self._statuses)
        return len(statuses) - statuses.count(FEASIBLE)

    def retract_if_refuted(self, first: int = 0) -> bool:
        """If a plan beats a proof, the solver gave a false bound, and none of its bounds counts.

        Only the plans from the number `first` on are tried.
        """
        if len(self) <= first:
            return False
        front = self.nondominated()[0]
        tried = front[front >= first]
        program = self._program
        parts = np.where(program.integer, REFUTED_WHOLE, REFUTED)
        room = abs(self.solutions(tried, program.n)) @ (np.abs(program.C) * parts).T
        if not self.proofs.excludes_any(self.points[tried] + room + REFUTED * self.spans(front)):
            return False
        self._statuses, self._earlier, self._latest = bytearray(), [], {}
        self.proofs, self._trusted = Proofs(self._program.p), False
        return True

    def _incumbents(self, plans: Ints, *, whole: bool) -> Incumbents | None:
        """The nondominated plans that are not shown. Beside a whole front, only proven ones are."""
        if len(plans) == len(self):
            return None
        others, proven = self.nondominated()[0], self.proven()
        others = others[~np.isin(others, plans) & (proven[others] | (not whole))]
        if not len(others):
            return None
        sure = proven[others] if proven[others].any() else None
        return Incumbents(self.points[others], self.solutions(others, self._program.n), sure)

    def _least(self, slacks: list[Floats], plans: Ints) -> float:
        if not (len(plans) and slacks) or not all(slack.any() for slack in slacks):
            return 0.0 if len(plans) and slacks else np.inf
        own = self.spans(self.nondominated(plans)[0])
        # A gap that was multiplied by these ranges comes back to its last digit but one.
        return min((float(f"{(slack / own).max():.15g}") for slack in slacks), default=np.inf)

    def _status(self) -> Ints:
        self._statuses.extend(bytes(len(self) - len(self._statuses)))
        return np.frombuffer(self._statuses, dtype=np.uint8)

    def _restore(self, plans: Ints, part: float | None, scope: WeightSet | Segments | None) -> None:
        """Turn a saved gap or coverage back into its claim."""
        if not len(plans) or (part is None and not isinstance(scope, Segments)):
            return
        # What stood in for a range of 0 may have come from plans that the record does not have.
        unknown = np.full(self._program.p, np.inf)
        own = ranges(self.points[plans], self.noise, unknown)
        slack = unknown if part is None else part * own if part else np.zeros(len(own))
        if isinstance(scope, Segments):
            self._earlier.append(Claim(plans, slack, segments=lambda: scope))
        else:
            self._earlier.append(Claim(plans, slack, scope))


def with_incumbents(record: Record) -> Record:
    """The record with its incumbents among the points, and the claims that then hold."""
    if (extra := record.incumbents) is None:
        return record
    store = EvidenceStore(record.program)
    store.take(record)
    order = np.lexsort(store.points.T[::-1])
    evidence = replace(
        record.evidence,
        points=store.points[order],
        solutions=sparse.csr_array(sparse.vstack([record.solutions, extra.solutions]))[order],
        proven=store.proven()[order] & record.exact,
        incumbents=None,
        gap=store.gap(order, record.weights, record.rays if record.gap else None),
        coverage=store.coverage(order),
        segments=store.segments(order),
        pool_coverage=None,
        pool_segments=None,
        kinds=None,
    )
    rows = np.append(np.argsort(order), -1)
    return replace(
        record,
        evidence=evidence,
        samples=replace(record.samples, point=rows[record.samples.point].astype(np.int32)),
        stats=replace(record.stats, distinct=len(order)),
        interim=None,
    )
