"""Reduced-cost fixing: branch only on the columns that a better solution can afford to move.

Where those are many, a core of the cheapest ones first gives a solution that rules out most others.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser.branching import ends_the_run
from mcdm_wsm.scalariser.linear import DUAL_TOLERANCE
from mcdm_wsm.solvers import Answer, Status, Stopping
from mcdm_wsm.solvers.bets import Bet

# A core gets the nodes of the last whole search, and this many in any case.
_CORE_NODES, _CORE_PRICE = 1000, 1.0

# The first core of a wide program takes this many columns for each row, and at least this many.
_CORE_WIDTH = 4
_LEAST_CORE = 150

Branch = Callable[[Floats, Floats | None, Floats, Floats, Stopping], Answer]
"""The solver's search for some costs, from a start, within lower and upper bounds."""


class Cores:
    """The searches of one program. Without `bets`, columns are fixed but no core is tried."""

    def __init__(self, program: Program, *, bets: bool) -> None:
        self._program, self._bets = program, bets
        self.bet = Bet(_CORE_NODES, _CORE_PRICE, forgiven=1)

    def minimise(
        self,
        branch: Branch,
        costs: Floats,
        start: Floats | None,
        until: Stopping,
        ceiling: float,
        at: Floats,
        reduced: Floats,
        floor: float,
    ) -> Answer:
        """The best solution, given the relaxation's own (`at`), its reduced costs and its bound.

        No feasible solution costs more than `ceiling`.
        """
        program = self._program
        prices = np.where(program.integer, np.maximum(np.abs(reduced) - 10 * DUAL_TOLERANCE, 0), 0)
        priced, met = prices > 0, list[Floats]()

        def within(room: float, until: Stopping) -> Answer:
            reach = np.floor(max(room, 0.0) / np.where(priced, prices, 1.0) + 1e-6)
            held = at if start is None else start
            lower = np.where(priced & (reduced < 0), np.minimum(at - reach, held), -np.inf)
            upper = np.where(priced & (reduced > 0), np.maximum(at + reach, held), np.inf)
            lower, upper = np.maximum(program.lower, lower), np.minimum(program.upper, upper)
            answer = branch(costs, start, lower, upper, until)
            met.extend(answer.met)
            return replace(answer, met=met)

        room = (ceiling if start is None else float(costs @ start)) - floor
        size = max(_CORE_WIDTH * program.m, _LEAST_CORE)
        while self._bets and np.count_nonzero(prices <= room) > 3 * size:
            core = float(np.partition(prices, size)[size])
            if np.count_nonzero(prices <= core) <= 2 * size:
                if not self.bet.is_due():
                    break
                answer = within(core, replace(until, nodes=self.bet.allowance))
                if answer.x is not None:
                    start, room = answer.x, answer.value - floor
                self.bet.ended(answer.status is not Status.LIMIT)
                if answer.status is Status.LIMIT and not ends_the_run(answer):
                    break
                if room <= core + until.gap or answer.status is Status.LIMIT:
                    # What was left out costs at least the core's price more than the relaxation.
                    return replace(answer, bound=min(answer.bound, floor + core))
            size *= 4
        return within(room, until)
