"""Seeded random instances with any number of objectives. All their data are whole numbers."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm import formats
from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.limits import size_excess
from mcdm_wsm.formats.source import Parts
from mcdm_wsm.options import whole
from mcdm_wsm.program import Floats, Program, build


class _Draws:
    """Random numbers from PCG64's raw stream, which NumPy keeps the same in every release."""

    def __init__(self, seed: int, p: int) -> None:
        self.bits, self.p = np.random.PCG64(seed), p

    def uniform(self, *shape: int) -> Floats:
        return (self.bits.random_raw(shape) >> np.uint64(11)) * 2.0**-53

    def integers(self, low: int, high: int, *shape: int) -> Floats:
        return np.floor(low + self.uniform(*shape) * (high - low + 1))

    def costs(self, m: int, n: int, nonzeros: float) -> Floats:
        """Costs from 1 to 100. Each family draws them first, so they check its size."""
        if reason := size_excess(m, n, self.p, int(nonzeros)):
            raise InputError(f"the instance would be too large: {reason}")
        return self.integers(1, 100, self.p, n)

    def pattern(self, m: int, n: int, density: float) -> sparse.csr_array:
        """A 0-1 matrix with no empty row or column, in time linear in its nonzeros."""
        # Throwing this many darts at the cells hits the share `density` of them.
        darts = round(-np.log1p(-density) * m * n) if density < 0.5 else 0
        rows = [np.arange(m), self.integers(0, m - 1, n), self.integers(0, m - 1, darts)]
        columns = [self.integers(0, n - 1, m), np.arange(n), self.integers(0, n - 1, darts)]
        if density >= 0.5:
            rows[2], columns[2] = np.nonzero(self.uniform(m, n) < density)
        places = (np.concatenate(rows).astype(int), np.concatenate(columns).astype(int))
        matrix = sparse.csr_array((np.ones(len(places[0])), places), shape=(m, n))
        matrix.data[:] = 1
        return matrix


def _knapsack(draw: _Draws, size: int, rows: int = 1, integer: bool = True) -> Parts:
    """`size` items and `rows` capacities, each half of the total weight."""
    C = draw.costs(rows, size, rows * size)
    A = draw.integers(1, 100, rows, size)
    capacity = np.ceil(A.sum(axis=1) / 2)
    return {"C": C, "A": A, "row_upper": capacity, "upper": 1, "integer": integer, "sense": "max"}


def _assignment(draw: _Draws, size: int, integer: bool = False) -> Parts:
    """`size` agents and as many tasks."""
    C = draw.costs(2 * size, size**2, 2 * size**2)
    A, upper = _bipartite(size, size), 1 if integer else np.inf
    return {"C": C, "A": A, "row_lower": 1, "row_upper": 1, "upper": upper, "integer": integer}


def _covering(
    draw: _Draws, size: int, rows: int | None = None, density: float = 0.1, integer: bool = True
) -> Parts:
    """`size` sets that cover `rows` elements."""
    m = rows or max(1, size // 5)
    C = draw.costs(m, size, m * size * density)
    A = draw.pattern(m, size, density)
    return {"C": C, "A": A, "row_lower": 1, "upper": 1, "integer": integer}


def _transport(draw: _Draws, size: int, rows: int | None = None, integer: bool = False) -> Parts:
    """`size` customers, served from `rows` sources that hold a fifth more than is needed."""
    m = rows or max(2, size // 3)
    C = draw.costs(m + size, m * size, 2 * m * size)
    demand, shares = draw.integers(10, 100, size), draw.integers(50, 150, m)
    supply = np.ceil(6 * demand.sum() * shares / (5 * shares.sum()))
    return {
        "C": C,
        "A": _bipartite(m, size),
        "row_lower": np.r_[np.full(m, -np.inf), demand],
        "row_upper": np.r_[supply, np.full(size, np.inf)],
        "integer": integer,
    }


def _packing(
    draw: _Draws, size: int, rows: int | None = None, density: float = 0.3, integer: bool = False
) -> Parts:
    """`size` activities from 0 to 1, and `rows` resources that each meet 40% of their demand."""
    m = rows or max(1, size // 2)
    C = draw.costs(m, size, m * size * density)
    A = draw.pattern(m, size, density)
    A.data = draw.integers(1, 100, A.nnz)
    capacity = np.ceil(2 * A.sum(axis=1) / 5)
    return {"C": C, "A": A, "row_upper": capacity, "upper": 1, "integer": integer, "sense": "max"}


def _bipartite(m: int, n: int) -> sparse.csr_array:
    """The row sums, then the column sums, of an m × n table of variables."""
    cells = np.arange(m * n)
    places = (np.r_[cells // n, m + cells % n], np.r_[cells, cells])
    return sparse.csr_array((np.ones(2 * m * n), places), shape=(m + n, m * n))


FAMILIES: dict[str, Callable[..., Parts]] = {
    "knapsack": _knapsack,
    "assignment": _assignment,
    "covering": _covering,
    "transport": _transport,
    "packing": _packing,
}


def generate(family: str, objectives: int, size: int, seed: int, **options: Any) -> Program:
    """An instance of a family. An option that is None takes the family's default."""
    name = re.sub(r"^set[-_ ]?", "", str(family).lower())
    if name not in FAMILIES:
        raise InputError(f"unknown family {family!r}; expected one of {', '.join(FAMILIES)}")
    given = {key: value for key, value in options.items() if value is not None}
    if unused := given.keys() - inspect.signature(FAMILIES[name]).parameters.keys():
        raise InputError(f"{name} instances take no {min(unused)}")
    whole("objectives", objectives, 2)
    whole("size", size, 1)
    whole("seed", seed, 0)
    if "rows" in given:
        whole("rows", given["rows"], 1)
        given["rows"] = int(given["rows"])
    density = given.get("density", 1)
    if not isinstance(density, Real) or not 0 < float(density) <= 1:
        raise InputError(f"density is {density!r}; expected a number above 0 and at most 1")
    return build(**FAMILIES[name](_Draws(int(seed), int(objectives)), int(size), **given))


# Three grades of each family, as (objectives, size).
SUITE = {
    "knapsack": ((2, 25), (2, 100), (3, 30)),
    "assignment": ((2, 10), (3, 15), (4, 12)),
    "covering": ((2, 50), (2, 200), (3, 100)),
    "transport": ((2, 12), (2, 60), (3, 18)),
    "packing": ((2, 20), (3, 30), (5, 14)),
}


def write_suite(folder: formats.FilePath, seed: int = 0) -> None:
    """Write the graded suite: integer programs as ``.mop`` and LPs as ``.vlp``."""
    for family, grades in SUITE.items():
        for objectives, size in grades:
            program = generate(family, objectives, size, seed)
            extension = "mop" if program.integer.any() else "vlp"
            formats.write(program, Path(folder, f"{family}-p{objectives}-n{size}.{extension}"))
