"""What a batch runs, what its table says, and what it does again."""

import csv
import errno
import gzip
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from batching import METHODS, Raises, assert_same_table, make_instances
from support import ROOT

import mcdm_wsm as mw
from mcdm_wsm.batch import compare, driver, ledger, read_runs, worker
from mcdm_wsm.methods import METHODS as ALL_METHODS
from mcdm_wsm.samplers import SAMPLERS

DESIGNED = (
    "instance method seed status error N D ratio solves seconds gap recall extreme_recall "
    "hypervolume igd_plus epsilon"
)
# Pick one of four items. The third is unsupported.
CHOICE = {"C": [[0, 1, 3, 4], [-10, -4, -3, 0]], "sense": ["min", "max"], "offset": [100, 0]}
CHOICE_FRONT = "f1,f2\n100,-10\n101,-4\n103,-3\n104,0\n"


@pytest.fixture(autouse=True)
def tasks(monkeypatch):
    """Do the tasks in this process, which is quicker, and list them."""
    done = []

    def run(self, task, allowance, unwanted):
        done.append(task)
        return worker._perform(task)

    monkeypatch.setattr(worker.Workers, "run", run)
    return done


@pytest.fixture
def folder(tmp_path):
    return make_instances(tmp_path / "in")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def write_choice(path):
    problem = mw.Problem.from_arrays(A=[[1] * 4], row_lower=1, row_upper=1, integer=True, **CHOICE)
    problem.write(path)


def redone(before, after):
    """The runs of `after` whose time shows that they were not taken from `before`."""
    fresh = after[~after["seconds"].isin(before["seconds"])]
    return list(zip(fresh["instance"], fresh["method"], fresh["seed"], strict=True))


def test_rows_are_the_runs_that_solve_gives(folder, out, capfd):
    runs = mw.run_batch(folder, METHODS, seeds=2, out=out)
    assert capfd.readouterr() == ("", "")
    assert list(runs.columns[:16]) == DESIGNED.split()
    assert runs["seed"].tolist() == [0, 0, 1] * 2
    for row in runs.itertuples():
        front = mw.solve(folder / row.instance, row.method, seed=row.seed)
        stats = front.stats
        assert (row.N, row.D, row.solves) == (stats.distinct, stats.searched, stats.solves)
        pd.testing.assert_frame_equal(mw.Front.read(out / row.front).points, front.points)
        best = runs["N"][runs["instance"] == row.instance].max()
        assert (row.reference, row.recall) == ("best known", row.N / best)
    pd.testing.assert_frame_equal(read_runs(out), runs)
    assert_same_table(mw.run_batch(folder, METHODS, seeds=2), runs.assign(front=None))


def test_only_instances_count_at_any_depth(folder):
    mw.generate("knapsack", size=3).write(folder / "a" / "b" / "v1.2.mof.json.gz")
    (folder / "a" / "b" / "v1.2.ref.csv").write_text(CHOICE_FRONT)
    (folder / "notes.txt").write_text("Made in 2020 with 3 objectives.")
    (folder / "README.md").write_text("# Instances")
    shutil.copytree(folder / "a", folder / ".ipynb_checkpoints")
    (folder / "model.py").write_text(
        "import mcdm_wsm as mw\nmodel = mw.generate('packing', size=5).to_pyomo()\n"
    )
    names = ["a/b/v1.2.mof.json.gz", "packing0.vlp", "packing1.vlp"]
    for _ in range(2):
        runs = mw.run_batch(folder, "extreme", out=folder / "results")
        assert runs["instance"].tolist() == names
    assert runs["reference"].tolist() == ["v1.2.ref.csv", "best known", "best known"]
    runs = mw.run_batch(folder, "extreme", python=True).set_index("instance")
    assert runs.loc["model.py", "status"] == "done"


