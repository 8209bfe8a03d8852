"""Columns and rows of a simplex tableau, from the dense inverse of its basis.

Row i of `inverse` holds column i of the inverse. Variable n + i is the value of row i.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mcdm_wsm.kernels.jit import Indices, Matrix, Vector, kernel
from mcdm_wsm.kernels.vectors import add, fill, wide

# Entries of the tableau below this are the rounding of a 0. A larger limit makes it drift.
ZERO = 1e-14


class Lines(NamedTuple):
    """A sparse matrix, by rows or by columns."""

    starts: Indices
    places: Indices
    entries: Vector


def lines(matrix: sparse.csr_array | sparse.csc_array) -> Lines:
    """The rows or the columns of a matrix, as it is stored."""
    return Lines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


def equations(A: sparse.csc_array, entries: Vector) -> sparse.csr_array:
    """The columns of ``[A, -I]``, one to a row, with these entries in place of those of A."""
    m, n = A.shape
    starts = np.append(A.indptr, A.indptr[-1] + np.arange(1, m + 1))
    parts = (np.append(entries, -np.ones(m)), np.append(A.indices, np.arange(m)), starts)
    return sparse.csr_array(parts, shape=(n + m, m))


@kernel
def tableau_column(columns: Lines, j: int, inverse: Matrix, column: Vector) -> None:
    """Compute column j."""
    fill(column, 0.0)
    for at in range(columns.starts[j], columns.starts[j + 1]):
        add(column, columns.entries[at], inverse[columns.places[at]])
    for i in range(len(column)):
        column[i] = column[i] if abs(column[i]) > ZERO else 0.0


@kernel
def tableau_row(rows: Lines, r: int, scale: float, inverse: Matrix, row: Vector) -> int:
    """Compute a multiple of row r. Gives the work.

    It is a sum of the equations, and so holds for every solution, however the inverse has drifted.
    """
    work = 0
    fill(row, 0.0)
    for i in range(len(inverse)):
        if abs(inverse[i, r]) > ZERO:
            work += add_line(row, inverse[i, r] * scale, rows, i)
    return work


@kernel
def exchange(inverse: Matrix, column: Vector, r: int, rows: Lines, row: Vector) -> int:
    """Update the inverse for a column of the tableau that takes position r. Gives the work.

    Unless `row` is empty, the same pass computes the new row r.
    """
    work, scale = 10 * len(column), 1 / column[r]
    fill(row, 0.0)
    for i in range(len(column)):
        factor = 0.0
        if abs(inverse[i, r]) > ZERO:
            factor = inverse[i, r] * scale
            add(inverse[i], -factor, column)
            work += len(column) + (add_line(row, factor, rows, i) if len(row) else 0)
        inverse[i, r] = factor
    return work


@kernel
def add_line(target: Vector, factor: float, matrix: Lines, i: int) -> int:
    """Add a multiple of a sparse line to a vector. Gives the work."""
    start, end = matrix.starts[i], matrix.starts[i + 1]
    for at in range(np.uint64(start), np.uint64(end)):
        target[matrix.places[at]] += factor * matrix.entries[at]
    return 2 * wide(end - start)
