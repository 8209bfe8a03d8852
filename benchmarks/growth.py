"""Measure how time and peak memory grow when a run is made ten times as large.

  weights    100,000 and a million weights on a small LP; the target is 500 MB
  points     all extreme points of LPs with about 15,000 and 150,000 of them
  variables  five weights on Pyomo models of 20,000 and 200,000 variables, compiling included
  startup    the command line, beside importing pandas; compiling and loading the kernels; and
             the README's first command, with and without them
  gap        extreme:gap=0.01 on the file of --gap-file

Each run has a fresh process on one core. Plain SciPy solves check the answers, and the exit
status is 1 if one is wrong. "MB before" is the peak before the solve: the interpreter, the
imports and the model. Linux or macOS.
"""

import argparse
import statistics
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import checks, instances, tables
from harness.instances import Instance
from harness.launch import Fault, Run, execute, require_success, run_ours
from harness.races import divisions
from harness.tables import number, verdict

import mcdm_wsm as mw

MOST_MEGABYTES = 500
GAP = 0.01
STARTS = 7
# Numba's settings are part of a cache's name, so this keeps a process from any other cache.
OWN_CACHE = "import os; os.environ['NUMBA_CACHE_DIR'] = os.environ['NUMBA_OWN'] = os.getcwd()"
# Plain solves of the larger models take seconds each.
SPOT_WEIGHTS = 3

Rows = Iterator[dict[str, Any]]


@dataclass(frozen=True)
class Step:
    """A run of a series: a generated instance, and a lattice's size or None for `extreme`."""

    instance: str
    weights: int | None = None


SERIES = {
    "weights": (Step("packing-3x30x60", 100_000), Step("packing-3x30x60", 1_000_000)),
    "points": (Step("packing-3x53x106"), Step("packing-3x100x200")),
    "variables": (Step("transport-2x50x400", 5), Step("transport-2x50x4000", 5)),
}
JOBS = (*SERIES, "startup", "gap")
COLUMNS = ("instance", "method", "variables", "N", "solves", "s", "CPU s", "MB before", "MB")


def series(job: str, seed: int) -> Rows:
    tables.heading(f"Growth in {job}", *COLUMNS)
    runs = []
    for step in SERIES[job]:
        instance = instances.generate(step.instance, seed)
        program = instance.program
        d = step.weights and divisions(program.p, step.weights)
        method = f"uniform:d={d}" if d else "extreme"
        run = run_ours(program, method, pyomo=job == "variables")
        points = checks.finished(run)
        if d:
            lattice = mw.UniformIncrement(d=d).weights(program.p)
            checks.same_as_plain(program, run, lattice, SPOT_WEIGHTS)
        else:
            checks.spot_check(program, points, SPOT_WEIGHTS)
        runs.append(show(instance, method, run))
        yield runs[-1]
    small, large = runs
    print(
        f"\n- {number(large[job] / small[job])}× the {job} take "
        f"{number(large['wall'] / small['wall'])}× the time and "
        f"{number(large['megabytes'] / small['megabytes'])}× the memory."
    )
    if job != "variables":
        met = verdict(large["megabytes"] <= MOST_MEGABYTES)
        print(f"- {large[job]:,} {job} within {MOST_MEGABYTES} MB: {met}.")
    if job == "points":
        growth = large["cpu"] / large[job] / (small["cpu"] / small[job])
        print(f"- CPU time per point grows {number(growth)}×. At most 2×: {verdict(growth <= 2)}.")


def gap(file: Path) -> Rows:
    method = f"extreme:gap={GAP}"
    instance = Instance(file.name, mw.load(file).program)
    tables.heading("A proven gap on a large front", *COLUMNS)
    run = run_ours(instance.program, method)
    points, proven = checks.finished(run), run.details["gap"]
    if proven is None or proven > GAP:
        raise Fault(f"the proven gap is {proven}; expected at most {GAP}")
    checks.spot_check(instance.program, points, SPOT_WEIGHTS, proven)
    yield show(instance, method, run)
    print(f"\n- The proven gap is {proven:.3g}.")


def show(instance: Instance, method: str, run: Run) -> dict[str, Any]:
    sizes = {"variables": instance.program.n, "weights": len(run.details["chosen"])}
    row: dict[str, Any] = {"instance": instance.name, "method": method, **sizes, **run.figures()}
    keys = ("variables", "points", "solves", "wall", "cpu", "megabytes_before", "megabytes")
    tables.row(instance.name, method, *(number(row[key]) for key in keys))
    return row


