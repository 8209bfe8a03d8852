"""Time each shortcut alone: the same run with it and without it, on models that it applies to.

A case is one of those that ``real.py`` explains, a textbook family as FAMILY:SIZE[xROWS], or a file
in the folder MCDM_WSM_INSTANCES. It runs to the gap of ``real.py``, or with the method after "@".
Times are CPU seconds, and the least of the runs that fit into a second. The two fronts must agree
within their gaps. Where a run was stopped, its gain is a lower bound.

  python benchmarks/shortcuts.py
  python benchmarks/shortcuts.py rens tree=miplib/lseu-4,knapsack:50x10@complete
"""

import argparse
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from statistics import geometric_mean
from typing import Any
from unittest.mock import patch

import numpy as np
from harness import tables
from real_models import cases, measures, modellers

import mcdm_wsm as mw
from mcdm_wsm.kernels import jit
from mcdm_wsm.methods.common import payoff
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.scalariser import chain
from mcdm_wsm.solvers.highs import Highs

Switch = Callable[[], AbstractContextManager[Any]]

LEAST_GAIN = 1.5


def setting(module: Any, name: str, value: Any) -> Switch:
    return partial(patch.object, module, name, value)


def without(name: str) -> Switch:
    """Takes the accelerator of this name out of the chain."""
    kept = tuple(each for each in chain.FULL.accelerators if each.name != name)
    assert len(kept) < len(chain.FULL.accelerators), name
    return partial(chain.using, chain.Chain(kept))


SHORTCUTS: dict[str, tuple[Switch, str]] = {
    "simplex": (
        without("compiled simplex"),
        "netlib/brandy-0 netlib/e226-0 netlib/forplan-0 netlib/grow7-0 netlib/ship04s-0 "
        "netlib/scsd6-0@extreme netlib/e226-0@extreme netlib/scagr25-0@extreme",
    ),
    "warm": (
        setting(Highs, "_from_basis", Highs._from_scratch),
        "netlib/25fv47-0 netlib/czprob-0 netlib/maros-0 netlib/nesm-0 netlib/pilot4-0 "
        "netlib/sctap2-0 capacity-365-2",
    ),
    "crossing": (
        setting(payoff, "_cross", lambda *_: False),
        "netlib/25fv47-0 netlib/czprob-0 netlib/maros-0 netlib/nesm-0 netlib/pilot4-0 "
        "netlib/sctap2-0 capacity-365-2 capacity-730-1 oemof-half pypsa/model-energy",
    ),
    "presolve": (
        without("presolve"),
        "oemof-half pypsa/model-energy",
    ),
    "sifting": (
        without("sifting"),
        "assignment:250 transport:500x150 packing:5000x450",
    ),
    "enumeration": (
        without("enumeration"),
        "augmecon/2kp100.fgt@complete augmecon/3kp40.fgt@complete knapsack:30x20@complete",
    ),
    "tree": (
        without("branch and bound"),
        "miplib/bell3a-0 miplib/bell5-1 miplib/egout-1 miplib/flugpl-1 miplib/gt2-0 "
        "miplib/khb05250-0 miplib/lseu-0 miplib/p0201-0 miplib/p0548-1 miplib/pp08a-0",
    ),
    "rens": (
        without("RENS"),
        "miplib/qnet1-0 commitment-20-1 commitment-30-0 facility-30-0 split-40-7",
    ),
    "core": (
        without("core"),
        "voptlib/biosppnw06.txt@extreme assignment:30@complete covering:2000x100@extreme",
    ),
    "fixing": (
        without("fixing"),
        "voptlib/biosppnw06.txt@extreme assignment:30@complete covering:2000x100@extreme",
    ),
    "heuristics": (
        without("no heuristics"),
        "miplib/p0548-1 miplib/pp08a-0 miplib/qnet1-0 commitment-30-0 split-40-7",
    ),
}


