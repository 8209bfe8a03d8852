"""Whatever a result shows or saves is either checked by `verify`, or listed here as no claim.

A new property or a new saved key fails the first test until it is in one of the two tables. An
entry of `CLAIMS` names a forgery that changes it, and `verify` must reject that forgery.
"""

import dataclasses
import inspect
import json
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import pytest
from falsify import falsified
from scipy import sparse
from small_mixed import choice_of

import mcdm_wsm as mw
from mcdm_wsm.frontier.evidence import Incumbents
from mcdm_wsm.frontier.record import APPROXIMATE, INFEASIBLE

# (5, 6) is unsupported, (8, 1) is supported but not extreme, and (4, 10) is dominated.
POINTS = [(0, 10), (2, 7), (5, 6), (6, 2), (8, 1), (10, 0), (4, 10)]
MENU = mw.Problem.from_arrays(
    np.transpose(POINTS), [[1] * 7], row_lower=1, row_upper=1, upper=1, integer=True
)
EXTREME, SUPPORTED, UNSUPPORTED = range(3)


class Forgery(NamedTuple):
    """A true result or plan, a false one, the check that tells them apart, and a plan's result."""

    true: Any
    false: Any
    check: str
    owner: Any = None


def forged(true, check, **parts):
    return Forgery(true, falsified(true, **parts), check)


@cache
def complete():
    return mw.solve(MENU, "complete")


def showing(rows, **parts):
    """A front of some of `POINTS`, which claims only what `parts` add."""
    front = mw.solve(MENU, max_solves=0)
    return falsified(
        front,
        points=np.array(POINTS, float)[rows],
        solutions=sparse.csr_array(np.eye(7)[rows]),
        stats=replace(front.stats, distinct=len(rows)),
        **{"kinds": None} | parts,
    )


def incumbents(rows, proven=None):
    return Incumbents(np.array(POINTS, float)[rows], sparse.csr_array(np.eye(7)[rows]), proven)


def wasteful(**parts):
    """A front with the dominated point (4, 10), on which a plan gains 4 or 3."""
    claims = {"unproven": np.array([True, False]), "proofs": np.array([[1.0, 1, 8]])}
    return showing([6, 5], **claims | parts)


@cache
def mixed():
    """A segment from (0, 10) to an open end at (5, 5), which the lone point (5, 3) dominates."""
    return mw.solve(choice_of([(0, 10), (10, 0)], [(5, 3)]).problem(), "complete")


@cache
def space(slack=0.1):
    """The plans with x + y = 10 whose cost 4 x + 9 y is near 40."""
    problem = mw.Problem.from_arrays([[4, 9], [9, 1]], [[1, 1]], row_lower=10)
    return mw.alternatives(problem, ["x1", "x2"], objective="f1", slack=slack)


def moved_ends():
    points = complete().record.points.copy()
    points[[0, -1], 0] += 1
    return forged(complete(), "plans", points=points)


def infeasible_solutions(result=complete):
    return forged(result(), "plans", solutions=result().record.solutions * 2)


def another_problem():
    program = replace(MENU.program, row_lower=np.array([2.0]), row_upper=np.array([2.0]))
    return forged(complete(), "plans", program=program)


def steep_ray():
    front = mw.solve(mw.Problem.from_arrays([[-1, 0], [0, 1]], [[2, -1]], row_upper=0))
    return forged(front, "rays", rays=np.array([[-1, 1.9]]))


def small_gap():
    return forged(showing([0, 5], gap=0.1), "gap", gap=0.05)


def small_coverage():
    return forged(showing([0, 1, 3, 4, 5], coverage=0.1), "coverage", coverage=0.05)


def false_completeness():
    return forged(showing([0, 1, 3, 4, 5]), "coverage", complete=True)


def small_pool_coverage():
    front = showing([0, 5], coverage=0.4, incumbents=incumbents([1, 3, 4]), pool_coverage=0.1)
    return forged(front, "coverage", pool_coverage=0.0)


def false_proof():
    return forged(wasteful(), "proven", unproven=None)


def false_exactness():
    return forged(wasteful(unproven=None, exact=False), "proven", exact=True)


def high_bound():
    return forged(wasteful(), "bounds", proofs=np.array([[1.0, 1, 13]]))


def small_room():
    return high_bound()._replace(check="room")


