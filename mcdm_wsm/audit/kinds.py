"""The kinds of the points: extreme, supported or unsupported.

Put a point at the origin, and measure in ranges. Its margin is the largest t for which some shares
s >= 0 of sum 1 have ``s @ y >= t`` for all other points y. The margin is positive for an extreme
point, and negative for one that a mix of others dominates. It is found by column generation: an LP
over the points at hand gives s, and a plain solve under s gives a further point or confirms it.

A point is shown to be less than its kind says by a mix of plans. That it is more can only rest on
the solver's word that the point is optimal.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import sparse

from mcdm_wsm.audit import highs
from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.model import Model
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.frontier.evidence import KINDS
from mcdm_wsm.program import Bools, Floats

# So many points of each kind are tried, each with so many rounds, from so many of their neighbours.
_SAMPLE, _ROUNDS, _NEIGHBOURS = 5, 20, 300

# Points nearer than this part of the ranges say too little about a direction, and are left out.
_NEAR = 1e-4

# A margin or a share of this size is clearly positive, and one below the second is rounding.
_CLEAR, _ROUNDING = 1e-3, 1e-13


def claims(subject: Subject) -> Claims:
    """One claim for each point, if the record has their kinds."""
    kinds = subject.record.kinds
    if kinds is None:
        return Claims("kinds")
    trials = []
    for code, kind in enumerate(KINDS):
        rows = np.flatnonzero(kinds[: len(subject.record.points)] == code)
        chosen = rows[subject.sample(len(rows), _SAMPLE)]
        trials += [partial(_try, subject, row, kind) for row in chosen]
    return Claims("kinds", len(kinds), trials)


def _try(subject: Subject, row: int, kind: str) -> Verdict:
    point = subject.record.points[row]
    if not np.isfinite(point).all():
        return UNCHECKED
    claim = f"Point {row}, {subject.shown(point)}, is marked {kind}"
    others = _neighbours(subject, point)
    for _ in range(_ROUNDS):
        if (shares := _best_shares(subject, others)) is None:
            return UNCHECKED
        margin = float((others @ shares).min(initial=1.0))
        if margin < _CLEAR and (mix := _best_mix(subject, others)) is not None:
            dominates = (mix < -subject.tolerance() / subject.spans).any()
            if dominates and kind == "unsupported":
                return HELD
            if dominates or kind == "extreme":
                shown = subject.shown(point + mix * subject.spans)
                return Verdict(-mix.min(), f"{claim}, but a mix of other plans reaches {shown}.")
        # A point that is optimal under p independent weights is the only optimum under their mean.
        surround = margin >= _CLEAR and kind != "extreme"
        tried = _around(shares, margin, others) if surround else shares[None]
        if (optima := _optima(subject, point, tried)) is None:
            return UNCHECKED
        gains = -(optima * tried).sum(axis=1)
        better = gains > (_ROUNDING if surround else tried @ (subject.tolerance() / subject.spans))
        if not len(new := optima[better & _are_far(optima)]):
            weights = f"the weights {subject.shown_weight(shares / subject.spans)}"
            if surround and (np.abs(optima) <= _ROUNDING).all():
                return Verdict(margin, f"{claim}, but it alone is optimal under {weights}.")
            wins = margin >= -_ROUNDING and (gains <= _ROUNDING).all()
            if kind == "unsupported" and wins and shares.min() >= _CLEAR:
                return Verdict(np.inf, f"{claim}, but it is optimal under {weights}.")
            return HELD
        others = np.vstack([others, new])
    return UNCHECKED


def _neighbours(subject: Subject, point: Floats) -> Floats:
    """The nearest other points, and one step along each ray, as seen from a point in ranges."""
    others = (subject.points - point) / subject.spans
    others = others[_are_far(others)]
    nearest = np.argsort(np.abs(others).sum(axis=1))[:_NEIGHBOURS]
    rays = subject.record.rays / subject.spans
    return np.vstack([others[nearest], rays / np.abs(rays).max(axis=1, keepdims=True)])


def _are_far(others: Floats) -> Bools:
    return np.abs(others).max(axis=1) > _NEAR


def _around(shares: Floats, margin: float, others: Floats) -> Floats:
    """One row of shares towards each objective, under which the point still beats the others."""
    step = margin / (2 * (margin + np.abs(others).max(initial=1.0)))
    return (1 - step) * shares + step * np.eye(len(shares))


def _optima(subject: Subject, point: Floats, tried: Floats) -> Floats | None:
    """The best point under each row of shares, as seen from `point`; None if one is not settled."""
    optima = []
    for weight in tried / subject.spans:
        solved = subject.minimise(weight, np.full(len(weight), np.inf), weight @ point)
        if solved.x is None or not subject.model.holds(solved.x):
            return None
        optimum = (subject.C @ solved.x - point) / subject.spans
        if not solved.settled and (weight * subject.spans) @ optimum > -_CLEAR:
            return None
        optima.append(optimum)
    return np.array(optima)


def _best_shares(subject: Subject, others: Floats) -> Floats | None:
    """The shares with the largest margin over some points."""
    return (
        _maximin(subject, others) if len(others) else np.full(others.shape[1], 1 / others.shape[1])
    )


def _best_mix(subject: Subject, others: Floats) -> Floats | None:
    """A mix of some points that is no worse than the origin in any objective, if one is found."""
    if (parts := _maximin(subject, -others.T)) is None:
        return None
    mix = parts @ others
    return mix if (mix <= _ROUNDING).all() else None


def _maximin(subject: Subject, rows: Floats) -> Floats | None:
    """The z >= 0 of sum 1 that maximises the least entry of ``rows @ z``."""
    count, size = rows.shape
    model = Model(
        A=sparse.csr_array(np.block([[rows, -np.ones((count, 1))], [np.ones(size), 0.0]])),
        row_lower=np.append(np.zeros(count), 1.0),
        row_upper=np.append(np.full(count, np.inf), 1.0),
        lower=np.append(np.zeros(size), -np.inf),
        upper=np.full(size + 1, np.inf),
        integer=np.zeros(size + 1, dtype=bool),
        sizes=np.ones(size + 1),
    )
    z = highs.solve(model, np.append(np.zeros(size), -1.0), subject.solver.remaining)[1]
    if z is None or not (total := z[:-1].clip(0).sum()) > 0:
        return None
    return z[:-1].clip(0) / total
