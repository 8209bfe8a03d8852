"""Saving, going on, and the command."""

import io
import json
import pickle
import shutil

import numpy as np
import pytest
from people import Person, menu, plans_of
from support import ROOT

import mcdm_wsm as mw
from mcdm_wsm.elicitation import folder

SAMPLE = ROOT / "tests/samples/elicitation-1"
PACKING = mw.generate("packing", objectives=4, size=30)


def assert_same(first, second):
    assert first.answers.equals(second.answers) and first.ranges.equals(second.ranges)
    assert first.weights.equals(second.weights)
    assert np.allclose(first.regrets, second.regrets, atol=1e-9)


def test_each_answer_is_saved_as_it_is_given(tmp_path):
    poll = mw.elicit(PACKING, caps={"f1": 500}, checkpoint=tmp_path / "poll")
    person = Person(poll, -np.ones(4), 0)
    while pair := poll.ask():
        person.answer(pair)
        assert_same(poll, mw.Elicitation.read(tmp_path / "poll"))
    poll.recommend()
    for again in (
        mw.elicit(PACKING, checkpoint=tmp_path / "poll"),
        pickle.loads(pickle.dumps(poll)),
    ):
        solves = again.front.stats.solves
        assert_same(poll, again)
        assert again.ask() is None and again.front.stats.solves == solves
    poll.undo()
    assert_same(poll, mw.Elicitation.read(tmp_path / "poll"))


def test_the_sample_of_version_1():
    poll = mw.Elicitation.read(SAMPLE)
    assert poll.members == ["Ann", "Bo"] and poll.ranges.tolist() == [1000, 20]
    assert poll.answers["kind"].tolist() == ["rank", "prefer", "tie"]
    assert poll.rates().loc["Ann", "co2"].tolist() == pytest.approx([20, 50])
    assert poll.rates().loc["Bo", "co2"].tolist() == pytest.approx([120.73, 129.49], abs=0.01)
    assert poll.recommend().values.tolist() == [1500, 4] and poll.verify().ok