def startup() -> Rows:
    script = str(Path(sysconfig.get_path("scripts"), "mcdm-wsm"))
    # Each command, and how many times as long as the first it may take.
    commands = {
        "import pandas": ([sys.executable, "-c", "import pandas"], None),
        "mcdm-wsm --help": ([script, "--help"], 1),
        "mcdm-wsm solve tiny.vlp": ([script, "solve", "tiny.vlp"], 3),
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    with tempfile.TemporaryDirectory() as folder:
        mw.generate("packing", size=6).write(Path(folder, "tiny.vlp"))
        for _ in range(STARTS):
            for name, (command, _) in commands.items():
                start = time.perf_counter()
                require_success(name, execute(command, folder))
                times[name].append(time.perf_counter() - start)
    tables.heading(f"Start-up, median of {STARTS}", "command", "s", "over pandas", "target")
    for name, (_, most) in commands.items():
        wall = statistics.median(times[name])
        ratio = wall / statistics.median(times["import pandas"])
        target = f"at most {most}×: {verdict(ratio <= most)}" if most else "–"
        tables.row(f"`{name}`", number(wall), f"{number(ratio)}×", target)
        yield {"command": name, "wall": wall}
    yield from kernels()
    yield from first_run()


def first_run() -> Rows:
    """The README's first command on two cores, before and after the kernels are compiled."""
    model = Path(__file__).resolve().parents[1] / "instances" / "power.py"
    solve = f"from mcdm_wsm.cli import main; main(['solve', {str(model)!r}])"
    wait = "from mcdm_wsm.kernels import jit; jit.wait()"
    with tempfile.TemporaryDirectory() as folder:

        def seconds(script: str) -> float:
            start = time.perf_counter()
            process = execute([sys.executable, "-c", f"{OWN_CACHE}; {script}"], folder, cores=2)
            require_success("the first command", process)
            return time.perf_counter() - start

        first, _, later = seconds(solve), seconds(wait), seconds(solve)
    tables.heading("The README's first command", "first run s", "later run s", "target")
    tables.row(number(first), number(later), f"at most 1.5×: {verdict(first <= 1.5 * later)}")
    yield {"command": "first run", "wall": first, "later": later}


def kernels() -> Rows:
    """What a process spends on the kernels, with an empty cache and then with a full one."""
    script = (
        f"{OWN_CACHE}; import scipy.sparse\n"
        "from mcdm_wsm.kernels import jit\n"
        "before = sum(os.times()[:4]); jit.wait(); print(sum(os.times()[:4]) - before)"
    )
    tables.heading("The kernels", "step", "CPU s", "target")
    with tempfile.TemporaryDirectory() as folder:
        for step, most in (("compiling, once", 20), ("loading, in each process", 0.7)):
            require_success(step, process := execute([sys.executable, "-c", script], folder))
            cpu = float(process.stdout)
            tables.row(step, number(cpu), f"at most {most} s: {verdict(cpu <= most)}")
            yield {"command": step, "cpu": cpu}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("jobs", nargs="*", metavar="JOB", help="default: all")
    parser.add_argument("--seed", type=int, default=0, help="of the generated instances (0)")
    parser.add_argument("--gap-file", type=Path, help="an LP with a very large front")
    args = parser.parse_args()
    args.jobs = args.jobs or [job for job in JOBS if job != "gap" or args.gap_file]
    for job in args.jobs:
        if job not in JOBS:
            parser.error(f"unknown job {job!r}; expected one of {', '.join(JOBS)}")
    if "gap" in args.jobs and not (args.gap_file and args.gap_file.is_file()):
        parser.error("the job gap needs an instance file in --gap-file")
    return args


def main() -> int:
    args = parse()
    print(f"{tables.machine()}.")
    file, rows = tables.result_file("growth"), []
    for job in args.jobs:
        try:
            if job in SERIES:
                measured = series(job, args.seed)
            else:
                measured = startup() if job == "startup" else gap(args.gap_file)
            for row in measured:
                rows.append({"job": job} | row)
        except (Fault, mw.Error) as fault:
            print(f"\n- **FAILED** in {job}: {fault}")
            rows.append({"job": job, "fault": str(fault)})
        tables.save(file, rows)
    print(f"figures: {file}", file=sys.stderr)
    return int(any("fault" in row for row in rows))


if __name__ == "__main__":
    sys.exit(main())
