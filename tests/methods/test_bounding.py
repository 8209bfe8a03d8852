"""The methods epsilon, hybrid, elastic and benson."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import assert_verified
from scipy.optimize import linprog
from small_integer import Listed, as_set

import mcdm_wsm as mw

METHODS = ["epsilon:d=4", "hybrid:d=3", "elastic:d=4,mu=2", "benson:n=12"]
FEW = settings(max_examples=12)


def scores(method, front, points):
    """For each row of the samples, its subproblem's objective at each point; inf if infeasible."""
    samples, names = front.samples, list(front.points)
    weights = samples[[f"w_{name}" for name in names]].to_numpy()
    prefix = {"elastic": "target", "benson": "start"}.get(method.partition(":")[0], "bound")
    bounds = samples.reindex(columns=[f"{prefix}_{name}" for name in names]).fillna(np.inf)
    misses = np.maximum(points - bounds.to_numpy()[:, None], 0)
    if prefix != "target":
        return np.where((misses > 1e-9).any(axis=2), np.inf, weights @ points.T)
    spans = np.ptp(points, axis=0)
    return weights @ (points / spans).T + samples["mu"].to_numpy()[:, None] * (misses @ (1 / spans))


@pytest.mark.parametrize("method", METHODS)
@FEW
@given(st.integers(0, 10**6), st.integers(2, 3))
def test_each_setting_gets_its_optimum_and_a_nondominated_point(method, seed, p):
    # With two objectives, the ranges that elastic uses are those of the front.
    listed = Listed(seed, 2 if "elastic" in method else p, 6)
    front = mw.solve(listed.problem(), method)
    assert listed.exact_points(front) <= as_set(listed.front)
    if len(listed.front) == 1:
        return
    table, point = scores(method, front, listed.front), front.samples["point"]
    assert (point.isna() == np.isinf(table.min(axis=1))).all()
    assert (point.isna() == (front.samples["status"] == "infeasible")).all()
    for row, i in point.dropna().items():
        at = (listed.front == front.points.loc[i].to_numpy()).all(axis=1).argmax()
        assert table[row, at] == pytest.approx(table[row].min(), abs=1e-7)
    assert_verified(front)


@pytest.mark.parametrize("method", METHODS)
@FEW
@given(st.integers(0, 10**6))
def test_lp_points_are_efficient_and_cells_optimal(method, seed):
    random = np.random.default_rng(seed)
    C, A = random.integers(-3, 2, (3, 6)), random.integers(1, 4, (3, 6))
    front = mw.solve(mw.Problem.from_arrays(C, A, row_upper=12), method)
    rows = np.vstack([A, C])
    for point in front.points.to_numpy():
        best = linprog(C.sum(axis=0), rows, np.append([12] * 3, point + 1e-9))
        assert best.fun == pytest.approx(point.sum(), abs=1e-6)
    if "elastic" in method:
        return
    prefix = "start" if "benson" in method else "bound"
    bounds = front.samples.reindex(columns=[f"{prefix}_f{k}" for k in (1, 2, 3)]).fillna(1e3)
    for row in range(0, len(bounds), 3):
        weight, i = front.samples.iloc[row, :3].to_numpy(float), front.samples["point"][row]
        best = linprog(weight @ C, rows, np.append([12] * 3, bounds.iloc[row] + 1e-9))
        assert best.success == (front.samples["status"][row] == "optimal")
        assert not best.success or best.fun == pytest.approx(weight @ front.points.loc[i], abs=1e-6)
    assert_verified(front)


def test_elastic_trades_a_miss_against_the_main_objective():
    # In ranges, f1 falls by 2 for each unit of f2 up to (1, 1), and by 1/2 beyond.
    problem = mw.Problem.from_arrays(np.eye(2), [[2, 1], [1, 2]], row_lower=3)
    found = {mu: mw.solve(problem, f"elastic:d=6,mu={mu}").points["f2"] for mu in (0.4, 1, 3)}
    assert found[0.4].tolist() == pytest.approx([3])
    assert found[1].tolist() == pytest.approx([3, 2.5, 2, 1.5, 1])
    assert found[3].tolist() == pytest.approx([3, 2.5, 2, 1.5, 1, 0.5, 0])


