"""Polishing: under ``gap=``, the plans that a reader sees first are made nearly efficient.

A plan within a small gap of a weighted sum's optimum can still be far from the best in an objective
that has little weight. Benson's (1978) subproblem looks for a plan that is no worse in any
objective, and its bound then shows how little room is left.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.frontier.room import LITTLE_ROOM, rooms_at
from mcdm_wsm.methods.common.passes import in_passes
from mcdm_wsm.numerics.outcome import Evaluator, Outcome
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search.search import Method, Search
from mcdm_wsm.solvers import Stopping

Featured = Callable[[Record], Floats]
"""The solutions of the plans of a front that a reader sees first, one row each."""

# A solve leaves less than `LITTLE_ROOM`, since the ranges may yet shrink.
_GAP = 0.004

# It also ends after so many nodes, since so small a gap may be out of reach.
_NODES = 2000

# A run with a time limit keeps this part of it for these solves, once it has a plan. If they take
# much less, its method goes on, and keeps only what they took, or the second part.
_PART_OF_TIME, _LEAST_PART = 0.3, 0.05

# A better plan may still have room, or change which ones are featured. So many rounds follow that.
_ROUNDS = 8


class Polish:
    """`record` gives the front as it stands."""

    def __init__(self, search: Search, record: Callable[[], Record], featured: Featured) -> None:
        self._search, self._record, self._featured = search, record, featured
        self._tried, self._part = list[Floats](), _PART_OF_TIME

    def after(self, method: Method) -> str:
        """Run a method and then polish. Gives why the method ended."""
        search, log = self._search, self._search.logbook
        mark, notes, refines = log.mark(), len(log.notes), getattr(method, "refines", False)
        while True:
            try:
                with search.limits.holding_back(
                    lambda: self._part if len(search.evidence) else 0.0
                ):
                    stop = in_passes(search, method)
            except LimitReached as limit:
                if limit.status != "time_limit" or not self._polish_in_the_time_kept():
                    raise
                if not refines:
                    # Its passes begin again, and recall what they have solved.
                    log.restore(mark)
                    del log.notes[notes:]
            else:
                count, widens = len(search.evidence), self._polishing_widens()
                # A method that chooses a set number of plans may choose others now.
                due = widens or (len(search.evidence) > count and not refines)
                if not (due and getattr(method, "resumes", False)):
                    return stop

    def _polish_in_the_time_kept(self) -> bool:
        """Polish, and say whether enough time is left for the method to go on."""
        limits = self._search.limits
        kept = limits.remaining
        # The limit that was reached may also be one that the user has set on each solve.
        if not limits.timed or kept > self._part * limits.time_limit:
            return False
        self._polish(self._record())
        self._part = max((kept - limits.remaining) / (limits.time_limit or 1.0), _LEAST_PART)
        return limits.remaining > 2 * self._part * limits.time_limit

    def _polishing_widens(self) -> bool:
        """Polish. That can shrink a range, and so widen a claim beyond its target."""
        after, target = self._polish(before := self._record()), self._search.accuracy.slack
        claims = (before.gap, after.gap), (before.coverage, after.coverage)
        return any(old and new and new > max(old, target) for old, new in claims)

    def _polish(self, record: Record) -> Record:
        """Solve for the featured plans as far as the limits allow, and give the front after it."""
        search = self._search
        try:
            for _ in range(_ROUNDS):
                if not (plans := self._due(record)):
                    break
                list(search.solve_each(self._tasks(plans, record.spans)))
                record = self._record()
            return record
        except LimitReached as limit:
            if limit.status == "interrupted":
                raise
            cause = "A limit was reached"
        except SolverError:
            cause = "A solve failed"
        if (note := f"{cause}, so the shortlist may have waste left.") not in record.notes:
            search.logbook.note(note)
        return self._record()

    def _due(self, record: Record) -> list[Outcome]:
        """The featured plans that may have waste, and have had no solve."""
        if not len(record.points):
            return []
        plans = [*map(Evaluator(self._search.program), self._featured(record))]
        points = np.array([plan.point for plan in plans])
        room = rooms_at(record, points, np.zeros(len(plans), dtype=bool)) / record.spans
        tried = np.reshape(self._tried, (-1, record.program.p))
        apart = (np.abs(points[:, None] - tried) / record.spans).max(axis=2)
        due = (room.max(axis=1) > LITTLE_ROOM) & (
            apart.min(axis=1, initial=np.inf) > LITTLE_ROOM - _GAP
        )
        return [plans[i] for i in np.flatnonzero(due)]

    def _tasks(self, plans: list[Outcome], spans: Floats) -> Iterator[Subproblem]:
        search = self._search
        for done, plan in enumerate(plans):
            # Most solves end early, so each may take more than an equal share.
            seconds = search.limits.remaining * 2 / (len(plans) - done + 2)
            start = plan.solution(search.program.n)
            self._tried.append(plan.point)
            yield Subproblem(
                1 / spans,
                plan.point + plan.noise,
                until=Stopping(_GAP, seconds, soft_node_limit=_NODES),
                start=start,
            )
