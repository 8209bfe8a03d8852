"""Options that work alone also work together."""

import threading
from dataclasses import dataclass

import numpy as np
import pytest
from named_solvers import needs
from oracles import assert_same_points, assert_verified, dominated, true_gap
from roster import roster
from small_integer import market_split

import mcdm_wsm as mw

COMMITMENT = mw.generate("commitment", size=3, hours=4)


def test_unproven_plans_stay_unproven_in_a_run_that_goes_on_from_them():
    cut = mw.solve(COMMITMENT, "complete", max_solves=11).with_incumbents()
    assert not cut.proven.all()
    front = mw.solve(COMMITMENT, "uniform:d=2", start=cut)
    assert front.proven.all() and len(front.with_incumbents()) > len(front)
    assert np.abs(front.points - [59.84, 1158.45]).max(axis=1).min() > 0.01
    assert_verified(front.with_incumbents())


@pytest.mark.parametrize("solves", [2, 3, 5, 8])
def test_the_gap_follows_the_ranges_when_incumbents_join_the_points(solves):
    problem = mw.generate("knapsack", size=14, seed=3)
    whole, rough = mw.solve(problem), mw.solve(problem, gap=0.3, max_solves=solves)
    for method in ("extreme", "spread:n=1", "spread:n=2"):
        front = mw.solve(problem, method, start=rough, max_solves=solves).with_incumbents()
        if front.gap is not None and len(front) > 1:
            assert true_gap(front.record.points, whole.record.points) <= front.gap + 1e-9
        assert_verified(front)


def test_a_gap_of_one_point_is_not_kept_for_several():
    """The one point has no ranges, and the two ends miss the plan in between."""
    problem = mw.Problem.from_arrays(
        [[0, 1, 2, 100], [3, 1, 0, 100]], [[1, 1, 1, 1]], row_lower=1, upper=1, integer=True
    )
    front = mw.solve(problem, "lexicographic", start=mw.solve(problem, "uniform:d=1"))
    assert front.certify() == 1 and len(front) == 1
    both = front.with_incumbents()
    assert len(both) == 2 and both.gap >= 1 / 12


@pytest.mark.parametrize("p", range(2, 7))
@pytest.mark.parametrize("limit", [{}, {"time_limit": 600}])
def test_both_kinds_of_gap_take_as_many_solves_on_an_lp(p, limit):
    problem = mw.generate("packing", size=40, objectives=p)
    asked = mw.solve(problem, gap=0.1, solver="highs", **limit)
    own = mw.solve(problem, "extreme:gap=0.1", solver="highs")
    assert asked.gap <= 0.1 and asked.stats.solves <= own.stats.solves
    assert mw.solve(problem, gap=1e-3, solver="highs", max_solves=3 * p, **limit).gap is not None


@pytest.mark.parametrize("p", [2, 4])
def test_a_large_lp_has_a_gap_after_three_solves_for_each_objective(p):
    program = mw.generate("capacity", size=120).program
    more = np.random.default_rng(0).random((p - 2, program.n))
    sides = {name: getattr(program, name) for name in ("row_lower", "row_upper", "lower", "upper")}
    problem = mw.Problem.from_arrays(np.vstack([program.C, more]), program.A, **sides)
    assert mw.solve(problem, gap=0.02, max_solves=3 * p).gap is not None
    front = mw.solve(problem, gap=0.05)
    first = front.record.proofs[: 3 * p, :-1]
    assert front.gap <= 0.05 and (first[np.count_nonzero(first, axis=1) == 1].sum(0) > 0).all()


@pytest.mark.parametrize(
    "options", [{"solver_options": {"mip_rel_gap": 1e-4}}, {"solver": "appsi_highs"}], ids=str
)
def test_tied_gaps_end(options):
    needs(options.get("solver", "highs"))
    front = mw.solve(mw.generate("knapsack", size=12, objectives=4, seed=1), **options)
    assert (front.status, len(front)) == ("done", 11)


def test_a_weight_is_not_solved_for_ever():
    problem = mw.Problem.from_arrays(
        [
            [16e6, 11e6, 11e9, 17e6, -130e6, 11e6],
            [0.016, 0.005, 0.018, -0.011, -0.19, -0.007],
            [20e6, 3e6, 4e6, -8e6, -150e6, -10e6],
        ],
        [
            [0, 0, 0, 1, 10, 1],
            [0, 0, 0, 5, 0, 0],
            [-100, 0, 0, 1, 0, 0],
            [0, -100, 0, 0, 10, 0],
            [0, 0, -100, 0, 0, 1],
        ],
        row_lower=[12.4, 23, -np.inf, -np.inf, -np.inf],
        row_upper=[21.8, 23, 0, 0, 0],
        upper=[1, 1, 1, 9, 0.4, 11],
        integer=[True] * 3 + [False] * 3,
    )
    front = mw.solve(problem, gap=0.01, weight_bounds={"f1": (0, 0.3)}, max_solves=30)
    assert front.status == "done" and front.gap <= 0.01
    assert_verified(front)


