"""The weights for which one basis of an LP stays optimal."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.scalariser.conditioning import row_sizes

# A reduced cost above minus this part of the largest cost counts as 0. It tells apart very flat
# vertices, and stays well above the rounding of the duals.
COST_TOLERANCE = 1e-11

# Up to this many entries, a dense product is quicker than the call of a sparse one.
_DENSE_ENTRIES = 25_000


class Cone:
    """A weight w is inside if ``w @ costs >= 0``.

    Each column holds the objectives' reduced costs of one move away from the basis, raised by the
    solver's tolerance.
    """

    __slots__ = ("costs",)

    def __init__(self, costs: Floats) -> None:
        self.costs = costs

    def holds(self, weights: Floats) -> Bools:
        """Which of the weights are inside."""
        return np.minimum.reduce(weights.dot(self.costs), axis=-1, initial=0.0) >= 0

    def compact(self) -> Cone:
        """The same cone without the moves that no weight favours."""
        costs = np.ascontiguousarray(self.costs)
        return Cone(costs.compress(costs.min(axis=0) < 0, axis=1))


class Moves:
    """Every way in which a variable or a row of a program can leave its bound.

    A move of a basic one has a reduced cost of 0, so it need not be left out.
    """

    def __init__(self, program: Program, sizes: Floats) -> None:
        p, m, n = program.p, program.m, program.n
        lower = np.append(program.lower, program.row_lower)
        upper = np.append(program.upper, program.row_upper)
        boxed = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper) & (lower < upper))
        rising, falling = np.flatnonzero(upper == np.inf), np.flatnonzero(lower == -np.inf)
        # With the objectives and the duals as coefficients, row j gives reduced cost j.
        terms = sparse.block_array(
            [
                [sparse.csr_array(program.C.T), -program.A.T],
                [sparse.csr_array((m, p)), sparse.diags_array(row_sizes(program.A))],
            ],
            format="csr",
        )
        terms = sparse.vstack([terms[rising], -terms[falling], terms[boxed]], format="csr")
        self._dense = terms.shape[0] * terms.shape[1] <= _DENSE_ENTRIES
        self._terms: Any = np.ascontiguousarray(terms.toarray().T) if self._dense else terms
        self._coefficients = np.eye(p, p + m)
        self._tolerance = COST_TOLERANCE * sizes[:, None]
        self._boxed, self._middles = boxed, (lower[boxed] + upper[boxed]) / 2
        # HiGHS numbers basic row i as -1 - i, which lands among the zeros.
        self._costs = np.hstack([program.C, np.zeros((p, m))])
        self.ranged = bool(len(boxed)) and boxed[-1] >= n
        """Whether `cone` needs the rows' values after the variables'."""

    def cone(self, basic: Ints, solve: Any, values: Floats) -> Cone:
        """The cone of a basis, where ``solve(costs)[1]`` gives the duals of its columns' costs."""
        coefficients = self._coefficients
        p = len(coefficients)
        for k, costs in enumerate(self._costs.take(basic, axis=1)):
            coefficients[k, p:] = solve(costs)[1]
        if self._dense:
            reduced = coefficients.dot(self._terms)
        else:
            reduced = np.ascontiguousarray((self._terms @ coefficients.T).T)
        if len(self._boxed):
            reduced[:, -len(self._boxed) :] *= np.sign(self._middles - values[self._boxed])
        reduced += self._tolerance
        return Cone(reduced)
