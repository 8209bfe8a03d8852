"""Reductions of an LP that hold for all costs (Andersen and Andersen, 1995).

A solver presolves only a solve from scratch. Modelling tools write many rows that just bound or
rename a variable, and without them every pivot of every warm start is cheaper.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from scipy import sparse

from mcdm_wsm.accelerate.base import Accelerator
from mcdm_wsm.numerics.conditioning import condition, row_factors, row_sizes
from mcdm_wsm.numerics.scaling import Sized, magnitudes_of, scales_of
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.solvers import Backend

# Later rounds find next to nothing.
_ROUNDS = 8

# A variable is eliminated only by an entry of at least this part of its row's largest.
_SAFE_PIVOT = 1e-3

# A sum that is this small a part of its terms is the rounding of a 0.
_CANCELLED = 1e-13


class Presolve(Accelerator):
    """It changes the program and not the solver, since a tie-break bounds eliminated variables."""

    name = "presolve"

    least_rows = 10_000
    """With fewer, a solve is too quick to gain."""
    least_entries = 100_000
    """Or with so many entries, if the LP has variables for totals."""
    most_left = 0.85
    """It gains nothing if more than this part of the rows is left, and of the columns."""

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        if program.integer.any():
            return False
        if program.m >= cls.least_rows:
            return True
        return program.A.nnz >= cls.least_entries and bool(_defines_total(program).any())

    @classmethod
    def reduce(cls, program: Program) -> Reduction | None:
        """The smaller program, or None if it hardly shrinks."""
        return _reduce(program, cls.most_left)


@dataclass(frozen=True, eq=False)
class Reduction:
    """A smaller program with the same points, whose solution z stands for ``basis @ z``."""

    program: Program
    basis: sparse.csr_array
    steps: list[_Step]
    factors: Floats
    """What its rows were multiplied by at the end."""

    def duals(self, costs: Floats, duals: Floats) -> Floats:
        """The duals of the whole program's rows, from those of the smaller one's."""
        levels = [costs]
        for step in self.steps[:-1]:
            levels.append(levels[-1] if step.basis is None else levels[-1] @ step.basis)
        duals = duals * self.factors
        for step in reversed(self.steps):
            duals = step.duals(levels.pop(), duals)
        return duals


@dataclass(frozen=True, eq=False)
class _Step:
    """One reduction of the matrix A. Each of `rows` went, and stood for one of `columns`."""

    A: sparse.csc_array
    kept: Bools
    rows: Ints
    columns: Ints
    entries: Floats
    sides: Floats | None = None
    """For rows that became bounds: 1 for a lower one and -1 for an upper one."""
    basis: sparse.csr_array | None = None
    """For equations that eliminated their columns, whose bounds became the last rows."""

    def duals(self, costs: Floats, later: Floats) -> Floats:
        """Each row that went takes up its column's reduced cost, if it gave the binding bound."""
        duals, count = np.zeros(len(self.kept)), int(self.kept.sum())
        duals[self.kept] = later[:count]
        reduced = (costs - self.A.T @ duals)[self.columns]
        if self.sides is None:
            reduced -= later[count:]
        else:
            reduced *= reduced * self.sides > 0
        np.add.at(duals, self.rows, reduced / self.entries)
        return duals


def _reduce(program: Program, most_left: float) -> Reduction | None:
    """Drop fixed variables and rows that only bound, and eliminate variables by short equations."""
    smaller, basis, origin = program, sparse.eye_array(program.n, format="csr"), np.zeros(program.n)
    steps, own = list[_Step](), np.arange(program.n)
    for _ in range(_ROUNDS):
        size = smaller.m + smaller.n
        smaller, bounding = _without_singleton_rows(smaller)
        smaller, step, shift, left = _substituted(smaller)
        basis, origin, own = basis @ step.basis, origin + basis @ shift, own[left]
        steps += [bounding, step]
        if smaller.m + smaller.n == size:
            break
    if smaller.m > most_left * program.m and smaller.n > most_left * program.n:
        return None
    # One variable that is fixed at 1 carries the constants.
    basis = sparse.hstack([basis, sparse.csr_array(origin[:, None])], format="csr")
    costs = program.C @ basis
    costs = np.where(np.abs(costs) > _CANCELLED * (np.abs(program.C) @ abs(basis)), costs, 0.0)
    smaller = replace(smaller.with_columns(1, lower=1.0, upper=1.0), C=costs)
    # Substituted costs can push a variable to a far bound, which would mislead new estimates.
    conditioned = replace(
        cast(Sized, condition(smaller, np.full(program.p, np.inf))),
        magnitudes=np.append(magnitudes_of(program)[own], 1.0),
        scales=np.append(scales_of(program)[own], 1.0),
    )
    return Reduction(conditioned, basis, steps, row_factors(smaller))


