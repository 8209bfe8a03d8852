"""Measure what a run leaves a reader on hard integer models: holes, and waste in its shortlist.

  holes  `spread` beside `extreme`, both with gap=0 and the same time limit. What each misses is the
         additive ε-indicator against all plans that either finds, as a part of their ranges.
  grid   `spread` with gap=0.05 beside a plain grid of ten capped solves in the same time, on the
         cases staffing-SEED and paint. What each misses is measured in the same way.
  waste  the default method with gap=0.02, by default and with polish="full". The waste is the most
         that a plain solve gains in one objective, at no loss in another, on a shortlisted plan or
         the balanced one. Each such solve gets --check seconds.

A case is FAMILY-OBJECTIVESxSIZE-SEED with commitment, facility or split, or supply-SEED or
staffing-SEED for build(seed=) of that file in MCDM_WSM_MODELS. Times are seconds on the clock.
The seeds 0 and 3 were used for tuning. The exit status is 1 if a plan refutes a claim.

  python benchmarks/hard.py holes --seconds 30 120
  python benchmarks/hard.py grid --seconds 60
  python benchmarks/hard.py waste supply-11 facility-2x30-11
"""

import argparse
import re
import sys
from collections.abc import Iterator
from typing import Any

import moocore
import numpy as np
from contenders.plain_grid import plain_grid
from harness import tables
from harness.launch import as_arrays
from real_models import cases, modellers
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import mcdm_wsm as mw
from mcdm_wsm.program import Floats

CASES = [
    *("supply-11", "commitment-2x20-11", "commitment-3x10-11"),
    *("facility-3x20-11", "split-2x40-11"),
]
GRID_CASES = ["staffing-11", "staffing-12", "staffing-13", "paint"]
MOST_WASTE = 0.005

# A plain solve may pass its bounds by about this part of a range.
ROUNDING = 1e-5


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("job", choices=["holes", "grid", "waste"])
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seconds", type=float, nargs="+", default=[30, 120])
    parser.add_argument("--check", type=float, default=10)
    args = parser.parse_args()
    print(tables.machine())
    if args.job == "grid":
        rows = grid(args.cases or GRID_CASES, args.seconds)
    elif args.job == "holes":
        rows = holes(args.cases or CASES, args.seconds)
    else:
        rows = waste(args.cases or CASES, args.check)
    return int(not all(list(rows)))


def holes(names: list[str], limits: list[float]) -> Iterator[bool]:
    """Print a row for each case and limit, and say whether its claim stands."""
    columns = "case", "limit s", "spread misses", "extreme misses", "coverage", "room", "target"
    tables.heading("What a run misses of the front", *columns)
    for name in names:
        for seconds in limits:
            spread, extreme = (
                mw.solve(model(name), method, gap=0, time_limit=seconds, progress=False)
                for method in ("spread", "extreme")
            )
            found = [front.with_incumbents().record.points for front in (spread, extreme)]
            both = moocore.filter_dominated(np.vstack(found))
            ours, theirs = (missed(points, both, np.ptp(both, axis=0)) for points in found)
            room = spread.room.loc[spread.shortlist().index] / spread.record.spans
            figures = map(percent, (ours, theirs, spread.coverage, room.to_numpy().max()))
            tables.row(name, f"{seconds:g}", *figures, tables.verdict(ours <= theirs))
            shown = spread.record
            yield missed(shown.points, both, shown.spans) <= spread.coverage + ROUNDING


def grid(names: list[str], limits: list[float]) -> Iterator[bool]:
    """Print a row for each case and limit, and say whether its claim stands."""
    columns = "case", "limit s", "plans", "spread misses", "grid's plans", "grid misses", "target"
    tables.heading("What a run misses, beside a plain grid of caps", *columns)
    for name in names:
        for seconds in limits:
            front = mw.solve(model(name), "spread", gap=0.05, time_limit=seconds, progress=False)
            record, program = front.record, front.record.program
            found = [record.points, plain_grid(as_arrays(program), program.offset, seconds)]
            both = moocore.filter_dominated(np.vstack(found))
            ours, theirs = (missed(points, both, np.ptp(both, axis=0)) for points in found)
            counts = [len(moocore.filter_dominated(points)) for points in found]
            verdict = tables.verdict(ours <= theirs)
            cells = counts[0], percent(ours), counts[1], percent(theirs), verdict
            tables.row(name, f"{seconds:g}", *map(str, cells))
            yield missed(record.points, both, record.spans) <= (front.coverage or np.inf) + ROUNDING


def waste(names: list[str], seconds: float) -> Iterator[bool]:
    """Print a row for each case, and say whether the room that it states holds."""
    columns = "case", "default, s", "its waste", "full, s", "its waste", "room", "target"
    tables.heading("The waste in a shortlist at a gap of 2%", *columns)
    for name in names:
        cells, sound = [name], True
        for polish in (True, "full"):
            front = mw.solve(model(name), gap=0.02, polish=polish, progress=False)
            plans = [*map(front.plan, front.shortlist().index), front.choose()]
            rooms = np.array([plan.room for plan in plans]) / front.record.spans
            gains = np.array([plain_gains(front, plan, seconds) for plan in plans])
            cells += [tables.number(front.stats.seconds), percent(gains.max())]
            sound &= bool((gains <= rooms + ROUNDING).all())
        tables.row(*cells, percent(rooms.max()), tables.verdict(gains.max() <= MOST_WASTE))
        yield sound


def model(name: str) -> Any:
    if name == "paint":
        return modellers.problem(name)
    if found := re.fullmatch(r"(supply|staffing)-(\d+)", name):
        return modellers.problem(found[1], seed=int(found[2]))
    found = re.fullmatch(r"(\w+)-(\d+)x(\d+)-(\d+)", name)
    if not found or found[1] not in cases.FAMILIES:
        sys.exit(f"unknown case {name!r}; --help lists their forms")
    (family, options), (p, size, seed) = cases.FAMILIES[found[1]], map(int, found.groups()[1:])
    return mw.generate(family, objectives=p, size=size, seed=seed, **options)


def missed(points: Floats, others: Floats, spans: Floats) -> float:
    """The most by which the best match among the points is worse than one of the others."""
    return max(float(((points - other) / spans).max(axis=1).min()) for other in others)


def plain_gains(front: mw.Front, plan: mw.Plan, seconds: float) -> Floats:
    """What the best plan that a plain solve finds gains in each objective, in ranges."""
    program, spans = front.record.program, front.record.spans
    costs, point = program.C / spans[:, None], program.from_user(plan.values.to_numpy()) / spans
    # A fixed variable brings the plan's own sum to -1, so that the relative gap is in ranges.
    result = milp(
        1e4 * np.append(costs.sum(axis=0), -point.sum() - 1),
        constraints=[
            LinearConstraint(_wider(program.A), program.row_lower, program.row_upper),
            LinearConstraint(_wider(1e4 * costs), ub=1e4 * point + 1e-6),
        ],
        bounds=Bounds(np.append(program.lower, 1), np.append(program.upper, 1)),
        integrality=np.append(program.integer, 0),
        options={"time_limit": seconds, "mip_rel_gap": 5e-4},
    )
    return np.zeros(program.p) if result.x is None else point - costs @ result.x[:-1]


def _wider(A: Any) -> Any:
    return sparse.hstack([sparse.csc_array(A), sparse.csc_array((A.shape[0], 1))])


def percent(part: float | None) -> str:
    return "–" if part is None else f"{max(part, 0):.2%}"


if __name__ == "__main__":
    sys.exit(main())
