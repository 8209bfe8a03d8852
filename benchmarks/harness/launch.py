"""Run one contender in a fresh process, on a set number of cores."""

import hashlib
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mcdm_wsm.program import Floats, Program

BENCHMARKS = Path(__file__).resolve().parent.parent
OUT = BENCHMARKS / "out"
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Fault(Exception):
    """A contender failed, or its answer is wrong."""


@dataclass(frozen=True)
class Run:
    """What a contender measured. If it was stopped, it has no points and its times are bounds."""

    wall: float
    cpu: float
    solves: int | None = None
    megabytes: float | None = None
    points: Floats | None = None
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def stopped(self) -> bool:
        return self.points is None

    def figures(self) -> dict[str, Any]:
        """Everything but the arrays, as JSON values."""
        count = None if self.points is None else len(self.points)
        entries = vars(self) | self.details | {"points": count, "stopped": self.stopped}
        return {key: value for key, value in entries.items() if not isinstance(value, list | dict)}


def run_ours(program: Program, method: str, jobs: int = 1, **options: Any) -> Run:
    """A run of ours on `jobs` cores."""
    task = {"method": method, "jobs": jobs} | options
    return _as_run(_answer("ours", sys.executable, program, task, jobs))


def run_peer(contender: str, python: str, program: Program, reuse: bool, **task: Any) -> Run:
    """A peer's run on one core, or with `reuse` the last run of this task, if there is one."""
    key = hashlib.sha256(json.dumps([program.fingerprint, task]).encode()).hexdigest()[:16]
    kept = OUT / "answers" / f"{contender}-{key}.json"
    if not (reuse and kept.exists()):
        answer = _answer(contender, python, program, task, 1)
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(answer))
    return _as_run(json.loads(kept.read_text()))


def execute(command: list[str], folder: str, cores: int = 1) -> subprocess.CompletedProcess[str]:
    """Run a command with one BLAS thread, held to `cores` cores where the system can do that."""

    def pin() -> None:
        if sys.platform == "linux":
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-cores:])

    path = os.pathsep.join(filter(None, [str(BENCHMARKS), os.environ.get("PYTHONPATH")]))
    variables = os.environ | dict.fromkeys(_THREADS, "1") | {"PYTHONPATH": path, "TMPDIR": folder}
    return subprocess.run(
        command, cwd=folder, env=variables, preexec_fn=pin, capture_output=True, text=True
    )


def require_success(name: str, process: subprocess.CompletedProcess[str]) -> None:
    """Show what a failed process wrote, and raise its last line."""
    if process.returncode:
        output = (process.stdout + process.stderr).strip()
        print(output[-4000:], file=sys.stderr)
        last = output.rpartition("\n")[2]
        raise Fault(f"{name} ended with status {process.returncode}: {last}")


def _answer(
    contender: str, python: str, program: Program, task: dict[str, Any], cores: int
) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "task.json").write_text(json.dumps(task))
        if contender == "ours":
            Path(folder, "program.pickle").write_bytes(pickle.dumps(program))
        else:
            np.savez(Path(folder, "problem.npz"), **as_arrays(program))
        process = execute([python, "-m", f"contenders.{contender}"], folder, cores)
        if process.returncode == -signal.SIGPROF:
            return {"wall": task["limit"], "cpu": task["limit"]}
        require_success(contender, process)
        return json.loads(Path(folder, "answer.json").read_text())


def as_arrays(program: Program) -> dict[str, np.ndarray]:
    """A program as the plain peers read it, with the matrix by rows."""
    rows = program.A.tocsr()
    names = ("C", "row_lower", "row_upper", "lower", "upper", "integer")
    arrays = {name: getattr(program, name) for name in names}
    return {"values": rows.data, "indices": rows.indices, "indptr": rows.indptr, **arrays}


def _as_run(answer: dict[str, Any]) -> Run:
    points = np.array(answer.pop("points"), dtype=float) if "points" in answer else None
    wall, cpu = answer.pop("wall"), answer.pop("cpu")
    return Run(wall, cpu, answer.pop("solves", None), answer.pop("megabytes", None), points, answer)
