"""A working set of columns changes no answer."""

import chains
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import minimised
from scipy.optimize import Bounds, LinearConstraint, milp

import mcdm_wsm as mw
from mcdm_wsm.accelerate.sifting import Sifting
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.solvers import Status, backend


@pytest.mark.parametrize("method", ["extreme", "uniform:d=12"])
@pytest.mark.parametrize(("family", "p"), [("transport", 2), ("assignment", 3)])
def test_the_same_front_as_the_plain_path(use_chain, method, family, p):
    problem = mw.generate(family, objectives=p, size=22, integer=False)
    plain = mw.solve(problem, method)
    use_chain(chains.only("sifting", least_columns=0, columns_per_row=1))
    sifted = mw.solve(problem, method)
    assert sifted.record.route.startswith("sifting > solver")
    weights = plain.samples.filter(regex="^w_").to_numpy()
    sums = [(weights @ minimised(front).T).min(axis=1) for front in (plain, sifted)]
    assert sums[0] == pytest.approx(sums[1], rel=1e-10)
    assert method != "extreme" or len(plain) == len(sifted)


@given(st.integers(0, 10**6))
def test_bounds_may_change_while_columns_rest(seed):
    program = mw.generate("transport", size=12, seed=seed, integer=False).program
    solver, random = Sifting(backend().open(program, Limits())), np.random.default_rng(seed)
    rows = LinearConstraint(program.A, program.row_lower, program.row_upper)
    lower, upper = program.lower.copy(), program.upper.copy()
    for turn in range(6):
        if turn % 3 == 2:
            lower = np.where(random.random(program.n) < 0.02, 0.1, 0.0)
            upper = np.where(random.random(program.n) < 0.6, lower, program.upper)
            solver.set_all_bounds(lower, upper)
        solver.set_costs(costs := random.dirichlet([1, 1]) @ program.C)
        answer, wanted = solver.solve(), milp(costs, constraints=rows, bounds=Bounds(lower, upper))
        assert answer.status is (Status.OPTIMAL if wanted.success else Status.INFEASIBLE)
        if wanted.success:
            assert costs @ answer.x == pytest.approx(wanted.fun)
            assert (lower - 1e-9 <= answer.x).all() and (answer.x <= upper + 1e-9).all()
