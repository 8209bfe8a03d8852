"""Structured adaptive sampling (Williams and Cai): divide the cells whose corners disagree."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.samplers import lattice, rows
from mcdm_wsm.samplers.protocols import Probe

_DEFAULT_CELLS = 10_000
# Weights nearer than one part in this many are the same floats to the solver.
_FINEST = 2**50


@dataclass(frozen=True)
class StructuredAdaptive:
    """Start from the grid of step 1/d, and divide a cell if its points are over `tau` apart.

    D counts cells. ``stats.stop`` names the parameter that ended the search.

    Args:
        d: The parts into which each edge is divided.
        tau: Ends it once no cell's points are further apart, in the objectives' units, or in their
            ranges with ``normalize=True``.
        rho: Ends it once N/D is lower.
        max_depth: The most divisions below the first grid. No cell is finer than 2⁻⁵⁰.
        max_cells: The most that D may reach. The first grid is always solved.
        max_weights: The most weights to evaluate.
    """

    name: ClassVar[str] = "adaptive"
    random: ClassVar[bool] = False

    d: int = 2
    tau: float = 0.0
    rho: float = 0.1
    max_depth: int = 16
    max_cells: int = _DEFAULT_CELLS
    max_weights: int | None = None

    def __post_init__(self) -> None:
        options.whole("d", self.d, 2)
        options.number("tau", self.tau, 0)
        options.number("rho", self.rho, 0, 1)
        options.whole("max_depth", self.max_depth, 0)
        options.whole("max_cells", self.max_cells, 1)
        if self.max_weights is not None:
            options.whole("max_weights", self.max_weights, 1)

    def search(self, probe: Probe, seed: int = 0) -> str:
        """Search level by level, and return the name of the rule that ended it."""
        p, d = rows.objectives(probe.p), int(self.d)
        per_division = d ** (p - 1)
        rows.allow(self, per_division, p, "cells")
        mesh = _Mesh(probe, d, int(self.max_depth))
        if self.max_weights and len(mesh.grid) > self.max_weights:
            raise InputError(
                f"max_weights is {self.max_weights}, but the first grid has {len(mesh.grid):,}"
            )
        searched = 0
        level = mesh.whole[None]
        for _ in range(mesh.depth + 1):
            parts, distances = [], []
            for cell in level:
                if searched and searched + per_division > self.max_cells:
                    return "max_cells"
                corners = mesh.corners(cell)
                if mesh.size_with(corners) > (self.max_weights or rows.MAX_WEIGHTS):
                    return "max_weights"
                probe.searched = searched = searched + per_division
                points = mesh.points(corners)
                # With no point yet, the bounded or allowed weights lie between those tried.
                if probe.distinct and probe.distinct / searched < self.rho:
                    return "rho"
                parts.append(corners)
                distances.append(_diameters(points, mesh.cells))
            spread = np.concatenate(distances)
            if not probe.distinct:
                spread[:] = np.inf
            order = np.argsort(-spread, kind="stable")[: np.count_nonzero(spread > self.tau)]
            if not len(order):
                return "tau"
            # One cell more than max_cells lets through is enough to end the search.
            parent, part = np.divmod(order[: self.max_cells // per_division + 1], per_division)
            level = np.array(parts)[parent[:, None], mesh.cells[part]]
        return "max_depth"

    def within(self, budget: int, p: int) -> Self:
        """The same rules, ended by `budget` weights in place of the default `max_cells`."""
        d = min(self.d, rows.largest(lambda d: lattice.grid(p, d).count(), budget, least=2))
        cells = rows.MAX_WEIGHTS if self.max_cells == _DEFAULT_CELLS else self.max_cells
        return replace(self, d=d, max_cells=cells, max_weights=budget)


class _Mesh:
    """The weights evaluated so far, as whole numerators over the deepest level's denominator."""

    def __init__(self, probe: Probe, d: int, max_depth: int) -> None:
        self.depth = 0
        while self.depth < max_depth and d ** (self.depth + 2) <= _FINEST:
            self.depth += 1
        self._probe, self._d, self._denominator = probe, d, d ** (self.depth + 1)
        self._known: dict[bytes, Floats] = {}
        self.grid = lattice.grid(probe.p, d).listed()
        self.cells = lattice.subdivision(probe.p, d)
        # Like every cell, it lists its corners as a walk from the last objective to the first.
        self.whole = np.eye(probe.p, dtype=np.int64)[::-1] * self._denominator

    def corners(self, cell: Ints) -> Ints:
        """The grid laid over a cell."""
        return self.grid @ cell[::-1] // self._d

    def size_with(self, corners: Ints) -> int:
        """How many weights will have been evaluated once these are."""
        return len(self._known) + len(self._new(corners))

    def points(self, corners: Ints) -> Floats:
        """The point at each corner. Those not yet known are evaluated in one call."""
        new = corners[self._new(corners)]
        if len(new):
            found = self._probe.evaluate(new / self._denominator)
            self._known.update(zip((row.tobytes() for row in new), found, strict=True))
        return np.array([self._known[row.tobytes()] for row in corners])

    def _new(self, corners: Ints) -> list[int]:
        return [at for at, row in enumerate(corners) if row.tobytes() not in self._known]


def _diameters(points: Floats, cells: Ints) -> Floats:
    """The largest distance between the points at two corners of each cell.

    A corner with no point is infinitely far from one with a point, and at no distance from
    another without, so that the search closes in on the edge of the usable weights.
    """
    missing = np.isnan(points[cells, 0])
    corners = points[cells]
    result = np.zeros(len(cells))
    for k in range(1, cells.shape[1]):
        apart = np.linalg.norm(corners[:, :k] - corners[:, k, None], axis=2)
        result = np.fmax(result, apart.max(axis=1))
    result[missing.any(axis=1) & ~missing.all(axis=1)] = np.inf
    return result
