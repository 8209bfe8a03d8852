"""When to pivot on a tableau rather than call HiGHS, judged by counted work."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mcdm_wsm.program import Bools, Floats, Program
from mcdm_wsm.scalariser.linear import Linear

if TYPE_CHECKING:
    from mcdm_wsm.scalariser.tableau import Tableau

# A tableau may take this many numbers (32 MB) and rows; inverting more would hold up Ctrl-C.
_MOST_ENTRIES = 4_000_000
_MOST_ROWS = 600

# The first solves of a run lie far apart, and a short run never repays setting up.
_FIRST_SOLVES = 8

# The tableau may fall behind HiGHS by this many of its calls, and be ahead by ten times as many.
_CREDIT = 40


class Hops:
    """A tableau, and the account of what it saves. Work is in units of about a microsecond."""

    def __init__(self, program: Program, costs: Floats, sizes: Floats) -> None:
        m, n, nonzeros = program.m, program.n, program.A.nnz
        self._arguments = (program, costs, sizes)
        self._tableau: Tableau | None = None
        self._ready = False
        fits = 0 < m <= _MOST_ROWS and m * n <= _MOST_ENTRIES
        self._wait = _FIRST_SOLVES if fits else -1
        self._next_wait = 4 * _FIRST_SOLVES
        self._patience = 50 + 5 * m
        # A working set keeps HiGHS's pivots from growing with the columns of a wide LP.
        held = min(1.0, 8 * m / n)
        self._call, self._highs_pivot = 200 + 0.4 * m + 0.05 * n, 8 + 0.008 * nonzeros * held
        self._pivot, self._refresh = 11 + 0.0015 * n, 500 + 1e-4 * m**3 + 0.01 * m * n
        self._credit = self._spent = 0.0

    def solve(self, weight: Floats, moves: Bools | None = None) -> Tableau | None:
        """The tableau at the optimum over all moves or some, or None if HiGHS must find it."""
        tableau = self._tableau
        if not self._ready or tableau is None:
            return None
        if self._credit < 0 and moves is None:
            self._rest()
            return None
        before = tableau.pivots
        self._ready = tableau.minimise(weight, self._patience, moves)
        spent = tableau.pivots * self._pivot + tableau.refreshes * self._refresh
        spent += tableau.entries * 3e-4
        saved = self._call + (tableau.pivots - before) * self._highs_pivot if self._ready else 0.0
        self._credit = min(self._credit + saved - (spent - self._spent), 10 * _CREDIT * self._call)
        self._spent = spent
        if not self._ready and self._credit < 0:
            self._rest()
        return tableau if self._ready else None

    def follow(self, lp: Linear) -> None:
        """Take over the basis that HiGHS has just found, if it is the tableau's turn."""
        if self._wait:
            self._wait -= self._wait > 0
            return
        if self._tableau is None:
            from mcdm_wsm.scalariser.tableau import Tableau

            self._tableau = Tableau(*self._arguments)
        if self._credit <= 0:
            self._credit = _CREDIT * self._call + self._refresh
        basic = lp.basic()
        self._ready = basic is not None and self._tableau.adopt(
            basic, lp.solution(), lp.row_values()
        )
        if not self._ready:
            self._rest()

    def _rest(self) -> None:
        self._ready, self._wait, self._next_wait = False, self._next_wait, 2 * self._next_wait
