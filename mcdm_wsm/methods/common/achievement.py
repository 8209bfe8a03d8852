"""Wierzbicki's achievement function as a subproblem: the point that beats a reference most.

A point y beats the reference u by ``min((u - y) / spans)``, its depth. The subproblem of Pascoletti
and Serafini (1984) finds the greatest depth, and its dual bound proves that no point is deeper.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mcdm_wsm.frontier.coverage import known_depths, proven_depths
from mcdm_wsm.frontier.proofs import Proofs
from mcdm_wsm.methods.common import bounded
from mcdm_wsm.numerics.steps import objective_steps
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.scalariser import Extension, Result, Subproblem
from mcdm_wsm.search.search import Search
from mcdm_wsm.solvers import EXACT, Status, Stopping
from mcdm_wsm.tolerances import INTEGER_DEPTH, LP_DEPTH, ON_STEP, SAME_POINT_IN_NOISES

# A depth counts from this many times what the solver's tolerances can hide.
_HIDDEN_DEPTHS = 2.0

# In an integer program the depth is counted in at most these units, far above those tolerances.
_INTEGER_UNIT = 1e-3

# An objective whose dual price is below this part of all prices has none.
_NO_PRICE = 1e-12


class Achievement:
    """The subproblems of one run. References may be infinite in all objectives but one.

    With `caps` on the objectives, only the points within those count.
    """

    def __init__(self, search: Search, caps: Floats | None = None) -> None:
        self._search, self._caps = search, caps
        # A loosened solver proves nothing, but its answers must still steer the search.
        self._guesses = None if search.accuracy.trusted else Proofs(search.program.p)
        self._hidden = INTEGER_DEPTH if search.integer else LP_DEPTH
        self.steps = objective_steps(search.conditioned)

    def resolution(self, spans: Floats) -> float:
        """The depth that cannot be told from none."""
        rounding = SAME_POINT_IN_NOISES * self._search.evidence.noise / spans
        return max(_HIDDEN_DEPTHS * self._hidden, float(rounding.max()))

    def bounds(self, references: Floats, spans: Floats, wider: Floats | None = None) -> Floats:
        """For each reference, a depth that no point exceeds. `wider` weakens the plain proofs."""
        proofs = self._search.evidence.proofs if self._guesses is None else self._guesses
        rows = proofs.rows
        rows[:, -1] -= 0.0 if wider is None else rows[:, :-1] @ wider
        return proven_depths(references, rows, proofs.bounded, spans)

    def depths(self, corners: Floats, spans: Floats) -> Floats:
        """The same for zones, with 0 for each in which no point can lie."""
        # A point lies at least a step inside. Without steps, only the bounds' widening is let pass.
        wider = self._hidden * spans * (self.steps == 0)
        rounding = SAME_POINT_IN_NOISES * self._search.evidence.noise + 1.1 * wider
        least, depths = np.where(wider, rounding, self.steps / 2), self.bounds(corners, spans)
        shallow = np.flatnonzero(depths <= (least / spans).max())
        depths[shallow[self.bounds(corners[shallow] - least, spans, wider) <= 0]] = 0.0
        return depths

    def was_solved(self, reference: Floats, spans: Floats) -> bool:
        """Whether the run that this one goes on from has a sample with this reference."""
        search, program = self._search, self._search.program
        theirs = program.from_user(search.earlier(bounded.titles(program, "reference")).settings)
        return bool((np.abs(theirs - reference) <= self.resolution(spans) * spans).all(1).any())

    def pose(
        self, reference: Floats, spans: Floats, slack: float = 0.0, starts: Ints | None = None
    ) -> Subproblem:
        """The subproblem for the deepest point. Under ``gap=``, to within a slack in the depth.

        An integer program starts from the deepest of some plans, by default of all.
        """
        search, p = self._search, len(spans)
        # The depth is counted in units of the largest cost, which keeps the rows well scaled.
        unit = min(float((search.sizes / spans).max()), _INTEGER_UNIT if search.integer else 1.0)
        # The objectives: minus the depth, a positive sum for ties, and each one's own plus it.
        mix = np.vstack([np.zeros(p), 1 / spans, np.diag(1 / spans)])
        costs = np.append([-unit, 0.0], np.full(p, unit))
        bounds = np.append([np.inf, np.inf], reference / spans)
        if self._caps is not None:
            mix, costs = np.vstack([mix, np.eye(p)]), np.append(costs, np.zeros(p))
            bounds = np.append(bounds, self._caps)
        extension = Extension(mix, costs[:, None], lower=np.array([-np.inf]))
        start = None
        if search.integer:
            plans = np.arange(len(search.evidence)) if starts is None else starts
            depths = known_depths(reference[None], search.evidence.points[plans], spans)[0]
            solution = search.evidence.outcomes[plans[depths.argmax()]].solution(search.program.n)
            start = np.append(solution, depths.max() / unit)
        weight, tie_break_weight = np.eye(2, len(mix))
        return Subproblem(
            weight,
            bounds,
            until=Stopping(slack * search.accuracy.approximate),
            tie_break_weight=tie_break_weight,
            start=start,
            extension=extension,
            tag=(reference, spans),
        )

    def pose_near(self, reference: Floats, spans: Floats, slack: float, plans: Ints) -> Subproblem:
        """The same among the plans that have the integers in which some known ones agree."""
        search, task = self._search, self.pose(reference, spans, slack, plans)
        solutions = search.evidence.solutions(plans, search.program.n).toarray()
        held = search.program.integer & (solutions == solutions[0]).all(axis=0)
        return replace(task, held=np.append(held, False))

    def pose_below(self, corner: Floats, spans: Floats) -> Subproblem | None:
        """The subproblem for any point strictly below a corner, or the proof that there is none.

        None unless the objectives move in steps, and some are too fine to show in a depth.
        """
        finite, steps, origin = corner < np.inf, self.steps, self._search.evidence.points[0]
        fineness = steps / np.maximum(spans, self._search.sizes)
        if not 0 < fineness[finite].min() <= 2 * self.resolution(spans):
            return None
        steps = np.where(finite, steps, 1.0)
        edge = origin + steps * np.ceil((corner - origin) / steps - ON_STEP)
        return Subproblem(1 / spans, edge - steps / 2, until=EXACT, tag=(edge, spans))

    def solve(self, tasks: Iterable[Subproblem]) -> Iterator[int | Status]:
        """Solve posed subproblems, and count each in D. Their plans are not yet shown."""
        search = self._search
        for task, found in search.solve_while(partial(next, iter(tasks), None), self._learn):
            assert found is not None
            if task.extension is None and found is Status.INFEASIBLE:
                self._exclude(task.tag[0], task.tag[1], 0.0)
            settings = bounded.as_settings(search.program, "reference", task.tag[0])
            search.log(None, found, True, settings, show=False)
            yield found

    def _learn(self, task: Subproblem, result: Result) -> None:
        if task.extension is None:
            return
        (reference, spans), best, dual_bound = task.tag, result.best, result.dual_bound
        if self._guesses is not None and best is not None:
            dual_bound = -known_depths(reference[None], best.point[None], spans)[0, 0]
        if np.isfinite(dual_bound):
            self._exclude(reference, spans, self._hidden - dual_bound)
        if result.support is not None and best is not None:
            shares = result.support * spans
            weight = np.where(shares > _NO_PRICE * shares.sum(), result.support, 0.0)
            self._search.evidence.bound(np.append(weight, weight.dot(best.point)))

    def _exclude(self, reference: Floats, spans: Floats, depth: float) -> None:
        """Note that no point is deeper than this."""
        # A proof's bounds include their edge, so they go lower by the rounding.
        rounding = 4 * np.spacing(np.abs(np.nan_to_num(reference, posinf=0)))
        corner = reference - depth * spans - rounding - 4 * self._search.evidence.noise
        corner = corner if self._caps is None else np.minimum(corner, self._caps)
        add = self._search.evidence.bound if self._guesses is None else self._guesses.extend
        add(np.concatenate([1 / spans, [np.inf], corner]))
