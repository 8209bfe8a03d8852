"""What a run does when a subproblem is unbounded: learn the rays, and break ties within them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import Result, Scalariser, Subproblem
from mcdm_wsm.search.weights import Weights
from mcdm_wsm.solvers import Status
from mcdm_wsm.weightspace import bounded_weights

Call = Callable[[Callable[[Scalariser, Any], Any], Any], Any]

# A weight on the edge of the bounded ones may be off it by rounding. This step takes it back in.
_INWARD = 1e-9


def after_unbounded(call: Call, weights: Weights, sizes: Floats, task: Subproblem) -> Result:
    """Learn all rays at the first unbounded solve, and try again if it was the tie-break's."""
    result = Result(Status.UNBOUNDED)
    if not len(weights.rays):
        weights.rays, weights.tie_break_weight = bounded_weights(
            partial(call, Scalariser.ray), sizes
        )
    if task.bounds is None and weights.unbounded(task.weight):
        return result
    if task.tie_break_weight is not weights.tie_break_weight:
        result = call(
            Scalariser.solve, task := replace(task, tie_break_weight=weights.tie_break_weight)
        )
    if result.status is Status.UNBOUNDED and task.bounds is None:
        step = (
            _INWARD
            * (task.weight @ sizes)
            / (weights.tie_break_weight @ sizes)
            * weights.tie_break_weight
        )
        result = call(Scalariser.solve, replace(task, weight=task.weight + step, cutoff=math.inf))
        if result.status is Status.UNBOUNDED:
            raise SolverError(
                "the solver found a weighted sum unbounded, but no direction in which it is; "
                "check the scaling of the model"
            )
        if result.best is not None:
            result = replace(result, dual_bound=result.dual_bound - step.dot(result.best.point))
    return result
