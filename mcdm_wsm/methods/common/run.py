"""One method on one search, from the front that it goes on from to its record."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.frontier.evidence_store import EvidenceStore
from mcdm_wsm.frontier.record import APPROXIMATE, OPTIMAL, UNCHECKED_NOTE, Record, Samples
from mcdm_wsm.methods.common.passes import in_passes
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.methods.common.polish import Polish, Polishing
from mcdm_wsm.methods.common.reuse import reuse
from mcdm_wsm.methods.common.route import pick_route
from mcdm_wsm.program import Floats
from mcdm_wsm.runtime.checkpoint import Checkpoint
from mcdm_wsm.runtime.progress import long_solve
from mcdm_wsm.search.records import snapshot
from mcdm_wsm.search.request import Request
from mcdm_wsm.search.run import REFUTED_NOTE, Run
from mcdm_wsm.search.search import Choosing, Method, Search
from mcdm_wsm.weightspace import simplex

# From then on, a run with no end in sight says what an interrupt would leave.
_LONG_RUN_SECONDS = 10.0


class MethodRun(Run):
    """`given` is the user's method or sampler, and `method` is what runs it.

    With `polishing`, an integer run under ``gap=`` ends with that.
    """

    def __init__(
        self,
        search: Search,
        given: Any,
        method: Method | Choosing,
        request: Request,
        checkpoint: Checkpoint | None,
        start: Record | None = None,
        polishing: Polishing | None = None,
        reused: Sequence[Record] = (),
    ) -> None:
        super().__init__(search.limits, checkpoint)
        self.search, self._start, self._polishing = search, start, polishing
        self._given, self._method, self._reused = given, method, reused
        self._name, self._request = options.describe(given), request

    def work(self) -> str:
        """Go on from the start, if there is one, and run the method."""
        search, method = self.search, self._method
        search.logbook.route = pick_route(search).words
        if self._start is not None:
            self._inherit(self._start)
        reuse(search, self._reused)
        self.save_while_waiting(search)
        if isinstance(method, Choosing):
            method = method.begin(search)
        if self._request.normalize and (search.divisors == 1).all():
            self._divide_by(search.ranges(payoff_table(search)))
        if self._polishing is None or not search.accuracy.approximate:
            return in_passes(search, method)
        record = partial(self.record, "interrupted", "checkpoint")
        return Polish(search, record, self._polishing).after(method)

    def record(self, status: str, stop: str) -> Record:
        """The record as it stands."""
        return snapshot(self.search, self._name, asdict(self._request), status, stop)

    def retract_if_refuted(self) -> None:
        """Drop all bounds, and say so, if a plan beats one of branch and bound."""
        if self.search.integer and self.search.evidence.retract_if_refuted():
            log = self.search.logbook
            log.note(REFUTED_NOTE)
            samples, log.sample_gap = log.samples(), None
            samples.status[samples.status == OPTIMAL] = APPROXIMATE
            log.restore((samples, log.searched))

    def state(self) -> tuple[str, int, int | None]:
        """The text, the count and the total of the progress bar."""
        search, log = self.search, self.search.logbook
        text = f"N {log.history.distinct:,}  D {log.searched:,}  solves {search.limits.solves:,}"
        for name, value in search.evidence.progress().items():
            if value < np.inf:
                text += f"  {name} {value:.2%}"
        text += long_solve(search.workers.waited)
        unlimited = not (
            self._request.gap or getattr(self._given, "gap", 0) or search.limits.limited
        )
        if unlimited and search.limits.seconds > _LONG_RUN_SECONDS:
            text += "\n" + _so_far(search.evidence)
        return text, log.searched, log.planned

    def _inherit(self, start: Record) -> None:
        """Take a record's evidence, and the samples that the method will not give again."""
        search, given, normalize = self.search, self._given, self._request.normalize
        same_seed = start.options.get("seed") == search.seed or not getattr(given, "random", True)
        repeats = (
            not getattr(given, "resumes", False)
            and (start.method, bool(start.options.get("normalize"))) == (self._name, normalize)
            and np.array_equal(start.weights.bounds, search.weights.wanted.bounds)
            and same_seed
        )
        same_draws = same_seed and options.name_of(start.method) == options.name_of(self._name)
        search.go_on_from(start, interim=not repeats, same_draws=same_draws)
        if start.unchecked:
            search.logbook.unchecked = True
            search.logbook.note(UNCHECKED_NOTE)
        if start.method != self._name:
            search.view.foreign = search.view.plans
        rows, searched = start.inherited if repeats else (start.stats.weights, start.stats.searched)
        old = start.samples
        columns = (column[:rows] for column in (old.weights, old.point, old.status, old.solved))
        settings = {title: values[:rows] for title, values in old.settings.items() if rows}
        search.logbook.restore((Samples(*columns, settings), searched))  # type: ignore[call-arg, arg-type]
        search.logbook.inherited = rows, searched
        search.weights.divide_by(start.divisors)
        if not normalize:
            self._divide_by(np.ones(search.program.p))

    def _divide_by(self, divisors: Floats) -> None:
        """Change what the user's weights refer to, and with it the weights of the samples."""
        search = self.search
        if not np.array_equal(divisors, search.divisors):
            samples, searched = search.logbook.mark()
            weights = simplex(samples.weights / search.divisors * divisors)
            search.logbook.restore((replace(samples, weights=weights), searched))
            search.weights.divide_by(divisors)


def _so_far(evidence: EvidenceStore) -> str:
    """What is proven at this moment, and how to keep it."""
    count, claims = evidence.count_proven(), evidence.progress().items()
    proven = []
    if count:
        proven.append(f"{count:,} Pareto-optimal {'plan' if count == 1 else 'plans'}")
    proven += [f"a {name} of {value:.2%}" for name, value in claims if value < np.inf]
    return (
        f"Proven so far: {', '.join(proven) or 'nothing'}. An interrupt (Ctrl-C, or a notebook's "
        "stop button) ends the run and keeps all that it has found."
    )
