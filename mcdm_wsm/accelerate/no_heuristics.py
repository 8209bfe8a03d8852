"""The solver's branch and bound from a good start, without its heuristics.

That is about twice as fast, but may never find a better plan. So it has a limit on its nodes, after
which the search begins again with them.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from mcdm_wsm.accelerate.base import Accelerator
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.solvers import EXACT, Answer, Backend, Capability, Root, Solver, Stopping, Wrapper
from mcdm_wsm.solvers.work_budget import WorkBudget

# A search to a gap needs no best plan, so it is stuck less often. Its nodes are multiplied.
_MORE_UNDER_A_GAP = 2.5

# Searches of fewer pivots than this do not repay strong branching or restarts.
_SHORT_SEARCH = 5000


class NoHeuristics(Accelerator, Wrapper):
    """It needs no root, and so serves searches within any bounds."""

    name = "no heuristics"

    nodes_times_nonzeros = 1_000_000
    node_range = (20, 300)
    """It gets that many nodes, within this range."""
    price = 0.25
    """Or four times the nodes of the last search with heuristics."""

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        return (
            backend.can(Capability.HEURISTICS_OFF)
            and backend.kind.limits_nodes(backend)
            and bool(program.integer.any())
        )

    def __init__(self, inner: Solver) -> None:
        super().__init__(inner.program, inner)
        nodes = self.nodes_times_nonzeros / (self.program.A.nnz + 1)
        self._least_nodes = int(np.clip(nodes, *self.node_range))
        self._work = WorkBudget(self._least_nodes, self.price, forgiven=1)
        self._last_pivots = 0

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        if until.node_limit is not None:
            return self.inner.solve(start, until)
        if start is None or until.soft_node_limit is not None or not self._work.is_due():
            return self._with_heuristics(start, until)
        began, trial = time.perf_counter(), self._without_heuristics(start, until)
        if not trial.out_of_nodes:
            return trial
        seconds = max(until.seconds - (time.perf_counter() - began), 0.0)
        # The solver's own incumbent holds for the solver, and its start is no worse.
        start = start if trial.x is None else trial.x
        answer = self._with_heuristics(start, replace(until, seconds=seconds))
        return replace(
            answer,
            bound=min(max(answer.bound, trial.bound), answer.value),
            solution_pool=[*trial.solution_pool, *answer.solution_pool],
        )

    def _without_heuristics(self, start: Floats, until: Stopping) -> Answer:
        nodes = self._work.allowance
        if until.gap:
            nodes = max(nodes, int(_MORE_UNDER_A_GAP * self._least_nodes))
        is_long = self._last_pivots >= _SHORT_SEARCH
        answer = self.inner.solve(start, replace(until.trial(nodes), strong_branching=is_long))
        # An exact search needs the best plan. Without heuristics it keeps missing that.
        self._work.record(not answer.out_of_nodes, forgivable=bool(until.gap))
        self._last_pivots = self.effort.pivots
        return answer

    def _with_heuristics(self, start: Floats | None, until: Stopping) -> Answer:
        answer = self.inner.solve(start, until)
        self._work.record_plain(self.effort.nodes)
        self._last_pivots = self.effort.pivots
        return answer
