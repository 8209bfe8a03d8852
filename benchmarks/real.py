"""Time mcdm-wsm on realistic models with two objectives, beside plain loops on HiGHS.

  lp          a proven gap of 1% on an LP, beside a sandwich loop with the fastest of dual simplex
              from scratch, primal simplex from the last basis, and interior point
  integer     a proven gap of 2% on an integer program, beside the sandwich loop
  netlib      as lp, on the Netlib LPs
  miplib      as integer, on programs of MIPLIB 3
  exact       all extreme points of a roster, and of two degenerate LPs with over 20 objectives
  early       gap=0 for as long as one exact solve for least cost takes, or for --cap seconds
  checkpoint  the time that checkpoint= adds
  memory      the peak memory that a run adds, beside one plain solve, within --cap seconds

A case is one of these. Those that need an environment variable are left out where it is not set.

  FAMILY-SIZE[xHOURS][-SEED]  capacity, commitment, facility or split (split sourcing)
  oemof-week, -half, -year    built in an environment of its own, and kept in benchmarks/out/models
  netlib/NAME-SEED, miplib/NAME-SEED
                              NAME.mps.gz in that folder of MCDM_WSM_PUBLIC, with a second
                              objective from the seed
  pypsa/NAME, inner/NAME      NAME.mop.gz or NAME.vlp in that folder of MCDM_WSM_PUBLIC
  supply                      the objectives cost and co2 of supply.py in MCDM_WSM_MODELS
  roster                      the roster of the tests

Each job has cases for tuning and cases that are held out. Look at the latter only to report them.
Of MIPLIB's, three models are held out, and another seed of eleven.

Each run has a fresh process on one core. Only the solve is timed, in CPU seconds, and each side's
points are checked against the other's bounds. Where the loop was stopped, the ratio is a lower
bound, and where both were there is none. The exit status is 1 if a run fails or an answer is
wrong; a missed target is only printed.

  python benchmarks/real.py
  python benchmarks/real.py miplib --half tuning --empty-chain
  python benchmarks/real.py lp=capacity-365,oemof-half integer=commitment-30-2 --reuse
"""

import argparse
import sys
from collections.abc import Callable
from math import inf
from statistics import geometric_mean
from typing import Any, NamedTuple

from harness import tables
from harness.launch import Fault
from real_models import cases, measures, modellers
from real_models.measures import Row

from mcdm_wsm import InputError


class Job(NamedTuple):
    title: str
    measure: Callable[[str, argparse.Namespace], Row]
    columns: str
    tuning: str
    held_out: str = ""
    mean: float = 0
    """The mean ratio that the cases must reach."""
    least: float = 0
    """The least ratio that any case may have."""


def _public(folder: str, seed: int, names: str) -> str:
    return ",".join(f"{folder}/{name}-{seed}" for name in names.split())


# No run may take more than twice as long as it does with no accelerator.
LEAST_GAIN_OF_CHAIN = 0.5

