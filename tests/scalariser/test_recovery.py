"""The table of retries: what it costs when nothing helps, and that each row can rescue a solve."""

from dataclasses import replace

import highspy
import numpy as np
import pytest
from net import claims, runs, truth

import mcdm_wsm as mw
from mcdm_wsm.errors import SolverError
from mcdm_wsm.numerics.conditioning import condition
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.scalariser import Scalariser, Subproblem
from mcdm_wsm.scalariser.recovery import MOST_ATTEMPTS
from mcdm_wsm.solvers import INFEASIBLE, Answer, Status, backend
from mcdm_wsm.solvers.highs import Highs

KINDS = {"lp": False, "mixed": [True, True, False, False, False], "pure": True}
LOOSE = np.full(2, -10.0)


def problem(kind):
    costs = [[56, 43, 46, 14, 31], [18, 75, 94, 67, 89]]
    rows = [[42, 66, 38, 93, 12], [43, 58, 62, 26, 98]]
    return mw.Problem.from_arrays(
        costs, rows, row_upper=[150, 160], upper=1, integer=KINDS[kind], sense="max"
    )


def scalariser(kind):
    program = condition(problem(kind).program, np.full(2, np.inf))
    return Scalariser(program, backend(name="highs"), Limits())


@pytest.mark.parametrize("bounds", [None, LOOSE], ids=["plain", "bounded"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_solver_that_always_fails_is_given_up_after_few_runs(monkeypatch, kind, bounds):
    def fail(highs):
        failed.append(highs)
        return highspy.HighsModelStatus.kSolveError

    failed = []
    monkeypatch.setattr(highspy.Highs, "getModelStatus", fail)
    with pytest.raises(SolverError, match="Solve error"):
        scalariser(kind).solve(
            Subproblem(np.array([1.0, 0.0]), bounds, tie_break_weight=np.ones(2))
        )
    # An attempt at an integer program runs its relaxation, and then branch and bound.
    assert 3 < len(failed) <= MOST_ATTEMPTS * (1 if kind == "lp" else 2)


@pytest.mark.parametrize(
    ("kind", "works"),
    [
        ("lp", lambda backend: not backend.tuned),
        ("lp", lambda backend: not backend.presolve),
        ("lp", lambda backend: backend.interior_point),
        ("mixed", lambda backend: not backend.presolve),
        ("pure", lambda backend: not backend.presolve),
    ],
)
@pytest.mark.parametrize("method", ["extreme", "epsilon:d=3", "complete"])
def test_a_solver_that_works_in_one_setting_gives_a_true_front(monkeypatch, kind, works, method):
    def choosy(solver, *arguments):
        # The LP at fixed integers has no retries of its own, so it works in any setting.
        if not works(solver.backend) and solver.integer == (kind != "lp"):
            raise SolverError("not like this")
        return solve(solver, *arguments)

    solve = Highs.solve
    with monkeypatch.context() as patch:
        patch.setattr(Highs, "solve", choosy)
        front = runs.solve(problem(kind), method, "highs")
    known = truth.Vertices(front.record.program)
    assert front.status == "done" and len(front) > 1
    claims.assert_feasible(front.record)
    claims.assert_true_of_vertices(front.record, known)


def test_a_tighter_tolerance_that_helped_is_kept(monkeypatch):
    def sloppy(solver, *arguments):
        answer = solve(solver, *arguments)
        if solver.integer:
            tolerances.append(solver.backend.integrality)
            if solver.backend.integrality > 1e-9:
                return replace(answer, x=np.ones(5))
        return answer

    tolerances, solve, one = [], Highs.solve, scalariser("pure")
    monkeypatch.setattr(Highs, "solve", sloppy)
    points = [one.solve(Subproblem(np.array(w))).best.point for w in ([1.0, 1e-3], [1e-3, 1.0])]
    assert tolerances == [1e-6, 1e-8, 1e-10, 1e-10]
    assert np.array(points).tolist() == [[-102, -112], [-77, -183]]


@pytest.mark.parametrize("fails", ["its check", "its tie-break"])
def test_a_retry_that_misses_the_plan_of_a_failed_attempt_is_refused(monkeypatch, fails):
    def unreliable(solver, start=None, *arguments):
        answer = solve(solver, start, *arguments)
        if not solver.integer:
            return answer
        if not solver.backend.tuned:
            retried.append(solver)
            return answer if len(retried) > 1 else Answer(Status.OPTIMAL, np.zeros(5), 0.0, 0.0)
        if start is not None:
            raise SolverError("no tie-break")
        return replace(answer, value=answer.value - 1e3) if fails == "its check" else answer

    retried, solve = [], Highs.solve
    monkeypatch.setattr(Highs, "solve", unreliable)
    # After a faint weight, the tie-break is a solve of its own.
    result = scalariser("pure").solve(Subproblem(np.array([1, 1e-12]), tie_break_weight=np.ones(2)))
    least = truth.Vertices(problem("pure").program).points[:, 0].min()
    assert retried and result.dual_bound == pytest.approx(least)
    assert result.best.point[0] == pytest.approx(least)


def test_no_solution_is_not_believed_where_one_is_known(monkeypatch):
    monkeypatch.setattr(Highs, "solve", lambda *_: INFEASIBLE)
    task = Subproblem(np.ones(2), LOOSE)
    assert scalariser("lp").solve(task).status is Status.INFEASIBLE
    with pytest.raises(SolverError, match="one is known"):
        scalariser("lp").solve(replace(task, feasible=True))
