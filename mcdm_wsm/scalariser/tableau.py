"""A few primal simplex pivots on a dense tableau, from a basis that HiGHS found.

A neighbouring weight is a few pivots away. On a small LP, calling HiGHS and reading its answer take
several times as long as those pivots, and the tableau has the solution and the cone at hand. Every
answer is checked against the program, and whatever is in doubt goes back to HiGHS.
"""

from __future__ import annotations

from operator import le

import numpy as np
from scipy import sparse
from scipy.linalg.blas import daxpy, dgemm, dger

from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.scalariser.conditioning import row_sizes
from mcdm_wsm.scalariser.cones import COST_TOLERANCE, Cone

# Entries below the first are the rounding of a 0. Below the second they are unsafe to pivot on.
_ZERO_ENTRY = 1e-11
_SAFE_PIVOT = 1e-6

# A variable may pass its bound by this part of the largest value, so that among equal ratios the
# largest pivot wins (Harris, 1973). It is far below HiGHS's tolerance of 1e-7.
_SLACK = 1e-13
_MOST_SLACK = 1e-8

# The tableau is computed afresh once its rows are off by this part of their terms.
_DRIFT = 1e-14

# Updating one row alone costs as much as this many more entries in one update of all rows.
_ROW_CALL = 1200

# Above this many entries OpenBLAS shares `dger` among threads, which costs more than it saves.
_ONE_THREAD = 8192


