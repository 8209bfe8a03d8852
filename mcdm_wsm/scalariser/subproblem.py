"""What a method asks of the scalariser, and what it gets back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.program import Bools, Floats, Program
from mcdm_wsm.solvers import Status, Stopping


@dataclass(frozen=True, eq=False)
class Extension:
    """Further continuous variables z >= `lower`, and the objectives ``mix @ C x + costs @ z``.

    Bounds on those objectives then link z to the points, as a penalty or a maximum needs.
    """

    mix: Floats
    costs: Floats
    lower: Floats

    @property
    def key(self) -> bytes:
        """The same for equal extensions."""
        return b"".join(part.tobytes() for part in (self.mix, self.costs, self.lower))

    def of(self, program: Program) -> Program:
        """The extended program."""
        wider = program.with_columns(len(self.lower), lower=self.lower)
        return replace(wider, C=np.hstack([self.mix @ program.C, self.costs]))


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Minimise ``weight @ C x`` subject to ``C x <= bounds``. The weight may have any scale.

    With an `extension`, every field refers to the extended program.
    """

    weight: Floats
    bounds: Floats | None = None
    cutoff: float = math.inf
    """The weighted sum of a point at hand. Where none is better, the result may have no point."""
    until: Stopping | None = None
    """How well to solve an integer program, with a gap in the weighted sum's units.

    By default as well as the run's ``gap=`` asks, or else exactly.
    """
    bound_only: bool = False
    """Whether only the dual bound is wanted, so that an LP's ties are not broken."""
    tie_break_weight: Floats | None = None
    """The positive weight that breaks ties after a zero weight. None leaves them unbroken."""
    as_written: bool = False
    """Whether the solver gets it as from a modeller: with no tie-break, and whole costs whole."""
    start: Floats | None = None
    """A feasible solution within the bounds."""
    feasible: bool = False
    """Whether a plan within the bounds is known, so that the solver fails if it finds none."""
    held: Bools | None = None
    """Integer variables that keep their values of `start`. Needs `bounds`; proves nothing."""
    extension: Extension | None = None
    tag: Any = None
    """The method's own note of what this subproblem is for."""


@dataclass(frozen=True, eq=False)
class Result:
    """The best plan that a subproblem gave, and what is proven."""

    status: Status
    best: Outcome | None = None
    dual_bound: float = -math.inf
    """No point within the bounds has a smaller weighted sum."""
    proven: bool = False
    """Whether `best` is optimal and, with its ties broken, nondominated."""
    solution_pool: Sequence[Outcome] = ()
    """Other feasible plans, from a search that was not exact or did not finish."""
    limit: str = "time_limit"
    """With `Status.LIMIT`, the status with which the run ends."""
    support: Floats | None = None
    """From a bounded LP's duals: a weight under which `best` is optimal without the bounds."""
    certificate: tuple[Floats, Floats, Floats] | None = None
    """An LP's optimum before its tie-break, that weight, and the rows' duals that prove it."""

    def mapped(self, function: Callable[[Outcome], Outcome]) -> Result:
        """The result with a function applied to each of its plans."""
        best = None if self.best is None else function(self.best)
        return replace(self, best=best, solution_pool=[*map(function, self.solution_pool)])
