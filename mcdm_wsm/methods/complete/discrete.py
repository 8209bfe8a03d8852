"""Every nondominated point of an integer program, with any number of objectives.

The search follows Tamby and Vanderpooten (2021). For a zone, it optimises one main objective under
the zone's bounds on the others. A known point is feasible for that, and the answer is either a new
point or the proof that the zone is empty.

The main objective has the finest steps, because that one is the hardest to bound. Bounds lie
halfway between two steps, furthest from the solver's tolerances. The largest zone goes first, and a
few subproblems minimise a weighted sum, so that a run that is cut short is spread over the front.
"""

from __future__ import annotations

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.frontier.coverage import proven_depths
from mcdm_wsm.frontier.evidence_store import Claim
from mcdm_wsm.frontier.zones import Zones
from mcdm_wsm.methods.common import bounded
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import STEP_ROUNDING

# Of the first s subproblems, this times the root of s aim at the middle of a zone. They spread a
# run that is cut short, and each costs about one solve more than the plain search.
_SPREADING = 2.5

# An objective that moves in no steps must gain this part of its range for a point to be new.
_LEAST_GAIN = 1e-9

# A bound on such an objective keeps this part of a zone clear, to stay out of HiGHS's tolerances.
_CLEARANCE = 1e-3

# The coverage of a run cut short compares at most so many zones times proofs: about 0.3 seconds.
_COMPARISONS = 10_000_000


def find_points(search: Search, table: list[int], own: Floats, asked: Floats) -> None:
    """Search from a payoff table on. `own` has the objectives' steps, and `asked` the user's."""
    evidence, explorer = search.evidence, None
    if len(set(table)) > 1:
        # A step within the rounding of its objective cannot be told from none.
        asked = np.where(own > 0, np.maximum(asked, 4 * evidence.tolerance), asked)
        explorer = _Explorer(search, table, own, asked)
        try:
            explorer.explore()
        except BaseException:
            evidence.claim(Claim(search.view.plans, explorer.slack()))
            raise
    too_fine = (own > 0) & (own <= 2 * evidence.tolerance)
    slack = np.where(too_fine, 2 * evidence.tolerance, 0.0)
    if explorer and explorer.coarse:
        slack = np.maximum(slack, explorer.slack())
    evidence.claim(Claim(search.view.plans, slack))
    if slack.any() and search.accuracy.trusted:
        steps = np.maximum(np.maximum(asked, 2 * evidence.tolerance), own)
        named = zip(search.program.objective_names, steps, strict=True)
        search.logbook.note(
            "The front is complete to a resolution: each feasible point is matched by one here "
            f"that is worse by at most {', '.join(f'{step:g} in {name}' for name, step in named)}."
        )


