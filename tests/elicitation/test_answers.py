"""Answers, bad input and the words, on a menu whose figures can be worked out by hand."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from people import Person, menu, plans_of

import mcdm_wsm as mw

UNITS = {"cost": "€", "co2": "t"}


def test_rates_and_weights_follow_from_the_answers():
    poll, (dirty, usual, clean, _) = mw.elicit(menu(), units=UNITS), plans_of(menu())
    assert poll.ranges.to_dict() == {"cost": 1000, "co2": 20}
    poll.prefer(usual, dirty)  # 200 € for 10 t
    assert "A gain of 1 t in co2 is worth at least 20 € in cost." in str(poll)
    poll.prefer(usual, clean)  # but not 300 € for 6 t
    assert poll.rates().loc["co2"].tolist() == pytest.approx([20, 50])
    assert poll.rates("co2").loc["cost"].tolist() == pytest.approx([1 / 50, 1 / 20])
    assert poll.weights.loc["co2", ["low", "high"]].tolist() == pytest.approx([2 / 7, 1 / 2])
    assert poll.ask() is None and poll.recommend().values.tolist() == [1200, 10]
    assert "A gain of 1 t in co2 is worth 20 to 50 € in cost." in str(poll)
    assert "if your answers follow some weighted sum" in str(poll)
    assert poll.answers.loc[2, ["kind", "cost_first", "co2_second"]].tolist() == ["prefer", 1200, 4]


def test_a_question_shows_what_each_plan_gains():
    poll = mw.elicit(menu(), units={"cost": "€", "co2": "<t>"})
    pair = poll.ask()
    (cost, co2), (more, less) = (plan.values.tolist() for plan in pair)
    lines = [line.split() for line in str(pair).splitlines()]
    assert lines[1:5:2] == [["A", "is", "better", "in"], ["B", "is", "better", "in"]]
    assert lines[2][:5] == ["cost", "(€)", f"{cost:,.0f}", f"{more:,.0f}", f"{more - cost:,.0f}"]
    assert lines[4][2:5] == [f"{value:.1f}" for value in (co2, less, co2 - less)]
    assert lines[4][-3:] == ["20.0", "to", "0.0"]
    assert "&lt;t&gt;" in pair._repr_html_() and "&lt;t&gt;" in poll._repr_html_()
    assert poll.ask() is pair and str(pickle.loads(pickle.dumps(pair))) == str(pair)


def test_a_contradiction_names_the_answers_and_changes_nothing():
    poll, (dirty, usual, clean, pure) = mw.elicit(menu()), plans_of(menu())
    poll.prefer(usual, dirty)
    poll.prefer(clean, usual)
    poll.prefer(clean, pure)
    before = poll.weights, poll.answers, poll.regret
    with pytest.raises(mw.InputError, match="contradicts answer 2:"):
        poll.prefer(dirty, usual)
    with pytest.raises(mw.InputError, match="contradicts answer 3:"):
        poll.prefer(pure, clean)
    with pytest.raises(mw.InputError, match="contradicts answer 2:"):
        poll.rank(["cost", "co2"])
    assert poll.weights.equals(before[0]) and poll.answers.equals(before[1])
    assert poll.regret == before[2]


def test_a_cycle_names_all_of_its_answers():
    problem = mw.Problem.from_arrays(np.eye(3), [[1, 1, 1]], row_upper=1, sense="max")
    poll, (a, b, c) = mw.elicit(problem), plans_of(problem)
    poll.prefer(a, b)
    poll.prefer(b, c)
    with pytest.raises(mw.InputError, match="contradicts answers 1 and 2:"):
        poll.prefer(c, a)


def test_rank_and_undo():
    poll = mw.elicit(mw.generate("packing", objectives=3), members=["Ann", "Bo"])
    start = poll.weights
    poll.rank(["f3", "f1", "f2"], "Ann")
    poll.rank(("f1", "f2"), "Bo")
    assert np.allclose(poll.weights.loc["Ann", "low"], [0, 0, 1 / 3])
    assert np.allclose(poll.weights.loc["Ann", "high"], [1 / 2, 1 / 3, 1])
    assert "The answers of Bo put no price in f1 on f3." in str(poll)
    poll.undo("Ann")
    assert poll.answers[["member", "order"]].to_numpy().tolist() == [["Bo", ("f1", "f2")]]
    with pytest.raises(mw.InputError, match="Ann has no answer to take back"):
        poll.undo("Ann")
    poll.undo()
    assert poll.weights.equals(start) and poll.answers.empty


def test_a_group_is_told_who_gives_up_what():
    poll = mw.elicit(menu(), members=["Ann", "Bo"], units=UNITS)
    dirty, usual, clean, pure = plans_of(menu())
    assert "show no disagreement" in str(poll) and "Ann has not answered" in str(poll)
    poll.prefer(dirty, usual, "Ann")
    poll.prefer(pure, clean, "Bo")
    assert poll.ask("Ann") is None and poll.ask("Bo") is None
    # Ann's weight on cost is from 5/7 to 1, and Bo's from 0 to 2/7.
    assert poll.recommend().values.tolist() in ([1200, 10], [1500, 4])
    assert poll.regret == pytest.approx(0.5)
    text = str(poll)
    assert "the questions are over" in text and "sharing one plan" in text
    assert "on cost: Ann gives it a weight of at least 71.4%, and Bo at most 28.6%." in text
    if poll.recommend().values["co2"] == 10:
        assert "Ann gives up 200 € in cost, and gains 10.0 t in co2." in text
        assert "Bo gives up 10.0 t in co2, and gains 800 € in cost." in text
        assert "costs Bo at least 12.8%" in text
    else:
        assert "Ann gives up 500 € in cost, and gains 16.0 t in co2." in text


def test_members_may_be_asked_from_several_threads():
    poll = mw.elicit(mw.generate("packing", objectives=3, size=30), members=list("ABC"))
    people = [Person(poll, -np.ones(3), seed, name) for seed, name in enumerate("ABC")]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(Person.answer_all, people))
    assert len(poll.answers) == sum(len(person.walls) - 3 for person in people)
    assert poll.verify().ok


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regret": 2}, "regret is 2; .* 0.02 is 2%"),
        ({"regret": "small"}, "regret is 'small'"),
        ({"members": "Ann"}, "expected a list of names"),
        ({"members": []}, "expected a list of names"),
        ({"members": ["Ann", "Ann"]}, "'Ann' twice"),
        ({"member": ["Ann"]}, "did you mean 'members'"),
        ({"caps": {"price": 3}}, "caps names 'price'"),
        ({"weight_bounds": {"cost": (0.7, 1), "co2": (0.7, 1)}}, "admits no weight"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"solver": "hihgs"}, "highs"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(mw.InputError, match=message):
        mw.elicit(menu(), **options)


def test_bad_answers_are_refused_and_lose_nothing():
    poll, alone = mw.elicit(menu(), members=["Ann", "Bo"]), mw.elicit(menu())
    a, b, *_ = plans_of(menu())
    other = plans_of(menu(dearest=2100))[0]
    poll.prefer(a, b, "Bo")
    for call, message in [
        (lambda: poll.ask("Anne"), "no member 'Anne'; did you mean 'Ann'"),
        (lambda: poll.undo("Cy"), "no member 'Cy'"),
        (lambda: poll.prefer(a, b), "name the member: one of Ann, Bo"),
        (lambda: alone.tie(a, b, "Ann"), "no members were named"),
        (lambda: alone.undo(), "no answer to take back"),
        (lambda: poll.prefer(other, b, "Ann"), "of another model"),
        (lambda: poll.prefer(0, 1, "Ann"), "type int; expected a Plan"),
        (lambda: poll.tie(a, a, "Ann"), "equal in every objective"),
        (lambda: poll.rank("cost", "Ann"), "expected two or more objectives"),
        (lambda: poll.rank(["cost", "co"], "Ann"), "did you mean 'co2'"),
        (lambda: poll.rank(["cost", "cost"], "Ann"), "'cost' twice"),
        (lambda: poll.rates("price"), "no objective 'price'"),
        (lambda: poll.ask("Ann", time_limit="soon"), "time_limit is 'soon'"),
        (lambda: mw.elicit(poll.front, objectives=["cost"]), "has its objectives already"),
    ]:
        with pytest.raises(mw.InputError, match=message):
            call()
    assert len(poll.answers) == 1 and alone.answers.empty


def test_a_dominated_plan_cannot_be_the_better_one():
    problem = mw.Problem.from_arrays(np.eye(2), [[1, 1]], row_lower=2, upper=5)
    front = mw.solve(problem)
    poll, good = mw.elicit(front), front.plan(0)
    wasteful = type(good)(**vars(good) | {"_outcome": np.add(good.values.to_numpy(), [1, 0])})
    with pytest.raises(mw.InputError, match="at least as good as the other in every objective"):
        poll.prefer(wasteful, good)
    poll.prefer(good, wasteful)


@pytest.mark.parametrize("integer", [False, True])
def test_an_unbounded_front_needs_caps(integer):
    problem = mw.Problem.from_arrays([[1, 0], [-2, 1]], [[1, 1]], row_lower=1, integer=integer)
    with pytest.raises(mw.UnboundedError, match=r"f2 can improve without end.*give caps"):
        mw.elicit(problem)
    assert mw.elicit(problem, caps={"f1": 5}).ranges.tolist() == [5, 11]


def test_an_infeasible_model_names_its_conflict():
    with pytest.raises(mw.InfeasibleError, match="cannot all hold"):
        mw.elicit(menu(), caps={"cost": 900})