def high_bounded_proof():
    front = wasteful(bounded_proofs=np.array([[1.0, 1, 9, 5, np.inf]]))
    return forged(front, "bounds", bounded_proofs=np.array([[1.0, 1, 10, 5, np.inf]]))


def false_incumbent():
    front = showing([0, 5], incumbents=incumbents([1], np.array([True])))
    return forged(front, "proven", incumbents=incumbents([6], np.array([True])))


def closed_end():
    segments = mixed().record.segments
    return forged(mixed(), "segments", segments=replace(segments, closed=segments.closed | True))


def closed_end_of_a_further_segment():
    true, false = (front.record.segments for front in closed_end()[:2])
    parts = {"complete": False, "coverage": None, "segments": None, "pool_segments": true}
    return forged(falsified(mixed(), **parts), "segments", pool_segments=false)


def false_kind(row=2, kind=EXTREME):
    kinds = np.array([EXTREME, EXTREME, UNSUPPORTED, EXTREME, SUPPORTED, EXTREME])
    true = falsified(complete(), kinds=kinds)
    return forged(true, "kinds", kinds=np.where(np.arange(6) == row, kind, kinds))


def false_sample(method="epsilon:d=4", **columns):
    front = mw.solve(MENU, method)
    samples = front.record.samples
    changes = {name: change(getattr(samples, name)) for name, change in columns.items()}
    return forged(front, "samples", samples=replace(samples, **changes))


def other_winners():
    return false_sample(point=lambda rows: rows[::-1])


def other_weights():
    return false_sample("uniform:d=4", weights=lambda weights: weights[::-1])


def infeasible_samples():
    return false_sample(status=lambda status: np.full_like(status, INFEASIBLE))


def other_settings():
    return false_sample(settings=lambda columns: {k: v + 10 for k, v in columns.items()})


def other_divisors():
    return forged(mw.solve(MENU, "uniform:d=4"), "samples", divisors=np.array([1.0, 50]))


def small_sample_gap():
    front = other_winners().false
    status = np.full_like(front.record.samples.status, APPROXIMATE)
    rough = falsified(front, samples=replace(front.record.samples, status=status), sample_gap=1.0)
    return forged(rough, "samples", sample_gap=0.1)


def wider_caps():
    front = mw.solve(MENU, "complete", caps={"f2": 6})
    return forged(front, "coverage", caps=np.full(2, np.inf))


def wider_weights():
    front = mw.solve(MENU, weight_bounds={"f1": (0.55, 1)})
    return forged(front, "gap", weight_bounds=np.tile([0.0, 1.0], (2, 1)))


def other_options():
    front = mw.solve(MENU, caps={"f2": 6})
    return forged(front, "options", options=front.record.options | {"caps": {"f2": 9}})


def miscount(result=complete):
    return forged(result(), "counts", stats=replace(result().stats, distinct=99))


def wider_slack():
    true = space(0.01)
    return forged(true, "options", options=true.record.options | {"slack": 0.2})


def worse_optimum():
    record = space().record
    order = np.argsort(-record.points[:, 0])
    return forged(
        space(), "optimum", points=record.points[order], solutions=record.solutions[order]
    )


def narrow_ranges():
    record = space(0.01).record
    return forged(
        space(), "ranges", points=record.points, solutions=record.solutions, proofs=record.proofs
    )


def one_plan_for_all():
    """With no proof and one plan, a gap of 0 says that all near-optimal plans agree."""
    record = space().record
    first = {name: getattr(record, name)[:1] for name in ("points", "solutions", "proofs")}
    true = falsified(space(), gap=None, stats=replace(record.stats, distinct=1), **first)
    return forged(true, "gap", gap=0.0)


def shortened_list():
    """The list is said to have all plans, though only the three best of the seven are left."""
    true = mw.alternatives(MENU, "x*", objective="f2", slack=None, n=3, pick="best")
    return forged(true, "list", others_bound=np.inf)


def other_plans():
    true = shortened_list().true
    return forged(true, "plans", points=true.record.points[:, [0, 2, 3, 4, 5, 6, 7, 1]])


def chosen(owner, plan, **parts):
    return Forgery(plan, falsified(plan, **parts), "chosen", owner)


def other_values():
    return chosen(complete(), complete().choose(), _outcome=np.array([1.0, 1.0]))


def other_solution():
    return chosen(complete(), complete().choose(), _variables=np.ones(7))


def dominated_choice():
    return chosen(wasteful(), wasteful().plan(0), proven=True)


