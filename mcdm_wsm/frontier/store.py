"""The distinct points that a run has met, with their solutions."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from mcdm_wsm.frontier.outcomes import Outcomes
from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.program import MOST_OBJECTIVES, Bools, Floats, Ints
from mcdm_wsm.tolerances import SAME_POINT, SAME_POINT_IN_NOISES

# So few points are compared pair by pair, since importing moocore takes longer than a small run.
_FEW_POINTS = 60


class Store:
    """Points by number, in the order met."""

    def __init__(self, p: int) -> None:
        self.outcomes = Outcomes(p)
        self._low, self._high = np.full(p, np.inf), np.full(p, -np.inf)
        self._apart = np.full(p, np.inf)
        self.noise = np.zeros(p)
        """The largest rounding met in each objective."""
        self.tolerance = np.zeros(p)
        """For each objective, the difference up to which two values are one."""

    def __len__(self) -> int:
        return len(self.outcomes)

    @property
    def points(self) -> Floats:
        """All points met, one row each."""
        return self.outcomes.points

    def keep_apart(self, differences: Floats) -> None:
        """Take values that differ by this much for two, unless that is within their rounding."""
        self._apart = differences
        if len(self):
            self._widen(self._low, self._high, self.noise)

    def add(self, outcome: Outcome) -> int:
        """The number of the outcome's point, which is new unless an equal one is here."""
        point, points = outcome.point, self.points
        self._widen(point, point, outcome.noise)
        near = np.flatnonzero(np.abs(points[:, 0] - point[0]) <= self.tolerance[0])
        if len(near):
            near = near[(np.abs(points[near] - point) <= self.tolerance).all(axis=1)]
        return int(near[0]) if len(near) else self.append(outcome)

    def append(self, outcome: Outcome) -> int:
        """The number of a point that is known to be new."""
        self._widen(outcome.point, outcome.point, outcome.noise)
        solution = (np.array([len(outcome.values)]), outcome.columns, outcome.values)
        self.outcomes.extend(outcome.point[None], outcome.noise, *solution)
        return len(self) - 1

    def extend(
        self, points: Floats, noise: Floats, solutions: sparse.csr_array, *, merge: bool = True
    ) -> Ints:
        """The numbers of many points, as `add` gives them, or without `merge` as `append` does."""
        if not len(points):
            return np.empty(0, dtype=np.intp)
        own, count = np.ascontiguousarray(points.T), len(self)
        self._widen(own.min(axis=1), own.max(axis=1), np.ascontiguousarray(noise.T).max(axis=1))
        fresh = count + np.arange(len(points))
        numbers = self._first_equal(own) if merge else fresh
        if not (new := numbers == fresh).all():
            points, noise, solutions = points[new], noise[new], solutions[np.flatnonzero(new)]
            later = numbers >= count
            numbers[later] = count + np.cumsum(new)[numbers[later] - count] - 1
        self.outcomes.extend(points, noise, solutions.indptr[1:], solutions.indices, solutions.data)
        return numbers

    def best(
        self, weight: Floats, bounds: Floats | None = None, among: Bools | None = None
    ) -> int | None:
        """The point with the least weighted sum among those within the bounds, if any."""
        points = self.points.T
        inside = np.ones(len(self), dtype=bool) if among is None else among
        if bounds is not None:
            inside = inside & (points <= bounds[:, None]).all(axis=0)
        return int(np.where(inside, weight.dot(points), np.inf).argmin()) if inside.any() else None

    def nondominated(self, among: Ints | None = None) -> tuple[Ints, Ints]:
        """The nondominated ones of some points in lexicographic order, and each number's row.

        A dominated point gets the row of one that dominates it, and one not among them gets -1.
        """
        kept, rows = np.arange(len(self)) if among is None else among, np.full(len(self), -1)
        ranks = self._ranks(self.points[kept])
        order = np.lexsort(ranks.T[::-1])
        kept, ranks = kept[order], ranks[order]
        good = np.ones(len(kept), dtype=bool)
        # In this order, only an earlier point can dominate or equal another.
        if len(kept) <= _FEW_POINTS:
            good[:] = ~np.triu((ranks[:, None] <= ranks).all(axis=2), 1).any(axis=0)
        elif ranks.shape[1] > MOST_OBJECTIVES:
            good[:] = [not (ranks[:k] <= rank).all(axis=1).any() for k, rank in enumerate(ranks)]
        else:
            import moocore

            good = moocore.is_nondominated(ranks, keep_weakly=False)
        rows[kept[good]] = np.arange(good.sum())
        winners = ranks[good]
        for number, rank in zip(kept[~good], ranks[~good], strict=True):
            rows[number] = (winners <= rank).all(axis=1).argmax()
        return kept[good], rows

    def solutions(self, numbers: Iterable[int], n: int) -> sparse.csr_array:
        """The solutions of some points, one row each."""
        return self.outcomes.solutions(np.fromiter(numbers, np.intp), n)

    def _first_equal(self, added: Floats) -> Ints:
        """For each column, the first equal point, where the columns are numbered on from these."""
        old, tolerance = self.points.T, self.tolerance[:, None]
        low, high = added.min(axis=1)[:, None], added.max(axis=1)[:, None]
        near = np.flatnonzero(((old >= low - tolerance) & (old <= high + tolerance)).all(axis=0))
        numbers = np.append(near, len(self) + np.arange(added.shape[1]))
        both = np.hstack([old[:, near], added])
        # Sorted by one projection with unrelated factors, equal points stand side by side.
        sizes = np.maximum(self._high - self._low, 1e6 * self.tolerance)
        factors = np.log(np.arange(len(both)) + np.pi) / np.where(sizes > 0, sizes, 1.0)
        order = np.argsort(factors @ (both - low))
        differs = (np.abs(np.diff(both.take(order, axis=1))) > tolerance).any(axis=0)
        begins = np.append(True, differs)
        firsts = np.minimum.reduceat(numbers[order], np.flatnonzero(begins))
        numbers[order] = firsts[np.cumsum(begins) - 1]
        return numbers[len(near) :]

    def _ranks(self, points: Floats) -> Floats:
        """Each value's rank in its objective, where values within the tolerance share a rank."""
        order = np.argsort(points, axis=0)
        ascending = np.take_along_axis(points, order, axis=0)
        steps = np.diff(ascending, axis=0, prepend=ascending[:1]) > self.tolerance
        ranks = np.empty_like(points)
        np.put_along_axis(ranks, order, np.cumsum(steps, axis=0), axis=0)
        return ranks

    def _widen(self, low: Floats, high: Floats, noise: Floats) -> None:
        """Let the tolerances follow the scale of the objectives."""
        self._low, self._high = np.minimum(self._low, low), np.maximum(self._high, high)
        self.noise = noise = np.maximum(self.noise, noise)
        part = np.minimum(SAME_POINT * (self._high - self._low), self._apart)
        self.tolerance = np.maximum(SAME_POINT_IN_NOISES * noise, part) * (noise > 0)
