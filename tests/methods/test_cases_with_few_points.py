"""The hard cases of tests/test_cases.py, through the methods that give a set number of points."""

import pytest
import test_cases as cases
from small_integer import as_set
from support import reference

import mcdm_wsm as mw

METHODS = ["spread:n=7", "lexicographic:slack=0.1", "reference"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", cases.LPS)
def test_continuous(case, method):
    cases.test_continuous(case, method, normalize=False)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", cases.OPEN_ENDED)
def test_a_partly_unbounded_front_under_a_cap(case, method):
    cases.test_a_partly_unbounded_front_is_searched_under_a_cap(case, method)


@pytest.mark.parametrize("case", cases.OPEN_ENDED)
def test_no_points_cover_a_front_without_end(case):
    with pytest.raises(mw.UnboundedError, match="set caps"):
        mw.solve(cases.arrays(**cases.OPEN_ENDED[case][0]), "spread")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "check",
    [
        "infeasible_and_unbounded_integer_programs",
        "an_objective_that_improves_for_nothing",
        "the_model_stays_as_it_was_and_changes_to_it_count",
        "pyomo_as_people_write_it",
    ],
)
def test_other_cases(check, method):
    getattr(cases, f"test_{check}")(method)


@pytest.mark.parametrize("file", ["cases/large-profits.in", "mop/nonsup.mop"])
def test_published_fronts(instances, file):
    problem, whole = mw.load(instances / file), reference(file)
    front = mw.solve(problem, "spread")
    assert as_set(front.points) == as_set(whole) and front.coverage == 0
    assert as_set(mw.solve(problem, METHODS[1]).points) < as_set(whole)
    for point in whole:
        assert as_set(mw.solve(problem, mw.ReferencePoint(point)).points) == {tuple(point)}
