"""One run: subproblems go to its workers, within its limits, and results into its evidence."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol, TypeVar, runtime_checkable

import numpy as np

from mcdm_wsm.errors import InfeasibleError, LimitReached
from mcdm_wsm.frontier.evidence_store import EvidenceStore
from mcdm_wsm.frontier.record import APPROXIMATE, INFEASIBLE, OPTIMAL, UNBOUNDED, Record
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.numerics.conditioning import condition, dropped_entries
from mcdm_wsm.numerics.outcome import Evaluator
from mcdm_wsm.numerics.scaling import cost_sizes
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.runtime.executor import workers_for
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.scalariser import Result, Scalariser, Subproblem, chain
from mcdm_wsm.search.accuracy import Accuracy
from mcdm_wsm.search.earlier import Rows, rows_of
from mcdm_wsm.search.logbook import Logbook
from mcdm_wsm.search.unbounded import after_unbounded
from mcdm_wsm.search.view import View
from mcdm_wsm.search.weights import Weights
from mcdm_wsm.solvers import EXACT, Backend, Status, Stopping, for_program
from mcdm_wsm.weightspace import Frame, WeightSet, domain, ranges

Item = TypeVar("Item")
T = TypeVar("T")

Found = int | Status | None
"""A plan's number in the evidence; why there is none; or None if no plan beats the `cutoff`."""


@runtime_checkable
class Method(Protocol):
    """A way of searching.

    Its class has a `name`, and `random` says whether the seed matters. Started from its own earlier
    front, a method logs all its samples again, unless it sets `resumes` and logs only new ones.
    """

    def run(self, search: Search) -> str:
        """Search, and return why it ended. A limit ends it by `LimitReached`."""


@runtime_checkable
class Choosing(Protocol):
    """A method that gives a set number of points, however early the run ends."""

    def begin(self, search: Search) -> Method:
        """Tell the search's view how to choose, before any solve, and give what searches."""


