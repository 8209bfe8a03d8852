"""The saved bounds and the samples. Each says how low a weighted sum can be within some bounds."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from mcdm_wsm.audit import rays
from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.frontier.record import APPROXIMATE, INFEASIBLE, OPTIMAL, UNBOUNDED, Record
from mcdm_wsm.program import Bools, Floats, Ints

# So many saved bounds get a solve, and so many samples of each status.
_SAMPLE = 10

# So many pairs of a claim and a point are compared, to find claims that the front contradicts.
_PAIRS = 4_000_000

# A witness keeps this part of its continuous terms clear of a claim's bounds, so that it does not
# owe its place to rounding.
_INSIDE = 1e-10

# Where a plan lies just outside a claim's bounds, they are lowered by so many tolerances.
_CLEARANCE = 10.0

# The samples' columns with these prefixes are upper bounds on the objectives.
_BOUNDS = ("bound", "start")


def proof_claims(subject: Subject) -> Claims:
    """One claim for each saved bound."""
    record, p = subject.record, len(subject.spans)
    rows = np.column_stack([record.proofs, np.full((len(record.proofs), p), np.inf)])
    if record.evidence.bounded_proofs is not None:
        rows = np.vstack([rows, record.evidence.bounded_proofs])
    weights, dual_bounds, bounds = rows[:, :p], rows[:, p], rows[:, p + 1 :]
    trials = [
        partial(try_dual_bound, subject, weights[k], dual_bounds[k], bounds[k], f"Saved bound {k}")
        for k in _suspects(subject, weights, dual_bounds, bounds)
    ]
    return Claims("bounds", len(rows), trials)


def sample_claims(subject: Subject) -> Claims:
    """One claim for each sample that is infeasible, unbounded, optimal or solved to a known gap."""
    record, samples = subject.record, subject.record.samples
    weights, (bounds, stated) = samples.weights / record.divisors, _sample_bounds(record)
    optimal = np.flatnonzero(stated & (samples.status == OPTIMAL) & (samples.point >= 0))
    dual_bounds = np.full(len(weights), np.inf)
    dual_bounds[optimal] = (weights[optimal] * record.points[samples.point[optimal]]).sum(axis=1)
    trials: list[Callable[[], Verdict]] = []
    for rows in (optimal, np.flatnonzero(stated & (samples.status == INFEASIBLE))):
        for k in rows[_suspects(subject, weights[rows], dual_bounds[rows], bounds[rows])]:
            name = f"Sample {k}"
            trials.append(
                partial(try_dual_bound, subject, weights[k], dual_bounds[k], bounds[k], name)
            )
    rows = np.flatnonzero(stated & (samples.status == UNBOUNDED))
    for k in rows[subject.sample(len(rows), _SAMPLE)]:
        trials.append(partial(rays.try_unbounded, subject, weights[k], bounds[k], f"Sample {k}"))
    silent = (samples.status == APPROXIMATE) | ((samples.status == OPTIMAL) & (samples.point < 0))
    if record.sample_gap is not None:
        rough = (samples.status == APPROXIMATE) & (samples.point >= 0)
        rough[: record.inherited[0]] = False
        silent &= ~rough
        rows = np.flatnonzero(stated & rough)
        for k in rows[subject.sample(len(rows), _SAMPLE)]:
            trials.append(partial(_try_rough, subject, k, weights[k], bounds[k], record.sample_gap))
    return Claims("samples", int((~silent).sum()), trials)


def try_dual_bound(
    subject: Subject, weight: Floats, dual_bound: float, bounds: Floats, name: str
) -> Verdict:
    """The claim that ``weight @ y >= dual_bound`` for all points ``y <= bounds``."""

    def breaks(x: Floats) -> Verdict:
        point = subject.C @ x
        if weight @ (point + subject.tolerance(x)) >= dual_bound:
            return HELD
        continuous = np.abs(subject.C) @ np.where(subject.model.integer, 0.0, np.abs(x))
        if (point + _INSIDE * continuous > bounds).any():
            return UNCHECKED
        plan = f"a plan at {subject.shown(point)}"
        if dual_bound == np.inf:
            return Verdict(np.inf, f"{name} allows no plan within its bounds, but there is {plan}.")
        gain = float((dual_bound - weight @ point) / (weight @ subject.spans))
        return Verdict(
            gain,
            f"{name} is beaten under its weights {subject.shown_weight(weight)}: {plan} gains "
            f"{gain:.3g} of the ranges.",
        )

    aim = weight if dual_bound < np.inf else np.zeros_like(weight)
    verdict = subject.judge(subject.minimise(aim, bounds, dual_bound), breaks)
    if verdict.checked or np.isinf(bounds).all():
        return verdict
    inner = bounds - _CLEARANCE * subject.tolerance()
    return subject.judge(subject.minimise(aim, inner, dual_bound), breaks)


def _try_rough(subject: Subject, k: int, weight: Floats, bounds: Floats, gap: float) -> Verdict:
    """The claim that a sample is solved to within a gap, in the ranges at the time of its solve.

    The record does not have those. So the claim fails only if it does in the widest ranges that any
    feasible plans have.
    """
    value = weight @ subject.record.points[subject.record.samples.point[k]]
    name = f"Sample {k}, less its gap of {gap:.3g},"
    verdict = try_dual_bound(subject, weight, value - gap * weight @ subject.spans, bounds, name)
    if verdict.failure is None:
        return verdict
    if (widest := _widest_spans(subject)) is None:
        return UNCHECKED
    verdict = try_dual_bound(subject, weight, value - gap * weight @ widest, bounds, name)
    return verdict if verdict.failure is not None else UNCHECKED


def _widest_spans(subject: Subject) -> Floats | None:
    """Each objective's range over all plans, or its largest cost; None if one is not known."""
    widest = np.maximum(subject.spans, np.abs(subject.C).max(axis=1))
    for k, costs in enumerate(subject.C):
        low, high = (subject.solver.minimise(subject.model, sign * costs) for sign in (1, -1))
        if low.x is None or high.x is None or not (low.settled and high.settled):
            return None
        widest[k] = max(widest[k], costs @ (high.x - low.x))
    return widest


