"""Runs with jobs=2 that are long enough, or made to seem so, for worker processes."""

import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest
from oracles import assert_same_points

import mcdm_wsm as mw
from mcdm_wsm.methods import answers, search, split, worker


@pytest.fixture
def hired(monkeypatch):
    """Short runs use processes too. Gives the process of each call."""
    for module, name, value in [
        (split, "_HIRE", 5),
        (split, "_SPLIT", 12),
        (answers, "_UNSEEN", -1),
        (answers, "_MANY_SOLVES", 10),
        (answers, "_STARTING_SOLVES", 1),
        (search, "_LONG_INTEGER_RUN", 3),
    ]:
        monkeypatch.setattr(module, name, value)
    calls, call, hire = [], worker.Worker.call, search.Search.hire

    def counted(self, *arguments):
        calls.append(self._process)
        return call(self, *arguments)

    def hire_and_wait(self):
        hire(self)
        assert all(each.ready.wait(60) for each in self._workers)

    monkeypatch.setattr(worker.Worker, "call", counted)
    monkeypatch.setattr(search.Search, "hire", hire_and_wait)
    yield calls
    assert calls and all(process.poll() is not None for process in calls)


def huge():
    return mw.generate("packing", objectives=5, rows=40, size=80, integer=False)


def once_hired(calls, action):
    def wait():
        deadline = time.monotonic() + 60
        while len(calls) < 2 and time.monotonic() < deadline:
            time.sleep(0.02)
        time.sleep(0.3)
        action()

    threading.Thread(target=wait).start()


@pytest.mark.parametrize(
    ("family", "method", "options"),
    [
        ("packing", "extreme", {}),
        ("assignment", "extreme", {"weight_bounds": {"f1": (0.1, 0.6)}, "normalize": True}),
        ("assignment", "random:n=700", {}),
        ("knapsack", "complete", {}),
    ],
)
def test_processes_find_the_same_front(hired, tmp_path, family, method, options):
    problem = mw.generate(family, objectives=3, size=20, integer=family == "knapsack")
    one, two = (mw.solve(problem, method, jobs=jobs, **options) for jobs in (1, 2))
    assert_same_points(two.points, one.points)
    assert two.gap == one.gap and two.stats.searched == len(two.samples)
    assert two.samples.point.notna().all() or method == "complete"
    if method.startswith("random"):
        assert two.samples.point.equals(one.samples.point)
    two.save(tmp_path / "front")
    again = mw.solve(problem, method, start=tmp_path / "front", **options)
    assert again.stats.solves < one.stats.solves / 5


@pytest.mark.parametrize("method", ["extreme", "random:n=500000"])
def test_ctrl_c_keeps_what_the_workers_found(hired, method):
    once_hired(hired, lambda: signal.raise_signal(signal.SIGINT))
    front = mw.solve(huge(), method, jobs=2)
    assert front.status == "interrupted" and front.gap != 0
    assert len(front) > 30 and front.stats.searched == len(front.samples)


def test_a_lost_worker_is_an_error_that_keeps_the_rest(hired):
    once_hired(hired, lambda: [process.kill() for process in hired])
    with pytest.raises(mw.SolverError, match="worker process") as raised:
        mw.solve(huge(), jobs=2)
    assert len(raised.value.front) > 0 and raised.value.front.gap != 0


def test_a_killed_script_with_no_main_guard_leaves_no_worker(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import mcdm_wsm as mw\n"
        "mw.solve(mw.generate('packing', objectives=4, rows=80, size=160, integer=False), jobs=2)\n"
    )
    with subprocess.Popen([sys.executable, script]) as process:
        while len(workers := psutil.Process(process.pid).children()) < 2:
            assert process.poll() is None
            time.sleep(0.05)
        process.kill()

    def alive(each):
        try:
            return each.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 30
    while any(map(alive, workers)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(alive, workers))
