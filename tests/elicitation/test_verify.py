"""Whatever an elicitation shows is either checked by `verify`, or listed here as no claim."""

import inspect
from dataclasses import replace

import numpy as np
import pytest
from falsify import falsified
from people import Person

import mcdm_wsm as mw


def group(p=3, integer=False):
    problem = mw.generate("packing", objectives=p, size=14, integer=integer)
    poll = mw.elicit(problem, members=["Ann", "Bo"], regret=0.05)
    for seed, name in enumerate(poll.members):
        Person(poll, -np.ones(p), seed + 3, name).answer_all()
    poll.recommend()
    return poll


def restate(poll, **changes):
    """Give Bo another position."""
    findings = poll._findings
    position = findings.positions["Bo"]
    parts = {name: change(getattr(position, name)) for name, change in changes.items()}
    poll._found = replace(
        findings, positions=findings.positions | {"Bo": replace(position, **parts)}
    )


def small_regret(poll):
    restate(poll, regret=lambda regret: regret - 0.002)


def small_own_regret(poll):
    restate(poll, own_regret=lambda _: 0.0)


def large_least_loss(poll):
    restate(poll, least_loss=lambda loss: loss + 0.002)


def narrow_weights(poll):
    preferences = poll._findings.positions["Bo"].preferences
    preferences.vertices = 0.9 * preferences.vertices + 0.1 * preferences.vertices.mean(axis=0)


def narrow_rates(poll):
    preferences = poll._findings.positions["Bo"].preferences
    rates = preferences.rates(0)
    rates[1, 1] = rates[1, 0]
    preferences.rates = lambda _: rates


def better_plan(poll):
    plan = poll._findings.plan
    poll._found = replace(poll._findings, plan=falsified(plan, _outcome=plan.values.to_numpy() + 5))


CLAIMS = {
    "regret": [(small_regret, "regret"), (better_plan, "chosen")],
    "regrets": [(small_own_regret, "regret"), (large_least_loss, "weights")],
    "weights": [(narrow_weights, "weights"), (narrow_rates, "weights")],
}
# The first three are what the claims refer to, and the last has the checks of any front.
NO_CLAIMS = {"members", "answers", "ranges", "front"}


def test_every_property_is_listed():
    members = inspect.getmembers(mw.Elicitation, lambda member: isinstance(member, property))
    assert {name for name, _ in members if not name.startswith("_")} == {*CLAIMS, *NO_CLAIMS}


@pytest.mark.parametrize(("forge", "check"), [each for kind in CLAIMS.values() for each in kind])
def test_a_false_claim_is_rejected(forge, check):
    poll = group()
    forge(poll)
    assert poll.verify().checks.loc[check, "failed"]


@pytest.mark.parametrize(("p", "integer"), [(2, False), (3, False), (3, True)])
def test_true_claims_hold_and_all_are_tried(p, integer):
    result = group(p, integer).verify()
    rows = result.checks.loc[["regret", "weights"]]
    assert result.ok and (rows["tried"] == rows["claims"]).all() and rows["tried"].all()


def test_a_saved_front_with_false_bounds_gives_a_false_regret():
    ends = mw.elicit(mw.generate("packing", objectives=9, size=20)).front
    poll = mw.elicit(falsified(ends, gap=0.0))
    poll.rank(list(poll.ranges.index))
    assert poll.verify().checks.loc["regret", "failed"]
