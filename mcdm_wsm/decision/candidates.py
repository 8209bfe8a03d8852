"""The feasible plans that a record holds, and which of them may be mixed."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import SolverError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Bools, Floats, Ints, Program

# The solver's noise in an objective with continuous terms, as a part of its range.
NOISE = 1e-9

# The rounding of a sum of many terms, and that of adding a constant, as parts of their sizes.
_SUM_ROUNDING, _CONSTANT_ROUNDING = 1e-13, 1e-15

# HiGHS's tolerance: a direction that misses its ray by more is not that ray's.
_RAY_MISFIT = 1e-7


class Candidates:
    """The points, then the other plans that the run met, then ends of segments that are neither.

    Attributes:
        points: Their objectives, minimised.
        solutions: Their variables, the auxiliary ones included.
        labels: For a point its row, and otherwise a text such as ``end of segment 3``.
        plans: How many come before the ends of segments.
        proven: Which of those are proven nondominated.
        groups: A number for each. Equal numbers mean equal integer variables.
        open: Which of them are dominated ends.
        rays: The directions in which a plan may go on. A ray of an integer program may need
            whole steps, so there are none for it.
    """

    def __init__(self, record: Record) -> None:
        self.record, program = record, record.program
        self.origin, self.scale = record.outline.min(axis=0), record.spans
        self.points, self.solutions, self.proven = record.points, record.solutions, record.proven
        self.labels: list[int | str] = list(range(len(record.points)))
        if (extra := record.incumbents) is not None and not record.is_whole:
            self._add(extra.points, extra.solutions)
            self.proven = np.append(self.proven, ~extra.unproven)
            self.labels += [f"further plan {i}" for i in range(len(extra.points))]
        self.plans = len(self.points)
        self.open: Bools = np.zeros(self.plans, dtype=bool)
        if (segments := record.segments or record.evidence.pool_segments) is not None:
            self._add(segments.ends.reshape(-1, 2), segments.solutions)
            self.open = np.append(self.open, ~segments.closed.ravel())
            sides = ("start", "end")
            self.labels += [f"{s} of segment {i}" for i in range(len(segments.ends)) for s in sides]
        self.groups = assignments(program, self.solutions)
        if segments is not None:
            self._drop_repeated_ends(self.plans)
        rays = record.rays[record.rays.min(axis=1) < 0]
        self.rays = rays[:0] if program.integer.any() else rays
        self._directions: dict[int, Floats] = {}

    def place(self, points: Floats) -> Floats:
        """Points as their shortfalls from the ideal, in ranges."""
        return (points - self.origin) / self.scale

    @cached_property
    def placed(self) -> Floats:
        """The candidates' own shortfalls."""
        return self.place(self.points)

    @cached_property
    def tolerance(self) -> Floats:
        """By how much of its range each objective may pass a cap through rounding alone."""
        program = self.record.program
        rounding = _SUM_ROUNDING * np.abs(self.points).max(axis=0)
        rounding += _CONSTANT_ROUNDING * np.abs(program.offset)
        return rounding / self.scale + NOISE * program.C[:, ~program.integer].any(axis=1)

    @property
    def rounding(self) -> Floats:
        """The same in the objectives' own units."""
        return self.tolerance * self.scale

    def on_caps(self, outcome: Floats, limits: Floats) -> Floats:
        """Objectives in the user's signs, with none left a hair beyond a cap that it meets."""
        return np.where(np.abs(outcome - limits) <= self.rounding, limits, outcome)

    @property
    def whole(self) -> bool:
        """Whether the candidates, their mixes and the rays are proven to be the whole front."""
        rays = self.record.rays
        return self.record.is_whole and len(self.rays) == int((rays.min(axis=1) < 0).sum())

    def direction(self, ray: int) -> Floats:
        """How the variables change along a ray. A record lacks this, so it takes one LP."""
        if ray not in self._directions:
            self._directions[ray] = _direction(self.record.program, self.rays[ray], self.scale)
        return self._directions[ray]

    def _add(self, points: Floats, solutions: sparse.csr_array) -> None:
        self.points = np.vstack([self.points, points])
        self.solutions = sparse.csr_array(sparse.vstack([self.solutions, solutions]))

    def _drop_repeated_ends(self, count: int) -> None:
        """Drop each end that is a plan with the same integer variables."""
        ends = self.placed[count:]
        # No two of the plans agree in the first objective.
        order = np.argsort(self.placed[:count, 0])
        first = self.placed[order, 0]
        rows = order[np.searchsorted((first[:-1] + first[1:]) / 2, ends[:, 0])]
        same = (np.abs(ends - self.placed[rows]) <= NOISE).all(axis=1)
        same &= self.groups[rows] == self.groups[count:]
        kept = np.flatnonzero(np.append(np.ones(count, dtype=bool), ~same))
        self.points, self.placed = self.points[kept], self.placed[kept]
        self.solutions, self.labels = self.solutions[kept], [self.labels[i] for i in kept]
        self.groups, self.open = self.groups[kept], self.open[kept]


def assignments(program: Program, solutions: sparse.csr_array) -> Ints:
    """A number for each solution, which two share if they agree in all integer variables."""
    if not program.integer.any():
        return np.zeros(solutions.shape[0], dtype=np.intp)
    whole = sparse.csr_array(solutions[:, np.flatnonzero(program.integer)])
    whole.data = np.round(whole.data)
    whole.eliminate_zeros()
    whole.sort_indices()
    numbers: dict[tuple[bytes, bytes], int] = {}
    keys = (
        (whole.indices[start:end].tobytes(), whole.data[start:end].tobytes())
        for start, end in pairwise(whole.indptr.tolist())
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.intp)


def _direction(program: Program, ray: Floats, scale: Floats) -> Floats:
    """The d of the recession cone with ``C d = ray``, by the least misfit."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    def cone(bounds: Floats) -> Floats:
        return np.where(np.isfinite(bounds), 0.0, bounds)

    length = np.abs(ray / scale).max()
    costs, target, ones = program.C / scale[:, None], ray / scale / length, np.ones((program.p, 1))
    rows = sparse.hstack([program.A, sparse.csc_array((program.m, 1))])
    result = milp(
        np.append(np.zeros(program.n), 1),
        constraints=[
            LinearConstraint(rows, cone(program.row_lower), cone(program.row_upper)),
            LinearConstraint(np.hstack([costs, -ones]), ub=target),
            LinearConstraint(np.hstack([costs, ones]), lb=target),
        ],
        bounds=Bounds(np.append(cone(program.lower), 0), np.append(cone(program.upper), np.inf)),
    )
    if not result.success or result.fun > _RAY_MISFIT:
        raise SolverError(
            "the plan lies along a ray, whose variables could not be worked out; "
            "solve the model with caps instead"
        )
    return result.x[:-1] * length
