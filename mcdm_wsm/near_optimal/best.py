"""The run for the n best plans that differ in some integer dimensions.

Each box of the partition has a bound. The box with the least bound is solved next, and its best
plan is cut off. That plan is listed once no box has a lower bound.

Branch and bound meets other good plans on its way. The best of those are cut off for the next solve
too, which then proves the ranks of all that are better than its own plan. So n plans often take
far fewer than n solves.

The accelerators give up early until they know what the solver takes, and on programs for one use
they never learn that. So where a short trial does not end, they get a long one before the solver.
"""

from __future__ import annotations

import math
from bisect import insort
from dataclasses import replace

import numpy as np

from mcdm_wsm.errors import InputError, LimitReached
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal import optimum
from mcdm_wsm.near_optimal.listing import COUNT, EXHAUSTED, Entry, Listing
from mcdm_wsm.near_optimal.partition import Box, Partition
from mcdm_wsm.near_optimal.settings import Settings
from mcdm_wsm.near_optimal.stages import PART_OF_TIME
from mcdm_wsm.runtime.checkpoint import Checkpoint
from mcdm_wsm.solvers import EXACT, NODE_LIMIT, Status, Stopping

# A solve with a time limit hands back the plans that it has met. No solve reaches this one.
_WITH_POOL = Stopping(seconds=1e8)

# The solver ends an easy program in the short trial. The long one gives each search about 10 s.
_SHORT_TRIAL = replace(_WITH_POOL, node_limit=100)
_LONG_TRIAL = replace(_WITH_POOL, node_limit=1, work_factor=400)


