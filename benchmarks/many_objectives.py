"""Check that limits hold with many objectives: for each method, and for the steps after a run.

Each run has a fresh process and a time limit, which it may pass by a second or by a tenth. Then
its summary, an explanation, a plot and a report are made. With --interrupt it has no limit, and
gets Ctrl-C after those seconds. Times are seconds on the clock, and the memory is the process's
peak. The exit status is 1 if a run fails or a target is missed.

  python benchmarks/many_objectives.py --objectives 8 12 20 --seconds 3
  python benchmarks/many_objectives.py spread extreme --seconds 20 --interrupt
"""

import argparse
import multiprocessing
import signal
import sys
import tempfile
import threading
import time
from itertools import product
from pathlib import Path

from contenders.protocol import peak_megabytes
from harness import tables

import mcdm_wsm as mw
from mcdm_wsm.kernels import jit

METHODS = [
    *("extreme", "spread", "spread:n=10", "complete", "lexicographic", "reference", "benson"),
    *(
        "epsilon:d=1",
        "hybrid:d=1",
        "elastic:d=1",
        "uniform:d=3",
        "random:n=300",
        "adaptive",
        "slhs",
    ),
]
MOST_MEGABYTES, MOST_SECONDS_AFTERWARDS = 2000, 10


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("methods", nargs="*", default=METHODS)
    parser.add_argument("--objectives", type=int, nargs="+", default=[8, 12, 20])
    parser.add_argument("--families", nargs="+", default=["knapsack", "packing"])
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--interrupt", action="store_true")
    args = parser.parse_args()
    jit.wait()
    # The package imports its parts on first use.
    present(mw.solve(mw.generate("knapsack", size=5), "spread", gap=0.1))
    print(tables.machine())
    columns = "family", "objectives", "method", "stop", "points", "run s", "afterwards s", "MB"
    tables.heading(f"Runs of {args.seconds:g} s", *columns, "targets")
    met = True
    for case in product(args.families, args.objectives, args.methods):
        with multiprocessing.get_context("fork").Pool(1) as pool:
            job = pool.apply_async(measure, (*case, args.seconds, args.interrupt))
            try:
                *cells, holds = job.get(2 * (args.seconds + MOST_SECONDS_AFTERWARDS))
            except mw.InputError:
                cells, holds = ["refused", *"––––"], True
            except Exception as error:
                cells, holds = [type(error).__name__, *"––––"], False
        tables.row(*map(str, case), *cells, tables.verdict(holds))
        met &= holds
    return int(not met)


def measure(family: str, p: int, method: str, seconds: float, interrupt: bool) -> list:
    """The cells of a row, and whether the targets are met."""
    integer = family == "knapsack"
    problem = mw.generate(family, objectives=p, size=40 if integer else 60, integer=integer)
    gap = 0.05 if method != "complete" and (integer or method == "spread") else None
    if interrupt:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(seconds, signal.raise_signal, [signal.SIGINT]).start()
    limit, began = None if interrupt else seconds, time.perf_counter()
    front = mw.solve(problem, method, gap=gap, time_limit=limit, progress=False)
    run = time.perf_counter() - began
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if len(front):
        present(front)
    afterwards, megabytes = time.perf_counter() - began - run, peak_megabytes()
    holds = run <= seconds + max(1, seconds / 10) and afterwards <= MOST_SECONDS_AFTERWARDS
    figures = map(tables.number, (run, afterwards, megabytes))
    return [front.stats.stop, str(len(front)), *figures, holds and megabytes <= MOST_MEGABYTES]


def present(front: mw.Front) -> None:
    str(front)
    str(front.explain(0))
    front.plot()
    with tempfile.TemporaryDirectory() as folder:
        front.report(Path(folder, "report.html"))


if __name__ == "__main__":
    sys.exit(main())
