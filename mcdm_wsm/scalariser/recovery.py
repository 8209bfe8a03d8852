"""What is tried when a solve fails: one ordered table of retries, with one budget.

Each retry is a fresh solver with its own default options and no accelerator, and one further
change. After each failure comes the first unused row that can help with it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.numerics.scaling import sized
from mcdm_wsm.scalariser.chain import EMPTY
from mcdm_wsm.scalariser.setup import (
    DoubtedInfeasibility,
    FailedCheck,
    FailedRounding,
    FailedSearch,
    Setup,
)
from mcdm_wsm.tolerances import FEASIBLE_PART, OPTIMAL

T = TypeVar("T")

MOST_ATTEMPTS = 10
"""A subproblem is given up after so many attempts, the first included."""


@dataclass(frozen=True, eq=False)
class Case:
    """A failed attempt."""

    setup: Setup
    error: SolverError
    bounded: bool
    """Whether the subproblem, or its tie-break, bounds the objectives."""

    @property
    def lp(self) -> bool:
        """Whether the program has no integers."""
        return not self.setup.program.integer.any()

    @property
    def scalable(self) -> bool:
        """Whether it has continuous variables, since only those have scales."""
        return self.setup.program.mixed

    @property
    def rounding(self) -> bool:
        """Whether the tolerance on integers may be the cause."""
        return isinstance(self.error, FailedRounding)

    @property
    def infeasible(self) -> bool:
        """Whether the solver found no solution."""
        return isinstance(self.error, DoubtedInfeasibility)

    @property
    def undecided(self) -> bool:
        """Whether no attempt has found a solution, or that there is none."""
        return not self.infeasible and self.setup.witness is None

    @property
    def x(self) -> Any:
        """The answer that failed its check, or else a feasible solution, if there is either."""
        return self.error.x if isinstance(self.error, FailedCheck) else self.setup.witness


@dataclass(frozen=True)
class Retry:
    """One row of the table."""

    name: str
    helps: Callable[[Case], bool]
    change: Callable[[Setup, Case], Setup]


def _solver(**settings: Any) -> Callable[[Setup, Case], Setup]:
    return lambda setup, _: replace(setup, backend=replace(setup.backend, **settings))


def _attempt(**settings: Any) -> Callable[[Setup, Case], Setup]:
    return lambda setup, _: replace(setup, **settings)


def _rescaled(setup: Setup, case: Case) -> Setup:
    return replace(setup, program=sized(setup.program, np.abs(case.x)))


def _unscaled(setup: Setup, case: Case) -> Setup:
    return replace(setup, program=sized(setup.program, np.zeros(setup.program.n)))


def _tightest(setup: Setup, case: Case) -> Setup:
    """At this tolerance the solver's own continuous values are as good as an LP's."""
    return replace(_solver(integrality=1e-10)(setup, case), tolerant=True)


def _wider_by_interior_point(setup: Setup, case: Case) -> Setup:
    return replace(_solver(interior_point=True)(setup, case), widening=FEASIBLE_PART)


RETRIES = (
    # The default tolerance, times a large coefficient, can exceed the step of a row.
    Retry("integrality 1e-8", lambda case: case.rounding, _solver(integrality=1e-8)),
    Retry("integrality 1e-10", lambda case: case.rounding, _tightest),
    # Bounds through a known point can leave a sliver that only the rows' tolerance admits.
    Retry("the solver's values", lambda case: case.rounding, _attempt(tolerant=True)),
    Retry("from scratch", lambda case: not (case.infeasible or case.rounding), _attempt()),
    Retry("scaled to the answer", lambda case: case.scalable and case.x is not None, _rescaled),
    # Our scales rest on estimates, so a second opinion does without them.
    Retry("unscaled", lambda case: case.scalable or case.infeasible, _unscaled),
    Retry("no presolve", lambda case: True, _solver(presolve=False)),
    Retry("interior point", lambda case: case.lp, _solver(interior_point=True)),
    # With costs far apart in size a solver can fail to see infeasibility, which it sees without.
    Retry("feasibility", lambda case: case.undecided, _attempt(feasibility_only=True)),
    # What is proven under wider bounds holds under the given ones too.
    Retry("bounds 1e-9 wider", lambda case: case.bounded, _attempt(widening=FEASIBLE_PART)),
    Retry("wider, interior point", lambda case: case.bounded and case.lp, _wider_by_interior_point),
    Retry("bounds 1e-7 wider", lambda case: case.bounded, _attempt(widening=OPTIMAL)),
)


def recover(
    attempt: Callable[[Setup], T], setup: Setup, error: SolverError, *, bounded: bool = False
) -> T:
    """What the first retry gives that does not fail. If all fail, the first error is raised."""
    plain = replace(setup, backend=setup.backend.untuned(), chain=EMPTY)
    unused, latest = list(RETRIES), error
    for _ in range(MOST_ATTEMPTS - 1):
        if isinstance(latest, FailedSearch) and latest.start is not None:
            plain = replace(plain, witness=latest.start)
        case = Case(plain, latest, bounded)
        if (retry := next((each for each in unused if each.helps(case)), None)) is None:
            break
        unused.remove(retry)
        try:
            return attempt(retry.change(plain, case))
        except SolverError as failure:
            latest = failure
            error = failure if isinstance(error, DoubtedInfeasibility) else error
    raise SolverError(str(error))


def with_retries(attempt: Callable[[Setup], T], setup: Setup) -> T:
    """What an attempt gives, or else the first retry of it. For solves that are no `Subproblem`."""

    def retry(changed: Setup) -> T:
        if changed.feasibility_only:
            raise SolverError("only a subproblem can be tried for feasibility alone")
        return attempt(changed)

    try:
        return attempt(setup)
    except SolverError as error:
        return recover(retry, setup, error)
