"""What we rely on in HiGHS, and the faults of HiGHS that we step around."""

import threading
import time

import highspy
import numpy as np
import pytest
from oracles import assert_same_points
from small_integer import market_split

import mcdm_wsm as mw
from mcdm_wsm.program import build
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.solvers import Status, Stopping, backend
from mcdm_wsm.solvers import highs_options as settings


def packing():
    return mw.generate("packing", objectives=2, size=15, integer=False)


def test_highs_takes_every_option_that_we_set():
    highs = highspy.Highs()
    tables = [
        table
        for name, table in vars(settings).items()
        if name[0].isupper() and name != "REFUSED" and isinstance(table, dict)
    ]
    assert settings.COMMON in tables
    for table in tables:
        for name, value in table.items():
            assert highs.setOptionValue(name, value) == highspy.HighsStatus.kOk, name


def test_other_threads_go_on_while_highs_runs():
    A = np.random.default_rng(0).integers(0, 100, (5, 40))
    half = A.sum(axis=1) // 2
    market_split = build(np.ones((2, 40)), A, row_lower=half, row_upper=half, upper=1, integer=True)
    highs = backend({"time_limit": 0.5}).open(market_split, Limits(), integer=True).highs
    thread, turns = threading.Thread(target=highs.run), 0
    thread.start()
    while thread.is_alive():
        time.sleep(0.001)
        turns += 1
    assert highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    assert turns > 5


def test_an_answer_at_a_limit_has_the_incumbent_and_the_dual_bound():
    program = market_split().program
    solver = backend({"mip_max_nodes": 50}).open(program, Limits(), integer=True)
    solver.set_costs(program.C[0])
    answer = solver.solve()
    assert (answer.status, answer.limit) == (Status.LIMIT, "solve_limit")
    assert program.A @ answer.x == pytest.approx(program.row_upper)
    assert -1e-6 <= answer.bound < answer.value == pytest.approx(program.C[0] @ answer.x)


def test_worse_solutions_do_not_push_the_incumbent_out_of_the_pool():
    draw = np.random.default_rng(0)
    costs, amounts = draw.uniform(50, 150, 900), draw.random((5, 900))
    targets = 0.12 * amounts.sum(axis=1)
    problem = mw.Problem.from_arrays(costs, amounts, row_lower=targets, upper=1, integer=True)
    solver = backend().open(problem.program, Limits(), integer=True)
    solver.set_costs(costs)
    answer = solver.solve(until=Stopping(node_limit=300))
    assert answer.status is Status.LIMIT
    assert answer.value == pytest.approx(solver.highs.getObjectiveValue())


def test_an_unbounded_lp_that_older_presolves_call_infeasible():
    # (0, -1, 0, 0) is feasible, and so is any step from it along (0, 0, 1, 1).
    program = build(
        np.ones((2, 4)),
        [[-1, 1, -1, 3], [0, 2, -2, 2]],
        row_lower=[-5, -np.inf],
        row_upper=[np.inf, -2],
        lower=[0, -np.inf, 0, 0],
        upper=[3, 3, np.inf, np.inf],
    )
    model = backend().open(program, Limits())
    model.set_costs(np.array([1.0, -3.0, -1.0, -1.0]))
    assert model.solve().status is Status.UNBOUNDED


def test_the_basis_of_a_crossover_can_be_read_where_presolve_did_nothing():
    front = mw.solve(packing(), solver_options={"solver": "ipm"})
    assert_same_points(front.points, mw.solve(packing()).points, 1e-6)


def test_interior_points_prove_nothing():
    front = mw.solve(packing(), solver_options={"solver": "ipm", "run_centring": True})
    assert front.gap is None
    assert "run_centring" in repr(front)


@pytest.mark.parametrize("name", ["small_matrix_value", "infinite_bound", "infinite_cost"])
def test_options_that_change_the_problem_are_refused(name):
    with pytest.raises(mw.InputError, match="changes the problem"):
        mw.solve(packing(), solver_options={name: 1e15})
