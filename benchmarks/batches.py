"""Batches: two cores against one, and memory over 2,000 small runs.

    python benchmarks/batches.py [--only cores|memory]

Run it on an idle machine: the speed-up is of wall-clock times, from the start of the command to
its end. It needs psutil, which the dev extra brings. The exit status is 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from harness import tables

import mcdm_wsm as mw
from mcdm_wsm.batch import read_runs

SPEEDUP_TARGET = 1.6
# The table's rows take about 2 kB a run, and as much again while runs.csv is being written.
GROWTH_TARGET = 1.1
INSTANCES, SEEDS = 200, 10


def command(folder, out, *options):
    batch = [sys.executable, "-m", "mcdm_wsm", "batch", folder, "--out", out, *options]
    return psutil.Popen(list(map(str, batch)), stdout=subprocess.DEVNULL)


def cores(work):
    for seed in range(16):
        problem = mw.generate("knapsack", objectives=3, size=40, seed=seed)
        problem.write(work / "in" / f"{seed}.mop")
    seconds, results = {}, {}
    for jobs in (1, 2):
        options = ("-m", "random:n=200", "-m", "extreme", "--seeds", SEEDS, "--jobs", jobs)
        start = time.perf_counter()
        if command(work / "in", work / f"out{jobs}", *options).wait():
            sys.exit("the batch failed")
        seconds[jobs] = time.perf_counter() - start
        results[jobs] = read_runs(work / f"out{jobs}").drop(columns="seconds")
    if not results[1].equals(results[2]):
        sys.exit("one and two jobs gave different tables")
    speedup = seconds[1] / seconds[2]
    met = speedup >= SPEEDUP_TARGET
    tables.heading("Two cores against one", "Runs", "1 job, s", "2 jobs, s", "Speed-up", "Target")
    figures = map(tables.number, (len(results[1]), seconds[1], seconds[2], speedup))
    tables.row(*figures, f"{SPEEDUP_TARGET}: {tables.verdict(met)}")
    return met


def memory(work):
    for seed in range(INSTANCES):
        mw.generate("packing", size=20, seed=seed).write(work / "in" / f"{seed}.vlp")
    batch = command(work / "in", work / "out", "-m", "random:n=20", "--seeds", SEEDS)
    log, readings = work / "out" / "batch.jsonl", []
    while batch.poll() is None:
        with suppress(psutil.NoSuchProcess, FileNotFoundError, ValueError):
            # Of the children, the largest is the worker.
            worker = max(child.memory_info().rss for child in batch.children())
            runs = log.read_bytes().count(b'"status"')
            readings.append((runs, batch.memory_info().rss / 1e6, worker / 1e6))
        time.sleep(0.2)
    total = INSTANCES * SEEDS
    if batch.returncode or len(read_runs(work / "out")) != total:
        sys.exit("the batch failed")
    runs, *sizes = np.array(readings).T
    spans = [(runs >= low) & (runs < low + total // 10) for low in (total // 10, total * 9 // 10)]
    tables.heading(
        f"Memory over {total:,} runs",
        "Process",
        "2nd tenth, MB",
        "Last tenth, MB",
        "Ratio",
        "Target",
    )
    verdicts = []
    for name, size in zip(("command", "worker"), sizes, strict=True):
        early, late = (size[span].max() for span in spans)
        verdicts.append(late / early <= GROWTH_TARGET)
        figures = map(tables.number, (early, late, late / early))
        tables.row(name, *figures, f"{GROWTH_TARGET}: {tables.verdict(verdicts[-1])}")
    return all(verdicts)


def main():
    parts = {"cores": cores, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    print(tables.machine())
    verdicts = []
    for name in [only] if only else parts:
        with tempfile.TemporaryDirectory() as work:
            verdicts.append(parts[name](Path(work)))
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
