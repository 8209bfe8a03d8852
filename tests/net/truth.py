"""What is true of a model, from sources that share nothing with the package.

Points are values of ``program.C @ x``. `room` is how far a value of each objective may be off.
"""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
from oracles import dominated
from scipy.optimize import Bounds, LinearConstraint, milp


class Vertices:
    """Every vertex and extreme direction of a tiny program with x >= 0, in exact fractions."""

    def __init__(self, program):
        A, whole = program.A.toarray(), program.integer
        sides, self.slices = (program.row_lower, program.row_upper), []
        plans = []
        for switches in product([0.0, 1.0], repeat=int(whole.sum())):
            lower, upper = program.lower.copy(), program.upper.copy()
            lower[whole] = upper[whole] = switches
            if found := _vertices(A, *sides, lower, upper):
                plans += found
                self.slices.append(_images(program.C, found))
        self.points = np.vstack([np.empty((0, program.p)), *self.slices])
        cone = [np.append(np.where(np.isfinite(side), 0.0, side), 1.0) for side in sides]
        ends = np.zeros(program.n), np.where(np.isfinite(program.upper), 0.0, np.inf)
        directions = _vertices(np.vstack([A, np.ones(program.n)]), *cone, *ends)
        self.rays = _images(program.C, directions)
        if plans:
            good = ~dominated(self.points)
            terms = np.abs(np.array(plans, dtype=float)[good]) @ np.abs(program.C).T
            # Each of up to ten reduced costs counts as 0 within 1e-11 of its terms.
            self.room = 1e-6 * np.ptp(self.points[good], axis=0) + 1e-10 * terms.max(axis=0)

    def optimum(self, weight):
        """The least weighted sum: minus infinity if there is none, and None on the edge."""
        slopes, sizes = self.rays @ weight, np.abs(self.rays) @ weight
        if (slopes < -1e-7 * sizes).any():
            return -np.inf
        return None if (slopes < 1e-7 * sizes).any() else (self.points @ weight).min()


class PlainSolves:
    """One solve of SciPy's from scratch for each weight. `factors` are the objectives' units."""

    def __init__(self, program, factors=1.0):
        self._program, self._factors = program, factors

    def optimum(self, weight):
        """The least weighted sum: minus infinity if there is none, and None if SciPy fails."""
        program, costs = self._program, (weight * self._factors) @ self._program.C
        factor = 1e3 / (np.abs(costs).max() or 1.0)
        result = milp(
            costs * factor,
            constraints=LinearConstraint(program.A, program.row_lower, program.row_upper),
            bounds=Bounds(program.lower, program.upper),
            integrality=program.integer,
            options={"mip_rel_gap": 0, "time_limit": 5},
        )
        return (
            result.fun / factor if result.status == 0 else -np.inf if result.status == 3 else None
        )


def _images(C, plans):
    rows = [[sum(Fraction(c) * v for c, v in zip(row, x, strict=True)) for row in C] for x in plans]
    return np.array(rows, dtype=float).reshape(-1, len(C))


def _vertices(A, row_lower, row_upper, lower, upper):
    (m, n), found = A.shape, set()
    A = [[Fraction(entry) for entry in row] for row in A]

    def ends(low, high):
        return {Fraction(side) for side in (low, high) if np.isfinite(side)}

    row_ends, column_ends = list(map(ends, row_lower, row_upper)), list(map(ends, lower, upper))
    for k in range(min(m, n) + 1):
        for rows, basic in product(
            combinations(range(m), k), combinations(np.flatnonzero(lower < upper).tolist(), k)
        ):
            if (inverse := _inverse([[A[i][j] for j in basic] for i in rows])) is None:
                continue
            resting = [[0] if j in basic else column_ends[j] for j in range(n)]
            for x, tight in product(product(*resting), product(*(row_ends[i] for i in rows))):
                rest, x = [t - _dot(A[i], x) for i, t in zip(rows, tight, strict=True)], list(x)
                for j, row in zip(basic, inverse, strict=True):
                    x[j] = _dot(row, rest)
                if all(float(lower[j]) <= x[j] <= float(upper[j]) for j in basic) and all(
                    float(row_lower[i]) <= _dot(A[i], x) <= float(row_upper[i]) for i in range(m)
                ):
                    found.add(tuple(x))
    return sorted(found)


def _dot(a, b):
    return sum(u * v for u, v in zip(a, b, strict=True) if u and v)


def _inverse(matrix):
    size = len(matrix)
    table = [[*row, *(Fraction(i == j) for j in range(size))] for i, row in enumerate(matrix)]
    for j in range(size):
        if (at := next((i for i in range(j, size) if table[i][j]), None)) is None:
            return None
        table[j], table[at] = table[at], table[j]
        table[j] = [entry / table[j][j] for entry in table[j]]
        for i in set(range(size)) - {j}:
            table[i] = [a - table[i][j] * b for a, b in zip(table[i], table[j], strict=True)]
    return [row[size:] for row in table]