def test_going_on_may_add_members_and_lower_the_target(tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    poll = mw.elicit(menu(), members=["Cy", "Ann"], regret=0.01, checkpoint=tmp_path)
    assert poll.members == ["Ann", "Bo", "Cy"] and len(poll.answers) == 3
    assert "target of 1% is not yet proven" in str(mw.Elicitation.read(tmp_path))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (menu(2100), {}, "answers for another problem"),
        (menu(), {"caps": {"cost": 1600}}, "given under the caps"),
        (menu(), {"weight_bounds": {"co2": (0.6, 1)}}, "saved answers of Ann"),
    ],
)
def test_a_refusal_leaves_the_folder_as_it_was(source, options, message, tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    with pytest.raises(mw.InputError, match=message):
        mw.elicit(source, checkpoint=tmp_path, **options)
    assert (tmp_path / "elicitation.json").read_bytes() == (
        SAMPLE / "elicitation.json"
    ).read_bytes()


def test_other_folders_are_left_alone(tmp_path):
    mw.solve(menu()).save(tmp_path)
    for call in (
        lambda: mw.elicit(menu(), checkpoint=tmp_path),
        lambda: mw.elicit(menu()).save(tmp_path),
    ):
        with pytest.raises(mw.InputError, match="not part of a saved elicitation"):
            call()
    with pytest.raises(mw.InputError, match=r"it has no elicitation\.json"):
        mw.Elicitation.read(tmp_path)
    assert len(mw.elicit(tmp_path).front) == 4


def test_two_writers_lose_no_answer(tmp_path):
    first, second = (mw.elicit(menu(), checkpoint=tmp_path) for _ in range(2))
    a, b, c, _ = plans_of(menu())
    first.prefer(b, a)
    with pytest.raises(mw.InputError, match="another elicitation has saved answers"):
        second.prefer(b, c)
    assert second.answers.empty and mw.Elicitation.read(tmp_path).answers.equals(first.answers)


def test_an_answer_that_cannot_be_saved_is_kept_and_saved_with_the_next(tmp_path, monkeypatch):
    poll, (a, b, c, _) = mw.elicit(menu(), checkpoint=tmp_path), plans_of(menu())

    def full(*_):
        raise OSError("No space left on device")

    with monkeypatch.context() as patched, pytest.warns(UserWarning, match="No space left"):
        patched.setattr(folder, "_write", full)
        poll.prefer(b, a)
    poll.prefer(b, c)
    assert len(mw.Elicitation.read(tmp_path).answers) == 2


def test_damaged_plans_cost_no_answer(tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "front/record.npz").write_bytes(b"cut")
    with pytest.warns(UserWarning, match="The answers are kept"):
        mw.elicit(menu(), checkpoint=tmp_path)
    assert mw.Elicitation.read(tmp_path).answers.equals(mw.Elicitation.read(SAMPLE).answers)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "format version 2.*upgrade"),
        ({"ranges": [1000]}, "damaged: ranges is"),
        ({"ranges": [1000, 0]}, "damaged: expected ranges above 0"),
        ({"members": ["Ann"]}, "damaged: answer 3 has an unknown member"),
        ({"answers": [{"member": "Bo", "kind": "tie"}]}, "damaged: the entry 'first' is missing"),
        ({"answers": 3}, "damaged"),
        ({"weight_bounds": [[0, 0.1], [0, 1]]}, "damaged: no weights"),
    ],
)
def test_damaged_answers(change, message, tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    head = tmp_path / "elicitation.json"
    head.write_text(json.dumps(json.loads(head.read_bytes()) | change))
    with pytest.raises(mw.InputError, match=message):
        mw.Elicitation.read(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_answers_that_an_editor_has_saved_again(encoding, tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    head = tmp_path / "elicitation.json"
    head.write_text(head.read_text("utf-8"), encoding, newline="\r\n")
    assert_same(mw.Elicitation.read(tmp_path), mw.Elicitation.read(SAMPLE))


@pytest.fixture
def typing(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    PACKING.write("packing.mop")

    def run(keys, *arguments):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{key}\n" for key in keys)))
        return cli("elicit", *arguments)

    return run


def test_the_command_goes_on_from_its_folder(typing, cli):
    keys = ["u", "what", "r", "2 1", "r", "2 9", "A", "b", "u", "=", "q"]
    status, out, _ = typing(keys, "packing.mop", "--out", "poll", "--regret", "0.03")
    assert status == 0 and "no answer to take back" in out and "'9', which is no objective" in out
    assert mw.Elicitation.read("poll").answers["kind"].tolist() == ["rank", "prefer", "tie"]
    status, out, _ = typing([], "packing.mop", "--out", "poll")
    assert status == 0 and "Question 4." in out and "target of 3% is not yet proven" in out
    status, out, _ = typing("ab" * 15, "poll", "--report", "poll.html")
    assert status == 0 and "Not taken" not in out and "not yet proven" not in out
    assert mw.Elicitation.read("poll").regret <= 0.03
    assert cli("verify", "poll")[0] == 0 and cli("report", "poll", "--out", "again.html")[0] == 0


def test_the_command_asks_members_in_turn(typing):
    status, out, _ = typing("a" * 40, "packing.mop", "--members", "Ann,Bo", "--regret", "0.1")
    assert status == 0 and "Question 1 for Ann" in out and "best for Bo" in out
    assert typing([], "packing.mop", "--regret", "5")[0] == 2


def test_ctrl_c_at_the_prompt_keeps_the_answers(typing, monkeypatch):
    keys = ["a"]

    def prompt(_):
        if keys:
            return keys.pop()
        raise KeyboardInterrupt

    monkeypatch.setattr("builtins.input", prompt)
    status, out, _ = typing([], "packing.mop", "--out", "poll")
    assert status == 130 and "After 1 answer," in out
    assert len(mw.Elicitation.read("poll").answers) == 1
