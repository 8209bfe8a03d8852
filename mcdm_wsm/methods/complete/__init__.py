"""The whole front: every nondominated point, and with two objectives every segment too.

`discrete` searches a front that is a list of points, and `mixed` one with segments, between the
two polylines of `bound_sets`. An LP's front is spanned by the points of `extreme`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mcdm_wsm import options, quadratic
from mcdm_wsm.errors import InputError
from mcdm_wsm.methods.common import bounded
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.methods.complete import discrete, mixed
from mcdm_wsm.numerics.steps import objective_steps
from mcdm_wsm.program import Bools
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import Status, Stopping
from mcdm_wsm.tolerances import BOUND_ROOM_IN_NOISES


@dataclass(frozen=True)
class Complete:
    """Find the whole front: every nondominated point, and with two objectives every segment.

    Attributes:
        step: A resolution in the objectives' units, as one number or one for each objective, in
            which 0 keeps the objective's own step. The front is then a list of nondominated points
            that no feasible point beats by a whole step, for any kind of program. It is not called
            complete, and its coverage is at least what a step leaves open.
    """

    name: ClassVar[str] = "complete"
    random: ClassVar[bool] = False
    resumes: ClassVar[bool] = True
    refines: ClassVar[bool] = True

    step: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.step is not None:
            object.__setattr__(self, "step", options.numbers("step", self.step))

    def run(self, search: Search) -> str:
        """Search until no point can be missing."""
        instead = "a curved front has no end of points, so use 'extreme' or 'spread'"
        quadratic.refuse(search.program, "the method 'complete'", instead)
        bounded.refuse_weight_bounds(search, self.name)
        if search.accuracy.gap is not None:
            raise InputError(
                "the method 'complete' proves every point, so it takes no gap; use the method "
                "'spread' for points that cover the front to within a gap"
            )
        p = search.program.p
        asked = np.array(0.0 if self.step is None else self.step, dtype=float)
        if asked.shape not in ((), (p,)):
            raise InputError(f"step has {asked.size} entries; expected one number or {p}")
        for claim in search.evidence.claims_on():
            if claim.weights is None and not claim.slack.any():
                search.view.add(claim.plans)
                return "exhausted"
        asked, own = np.broadcast_to(asked, p), objective_steps(search.conditioned)
        search.evidence.keep_apart(np.where(own > 0, own / 8, np.inf))
        stepless = (own == 0) & (asked == 0)
        # The search of zones never bounds its main objective, so that one needs no step.
        listed = np.count_nonzero(stepless) <= 1
        if not listed and p > 2 and search.integer and _has_trade_off(search):
            _check_segments(search, stepless)
        table = payoff_table(search, log=True)
        bounded.refuse_rays(search, "it has no complete list")
        if listed or len(set(table)) == 1:
            discrete.find_points(search, table, own, asked)
        else:
            _check_segments(search, stepless)
            mixed.find_segments(search, table)
        return "exhausted"


def _has_trade_off(search: Search) -> bool:
    """Whether rough solves show that no plan is best in all objectives at once."""
    payoff_table(search, rough=True)
    best, weight = search.evidence.points.min(axis=0), search.weights.tie_break_weight
    bounds = best + BOUND_ROOM_IN_NOISES * search.evidence.noise
    any_plan = Stopping(weight @ (np.abs(best) + search.spans()))
    return search.solve(weight, bounds=bounds, until=any_plan) is Status.INFEASIBLE


def _check_segments(search: Search, stepless: Bools) -> None:
    """Where several objectives move in no steps, only a front in the plane can be described."""
    program = search.conditioned
    if program.p == 2:
        return
    continuous = program.C[stepless][:, ~program.integer & (program.lower < program.upper)].any()
    names = ", ".join(np.array(program.objective_names)[stepless])
    resolution = "'complete:step=…' for a front at a stated resolution"
    if not continuous:
        raise InputError(
            f"the costs in {names} are not multiples of any step, such as 1 or 0.01; "
            f"round them, or use the method 'spread', or {resolution}"
        )
    if not search.integer:
        raise InputError(
            "the variables are continuous, so the front is a continuum; use the method 'extreme', "
            f"whose points span it, 'spread' to cover it evenly, or {resolution}"
        )
    raise InputError(
        f"continuous variables in {names} can make the front a continuum, which 'complete' finds "
        f"for two objectives only; use the method 'spread' to cover it evenly, 'epsilon' to "
        f"sample it, or {resolution}"
    )
