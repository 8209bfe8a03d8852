"""The most that any plan gains, in both objectives at once, on a stretch of a polyline.

It is one integer program: maximise t such that ``C x + t`` is at most some point of the stretch.
That point is written in the incremental form of a piecewise linear function (Markowitz and Manne,
1957). Only a corner that bends towards the ideal point needs a binary variable.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser.magnitudes import open_scaled
from mcdm_wsm.scalariser.slices import Seed, Slice, Slicer
from mcdm_wsm.scalariser.weighted import Scalariser
from mcdm_wsm.solvers import Answer, Status

# A range is this many units in the solver, whose tolerances of 1e-6 are then 1e-9 of it.
_RANGE = 1e3

# A jump that leans by less than this part of a range does so by rounding. As an entry of the
# matrix, that can mislead a solver's presolve.
_NO_STEP = 1e-12

# Of the other plans that branch and bound meets, so many of the last get their slices too.
_MET = 4


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of the best front known, as a subproblem."""

    corners: Floats
    """Its placed corners."""
    normals: Floats
    """For each piece, the weight under which its ends tie. It sums to 1."""
    seed: Seed
    """A plan that is at least as good as the first corner, and the whole of that front."""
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
    extended = _with_stretch(program, stretch)
    solver = open_scaled(extended, scalariser.backend, budget, integer=True)
    solver.set_costs(extended.C[0])
    answer = solver.solve(seed.plan.solution(extended.n), integrality=stretch.integrality)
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
    for x in sorted((x for x in (answer.x, *answer.met) if x is not None), key=lambda x: -x[-1]):
        if x[-1] > tie * _RANGE and len(plans) <= _MET:
            own = np.where(program.integer, np.round(x[: program.n]), x[: program.n]) + 0.0
            plans.setdefault(own[program.integer].tobytes(), own)
    return list(plans.values())


def _with_stretch(program: Program, stretch: Stretch) -> Program:
    """The program with the further columns: how far along each piece, the binaries, and t."""
    steps, plane = np.diff(stretch.corners, axis=0), stretch.seed.plane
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
    A = sparse.block_array(
        [
            [program.A, None],
            [sparse.csr_array(program.C * scale[:, None]), sparse.csr_array(along)],
            [None, order],
        ],
        format="csc",
    )
    first = _RANGE * stretch.corners[0] + scale * plane.ideal
    return replace(
        program,
        C=-np.eye(1, A.shape[1], A.shape[1] - 1),
        A=sparse.csc_array(
            (A.data, A.indices.astype(np.int32), A.indptr.astype(np.int32)), shape=A.shape
        ),
        row_lower=np.append(program.row_lower, np.full(2 + order.shape[0], -np.inf)),
        row_upper=np.concatenate([program.row_upper, first, np.zeros(order.shape[0])]),
        lower=np.concatenate([program.lower, np.zeros(count + bends), [-1.0]]),
        upper=np.concatenate([program.upper, np.ones(count + bends), [np.inf]]),
        integer=np.concatenate([program.integer, [False] * count + [True] * bends + [False]]),
        row_names=None,
    )


def _differences(plus: Ints, minus: Ints, columns: int) -> sparse.coo_array:
    """One row ``x[plus] - x[minus]`` for each pair."""
    rows = np.tile(np.arange(len(plus)), 2)
    entries = (np.repeat([1.0, -1.0], len(plus)), (rows, np.append(plus, minus)))
    return sparse.coo_array(entries, shape=(len(plus), columns))
