"""The best values of the variables that a partial plan leaves open.

The given values are substituted, so the solver sees only the open variables and their rows. A row
of given variables alone is left to the caller's check.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import LimitReached, UnboundedError
from mcdm_wsm.numerics.conditioning import condition, row_sizes
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import Scalariser, Subproblem
from mcdm_wsm.solvers import EXACT, Backend, Budget, Status, Stopping


class Completion(NamedTuple):
    """A value for every variable, and whether the solve has proven the open ones best."""

    solution: Floats
    optimal: bool


@dataclass(frozen=True, eq=False)
class Completer:
    """Completes plans of one program. In `values`, NaN marks an open variable.

    Each method gives None if the open variables cannot meet their rows, and raises `LimitReached`
    if the budget ends before it has any values.
    """

    program: Program
    spans: Floats
    """What each objective is divided by."""
    backend: Backend
    budget: Budget
    until: Stopping = EXACT

    def least_sum(self, values: Floats) -> Completion | None:
        """The completion with the least sum of the objectives."""
        rest = self._rest(values)
        return self._solve(values, rest, np.array([self._sum(rest), np.zeros(rest.n)]))

    def least_loss(self, values: Floats, reference: Floats) -> Completion | None:
        """The one whose largest loss against a point is least, and of those the least sum."""
        rest = self._rest(values)
        left = reference - self.program.C @ np.nan_to_num(values)
        wider = with_largest_loss(rest, self.spans, left)
        return self._solve(
            values, wider, np.array([np.eye(1, wider.n, rest.n)[0], self._sum(wider)])
        )

    def least_violation(self, values: Floats) -> Completion | None:
        """The one whose rows miss their bounds least in all, and of those the least sum.

        A row's miss is divided by its largest coefficient, so that its units do not count.
        """
        rest = self._rest(values)
        sizes = sparse.diags_array(row_sizes(self.program.A)[self._open_rows(values)]).tocsc()
        raising, lowering = sizes[:, rest.row_lower > -np.inf], -sizes[:, rest.row_upper < np.inf]
        elastic = replace(
            rest.with_columns(raising.shape[1] + lowering.shape[1]),
            A=sparse.hstack([rest.A, raising, lowering], format="csc"),
        )
        misses = np.arange(elastic.n) >= rest.n
        return self._solve(values, elastic, np.array([misses, self._sum(elastic)]))

    def _sum(self, program: Program) -> Floats:
        return (1 / self.spans) @ program.C

    def _open_rows(self, values: Floats) -> Ints:
        return np.unique(self.program.A[:, np.isnan(values)].indices)

    def _rest(self, values: Floats) -> Program:
        """The program over the open variables."""
        program, free, rows = self.program, np.isnan(values), self._open_rows(values)
        taken = (program.A @ np.nan_to_num(values))[rows]
        return replace(
            program,
            C=program.C[:, free],
            A=sparse.csc_array(program.A[:, free][rows]),
            row_lower=program.row_lower[rows] - taken,
            row_upper=program.row_upper[rows] - taken,
            lower=program.lower[free],
            upper=program.upper[free],
            integer=program.integer[free],
            variable_names=tuple(program.variable_names[j] for j in np.flatnonzero(free)),
            row_names=None,
            auxiliary=0,
        )

    def _solve(self, values: Floats, rest: Program, costs: Floats) -> Completion | None:
        """Minimise the first row of costs, and then the second."""
        free = np.isnan(values)
        if not free.any():
            return Completion(values, True)
        posed = condition(replace(rest, C=costs), np.full(2, np.inf))
        first, second = np.eye(2)
        task = Subproblem(first, until=self.until, tie_break_weight=second)
        result = Scalariser(posed, self.backend, self.budget).solve(task)
        if result.status is Status.UNBOUNDED:
            raise UnboundedError(
                "the variables that are left open can improve the objectives without end; give "
                "values for more of them"
            )
        if result.best is None:
            if result.status is Status.LIMIT:
                raise LimitReached(result.limit)
            return None
        solution = values.copy()
        solution[free] = result.best.solution(posed.n)[: free.sum()]
        return Completion(solution, result.status is Status.OPTIMAL and result.proven)


def with_largest_loss(program: Program, spans: Floats, reference: Floats) -> Program:
    """The program with a last variable t, and last rows ``C x - t * spans <= reference``."""
    wider = program.with_columns(1, lower=-np.inf)
    return wider.with_rows(np.column_stack([program.C, -spans]), upper=reference)
