"""The coefficients of a file that lists objectives and constraints entry by entry."""

from __future__ import annotations

from array import array

import numpy as np
from scipy import sparse

from mcdm_wsm.formats.source import Source


class Entries:
    """Parallel arrays that a reader appends to. Indices start at 0."""

    def __init__(self) -> None:
        self.rows = array("i")
        self.columns = array("i")
        self.values = array("d")
        self.lines = array("i")

    def add(self, row: int, column: int, value: float, line: int) -> None:
        """Append one coefficient."""
        self.rows.append(row)
        self.columns.append(column)
        self.values.append(value)
        self.lines.append(line)

    def summed(self, m: int, n: int) -> sparse.csr_array:
        """The matrix, in which entries for the same place add up."""
        places = (np.asarray(self.rows), np.asarray(self.columns))
        return sparse.csr_array((np.asarray(self.values), places), shape=(m, n))

    def distinct(self, source: Source, m: int, n: int) -> sparse.csr_array:
        """The matrix. A place given twice is refused: solvers add, overwrite or ignore it."""
        matrix = self.summed(m, n)
        if matrix.nnz < len(self.values):
            places = np.asarray(self.rows, dtype=np.int64) * n + np.asarray(self.columns)
            order = np.argsort(places, kind="stable")
            at = np.flatnonzero(np.diff(places[order]) == 0)[0]
            raise source.error(
                self.lines[order[at + 1]],
                f"found a coefficient that line {self.lines[order[at]]} already gives; "
                "expected each one once",
            )
        return matrix


def product_matrix(
    products: dict[tuple[int, int], float] | None, n: int
) -> sparse.csr_array | None:
    """The Q of xᵀQx from the factors of some products of two variables, or None without any."""
    if not products:
        return None
    rows, columns = zip(*products, strict=True)
    return sparse.csr_array((list(products.values()), (rows, columns)), shape=(n, n))