class BestPlans(Listing):
    """If the optimum is proven, a plan is listed once its rank is. Otherwise none is proven."""

    def __init__(self, start: Record, settings: Settings, checkpoint: Checkpoint | None) -> None:
        super().__init__(start, settings, checkpoint)
        self._ready: list[Entry] = []
        """Plans that are cut off from the partition but not yet listed, the best first."""
        self._met: dict[bytes, Entry] = {}
        """Other plans by their places. A better one may have the same dimensions."""
        self._settled: set[bytes] = set()
        """The places at which none has."""
        self._trial_score = 0
        """The long trials that have ended, less those that have not. Below 0, trials stop."""
        if len(bad := np.flatnonzero(self._grid.steps == 0)):
            raise InputError(self._not_integer(int(bad[0]) + 1))

    def work(self) -> str:
        """Find the optimum, and then always the next best plan."""
        self._find_optimum()
        self._begin_list()
        self._proving = self._optimum_proven and self._trusted
        if self._proving and self._others_bound is None:
            self._meet(self.plans[1:])
            self.plans, self._others_bound = self.plans[:1], self.plans[0].value
        if (known := self._others_bound) == math.inf:
            return EXHAUSTED
        if len(self.plans) == 1:
            self._refuse_endless()
        partition = Partition(self._grid, self._optimum_bound if known is None else known)
        for plan in self.plans:
            partition.take(self._grid.place(plan.x))
        while self._list_ready(partition) and partition.boxes:
            self._solve_box(partition, min(partition.boxes, key=lambda box: box.bound))
        if self._proving and not (self._ready or self._met):
            self._see_if_exhausted(partition)
        if self._trusted and not self._proving and self.limits.timed:
            raise LimitReached("time_limit")
        return COUNT if partition.boxes or self._ready else EXHAUSTED

    def _solve_for_optimum(self, start: Record) -> None:
        for trial in self._trials():
            seconds = min(trial.seconds, PART_OF_TIME**2 * self.limits.remaining)
            try:
                optimum.minimise(self.search, start.solutions[:1], replace(trial, seconds=seconds))
            except LimitReached as reached:
                if reached.status != NODE_LIMIT:
                    raise
                self._record_trial(trial, ended=False)
            else:
                self._record_trial(trial, ended=True)
                return
        super()._solve_for_optimum(start)

    def _trials(self) -> list[Stopping]:
        """The solves of the present search that come before the usual one, until one ends."""
        search = self.search
        if self._trial_score < 0 or not search.chain.searches(search.conditioned, search.backend):
            return []
        return [_SHORT_TRIAL, _LONG_TRIAL]

    def _record_trial(self, trial: Stopping, *, ended: bool) -> None:
        if trial is _LONG_TRIAL:
            self._trial_score += 1 if ended else -1

    @property
    def _missing(self) -> int:
        return self._settings.n - len(self.plans)

    def _list_ready(self, partition: Partition) -> bool:
        """List the plans that no box can beat. True if more are wanted."""
        bound, ready = min((box.bound for box in partition.boxes), default=math.inf), self._ready
        while self._missing and ready and ready[0].value <= bound + self._resolution[0]:
            self.plans.append(ready.pop(0))
        if self._proving:
            self._others_bound = min([bound, *(plan.value for plan in ready[:1])])
        return self._missing > 0

    def _solve_box(self, partition: Partition, box: Box) -> None:
        """Find the best plan of a box, beside those that were met before."""
        # A plan is of no use if enough better ones are ready.
        cutoff = self._limit
        if len(self._ready) >= self._missing:
            cutoff = min(cutoff, self._ready[self._missing - 1].value + self._resolution[0])
        skipped, start = self._candidates(box, cutoff)
        corners = [*box.corners, *(self._grid.place(plan.x) for plan in skipped)]
        rest = replace(box, corners=corners)
        if self._proving:
            found, pool = self._proven_best_in(rest, cutoff, start)
        else:
            found, pool = self._best_in(
                rest, cutoff, Stopping(seconds=self._share_of_time()), start
            )
        self._meet(pool)
        if found is not None and self._proving:
            self._check_against(found, box.bound)
        box.bound = cutoff if found is None else found.value
        if found is None and cutoff == self._limit:
            partition.boxes.remove(box)
        for plan in (*skipped, found):
            if plan is not None and plan.value <= box.bound:
                partition.take(place := self._grid.place(plan.x))
                self._met.pop(place.tobytes(), None)
                insort(self._ready, plan, key=lambda plan: plan.value)

    def _proven_best_in(
        self, box: Box, cutoff: float, start: Entry | None
    ) -> tuple[Entry | None, list[Entry]]:
        """As `_best_in`, by trials and then the usual solve. Each starts from the best plan yet."""
        self._move_to(self._grid.within(self._alone, box))
        met: list[Entry] = []
        for until in (*self._trials(), _WITH_POOL):
            result = self._solve_from(start, cutoff, until)
            found, pool = self._plans_in(box, result)
            met += pool
            self._record_trial(until, ended=result.status is not Status.LIMIT)
            if result.status is not Status.LIMIT:
                return found, met
            if found is not None:
                met.append(start := found)
        raise LimitReached(result.limit)

    def _candidates(self, box: Box, cutoff: float) -> tuple[list[Entry], Entry | None]:
        """The plans met in a box that its solve can leave out, and the next one as its start."""
        skipped: list[Entry] = []
        for key, plan in sorted(self._met.items(), key=lambda item: item[1].value):
            if plan.value > cutoff or not box.holds(place := self._grid.place(plan.x)):
                continue
            if len(skipped) == self._missing - 1 or not box.has_corner(place):
                return skipped, plan
            if not (self._dimensions_fix_objective or key in self._settled):
                until = EXACT if self._proving else Stopping(seconds=self._share_of_time())
                self._met[key] = self._best_in(Box(place, place), cutoff, until, plan)[0] or plan
                self._settled.add(key)
            skipped.append(self._met[key])
        return skipped, None

    def _meet(self, plans: list[Entry]) -> None:
        for plan in plans:
            key = self._grid.place(plan.x).tobytes()
            if plan.value < (self._met[key].value if key in self._met else self._limit):
                self._met[key] = plan
        best = sorted(self._met.items(), key=lambda item: item[1].value)
        self._met = dict(best[: self._settings.n])
        self._settled &= self._met.keys()

    def _refuse_endless(self) -> None:
        for k, direction in self._endless_sides():
            raise InputError(
                f"pick='best' needs bounded dimensions, but {self._program.objective_names[k]!r} "
                f"is unbounded {'above' if direction > 0 else 'below'}; bound it in the model"
                f"{', give a slack' * (self._limit == math.inf)}, or leave it out of over="
            )

    def _not_integer(self, k: int) -> str:
        cause = "is continuous" if self._terms.least_factor[k] else "has no common step"
        return (
            f"pick='best' needs integer dimensions, but {self._program.objective_names[k]!r} "
            f"{cause}; name integer variables in over=, or leave out pick= for different plans"
        )
