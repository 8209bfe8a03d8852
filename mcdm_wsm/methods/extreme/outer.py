"""The outer approximation in weight space: regions whose vertices a search can solve at."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.frontier.gap import Sandwich
from mcdm_wsm.frontier.record import Samples
from mcdm_wsm.kernels import jit
from mcdm_wsm.methods.common.sums import WeightedSums, count_answers
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Found, Search
from mcdm_wsm.solvers import Status
from mcdm_wsm.weightspace import neighbour_order, simplex

# Up to this many vertices are not worth sorting into an order of neighbours.
_FEW_VERTICES = 12

# The regions of rough plans are made anew once a range has changed by this factor.
_ROUGH_RESCALE = 10.0

# Under a time limit, the regions may have this many vertices, divided by the objectives' square.
# More would take a second to read the gap from.
_MOST_VERTICES = 40_000_000

# Without one they may have so many times that, which takes under 2 GB.
_WITHOUT_LIMIT = 3


class Vertex(NamedTuple):
    """A vertex as it was when its subproblem was posed. A cut may since have freed its number."""

    number: int
    weight: Floats
    value: float


class Outer(Sandwich):
    """With `log`, the weights that are solved count as samples, and their plans are shown."""

    def __init__(self, search: Search, halfspaces: Floats, plans: Ints, *, log: bool) -> None:
        self.search, self._log, evidence = search, log, search.evidence
        if not len(plans):
            middle = search.weights.vertices(search.sizes).mean(axis=0)
            plans = np.array([_plan(search.solve(middle))])
            search.log(middle, int(plans[0]))
        self._taken = len(evidence)
        check, frame, most = search.limits.check, search.frame(), _most_vertices(search)
        super().__init__(evidence, evidence.proofs, frame, halfspaces, plans, check, most)

    @property
    def slice_of_work(self) -> int:
        """Only a run that has a time limit lets it depend on whether the kernels are compiled."""
        limits = self.search.limits
        return jit.work() if limits.interrupted or limits.timed else jit.COMPILED_WORK

    def in_turn(self, vertices: Ints) -> Ints:
        """Some vertices, with neighbours together."""
        if len(vertices) <= _FEW_VERTICES and self.search.program.p > 2:
            return vertices
        return vertices[neighbour_order(self.cells.polytope.arrays.weights[vertices])]

    def vertex(self, number: int) -> Vertex:
        """A vertex as it is now."""
        arrays = self.cells.polytope.arrays
        return Vertex(number, arrays.weights[number].copy(), float(arrays.values[number]))

    def pose(self, vertex: Vertex) -> Subproblem:
        """The exact weighted sum at a vertex, which is its tag."""
        frame = self.cells.frame
        weight = vertex.weight / frame.scale
        known = vertex.value - frame.gain / 2 + weight.dot(frame.origin)
        return Subproblem(weight, cutoff=known, tag=vertex)

    def existing(self, vertices: Iterable[Vertex]) -> list[int]:
        """The numbers of those vertices that no cut has removed."""
        arrays = self.cells.polytope.arrays
        return [
            number
            for number, weight, _ in vertices
            if number < len(arrays.alive)
            and arrays.alive[number]
            and (arrays.weights[number] == weight).all()
        ]

    def learn(self, vertex: Vertex, found: Found) -> bool:
        """Make the optimum at a vertex its dual bound. True if that gains on the known points."""
        dual_bound, frame = vertex.value, self.cells.frame
        if (number := _plan(found)) is not None:
            dual_bound = min(
                dual_bound, float(vertex.weight @ frame.place(self._store.points[number]))
            )
        self.cells.polytope.arrays.dual_bounds[self.existing([vertex])] = dual_bound
        if self._envelope is not None:
            self._envelope.extend(vertex.weight[None], np.array([dual_bound]))
        return vertex.value - dual_bound > frame.gain

    def examine(self, vertex: Vertex, found: Found) -> Ints:
        """After an exact solve, close a vertex or cut it off. Gives those that may be new."""
        cells, before = self.cells, self.cells.polytope
        new: Ints = np.empty(0, dtype=np.intp)
        count = len(cells.keys)
        if self.learn(vertex, found):
            assert isinstance(found, int)
            cells.polytope.begin_at(self.existing([vertex]))
            cells.extend(self._store.points[[found]], np.array([found]))
            if cells.polytope is not before:
                self.recall()
                new = self.open_vertices()
            elif len(cells.keys) > count:
                new = cells.polytope.last_facet.copy()
            else:
                self.raise_dual_bounds(
                    np.array(self.existing([vertex]), int), np.array(vertex.value)
                )
        else:
            found = int(cells.keys[(cells.polytope.points @ vertex.weight).argmin()])
        self.note(vertex.weight[None], np.array([found]), np.ones(1, dtype=bool))
        return new

    def visit(self, vertices: Ints) -> None:
        """Examine each of some vertices, unless the answer at another has closed it."""
        posed = [*map(self.vertex, vertices.tolist())]
        due = (each for each in posed if self.existing([each]) and self.is_open(each.number))
        for task, found in self.search.solve_each(map(self.pose, due)):
            self.examine(task.tag, found)

    def measure(self, vertices: Ints, sums: WeightedSums) -> Ints:
        """Make some vertices' dual bounds exact, but cut none off. Gives the plans that would."""
        cells, better, vertices = self.cells, list[int](), self.in_turn(vertices).copy()
        if len(vertices) and sums.pivots():
            weights = cells.polytope.arrays.weights[vertices]
            for places, found, _ in sums.solve(weights / cells.frame.scale, fall_back=False):
                placed = cells.frame.place(self._store.points[found])
                self.raise_dual_bounds(
                    vertices[places], np.einsum("ij,ij->i", weights[places], placed)
                )
                better += found[self.is_open(vertices[places])].tolist()
                vertices[places] = -1

        def is_open(vertex: int) -> bool:
            if self.search.integer:
                self.raise_dual_bounds(np.array([vertex]))
            return bool(self.is_open(vertex))

        due = map(self.vertex, filter(is_open, vertices[vertices >= 0].tolist()))
        for task, answer in self.search.solve_each(map(self.pose, due)):
            if self.learn(task.tag, answer) and isinstance(answer, int):
                better.append(answer)
        return np.unique(np.array(better, dtype=np.intp))

    def catch_up(self) -> None:
        """After a rough solve, take in all plans and proofs that the evidence has gained."""
        new, self._taken = np.arange(self._taken, len(self._store)), len(self._store)
        if not self.rescale(_ROUGH_RESCALE, self.search.view.front):
            self._envelope = None
            self.cells.extend(self._store.points[new], new, self._check)
            self.recall()

    def rescale(self, factor: float, plans: Ints) -> bool:
        """Make the regions anew if a range has changed by a factor, as tolerances refer to it."""
        frame = self.search.frame()
        if changed := np.abs(np.log(frame.scale / self.cells.frame.scale)).max() > np.log(factor):
            self.rebuild(frame, plans)
        return bool(changed)

    def prove(self, weights: Floats, dual_bounds: Floats) -> None:
        """Add optima that did not pass through the solver to the evidence."""
        self.search.evidence.bound(self.cells.frame.proofs(weights, dual_bounds))
        self._envelope = None

    def note(self, weights: Floats, found: Ints, solved: Bools) -> None:
        """Count the weights of some vertices as samples, and show their plans."""
        if self._log:
            search = self.search
            weights = simplex(weights * (search.divisors / self.cells.frame.scale))
            status = np.full(len(found), search.entry(0)[1], dtype=np.int8)
            search.logbook.rows.extend(Samples(weights, found, status, solved))
            count_answers(search, found, solved)


def _most_vertices(search: Search) -> float:
    """With up to five objectives, a run with no limit may want a front of any size."""
    p = search.program.p
    if search.limits.timed:
        return _MOST_VERTICES / p**2
    return np.inf if p <= 5 else _WITHOUT_LIMIT * _MOST_VERTICES / p**2


def _plan(found: Found) -> int | None:
    if isinstance(found, Status):
        raise SolverError("a weight inside the bounded ones is unbounded; check the scaling")
    return found