def _without_singleton_rows(program: Program) -> tuple[Program, _Step]:
    """Rows of one entry as bounds, and without the rows that the bounds imply."""
    A = program.A.tocsr()
    single = np.flatnonzero(np.diff(A.indptr) == 1)
    columns, entries = A.indices[A.indptr[single]], A.data[A.indptr[single]]
    sides = np.sort([program.row_lower[single] / entries, program.row_upper[single] / entries], 0)
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, columns, sides[0])
    np.minimum.at(upper, columns, sides[1])
    # Bounds that cross stay as rows, for the solver to judge with its tolerances.
    crossed = lower > upper
    lower[crossed], upper[crossed] = program.lower[crossed], program.upper[crossed]
    rows, rising = np.repeat(np.arange(program.m), np.diff(A.indptr)), A.data > 0
    least, most = (
        np.bincount(rows, A.data * np.where(rising, one[A.indices], other[A.indices]), program.m)
        for one, other in ((lower, upper), (upper, lower))
    )
    needed = ~((least >= program.row_lower) & (most <= program.row_upper))
    needed[single] = crossed[columns]
    # Of the rows that give a bound, the first stands for it.
    binding = [
        np.flatnonzero((sides[k] == (lower, upper)[k][columns]) & ~needed[single]) for k in (0, 1)
    ]
    binding = [at[np.unique(columns[at], return_index=True)[1]] for at in binding]
    at, signs = np.concatenate(binding), np.repeat([1.0, -1.0], [len(at) for at in binding])
    smaller = replace(
        program,
        A=sparse.csc_array(A[needed]),
        row_lower=program.row_lower[needed],
        row_upper=program.row_upper[needed],
        lower=lower,
        upper=upper,
    )
    return smaller, _Step(program.A, needed, single[at], columns[at], entries[at], signs)


def _substituted(program: Program) -> tuple[Program, _Step, Floats, Bools]:
    """Each fixed variable as its value, and each that `_pivots` picks in terms of its equation.

    That equation then keeps the variable within its bounds. Also gives the o for which a
    solution z of the new program stands for ``step.basis @ z + o``, and which variables are left.
    """
    A, gone = program.A.tocsr(), program.lower == program.upper
    origin = np.where(gone, program.lower, 0.0)
    rows, columns, entries = _pivots(program, ~gone)
    gone[columns] = True
    terms = sparse.diags_array(-1 / entries) @ A[rows]
    origin[columns] = program.row_upper[rows] / entries + terms @ origin
    place = sparse.csr_array(
        (np.ones(len(rows)), (columns, np.arange(len(rows)))), (len(gone), len(rows))
    )
    basis = sparse.csr_array(sparse.diags_array(~gone * 1.0) + place @ terms)[:, ~gone]
    others = np.ones(program.m, dtype=bool)
    others[rows] = False
    whole = sparse.vstack([A[others], place.T], format="csr")
    reduced = whole @ basis
    reduced = reduced.multiply(abs(reduced) > _CANCELLED * (abs(whole) @ abs(basis)))
    reduced.eliminate_zeros()
    shift = whole @ origin
    smaller = replace(
        program,
        C=program.C @ basis,
        A=sparse.csc_array(reduced),
        row_lower=np.append(program.row_lower[others], program.lower[columns]) - shift,
        row_upper=np.append(program.row_upper[others], program.upper[columns]) - shift,
        lower=program.lower[~gone],
        upper=program.upper[~gone],
        integer=program.integer[~gone],
    )
    return smaller, _Step(program.A, others, rows, columns, entries, basis=basis), origin, ~gone


def _pivots(program: Program, movable: Bools) -> tuple[Ints, Ints, Floats]:
    """The rows, columns and entries by which variables go without adding entries.

    The equation has two entries, or the variable is a slack or a total. No
    equation holds the variable of another, so all can go at once.
    """
    A = program.A.tocoo()
    lengths, heights = np.bincount(A.row, minlength=program.m), np.diff(program.A.indptr)
    usable = (program.row_lower == program.row_upper)[A.row] & movable[A.col]
    # A cost that is spread over a long row turns others negative, which slows the dual simplex.
    slack = (heights == 1) & ~program.C.any(axis=0)
    usable &= (lengths[A.row] == 2) | slack[A.col]
    usable &= np.abs(A.data) >= _SAFE_PIVOT * row_sizes(program.A)[A.row]
    candidates = np.flatnonzero(usable | _defines_total(program))
    by_row, chosen = program.A.tocsr(), []
    starts, members = by_row.indptr.tolist(), by_row.indices.tolist()
    gone, held = set[int](), set[int]()
    candidates = candidates[np.argsort(heights[A.col[candidates]], kind="stable")]
    rows, columns = A.row[candidates].tolist(), A.col[candidates].tolist()
    for at, row, column in zip(candidates.tolist(), rows, columns, strict=True):
        variables = members[starts[row] : starts[row + 1]]
        if column not in held and gone.isdisjoint(variables):
            gone.add(column)
            held.update(variables)
            chosen.append(at)
    return A.row[chosen], A.col[chosen], A.data[chosen]


def _defines_total(program: Program) -> Bools:
    """For each entry, whether its row only defines its variable, which one other row uses.

    That variable is free, or is a sum of nonnegative terms and need only be nonnegative.
    """
    A, lower = program.A.tocoo(), program.lower
    used_once = (np.diff(program.A.indptr) == 2) & ~program.C.any(axis=0)
    total = (program.row_lower == program.row_upper)[A.row] & used_once[A.col]
    positive = np.bincount(A.row, A.data > 0, program.m)[A.row]
    negative = np.bincount(A.row, A.data < 0, program.m)[A.row]
    alone_in_sign = np.where(A.data > 0, positive, negative) == 1
    homogeneous = (np.bincount(A.row, lower[A.col] != 0, program.m) == 0) & (program.row_upper == 0)
    implied = (lower == -np.inf)[A.col] | (alone_in_sign & homogeneous[A.row])
    return total & implied & (program.upper == np.inf)[A.col]
