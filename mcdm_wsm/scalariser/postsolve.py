"""A subproblem on the smaller LP that presolve gives, with its optimum checked on the whole one."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.numerics.checks import Checks
from mcdm_wsm.program import Floats
from mcdm_wsm.scalariser import ties
from mcdm_wsm.scalariser.chain import Reduction
from mcdm_wsm.scalariser.models import Models
from mcdm_wsm.scalariser.setup import Setup
from mcdm_wsm.scalariser.subproblem import Result, Subproblem
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import LENIENCY, OPTIMAL


class Reduced(NamedTuple):
    """The smaller LP, and its live models."""

    reduction: Reduction
    models: Models


def reduce(setup: Setup) -> Reduced | None:
    """The smaller LP, if the chain has presolve and that finds one."""
    if (reduction := setup.chain.reduce(setup.program, setup.backend)) is None:
        return None
    return Reduced(reduction, Models(replace(setup, program=reduction.program)))


def solve(reduced: Reduced, whole: Models, checks: Checks, task: Subproblem) -> Result:
    """The result in the terms of the whole LP."""
    reduction, program = reduced.reduction, whole.program

    def restored(z: Floats) -> Floats:
        return np.clip(reduction.basis @ z, program.lower, program.upper)

    result = ties.solve(reduced.models, replace(task, start=None))
    if result.status is Status.UNBOUNDED:
        return ties.solve(whole, task)
    if result.certificate is not None:
        z, weight, duals = result.certificate
        x, costs = restored(z), weight @ whole.costs
        prices = checks.prices(costs, reduction.duals(costs, duals), LENIENCY)
        if not checks.gains(prices, x).sum() <= OPTIMAL * (np.abs(costs) @ np.abs(x)):
            raise SolverError("the optimum of the reduced LP is none of the whole")
    return result.mapped(lambda plan: whole.evaluate(restored(plan.solution(reduction.program.n))))