@pytest.mark.parametrize("size", [96, 120])
def test_a_gap_with_normalised_weights(size, tmp_path):
    problem, options = mw.generate("capacity", size=size), {"gap": 0.02, "normalize": True}
    assert mw.solve(problem, weight_bounds={"cost": (0.4, 0.4)}, **options).gap <= 0.02
    assert mw.solve(problem, checkpoint=tmp_path, max_solves=1, **options).status == "solve_limit"
    assert mw.solve(problem, checkpoint=tmp_path, **options).gap <= 0.02


@pytest.mark.parametrize("problem", [mw.generate("knapsack", size=25), COMMITMENT])
@pytest.mark.parametrize("method", ["extreme", "lexicographic", "spread:n=2"])
def test_a_checkpoint_keeps_the_complete_front_whatever_runs_next(problem, method, tmp_path):
    whole = mw.solve(problem, "complete", checkpoint=tmp_path)
    fewer = mw.solve(problem, method, checkpoint=tmp_path)
    kept = mw.Front.read(tmp_path).with_incumbents()
    assert len(fewer) < len(whole) and kept.record.complete
    assert_same_points(kept.points[kept.proven].merge(whole.points), whole.points)
    again = mw.solve(problem, "complete", checkpoint=tmp_path)
    assert again.stats.solves == 0 and again.segments.equals(whole.segments)
    assert not dominated(again.record.points).any()


def test_a_checkpoint_serves_one_run_at_a_time(tmp_path):
    began, refused = threading.Event(), threading.Event()

    @dataclass
    class Waiting:
        def weights(self, p, seed=0):
            began.set()
            assert refused.wait(60)
            return np.eye(p)

    folder = tmp_path / "new"
    first = threading.Thread(
        target=mw.solve, args=(COMMITMENT, Waiting()), kwargs={"checkpoint": folder}
    )
    first.start()
    assert began.wait(60)
    with pytest.raises(mw.InputError, match="another run is using the checkpoint"):
        mw.solve(mw.generate("knapsack"), checkpoint=folder)
    refused.set()
    first.join()
    assert len(mw.solve(COMMITMENT, "uniform:d=1", checkpoint=folder)) == 2


def test_a_refused_run_leaves_no_checkpoint(tmp_path):
    with pytest.raises(mw.InputError):
        mw.solve(COMMITMENT, caps={"nothing": 1}, checkpoint=tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", ["reference", "lexicographic", "spread:n=1"])
@pytest.mark.parametrize("solves", [2, 3, 4])
def test_a_method_for_one_point_gives_one_when_cut_in_the_payoff_table(method, solves):
    problem = mw.generate("knapsack", objectives=4)
    assert len(mw.solve(problem, method, normalize=True, max_solves=solves)) == 1


def test_a_front_of_one_point_ends_a_run_with_a_gap():
    exact, rough = (mw.solve(roster(), gap=gap, time_limit=120) for gap in (None, 0.01))
    assert exact.points.values.tolist() == rough.points.values.tolist() == [[7, 5]]
    assert rough.status == "done" and rough.gap <= 0.01


def test_complete_refuses_a_continuum_before_any_exact_solve():
    """No solver finishes an end of this program, but rough plans show its trade-off."""
    hard = market_split().program
    C = np.pad(np.vstack([hard.C, hard.C[0]]) * 1e-4, ((0, 0), (0, 3)))
    C[:, -3:] = np.eye(3)
    problem = mw.Problem.from_arrays(
        C,
        np.vstack([np.pad(hard.A.toarray(), ((0, 0), (0, 3))), np.append(np.zeros(74), [1, 1, 1])]),
        row_lower=np.append(hard.row_lower, 100),
        row_upper=np.append(hard.row_upper, 100),
        upper=np.append(hard.upper, [100] * 3),
        integer=np.arange(77) < 74,
    )
    with pytest.raises(mw.InputError, match="continuum"):
        mw.solve(problem, "complete", time_limit=60)
