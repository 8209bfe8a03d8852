"""Time the exact front of mixed-integer programs, beside a plain ε-constraint loop on HiGHS.

The loop minimises the first objective under as many evenly spaced caps on the second as the front
has corners. With --sample K it solves only K of them, evenly spaced too, and its time is scaled up.
Before any time is shown, each of its optima must lie on our front to 1e-6 of the range, and so
must the corners in NAME.corners.csv, if there is such a file, to the accuracy of those.

A case is commitment-UNITSxHOURS, split-SITES (facility location with split sourcing), or the name
of a file NAME.mop.gz in the folder `mixed` of MCDM_WSM_INSTANCES. Times are CPU seconds. The exit
status is 1 if an answer is wrong; a missed target is only printed.

  python benchmarks/mixed.py
  python benchmarks/mixed.py commitment-8x12 split-20 --sample 20
"""

import argparse
import gc
import os
import sys
import time
from pathlib import Path
from statistics import geometric_mean

import highspy
import numpy as np
from harness import tables

import mcdm_wsm as mw
from mcdm_wsm import formats
from mcdm_wsm.batch import lines
from mcdm_wsm.frontier.pieces import pieces
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Floats, Program

GENERATED = [f"commitment-{size}" for size in ("3x4", "4x6", "6x12", "8x12")] + [
    f"split-{size}" for size in (4, 6, 10, 20)
]

# The published fronts differ from plain solves by about 2e-4 of the ranges, and the last by 5e-3.
PUBLISHED = {f"mixed-{size}": 2.5e-4 for size in (20, 40, 80, 160)} | {"location-16x50": 5e-3}

ACCURACY = 1e-6


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--sample", type=int, help="the most caps that the loop solves")
    arguments = parser.parse_args()
    given = os.environ.get("MCDM_WSM_INSTANCES")
    folder = Path(given or ".") / "mixed"
    columns = [
        "case",
        "corners",
        "solves",
        "ours s",
        "loop solves",
        "loop s",
        "error",
        "published",
        "ratio",
    ]
    tables.heading("The exact front of a mixed-integer program", *columns)
    jit.wait()
    mw.solve(mw.generate("commitment", size=3, hours=2), "complete")
    rows = []
    for name in arguments.cases or [*(PUBLISHED if given else ()), *GENERATED]:
        row = measure(name, folder, arguments.sample)
        if row["error"] > ACCURACY or (row["published"] or 0) > PUBLISHED.get(name, 1):
            print(f"wrong answer on {name}: {row}", file=sys.stderr)
            return 1
        tables.row(name, *(tables.number(row[column]) for column in columns[1:]))
        rows.append({"case": name, **row})
    mean = geometric_mean(row["ratio"] for row in rows)
    least = min(row["ratio"] for row in rows)
    print(f"\nMean ratio {mean:.2f}. Least {least:.2f}, to be 1: {tables.verdict(least >= 1)}.")
    print(tables.machine())
    tables.save(tables.result_file("mixed"), rows)
    return 0


def measure(name: str, folder: Path, sample: int | None) -> dict:
    """The figures of one case."""
    program = load(name, folder)
    gc.collect()
    began = time.process_time()
    record = mw.solve(mw.Problem(program), "complete", progress=False).record
    ours, corners = time.process_time() - began, len(record.points)
    caps, optima, ends, each = epsilon_loop(program, min(corners, sample or corners))
    errors = np.abs([least_first(record, cap) for cap in caps] - optima)
    published = folder / f"{name}.corners.csv"
    return {
        "corners": corners,
        "solves": record.stats.solves,
        "ours s": ours,
        "loop solves": len(caps),
        "loop s": ends + each * corners,
        "error": errors.max() / np.ptp(record.points[:, 0]) if record.complete else np.inf,
        "published": distance(record, published) if published.exists() else None,
        "ratio": (ends + each * corners) / ours,
    }


def load(name: str, folder: Path) -> Program:
    family, _, size = name.partition("-")
    if family == "commitment":
        units, hours = map(int, size.split("x"))
        return mw.generate(family, size=units, hours=hours).program
    if family == "split":
        return mw.generate("facility", size=int(size), sourcing="split").program
    return formats.read(folder / f"{name}.mop.gz")


def epsilon_loop(program: Program, count: int) -> tuple[Floats, Floats, float, float]:
    """The caps, their optima, the seconds for the two ends, and the mean seconds for a cap."""
    began, highs, A, n = time.process_time(), highspy.Highs(), program.A, program.n
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.passModel(
        *(n, program.m, A.nnz, 1, 1, 0.0, program.C[1], program.lower, program.upper),
        *(program.row_lower, program.row_upper, A.indptr, A.indices, A.data, program.integer),
    )
    highs.run()
    low = highs.getObjectiveValue()
    highs.changeColsCost(n, np.arange(n), program.C[0])
    highs.run()
    high = program.C[1] @ highs.getSolution().col_value
    highs.addRow(-np.inf, np.inf, n, np.arange(n), program.C[1])
    ends = time.process_time() - began
    caps, optima = low + (high - low) * (np.arange(count) + 0.5) / count, []
    for cap in caps:
        highs.changeRowBounds(program.m, -np.inf, cap)
        highs.run()
        optima.append(highs.getObjectiveValue())
    return caps, np.array(optima), ends, (time.process_time() - began - ends) / count


def least_first(record: Record, cap: float) -> float:
    """The front's least first objective where the second is at most `cap`."""
    values = [record.points[record.points[:, 1] <= cap, 0].min()]
    for start, end in pieces(record).ends:
        if end[1] <= cap <= start[1]:
            values.append(np.interp(cap, (end[1], start[1]), (end[0], start[0])))
    return min(values)


def distance(record: Record, path: Path) -> float:
    """The most that a corner of either front gains on the other front, in ranges."""
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    corners, joined = record.program.from_user(table[:, :2]), np.flatnonzero(table[:-1, 2])
    spans = np.ptp(record.points, axis=0)
    theirs = corners / spans, corners[joined[:, None] + (0, 1)] / spans
    ours = record.points / spans, pieces(record).ends / spans
    gains = []
    for (targets, _), (points, segments) in ((ours, theirs), (theirs, ours)):
        segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
        on_segments = (lines.on_diagonal(targets, segments) - targets).max(axis=1)
        on_points = (points - targets[:, None]).max(axis=2).min(axis=1)
        gains.append(np.minimum(on_segments, on_points).max())
    return float(max(gains))


if __name__ == "__main__":
    sys.exit(main())
