"""The most that any plan gains, in both objectives at once, on a stretch of a polyline.

It is one integer program: maximise t such that ``C x + t`` is at most some point of the stretch.
That point is written in the incremental form of a piecewise linear function (Markowitz and Manne,
1957). Only a vertex that bends towards the ideal point needs a binary variable.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mcdm_wsm.methods.complete.slices import Seed, Slice, Slicer
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import Scalariser
from mcdm_wsm.scalariser.recovery import with_retries
from mcdm_wsm.scalariser.setup import Setup
from mcdm_wsm.solvers import Answer, Status
from mcdm_wsm.solvers.scaled import open_scaled

# A range is this many units in the solver, whose tolerances of 1e-6 are then 1e-9 of it.
_RANGE = 1e3

# A jump that leans by less than this part of a range does so by rounding. As an entry of the
# matrix, that can mislead a solver's presolve.
_NO_STEP = 1e-12

# Of the other plans that branch and bound meets, so many of the last get their slices too.
_POOLED = 4


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of the best front known, as a subproblem."""

    vertices: Floats
    """Its placed vertices."""
    normals: Floats
    """For each piece, the weight under which its ends tie. It sums to 1."""
    seed: Seed
    """A plan that is at least as good as the first vertex, and the whole of that front."""
    integrality: float


@dataclass(frozen=True, eq=False)
class Gain:
    """What the search below a stretch gives."""

    bound: float
    """No plan gains more than this part of the ranges."""
    slices: list[Slice]
    """Those of the best plans that were met."""
    limit: str | None
    """The status with which the run ends, if a limit stopped the search."""


def largest_gain(scalariser: Scalariser, stretch: Stretch) -> Gain:
    """Solve the subproblem of a stretch, and trace the slices of the plans that gain."""
    program, budget, seed = scalariser.program, scalariser.budget, stretch.seed
    budget.charge()

    def attempt(setup: Setup) -> Answer:
        extended = _with_stretch(setup.program, stretch)
        backend = replace(setup.backend, integrality=stretch.integrality)
        solver = setup.chain.wrap_mip(open_scaled(extended, backend, budget, integer=True))
        solver.set_costs(extended.C[0])
        return solver.solve(seed.plan.solution(extended.n))

    answer = with_retries(attempt, scalariser.setup)
    slices, slicer = [], None
    for x in _gaining(program, answer, seed.plane.tie):
        slicer = slicer or Slicer(scalariser, seed)
        if found := slicer.through(x):
            slices.append(found)
        elif budget.expired() and scalariser.checks.is_plan(x):
            slices.append([scalariser.evaluate(x)])
    limit = answer.limit if answer.status is Status.LIMIT else budget.expired()
    # The seed is feasible, so a solver that finds the subproblem infeasible has proven nothing.
    bound = np.inf if answer.status is Status.INFEASIBLE else -answer.bound / _RANGE
    return Gain(max(bound, 0.0), slices, limit)


def _gaining(program: Program, answer: Answer, tie: float) -> list[Floats]:
    """The best few solutions that gain, rounded, each with integers of its own."""
    plans: dict[bytes, Floats] = {}
    for x in sorted(
        (x for x in (answer.x, *answer.solution_pool) if x is not None), key=lambda x: -x[-1]
    ):
        if x[-1] > tie * _RANGE and len(plans) <= _POOLED:
            own = np.where(program.integer, np.round(x[: program.n]), x[: program.n]) + 0.0
            plans.setdefault(own[program.integer].tobytes(), own)
    return list(plans.values())


def _with_stretch(program: Program, stretch: Stretch) -> Program:
    """The program with the further columns: how far along each piece, the binaries, and t."""
    steps, plane = np.diff(stretch.vertices, axis=0), stretch.seed.plane
    steps[np.abs(steps) < _NO_STEP] = 0.0
    count = len(steps)
    # Between two bends the stretch is concave, so that its pieces fill in order by themselves.
    runs = np.append(0, np.cumsum(np.diff(stretch.normals[:, 1]) > 0))
    bends = int(runs[-1])
    later, earlier = np.flatnonzero(runs > 0), np.flatnonzero(runs < bends)
    order = sparse.vstack(
        [
            _differences(later, count + runs[later] - 1, count + bends + 1),
            _differences(count + runs[earlier], earlier, count + bends + 1),
        ]
    )
    scale = _RANGE / plane.spans
    along = np.hstack([-_RANGE * steps.T, np.zeros((2, bends)), np.ones((2, 1))])
    rows = sparse.block_array(
        [[sparse.csr_array(program.C * scale[:, None]), sparse.csr_array(along)], [None, order]]
    )
    first = _RANGE * stretch.vertices[0] + scale * plane.ideal
    extended = (
        program.with_columns(count, upper=1.0)
        .with_columns(bends, upper=1.0, integer=True)
        .with_columns(1, lower=-1.0)
        .with_rows(rows, upper=np.append(first, np.zeros(order.shape[0])))
    )
    return replace(extended, C=-np.eye(1, extended.n, extended.n - 1))


def _differences(plus: Ints, minus: Ints, columns: int) -> sparse.coo_array:
    """One row ``x[plus] - x[minus]`` for each pair."""
    rows = np.tile(np.arange(len(plus)), 2)
    entries = (np.repeat([1.0, -1.0], len(plus)), (rows, np.append(plus, minus)))
    return sparse.coo_array(entries, shape=(len(plus), columns))
