"""`verify` fails on fronts that claim something false, and names a witness."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from falsify import falsified
from scipy import sparse
from small_mixed import choice_of
from support import ROOT

import mcdm_wsm as mw
from mcdm_wsm.frontier.evidence import Incumbents
from mcdm_wsm.frontier.record import INFEASIBLE, UNBOUNDED

# Release 0.2.0 saved these fronts.
SAMPLES = ROOT / "tests/samples/false-0.2.0"


def failed(front):
    result = front.verify()
    kinds = set(result.checks.index[result.checks["failed"] > 0])
    assert result.ok == (not kinds)
    return kinds


def without(front, row):
    record = front.record
    kept = np.delete(np.arange(len(front)), row)
    numbers = np.append(np.insert(np.arange(len(kept)), row, -1), -1)
    samples = replace(record.samples, point=numbers[record.samples.point])
    return falsified(
        front,
        points=record.points[kept],
        solutions=record.solutions[kept],
        samples=samples,
        kinds=None,
        stats=replace(front.stats, distinct=len(kept)),
    )


def with_plan(front, row, plan):
    X = front.record.solutions.toarray()
    X[row] = plan
    return falsified(front, points=X @ front.record.program.C.T, solutions=sparse.csr_array(X))


def menu(points, *, integer=True, scale=1.0):
    """Choose one of some points, or with continuous variables any mix of them."""
    C = np.transpose(points) * np.reshape(scale, (-1, 1))
    ones = [[1] * len(points)]
    return mw.Problem.from_arrays(C, ones, row_lower=1, row_upper=1, upper=1, integer=integer)


# (5, 6) is unsupported, and (4, 10) and (0, 11) are dominated.
POINTS = [(0, 10), (2, 7), (5, 6), (6, 2), (10, 0), (4, 10), (0, 11)]


def test_a_ray_that_does_not_exist():
    front = mw.Front.read(SAMPLES / "ray")
    assert failed(front) == {"rays", "samples"}
    assert "Ray 0, (-34.3333, 1), does not exist" in front.verify().text


def test_runs_that_go_on_from_an_unchecked_front_say_so(tmp_path):
    folder = shutil.copytree(SAMPLES / "ray", tmp_path / "checkpoint")
    problem = mw.Problem(mw.Front.read(folder).record.program)
    for _ in range(2):
        front = mw.solve(problem, checkpoint=folder)
        assert str(front).count("before 0.3, whose claims it has not checked") == 1
    assert "rays" in failed(front)
    afresh = mw.solve(problem, start=mw.solve(problem, max_solves=1))
    assert not afresh.record.notes and failed(afresh) == set()


def test_plans_that_break_a_row():
    row = mw.Front.read(SAMPLES / "infeasible").verify().checks.loc["plans"]
    assert (row["tried"], row["failed"], row["worst"]) == (9, 5, pytest.approx(0.5))


def test_proven_points_that_are_dominated():
    front = mw.Front.read(SAMPLES / "dominated")
    assert failed(front) == {"proven"}
    [failure] = [line for line in front.verify().failures if "(59.836" in line]
    assert "a plan at (58.538" in failure


@pytest.mark.parametrize("p", [2, 3, 4])
@pytest.mark.parametrize("options", [{}, {"normalize": True, "weight_bounds": {"f1": (0.1, 0.7)}}])
def test_each_extreme_point_is_missed(p, options):
    front = mw.solve(mw.generate("packing", size=5, objectives=p, seed=3), **options)
    assert len(front) > 1 and failed(front) == set()
    for row in range(min(len(front), 4)):
        assert failed(without(front, row)) == {"gap"}


def test_a_missing_point_where_one_weight_is_held():
    corners = [(0, 0, 9), (0, 9, 0), (0, 3, 3)]
    front = mw.solve(menu(corners, integer=False), weight_bounds={"f1": (0.2, 0.2)})
    assert failed(front) == set()
    assert failed(without(front, 1)) == {"gap"}
    assert "gap (" in front.verify().notes[0]


@pytest.mark.parametrize("scale", [1, (1e9, 1e-4)])
def test_a_missing_unsupported_point(scale):
    front = without(mw.solve(menu(POINTS, scale=scale), "complete"), 2)
    assert failed(front) == {"coverage"}
    assert front.verify().checks.loc["coverage", "worst"] == pytest.approx(0.1)
    assert failed(falsified(front, complete=False, coverage=0.099)) == {"coverage"}
    assert failed(falsified(front, complete=False, coverage=0.1)) == set()


def test_each_point_of_a_complete_front_with_three_objectives_is_missed():
    front = mw.solve(mw.generate("knapsack", size=8, objectives=3, seed=1), "complete")
    assert len(front) > 3
    assert all("coverage" in failed(without(front, row)) for row in range(len(front)))


def test_a_gap_that_is_too_small():
    # Under equal weights, (6, 2) gains 1 on the ends of the front, whose ranges are 10.
    front = mw.solve(menu([(0, 10), (6, 2), (10, 0)], integer=False))
    assert failed(falsified(without(front, 1), gap=0.099)) == {"gap"}
    assert failed(falsified(without(front, 1), gap=0.1)) == set()


def test_a_budget_in_the_billions_beside_a_share():
    arrays = {"row_upper": 4e10, "upper": [np.inf, np.inf, 1], "sense": "max"}
    problem = mw.Problem.from_arrays([[7, 3, 1], [3e-4, 6e-4, 1]], [[30, 57, 1]], **arrays)
    plans = np.array([[(4e10 - 1) / 30, 0, 1], [0, (4e10 - 1) / 57, 1]])
    record = mw.Front.read(SAMPLES / "ray").record
    samples = replace(record.samples, status=record.samples.status * 0, point=np.full(3, -1))
    front = falsified(
        mw.Front(record),
        program=problem.program,
        points=plans @ problem.program.C.T,
        solutions=sparse.csr_array(plans),
        rays=record.rays[:0],
        proofs=record.proofs[:0],
        kinds=None,
        stats=replace(record.stats, distinct=2),
        samples=samples,
    )
    assert failed(front) == set() and not front.verify().checks["unchecked"].any()
    assert failed(without(front, 1)) == {"gap"}


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ([0, 1, 0, 1, 0, 0, 0], "breaks constraint 1 by 1"),
        ([0, 0.5, 0.5, 0, 0, 0, 0], "misses a whole number in 'x2' by 0.5"),
        ([-1, 1, 1, 0, 0, 0, 0], "breaks a bound of 'x1' by 1"),
        ([0, np.nan, 0, 0, 0, 0, 0], "breaks a bound of 'x2' by inf"),
    ],
)
def test_an_infeasible_plan(plan, words):
    front = with_plan(mw.solve(menu(POINTS), "complete"), 1, plan)
    assert f"The plan of point 1 {words}." in front.verify().failures


@pytest.mark.parametrize(("value", "passes"), [(2e-9, True), (1e-7, False)])
def test_noise_in_a_row_with_large_coefficients(value, passes):
    rows = {"row_lower": [1, -np.inf], "row_upper": [1, 0]}
    front = mw.solve(mw.Problem.from_arrays(np.eye(2, 3), [[1, 1, 0], [0, 0, 2000]], **rows))
    assert with_plan(front, 0, [0, 1, value]).verify().ok == passes


def test_a_plan_beyond_a_cap():
    front = falsified(mw.solve(menu(POINTS)), caps=np.array([np.inf, 9.0]))
    assert "The plan of point 0 breaks the cap on 'f2' by 1." in front.verify().failures


@pytest.mark.parametrize("shift", [1e-4, -1e-4])
def test_a_point_that_was_moved(shift):
    front = mw.solve(menu(POINTS))
    points = front.record.points.copy()
    points[1, 0] += shift
    assert "plans" in failed(falsified(front, points=points))


def test_a_point_that_is_only_weakly_nondominated():
    front = with_plan(mw.solve(menu(POINTS), "uniform:d=2"), 0, np.eye(7)[6])
    assert "proven" in failed(front)
    assert "proven" not in failed(falsified(front, unproven=np.arange(len(front)) == 0))


@pytest.mark.parametrize(("proven", "wanted"), [(None, set()), (np.array([True]), {"proven"})])
def test_a_dominated_incumbent(proven, wanted):
    extra = Incumbents(np.array([[4.0, 10.0]]), sparse.csr_array(np.eye(7)[[5]]), proven)
    assert failed(falsified(mw.solve(menu(POINTS)), incumbents=extra)) == wanted


@pytest.mark.parametrize(
    ("row", "wanted"),
    [
        ([1, 1, 8], set()),
        ([1, 1, 8.01], {"bounds"}),
        ([1, 1, 9, 5, np.inf], set()),
        ([1, 1, 9.01, 5, np.inf], {"bounds"}),
        ([1, 1, np.inf, 5, 5.999999999], set()),
        ([1, 1, np.inf, 5, 6], {"bounds"}),
    ],
)
def test_a_saved_bound(row, wanted):
    name = "proofs" if len(row) == 3 else "bounded_proofs"
    assert failed(falsified(mw.solve(menu(POINTS)), **{name: np.array([row], float)})) == wanted


@pytest.mark.parametrize("method", ["uniform:d=50", "epsilon:d=30"])
def test_one_sample_among_many_with_the_wrong_point(method):
    front = mw.solve(menu(POINTS), method)
    samples = front.record.samples
    point = samples.point.copy()
    point[point.argmin()] = len(front) - 1
    assert failed(falsified(front, samples=replace(samples, point=point))) == {"samples"}


@pytest.mark.parametrize("false", [INFEASIBLE, UNBOUNDED])
def test_a_sample_with_a_false_verdict(false):
    front = mw.solve(menu(POINTS), "epsilon:d=4")
    status = front.record.samples.status.copy()
    status[2] = false
    samples = replace(front.record.samples, status=status)
    assert failed(falsified(front, samples=samples)) == {"samples"}


def test_rays_that_are_too_steep_or_missing():
    # The front goes on from (0, 0) in the direction (-1, 2).
    front = mw.solve(mw.Problem.from_arrays([[-1, 0], [0, 1]], [[2, -1]], row_upper=0))
    assert front.rays.to_numpy().tolist() == [[-1, 2]] and failed(front) == set()
    assert "rays" in failed(falsified(front, rays=np.array([[-1, 1.99]])))
    assert failed(falsified(front, rays=np.empty((0, 2)))) == {"gap"}


def test_a_segment_above_a_plan():
    chain = [(0, 10), (10, 0)]
    front = mw.solve(choice_of(chain, [(5, 6)]).problem(), "complete")
    assert len(front.segments) == 1 and failed(front) == set()
    program = choice_of(chain, [(5, 4.9)]).problem().program
    assert {"segments", "coverage"} <= failed(falsified(front, program=program))


def test_a_segment_between_plans_with_other_integers():
    front = mw.solve(choice_of([(0, 10), (4, 8)], [(6, 2), (10, 0)]).problem(), "complete")
    whole = front.record.segments
    joined = replace(
        whole,
        ends=whole.ends.reshape(-1, 2)[None, 1:3],
        closed=whole.closed[:1],
        solutions=whole.solutions[1:3],
    )
    assert {"segments", "coverage"} <= failed(falsified(front, segments=joined))
