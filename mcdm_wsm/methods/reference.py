"""The reference point method (Wierzbicki, 1980), for LPs and integer programs.

It gives the one nondominated point that misses some aspirations least, or beats them most.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from mcdm_wsm import modelling, options
from mcdm_wsm.errors import InputError, UnboundedError
from mcdm_wsm.frontier.coverage import known_depths
from mcdm_wsm.methods.common import bounded
from mcdm_wsm.methods.common.achievement import Achievement
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.program import Floats
from mcdm_wsm.search import Method, Search
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import ON_STEP


@dataclass(frozen=True)
class ReferencePoint:
    """Find the nondominated point that misses some aspirations least, or beats them most.

    A point's miss is its largest shortfall, with each objective divided by its range in the payoff
    table. Ties are broken by a second solve. A small multiple of the objectives' sum would do that
    in one, but would rule out points with steep trade-offs. Under ``gap=``, the miss is within
    that part of the ranges of the least one.

    Args:
        point: The value wished for in each objective, in its own units: a list, or a dict or Series
            by name. The default, also for a name left out, is the objective's best value.
    """

    name: ClassVar[str] = "reference"
    random: ClassVar[bool] = False
    resumes: ClassVar[bool] = True

    point: Sequence[float] | Mapping[Any, float] | None = None

    def __post_init__(self) -> None:
        if self.point is not None:
            object.__setattr__(self, "point", _checked(self.point))

    def begin(self, search: Search) -> Method:
        """Check the aspirations against the problem."""
        bounded.refuse_weight_bounds(search, self.name)
        return _Nearest(search, self._aspirations(search))

    def _aspirations(self, search: Search) -> Floats:
        """The point in the search's terms, with NaN for an objective's best value."""
        names, point = search.program.objective_names, self.point
        if point is None or isinstance(point, Mapping):
            given = point or {}
            for name in given.keys() - set(names):
                raise InputError(f"point names {name!r}; {options.suggest(name, names)}")
            point = [given.get(name, math.nan) for name in names]
        if len(point) != len(names):
            raise InputError(
                f"point has {len(point)} values; expected one for each of {', '.join(names)}"
            )
        return search.program.from_user(np.array(point))


def _checked(point: Any) -> Any:
    if isinstance(point, str):
        try:
            point = ast.literal_eval(point)
        except (ValueError, SyntaxError, TypeError, RecursionError):
            raise InputError(f"point is {point!r}; expected a list such as [3000,14000]") from None
    value = partial(options.finite, "point holds")
    if hasattr(point, "items") and not all(isinstance(key, int) for key in dict(point)):
        return {modelling.name_of(key): value(each) for key, each in point.items()}
    if isinstance(point, Mapping) or np.ndim(np.array(point, dtype=object)) != 1:
        raise InputError(f"point is {point!r}; expected a list such as [3000,14000]")
    return tuple(map(value, point))


class _Nearest:
    """One run. Until the payoff table is known, the plans met so far stand in for it."""

    def __init__(self, search: Search, aspirations: Floats) -> None:
        self._search, self._aspirations = search, aspirations
        self._achievement = Achievement(search)
        self._table: list[int] = []
        self._answer: int | None = None
        search.view.follow(lambda: np.array([self._best()]))

    def run(self, search: Search) -> str:
        """Solve at the present accuracy, unless the plans and proofs at hand settle it."""
        self._table, achievement = payoff_table(search), self._achievement
        endless = (search.weights.rays < 0).any(axis=0) & np.isnan(self._aspirations)
        if endless.any():
            names = ", ".join(np.array(search.program.objective_names)[endless])
            raise UnboundedError(f"there is no best value of {names}; give point=[…], or set caps")
        reference, spans = self._measure()
        slack = search.accuracy.slack
        depths = known_depths(reference[None], search.evidence.points[search.known], spans)[0]
        doubt = achievement.bounds(reference[None], spans)[0] - depths.max()
        unproven = not (slack or search.evidence.proven()[self._best()])
        self._answer = None
        if doubt > slack + achievement.resolution(spans) or unproven:
            [found] = achievement.solve([achievement.pose(reference, spans, slack)])
            if isinstance(found, Status):
                raise UnboundedError("the objectives can all improve without end; set caps")
            self._answer = None if search.accuracy.approximate else found
        else:
            settings = bounded.as_settings(search.program, "reference", reference)
            search.log(None, self._best(), False, settings, show=False)
        if not slack:
            self._step_by_step(reference, spans)
        search.view.add(self._best())
        return "exhausted"

    def _step_by_step(self, reference: Floats, spans: Floats) -> None:
        """Go on to better points whose gain is too fine for the subproblem to show."""
        evidence, achievement = self._search.evidence, self._achievement
        corner, found, least = np.full(len(spans), np.inf), self._best(), np.inf
        while True:
            misses = (evidence.points[found] - reference) / spans
            if misses.max() < least:
                self._answer, least = found, misses.max()
            # The objectives that miss most must gain a step, and the others may come up to them.
            level = reference + least * spans + 2 * ON_STEP * achievement.steps
            corner = np.minimum(corner, np.where(misses < least, level, evidence.points[found]))
            if (task := achievement.pose_below(corner, spans)) is None:
                break
            [answer] = achievement.solve([task])
            if isinstance(answer, Status) or (evidence.points[answer] >= corner).any():
                break
            found = answer

    def _measure(self) -> tuple[Floats, Floats]:
        """The reference point and the ranges."""
        search = self._search
        table = self._table or search.pool().tolist()
        ideal = search.evidence.points[table].min(axis=0)
        return np.where(np.isnan(self._aspirations), ideal, self._aspirations), search.ranges(table)

    def _best(self) -> int:
        if self._answer is not None:
            return self._answer
        pool, (reference, spans) = self._search.pool(), self._measure()
        misses = (self._search.evidence.points[pool] - reference) / spans
        worst = misses.max(axis=1)
        tied = worst <= worst.min() + self._achievement.resolution(spans)
        return int(pool[np.where(tied, misses.sum(axis=1), np.inf).argmin()])
