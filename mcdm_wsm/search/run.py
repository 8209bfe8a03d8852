"""One method on one search, from the front that it goes on from to its record."""

from __future__ import annotations

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.frontier.evidence import Evidence
from mcdm_wsm.frontier.record import APPROXIMATE, OPTIMAL, Record, Samples
from mcdm_wsm.program import Floats
from mcdm_wsm.runtime.checkpoint import Checkpoint
from mcdm_wsm.runtime.progress import long_solve
from mcdm_wsm.search.passes import in_passes
from mcdm_wsm.search.payoff import payoff_table
from mcdm_wsm.search.records import snapshot
from mcdm_wsm.search.request import Request
from mcdm_wsm.search.route import pick_route
from mcdm_wsm.search.search import Choosing, Method, Search
from mcdm_wsm.search.waste import Featured, WasteRemoval
from mcdm_wsm.weightspace import simplex

# From then on, a run with no end in sight says what an interrupt would leave.
_LONG_RUN_SECONDS = 10.0

# Releases before 0.3 did not check the solver's answers, and their records name no route.
_UNCHECKED = (
    "The run rests on a front from a release before 0.3, whose claims it has not checked. "
    "Run verify, and if a claim fails, solve again without that front."
)


class Run:
    """`given` is the user's method or sampler, and `method` is what runs it.

    With `featured`, an integer run under ``gap=`` ends by taking the waste out of those plans.
    """

    def __init__(
        self,
        search: Search,
        given: Any,
        method: Method | Choosing,
        request: Request,
        checkpoint: Checkpoint | None,
        featured: Featured | None = None,
    ) -> None:
        self._featured = featured
        self._search, self._given, self._method = search, given, method
        self._name, self._request, self._checkpoint = options.describe(given), request, checkpoint

    def perform(self, start: Record | None) -> tuple[Record, SolverError | None]:
        """Search. However that ends, give what was found, and the failed solve if there was one."""
        search, method = self._search, self._method
        try:
            self._begin(start)
            method = method.begin(search) if isinstance(method, Choosing) else method
            if self._request.normalize and (search.divisors == 1).all():
                self._divide_by(search.ranges(payoff_table(search)))
            return self._end("done", self._run(method)), None
        except LimitReached as limit:
            return self._end(limit.status, limit.status), None
        except KeyboardInterrupt:
            return self._end("interrupted", "interrupted"), None
        except SolverError as error:
            search.logbook.note(f"The run ended on a failed solve: {error}.")
            return self._end("interrupted", "solver_error"), error

    def state(self) -> tuple[str, int, int | None]:
        """The text, the count and the total of the progress bar."""
        search, log = self._search, self._search.logbook
        text = f"N {log.history.distinct:,}  D {log.searched:,}  solves {search.limits.solves:,}"
        for name, value in search.evidence.progress().items():
            text += f"  {name} {value:.2%}" if value < np.inf else ""
        text += long_solve(search.workers.waited)
        unlimited = not (
            self._request.gap or getattr(self._given, "gap", 0) or search.limits.limited
        )
        if unlimited and search.limits.seconds > _LONG_RUN_SECONDS:
            text += "\n" + _so_far(search.evidence)
        return text, log.searched, log.planned

    def _run(self, method: Method) -> str:
        search = self._search
        if self._featured is None or not search.accuracy.approximate:
            return in_passes(search, method)
        record = partial(self._snapshot, "interrupted", "checkpoint")
        return WasteRemoval(search, record, self._featured).after(method)

    def _begin(self, start: Record | None) -> None:
        search, checkpoint = self._search, self._checkpoint
        search.logbook.route = pick_route(search).words
        if start is not None:
            self._inherit(start)
        if checkpoint is not None:
            search.workers.while_waiting(
                lambda: checkpoint.update(
                    (len(search.evidence), len(search.evidence.proofs), search.logbook.searched),
                    lambda: self._snapshot("interrupted", "checkpoint"),
                )
            )

    def _inherit(self, start: Record) -> None:
        """Take a record's evidence, and the samples that the method will not give again."""
        search, given, normalize = self._search, self._given, self._request.normalize
        same_seed = start.options.get("seed") == search.seed or not getattr(given, "random", True)
        repeats = (
            not getattr(given, "resumes", False)
            and (start.method, bool(start.options.get("normalize"))) == (self._name, normalize)
            and np.array_equal(start.weight_bounds, search.weights.bounds)
            and same_seed
        )
        same_draws = same_seed and options.name_of(start.method) == options.name_of(self._name)
        search.go_on_from(start, interim=not repeats, same_draws=same_draws)
        if not start.route or _UNCHECKED in start.notes:
            search.logbook.note(_UNCHECKED)
        if start.method != self._name:
            search.view.foreign = search.view.plans
        rows, searched = start.inherited if repeats else (start.stats.weights, start.stats.searched)
        old = start.samples
        columns = (column[:rows] for column in (old.weights, old.point, old.status, old.solved))
        settings = {title: values[:rows] for title, values in old.settings.items() if rows}
        search.logbook.restore((Samples(*columns, settings), searched))  # type: ignore[call-arg, arg-type]
        search.logbook.inherited, search.weights.divisors = (rows, searched), start.divisors
        if not normalize:
            self._divide_by(np.ones(search.program.p))

    def _divide_by(self, divisors: Floats) -> None:
        """Change what the user's weights refer to, and with it the weights of the samples."""
        search = self._search
        if not np.array_equal(divisors, search.divisors):
            samples, searched = search.logbook.mark()
            weights = simplex(samples.weights / search.divisors * divisors)
            search.logbook.restore((replace(samples, weights=weights), searched))
            search.weights.divisors = divisors

    def _end(self, status: str, stop: str) -> Record:
        if self._search.integer and self._search.evidence.retract_if_refuted():
            log = self._search.logbook
            log.note("A plan beats a bound that the solver gave, so nothing is proven.")
            samples, log.sample_gap = log.samples(), None
            samples.status[samples.status == OPTIMAL] = APPROXIMATE
            log.restore((samples, log.searched))
        record = self._snapshot(status, stop)
        if self._checkpoint is not None:
            self._checkpoint.save(record)
        return record

    def _snapshot(self, status: str, stop: str) -> Record:
        return snapshot(self._search, self._name, asdict(self._request), status, stop)


def _so_far(evidence: Evidence) -> str:
    """What is proven at this moment, and how to keep it."""
    count, claims = evidence.count_proven(), evidence.progress().items()
    proven = [f"{count:,} Pareto-optimal plan{'s' * (count != 1)}"] * bool(count)
    proven += [f"a {name} of {value:.2%}" for name, value in claims if value < np.inf]
    return (
        f"Proven so far: {', '.join(proven) or 'nothing'}. An interrupt (Ctrl-C, or a notebook's "
        "stop button) ends the run and keeps all that it has found."
    )
