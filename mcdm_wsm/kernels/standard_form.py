"""An LP in the form and at the scale that the simplex kernel takes, and its first basis."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from mcdm_wsm.kernels.jit import Matrix, Vector
from mcdm_wsm.kernels.simplex import (
    COST_TOLERANCE,
    EXCESS,
    MOST_SLACK,
    SLACK,
    UNCHECKED,
    Simplex,
)
from mcdm_wsm.kernels.tableau import ZERO, equations, lines

# Columns are scaled by powers of two, which is exact, and only in steps of this many. So those of
# like size, as in a network, keep their entries.
_COARSE_POWER = 4
_SCALING_PASSES = 6

# A solve is given up after this many pivots for each variable. One from scratch takes about 1.
_PATIENCE = 10

# In its first round, the first phase prefers cheap variables by this part of their costs.
_THRIFT = 1e-2

# Each round of the first phase leaves fewer variables out of bounds. Two or three are usual.
_FIRST_PHASE_ROUNDS = 30


class StandardForm:
    """The arrays `lp`, at the basis of the rows. Bounds of rows come after those of columns."""

    def __init__(self, A: sparse.csc_array, costs: Matrix, lower: Vector, upper: Vector) -> None:
        (m, n), p = A.shape, len(costs)
        units, entries = _scaled(A, costs, lower, upper)
        self.row_units = units[n:]
        """What each row's dual must be divided by."""
        self.units = units[:n]
        """What each column's value must be multiplied by."""
        self._columns = equations(A, entries)
        self._rows = self._columns.T.tocsr()
        costs = np.ascontiguousarray(np.hstack([costs, np.zeros((p, m))]) * units)
        lower, upper = lower / units, upper / units
        random = np.random.default_rng(0).uniform(-1, 1, n + m)
        witness = np.append(random[:n], np.zeros(m))
        witness[n:] = self._rows @ witness
        nearer = np.where(np.abs(lower) <= np.abs(upper), lower, upper)
        self.lp = Simplex(
            rows=lines(self._rows),
            columns=lines(self._columns),
            costs=costs,
            sizes=np.abs(costs).max(axis=1),
            lower=lower,
            upper=upper,
            witness=witness,
            witness_point=np.empty(p),
            checksum=self._columns @ random[n:],
            basic=np.arange(n, n + m, dtype=np.uint32),
            values=np.where(np.isfinite(nearer), nearer, 0.0),
            rises=np.empty(n + m),
            falls=np.empty(n + m),
            inverse=np.empty((m, m)),
            reduced=np.empty((p, n + m)),
            norms=np.ones(n + m),
            slack=np.zeros(1),
            counts=np.array([0, 0, _PATIENCE * (n + m + 20), 0, 0, -1], dtype=np.int64),
            held=np.zeros(n + m, dtype=bool),
            paused_weight=np.full(p, -1.0),
            prices=np.empty(n + m),
            column=np.empty(m),
            row=np.empty(n + m),
        )

    def refresh(self, minimise: Callable[[Simplex], None]) -> bool:
        """Compute the tableau afresh, and go on to a feasible basis. False if that fails.

        In this first phase a variable beyond a bound is held on that side of it, and its distance
        is minimised. `minimise` pivots an LP of one objective to its optimum.
        """
        lp, before = self.lp, np.full(len(self.lp.values), np.inf)
        for attempt in range(_FIRST_PHASE_ROUNDS):
            if not self._invert():
                break
            excess = EXCESS * lp.slack[0]
            below, above = lp.values < lp.lower - excess, lp.values > lp.upper + excess
            costs = (above * 1.0 - below)[None]
            if not costs.any():
                return self._reduce(lp)
            if attempt > 1 and np.abs(lp.values - before).max() <= lp.slack[0]:
                break
            if not attempt:
                costs += _THRIFT / np.where(lp.sizes > 0, lp.sizes, 1.0) @ lp.costs
            phase = lp._replace(
                costs=costs,
                sizes=np.ones(1),
                lower=np.where(below, -np.inf, np.where(above, lp.upper, lp.lower)),
                upper=np.where(above, np.inf, np.where(below, lp.lower, lp.upper)),
                reduced=lp.reduced[:1],
            )
            before = lp.values.copy()
            if self._reduce(phase):
                minimise(phase)
        return False

    def _invert(self) -> bool:
        """Compute the inverse of the basis and the basic values. False if it is singular."""
        lp, n = self.lp, len(self.units)
        basic, values, inverse = lp.basic, lp.values, lp.inverse
        # A row's own variable has a unit column, so only the rest of the basis needs inverting.
        own, others = np.flatnonzero(basic >= n), np.flatnonzero(basic < n)
        loose = basic[own] - n
        inverse[:] = 0.0
        inverse[loose, own] = -1.0
        if len(others):
            columns = self._columns[basic[others]].toarray()
            tight = np.delete(np.arange(len(basic)), loose)
            try:
                core = np.linalg.inv(columns[:, tight])
            except np.linalg.LinAlgError:
                return False
            inverse[tight[:, None], others] = core
            inverse[tight[:, None], own] = core @ columns[:, loose]
            inverse[np.abs(inverse) <= ZERO] = 0.0
        # The second round takes out the rounding of the first (iterative refinement).
        for _ in range(2):
            values[basic] -= (self._rows @ values) @ inverse
        lp.slack[0] = min(SLACK * np.abs(values).max(initial=1.0), MOST_SLACK)
        return bool(np.isfinite(values).all())

    def _reduce(self, lp: Simplex) -> bool:
        """Compute the reduced costs and the moves. False if the basis is too near to singular."""
        lp.reduced[:] = lp.costs
        for _ in range(2):
            lp.reduced[:] -= (self._columns @ (lp.inverse @ lp.reduced[:, lp.basic].T)).T
        lp.witness_point[: len(lp.sizes)], lp.counts[UNCHECKED] = lp.reduced @ lp.witness, 1
        lp.rises[:], lp.falls[:] = lp.values < lp.upper, lp.values > lp.lower
        lp.rises[lp.basic] = lp.falls[lp.basic] = 0.0
        return bool((COST_TOLERANCE * lp.sizes >= np.abs(lp.reduced[:, lp.basic]).T).all())


