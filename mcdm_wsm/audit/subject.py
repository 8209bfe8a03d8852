"""The record under audit: its feasible set, its ranges, and the tolerance on its claims."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm.audit.claims import HELD, UNCHECKED, Verdict
from mcdm_wsm.audit.model import Model
from mcdm_wsm.audit.plain import PlainSolver, Solved
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.solvers import Status

# A witness must beat a claim by the sum of these parts: of the objective's range, of its
# continuous terms, of its integer terms, and of its largest cost.
OF_RANGE = 1e-6
_OF_CONTINUOUS_TERMS = 1e-8
_OF_INTEGER_TERMS = 1e-14
_OF_LARGEST_COST = 1e-11

# A solver's tolerance on one continuous variable.
_OF_A_VARIABLE = 1e-6

# The gap, the coverage and the segments each get as many solves as make this many nonzeros, rows
# and columns in all, within these limits. A solve with integers counts ten times.
_WORK = 2_000_000
_FEWEST_SOLVES, _MOST_SOLVES = 20, 2000
_INTEGER_WORK = 10


class Subject:
    """Points are minimised and lack the constants, as in the record.

    If it is `pooled`, its front also has the incumbents and their segments.
    """

    def __init__(self, record: Record, solver: PlainSolver, *, pooled: bool = False) -> None:
        self.record, self.solver, program = record, solver, record.program
        self.C = program.C
        solver.suit(program)
        self.random = np.random.default_rng(0)
        self._largest = _largest_values(record)
        self._constraints = Model(
            sparse.csr_array(program.A),
            *(program.row_lower, program.row_upper, program.lower, program.upper, program.integer),
            _sizes(record, self._largest),
            program.squares,
        )
        self.model = self._constraints.with_rows(self.C, record.caps)
        """The program's constraints, and then the caps."""
        self._costs = np.abs(self.C).max(axis=1)
        self.pooled, points, self.segments = pooled, record.points, record.segments
        if pooled:
            self.segments = record.evidence.pool_segments or record.segments
        if pooled and record.incumbents is not None:
            points = np.vstack([points, record.incumbents.points])
            points = points[np.lexsort(points.T[::-1])]
        ends = [] if self.segments is None else [self.segments.ends.reshape(-1, 2)]
        self.points = np.vstack([points, *ends])
        """The points, and then the ends of the segments."""
        self.points = self.points[np.isfinite(self.points).all(axis=1)]
        self._ranges = np.ptp(self.points, axis=0) if len(self.points) else np.zeros(program.p)
        self.ranged = self._ranges > self.tolerance()
        """Which objectives have a range on the front."""
        stand_ins = np.maximum(self._costs, self.tolerance() / OF_RANGE)
        self.spans = np.where(self.ranged, self._ranges, np.where(stand_ins > 0, stand_ins, 1.0))
        work = _INTEGER_WORK if program.integer.any() else 1
        affordable = min(_WORK // (program.A.nnz + program.m + program.n), _MOST_SOLVES) // work
        self.solves = max(affordable, _FEWEST_SOLVES)
        """How many solves the gap, the coverage or the segments may take."""
        self._optima: dict[bytes, Solved] = {}

    def within(self, low: Floats, high: Floats) -> Subject:
        """The subject with these limits on the points in place of the caps."""
        other = copy(self)
        other.model = self._constraints.with_rows(self.C, high).with_rows(-self.C, -low)
        other._optima = {}
        return other

    def holding(self, fix: Mapping[str, tuple[float, float]]) -> Subject:
        """The subject with narrower bounds on some variables."""
        if not fix:
            return self
        names = self.record.program.variable_names
        low, high = np.array([fix.get(name, (-np.inf, np.inf)) for name in names]).T
        lower, upper = np.maximum(self.model.lower, low), np.minimum(self.model.upper, high)
        other = copy(self)
        other.model = replace(self.model, lower=lower, upper=upper)
        other._constraints = replace(self._constraints, lower=lower, upper=upper)
        other._optima = {}
        return other

    @property
    def least_change(self) -> Floats:
        """What a solver's tolerance on one variable is worth in each entry of a point.

        Among tied optima, a dimension that cannot move at all still wobbles by about so much.
        """
        steps = np.abs(self.C) * np.minimum(self.model.sizes, 1.0) * ~self.model.integer
        least = np.where(steps > 0, steps, np.inf).min(axis=1)
        return _OF_A_VARIABLE * np.where(least < np.inf, least, 0.0)

    def tolerance(self, x: Floats | None = None) -> Floats:
        """By how much a plan must beat a claim, in each objective."""
        values = self._largest if x is None else np.maximum(self._largest, np.abs(x))
        parts = np.where(self.model.integer, _OF_INTEGER_TERMS, _OF_CONTINUOUS_TERMS)
        terms = np.abs(self.C) @ (values * parts)
        return OF_RANGE * self._ranges + terms + _OF_LARGEST_COST * self._costs

    def sample(self, count: int, most: int) -> Ints:
        """At most so many of the numbers below `count`, in a random order."""
        return self.random.permutation(count)[:most]

    def minimise(self, weight: Floats, bounds: Floats, claimed: float) -> Solved:
        """The least weighted sum among the points within some bounds.

        Where the sum is unbounded, the answer is a plan well below the value that is claimed.
        """
        shares = weight * self.spans
        digits = [f"{share:.11e}" for share in shares / (shares.sum() or 1.0)]
        key = " ".join(digits).encode() + bounds.tobytes()
        if key in self._optima:
            return self._optima[key]
        model, costs = self.model.with_rows(self.C, bounds), weight @ self.C
        solved = self.solver.minimise(model, costs)
        if solved.status is not Status.UNBOUNDED:
            return self._optima.setdefault(key, solved)
        dual_bound = claimed - shares.sum()
        solved = self.solver.minimise(model.with_rows(-costs[None], np.array([-dual_bound])), costs)
        return Solved(Status.LIMIT, solved.x) if solved.x is not None else solved

    def judge(self, solved: Solved, breaks: Callable[[Floats], Verdict]) -> Verdict:
        """The verdict of `breaks` on a solve's plan, as far as that plan and its solve hold."""
        verdict = HELD if solved.x is None else breaks(solved.x)
        if solved.x is not None and verdict.failure is not None:
            return verdict if self.model.holds(solved.x) else UNCHECKED
        return verdict if solved.settled else UNCHECKED

    def shown(self, point: Floats) -> str:
        """A point as the user sees it."""
        return listed(self.record.program.to_user(point))

    def shown_weight(self, weight: Floats) -> str:
        """A weight as the user would give it."""
        given = weight * self.record.divisors
        return listed(given / (given.sum() or 1.0), 6)


def listed(values: Floats, digits: int = 10) -> str:
    """Some numbers in brackets."""
    return f"({', '.join(f'{value + 0.0:.{digits}g}' for value in values)})"


def _largest_values(record: Record) -> Floats:
    """The largest size of each variable in the plans of the points."""
    largest, solutions = np.zeros(record.program.n), record.solutions
    values = np.nan_to_num(np.abs(solutions.data), posinf=0.0)
    np.maximum.at(largest, solutions.indices, values)
    return largest


def _sizes(record: Record, largest: Floats) -> Floats:
    """About how large each variable is: as in the plans, or else as its tightest row allows."""
    program = record.program
    sides = np.abs([program.row_lower, program.row_upper])
    sides = np.where(sides > 0, sides, np.inf).min(axis=0, initial=np.inf)
    entries, allowed = program.A.tocoo(), np.full(program.n, np.inf)
    np.minimum.at(allowed, entries.col, sides[entries.row] / np.abs(entries.data))
    sizes = np.where(largest > 0, largest, np.where(allowed < np.inf, allowed, 1.0))
    reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
    return np.minimum(np.maximum(sizes, 1.0), np.where(reach > 0, reach, 1.0))
