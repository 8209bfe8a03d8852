"""Sifting (Bixby and others, 1992), for LPs that are much wider than they are high.

A pivot costs time in proportion to the columns, though few of them matter near any one weight.
The solver holds those few. The others rest at 0, and one sparse product shows whether any should
enter.
"""

from __future__ import annotations

import numpy as np

from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser.magnitudes import scales_of
from mcdm_wsm.solvers import Solver
from mcdm_wsm.solvers.bets import Bet

# Pricing costs more than it saves below about this many columns, or columns for each row.
_LEAST_COLUMNS = 600
_LEAST_WIDTH = 8

# After this many rounds of pricing in one solve, all columns enter. Two or three are usual.
_MOST_ROUNDS = 30


def is_wide(program: Program) -> bool:
    """Whether a working set is likely to pay."""
    resting = int(np.count_nonzero(program.lower == 0))
    return program.m > 0 and resting >= max(_LEAST_COLUMNS, _LEAST_WIDTH * program.m)


class WorkingSet:
    """The columns that a model holds, in `active`, in the model's order."""

    def __init__(self, program: Program, solver: Solver) -> None:
        self._program, self._solver = program, solver
        self._transpose = program.A.T.tocsr()
        self._can_rest = program.lower == 0
        self._resting = np.zeros(program.n, dtype=bool)
        self._spare = program.m + 20
        self._crowded, self._scales = 0, scales_of(program)
        self._bet, self._rounds = Bet(_MOST_ROUNDS), 0
        self._hold(np.arange(program.n))
        self.reduced_costs = np.zeros(program.n)

    def price(self, costs: Floats, duals: Floats, tolerance: float) -> bool:
        """Let in the columns that would improve the optimum. True if there were any."""
        self.reduced_costs = reduced = (costs - self._transpose @ duals) * self._scales
        if reduced[reduced.argmin()] >= -tolerance or not self._resting[reduced < -tolerance].any():
            if 0 < self._rounds <= self._bet.allowance:
                self._bet.ended(True)
            self._rounds = 0
            return False
        # Those that nearly improve it come too: each round of pricing costs a factorisation.
        resting = np.flatnonzero(self._resting)
        count, self._rounds = min(len(resting), self._spare // 2), self._rounds + 1
        if self._rounds > self._bet.allowance:
            self._bet.ended(False)
            count = len(resting)
        self.enter(resting[np.argpartition(reduced[resting], count - 1)[:count]], costs)
        return True

    def enter(self, columns: Ints, costs: Floats) -> None:
        """Give the model those of the columns that it lacks."""
        columns = np.sort(columns[self._resting[columns]])
        if not len(columns):
            return
        self._solver.add_columns(self._program, columns, costs[columns])
        self._resting[columns] = False
        self._hold(np.concatenate((self.active, columns)))

    def trim(self, tolerance: float) -> None:
        """Once the set is crowded, drop the columns furthest from entering the last basis."""
        if len(self.active) <= self._crowded or not self._bet.is_due():
            return
        reduced = self.reduced_costs[self.active]
        # A column with a positive reduced cost is out of the basis, at its lower bound.
        idle = np.flatnonzero((reduced > 100 * tolerance) & self._can_rest[self.active])
        leaving = np.sort(idle[np.argsort(reduced[idle], kind="stable")[self._spare :]])
        if len(leaving):
            self._solver.delete_columns(leaving)
            self._resting[self.active[leaving]] = True
            self._hold(np.delete(self.active, leaving))
        self._crowded = len(self.active) + 2 * self._spare

    def _hold(self, active: Ints) -> None:
        self.active = active
        # The program's number for each of the model's columns; rows keep their negative numbers.
        self.numbers = np.concatenate((active, np.arange(-self._program.m, 0)))
