"""A live model that has had trouble goes on to give the answers of a fresh one."""

from dataclasses import replace

import numpy as np
import pytest
from named_solvers import needs
from oracles import random_lp
from scipy.optimize import Bounds, LinearConstraint, milp

from mcdm_wsm import solvers
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.solvers import Status


def assert_plain_answers(live, program, random, count):
    """Costs and row bounds change at random, and some of these LPs are infeasible."""
    for _ in range(count):
        costs = random.normal(size=program.n)
        shift = random.normal(size=program.m) * random.choice([0, 0.3, 30])
        rows = LinearConstraint(program.A, program.row_lower + shift, program.row_upper + shift)
        live.set_costs(costs)
        live.set_row_bounds(np.arange(program.m), rows.lb, rows.ub)
        answer = live.solve()
        wanted = milp(costs, constraints=rows, bounds=Bounds(program.lower, program.upper))
        assert answer.status is {0: Status.OPTIMAL, 2: Status.INFEASIBLE}[wanted.status]
        if wanted.success:
            assert costs @ answer.x == pytest.approx(wanted.fun, abs=1e-6)
            assert np.min(rows.residual(answer.x)) > -1e-6


def test_after_infeasible_solves(solver):
    program = random_lp(3, 2).program
    live = solvers.backend(None, solver).open(program, Limits())
    assert_plain_answers(live, program, np.random.default_rng(0), 15)


@pytest.mark.parametrize("name", ["highs", "gurobi"])
@pytest.mark.parametrize("setting", [{"presolve": False}, {"interior_point": True}], ids=str)
def test_with_the_settings_of_a_retry(name, setting):
    program = random_lp(3, 2).program
    backend = replace(solvers.backend(None, needs(name)).untuned(), **setting)
    assert_plain_answers(backend.open(program, Limits()), program, np.random.default_rng(0), 15)
