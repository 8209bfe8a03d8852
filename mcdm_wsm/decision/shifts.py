"""What has moved from one front to another, and how much of that is proven.

For a weight, a front has the best sum that it found and a proven bound on the best that there is.
So the true change lies in an interval. It is more than the gaps can explain if that excludes 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mcdm_wsm.decision import preferences, words
from mcdm_wsm.frontier.evidence_store import EvidenceStore
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.frontier.room import DualBounds
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.tolerances import LEAST_SLACK
from mcdm_wsm.weightspace import Frame


class Shift(NamedTuple):
    """By how much the best value of a measure is worse in another front; negative if better."""

    objective: int | None
    """None for the mean of all objectives, in the first front's ranges."""
    before: float
    change: float
    """As the fronts show it. It is NaN if one of them improves without end."""
    least: float
    most: float
    """The true change lies between these two."""

    @property
    def proven(self) -> bool:
        """Whether the gaps cannot explain it."""
        return self.least > 0 or self.most < 0


def shifts(base: Record, other: Record) -> list[Shift]:
    """The shift in each objective alone, and then in all together."""
    p, spans = base.program.p, base.spans
    order = np.argsort(preferences.matching_objectives(base.program, other.program))
    first, second, found = _Optima(base), _Optima(other), []
    for k, weight in zip([*range(p), None], [*np.eye(p), 1 / (p * spans)], strict=True):
        (old_bound, old), (new_bound, new) = first.of(weight), second.of(weight[order])
        changes = np.array([new - old, new_bound - old, new - old_bound])
        changes[np.abs(changes) <= LEAST_SLACK * weight.dot(spans)] = 0.0
        found.append(Shift(k, old, *changes.tolist()))
    return found


def sentence(program: Program, shift: Shift) -> str:
    """One shift and its verdict, in words."""
    k = shift.objective
    subject = "the front as a whole" if k is None else f"the {words.superlatives(program)[k]}"
    subject = subject[0].upper() + subject[1:]

    def amount(size: float, figure: Callable[[float, int], str] = words.number) -> str:
        if k is None:
            return f"{figure(100 * size, 3)}% of the ranges"
        return words.with_unit(figure(size, 4), words.units(program)[k])

    if math.isnan(shift.change):
        return f"{subject} cannot be compared, since a front goes on without end."
    if not shift.change:
        exact = not (shift.least or shift.most)
        return f"{subject} is the same{'' if exact else ' among the plans found'}."
    moved = (
        f"{subject} is {'worse' if shift.change > 0 else 'better'} by {amount(abs(shift.change))}"
    )
    if k is not None:
        ends = program.signs[k] * np.array([shift.before, shift.before + shift.change])
        old, new = (words.number(end, max(words.digits_for(ends) - 2, 6)) for end in ends.tolist())
        moved += f", from {old} to {new}"
    if shift.least == shift.most:
        return f"{moved}. That is exact."
    if shift.proven:
        sure = amount(min(abs(shift.least), abs(shift.most)), partial(words.rounded, up=False))
        return f"{moved}. That is more than the gaps can explain: at least {sure} is proven."
    if math.isinf(shift.least if shift.change > 0 else shift.most):
        return f"{moved}. A front has no bound on this, so it may be only what a run missed."
    return f"{moved}. The fronts' own gaps can explain that."


class _Optima:
    """The best weighted sums of one front, with the objectives' constants."""

    def __init__(self, record: Record) -> None:
        self._record, self._store = record, EvidenceStore(record.program)
        self._store.take(record)
        self._bounds = DualBounds(record)

    def of(self, weight: Floats) -> tuple[float, float]:
        """A proven bound on the least sum, and the least that was found. NaN if there is none."""
        record, store = self._record, self._store
        if (record.rays @ weight < 0).any():
            return math.nan, math.nan
        best, p = float((store.points @ weight).min()), len(weight)
        frame = Frame.around(store.points, store.noise, record.spans)
        bounds = [
            store.proofs.dual_bound(weight, None, frame) if len(store.proofs.rows) else -np.inf
        ]
        if np.count_nonzero(weight) == 1:
            bounds.append(self._bounds.least(int(weight.argmax()), np.full((1, p), np.inf))[0])
        for part in (record.coverage, record.gap if record.weights.unrestricted else None):
            if part is not None and record.exact and len(record.points):
                bounds.append((record.points @ weight).min() - part * weight.dot(record.spans))
        constant = float(weight.dot(record.program.offset))
        return min(float(max(bounds)), best) + constant, best + constant
