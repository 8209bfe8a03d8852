import pytest
from oracles import assert_same_points

import mcdm_wsm as mw


@pytest.fixture(params=["packing", "knapsack"])
def problem(request):
    integer = request.param == "knapsack"
    return mw.generate(request.param, objectives=3, size=16, integer=integer, seed=5)


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("method", ["random:n=60", "adaptive:max_cells=80", "extreme"])
def test_a_saved_run_resumes_to_the_unbroken_result(problem, method, normalize, tmp_path):
    whole = mw.solve(problem, method, normalize=normalize)
    part = mw.solve(problem, method, normalize=normalize, max_solves=whole.stats.solves * 2 // 3)
    assert part.status == "solve_limit"
    part.save(tmp_path / "part")
    rest = mw.solve(problem, method, normalize=normalize, start=mw.Front.read(tmp_path / "part"))
    assert_same_points(rest.points, whole.points)
    assert rest.stats.solves < whole.stats.solves
    if method != "extreme":
        assert rest.stats.searched == whole.stats.searched
        assert rest.samples.point.equals(whole.samples.point)


def test_extreme_closes_the_gap_that_a_sampler_left(problem):
    first = mw.solve(problem, "uniform:d=3")
    second = mw.solve(problem, start=first)
    assert_same_points(second.points, mw.solve(problem).points)
    assert second.gap == 0 and len(first) < len(second)
    assert second.samples.w_f1[:10].equals(first.samples.w_f1)
    assert second.stats.searched == len(second.samples)


def test_a_proven_front_answers_everything_without_a_solve(problem):
    whole = mw.solve(problem)
    for method in ("extreme", "random:n=100"):
        again = mw.solve(problem, method, start=whole)
        assert (again.stats.solves, again.gap) == (0, 0)
        assert again.points.equals(whole.points)


def test_a_front_of_another_problem_is_refused(problem):
    other = mw.solve(mw.generate("packing", objectives=3, size=16, seed=6), "uniform:d=1")
    with pytest.raises(mw.InputError, match="another problem"):
        mw.solve(problem, start=other)
    with pytest.raises(mw.InputError, match="caps"):
        mw.solve(problem, start=mw.solve(problem, "uniform:d=1"), caps={"f1": 1})


def test_a_proof_within_weight_bounds_is_not_taken_for_all_weights(problem):
    narrow = mw.solve(problem, weight_bounds={"f1": (0.8, 1)})
    assert mw.solve(problem, "uniform:d=1", start=narrow).gap is None
    assert_same_points(mw.solve(problem, start=narrow).points, mw.solve(problem).points)
