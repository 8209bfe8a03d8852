"""Lexicographic optimisation, for LPs and integer programs: the objectives one after another.

Each level is optimised, and then held to its optimum and a slack while the later ones are.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from mcdm_wsm import modelling, options
from mcdm_wsm.errors import InputError, LimitReached, SolverError, UnboundedError
from mcdm_wsm.methods.common import bounded
from mcdm_wsm.numerics.steps import objective_steps
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import Extension, Subproblem
from mcdm_wsm.search import Method, Search
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import STEP_ROUNDING

# A comma inside brackets belongs to a name, as in cost[north,2030].
_BETWEEN_NAMES = re.compile(r",(?![^\[]*\])")


@dataclass(frozen=True)
class Lexicographic:
    """Find one point by optimising the objectives in order of priority.

    Each may then worsen by the larger of its two slacks, for the sake of the later ones. Under
    ``gap=``, a slack counts from the value that was found. A run that ends before its last level
    gives the best plan so far, with a note.

    With no `order`, a model's ``Priority``, ``Weight``, ``AbsTol`` and ``RelTol`` apply as Gurobi
    applies them to an integer program. The objectives of one priority form a level: their weighted
    sum, constants included. It may worsen by the larger of their largest ``AbsTol``, and their
    largest ``RelTol`` times the size of its optimum. The slacks, one for each level, can widen
    that. The same holds here for an LP, where Gurobi differs.

    Args:
        order: The objectives' names, most important first. Those left out only break ties. The
            default is the priorities, weights and tolerances of the file or Gurobi model, or else
            the order of declaration.
        slack: A part of the size of the optimum: one number, or a list in the same order.
        abs_slack: An amount in the objective's own units: one number, or such a list.
    """

    name: ClassVar[str] = "lexicographic"
    random: ClassVar[bool] = False
    resumes: ClassVar[bool] = True

    order: Sequence[str] | None = None
    slack: float | Sequence[float] = 0
    abs_slack: float | Sequence[float] = 0

    def __post_init__(self) -> None:
        if self.order is not None:
            object.__setattr__(self, "order", _names(self.order))
        for name in ("slack", "abs_slack"):
            object.__setattr__(self, name, options.numbers(name, getattr(self, name)))

    def begin(self, search: Search) -> Method:
        """Set out the levels."""
        bounded.refuse_weight_bounds(search, self.name)
        weights, absolute, relative = self._levels(search.program)
        absolute = np.maximum(absolute, _for_each("abs_slack", self.abs_slack, len(weights)))
        relative = np.maximum(relative, _for_each("slack", self.slack, len(weights)))
        return _Levels(search, weights, absolute, relative)

    def _levels(self, program: Program) -> tuple[Floats, Floats, Floats]:
        """Each level's weights on the objectives, and its absolute and relative tolerance."""
        names, units, table = program.objective_names, np.eye(program.p), program.priorities
        if self.order is None and table is not None and table[:, 1].any():
            # Gurobi adds up the objectives of one priority, and takes their largest tolerances.
            members = table[:, 0] == np.unique(table[table[:, 1] > 0, 0])[::-1, None]
            absolute, relative = ((members * column).max(axis=1) for column in table.T[2:])
            return members * table[:, 1], absolute, relative
        for name in set(self.order or ()) - set(names):
            raise InputError(f"order names {name!r}; {options.suggest(name, names)}")
        weights = units[[names.index(name) for name in self.order or names]]
        return weights, np.zeros(len(weights)), np.zeros(len(weights))


def _names(order: Any) -> tuple[str, ...]:
    if isinstance(order, str):
        inner = order[1:-1] if order.startswith("[") and order.endswith("]") else order
        order = [name.strip().strip("'\"") for name in _BETWEEN_NAMES.split(inner) if name.strip()]
    if not isinstance(order, list | tuple | np.ndarray) or not len(order):
        raise InputError(f"order is {order!r}; expected a list of objectives such as [cost,co2]")
    names = tuple(map(modelling.name_of, order))
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"order names {name!r} twice; expected each objective at most once")
    return names


def _for_each(name: str, given: Any, count: int) -> Floats:
    """A slack for each level. The last one's has no effect, so a list may leave it out."""
    if isinstance(given, tuple) and len(given) not in (count - 1, count):
        raise InputError(
            f"{name} has {len(given)} entries; expected one number, or {count} in order of priority"
        )
    return np.append(given, 0.0)[:count] if isinstance(given, tuple) else np.full(count, given)


