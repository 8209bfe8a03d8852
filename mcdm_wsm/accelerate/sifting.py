"""Sifting (Bixby and others, 1992), for LPs that are much wider than they are high.

A pivot costs time in proportion to the columns, though few of them matter near any one weight.
The solver holds those few. The others rest at 0, and one sparse product shows whether any should
enter.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcdm_wsm.accelerate.base import Accelerator
from mcdm_wsm.numerics.scaling import scales_of
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers import (
    EXACT,
    Answer,
    Backend,
    Capability,
    Root,
    Solver,
    Status,
    Stopping,
    Wrapper,
)
from mcdm_wsm.solvers.work_budget import WorkBudget
from mcdm_wsm.tolerances import DUAL_TOLERANCE


class Sifting(Accelerator, Wrapper):
    """The inner model holds the working set, in the order of `_active`."""

    name = "sifting"

    least_columns = 600
    columns_per_row = 8
    """With fewer columns, pricing costs more than it saves."""
    most_rounds = 30
    """After so many rounds of pricing in one solve, all columns enter. Two or three are usual."""

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        can_rest = int(np.count_nonzero(program.lower == 0))
        wide = can_rest >= max(cls.least_columns, cls.columns_per_row * program.m)
        return wide and program.m > 0 and backend.can(Capability.DUALS | Capability.COLUMNS)

    def __init__(self, inner: Solver) -> None:
        super().__init__(program := inner.program, inner)
        self._transpose, self._scales = program.A.T.tocsr(), scales_of(program)
        self._lower, self._upper = program.lower.copy(), program.upper.copy()
        self._costs = self._reduced_costs = np.zeros(program.n)
        self._active: Ints = np.arange(program.n)
        self._resting = np.zeros(program.n, dtype=bool)
        self._spare, self._crowded = program.m + 20, 0
        self._work, self._may_trim = WorkBudget(self.most_rounds), False
        self._duals = np.zeros(program.m)

    def set_costs(self, costs: Floats) -> None:
        self._costs = costs

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._lower[columns], self._upper[columns] = lower, upper
        self._enter(columns[lower != 0])
        changed = np.zeros(self.program.n, dtype=bool)
        changed[columns] = True
        self._send_bounds(np.flatnonzero(changed[self._active]))
        self._may_trim = False

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        if self._may_trim:
            self._trim()
        self._may_trim, rounds = False, 0
        while True:
            self.inner.set_costs(self._costs[self._active])
            answer = self.inner.solve()
            if answer.status is Status.INFEASIBLE and self._resting.any():
                self._enter(np.flatnonzero(self._resting))
            elif answer.status is not Status.OPTIMAL or answer.x is None:
                return answer
            elif self._price():
                rounds += 1
                self._enter(self._entering(rounds))
            else:
                break
        if 0 < rounds <= self._work.allowance:
            self._work.record(True)
        x, self._may_trim = np.zeros(self.program.n), True
        x[self._active] = answer.x
        return replace(answer, x=x)

    def duals(self) -> tuple[Floats, Floats]:
        return self._duals, self._reduced_costs / self._scales

    def basis(self) -> Ints | None:
        if (basic := self.inner.basis()) is None:
            return None
        return np.where(basic < 0, basic, self._active[np.maximum(basic, 0)])

    def _price(self) -> bool:
        """Work out all reduced costs. True if a resting column would improve the optimum."""
        self._duals = self.inner.duals()[0]
        self._reduced_costs = (self._costs - self._transpose @ self._duals) * self._scales
        improving = np.flatnonzero(self._reduced_costs < -DUAL_TOLERANCE)
        return bool((self._resting[improving] & (self._upper[improving] > 0)).any())

    def _entering(self, rounds: int) -> Ints:
        """Those that nearly improve it come too: each round of pricing costs a factorisation."""
        resting = np.flatnonzero(self._resting & (self._upper > 0))
        if rounds > self._work.allowance:
            self._work.record(False)
            return resting
        count = min(len(resting), self._spare // 2)
        return resting[np.argpartition(self._reduced_costs[resting], count - 1)[:count]]

    def _enter(self, columns: Ints) -> None:
        """Give the inner model those of the columns that it lacks."""
        columns, program = np.sort(columns[self._resting[columns]]), self.program
        if not len(columns):
            return
        self.inner.add_columns(program, columns, self._costs[columns])
        first, self._active = len(self._active), np.concatenate((self._active, columns))
        self._resting[columns] = False
        moved = self._lower[columns] != program.lower[columns]
        moved |= self._upper[columns] != program.upper[columns]
        self._send_bounds(first + np.flatnonzero(moved))

    def _send_bounds(self, positions: Ints) -> None:
        if len(columns := self._active[positions]):
            self.inner.set_bounds(positions, self._lower[columns], self._upper[columns])

    def _trim(self) -> None:
        """Once the set is crowded, drop the columns furthest from entering the last basis."""
        if len(self._active) <= self._crowded or not self._work.is_due():
            return
        reduced = self._reduced_costs[self._active]
        # A column with a positive reduced cost is out of the basis, at its lower bound.
        idle = np.flatnonzero((reduced > 100 * DUAL_TOLERANCE) & (self._lower[self._active] == 0))
        leaving = np.sort(idle[np.argsort(reduced[idle], kind="stable")[self._spare :]])
        if len(leaving):
            self.inner.delete_columns(leaving)
            self._resting[self._active[leaving]] = True
            self._active = np.delete(self._active, leaving)
        self._crowded = len(self._active) + 2 * self._spare
