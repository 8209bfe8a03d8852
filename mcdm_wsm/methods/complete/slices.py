"""Slices: the fronts of a program with two objectives once its integer variables are fixed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Scalariser
from mcdm_wsm.scalariser.fixed_integers import FixedIntegerLP
from mcdm_wsm.scalariser.recovery import with_retries
from mcdm_wsm.scalariser.setup import Setup

Slice = list[Outcome]
"""The vertices of a convex chain of plans with the same integers, best first objective first."""


@dataclass(frozen=True, eq=False)
class Plane:
    """Objective space with the ideal point at 0 and the nadir point at 1.

    A point's position is ``y1 - y2`` and its height is ``(y1 + y2) / 2``. A front, with its
    vertical and horizontal jumps, has one height at each position, and a point that is better by t
    in both objectives has the same position and lies lower by t.
    """

    ideal: Floats
    spans: Floats
    tie: float
    """The difference up to which two values are one."""

    def place(self, points: Floats) -> Floats:
        """Values of ``C x`` in this plane."""
        return (points - self.ideal) / self.spans

    def place_proofs(self, rows: Floats) -> Floats:
        """Bounded proofs (v, t, b) in this plane, where each v sums to 1."""
        weights, dual_bounds = rows[:, :2] * self.spans, rows[:, 2] - rows[:, :2] @ self.ideal
        lines = np.column_stack([weights, dual_bounds]) / weights.sum(axis=1, keepdims=True)
        return np.hstack([lines, self.place(rows[:, 3:])])

    def restore_proofs(self, rows: Floats) -> Floats:
        """The inverse of `place_proofs`."""
        weights = rows[:, :2] / self.spans
        dual_bounds = rows[:, 2] + weights @ self.ideal
        return np.column_stack([weights, dual_bounds, self.ideal + rows[:, 3:] * self.spans])


def position(points: Floats) -> Floats:
    """Where placed points lie along the front."""
    return points[..., 0] - points[..., 1]


def height(points: Floats) -> Floats:
    """Where placed points lie across the front."""
    return (points[..., 0] + points[..., 1]) / 2


@dataclass(frozen=True, eq=False)
class Seed:
    """A plan whose slice is wanted."""

    plan: Outcome
    plane: Plane
    ceiling: Floats
    """The placed vertices of a polyline. What lies above it is of no use, and is left as chords."""


def slice_through(scalariser: Scalariser, seed: Seed) -> Slice:
    """The slice with the integers of a plan."""
    return Slicer(scalariser, seed).through(seed.plan.solution(scalariser.program.n))


class _Vertex(NamedTuple):
    plan: Outcome
    point: Floats
    weight: Floats
    """The weight under which it is optimal; the sum is 1."""


class Slicer:
    """The dichotomic search of Aneja and Nair (1979) on one live LP, below a seed's ceiling."""

    def __init__(self, scalariser: Scalariser, seed: Seed) -> None:
        plane, ceiling = seed.plane, seed.ceiling
        self._scalariser, self._plane = scalariser, plane
        self._program = scalariser.program
        self._lp = FixedIntegerLP(scalariser.setup)
        self._positions, self._heights = position(ceiling), height(ceiling)

    def through(self, x: Floats) -> Slice:
        """The slice with the integers of x; at a limit, what is known of it. It may be empty."""
        ends = [vertex for unit in np.eye(2) if (vertex := self._optimum(x, unit)) is not None]
        done, waiting = ends[:1], ends[1:]
        while waiting:
            if (between := self._between(x, done[-1], waiting[-1])) is None:
                done.append(waiting.pop())
            else:
                waiting.append(between)
        return [vertex.plan for vertex in self._bends(done)]

    def _between(self, x: Floats, left: _Vertex, right: _Vertex) -> _Vertex | None:
        """A vertex below the chord of two others, if there is one that may be of use."""
        weight, tie = (right.point - left.point)[::-1] * (-1, 1), self._plane.tie
        if weight.min() <= tie or self._above_ceiling(left, right):
            return None
        weight /= weight.sum()
        found = self._optimum(x, weight)
        return found if found and weight @ (left.point - found.point) > tie / 10 else None

    def _above_ceiling(self, left: _Vertex, right: _Vertex) -> bool:
        """Whether the supporting lines at two vertices keep all between them above the ceiling."""
        start, end = position(left.point), position(right.point)
        slopes = np.array([[each.weight[1] - each.weight[0]] for each in (left, right)]) / 2
        levels = np.array([[each.weight @ each.point] for each in (left, right)])
        apex = (levels[0, 0] - levels[1, 0]) / max(slopes[1, 0] - slopes[0, 0], 1e-300)
        inside = self._positions[slice(*np.searchsorted(self._positions, (start, end)))]
        at = np.append(inside, (start, end, min(max(apex, start), end)))
        ceiling = np.interp(at, self._positions, self._heights)
        return bool(((levels + slopes * at).max(axis=0) > ceiling + self._plane.tie).all())

    def _optimum(self, x: Floats, weight: Floats) -> _Vertex | None:
        if self._scalariser.budget.expired():
            return None
        costs = self._scalariser.lp_costs(weight / self._plane.spans)

        def attempt(setup: Setup) -> Floats | None:
            if setup is not self._scalariser.setup:
                self._lp = FixedIntegerLP(setup)
            return self._lp.minimise(x, costs, self._program.row_upper)

        best = with_retries(attempt, self._scalariser.setup)
        if best is None or not self._scalariser.checks.is_plan(best):
            return None
        plan = self._scalariser.evaluate(best)
        return _Vertex(plan, self._plane.place(plan.point), weight)

    def _bends(self, vertices: list[_Vertex]) -> list[_Vertex]:
        """The vertices without those that are weakly dominated, or lie inside an edge."""
        chain: list[_Vertex] = []
        tie = self._plane.tie
        for vertex in vertices:
            while chain and vertex.point[0] <= chain[-1].point[0] + tie:
                if vertex.point[1] >= chain[-1].point[1] - tie:
                    break
                chain.pop()
            if chain and vertex.point[1] >= chain[-1].point[1] - tie:
                continue
            while len(chain) > 1:
                weight = (vertex.point - chain[-2].point)[::-1] * (-1, 1)
                if weight @ (vertex.point - chain[-1].point) > weight.sum() * tie / 10:
                    break
                chain.pop()
            chain.append(vertex)
        return chain