class _Levels:
    """One run. A level's value is its row of `weights` times a point."""

    def __init__(self, search: Search, weights: Floats, absolute: Floats, relative: Floats) -> None:
        self._search, self._weights = search, weights
        self._absolute, self._relative = absolute, relative
        program = search.conditioned
        self._steps = objective_steps(replace(program, C=weights @ program.C))
        self._blended = bool((np.count_nonzero(weights, axis=1) > 1).any())
        self._tops = np.full(len(weights), np.inf)
        self._answer: int | None = None
        search.view.follow(self._choice)

    def run(self, search: Search) -> str:
        """Optimise all levels at the present accuracy."""
        try:
            self._answer = self._optimise(search)
        except LimitReached:
            if self._answer is None and search.known.any():
                search.logbook.note("The run ended before it had optimised every priority.")
            raise
        search.view.add(self._answer)
        return "exhausted"

    def _optimise(self, search: Search) -> int:
        self._tops[:] = np.inf
        for level, weight in enumerate(self._weights):
            [(_, answer)] = search.solve_each([self._pose(level)])
            number = self._checked(answer, weight)
            settings = bounded.as_settings(search.program, bounded.BOUND, self._bounds())
            search.log(weight, number, True, settings, show=False)
            if level + 1 == len(self._weights):
                break
            slack = self._slack(level, number)
            # With two objectives and no slack, breaking the first one's ties was the second level.
            if search.program.p == 2 and not slack and not search.accuracy.approximate:
                break
            self._hold(level, number, slack)
        return number

    def _choice(self) -> Ints:
        """The answer; or, until there is one, the best plan at the level that was reached."""
        search, level = self._search, int(np.isfinite(self._tops).sum())
        pool, rows = search.evidence.nondominated(np.flatnonzero(search.known))
        best = self._best(level) if self._answer is None else self._answer
        # A plan that dominates another is at least as good at every level.
        return pool[rows[[best]]] if rows[best] >= 0 else np.array([best])

    def _best(self, level: int) -> int:
        values = self._search.evidence.points @ self._weights.T
        inside = (values <= self._tops).all(axis=1) & self._search.known
        return int(np.where(inside, values[:, level], np.inf).argmin())

    def _bounds(self) -> Floats:
        """The bounds on single objectives that the levels so far have set."""
        bounds = np.full(self._search.program.p, np.inf)
        for weight, top in zip(self._weights, self._tops, strict=True):
            if np.count_nonzero(weight) == 1:
                bounds[weight.argmax()] = top / weight.max()
        return bounds

    def _pose(self, level: int) -> Subproblem:
        search, weights = self._search, self._weights
        if not level or not self._blended:
            return Subproblem(weights[level], self._bounds() if level else None)
        # The levels become the objectives, with a positive sum after them that breaks ties.
        count, start = len(weights) + 1, None
        mix = np.vstack([weights, search.weights.tie_break_weight])
        if search.integer:
            start = search.evidence.outcomes[self._best(level)].solution(search.program.n)
        return Subproblem(
            np.eye(count)[level],
            np.append(self._tops, np.inf),
            until=search.stopping(weights[level]),
            tie_break_weight=np.eye(count)[-1],
            start=start,
            extension=Extension(mix, np.empty((count, 0)), np.empty(0)),
        )

    def _checked(self, found: int | Status | None, weight: Floats) -> int:
        if isinstance(found, int):
            return found
        names = ", ".join(np.array(self._search.program.objective_names)[weight > 0])
        if found is Status.UNBOUNDED:
            raise UnboundedError(
                f"the level of {names} has no optimum: it improves without end; "
                "set caps on the objectives that worsen, or change the order"
            )
        raise SolverError(f"the solver lost its optimum before it came to {names}")

    def _slack(self, level: int, number: int) -> float:
        search, weight = self._search, self._weights[level]
        size = abs(weight.dot(search.evidence.points[number] + search.program.offset))
        return float(max(self._absolute[level], self._relative[level] * size))

    def _hold(self, level: int, number: int, slack: float) -> None:
        outcome, step = self._search.evidence.outcomes[number], self._steps[level]
        if step and self._search.integer and slack < math.inf:
            # The bound lies halfway between two steps, far from the solver's tolerances.
            slack = step * (math.floor(slack / step + STEP_ROUNDING) + 0.5)
        # The answer may pass an earlier level's bound by the solver's tolerance.
        values = self._weights @ (outcome.point + outcome.noise)
        self._tops = np.maximum(self._tops, values)
        self._tops[level] = values[level] + slack
