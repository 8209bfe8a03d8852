"""Writing over a file that another program has open, which Windows refuses."""

import errno
import os
from pathlib import Path

import pytest

import mcdm_wsm as mw
from mcdm_wsm.frontier import journal

PROBLEM = mw.Problem.from_arrays([[4, 9], [9, 1]], [[1, 1]], row_lower=10)


def batch(folder):
    PROBLEM.write(folder / "models" / "model.mop")
    mw.run_batch(folder / "models", ["extreme"], out=folder / "runs")


WRITERS = {
    "plans.xlsx": lambda folder: mw.solve(PROBLEM).to_excel(folder / "plans.xlsx"),
    "page.html": lambda folder: mw.solve(PROBLEM).report(folder / "page.html"),
    "front/points.csv": lambda folder: mw.solve(PROBLEM).save(folder / "front"),
    "model.vlp": lambda folder: PROBLEM.write(folder / "model.vlp"),
    "runs/runs.csv": batch,
}


def hold_open(patch, file):
    replace = os.replace

    def refusing(source, target):
        if Path(target) == file:
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        replace(source, target)

    patch.setattr(os, "replace", refusing)
    patch.setattr(journal, "_WAITS", ())


@pytest.mark.parametrize("name", WRITERS)
def test_the_error_names_the_file_and_says_to_close_it(name, monkeypatch, tmp_path):
    write, file = WRITERS[name], tmp_path / name
    write(tmp_path)
    before = file.read_bytes()
    with monkeypatch.context() as patch, pytest.raises((PermissionError, mw.Error)) as caught:
        hold_open(patch, file)
        write(tmp_path)
    assert f"cannot replace {file}, which is open in another program" in str(caught.value)
    assert "close it" in str(caught.value) and f"{os.sep}." not in str(caught.value)
    assert file.read_bytes() == before
    write(tmp_path)
    assert not list(tmp_path.rglob(".report-*")) and not list(tmp_path.rglob(".mcdm-wsm-p*"))


def test_the_command_says_so_in_one_line(cli, monkeypatch, tmp_path):
    mw.solve(PROBLEM).save(tmp_path / "front")
    hold_open(monkeypatch, file := tmp_path / "plans.xlsx")
    status, _, errors = cli("export", tmp_path / "front", file)
    assert status == 1 and errors.count("\n") == 1
    assert errors.startswith(f"Error: cannot replace {file}, which is open")


@pytest.mark.parametrize("name", ["plans.xlsx", "page.html"])
def test_a_draft_that_cannot_be_made_is_reported_by_the_files_own_name(name, monkeypatch, tmp_path):
    monkeypatch.setattr(Path, "with_name", lambda path, name: path.parent / "missing" / name)
    with pytest.raises(OSError) as caught:
        WRITERS[name](tmp_path)
    assert name in str(caught.value) and ".report-" not in str(caught.value)