class _Explorer:
    """The search of the zones. `own` has the objectives' steps, and `asked` the user's."""

    def __init__(self, search: Search, table: list[int], own: Floats, asked: Floats) -> None:
        evidence = search.evidence
        self._search, self._own, self._ideal = search, own, evidence.points[table].min(axis=0)
        self._unit = np.where(own > 0, own, 1.0)
        spans = search.ranges(table)
        # Bounds lie halfway between two steps, as far as can be from the solver's tolerances.
        steps = np.maximum(np.ceil(asked / self._unit * (1 - STEP_ROUNDING)), 1) - 0.5
        least = np.maximum(_LEAST_GAIN * spans, 2 * evidence.tolerance)
        self._margin = np.where(own > 0, steps * own, np.maximum(asked, least))
        # The objective with the finest steps is the hardest to bound.
        fineness = np.where(own > 0, search.sizes / self._unit, np.inf)
        self._main = int(np.lexsort((-self._margin / spans, fineness))[-1])
        self._zones = Zones(self._ideal, lambda bound: float(np.log(self._widths(bound)).sum()))
        self._busy: dict[bytes, Floats] = {}
        self._aimed_at: list[Floats] = []
        self.coarse = bool((asked > own * (1 + STEP_ROUNDING)).any())
        self._solves, self._spreading = search.logbook.searched, 0
        self._met = set(np.flatnonzero(search.known).tolist())

    def explore(self) -> None:
        """Take in what is known, and search until no zone is open."""
        search = self._search
        unit = np.eye(search.program.p)[self._main]
        for bounds, blur, found in bounded.earlier_answers(search, bounded.BOUND, unit, {}):
            if (blur < self._margin / 100).all():
                self._close(bounds + 2 * blur, found)
        self._spreading = int(_SPREADING * self._solves**0.5) if self._solves > len(unit) else 0
        for number in sorted(self._met):
            search.limits.check()
            search.view.add(number)
            self._zones.cut(self._snapped(number) - self._margin, search.limits.check)
        for task, answer in search.solve_while(self._next):
            assert answer is not None
            self._learn(task, answer)

    def slack(self) -> Floats:
        """The most by which the front may miss a point: within a step, or in an open zone."""
        proofs, spans = self._search.evidence.proofs, self._search.spans()
        within = np.where(self._own > 0, self._margin - self._own / 2, self._margin)
        corners, limited = self._zones.bounds + self._margin, proofs.bounded
        rows = np.vstack([proofs.rows, np.column_stack([np.eye(len(spans)), self._ideal])])
        # The ideal point alone bounds every zone. The deepest by that get all the proofs.
        depths = ((corners - self._ideal) / spans).min(axis=1)
        deepest = np.argsort(-depths)[: _COMPARISONS // (len(rows) + len(limited))]
        depths[deepest] = proven_depths(corners[deepest], rows, limited, spans)
        return np.maximum(within, depths.max(initial=0.0) * spans)

    def _next(self) -> Subproblem | None:
        """A subproblem for the largest zone that no other is under way in."""
        zones, jobs = self._zones, self._search.workers.jobs
        while self._aimed_at:
            if (zone := self._aimed_at.pop()) in zones:
                return self._exhausting(zone)
        if (largest := zones.largest(self._busy.values())) is None:
            return None
        self._solves += 1
        if (jobs > 1 and len(zones) <= jobs) or self._spreading < _SPREADING * self._solves**0.5:
            self._spreading += 1
            return self._at_middle(largest)
        return self._exhausting(largest)

    def _at_middle(self, zone: Floats) -> Subproblem:
        """Minimise the weighted sum in which all sides of a zone count the same."""
        widths, bounds = self._widths(zone), zone.copy()
        if not self._own[self._main]:
            bounds[self._main] -= _CLEARANCE * widths[self._main]
        self._busy[zone.tobytes()] = zone
        return Subproblem(1 / widths, bounds, tag=zone)

    def _exhausting(self, zone: Floats) -> Subproblem:
        """Minimise the main objective under a zone's other bounds, which splits or closes it."""
        weight = np.eye(len(zone))[self._main]
        self._busy[zone.tobytes()] = zone
        return Subproblem(weight, np.where(weight, np.inf, zone), tag=zone)

    def _learn(self, task: Subproblem, found: int | Status) -> None:
        search, zone, bounds = self._search, task.tag, task.bounds
        assert bounds is not None
        del self._busy[zone.tobytes()]
        exhausting = np.count_nonzero(task.weight) == 1
        if exhausting or found is Status.INFEASIBLE:
            self._close(bounds, found)
        if not isinstance(found, Status) and found not in self._met:
            if exhausting and zone not in self._zones and self._is_matched(found):
                search.view.leave_out(found)
            else:
                self._met.add(found)
                search.view.add(found)
                self._zones.cut(self._snapped(found) - self._margin, search.limits.check)
        settings = bounded.as_settings(search.program, bounded.BOUND, bounds)
        search.log(task.weight, found, True, settings, show=False)
        if not exhausting:
            self._aimed_at.append(zone)
        elif zone in self._zones:
            raise SolverError(
                "the solver cannot tell apart points that are one step apart; "
                "use 'complete:step=…' with a larger step"
            )

    def _is_matched(self, number: int) -> bool:
        """Whether a point on the front is within the user's step of this one."""
        points, shown = self._search.evidence.points, self._search.view.plans
        return self.coarse and bool((points[shown] - self._margin < points[number]).all(1).any())

    def _close(self, bounds: Floats, found: int | Status) -> None:
        """Learn that a point is the best in the main objective within the bounds, or none is."""
        if not isinstance(found, Status):
            best = np.nextafter(self._snapped(found)[self._main], -np.inf)
            bounds = bounds.copy()
            bounds[self._main] = min(bounds[self._main], best)
        self._zones.close(bounds)

    def _snapped(self, number: int) -> Floats:
        """A point without its rounding, so that equal values are the same floats."""
        point = self._search.evidence.points[number]
        steps = np.round((point - self._ideal) / self._unit)
        return np.where(self._own > 0, self._ideal + steps * self._own, point)

    def _widths(self, bound: Floats) -> Floats:
        """The sides of the box around the known points that hem a zone in."""
        points = self._search.evidence.points.T
        near = points[:, (points <= (bound + 1.5 * self._margin)[:, None]).all(axis=0)]
        top = np.minimum(bound, points.max(axis=1))
        low = near.min(axis=1, initial=np.inf)
        return top - np.minimum(np.where(low < top, low, self._ideal), top - self._margin)