def test_quality_against_a_reference_in_the_instances_signs(tmp_path):
    write_choice(tmp_path / "choice.lp")
    (tmp_path / "choice.ref.csv").write_text(CHOICE_FRONT)
    runs = mw.run_batch(tmp_path, ["extreme", "uniform:d=1"], certify=True)
    assert runs["recall"].tolist() == [3 / 4, 2 / 4]
    assert runs["extreme_recall"].tolist() == [1, 2 / 3]
    # Scaled, the ends (0, 1) and (1, 0) score 0.5 under equal weights, and (0.25, 0.4) 0.325.
    assert runs["gap"].tolist() == pytest.approx([0, 0.175])
    assert runs["hypervolume"].tolist() == pytest.approx([0.21 + 0.75 * 0.6, 0.21])
    assert mw.run_batch(tmp_path, "uniform:d=1")["gap"].isna().all()


def test_a_broken_reference_is_reported_and_not_used(folder):
    (folder / "packing0.ref.csv").write_text("f1,f2\n1,2\n3,oops\n")
    row = mw.run_batch(folder, "extreme").iloc[0]
    assert (row["status"], row["reference"]) == ("done", "best known")
    assert "packing0.ref.csv" in row["error"]


def test_a_budget_fits_each_sampler_to_the_number_of_objectives(folder):
    methods = ["uniform", "random:alpha=2", "lhs", "slhs", "sobol", "extreme"]
    runs = mw.run_batch(folder, methods, budget=20).set_index("method")
    assert runs.loc["uniform", "setting"].tolist() == ["uniform:d=19", "uniform:d=4"]
    assert runs.drop("extreme")["weights"].tolist() == [20] * 5 + [15, 20, 20, 16, 20]
    assert runs.loc["extreme", "gap"].tolist() == [0, 0]
    assert mw.run_batch(folder, "uniform", budget=2)["status"].tolist() == ["done", "failed"]


def test_every_method_runs_in_a_batch(tmp_path, out):
    write_choice(tmp_path / "choice.lp")
    (tmp_path / "choice.ref.csv").write_text(CHOICE_FRONT)
    methods = [name for name in (*ALL_METHODS, *SAMPLERS) if name != "fixed"]
    runs = mw.run_batch(tmp_path, methods, budget=30, certify=True, out=out).set_index("method")
    assert runs["status"].tolist() == ["done"] * len(methods)
    assert (runs["recall"] > 0).all()
    assert (runs["weights"] <= 30).all()
    assert runs.loc["complete", "recall"] == 1


def test_failures_are_rows_and_the_rest_go_on(folder, out, cli):
    (folder / "cut.vlp").write_text("p vlp min 2")
    (folder / "torn.vlp.gz").write_bytes(gzip.compress(b"p vlp min 1 1 1 2 2\n")[:15])
    mw.Problem.from_arrays(np.eye(2), [[1, 1]], row_upper=-1).write(folder / "infeasible.vlp")
    mw.Problem.from_arrays(-np.eye(2), [[1, 1]], row_lower=1).write(folder / "unbounded.vlp")
    status, output, errors = cli("batch", folder, "-m", "extreme", "--out", out)
    runs = read_runs(out).set_index("instance")
    assert runs["error"].dropna().str.split(":").str[0].to_dict() == {
        "cut.vlp": "InputError",
        "infeasible.vlp": "InfeasibleError",
        "torn.vlp.gz": "InputError",
        "unbounded.vlp": "UnboundedError",
    }
    assert runs["status"].tolist() == ["failed"] * 2 + ["done"] * 2 + ["failed"] * 2
    assert status == 1
    assert output.splitlines()[1].split()[:3] == ["extreme", "6", "4"]
    assert "infeasible.vlp (extreme): InfeasibleError" in errors


def test_the_command_ends_with_the_comparison(folder, out, cli):
    arguments = ("-m", METHODS[0], "-m", METHODS[1], "--seeds", 3, "--progress", "--out", out)
    status, output, errors = cli("batch", folder, *arguments)
    head, first, second = (line.split() for line in output.splitlines()[:3])
    assert (status, first[:2], second[:2]) == (0, ["extreme", "2"], ["random:n=6", "6"])
    assert first[head.index("recall")] == "1"
    assert "the best front of this batch for 2 instances" in output
    assert "8/8" in errors