def _suspects(subject: Subject, weights: Floats, dual_bounds: Floats, bounds: Floats) -> Ints:
    """A random sample of some claims, led by those that a point of the front seems to beat."""
    rows = subject.sample(len(dual_bounds), _PAIRS)
    points = subject.points[subject.sample(len(subject.points), _PAIRS // (len(rows) or 1))]
    beaten = weights[rows] @ (points + subject.tolerance()).T < dual_bounds[rows, None]
    for k, values in enumerate(points.T):
        beaten &= values <= bounds[rows, k, None]
    return rows[np.argsort(~beaten.any(axis=1), kind="stable")][:_SAMPLE]


def _sample_bounds(record: Record) -> tuple[Floats, Bools]:
    """Each sample's bounds, and whether they and its weights state its whole subproblem."""
    program, samples = record.program, record.samples
    bounds: Floats = np.full(samples.weights.shape, np.inf)
    stated = np.asarray(np.isfinite(samples.weights).all(axis=1))
    titles = {
        f"{prefix}_{name}": k
        for prefix in _BOUNDS
        for k, name in enumerate(program.objective_names)
    }
    for title, values in samples.settings.items():
        given = ~np.isnan(values)
        if (k := titles.get(title)) is not None:
            # Adding the constant and taking it off again may have raised the bound.
            offset = program.offset[k]
            rounding = 2 * np.spacing(np.abs(values[given]) + abs(offset)) * (offset != 0)
            bounds[given, k] = values[given] * program.signs[k] - offset - rounding
        elif title != "draw":
            stated &= ~given
    if samples.settings and program.priorities is not None:
        # A level of several objectives bounds their sum, for which the samples have no column.
        levels = program.priorities[program.priorities[:, 1] > 0, 0]
        stated &= len(set(levels)) == len(levels)
    return bounds, stated
