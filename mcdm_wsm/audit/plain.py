"""Solves by a fresh solver each, within the audit's time."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from mcdm_wsm import solvers
from mcdm_wsm.audit import highs, quadratic
from mcdm_wsm.audit.model import Model
from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.program import Floats, Program, build
from mcdm_wsm.solvers import Status

# The solver sees costs up to this size, which leaves its tolerance on reduced costs eleven digits.
_LARGEST_COST = 1e4

# One solve may take this part of the time that is left.
_SHARE_OF_TIME = 0.5


@dataclass(frozen=True, eq=False)
class Solved:
    """A solver's word, and its best solution if it has one."""

    status: Status
    x: Floats | None = None

    @property
    def settled(self) -> bool:
        """Whether the solver says that there is no better solution."""
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)


class Deadline:
    """A `solvers.Budget` of time alone."""

    def __init__(self, seconds: float) -> None:
        self._end = time.perf_counter() + seconds

    @property
    def remaining(self) -> float:
        """The seconds that are left."""
        return max(self._end - time.perf_counter(), 0.0)

    def expired(self) -> str | None:
        """``time_limit`` once no time is left."""
        return None if self.remaining else "time_limit"

    def check(self) -> None:
        """Raise `LimitReached` once no time is left."""
        if status := self.expired():
            raise LimitReached(status)

    charge = check

    def spend(self, work: float) -> None:
        """Work is not limited, so it is not counted."""


class PlainSolver(Deadline):
    """HiGHS, or the solver that is named, with its default options and no gap."""

    def __init__(self, name: str | None, seconds: float) -> None:
        self._backend = None if name is None else solvers.backend({}, name)
        super().__init__(seconds)

    def suit(self, program: Program) -> None:
        """Take the solver that the program needs, or refuse the one that was named."""
        if program.squares or self._backend is not None:
            self._backend = solvers.for_program(program, self._backend or solvers.backend())

    def minimise(self, model: Model, costs: Floats) -> Solved:
        """Solve the model scaled, and as it stands if that gives no answer that holds."""
        if model.squares:
            assert self._backend is not None
            try:
                return Solved(*quadratic.solve(model, costs, self._backend, self))
            except (SolverError, LimitReached):
                return Solved(Status.LIMIT)
        first = self._polished(model, costs, scale=True)
        if first.status is not Status.LIMIT and (first.x is None or model.holds(first.x)):
            return first
        second = self._polished(model, costs, scale=False)
        holds = second.x is not None and model.holds(second.x)
        return second if (holds and second.settled) or first.x is None else first

    def _polished(self, model: Model, costs: Floats, scale: bool) -> Solved:
        """Where rounding the integers breaks a row, the other variables are solved for again."""
        solved = self._once(model, costs, scale)
        mixed = model.integer.any() and not model.integer.all()
        if solved.x is None or not mixed or model.holds(solved.x):
            return solved
        x = self._once(model.fixed(solved.x), costs, scale).x
        return solved if x is None else replace(solved, x=x)

    def _once(self, model: Model, costs: Floats, scale: bool) -> Solved:
        if self.expired():
            return Solved(Status.LIMIT)
        given, units = model.scaled() if scale else (model, np.ones(len(costs)))
        costs = costs * units
        costs *= _LARGEST_COST / (np.abs(costs).max() or 1.0)
        named = self._backend is not None and self._backend.name != "highs"
        solve = self._by_name if named else highs.solve
        status, x = solve(given, costs, _SHARE_OF_TIME * self.remaining)
        if x is None or not np.isfinite(x).all():
            return Solved(Status.LIMIT if status is Status.OPTIMAL else status)
        return Solved(status, model.tidied(x * units))

    def _by_name(self, model: Model, costs: Floats, seconds: float) -> tuple[Status, Floats | None]:
        assert self._backend is not None
        sides = ("row_lower", "row_upper", "lower", "upper", "integer")
        parts = {name: getattr(model, name) for name in sides}
        program = build(costs[None], model.A, checked=False, **parts)
        integer = bool(model.integer.any())
        try:
            solver = self._backend.open(program, Deadline(seconds), integer=integer)
            solver.set_costs(costs)
            answer = solver.solve()
        except (SolverError, LimitReached):
            return Status.LIMIT, None
        return answer.status, answer.x