def test_each_instance_counts_once_in_the_comparison(folder):
    runs = mw.run_batch(folder, "random", seeds=2)
    runs["N"] = pd.array([10, 20, 40, None], dtype="Int64")
    assert compare(runs).loc["random", "N"] == (15 + 40) / 2


def test_a_run_with_no_points_scores_nothing(folder):
    runs = mw.run_batch(folder, "uniform", time_limit=1e-9, certify=True)
    assert runs[["status", "N", "recall"]].to_numpy().tolist() == [["time_limit", 0, 0]] * 2


def test_only_what_changed_is_run_again(folder, out, tasks):
    def batch(**changes):
        return mw.run_batch(folder, **{"methods": METHODS, "out": out, **changes})

    first = batch()
    tasks.clear()
    pd.testing.assert_frame_equal(batch(jobs=2), first)
    assert not tasks

    assert [seed for _, _, seed in redone(first, batch(seeds=2))] == [1, 1]
    assert {method for _, method, _ in redone(first, batch(budget=9))} == {"random:n=6"}
    for change in ({"certify": True}, {"normalize": True}, {"time_limit": 99}, {"max_solves": 2}):
        assert len(redone(first, batch(**change))) == 4
    assert not redone(first, batch())

    (out / first["front"][1] / "front.json").unlink()
    second = batch()
    assert redone(first, second) == [("packing0.vlp", "random:n=6", 0)]
    assert_same_table(second, first)

    mw.Front.read(out / first["front"][0]).points[:1].to_csv(
        folder / "packing0.ref.csv", index=False
    )
    (out / first["front"][1] / "record.npz").write_bytes(b"damaged")
    third = batch()
    assert redone(second, third) == [("packing0.vlp", "random:n=6", 0)]
    assert third["reference"][0] == "packing0.ref.csv"

    mw.generate("packing", size=6, seed=9).write(folder / "packing1.vlp")
    assert {instance for instance, _, _ in redone(third, batch())} == {"packing1.vlp"}


def test_a_changed_file_of_weights_is_run_again(tmp_path, out):
    folder, file = make_instances(tmp_path / "in", 1), tmp_path / "weights.csv"
    for rows in (1, 2):
        file.write_text("1,2\n" * rows)
        assert mw.run_batch(folder, f"fixed:file={file}", out=out)["D"][0] == rows


def test_users_samplers_are_told_apart_by_their_state(folder, out):
    class Mine:
        def __init__(self, count):
            self.count = count

        def weights(self, p, seed=0):
            return np.ones((self.count, p))

    first = mw.run_batch(folder, [Mine(1), Mine(2), Mine(1)], out=out)
    assert first[["method", "D"]][:2].to_numpy().tolist() == [["Mine", 1], ["Mine #2", 2]]
    second = mw.run_batch(folder, [Mine(1), Mine(3)], out=out)
    assert {method for _, method, _ in redone(first, second)} == {"Mine #2"}


def test_only_failures_that_may_pass_are_tried_again(tmp_path, out, tasks):
    mw.Problem.from_arrays(np.eye(2), [[1, 1]], row_upper=-1).write(tmp_path / "none.vlp")
    for count in (2, 3):
        runs = mw.run_batch(tmp_path, ["extreme", Raises()], out=out)
        assert len(tasks) == count
    assert runs["error"][1] == "KeyError: 'a slip'"


def test_a_log_cut_anywhere_resumes_to_the_same_table(folder, out):
    whole = mw.run_batch(folder, METHODS, out=out)
    text = (out / "batch.jsonl").read_bytes()
    for size in (*range(text.index(b"\n"), len(text), 331), len(text) - 1):
        (out / "batch.jsonl").write_bytes(text[:size])
        resumed = mw.run_batch(folder, METHODS, out=out)
        assert_same_table(resumed, whole)
        assert not redone(resumed, mw.run_batch(folder, METHODS, out=out))


