"""What a run does when a subproblem has no optimum: learn why, and try again where it should."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Result, Scalariser, Subproblem
from mcdm_wsm.search.weights import Weights
from mcdm_wsm.solvers import Status
from mcdm_wsm.weightspace import bounded_weights

Call = Callable[[Callable[[Scalariser, Any], Any], Any], Any]

# A weight on the edge of the bounded ones may be off it by rounding. This step takes it back in.
_INWARD = 1e-9

# Where the solver misses a known point on a bound, the bound gives way by this part of its size.
_GIVE = 1e-9


def after_unbounded(call: Call, weights: Weights, sizes: Floats, task: Subproblem) -> Result:
    """Learn all rays at the first unbounded solve, and try again if it was the tie-break's."""
    result = Result(Status.UNBOUNDED)
    if not len(weights.rays):
        weights.rays, weights.anchor = bounded_weights(partial(call, Scalariser.ray), sizes)
    if task.bounds is None and weights.unbounded(task.weight):
        return result
    if task.anchor is not weights.anchor:
        result = call(Scalariser.solve, task := replace(task, anchor=weights.anchor))
    if result.status is Status.UNBOUNDED and task.bounds is None:
        step = _INWARD * (task.weight @ sizes) / (weights.anchor @ sizes) * weights.anchor
        result = call(Scalariser.solve, replace(task, weight=task.weight + step, known=math.inf))
        if result.status is Status.UNBOUNDED:
            raise SolverError(
                "the solver found a weighted sum unbounded, but no direction in which it is; "
                "check the scaling of the model"
            )
        if result.best is not None:
            result = replace(result, floor=result.floor - step.dot(result.best.point))
    return result


def after_infeasible(call: Call, known: Floats, sizes: Floats, task: Subproblem) -> Result:
    """Try again, since a known point meets the subproblem's bounds."""
    if task.bounds is None:
        raise SolverError("the solver found the problem infeasible after it had solved it")
    bounds = task.bounds + _GIVE * (np.abs(known) + sizes)
    if (result := call(Scalariser.solve, replace(task, bounds=bounds))).status is Status.INFEASIBLE:
        raise SolverError("the solver found no solution within bounds that a known one meets")
    return result
