"""The ε-constraint subproblem for a zone: one objective alone, with caps on the others.

Where an objective takes few whole values, a cap on it tightens the model, and the solver sees the
one objective as the modeller wrote it. A weight or a depth does neither.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from mcdm_wsm.methods.common import bounded
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import Stopping
from mcdm_wsm.tolerances import ON_STEP

# An objective takes few values if its range has at most so many steps.
_FEW_STEPS = 30

# A solve that has no plan when its time is up gets this many times that time in all.
_GRACE = 1.1


class Caps:
    """Solves under caps, each of which is tried once. `steps` are those of the objectives."""

    def __init__(self, search: Search, steps: Floats) -> None:
        self._search, self._steps = search, steps
        self._tried = set[bytes]()
        self._may_pass = np.ones(search.program.p, bool)
        """The objectives in which no cap beyond the best known value has run out of time."""

    def suit(self, spans: Floats) -> bool:
        """Whether all objectives but one take few whole values."""
        few = spans <= _FEW_STEPS * self._steps
        return bool(np.count_nonzero(~few) <= 1)

    def pose(self, corner: Floats, spans: Floats, depth: float, slack: float) -> Subproblem | None:
        """The subproblem with caps at some depth below a corner, unless it was posed before."""
        search, steps = self._search, self._steps
        points = search.evidence.points[search.view.plans]
        best, worst = points.min(axis=0), points.max(axis=0)
        top = np.minimum(corner, worst)
        # The caps lie at most halfway to the best values known, and a step lower in any case.
        caps = top - np.maximum(np.minimum(depth * spans, (top - best) / 2), steps)
        caps = np.where(self._may_pass, caps, np.maximum(caps, best))
        counts = np.divide(caps - best, steps, out=np.zeros(len(steps)), where=steps > 0)
        caps = np.where(steps > 0, best + steps * np.floor(counts + ON_STEP), caps)
        finest = int((steps / spans).argmin())
        caps[finest] = np.inf
        if caps.tobytes() in self._tried:
            return None
        self._tried.add(caps.tobytes())
        until = Stopping(slack * spans[finest])
        return Subproblem(np.eye(len(spans))[finest], caps, until=until, as_written=True)

    def solve(self, tasks: list[Subproblem], seconds: float) -> None:
        """Solve subproblems side by side. Caps may admit no plan, so their time is firm."""
        search = self._search
        if not search.limits.finishes_within(_GRACE * seconds, partial(self._solve, tasks)):
            best = search.evidence.points.min(axis=0)
            for task in tasks:
                self._may_pass &= best <= task.bounds

    def _solve(self, tasks: list[Subproblem]) -> None:
        search = self._search
        for task, found in search.solve_each(tasks):
            assert task.bounds is not None and found is not None
            settings = bounded.as_settings(search.program, "reference", task.bounds)
            search.log(None, found, True, settings, show=False)
