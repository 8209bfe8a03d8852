"""All that a run has found and proven, and the claims that follow from it.

Nothing is ever taken out. A front shows some of the plans, and its gap and coverage are worked
out for just those, in their own ranges.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mcdm_wsm.frontier.gap import Sandwich
from mcdm_wsm.frontier.proofs import Proofs
from mcdm_wsm.frontier.record import Record, Segments, spans
from mcdm_wsm.frontier.store import Store
from mcdm_wsm.numerics.outcome import Evaluator, Outcome
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.tolerances import REFUTED, SOLVED_ROUNDING
from mcdm_wsm.weightspace import Frame, bound_halfspaces, ranges

FEASIBLE, NONDOMINATED, EXTREME = range(3)
"""What is proven of a plan. Each status includes those before it."""

# A solver's tolerance lets a plan seem better than another by this part of an objective's terms.
_SEEMS_BETTER = 1e-7


@dataclass(frozen=True, eq=False)
class Claim:
    """What a method's own argument proves of any front that has these plans.

    Every feasible plan is matched by one of them, or of the `segments`, that is worse by at most
    `slack` in the objectives' own units. With `weights`, that is claimed only of the weighted
    sums, under the weights within these half-spaces.
    """

    plans: Ints
    slack: Floats
    weights: Floats | None = None
    segments: Callable[[], Segments] | None = None


class Evidence(Store):
    """The plans with their statuses, the proofs and the claims.

    Unless the solver is `trusted`, its answers add plans and prove nothing.
    """

    def __init__(self, program: Program, *, trusted: bool = True) -> None:
        super().__init__(program.p)
        self._program, self._trusted = program, trusted
        self._statuses = bytearray()
        self._earlier: list[Claim] = []
        self._latest: dict[str, Claim] = {}
        self.proofs = Proofs(program.p)

    def take(self, record: Record) -> None:
        """Begin with all that a record holds: its points in their order, then its incumbents."""
        evaluate = Evaluator(self._program)
        for part in (record, record.incumbents) if record.incumbents else (record,):
            noise = evaluate.each(part.solutions)[1]
            numbers = self.extend(part.points, noise, part.solutions, merge=False)
            if part.proven is not None:
                self._status()[numbers[part.proven]] = NONDOMINATED
        for rows in (record.proofs, record.bounded_proofs):
            if rows is not None:
                self.proofs.extend(rows)
        own = np.arange(len(record.points))
        weights = bound_halfspaces(record.weight_bounds, record.divisors)
        self._restore(own, record.gap, weights)
        self._restore(own, 0.0 if record.complete else record.coverage, record.segments)
        self._restore(np.arange(len(self)), record.pool_coverage, record.pool_segments)

    def admit(self, plan: Outcome, proven: bool) -> int:
        """The number of a subproblem's answer."""
        number = self.add(plan)
        if proven:
            self.prove(number)
        return number

    def meet(self, plans: Iterable[Outcome]) -> list[int]:
        """Add each feasible plan that none at hand matches or beats, and give their numbers."""
        return [
            self.add(plan)
            for plan in plans
            if not (self.points <= plan.point + plan.noise * (_SEEMS_BETTER / SOLVED_ROUNDING))
            .all(axis=1)
            .any()
        ]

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

    def gap(self, plans: Ints, weights: Floats, rays: Floats | None = None) -> float | None:
        """The gap of a front of these plans, under the weights within some half-spaces.

        With the front's `rays` the proofs are searched too, which takes its geometry.
        """
        slacks = []
        for claim in self.claims_on(plans):
            if claim.weights is not None:
                covers = not len(claim.weights) or np.array_equal(claim.weights, weights)
            else:
                # No weight gains more on the points than the most that they miss in all objectives.
                covers = not claim.slack.any() or (rays is not None and claim.segments is None)
            slacks += [claim.slack] * covers
        gap = self._least(slacks, plans)
        if rays is not None and gap and len(front := self.nondominated(plans)[0]) > 1:
            frame = Frame.around(self.points[front], self.noise, own := self.spans(front))
            sandwich = Sandwich(self, self.proofs, frame, np.vstack([rays, weights]), front)
            gap = min(gap, sandwich.gap(own))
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

    def retract_if_refuted(self) -> bool:
        """If a plan beats a proof, the solver gave a false bound, and none of its bounds counts."""
        points = self.points[front := self.nondominated()[0]]
        terms = abs(self.solutions(front, self._program.n)) @ np.abs(self._program.C).T
        room = REFUTED * (terms + self.spans(front)) if len(front) else 0.0
        if not self.proofs.excludes_any(points + room):
            return False
        self._statuses, self._earlier, self._latest = bytearray(), [], {}
        self.proofs, self._trusted = Proofs(self._program.p), False
        return True

    def _least(self, slacks: list[Floats], plans: Ints) -> float:
        if not (len(plans) and slacks) or not all(slack.any() for slack in slacks):
            return 0.0 if len(plans) and slacks else np.inf
        own = self.spans(self.nondominated(plans)[0])
        # A gap that was multiplied by these ranges comes back to its last digit but one.
        return min((float(f"{(slack / own).max():.15g}") for slack in slacks), default=np.inf)

    def _status(self) -> Ints:
        self._statuses.extend(bytes(len(self) - len(self._statuses)))
        return np.frombuffer(self._statuses, dtype=np.uint8)

    def _restore(self, plans: Ints, part: float | None, scope: Floats | Segments | None) -> None:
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
    evidence = Evidence(record.program)
    evidence.take(record)
    order = np.lexsort(evidence.points.T[::-1])
    rows, unproven = np.append(np.argsort(order), -1), ~evidence.proven()[order]
    weights, coverage = (
        bound_halfspaces(record.weight_bounds, record.divisors),
        evidence.coverage(order),
    )
    return replace(
        record,
        points=evidence.points[order],
        solutions=sparse.csr_array(sparse.vstack([record.solutions, extra.solutions]))[order],
        samples=replace(record.samples, point=rows[record.samples.point].astype(np.int32)),
        stats=replace(record.stats, distinct=len(order)),
        gap=evidence.gap(order, weights, record.rays if record.gap else None),
        coverage=coverage,
        complete=coverage == 0,
        segments=evidence.segments(order),
        unproven=unproven if unproven.any() else None,
        incumbents=None,
        interim=None,
        kinds=None,
        pool_coverage=None,
        pool_segments=None,
    )
