"""One long call of HiGHS, which a limit can end and whose callbacks keep what it has met."""

from __future__ import annotations

import math
import sys
import threading
from collections import deque
from typing import Any

import highspy
import numpy as np

from mcdm_wsm.program import Floats
from mcdm_wsm.solvers.interface import Budget

_CALLBACK = highspy.cb.HighsCallbackType
_INTERRUPTS = (
    _CALLBACK.kCallbackSimplexInterrupt,
    _CALLBACK.kCallbackIpmInterrupt,
    _CALLBACK.kCallbackMipInterrupt,
)

# The latest solutions of a search are passed on, in at most this many numbers (32 MB).
_POOL_ENTRIES = 4_000_000


class Watch:
    """Runs HiGHS in a thread, so that we can leave even a phase of it that asks no callback."""

    def __init__(self, budget: Budget, n: int) -> None:
        self._budget, self._abandoned = budget, False
        self.solution_pool: deque[Floats] = deque(maxlen=max(2, min(200, _POOL_ENTRIES // n)))
        self.bound, self._least_cost = -math.inf, math.inf
        self._incumbent: Floats | None = None

    def clear(self) -> None:
        """Forget the last subproblem."""
        self.solution_pool.clear()
        self.bound, self._least_cost = -math.inf, math.inf

    def run(self, highs: Any, integer: bool, tee: bool) -> Any:
        """HiGHS's status. If it is an interrupt, HiGHS may still be running."""
        kinds = list(_INTERRUPTS)
        if integer:
            kinds.append(_CALLBACK.kCallbackMipSolution)
        highs.setCallback(self._callback, None)
        if tee:
            highs.startCallback(_CALLBACK.kCallbackLogging)
        for kind in kinds:
            highs.startCallback(kind)
        thread = threading.Thread(target=highs.run, name="mcdm-wsm HiGHS", daemon=True)
        thread.start()
        while thread.is_alive() and not self._budget.expired():
            thread.join(0.05)
        thread.join(0.4)
        if thread.is_alive():
            self._abandoned = True
            return highspy.HighsModelStatus.kInterrupt
        for kind in kinds:
            highs.stopCallback(kind)
        return highs.getModelStatus()

    def _keep(self, solution: Floats, cost: float) -> None:
        """HiGHS also reports worse solutions. They must not push the best one out of the pool."""
        pool = self.solution_pool
        if cost < self._least_cost:
            self._incumbent, self._least_cost = solution, cost
        if len(pool) == pool.maxlen and pool[0] is self._incumbent:
            pool.rotate(-1)
        pool.append(solution)

    def _callback(self, kind: int, message: str, state: Any, reply: Any, _data: Any) -> None:
        if kind == _CALLBACK.kCallbackLogging:
            sys.stderr.write(message)
        elif kind == _CALLBACK.kCallbackMipSolution:
            # With free integer variables, HiGHS also reports solutions that are not finite.
            if np.isfinite(solution := np.array(state.mip_solution)).all():
                self._keep(solution, state.objective_function_value)
        elif reply is not None:
            if kind == _CALLBACK.kCallbackMipInterrupt:
                self.bound = max(self.bound, state.mip_dual_bound)
            reply.user_interrupt = self._abandoned or bool(self._budget.expired())