def load(case: str, method: str) -> mw.Problem:
    family, _, size = case.partition(":")
    if size:
        size, _, rows = size.partition("x")
        whole = {} if family != "assignment" else {"integer": method == "complete"}
        return mw.generate(family, size=int(size), rows=int(rows) if rows else None, **whole)
    if "." in case:
        kind = "voptlib-partitioning" if case.startswith("voptlib/biospp") else None
        return mw.load(modellers.outside("MCDM_WSM_INSTANCES", case), format=kind)
    return mw.Problem(cases.program(case))


def timed(run: Callable[[], mw.Front], switch: Switch) -> tuple[float, mw.Front]:
    times: list[float] = []
    with switch():
        while sum(times) < 1 and len(times) < 5:
            began, front = time.process_time(), run()
            times.append(time.process_time() - began)
    return min(times), front


def agree(first: mw.Front, second: mw.Front) -> bool:
    """Whether neither has a weighted sum that the other's gap rules out."""
    points = [front.record.points for front in (first, second)]
    if first.status != "done" or second.status != "done":
        return True
    spans = np.maximum(np.ptp(np.vstack(points), axis=0), 1e-9)
    weights = np.random.default_rng(0).dirichlet(np.ones(len(spans)), 200) / spans
    one, other = ((weights @ each.T).min(axis=1) for each in points)
    lags = (one - other).max() - (first.gap or 0), (other - one).max() - (second.gap or 0)
    return max(lags) <= 1e-6


def measure(name: str, chosen: list[str], limit: float) -> list[dict[str, Any]]:
    tables.heading(name, "case", "with s", "without s", "gain")
    rows = []
    for text in chosen:
        case, _, method = text.partition("@")
        try:
            problem = load(case, method)
        except modellers.Missing as missing:
            print(f"left out: {case}, since {missing}", file=sys.stderr)
            continue
        gap = None if method else measures.target(problem.program)
        options = {"gap": gap, "polish": False, "progress": False}
        run = partial(mw.solve, problem, method or "extreme", **options)
        ours, front = timed(run, nullcontext)
        plain, other = timed(partial(stopped_after, run, limit * max(ours, 1)), SHORTCUTS[name][0])
        if not agree(front, other):
            raise SystemExit(f"the fronts of {text} differ without {name}")
        stopped = "" if other.status == "done" else "over "
        tables.row(text, tables.number(ours), stopped + tables.number(plain), f"{plain / ours:.2f}")
        rows.append({"shortcut": name, "case": text, "with s": ours, "without s": plain})
    if rows:
        gain = geometric_mean(row["without s"] / row["with s"] for row in rows)
        print(f"\nMean gain {gain:.2f}, to be {LEAST_GAIN}: {tables.verdict(gain >= LEAST_GAIN)}.")
    return rows


def stopped_after(run: Callable[[], mw.Front], seconds: float) -> mw.Front:
    """The run, interrupted after some CPU seconds. A time limit would change its course."""
    end, expired = time.process_time() + seconds, Limits.expired

    def late(limits: Limits) -> str | None:
        return "interrupted" if time.process_time() > end else expired(limits)

    with patch.object(Limits, "expired", late):
        return run()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="SHORTCUT[=CASES]", help=", ".join(SHORTCUTS))
    parser.add_argument("--limit", type=float, default=8, help="stop at this many times ours (8)")
    args, rows, file = parser.parse_args(), [], tables.result_file("shortcuts")
    plan = [text.partition("=") for text in args.names or SHORTCUTS]
    if unknown := [name for name, _, _ in plan if name not in SHORTCUTS]:
        parser.error(f"unknown shortcut {unknown[0]!r}; expected one of {', '.join(SHORTCUTS)}")
    print(tables.machine())
    jit.wait()
    for name, _, given in plan:
        rows += measure(name, given.split(",") if given else SHORTCUTS[name][1].split(), args.limit)
        tables.save(file, rows)


if __name__ == "__main__":
    main()
