"""What a record of alternatives shows: the optimum, and each dimension's ends and bounds."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.numerics.outcome import Evaluator
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.tolerances import SAME_VALUE, SAME_VALUE_IN_NOISES

if TYPE_CHECKING:
    import pandas as pd


class Region:
    """Arrays have an entry for the objective and then one for each dimension.

    They are in the user's signs and units, and hold NaN where there is no plan yet.

    Attributes:
        values: A row for each plan.
        low: The least value of any plan here, and `high` the greatest.
        low_bound: No near-optimal plan has less, and none has more than `high_bound`.
        resolution: Values that differ by less than this are the same to a solver.
    """

    def __init__(self, record: Record) -> None:
        self.record, self.program = record, record.program
        program, points = record.program, record.points
        self.names = program.objective_names
        self.values = program.to_user(points)
        self.resolution = _resolution(record)
        reached = points if len(points) else np.full((1, program.p), np.nan)
        ends = np.array([reached.min(axis=0), reached.max(axis=0)])
        bounds = _bounds(record)
        closed = (ends - bounds) * [[1], [-1]] <= self.resolution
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
        return (self.low == self.low_bound) & (self.high == self.high_bound)

    @property
    def varying(self) -> Ints:
        """The dimensions in which the plans differ."""
        return 1 + np.flatnonzero((self.high - self.low > self.resolution)[1:])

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
    columns = {title: getattr(region, title)[1:] for title in titles}
    return pd.DataFrame(columns, index=pd.Index(region.names[1:], name="dimension"))


def _bounds(record: Record) -> Floats:
    """The best bounds below and above on each entry of a point, from the proofs on it alone."""
    weights, dual_bounds = record.proofs[:, :-1], record.proofs[:, -1]
    alone = np.count_nonzero(weights, axis=1) == 1
    rows, columns = np.nonzero(weights * alone[:, None])
    factors = weights[rows, columns]
    best = np.full((2, record.program.p), -np.inf)
    np.maximum.at(best, ((factors < 0).astype(int), columns), dual_bounds[rows] / np.abs(factors))
    return best * [[1], [-1]]


def _resolution(record: Record) -> Floats:
    program, solutions = record.program, record.solutions
    if not solutions.shape[0]:
        return np.zeros(program.p)
    noise = Evaluator(program).each(solutions)[1].max(axis=0)
    moving = ~program.integer & (program.lower < program.upper)
    # A model whose values are all small is solved in units of that size.
    unit = min(np.abs(solutions.data[moving[solutions.indices]]).max(initial=0.0), 1.0) or 1.0
    costs = np.abs(program.C[:, moving])
    least = np.where(costs > 0, costs, np.inf).min(axis=1, initial=np.inf)
    return SAME_VALUE * unit * np.where(least < np.inf, least, 0.0) + SAME_VALUE_IN_NOISES * noise
