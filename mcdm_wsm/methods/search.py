"""The state of one run, through which every method solves, keeps and logs."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol, TypeVar, runtime_checkable

import numpy as np

from mcdm_wsm.errors import InfeasibleError, SolverError
from mcdm_wsm.frontier.log import History, SampleLog
from mcdm_wsm.frontier.record import APPROXIMATE, INFEASIBLE, OPTIMAL, UNBOUNDED, Record
from mcdm_wsm.frontier.store import Store
from mcdm_wsm.methods.crew import Crew
from mcdm_wsm.methods.worker import Worker
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser import Limits, Outcome, Scalariser, Verdict, cost_sizes, settings
from mcdm_wsm.scalariser.conditioning import condition, dropped_entries
from mcdm_wsm.weightspace import Frame, bound_limits, bounded_weights

T = TypeVar("T")

# After this many solves of an integer program, worker processes are likely to repay their start.
_LONG_INTEGER_RUN = 100

# A weight on the edge of the bounded ones may be off it by rounding. This step takes it back in.
_INWARD = 1e-9

# A weight this close to one of its bounds is inside, as 0.1 + 0.2 is at most 0.3.
_ON_BOUND = 1e-12


@runtime_checkable
class Method(Protocol):
    """A way of searching.

    Its class has a `name`, and `random` says whether the seed matters. Started from its own earlier
    front, a method logs all its samples again, unless it sets `resumes` and logs only new ones.
    """

    def run(self, search: Search) -> str:
        """Search, and return why it ended. A limit ends it by `LimitReached`."""


class Search:
    """Points and weights here refer to ``program.C @ x``, unless they are called the user's."""

    def __init__(
        self,
        program: Program,
        limits: Limits,
        *,
        caps: Floats,
        weight_bounds: Floats,
        solver_options: settings.Options,
        seed: int = 0,
        jobs: int = 1,
    ) -> None:
        self.program, self.limits, self.seed = program, limits, seed
        self.caps, self.weight_bounds, self.solver_options = caps, weight_bounds, solver_options
        self.conditioned = condition(program, caps)
        self.integer = bool(program.integer.any())
        self.crew = Crew(jobs, limits)
        loosened = settings.loosening(solver_options, self.integer)
        self.exact = not loosened
        self.store = Store(program.p, proven=self.exact)
        self.samples, self.history = SampleLog(program.p), History()
        sizes = cost_sizes(self.conditioned)
        self.sizes = np.where(sizes > 0, sizes, 1.0)
        self.anchor = 1 / self.sizes
        """A positive weight with a finite optimum, as far as is known."""
        self.divisors = np.ones(program.p)
        self.rays = np.empty((0, program.p))
        self.start: Record | None = None
        self.inherited = (0, 0)
        self.searched = 0
        self.planned: int | None = None
        """The D at which the method will end, if it knows."""
        self.gap: float | None = None
        self.complete = False
        self.notes = list(program.notes)
        self._proofs = array("d")
        self._scalarisers: list[Scalariser] = []
        self._workers: list[Worker] = []
        self._alike = partial(
            Search, program, caps=caps, weight_bounds=weight_bounds, solver_options=solver_options
        )
        if loosened:
            self.notes.append(f"The solver ran with a loosened {' and '.join(loosened)}.")
        if dropped := dropped_entries(self.conditioned):
            self.notes.append(f"HiGHS took {dropped:,} coefficients of 1e-12 or less for 0.")

    @property
    def scalariser(self) -> Scalariser:
        """The scalariser of the thread whose turn it is."""
        while len(self._scalarisers) <= self.crew.seat:
            self._scalarisers.append(
                Scalariser(self.conditioned, self.limits, self.solver_options, self.crew.aside)
            )
        return self._scalarisers[self.crew.seat]

    @property
    def weight_limits(self) -> Floats:
        """The limits on the weights that the user allows and that have a finite optimum."""
        return np.vstack([self.rays, bound_limits(self.weight_bounds, self.divisors)])

    @property
    def all_weights(self) -> bool:
        """Whether the user allows every weight."""
        return bool((self.weight_bounds == (0, 1)).all())

    @property
    def proofs(self) -> Floats:
        """Rows (v, t) for which ``v @ y >= t`` holds at every feasible point y."""
        return np.array(self._proofs).reshape(-1, self.program.p + 1)

    @property
    def can_hire(self) -> bool:
        """Whether worker processes may help. They could not share a count of solves."""
        return self.crew.jobs > 1 and self.limits.max_solves is None and self.exact

    def hire(self) -> None:
        """Start a worker process for each job, unless that is done."""
        while len(self._workers) < self.crew.jobs:
            self._workers.append(Worker(self._alike, self.limits))

    def delegate(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call ``function(search, *arguments)`` in this thread's worker, with the search there."""
        return self.crew.aside(self._workers[self.crew.seat].call, function, *arguments)

    def dismiss(self) -> None:
        """End the worker processes."""
        while self._workers:
            self._workers.pop().close()

    @property
    def bearings(self) -> tuple[Floats, ...]:
        """What `afresh` must be told."""
        return self.rays, self.anchor, self.divisors

    def afresh(self, bearings: tuple[Floats, ...]) -> Search:
        """A search that has met no point yet, with this one's live models."""
        search = self._alike(self.limits)
        search.rays, search.anchor, search.divisors = bearings
        search._scalarisers = [self.scalariser]
        return search

    def frame(self) -> Frame:
        """The frame of the points met so far."""
        return Frame.around(self.store.points, self.store.noise, self.sizes)

    def prove(self, proofs: Floats) -> None:
        """Add to `proofs`."""
        self._proofs.frombytes(proofs.tobytes())

    def allows(self, weights: Floats) -> Any:
        """Which of the user's weights lie within the weight bounds."""
        low, high = self.weight_bounds.T
        return ((weights >= low - _ON_BOUND) & (weights <= high + _ON_BOUND)).all(axis=-1)

    def unbounded(self, weights: Floats) -> Any:
        """Which weights fall for ever along a known ray."""
        return (weights @ self.rays.T < -_ON_BOUND * (weights @ np.abs(self.rays.T))).any(axis=-1)

    def solve(
        self, weight: Floats, *, known: float = math.inf, bounds: Floats | None = None
    ) -> int | Verdict | None:
        """Minimise a weighted sum, with ``C x <= bounds`` if given.

        Gives the store's number of a nondominated point, which is not yet on the front. The
        answer may be None if no point has a weighted sum below `known`.
        """
        knew_rays = len(self.rays)
        found = self._ask(weight, known, bounds)
        if found is Verdict.UNBOUNDED:
            found = self._after_unbounded(weight, known, bounds, bool(knew_rays))
        if found is Verdict.INFEASIBLE and bounds is None:
            if len(self.store):
                raise SolverError("HiGHS found the problem infeasible after it had solved it")
            capped = np.array(self.program.objective_names)[np.isfinite(self.caps)]
            raise InfeasibleError(
                "the problem is infeasible: no solution satisfies the constraints"
                + (f" and the caps on {', '.join(capped)}" if len(capped) else "")
            )
        if isinstance(found, Verdict):
            return found
        if bounds is None and self.exact:
            self._proofs.frombytes(weight.tobytes())
            self._proofs.append(known if found is None else weight.dot(found.point))
        return None if found is None else self.store.add(found)

    def log(
        self,
        weight: Sequence[float] | None,
        found: int | Verdict,
        solved: bool = True,
        settings: dict[str, float] | None = None,
    ) -> None:
        """Count one of the user's weights, or one setting, in D, and keep its point."""
        if not isinstance(found, Verdict):
            self.store.keep(found)
        self.samples.add(weight, *self.entry(found), solved, settings)
        self.searched += 1
        self.tick()

    def entry(self, found: int | Verdict) -> tuple[int, int]:
        """The point and the status of a sample with this answer."""
        if isinstance(found, Verdict):
            return -1, UNBOUNDED if found is Verdict.UNBOUNDED else INFEASIBLE
        return found, OPTIMAL if self.exact else APPROXIMATE

    def tick(self, *, always: bool = False) -> None:
        """Note the counts in the history."""
        distinct = self.store.distinct
        if always or self.history.due(distinct, self.searched):
            self.history.add(distinct, self.searched, self.limits.solves, self.limits.seconds)

    def _ask(self, weight: Floats, known: float, bounds: Floats | None) -> Outcome | Verdict | None:
        if not self.integer:
            return self.scalariser.solve(weight, self.anchor, known=known, bounds=bounds)
        best = self.store.best(weight, bounds)
        options: dict[str, Any] = {"known": known, "bounds": bounds}
        options["start"] = None if best is None else self.store.outcomes[best]
        if self.can_hire and self.limits.solves >= _LONG_INTEGER_RUN:
            self.hire()
            if self._workers[self.crew.seat].ready.is_set():
                return self.delegate(_solve, weight, self.anchor, options)
        return _solve(self, weight, self.anchor, options)

    def _after_unbounded(
        self, weight: Floats, known: float, bounds: Floats | None, knew_rays: bool
    ) -> Outcome | Verdict | None:
        """Learn all rays at the first unbounded solve, and try again if it was the tie-break's."""
        if not len(self.rays):
            self.rays, self.anchor = bounded_weights(self.scalariser.ray, self.sizes)
        if bounds is None and self.unbounded(weight):
            return Verdict.UNBOUNDED
        found = Verdict.UNBOUNDED if knew_rays else self._ask(weight, known, bounds)
        if found is Verdict.UNBOUNDED and bounds is None:
            inward = _INWARD * (weight @ self.sizes) / (self.anchor @ self.sizes) * self.anchor
            found = self._ask(weight + inward, math.inf, None)
            if found is Verdict.UNBOUNDED:
                raise SolverError(
                    "HiGHS found a weighted sum unbounded, but no direction in which it is; "
                    "check the scaling of the model"
                )
        return found


def _solve(
    search: Search, weight: Floats, anchor: Floats, options: dict[str, Any]
) -> Outcome | Verdict | None:
    return search.scalariser.solve(weight, anchor, **options)