class Tableau:
    """The basic variables and the objectives, in terms of the others' moves off their bounds.

    Variable n + i is the value of row i, divided by about the row's largest entry. `costs` are the
    objectives without their fixed variables, and `sizes` their largest entries.
    """

    def __init__(self, program: Program, costs: Floats, sizes: Floats) -> None:
        m, n = self._m, self._n = program.m, program.n
        largest = row_sizes(program.A)
        self._row_scale = np.exp2(-np.round(np.log2(np.where(largest > 0, largest, 1.0))))
        rows = sparse.diags_array(self._row_scale) @ program.A
        equations = sparse.hstack([rows, -sparse.eye_array(m)], format="csc")
        self._columns = equations.T.tocsr()
        self._costs = np.hstack([costs, np.zeros((len(costs), m))])
        self._lower = np.append(program.lower, program.row_lower * self._row_scale)
        self._upper = np.append(program.upper, program.row_upper * self._row_scale)
        self._bounds = list(zip(self._lower.tolist(), self._upper.tolist(), strict=True))
        self._tolerance = COST_TOLERANCE * sizes
        # One random direction, and one random sum of the equations, show any drift in the
        # objectives' rows and in the values (Freivalds, 1977).
        random = np.random.default_rng(0)
        x = _direction(rows, self._lower == self._upper, random.uniform(-1, 1, n))
        self._witness, self._witness_point = np.append(x, rows @ x), costs @ x
        self._checksum = self._columns @ random.uniform(-1, 1, m)
        self.pivots = self.entries = self.refreshes = 0
        """Counted work: the pivots, the entries that they updated, and the fresh tableaus."""

    def adopt(self, basic: Ints, x: Floats, row_values: Floats) -> bool:
        """Go on from a solution and its basis, which has row i as -1 - i. False if that fails."""
        values = np.append(x, row_values * self._row_scale)
        self._head = np.where(basic < 0, self._n - 1 - basic, basic).astype(np.intp)
        self._tail = tail = np.delete(np.arange(len(values)), self._head)
        lower, upper = self._lower[tail], self._upper[tail]
        rising = np.abs(values[tail] - lower) <= np.abs(values[tail] - upper)
        values[tail] = np.where(rising, lower, upper)
        self._values = values
        self._direction = np.where(lower == upper, 0.0, np.where(rising, 1.0, -1.0))
        return bool(np.isfinite(values).all()) and self._refresh()

    def minimise(self, weight: Floats, patience: int, moves: Bools | None = None) -> bool:
        """Pivot to the optimum, by all moves or some. After False, it needs a new `adopt`."""
        for _ in range(2):
            before = self.pivots
            if not self._descend(weight, patience, moves):
                return False
            if self.pivots == before or self._sound():
                return True
            if not self._refresh():
                return False
        return False

    def ties(self, weight: Floats) -> Bools | None:
        """The moves that cost nothing under a weight that was just minimised, if there are any."""
        free = weight.dot(self._objectives) <= 10 * weight.dot(self._tolerance)
        free &= self._direction != 0
        return free if free.any() else None

    def solution(self) -> Floats:
        """The values of the variables."""
        x = self._values[: self._n]
        return x * (np.abs(x) > _ZERO_ENTRY)

    def cone(self) -> Cone:
        """The weights for which the basis is optimal."""
        return Cone(self._objectives + self._tolerance[:, None])

    def _descend(self, weight: Floats, patience: int, moves: Bools | None) -> bool:
        table, objectives, direction, m = self._table, self._objectives, self._direction, self._m
        head, tail, values, bounds = self._head, self._tail, self._values, self._bounds
        basic, above, below = self._basic, self._above, self._below
        enough, slack = -weight.dot(self._tolerance), self._slack
        for _ in range(patience):
            reduced = weight.dot(objectives)
            if moves is not None:
                reduced *= moves
            q = int(reduced.argmin())
            if reduced.item(q) >= enough:
                values[head] = basic
                return True
            self.pivots += 1
            column = table[:, q].copy()
            change = column[:m]
            r, rises, speed = _first_to_block(change, above, below)
            if abs(change.item(r)) < _SAFE_PIVOT:
                change[np.abs(change) <= _ZERO_ENTRY] = 0.0
                r, rises, speed = _first_to_block(change, above, below)
            sign, entering, pivot = direction.item(q), tail.item(q), change.item(r)
            low, high = bounds[entering]
            flips = speed <= 1 / (high - low)
            if high - low == np.inf if flips else abs(pivot) < _SAFE_PIVOT:
                return False
            room = above.item(r) - slack if rises else below.item(r) + slack
            step = high - low if flips else max(room / pivot, 0.0)
            if step:
                daxpy(change, basic, m, step)
                daxpy(change, above, m, -step)
                daxpy(change, below, m, -step)
            if flips:
                table[:, q], direction[q], values[entering] = (
                    -column,
                    -sign,
                    high if sign > 0 else low,
                )
                self._tail_witness[q] *= -1
                continue
            basic[r] = value = (low if sign > 0 else high) + sign * step
            above[r], below[r] = high - value + slack, low - value - slack
            leaving = head.item(r)
            low, high = bounds[leaving]
            head[r], tail[q], values[leaving] = entering, leaving, high if rises else low
            direction[q] = away = 0.0 if low == high else -1.0 if rises else 1.0
            self._tail_witness[q] = away * self._witness.item(leaving)
            row = table[r] * (-1 / pivot)
            row[q], table[:, q] = away / pivot, 0.0
            self._add_outer(column, row)
            table[r] = row if sign > 0 else -row
        return False

    def _add_outer(self, column: Floats, row: Floats) -> None:
        table, n = self._table, self._n
        if table.size <= _ONE_THREAD:
            dger(1.0, row, column, 1, 1, self._transpose, 1, 1, 1)
        elif (work := len(touched := column.nonzero()[0]) * (n + _ROW_CALL)) < table.size:
            rows = self._rows
            for i, factor in zip(touched.tolist(), column[touched].tolist(), strict=True):
                daxpy(row, rows[i], n, factor)
            self.entries += work - table.size
        else:
            dgemm(1.0, row[:, None], column[None], 1.0, self._transpose, 0, 0, 1)
        self.entries += table.size

    def _sound(self) -> bool:
        """Whether the values are feasible, and they and the reduced costs are still exact."""
        drift = self._objectives.dot(self._tail_witness) - self._witness_point
        above, below = self._above, self._below
        return bool(
            abs(self._checksum.dot(self._values)) <= self._residual
            and above.item(above.argmin()) > 0 > below.item(below.argmax())
            and all(map(le, map(abs, drift.tolist()), self._tolerance.tolist()))
        )

    def _refresh(self) -> bool:
        """Compute the tableau and the basic values from the basis."""
        self.refreshes += 1
        head, tail, values, m = self._head, self._tail, self._values, self._m
        try:
            inverse = np.linalg.inv(self._columns[head].toarray())
        except np.linalg.LinAlgError:
            return False
        self._table = table = np.empty((m + len(self._costs), self._n))
        np.negative((self._columns[tail] @ inverse).T, out=table[:m])
        table[:m][np.abs(table[:m]) < _DRIFT] = 0.0
        table[m:] = self._costs[:, tail] + self._costs[:, head] @ table[:m]
        self._objectives, self._rows, self._transpose = table[m:], list(table), table.T
        self._tail_witness = self._witness[tail] * self._direction
        table *= self._direction
        values[head] = 0.0
        for _ in range(2):
            values[head] -= (values @ self._columns) @ inverse
        self._slack = slack = min(_SLACK * max(np.abs(values).max(), 1.0), _MOST_SLACK)
        self._residual = _DRIFT * (np.abs(self._checksum) @ np.abs(values) + 1.0)
        self._basic = basic = values[head]
        self._above, self._below = (
            self._upper[head] - basic + slack,
            self._lower[head] - basic - slack,
        )
        return self._sound()


def _direction(rows: sparse.csc_array, fixed: Bools, x: Floats) -> Floats:
    """The part of x that moves no fixed variable and no equation."""
    movable = ~fixed[: len(x)]
    held, x = rows.tocsr()[fixed[len(x) :]] @ sparse.diags_array(movable * 1.0), x * movable
    inverse = np.linalg.pinv((held @ held.T).toarray(), 1e-12, hermitian=True)
    for _ in range(2):
        x -= held.T @ (inverse @ (held @ x))
    return x


def _first_to_block(change: Floats, above: Floats, below: Floats) -> tuple[int, bool, float]:
    """The basic variable that uses up its room soonest, whether it rises, and one over its step."""
    rising, falling = change / above, change / below
    up, down = int(rising.argmax()), int(falling.argmax())
    if rising.item(up) > falling.item(down):
        return up, True, rising.item(up)
    return down, False, falling.item(down)