_OURS = "ours,ours s,empty chain s,gain of chain,solves,points"
_RACE = f"loop,loop s,loop solves,loop gap,{_OURS},gap,ratio"
JOBS = {
    "lp": Job(
        "A proven gap of 1% on a large LP",
        measures.race,
        _RACE,
        "capacity-365-2,capacity-730-1,oemof-half,pypsa/model-energy",
        "capacity-1460-0,capacity-500-11,capacity-730-12,capacity-1095-13,oemof-year",
        mean=2,
        least=1,
    ),
    "integer": Job(
        "A proven gap of 2% on an integer program",
        measures.race,
        _RACE,
        "commitment-20-1,commitment-30-0,commitment-20x48-0,facility-30-0,facility-40-2,"
        "split-40-7,supply",
        "commitment-40-7,commitment-50-0,commitment-15x48-1,commitment-20x48-2,facility-30-1,"
        "facility-35-7,split-50-0",
        mean=2,
        least=0.7,
    ),
    "netlib": Job(
        "A proven gap of 1% on Netlib's LPs",
        measures.race,
        _RACE,
        _public(
            "netlib",
            0,
            "25fv47 afiro agg3 blend boeing1 brandy czprob e226 forplan grow7 maros nesm pilot4 "
            "recipe scagr25 scrs8 sctap2 share1b ship04s stocfor2",
        ),
        _public(
            "netlib",
            1,
            "adlittle agg beaconfd bnl1 bore3d cycle degen2 fffff800 gfrd-pnc kb2 modszk1 perold "
            "pilotnov sc205 scorpion scsd6 seba shell sierra tuff",
        ),
        mean=1,
    ),
    "miplib": Job(
        "A proven gap of 2% on MIPLIB's programs",
        measures.race,
        _RACE,
        _public("miplib", 0, "bell3a blend2 fiber gt2 khb05250 lseu p0201 pp08a qnet1")
        + ","
        + _public("miplib", 1, "bell5 egout flugpl p0548 vpm2"),
        _public("miplib", 1, "fixnet6 gesa3 rgn")
        + ","
        + _public(
            "miplib", 4, "bell3a bell5 egout flugpl gt2 khb05250 lseu p0201 p0548 pp08a qnet1"
        ),
        mean=2.5,
        least=0.6,
    ),
    "exact": Job(
        "All extreme points", measures.exact, _OURS, "roster,inner/21-22-87-b,inner/22-22-88-a"
    ),
    "early": Job(
        "gap=0 in the time of one exact solve",
        measures.early,
        "one solve,limit s,wall s,points,gap,met",
        "commitment-50-0,facility-40-2",
    ),
    "checkpoint": Job(
        "The cost of checkpoints, to be under 5%",
        measures.checkpoint,
        "cpu s,cpu added %,wall s,wall added %,met",
        "capacity-730-1,facility-40-2",
    ),
    "memory": Job(
        "Added peak memory, to be at most twice that of one solve",
        measures.memory,
        "one solve,one solve MB,ours,ours MB,points,times,met",
        "capacity-8760-0,oemof-year",
    ),
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("jobs", nargs="*", metavar="JOB[=CASES]", help="default: all; CASES with commas")
    add("--side", choices=("both", "ours", "peer"), default="both", help="who runs (both)")
    add("--half", choices=("tuning", "held-out"), help="only those of a job's own cases")
    add(
        "--empty-chain",
        action="store_true",
        help="also run ours with no accelerator",
    )
    add("--reuse", action="store_true", help="for tuning: take the peer's last runs, if any")
    add("--exact", action="store_true", help="run extreme:gap=, with exact solves, for gap=")
    add("--peer-limit", type=float, default=180, help="CPU seconds for a run of a race (180)")
    add("--time-limit", type=float, help="seconds after which a race of ours counts as failed")
    add("--cap", type=float, default=40, help="seconds for a run of early or memory (40)")
    args = parser.parse_args()
    if not all(0 < s < inf for s in (args.peer_limit, args.cap, args.time_limit or 1)):
        parser.error("seconds must be positive and finite")
    args.plan = []
    for text in args.jobs or JOBS:
        name, _, chosen = text.partition("=")
        if name not in JOBS:
            parser.error(f"unknown job {name!r}; expected one of {', '.join(JOBS)}")
        halves = {"tuning": JOBS[name].tuning, "held-out": JOBS[name].held_out}
        chosen = chosen or halves.get(args.half, ",".join(halves.values()))
        try:
            args.plan.append((name, [*filter(is_here, filter(None, chosen.split(",")))]))
        except (InputError, Fault) as error:
            parser.error(str(error))
    return args


def is_here(case: str) -> bool:
    try:
        cases.program(case)
    except modellers.Missing as missing:
        print(f"left out: {case}, since {missing}", file=sys.stderr)
        return False
    return True


def cell(value: Any) -> str:
    if isinstance(value, bool):
        return tables.verdict(value)
    return value if isinstance(value, str) else tables.number(value)


def conclude(job: Job, rows: list[Row]) -> None:
    """Print the ratios of each half and of all cases, and whether the targets are met."""
    print()
    for half in ("tuning", "held out", "all"):
        own = [row for row in rows if half in (row["half"], "all")]
        if ratios := [row["ratio"] for row in own if "ratio" in row]:
            mean, least = geometric_mean(ratios), min(ratios)
            met = mean >= job.mean and least >= job.least and all("fault" not in r for r in own)
            print(
                f"- {half.capitalize()}: mean {mean:.2f}×, least {least:.2f}×, in {len(ratios)} of "
                f"{len(own)} cases. The target of {job.mean}×, and none under {job.least}×, is "
                f"{tables.verdict(met)}."
            )
    if gains := [row["gain of chain"] for row in rows if "gain of chain" in row]:
        print(
            f"- The chain's least gain is {min(gains):.2f}×. None under {LEAST_GAIN_OF_CHAIN}× "
            f"is {tables.verdict(min(gains) >= LEAST_GAIN_OF_CHAIN)}."
        )


def main() -> int:
    args, rows, file = parse(), [], tables.result_file("real")
    print(tables.machine())
    for name, chosen in args.plan:
        job, first = JOBS[name], len(rows)
        columns = [
            each for each in job.columns.split(",") if args.empty_chain or "chain" not in each
        ]
        tables.heading(job.title, "case", "half", *columns)
        for case in chosen:
            half = "tuning" if case in job.tuning.split(",") else "held out"
            try:
                row = job.measure(case, args)
                tables.row(case, half, *(cell(row.get(column)) for column in columns))
            except Fault as fault:
                row = {"fault": str(fault)}
                tables.row(case, half, f"**{fault}**", *[""] * (len(columns) - 1))
            rows.append({"job": name, "case": case, "half": half} | row)
            tables.save(file, rows)
        conclude(job, rows[first:])
    return int(any("fault" in row for row in rows))


if __name__ == "__main__":
    sys.exit(main())