class Search:
    """Points and weights here refer to ``program.C @ x``, unless they are called the user's."""

    def __init__(
        self,
        program: Program,
        backend: Backend,
        limits: Limits,
        *,
        caps: Floats | None = None,
        weights: WeightSet | None = None,
        gap: float | None = None,
        scheduler: str | None = None,
        seed: int = 0,
        jobs: int = 1,
        projecting: bool = False,
    ) -> None:
        backend = for_program(program, backend)
        self.program, self.backend, self.limits = program, backend, limits
        caps = np.full(program.p, np.inf) if caps is None else caps
        self.caps, self.seed, self.scheduler = caps, seed, scheduler
        self.conditioned = condition(program, caps)
        self.integer = bool(program.integer.any())
        loosened = backend.kind.loosening(backend, self.integer)
        self.accuracy = Accuracy(None if loosened else gap, self.integer, not loosened, projecting)
        sizes = cost_sizes(self.conditioned)
        self.sizes = np.where(sizes > 0, sizes, 1.0)
        self.chain = chain.EMPTY if program.squares else chain.current()
        self.workers = workers_for(self.conditioned, backend, self.chain, limits, jobs, scheduler)
        self.weights = Weights(weights or WeightSet.everything(program.p), self.sizes)
        self.evidence = EvidenceStore(program, trusted=not loosened)
        self.view = View(self.evidence, proven=self.accuracy.optimal)
        self.logbook = Logbook(program.p, self.view, limits, program.notes)
        self._start: Record | None = None
        self._same_draws = False
        if loosened:
            self.logbook.note(f"The solver ran with a loosened {' and '.join(loosened)}.")
        if dropped := dropped_entries(self.conditioned):
            who = "HiGHS took" if backend.name == "highs" else "The solver may take"
            self.logbook.note(f"{who} {dropped:,} coefficients of 1e-12 or less for 0.")
        if gap is not None and loosened:
            self.logbook.note("gap= had no effect, since it needs bounds that the solver proves.")

    def go_on_from(self, start: Record, *, interim: bool = True, same_draws: bool = False) -> None:
        """Take a record's evidence and rays, and show those of its points that count here.

        Without `interim`, the points that a whole run would not have shown are not.
        """
        self._start, self._same_draws = start, same_draws
        self.evidence.take(start)
        shown = self.known
        if self.accuracy.optimal:
            shown[len(start.points) :] = False
        if not interim and start.interim is not None:
            shown[: len(start.points)] &= ~start.interim
        self.view.add(np.flatnonzero(shown))
        if len(start.rays):
            self.weights.rays = start.rays
            self.weights.tie_break_weight = domain(start.rays, self.sizes).middle / self.sizes

    @property
    def divisors(self) -> Floats:
        """What each objective is divided by under the user's weights."""
        return self.weights.wanted.divisors

    @property
    def known(self) -> Bools:
        """Which plans may stand as answers at this run's accuracy."""
        return self.evidence.proven() | (not self.accuracy.optimal)

    def pool(self) -> Ints:
        """Those of them that no other dominates, in lexicographic order."""
        return self.evidence.nondominated(np.flatnonzero(self.known))[0]

    def earlier(self, titles: Sequence[str] = (), *, drawn: bool = False) -> Rows:
        """Samples of ``start=``. With `drawn`, only those of this method with this seed."""
        start = self._start if self._same_draws or not drawn else None
        return rows_of(start, self.program.p, titles, self.accuracy.slack, drawn)

    def frame(self) -> Frame:
        """The frame of the known plans. Where rough ones agree, a small range may yet show."""
        sizes = self.sizes * (1e-6 if self.accuracy.approximate else 1.0)
        return Frame.around(self.evidence.points[self.known], self.evidence.noise, sizes)

    def ranges(self, plans: Ints | list[int]) -> Floats:
        """The ranges of some plans, by which a subproblem weighs the objectives."""
        return ranges(self.evidence.points[plans], self.evidence.noise, self.sizes)

    def spans(self) -> Floats:
        """The ranges of the front as it stands, to which a gap refers."""
        front = self.view.front
        return self.evidence.spans(front if len(front) else np.arange(len(self.evidence)))

    def stopping(self, weight: Floats) -> Stopping:
        """When a solve of this weighted sum is as accurate as the run asks."""
        if not (self.accuracy.slack and len(self.evidence)):
            return EXACT
        return Stopping(self.accuracy.slack * weight.dot(self.spans()))

    def entry(self, found: int | Status, *, rough: bool = False) -> tuple[int, int]:
        """The plan and the status of a sample. A `rough` solve had its own rule for stopping."""
        if isinstance(found, Status):
            return -1, UNBOUNDED if found is Status.UNBOUNDED else INFEASIBLE
        exact = self.accuracy.trusted and not (self.accuracy.slack or rough)
        return found, OPTIMAL if exact else APPROXIMATE

    def log(
        self,
        weight: Floats | None,
        found: int | Status,
        solved: bool = True,
        settings: dict[str, float] | None = None,
        *,
        show: bool = True,
        rough: bool = False,
    ) -> None:
        """Count a weight or a setting in D, and show its plan."""
        if show and not isinstance(found, Status):
            self.view.add(found)
        given = None if weight is None else self.weights.shown(weight)
        self.logbook.rows.add(given, *self.entry(found, rough=rough), solved, settings)
        self.logbook.count(1)

    def solve(self, weight: Floats, **fields: Any) -> Found:
        """Solve one `Subproblem`. Its plan is not yet shown, unless the run is approximate."""
        [(_, found)] = self.solve_each([Subproblem(weight, **fields)])
        return found

    def solve_each(self, tasks: Iterable[Subproblem]) -> Iterator[tuple[Subproblem, Found]]:
        """Solve independent subproblems, which are taken one by one as workers become free."""
        return self.solve_while(partial(next, iter(tasks), None))

    def solve_while(
        self,
        propose: Callable[[], Subproblem | None],
        seen: Callable[[Subproblem, Result], None] = lambda task, result: None,
    ) -> Iterator[tuple[Subproblem, Found]]:
        """Solve what `propose` gives, until it gives None with no subproblem under way.

        `seen` gets each result as it comes from the solver, an unfinished one too.
        """
        limit = None
        answered: list[tuple[Subproblem, Found]] = []

        def next_task() -> Subproblem | None:
            if limit or answered or (task := propose()) is None:
                return None
            task = self._with_start_and_cutoff(task)
            may_skip = self.accuracy.approximate and not self.accuracy.projecting
            if may_skip and (known := self._answer_without_solve(task)) is not None:
                answered.append((task, known))
                return None
            return task

        while True:
            for task, result in self.workers.stream(Scalariser.solve, next_task):
                seen(task, result)
                try:
                    found = self._take_in(task, result)
                except LimitReached as reached:
                    limit = reached
                else:
                    yield task, found
            if limit or not answered:
                break
            yield answered.pop()
            self.limits.check()
        if limit:
            raise limit

    def map(
        self, function: Callable[[Scalariser, Item], T], items: Iterable[Item]
    ) -> Iterator[tuple[Item, T]]:
        """Each item with ``function(scalariser, item)``, as the workers finish them."""
        return self.workers.stream(function, partial(next, iter(items), None))

    def call(self, function: Callable[[Scalariser, Item], T], item: Item) -> T:
        """``function(scalariser, item)``, from a worker."""
        [(_, result)] = self.map(function, [item])
        return result

    def _with_start_and_cutoff(self, task: Subproblem) -> Subproblem:
        """The subproblem with the run's accuracy and tie-break, and the best plan at hand."""
        if task.extension is not None:
            return task
        breaks_ties = not (task.as_written or self.accuracy.projecting)
        tie_break_weight = self.weights.tie_break_weight if breaks_ties else None
        changes: dict[str, Any] = {"tie_break_weight": tie_break_weight}
        changes["until"] = task.until or self.stopping(task.weight)
        evidence = self.evidence
        best = None
        if self.integer or task.bounds is not None:
            best = evidence.best(task.weight, task.bounds)
        has_plan = best is not None or (task.bounds is None and len(evidence) > 0)
        changes["feasible"] = task.feasible or has_plan
        if self.integer and task.held is None and best is not None:
            given = math.inf if task.start is None else task.weight @ self.program.C @ task.start
            if task.weight @ evidence.points[best] <= given:
                changes["start"] = evidence.outcomes[best].solution(self.program.n)
        if task.bounds is not None and not self.accuracy.approximate:
            best = evidence.best(task.weight, task.bounds, self.known)
            changes["cutoff"] = math.inf if best is None else task.weight @ evidence.points[best]
        return replace(task, **changes)

    def _answer_without_solve(self, task: Subproblem) -> Found:
        """The answer, if the plans and the proofs at hand are as close as the subproblem asks."""
        evidence = self.evidence
        if task.extension is not None or not len(evidence) or self.weights.unbounded(task.weight):
            return None
        frame, best = self.frame(), evidence.best(task.weight, task.bounds)
        dual_bound = evidence.proofs.dual_bound(task.weight, task.bounds, frame)
        if best is None:
            return Status.INFEASIBLE if dual_bound == math.inf else None
        allowed = (task.until or EXACT).gap
        excess = task.weight.dot(evidence.points[best]) - dual_bound
        close = excess <= allowed + frame.gain * task.weight.dot(frame.scale)
        return best if close and (allowed or evidence.proven()[best]) else None

    def _take_in(self, task: Subproblem, result: Result) -> Found:
        """Add a result's plans and its proof to the evidence."""
        evidence = self.evidence
        if task.extension is None:
            result = self._confirmed(task, result)
            self._add_proof(task, result)
        result = self._optimise_auxiliary(result)
        if result.status is Status.LIMIT:
            plans = evidence.add_if_nondominated(filter(None, [result.best, *result.solution_pool]))
            if self.accuracy.approximate:
                self.view.add(np.array(plans, int))
            raise LimitReached(result.limit)
        found = None if result.best is None else evidence.admit(result.best, result.proven)
        if self.accuracy.approximate:
            plans = evidence.add_if_nondominated(result.solution_pool)
            self.view.add(np.array(plans if found is None else [*plans, found], int))
        if result.status is not Status.OPTIMAL:
            return result.status
        if found is None and task.bounds is not None:
            return evidence.best(task.weight, task.bounds, self.known)
        return found

    def _add_proof(self, task: Subproblem, result: Result) -> None:
        dual_bound = math.inf if result.status is Status.INFEASIBLE else result.dual_bound
        if dual_bound > -math.inf:
            bounds = () if task.bounds is None else task.bounds
            self.evidence.bound(np.concatenate([task.weight, [dual_bound], bounds]))

    def _optimise_auxiliary(self, result: Result) -> Result:
        """Give a result's unproven plans the values that the user's model has at them."""
        program = self.program
        if not auxiliary.in_objectives(program) or (program.squares and result.proven):
            return result
        evaluate = Evaluator(program)
        optimised = result.mapped(
            lambda plan: evaluate(auxiliary.optimise(program, plan.solution(program.n)))
        )
        return replace(optimised, best=result.best) if result.proven else optimised

    def _confirmed(self, task: Subproblem, result: Result) -> Result:
        """The result, or that of a second try if it has no optimum where it should."""
        if result.status is Status.UNBOUNDED and not self.accuracy.projecting:
            result = after_unbounded(self.call, self.weights, self.sizes, task)
        if result.status is not Status.INFEASIBLE:
            return result
        if self.evidence.best(task.weight, task.bounds) is not None:
            # Another worker has found a plan within these bounds in the meantime.
            return self.call(Scalariser.solve, replace(task, feasible=True))
        if task.bounds is not None:
            return result
        capped = np.array(self.program.objective_names)[np.isfinite(self.caps)]
        raise InfeasibleError(
            "the problem is infeasible: no solution satisfies the constraints"
            + (f" and the caps on {', '.join(capped)}" if len(capped) else "")
        )
