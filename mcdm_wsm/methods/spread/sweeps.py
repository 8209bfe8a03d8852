"""How `spread` searches a hard integer program: in sweeps, each for a smaller coverage.

A sweep first sharpens the bounds of the weighted sums, which hold for all zones at once. Then it
looks for a plan in each deep zone by two cheap means: along the slices of the plans around the
zone, and by their crossover. Only a zone that stays too deep gets a solve of the whole program.
On objectives with few whole values, or where the weighted sums stall, caps take their place.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mcdm_wsm.frontier.coverage import known_depths
from mcdm_wsm.methods.common.achievement import Achievement
from mcdm_wsm.methods.extreme import solving
from mcdm_wsm.methods.extreme.outer import Outer
from mcdm_wsm.methods.spread.caps import Caps
from mcdm_wsm.methods.spread.state import State
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import EXACT
from mcdm_wsm.solvers.work_budget import WorkBudget
from mcdm_wsm.weightspace import TooManyVertices

# Each sweep aims at this part of the last coverage, between the widest and the finest one.
_SHRINK, _WIDEST, _FINEST = 0.75, 0.3, 1e-3

# The weighted sums are brought to a gap of this part of that aim.
_GAP_OF_SUMS = 0.3

# The cheap means also get the zones that are only this part of the aim deep.
_CHEAP_FROM = 0.8

# The parts of a zone's depth by which a solve of the whole program, or a cheap one, may be off.
_SLACK, _CHEAP_SLACK = 0.75, 0.15

# A plan that lies less than this part of the aim inside a zone leaves it much as it was.
_NOTABLE = 0.2

# No solve takes more than this part of the run's time, and a cheap one the second part of that.
_PART_OF_TIME, _CHEAP_TIME = 0.1, 0.25

# Weighted sums stall if their first, wide gap takes more than this part of the time that is left.
_PART_FOR_FIRST_SUMS = 0.4

# If they take this part of the time limit, the rest of their sweep gets at least as long.
_SLOW_SUMS = 0.03


class _Zone(NamedTuple):
    corner: Floats
    depth: float
    around: Ints
    """The plans whose values make its corner."""


class Sweeps:
    """`measure` gives the zones as they stand, and claims their coverage."""

    def __init__(
        self, search: Search, achievement: Achievement, measure: Callable[[], State]
    ) -> None:
        self._search, self._achievement, self._measure = search, achievement, measure
        # A cheap means that keeps failing on this model is tried less and less often.
        means = (
            [self._crossover] if search.program.integer.all() else [self._slices, self._crossover]
        )
        self._budgets = {pose: WorkBudget(0) for pose in means}
        self._aim, self._spans = _WIDEST / _SHRINK, search.spans()
        self._seconds = _PART_OF_TIME * search.limits.time_limit
        self._outer: Outer | None = None
        self._caps, self._sums_stall = Caps(search, achievement.steps), False

    def run(self, target: float) -> None:
        """Sweep down to a coverage. A zone whose solve runs out of time may stay deeper."""
        limits = self._search.limits
        target, self._aim = max(target, _FINEST), _WIDEST / _SHRINK
        while (coverage := min(self._aim, self._measure().depths.max())) > target:
            self._aim = max(target, _SHRINK * coverage)
            began = limits.seconds
            if not (self._sums_stall or self._uses_caps()):
                try:
                    self._sharpen_sums()
                except TooManyVertices:
                    self._outer, self._sums_stall = None, True
            sums_took = limits.seconds - began
            self._sweep(max(target, _CHEAP_FROM * self._aim))
            # Where bounds come slowly, they hide holes that the cheap means could fill now.
            if sums_took > _SLOW_SUMS * limits.time_limit:
                seconds = 2 * sums_took - (limits.seconds - began)
                limits.finishes_within(seconds, partial(self._sweep_cheaply, target))

    def _uses_caps(self) -> bool:
        """With more objectives than three, sums stall on their number, and most caps fail."""
        spans = self._search.spans()
        return (self._sums_stall and len(spans) <= 3) or self._caps.suit(spans)

    def _sharpen_sums(self) -> None:
        """Bring the weighted sums to their gap. The first and widest shows whether they stall."""
        search, is_first = self._search, self._outer is None

        def sharpen() -> None:
            halfspaces = search.weights.usable.halfspaces
            self._outer = self._outer or Outer(search, halfspaces, search.view.front, log=True)
            self._outer.catch_up()
            solving.refine(self._outer, _GAP_OF_SUMS * self._aim)

        seconds = _PART_FOR_FIRST_SUMS * search.limits.remaining if is_first else math.inf
        self._sums_stall = not search.limits.finishes_within(seconds, sharpen)

    def _sweep(self, cheap_from: float) -> None:
        """Try each deep zone once by each means, the deepest first."""
        cheap, whole = list[Floats](), list[Floats]()
        # While the ranges in the subproblems stay the same, the solver keeps its model.
        self._spans = (state := self._measure()).spans
        while True:
            if zones := self._untried(state, cheap_from, cheap):
                self._try_cheaply(zones)
            elif zones := self._untried(state, self._aim, whole):
                self._try_wholly(zones)
            else:
                return
            state = self._measure()

    def _sweep_cheaply(self, least: float) -> None:
        tried = list[Floats]()
        while zones := self._untried(self._measure(), least, tried):
            self._try_cheaply(zones)

    def _untried(self, state: State, least: float, tried: list[Floats]) -> list[_Zone]:
        """The deepest zones that are not much like any that was tried. They then count as tried."""
        points, zones = self._search.evidence.points[state.chosen], list[_Zone]()
        places = np.minimum(state.corners, points.max(axis=0) + self._spans) / self._spans
        for k in state.deeper_than(least):
            if len(zones) == state.batch(self._search.workers.jobs):
                break
            if not tried or np.abs(tried - places[k]).max(axis=1).min() > _NOTABLE * self._aim:
                tried.append(places[k])
                around = state.chosen[(points <= state.corners[k]).all(axis=1)]
                zones.append(_Zone(state.corners[k], min(state.depths[k], _WIDEST), around))
        return zones

    def _try_cheaply(self, zones: list[_Zone]) -> None:
        since = len(self._search.evidence)
        for pose, budget in self._budgets.items():
            due = [zone for zone in zones if not self._is_split(zone, since) and budget.is_due()]
            if self._solve((pose(zone, since) for zone in due), _CHEAP_TIME * self._seconds):
                budget.record(any(self._is_split(zone, since) for zone in due))

    def _try_wholly(self, zones: list[_Zone]) -> None:
        if not self._uses_caps():
            since = len(self._search.evidence)
            self._solve((self._whole(zone, since) for zone in zones), self._seconds)
            return
        slack = _CHEAP_SLACK * self._aim
        posed = (self._caps.pose(zone.corner, self._spans, self._aim, slack) for zone in zones)
        self._caps.solve([_within(task, self._seconds) for task in posed if task], self._seconds)

    def _slices(self, zone: _Zone, since: int) -> Iterator[Subproblem]:
        """An LP for the integers of each plan around the zone, until one reaches well into it."""
        slack = _CHEAP_SLACK * zone.depth
        for plan in zone.around[:, None]:
            if not self._is_split(zone, since):
                yield self._achievement.pose_near(zone.corner, self._spans, slack, plan)

    def _crossover(self, zone: _Zone, since: int) -> Iterator[Subproblem]:
        """The integers in which the plans around the zone agree are held (Rothberg, 2007)."""
        if len(zone.around) > 1 and not self._is_split(zone, since):
            slack = _CHEAP_SLACK * zone.depth
            yield self._achievement.pose_near(zone.corner, self._spans, slack, zone.around)

    def _whole(self, zone: _Zone, since: int) -> Iterator[Subproblem]:
        """Unless a solve for another zone has settled this one."""
        depth = self._achievement.bounds(zone.corner[None], self._spans)[0]
        if depth > self._aim and not self._is_split(zone, since):
            yield self._achievement.pose(zone.corner, self._spans, _SLACK * zone.depth)

    def _is_split(self, zone: _Zone, since: int) -> bool:
        """Whether one of the plans from this number on lies well inside the zone."""
        depths = known_depths(zone.corner[None], self._search.evidence.points[since:], self._spans)
        return bool(depths.max(initial=0.0) > _NOTABLE * self._aim)

    def _solve(self, groups: Iterator[Iterator[Subproblem]], seconds: float) -> int:
        """Solve the subproblems of some zones, and count them."""
        tasks = (_within(task, seconds) for group in groups for task in group)
        return sum(1 for _ in self._achievement.solve(tasks))


def _within(task: Subproblem, seconds: float) -> Subproblem:
    return replace(task, until=replace(task.until or EXACT, seconds=seconds))