def choice_with_small_room():
    return chosen(
        wasteful(), wasteful().choose("f1", caps={"f2": 10}), _record=high_bound().false.record
    )


def choice_beyond_its_caps():
    return chosen(complete(), complete().choose("f1", caps={"f2": 7}), caps={"f2": 6})


def best_in_another_objective():
    return chosen(complete(), complete().choose("f1"), objective="f2")


def best_for_other_weights():
    plan, other = (complete().choose(weights=weights) for weights in ([1, 0.1], [0.1, 1]))
    return chosen(complete(), plan, _goal=other._goal, reason=other.reason)


def claim_without_its_fixing():
    return chosen(complete(), complete().choose("f1", fix={"x1": 0}), _fix={})


def hidden_violation():
    plan = complete().place({"x1": 2, "x2": 1})
    return chosen(complete(), plan, _violations=plan._violations[:1])


def near_optimal_choice(**parts):
    # The plans at hand give a cost of 44 for so much of x1, and the best is 41.
    plan = space().choose({"x1": (10.25, None)}, solve=True)
    worse = space().plan(int(space().points["x1"].argmax()))
    true = falsified(plan, _outcome=worse._outcome, _variables=worse._variables, proven=False)
    return chosen(space(), true, **parts)


CLAIMS = {
    "Front.points": moved_ends,
    "Front.ideal": moved_ends,
    "Front.nadir": moved_ends,
    "Front.shares": moved_ends,
    "Front.solutions": infeasible_solutions,
    "Front.rays": steep_ray,
    "Front.gap": small_gap,
    "Front.coverage": small_coverage,
    "Front.proven": false_proof,
    "Front.room": small_room,
    "Front.segments": closed_end,
    "Front.kinds": false_kind,
    "Front.samples": other_winners,
    "Front.stats": miscount,
    "Alternatives.points": worse_optimum,
    "Alternatives.optimum": worse_optimum,
    "Alternatives.ranges": narrow_ranges,
    "Alternatives.gap": one_plan_for_all,
    "Alternatives.exhausted": shortened_list,
    "Alternatives.frequencies": other_plans,
    "Alternatives.stats": lambda: miscount(space),
    "Plan.values": other_values,
    "Plan.solution": other_solution,
    "Plan.proven": dominated_choice,
    "Plan.room": choice_with_small_room,
    "Plan.bound": choice_with_small_room,
    "Plan.caps": choice_beyond_its_caps,
    "Plan.objective": best_in_another_objective,
    "Plan.reason": best_for_other_weights,
    "Plan.fix": claim_without_its_fixing,
    "Plan.violations": hidden_violation,
    "saved.problem": another_problem,
    "saved.points": moved_ends,
    "saved.rays": steep_ray,
    "saved.gap": small_gap,
    "saved.coverage": small_coverage,
    "saved.complete": false_completeness,
    "saved.pool_coverage": small_pool_coverage,
    "saved.exact": false_exactness,
    "saved.unproven": false_proof,
    "saved.proofs": high_bound,
    "saved.bounded_proofs": high_bounded_proof,
    "saved.incumbents": false_incumbent,
    "saved.segments": closed_end,
    "saved.pool_segments": closed_end_of_a_further_segment,
    "saved.kinds": false_kind,
    "saved.samples_point": other_winners,
    "saved.samples_weights": other_weights,
    "saved.samples_status": infeasible_samples,
    "saved.settings": other_settings,
    "saved.divisors": other_divisors,
    "saved.sample_gap": small_sample_gap,
    "saved.others_bound": shortened_list,
    "saved.caps": wider_caps,
    "saved.weight_bounds": wider_weights,
    "saved.options": other_options,
    "saved.stats": miscount,
}

NO_CLAIMS = {
    "It tells how the run went, and no solve can confirm that.": [
        *("Front.history", "Front.status", "Alternatives.status"),
        *("saved.history", "saved.status", "saved.method", "saved.solver", "saved.route"),
        *("saved.notes", "saved.inherited", "saved.interim", "saved.samples_solved"),
        "saved.unchecked",
    ],
    "It tells where the plan came from. The plan itself is checked.": [
        *("Plan.row", "Plan.mix", "Plan.notes", "Plan.name"),
    ],
}

# The arrays of each of these are saved under keys that begin with its name.
GROUPS = ("problem", "incumbents", "segments", "pool_segments", "settings")


