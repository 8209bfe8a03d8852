"""Solves for the best objective under limits, on a solver that stays warm between questions."""

from __future__ import annotations

import numpy as np

from mcdm_wsm import solvers
from mcdm_wsm.decision.stops import limit_reached
from mcdm_wsm.errors import LimitReached
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal.programs import with_objectives
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser import Result, Scalariser, Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.search.plan_solver import PlanSolver
from mcdm_wsm.solvers import Status

# With at most so many dimensions, one live model has rows for them all.
_MOST_AT_ONCE = 12


class LimitSolver:
    """Its objectives are the objective, some dimensions and their negatives, which it bounds."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._live: dict[tuple[str | None, bytes], PlanSolver] = {}

    @property
    def is_trusted(self) -> bool:
        """Whether the bounds of the last solve count. The solver's options can loosen them."""
        return all(asked.search.accuracy.trusted for asked in self._live.values())

    def solve(
        self,
        low: Floats,
        high: Floats,
        start: Floats | None,
        time_limit: float | None,
        solver: str | None,
    ) -> tuple[Result, str]:
        """The result for limits on ``C x``, and the words for a limit that may have ended it."""
        columns = np.flatnonzero(np.isfinite(low) | np.isfinite(high))
        if len(low) - 1 <= _MOST_AT_ONCE:
            columns = np.arange(1, len(low))
        bounds = np.concatenate([[np.inf], high[columns], -low[columns]])
        weight = np.eye(1, len(bounds))[0]
        task, results = Subproblem(weight, bounds, start=start), [Result(Status.LIMIT)]

        def question(search: Search) -> None:
            results.append(result := search.call(Scalariser.solve, task))
            if result.status is Status.LIMIT:
                raise LimitReached(result.limit)

        asked = self._opened(columns, solver)
        asked.ask(question, time_limit)
        return results[-1], limit_reached(asked.search)

    def _opened(self, columns: Ints, solver: str | None) -> PlanSolver:
        program = self._record.program
        backend = solvers.for_saved(program, self._record.options, solver)
        if (key := (solver, columns.tobytes())) not in self._live:
            signs = np.repeat([1.0, -1.0], [1 + len(columns), len(columns)])
            bounded = with_objectives(program, np.concatenate([[0], columns, columns]), signs)
            self._live = {key: PlanSolver(bounded, backend)}
        return self._live[key]
