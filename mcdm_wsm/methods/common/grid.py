"""A grid of bounds over the payoff table, answered with as few solves as can be proven enough."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError, UnboundedError
from mcdm_wsm.frontier.record import Samples
from mcdm_wsm.methods.common import bounded
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.samplers.rows import MAX_WEIGHTS, largest
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search.search import Search
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import BOUND_ROOM_IN_NOISES

_OPEN = -1

# A first pass over about this many cells spreads a run that is cut short.
_COARSE_CELLS = 9

# A saved bound is taken for one of this grid if it is off by less than this part of the range.
_SAME_BOUND = 1e-6


@dataclass(frozen=True)
class GridMethod:
    """A method with d + 1 bounds on each objective, but for `unbounded` of them."""

    random: ClassVar[bool] = False
    unbounded: ClassVar[int] = 1

    d: int = 10

    def __post_init__(self) -> None:
        options.whole("d", self.d, 1)

    def within(self, budget: int, p: int) -> Self:
        """The finest grid of at most `budget` cells."""
        return replace(self, d=largest(lambda d: (d + 1) ** (p - self.unbounded), budget))


def main_objective(program: Program, name: str | None) -> int:
    """The position of the objective that is optimised rather than bounded."""
    if name is None:
        return 0
    if name not in program.objective_names:
        names = ", ".join(program.objective_names)
        raise InputError(f"objective is {name!r}, but the objectives are {names}")
    return program.objective_names.index(name)


class Grid:
    """d + 1 bounds on each objective but `free`, from its worst in the payoff table to its best."""

    def __init__(self, search: Search, name: str, d: int, free: int | None) -> None:
        bounded.refuse_weight_bounds(search, name)
        self._search, self._d = search, d
        self._axes = [k for k in range(search.program.p) if k != free]
        cells = (d + 1) ** len(self._axes)
        if cells > MAX_WEIGHTS:
            raise InputError(
                f"{name}:d={d} makes {d + 1}^{len(self._axes)} cells; at most {MAX_WEIGHTS:,} fit"
            )
        search.logbook.plan(cells)
        numbers = payoff_table(search)
        table = search.evidence.points[numbers]
        self.ranges = search.ranges(numbers)
        self._levels = np.linspace(table.max(axis=0), table.min(axis=0), d + 1).T
        # Computing a level rounds it too.
        self._room = BOUND_ROOM_IN_NOISES * search.evidence.noise
        self._room += 2 * np.spacing(np.abs(table).max(axis=0))
        shape = (d + 1,) * len(self._axes)
        self._point = np.full(shape, -1, dtype=np.int32)
        self._status = np.full(shape, _OPEN, dtype=np.int8)
        self._solved = np.zeros(shape, dtype=bool)
        if len(search.weights.rays):
            search.logbook.note("The grid spans the payoff table and does not follow the rays.")

    def answer(
        self,
        pose: Callable[[Floats], Subproblem],
        weight: Floats,
        prefix: str = bounded.BOUND,
        constants: dict[str, float] | None = None,
    ) -> str:
        """Answer and log every cell, whose subproblem `pose` makes from its bounds.

        `weight` and `constants` go into each row of the samples.
        """
        search, constants = self._search, constants or {}

        def tasks() -> Iterator[Subproblem]:
            # Loose cells go first, since their answers hold for tighter ones.
            side = max(2, int(_COARSE_CELLS ** (1 / len(self._axes))))
            marks = np.unique(np.linspace(0, self._d, side).astype(int))
            coarse = np.ravel_multi_index(np.ix_(*[marks] * len(self._axes)), self._status.shape)
            for flat in (*coarse.flat, *np.setdiff1d(np.arange(self._status.size), coarse)):
                if self._status.flat[flat] == _OPEN:
                    cell = np.unravel_index(flat, self._status.shape)
                    bounds = np.full(search.program.p, np.inf)
                    bounds[self._axes] = self._levels[self._axes, cell]
                    yield replace(pose(bounds + self._room), tag=(cell, bounds))

        with search.logbook.collecting(lambda: self._samples(weight, prefix, constants)):
            for bounds, blur, known in bounded.earlier_answers(search, prefix, weight, constants):
                if (blur <= _SAME_BOUND * self.ranges).all():
                    self._spread(bounds, self._room + blur, known)
            for task, found in search.solve_each(tasks()):
                assert found is not None
                cell, bounds = task.tag
                self._solved[cell] = True
                self._settle(tuple(slice(at, at + 1) for at in cell), found)
                self._spread(bounds, self._room, found)
        if not search.view.distinct:
            raise UnboundedError("no cell of the grid has a finite optimum; set caps")
        return "exhausted"

    def _spread(self, bounds: Floats, slack: Floats, found: int | Status) -> None:
        """Give an answer to all cells between its bounds and its point, or below if infeasible."""
        if found is Status.UNBOUNDED:
            return
        end = -np.inf if isinstance(found, Status) else self._search.evidence.points[found]
        low, high = np.minimum(bounds, end) - slack, np.maximum(bounds, end) + slack
        first = (self._levels > high[:, None]).sum(axis=1)
        last = (self._levels >= low[:, None]).sum(axis=1)
        self._settle(tuple(slice(first[k], last[k]) for k in self._axes), found)

    def _settle(self, block: tuple[slice, ...], found: int | Status) -> None:
        search, fresh = self._search, self._status[block] == _OPEN
        if fresh.any():
            self._point[block][fresh], self._status[block][fresh] = search.entry(found)
            if not isinstance(found, Status):
                search.view.add(found)
            search.logbook.count(int(fresh.sum()))

    def _samples(self, weight: Floats, prefix: str, constants: dict[str, float]) -> Samples:
        program, done = self._search.program, self._status != _OPEN
        titles, levels = bounded.titles(program, prefix), program.to_user(self._levels.T)
        settings = {
            titles[k]: levels[at, k] for k, at in zip(self._axes, done.nonzero(), strict=True)
        }
        count = int(done.sum())
        settings |= {title: np.full(count, value) for title, value in constants.items()}
        weights = np.tile(self._search.weights.shown(weight), (count, 1))
        return Samples(weights, self._point[done], self._status[done], self._solved[done], settings)
