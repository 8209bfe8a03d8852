"""A solver or a kernel that lies on purpose gets no false claim into a front."""

from dataclasses import replace

import numpy as np
import pytest
from net import claims, runs, truth

import mcdm_wsm as mw
from mcdm_wsm.kernels import jit, loops
from mcdm_wsm.kernels.simplex import ENDLESS
from mcdm_wsm.scalariser.mip import MIP
from mcdm_wsm.solvers import Answer, Status
from mcdm_wsm.solvers.highs import Highs

METHODS = ["extreme", "gap", "random:n=40", "epsilon:d=3", "spread:n=5", "lexicographic"]


def problem(integer=False, last=(31, 89)):
    costs = [[56, 43, 46, 14, last[0]], [18, 75, 94, 67, last[1]]]
    rows = [[42, 66, 38, 93, 12], [43, 58, 62, 26, 98]]
    return mw.Problem.from_arrays(
        costs, rows, row_upper=[150, 160], upper=1, integer=[integer] * 2 + [False] * 3, sense="max"
    )


def assert_true(front):
    known = truth.Vertices(front.record.program)
    assert not len(front.rays)
    if len(front):
        claims.assert_feasible(front.record)
        claims.assert_weighted_claims(front.record, known, known.room, 50)
        claims.assert_true_of_vertices(front.record, known)


def infeasible_plan(answer):
    return replace(answer, x=np.ones_like(answer.x), value=answer.value - 1e3)


def false_optimum(answer):
    """Half of a packing is feasible."""
    return replace(answer, x=answer.x / 2, value=answer.value / 2, bound=answer.value / 2)


def unbounded(answer):
    return Answer(Status.UNBOUNDED)


def infeasible(answer):
    return Answer(Status.INFEASIBLE)


def make_solver_lie(monkeypatch, lie, *, always):
    """Every second optimum of the live models is a lie, or else every one of any model."""
    solve, told = Highs.solve, []

    def lying(self, *arguments, **named):
        answer = solve(self, *arguments, **named)
        if answer.x is None or not (self.backend.tuned or always):
            return answer
        told.append(always or len(told) % 2 == 0)
        return lie(answer) if told[-1] else answer

    monkeypatch.setattr(Highs, "solve", lying)
    return told


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("lie", [infeasible_plan, false_optimum, unbounded, infeasible])
def test_a_fresh_solver_takes_over_from_one_that_lies(monkeypatch, lie, integer, method):
    with monkeypatch.context() as patch:
        told = make_solver_lie(patch, lie, always=False)
        front = runs.solve(problem(integer), method, "highs")
    assert any(told) and front.status == "done" and len(front)
    assert_true(front)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("lie", [infeasible_plan, false_optimum, unbounded])
def test_where_the_fresh_solver_lies_too_the_run_says_so(monkeypatch, lie, method):
    with monkeypatch.context() as patch, pytest.raises(mw.SolverError) as failure:
        make_solver_lie(patch, lie, always=True)
        runs.solve(problem(), method, "highs")
    front = failure.value.front
    assert front.stats.stop == "solver_error" and "failed solve" in repr(front)
    assert_true(front)


def wrong_ray(lp, log):
    lp.counts[ENDLESS] = np.setdiff1d(np.arange(len(lp.values)), lp.basic)[0]
    log.counts[[loops.SOLUTIONS, loops.ROWS]] = 0
    return jit.FAILED


def too_much(lp, log):
    log.values[: log.starts[log.counts[loops.SOLUTIONS]]] *= 1.5


def too_little(lp, log):
    log.values[: log.starts[log.counts[loops.SOLUTIONS]]] *= 0.9


def high_floors(lp, log):
    """The corners are settled too high, and each weight gets the first solution."""
    log.dual_bounds[: log.counts[loops.ROWS]] += 0.05
    log.points[: log.counts[loops.ROWS]] = 0


@pytest.mark.parametrize("first", [0, 1], ids=["at once", "after the first call"])
@pytest.mark.parametrize("method", ["extreme", "gap", "random:n=300"])
@pytest.mark.parametrize("lie", [wrong_ray, too_much, too_little, high_floors])
def test_the_solver_takes_over_from_a_kernel_that_lies(
    monkeypatch, accelerated, lie, method, first
):
    run, calls = jit.run, []

    def lying(kernel, *arguments):
        status = run(kernel, *arguments)
        if kernel in (loops.solve_weights, loops.settle_vertices):
            calls.append(kernel)
            if len(calls) > first:
                return lie(*arguments[-3:-1]) or status
        return status

    with monkeypatch.context() as patch:
        patch.setattr(jit, "run", lying)
        front = runs.solve(problem(), method, None)
    assert len(calls) > first and front.status == "done"
    assert_true(front)
    assert front.gap == 0 or method != "extreme"


@pytest.mark.parametrize("last", [(31, 89), (-1e9, 0)], ids=["plain", "penalty"])
def test_a_plan_that_beats_a_bound_of_branch_and_bound_voids_all_proofs(monkeypatch, last):
    """Nothing certifies such a bound, but a later plan can refute it."""
    minimise, lies = MIP.minimise, [True]

    def lying(self, costs, *arguments):
        if lies and lies.pop():
            return Answer(Status.OPTIMAL, np.zeros(len(costs)), 0.0, 0.0)
        return minimise(self, costs, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(MIP, "minimise", lying)
        front = mw.solve(problem(True, last), mw.FixedWeights([[1, 2], [2, 1], [1, 1]]))
    assert not front.proven.any() and "nothing is proven" in repr(front)
    assert_true(front)
