"""The record of a search: the plans that it shows, with the claims that its evidence gives them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from mcdm_wsm.frontier.record import Record, Samples, Stats
from mcdm_wsm.program import Ints
from mcdm_wsm.search.search import Search
from mcdm_wsm.weightspace import winners


def snapshot(
    search: Search, method: str, options: dict[str, Any], status: str, stop: str
) -> Record:
    """The record of a search as it stands."""
    store, log, limits, weights = search.evidence, search.logbook, search.limits, search.weights
    cut_short = status != "done" and weights.wanted.unrestricted
    shown = search.view.final(search.known, cut_short=cut_short)
    plans, rows = store.nondominated(shown)
    samples, notes = _renumbered(search, rows, plans), list(log.notes)
    interim = ~np.isin(plans, search.view.plans)
    if len(plans) and interim.all() and not len(samples.point):
        notes += ["The run ended before its first sample; these points come from the payoff table."]
    log.add_history(len(plans))
    approximate = search.accuracy.approximate
    evidence = store.derive(shown, plans, weights.wanted, weights.rays, search_proofs=approximate)
    return Record(
        program=search.program,
        method=method,
        options=options,
        weights=weights.wanted,
        caps=search.caps,
        evidence=evidence,
        samples=samples,
        stats=Stats(
            len(plans), log.searched, len(samples.point), limits.solves, limits.seconds, stop
        ),
        history=log.history.table(),
        status=status,
        inherited=log.inherited,
        notes=tuple(notes),
        interim=interim if interim.any() else None,
        solver=search.backend.title,
        route=log.route,
        unchecked=log.unchecked,
        sample_gap=log.sample_gap,
    )


def _renumbered(search: Search, rows: Ints, plans: Ints) -> Samples:
    """The samples, with rows of the front in place of the plans' numbers."""
    samples, points = search.logbook.samples(), search.evidence.points
    point = np.append(rows, -1)[samples.point].astype(np.int32)
    # A point that only ties is not shown; an extreme point is as good for the same weight.
    lost = np.flatnonzero((point < 0) & (samples.point >= 0))
    if len(lost) and len(plans) and len(lost := lost[samples.plain[lost]]):
        weights, frame = samples.weights[lost] / search.divisors, search.frame()
        best = winners(weights, points[plans])
        lag = np.einsum("ij,ij->i", weights, points[plans[best]] - points[samples.point[lost]])
        point[lost] = np.where(lag <= 10 * frame.gain * (weights @ frame.scale), best, -1)
    return replace(samples, point=point)
