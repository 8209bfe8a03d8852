"""`verify` passes right fronts, says what it left out, and runs from the command line."""

import json
import shutil

import numpy as np
import pytest
from falsify import falsified
from named_solvers import needs
from small_integer import market_split
from support import ROOT

import mcdm_wsm as mw
from mcdm_wsm.audit import highs
from mcdm_wsm.solvers import Status

SAMPLES = ROOT / "tests/samples"
SOLVED = ["gap", "coverage", "segments", "proven", "bounds", "samples"]


@pytest.fixture(scope="module")
def plant():
    return mw.Front.read(SAMPLES / "front-2/complete")


@pytest.mark.parametrize(
    "folder",
    ["front-1", "front-2/complete", "front-2/cut-short", "front-2/spread", "batch-0.1.0/out"],
)
def test_the_fronts_of_earlier_releases_pass(cli, folder):
    status, printed, _ = cli("verify", SAMPLES / folder, "--json")
    [front] = json.loads(printed)["fronts"]
    assert status == 0 and front["ok"]
    assert front["checks"]["plans"]["tried"] and front["checks"]["proven"]["tried"]
    assert not any(row["unchecked"] for row in front["checks"].values())


def test_the_text_says_what_was_only_sampled():
    front = mw.solve(mw.generate("packing", size=10), "uniform:d=99")
    result = front.verify()
    assert result.ok and result.checks.loc["plans", "tried"] == len(front)
    assert "samples (10 of 100)" in result.text


def test_with_no_time_only_the_plans_are_checked(plant):
    result = plant.verify(time_limit=0)
    assert result.ok and result.checks["tried"].to_dict() == {
        **dict.fromkeys(result.checks.index, 0),
        "plans": 5,
    }
    assert "Not checked" in result.text


def test_a_solve_that_is_cut_short_is_not_checked():
    front = falsified(mw.solve(market_split(), max_solves=0), proofs=np.array([[1.0, 1.0, -1.0]]))
    row = front.verify(time_limit=0.4).checks.loc["bounds"]
    assert (row["tried"], row["failed"], row["unchecked"]) == (0, 0, 1)


@pytest.mark.parametrize(
    "answer",
    [
        lambda n: (Status.LIMIT, None),
        lambda n: (Status.UNBOUNDED, None),
        lambda n: (Status.OPTIMAL, np.full(n, np.nan)),
        lambda n: (Status.OPTIMAL, np.zeros(n)),
    ],
)
def test_a_solver_that_fails_or_lies_breaks_no_claim(monkeypatch, answer):
    front = mw.solve(mw.Problem.from_arrays(np.eye(2), [[1, 1]], row_lower=1, row_upper=1))
    monkeypatch.setattr(highs, "solve", lambda model, costs, seconds: answer(len(costs)))
    result = front.verify()
    assert result.ok and result.checks.loc["proven", ["tried", "unchecked"]].tolist() == [0, 2]


@pytest.mark.parametrize("solver", ["highs", "gurobi", "appsi_highs"])
def test_a_named_solver_gives_the_same_verdicts(plant, solver):
    needs(solver)
    checks = plant.verify(solver=solver).checks
    assert checks.loc[SOLVED, "tried"].all() and not checks[["failed", "unchecked"]].any(axis=None)
    false = mw.Front.read(SAMPLES / "false-0.2.0/ray").verify(solver=solver).checks
    assert false.loc["rays", "failed"] == 1


@pytest.mark.parametrize("options", [{"time_limit": -1}, {"time_limit": "x"}, {"solver": "hihgs"}])
def test_bad_options(plant, options):
    with pytest.raises(mw.InputError, match=r"time_limit|hihgs"):
        plant.verify(**options)


def test_a_false_claim_ends_the_command_with_1(cli):
    status, printed, _ = cli("verify", SAMPLES / "false-0.2.0/infeasible")
    assert status == 1 and "breaks constraint 2 by 0.5" in printed and "FAILED: 5 of" in printed
    status, printed, _ = cli("verify", SAMPLES / "false-0.2.0/ray", "--json")
    assert status == 1 and json.loads(printed, parse_constant=pytest.fail)["ok"] is False


def test_a_batch_with_a_false_front_and_a_damaged_one(cli, tmp_path):
    for name in ("a", "b"):
        shutil.copytree(SAMPLES / "false-0.2.0/ray", tmp_path / "fronts" / name / "run")
    shutil.copytree(SAMPLES / "front-1", tmp_path / "fronts/c/run")
    status, printed, _ = cli("verify", tmp_path)
    assert status == 1 and "Fronts verified: 3. Fronts with a false claim: 2." in printed
    (tmp_path / "fronts/a/run/record.npz").unlink()
    status, printed, errors = cli("verify", tmp_path, "--json")
    assert status == 2 and "record.npz is missing" in errors
    assert [front["ok"] for front in json.loads(printed)["fronts"]] == [False, True]


def test_a_checkpoint(cli, tmp_path):
    mw.solve(mw.generate("knapsack", size=12), "complete", max_solves=5, checkpoint=tmp_path)
    assert cli("verify", tmp_path)[0] == 0


def test_a_folder_with_no_front(cli, tmp_path):
    status, printed, errors = cli("verify", tmp_path)
    assert (status, printed) == (2, "") and "neither a saved front nor a batch" in errors
