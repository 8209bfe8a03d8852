"""The outer approximation in weight space: regions whose corners a search can solve at."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.frontier.gap import Sandwich
from mcdm_wsm.frontier.record import Samples
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Found, Search
from mcdm_wsm.search.sums import WeightedSums, count_answers
from mcdm_wsm.solvers import Status
from mcdm_wsm.weightspace import neighbour_order, simplex

# So few corners have no neighbours to speak of.
_FEW_CORNERS = 12

# The regions of rough plans are made anew once a range has changed by this factor.
_ROUGH_RESCALE = 10.0


class Corner(NamedTuple):
    """A corner as it was when its subproblem was posed. A cut may since have freed its number."""

    number: int
    weight: Floats
    value: float


class Outer(Sandwich):
    """With `log`, the weights that are solved count as samples, and their plans are shown."""

    def __init__(self, search: Search, halfspaces: Floats, plans: Ints, *, log: bool) -> None:
        self.search, self._log, evidence = search, log, search.evidence
        if not len(plans):
            middle = search.weights.corners(search.sizes).mean(axis=0)
            plans = np.array([_plan(search.solve(middle))])
            search.log(middle, int(plans[0]))
        self._taken = len(evidence)
        check = search.limits.check
        super().__init__(evidence, evidence.proofs, search.frame(), halfspaces, plans, check)

    @property
    def slice_of_work(self) -> int:
        """Only a run that has a time limit lets it depend on whether the kernels are compiled."""
        limits = self.search.limits
        return jit.work() if limits.interrupted or limits.timed else jit.COMPILED_WORK

    def in_turn(self, corners: Ints) -> Ints:
        """Some corners, with neighbours together."""
        if len(corners) <= _FEW_CORNERS and self.search.program.p > 2:
            return corners
        return corners[neighbour_order(self.cells.polytope.arrays.weights[corners])]

    def corner(self, number: int) -> Corner:
        """A corner as it is now."""
        arrays = self.cells.polytope.arrays
        return Corner(number, arrays.weights[number].copy(), float(arrays.values[number]))

    def pose(self, corner: Corner) -> Subproblem:
        """The exact weighted sum at a corner, which is its tag."""
        frame = self.cells.frame
        weight = corner.weight / frame.scale
        known = corner.value - frame.gain / 2 + weight.dot(frame.origin)
        return Subproblem(weight, cutoff=known, tag=corner)

    def existing(self, corners: Iterable[Corner]) -> list[int]:
        """The numbers of those corners that no cut has removed."""
        arrays = self.cells.polytope.arrays
        return [
            number
            for number, weight, _ in corners
            if number < len(arrays.alive)
            and arrays.alive[number]
            and (arrays.weights[number] == weight).all()
        ]

    def learn(self, corner: Corner, found: Found) -> bool:
        """Make the optimum at a corner its floor. True if that is a gain on the known points."""
        floor, frame = corner.value, self.cells.frame
        if (number := _plan(found)) is not None:
            floor = min(floor, float(corner.weight @ frame.place(self._store.points[number])))
        self.cells.polytope.arrays.floors[self.existing([corner])] = floor
        if self._envelope is not None:
            self._envelope.extend(corner.weight[None], np.array([floor]))
        return corner.value - floor > frame.gain

    def examine(self, corner: Corner, found: Found) -> Ints:
        """After an exact solve, close a corner or cut it off. Gives the corners that may be new."""
        cells, before = self.cells, self.cells.polytope
        new: Ints = np.empty(0, dtype=np.intp)
        count = len(cells.keys)
        if self.learn(corner, found):
            assert isinstance(found, int)
            cells.polytope.begin_at(self.existing([corner]))
            cells.extend(self._store.points[[found]], np.array([found]))
            if cells.polytope is not before:
                self.recall()
                new = self.open_corners()
            elif len(cells.keys) > count:
                new = cells.polytope.last_facet.copy()
            else:
                self.raise_floors(np.array(self.existing([corner]), int), np.array(corner.value))
        else:
            found = int(cells.keys[(cells.polytope.points @ corner.weight).argmin()])
        self.note(corner.weight[None], np.array([found]), np.ones(1, dtype=bool))
        return new

    def visit(self, corners: Ints) -> None:
        """Examine each of some corners, unless the answer at another has closed it."""
        posed = [*map(self.corner, corners.tolist())]
        due = (each for each in posed if self.existing([each]) and self.is_open(each.number))
        for task, found in self.search.solve_each(map(self.pose, due)):
            self.examine(task.tag, found)

    def measure(self, corners: Ints, sums: WeightedSums) -> Ints:
        """Make the floors of some corners exact, but cut none off. Gives the plans that would."""
        cells, better, corners = self.cells, list[int](), self.in_turn(corners).copy()
        if len(corners) and sums.pivots():
            weights = cells.polytope.arrays.weights[corners]
            for places, found, _ in sums.solve(weights / cells.frame.scale, fall_back=False):
                placed = cells.frame.place(self._store.points[found])
                self.raise_floors(corners[places], np.einsum("ij,ij->i", weights[places], placed))
                better += found[self.is_open(corners[places])].tolist()
                corners[places] = -1

        def is_open(corner: int) -> bool:
            if self.search.integer:
                self.raise_floors(np.array([corner]))
            return bool(self.is_open(corner))

        due = map(self.corner, filter(is_open, corners[corners >= 0].tolist()))
        for task, answer in self.search.solve_each(map(self.pose, due)):
            if self.learn(task.tag, answer) and isinstance(answer, int):
                better.append(answer)
        return np.unique(np.array(better, dtype=np.intp))

    def catch_up(self) -> None:
        """After a rough solve, take in all plans and proofs that the evidence has gained."""
        new, self._taken = np.arange(self._taken, len(self._store)), len(self._store)
        if not self.rescale(_ROUGH_RESCALE, self.search.view.front):
            self._envelope = None
            self.cells.extend(self._store.points[new], new)
            self.recall()

    def rescale(self, factor: float, plans: Ints) -> bool:
        """Make the regions anew if a range has changed by a factor, as tolerances refer to it."""
        frame = self.search.frame()
        if changed := np.abs(np.log(frame.scale / self.cells.frame.scale)).max() > np.log(factor):
            self.rebuild(frame, plans)
        return bool(changed)

    def prove(self, weights: Floats, floors: Floats) -> None:
        """Add optima that did not pass through the solver to the evidence."""
        self.search.evidence.bound(self.cells.frame.proofs(weights, floors))
        self._envelope = None

    def note(self, weights: Floats, found: Ints, solved: Bools) -> None:
        """Count the weights of some corners as samples, and show their plans."""
        if self._log:
            search = self.search
            weights = simplex(weights * (search.divisors / self.cells.frame.scale))
            status = np.full(len(found), search.entry(0)[1], dtype=np.int8)
            search.logbook.rows.extend(Samples(weights, found, status, solved))
            count_answers(search, found, solved)


def _plan(found: Found) -> int | None:
    if isinstance(found, Status):
        raise SolverError("a weight inside the bounded ones is unbounded; check the scaling")
    return found