@pytest.mark.parametrize("method", ["epsilon:d=1000", "elastic:d=1000", "hybrid:d=60"])
def test_repeated_and_infeasible_cells_take_no_solve(method):
    listed = Listed(9, 2, 10)
    front = mw.solve(listed.problem(), method)
    assert listed.exact_points(front) == as_set(listed.front)
    assert front.stats.searched == len(front.samples) > 1000
    assert front.samples["solved"].sum() <= len(listed.front) ** 2 + 9


def test_settings_are_in_the_users_terms():
    problem = mw.Problem.from_arrays(
        [[4, 3], [2, 1]], None, upper=[2, 3], sense=["max", "min"], offset=[100, 0]
    )
    front = mw.solve(problem, "epsilon:d=2,objective=f2")
    assert front.samples["bound_f1"].tolist() == [100, 108.5, 117]
    assert front.points["f2"].tolist() == pytest.approx([7, 17 / 6, 0])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("integer", [False, True])
def test_resuming_and_jobs_give_the_plain_run(method, integer):
    listed = Listed(5, 3, 1000)
    problem = mw.Problem.from_arrays(listed.C, **listed.arrays | {"integer": integer})
    whole = mw.solve(problem, method)
    part = mw.solve(problem, method, max_solves=whole.stats.solves - 3)
    assert part.status == "solve_limit"
    assert 0 < part.stats.searched == len(part.samples) < whole.stats.searched
    resumed = mw.solve(problem, method, start=part)
    assert resumed.stats.solves <= 6
    for other in (resumed, mw.solve(problem, method, jobs=2)):
        assert other.points.to_numpy() == pytest.approx(whole.points.to_numpy())
        assert other.samples["point"].equals(whole.samples["point"])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("max_solves", [2, 4])
def test_a_run_cut_short_in_its_payoff_table_keeps_what_it_found(method, max_solves, tmp_path):
    problem = mw.Problem.from_arrays(np.eye(2), [[1, 1]], row_lower=1, upper=1)
    mw.solve(problem, method, max_solves=max_solves).save(tmp_path / "front")
    front = mw.Front.read(tmp_path / "front")
    assert (front.status, front.stats.searched) == ("solve_limit", 0)
    assert front.points.to_numpy().tolist() == [[0, 1], [1, 0]][: max_solves // 2]
    assert "payoff table" in repr(front)
    assert mw.solve(problem, method, start=front).status == "done"


@pytest.mark.parametrize("method", METHODS)
def test_caps_and_rays(method):
    problem = mw.Problem.from_arrays([[1, -1], [1, 1]], [[2, 1], [1, 2]], row_lower=6)
    front = mw.solve(problem, method)
    assert front.rays.to_numpy().tolist() == [[-1, 1]]
    assert (front.points @ [1, 3]).to_numpy() == pytest.approx(12)
    capped = mw.solve(problem, method, caps={"f2": 5})
    assert len(capped) > 1
    assert capped.nadir["f2"] <= 5 + 1e-9


def test_benson_follows_its_seed():
    problem = mw.Problem.from_arrays(np.eye(2), [[2, 1], [1, 2]], row_lower=3)
    first, again, other = (mw.solve(problem, "benson:n=8", seed=s).samples for s in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize(
    ("method", "size"),
    [(mw.EpsilonConstraint(), 100), (mw.ElasticConstraint(), 100), (mw.Hybrid(), 64)],
)
def test_within_a_budget(method, size):
    problem = mw.Problem.from_arrays(np.eye(3), np.ones(3), row_lower=1)
    assert mw.solve(problem, method.within(120, 3)).stats.searched == size
    assert mw.Benson().within(120, 3).n == 120


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        *((name, {"weight_bounds": {"f1": (0.5, 1)}}, "weight_bounds") for name in METHODS),
        ("complete", {"weight_bounds": {"f1": (0.5, 1)}}, "weight_bounds"),
        ("epsilon:objective=cost", {}, "objectives are f1, f2"),
        ("epsilon:d=0", {}, "d is 0"),
        ("hybrid:d=100000", {}, "cells"),
        ("hybrid:weight=[1,2,3]", {}, "3 entries"),
        ("hybrid:weight=[0,0]", {}, "no entry above 0"),
        ("elastic:mu=-1", {}, "mu is -1"),
        ("benson:n=0", {}, "n is 0"),
    ],
)
def test_bad_input(method, options, cause):
    with pytest.raises(mw.InputError, match=cause):
        mw.solve(mw.Problem.from_arrays(np.eye(2), [1, 1], row_lower=1), method, **options)
