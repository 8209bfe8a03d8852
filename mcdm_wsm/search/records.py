"""The record of a search: the plans that it shows, with the claims that its evidence gives them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from mcdm_wsm.frontier.evidence import EXTREME, Evidence
from mcdm_wsm.frontier.record import Incumbents, Record, Samples, Stats
from mcdm_wsm.program import Ints
from mcdm_wsm.search.search import Search
from mcdm_wsm.weightspace import winners


def snapshot(
    search: Search, method: str, options: dict[str, Any], status: str, stop: str
) -> Record:
    """The record of a search as it stands."""
    evidence, log, limits, weights = search.evidence, search.logbook, search.limits, search.weights
    shown = search.view.final(search.known, cut_short=status != "done" and weights.unrestricted)
    plans, rows = evidence.nondominated(shown)
    samples, notes = _renumbered(search, rows, plans), list(log.notes)
    interim, proven = ~np.isin(plans, search.view.plans), evidence.proven()
    if len(plans) and interim.all() and not len(samples.point):
        notes += ["The run ended before its first sample; these points come from the payoff table."]
    coverage, everything = evidence.coverage(shown), np.arange(len(evidence))
    incumbents = _incumbents(evidence, plans, search.program.n, whole=coverage == 0)
    pool_coverage = None if incumbents is None else evidence.coverage(everything)
    segments, bounded = evidence.segments(shown), evidence.proofs.bounded
    exact = search.accuracy.trusted or bool(proven.any())
    log.add_history(len(plans))
    return Record(
        program=search.program,
        method=method,
        options=options,
        points=evidence.points[plans],
        solutions=evidence.solutions(plans, search.program.n),
        rays=weights.rays,
        samples=samples,
        divisors=search.divisors,
        weight_bounds=weights.bounds,
        caps=search.caps,
        proofs=evidence.proofs.rows,
        stats=Stats(
            len(plans), log.searched, len(samples.point), limits.solves, limits.seconds, stop
        ),
        inherited=log.inherited,
        history=log.history.table(),
        status=status,
        gap=evidence.gap(
            shown, weights.wanted, weights.rays if search.accuracy.approximate else None
        ),
        exact=exact,
        complete=coverage == 0,
        notes=tuple(notes),
        kinds=np.zeros(len(plans), np.int8) if evidence.proven(EXTREME)[plans].all() else None,
        unproven=~proven[plans] if exact and not proven[plans].all() else None,
        interim=interim if interim.any() else None,
        incumbents=incumbents,
        bounded_proofs=bounded if len(bounded) else None,
        coverage=coverage,
        segments=segments,
        solver=search.backend.title,
        route=log.route,
        sample_gap=log.sample_gap,
        pool_coverage=pool_coverage if pool_coverage != coverage else None,
        pool_segments=evidence.segments(everything) if incumbents and not segments else None,
    )


def _incumbents(evidence: Evidence, plans: Ints, n: int, *, whole: bool) -> Incumbents | None:
    """The nondominated plans that are not shown. Beside the whole front, only proven ones are."""
    if len(plans) == len(evidence):
        return None
    others, proven = evidence.nondominated()[0], evidence.proven()
    others = others[~np.isin(others, plans) & (proven[others] | (not whole))]
    if not len(others):
        return None
    sure = proven[others] if proven[others].any() else None
    return Incumbents(evidence.points[others], evidence.solutions(others, n), sure)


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
