"""What a record of alternatives shows: the optimum, and each dimension's ends and bounds."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal.terms import Terms, terms_of
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.tolerances import SAME_VALUE, SAME_VALUE_IN_NOISES, STEP_ROUNDING, WHOLE

if TYPE_CHECKING:
    import pandas as pd


class Region:
    """Arrays have an entry for the objective and then one for each dimension.

    They are in the user's signs and units, and hold NaN where there is no plan yet.

    Attributes:
        values: A row for each plan.
        low: The least value of any plan here, and `high` the greatest.
        low_bound: No near-optimal plan has less, and none has more than `high_bound`.
        endless: Two rows: whether there is no lower end, and whether there is no upper one.
        pick: How the plans were picked, if they are a list of n and not a map of the ranges.
        resolution: Values that differ by less than this are the same to a solver.
    """

    def __init__(self, record: Record) -> None:
        self.record, self.program = record, record.program
        program, points = record.program, record.points
        self.names = program.objective_names
        self.values = program.to_user(points)
        self.pick: str | None = record.options.get("pick")
        self.terms = terms_of(program)
        self.resolution = _resolution(record, self.terms)
        self.endless: Bools = np.array([(record.rays * side > 0).any(axis=0) for side in (-1, 1)])
        reached = points if len(points) else np.full((1, program.p), np.nan)
        ends = np.array([reached.min(axis=0), reached.max(axis=0)])
        bounds = _bounds(record, self.terms)
        closed = (ends - bounds) * [[1], [-1]] <= self.resolution
        closed[:, 1:] |= record.evidence.others_bound == np.inf
        order = np.array([program.signs < 0, program.signs > 0], dtype=int)
        self.low, self.high = np.take_along_axis(program.to_user(ends), order, 0)
        self.low_bound, self.high_bound = np.take_along_axis(
            program.to_user(np.where(closed, ends, bounds)), order, 0
        )
        self.optimal: Floats = program.to_user(reached[0])

    def column(self, name: str, option: str) -> int:
        """The column of the dimension that an option names."""
        if name not in self.names[1:]:
            advice = options.suggest(name, self.names[1:])
            raise InputError(f"{option} names {name!r}, which is no dimension; {advice}")
        return self.names.index(name)

    @property
    def dimensions(self) -> Ints:
        """The columns of the dimensions."""
        return np.arange(1, self.program.p)

    @property
    def limit(self) -> float:
        """The worst value of the objective that counts as near-optimal."""
        return float(self.program.to_user(self.record.caps)[0])

    @property
    def optimum_bound(self) -> float:
        """No plan has a better objective."""
        return float((self.low_bound if self.program.signs[0] > 0 else self.high_bound)[0])

    @property
    def optimum_proven(self) -> bool:
        """Whether row 0 is proven optimal."""
        return bool(abs(self.optimal[0] - self.optimum_bound) <= self.resolution[0])

    @property
    def exact(self) -> Bools:
        """Which ranges are proven whole."""
        closed = np.array([self.low == self.low_bound, self.high == self.high_bound])
        return np.all(closed | self.endless, axis=0)

    @property
    def ends(self) -> Floats:
        """`low` and `high`, but infinite where there is no end."""
        return np.where(self.endless, [[-np.inf], [np.inf]], [self.low, self.high])

    @property
    def exhausted(self) -> bool:
        """Whether every near-optimal plan is proven to have the dimensions of one of these."""
        is_point = self.exact[1:].all() and not (len(self.varying) or self.endless.any())
        return bool(self.record.evidence.others_bound == np.inf or is_point)

    @property
    def frequencies(self) -> Floats:
        """The share of the plans in which each is not 0."""
        used = np.abs(self.values) > self.resolution
        return used.mean(axis=0) if len(used) else np.full(len(self.names), np.nan)

    @property
    def varying(self) -> Ints:
        """The dimensions in which the plans differ."""
        return 1 + np.flatnonzero((self.high - self.low > self.resolution)[1:])

    @property
    def mapped(self) -> Ints:
        """Those of them that have both ends, and so a range to which a gap can refer."""
        return self.varying[~self.endless[:, self.varying].any(axis=0)]

    @property
    def in_order(self) -> Ints:
        """The dimensions as a reader wants them: those that vary, and those always 0 last."""
        is_open = (self.high - self.low > self.resolution) | self.endless.any(axis=0)
        kinds = np.where(is_open, 0, np.where(self.frequencies > 0, 1, 2))
        return 1 + np.argsort(kinds[1:], kind="stable")

    @property
    def has_scale(self) -> bool:
        """Whether each dimension has a range to which a gap can refer, or a proof of none."""
        return bool(np.delete(self.exact, [0, *self.varying]).all())

    @property
    def placed(self) -> Floats:
        """The plans in those dimensions, each from 0 to 1."""
        k = self.varying
        return (self.values[:, k] - self.low[k]) / (self.high[k] - self.low[k])


def ranges_table(record: Record) -> pd.DataFrame:
    """One row per dimension."""
    import pandas as pd

    region = Region(record)
    titles = ("low", "optimal", "high", "low_bound", "high_bound")
    low, high = region.ends
    table = np.array([low, region.optimal, high, region.low_bound, region.high_bound])
    table[np.abs(table) <= region.resolution] = 0.0
    index = pd.Index(region.names[1:], name="dimension")
    return pd.DataFrame(table[:, 1:].T, index=index, columns=titles)


def without_repeats(record: Record) -> Record:
    """The record with only the best of those plans that agree in all dimensions."""
    points = record.points
    if len(points) < 2:
        return record
    # Values that are the same to a solver nearly always round to one multiple of the resolution.
    unit = _resolution(record, terms_of(record.program))[1:]
    places = np.where(
        unit > 0, np.round(points[:, 1:] / np.where(unit > 0, unit, 1)), points[:, 1:]
    )
    best: dict[bytes, int] = {}
    for row, place in enumerate(places + 0.0):
        first = best.setdefault(place.tobytes(), row)
        if first and points[row, 0] < points[first, 0]:
            best[place.tobytes()] = row
    rows = np.array([*best.values()])
    return replace(
        record, evidence=record.evidence.with_plans(points[rows], record.solutions[rows])
    )


def _bounds(record: Record, terms: Terms) -> Floats:
    """The best bounds below and above on each entry of a point, from the proofs on it alone."""
    weights, dual_bounds = record.proofs[:, :-1], record.proofs[:, -1]
    alone = np.count_nonzero(weights, axis=1) == 1
    rows, columns = np.nonzero(weights * alone[:, None])
    factors = weights[rows, columns]
    best = np.full((2, record.program.p), -np.inf)
    np.maximum.at(best, ((factors < 0).astype(int), columns), dual_bounds[rows] / np.abs(factors))
    rounded = np.ceil(best - STEP_ROUNDING - WHOLE * np.abs(best))
    return np.where(terms.whole, rounded, best) * [[1], [-1]] + 0.0


def _resolution(record: Record, terms: Terms) -> Floats:
    program, solutions = record.program, record.solutions
    if not solutions.shape[0]:
        return np.zeros(program.p)
    noise = terms.each(solutions)[1].max(axis=0)
    moving = ~program.integer & (program.lower < program.upper)
    # A model whose values are all small is solved in units of that size.
    unit = min(np.abs(solutions.data[moving[solutions.indices]]).max(initial=0.0), 1.0) or 1.0
    return SAME_VALUE * unit * terms.least_factor + SAME_VALUE_IN_NOISES * noise
