"""Bounded subproblems by one solve of SciPy's from scratch, and runs with a set cut-off."""

import itertools
from contextlib import contextmanager

import chains
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from mcdm_wsm.runtime.limits import Limits


@contextmanager
def cut_off(polls):
    """The solver does all the work, and the time is up once it has been asked so many times."""
    count = itertools.count()
    with pytest.MonkeyPatch.context() as patch, chains.using(chains.solver_only()):
        if polls is not None:
            patch.setattr(
                Limits, "expired", lambda _: "time_limit" if next(count) > polls else None
            )
        yield


def plain_least(problem, weight, tops, direction=0.0):
    """The least of ``weight @ y - z`` with ``y + z * direction <= tops``; z is 0 by default."""
    program, free = problem.program, np.inf if np.any(direction) else 0
    along = np.broadcast_to(direction, program.p)
    result = milp(
        np.append(weight @ program.C, -1),
        constraints=[
            LinearConstraint(
                np.pad(program.A.toarray(), ((0, 0), (0, 1))), program.row_lower, program.row_upper
            ),
            LinearConstraint(np.column_stack([program.C, along]), ub=tops - program.offset),
        ],
        bounds=Bounds(np.append(program.lower, -free), np.append(program.upper, free)),
        integrality=np.append(program.integer, False),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    assert result.status == 0, result.message
    return result.fun + weight @ program.offset


def plain_depth(problem, reference, spans):
    """The most by which a feasible point beats a reference in all objectives at once."""
    return -plain_least(problem, np.zeros(len(spans)), reference, spans)


def plain_gain(problem, point, spans):
    """The most that a point which is nowhere worse gains on this one, summed in ranges."""
    return point @ (1 / spans) - plain_least(problem, 1 / spans, point + 1e-9)