def power_of_two(sizes: Vector) -> Vector:
    """The nearest to each size, and 1 for a size of 0. Scaling by these loses no digit."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))


def _scaled(
    A: sparse.csc_array, costs: Matrix, lower: Vector, upper: Vector
) -> tuple[Vector, Vector]:
    """The unit of each column and each row, and the entries of the matrix in those."""
    owners = np.repeat(np.arange(A.shape[1]), np.diff(A.indptr))
    units = _column_units(A, owners, costs)
    entries, largest = A.data * units[owners], np.zeros(A.shape[0])
    np.maximum.at(largest, A.indices, np.abs(entries))
    row_units = power_of_two(largest)
    units = np.append(units, row_units)
    # One common factor brings the smaller bounds near 1, which the tolerances on values assume.
    bounds = np.abs(np.append(lower / units, upper / units))
    if len(bounds := bounds[(bounds > 0) & (bounds < np.inf)]):
        units *= power_of_two(np.sort(bounds)[len(bounds) // 4])
    return units, entries / row_units[A.indices]


def _column_units(A: sparse.csc_array, owners: np.ndarray, costs: Matrix) -> Vector:
    """Factors that bring the entries and the costs near 1 in the mean (Curtis and Reid, 1972)."""
    (m, n), (goals, priced), kept = A.shape, costs.nonzero(), A.data != 0
    rows, columns = np.append(A.indices[kept], m + goals), np.append(owners[kept], priced)
    logs = np.log2(np.abs(np.append(A.data[kept], costs[goals, priced])))
    powers = np.zeros(n)
    # Entries within such a step of each other need no scaling.
    if len(logs) and np.ptp(logs) > 2 * _COARSE_POWER:
        in_row, in_column = np.bincount(rows), np.bincount(columns, minlength=n)
        for _ in range(_SCALING_PASSES):
            means = np.bincount(rows, logs + powers[columns]) / np.maximum(in_row, 1)
            powers = np.bincount(columns, means[rows] - logs, n) / np.maximum(in_column, 1)
        powers -= np.sort(powers)[n // 2]
    return np.exp2(_COARSE_POWER * np.round(powers / _COARSE_POWER))