def properties(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    members = inspect.getmembers(
        kind, lambda member: isinstance(member, property | cached_property)
    )
    names = [*(field.name for field in fields), *dict(members)]
    return {f"{kind.__name__}.{name}" for name in names if not name.startswith("_")}


def saved(result, folder):
    """What a result saves, as text by key."""
    result.save(folder)
    [head] = folder.glob("*.json")
    found = {key: json.dumps(value) for key, value in json.loads(head.read_bytes())["run"].items()}
    with np.load(folder / "record.npz") as arrays:
        for key, array in arrays.items():
            group = next((each for each in GROUPS if key.startswith(f"{each}_")), key)
            found[group] = found.get(group, "") + str(array.tolist())
    return found


def verified(result, owner):
    return result.verify() if owner is None else owner.verify(plans=result)


def assert_rejected(forgery):
    true, false = (verified(each, forgery.owner) for each in forgery[:2])
    assert true.ok, true.text
    assert false.checks.loc[forgery.check, "failed"] and not false.ok, false.text


def test_all_that_a_result_shows_or_saves_is_listed(tmp_path):
    names = properties(mw.Front) | properties(mw.Alternatives) | properties(mw.Plan)
    results = [CLAIMS[name]().true for name in CLAIMS if name.startswith("saved.")]
    results += [
        space(),
        mw.solve(MENU, "complete", max_solves=3),
        showing([0], interim=np.ones(1, bool)),
    ]
    for number, result in enumerate(results):
        names |= {f"saved.{key}" for key in saved(result, tmp_path / str(number))}
    assert names == {*CLAIMS, *(name for each in NO_CLAIMS.values() for name in each)}


@pytest.mark.parametrize("name", CLAIMS)
def test_a_false_claim_is_rejected(name, tmp_path):
    forgery, (place, _, key) = CLAIMS[name](), name.partition(".")
    if place == "saved":
        true, false = (saved(each, tmp_path).get(key) for each in forgery[:2])
    else:
        assert isinstance(forgery.true, getattr(mw, place))
        true, false = (str(getattr(each, key)) for each in forgery[:2])
    assert true != false
    assert_rejected(forgery)


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        *((row, kind) for row in (0, 1) for kind in (SUPPORTED, UNSUPPORTED)),
        *((2, kind) for kind in (EXTREME, SUPPORTED)),
        *((4, kind) for kind in (EXTREME, UNSUPPORTED)),
    ],
)
@pytest.mark.parametrize("alone", [False, True])
def test_each_kind_is_told_from_each_other(row, kind, alone):
    forgery = false_kind(row, kind)
    if alone:
        true, false = (showing([row], kinds=each.record.kinds[[row]]) for each in forgery[:2])
        forgery = Forgery(true, false, "kinds")
    assert_rejected(forgery)


def test_a_closed_end_that_is_marked_open():
    segments = mixed().record.segments
    opened = replace(segments, closed=segments.closed & False)
    assert_rejected(forged(mixed(), "segments", segments=opened))


def test_alternatives_that_are_saved_with_a_wider_slack():
    forgery = wider_slack()
    assert_rejected(forgery)
    assert (
        "limit 'f1' to 48, but the claims are for a limit of 40.4." in forgery.false.verify().text
    )
    assert_rejected(
        forged(
            forgery.true,
            "ranges",
            options=forgery.false.record.options,
            caps=space(0.2).record.caps,
        )
    )


@pytest.mark.parametrize(
    "parts",
    [
        {"proven": True},
        {"_bound": 42.0},
        {"_chosen_within": (np.full(3, 11.5), np.full(3, np.inf))},
    ],
)
def test_a_false_claim_of_a_near_optimal_plan(parts):
    assert_rejected(near_optimal_choice(**parts))


def test_a_value_that_the_plans_own_variables_do_not_give():
    """The objectives are x and t, where the auxiliary t stands for abs(x - 1)."""
    problem = mw.Problem.from_arrays(np.eye(2), [[-1, 1], [1, 1]], row_lower=[-1, 1], upper=[2, 9])
    front = mw.solve(mw.Problem(replace(problem.program, auxiliary=1)))
    true = falsified(
        front,
        unproven=np.ones(2, bool),
        kinds=None,
        gap=None,
        samples=showing([0]).record.samples,
        stats=replace(front.stats, weights=0),
    )
    loose = front.record.points + np.array([[0, 0.5], [0, 0]])
    assert_rejected(forged(true, "values", points=loose, solutions=sparse.csr_array(loose)))