@pytest.mark.parametrize("room", [0, 7, 10])
def test_a_full_disk_leaves_earlier_results_whole(folder, out, monkeypatch, room):
    first = mw.run_batch(folder, METHODS, out=out)
    flushes = iter(range(room))

    def fsync(file):
        if next(flushes, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(os, "fsync", fsync)
        with pytest.raises(mw.Error, match=r"No space left.*resumes"):
            mw.run_batch(folder, METHODS, seeds=2, out=out)
    pd.testing.assert_frame_equal(read_runs(out), first)
    assert [len(mw.Front.read(out / name).points) for name in first["front"]] == list(first["N"])
    resumed = mw.run_batch(folder, METHODS, seeds=2, out=out)
    assert len(redone(first, resumed)) == 2
    assert_same_table(resumed.assign(front=None), mw.run_batch(folder, METHODS, seeds=2))


def test_the_table_is_kept_current_while_the_batch_runs(folder, out, monkeypatch):
    sizes = set()
    monkeypatch.setattr(driver, "_TABLE_SECONDS", -1)
    monkeypatch.setattr(ledger.Ledger, "save_table", lambda _, text: sizes.add(text.count("\n")))
    mw.run_batch(folder, METHODS, out=out)
    assert sizes >= {2, 3, 4, 5}


def test_names_stay_text(folder, out):
    (folder / "packing0.vlp").rename(folder / "=1+1.vlp")
    weights = out.parent / "w.csv"
    weights.write_text("1,1\n")
    runs = mw.run_batch(folder, f"fixed:file={folder}/../w.csv", out=out)
    with (out / "runs.csv").open() as file:
        assert next(csv.DictReader(file))["instance"] == "'=1+1.vlp"
    pd.testing.assert_frame_equal(read_runs(out), runs)
    assert len(Path(runs["front"][0]).parts) == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"folder": "no such folder"}, "not a folder"),
        ({"folder": ROOT / "mcdm_wsm" / "batch"}, "no instance.*--python"),
        ({"methods": []}, "no method"),
        ({"methods": ["extreme", "unifrom"]}, "did you mean"),
        ({"methods": "fixed:file=absent.csv"}, "absent.csv"),
        ({"seeds": 0}, "seeds is 0"),
        ({"seeds": [1, -1]}, "seed is -1"),
        ({"jobs": 0}, "jobs is 0"),
        ({"budget": 2.5}, "budget is 2.5"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"certify": "no"}, "certify is 'no'"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "jobs is for local"),
        ({"out": __file__}, "cannot write to"),
    ],
)
def test_wrong_options_are_refused_before_anything_is_written(folder, out, changes, message):
    with pytest.raises(mw.InputError, match=message):
        mw.run_batch(**{"folder": folder, "methods": METHODS, "out": out, **changes})
    assert not out.exists()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("runs.csv", "my,own,table", "not a batch's output"),
        ("batch.jsonl", "{", "damaged"),
        ("batch.jsonl", json.dumps({"format": ledger.FORMAT, "version": 2}), "newer format"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(folder, out, name, text, message):
    out.mkdir()
    (out / name).write_text(text)
    with pytest.raises(mw.InputError, match=message):
        mw.run_batch(folder, METHODS, out=out)
    with pytest.raises(mw.InputError, match=r"runs\.csv"):
        read_runs(out)
    assert (out / name).read_text() == text


def test_the_sample_of_format_1_opens_and_resumes(tmp_path, tasks):
    sample = shutil.copytree(ROOT / "tests" / "samples" / "batch-1", tmp_path / "sample")
    # Version control on Windows may have changed the instance's line ends.
    instance = sample / "choice.lp"
    instance.write_bytes(instance.read_bytes().replace(b"\r", b""))
    kept = read_runs(sample / "out")
    assert kept[["instance", "method", "N"]].to_numpy().tolist() == [
        ["choice.lp", "uniform:d=4", 3]
    ]
    pd.testing.assert_frame_equal(mw.run_batch(sample, "uniform:d=4", out=sample / "out"), kept)
    assert not tasks
