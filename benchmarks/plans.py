"""The n best plans and n different ones, beside the loops that a modeller would write.

  different  Ten plans within 10% of the optimum. The plain loop solves for the optimum, and then
             minimises the overlap with all earlier plans, with 3 s and a relative gap of 5% for
             each solve. The distance is the number of cells in which the nearest two differ.
  best       The ten best plans. The plain loop solves exactly, and adds a no-good cut each time.
             Both end after --seconds, and the ranks that each has proven by then are counted.

The models choose the cheapest cells that cover five targets, with about a tenth of the cells in a
plan. Times are CPU seconds, and so is the plain loop's limit, which ends no solve that has no plan.
The exit status is 1 if an answer is wrong; a missed target is only printed.

  python benchmarks/plans.py different best
"""

import argparse
import signal
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import highspy
import numpy as np
from harness import tables
from scipy.spatial.distance import pdist

import mcdm_wsm as mw
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Floats, Program

PLANS, SLACK, SECONDS, GAP = 10, 0.1, 3.0, 0.05


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="+", choices=["different", "best"])
    parser.add_argument("--cells", type=int, nargs="+", help="by default those of the manual")
    parser.add_argument("--seeds", type=int, nargs="+", default=[2, 3])
    parser.add_argument("--seconds", type=float, default=60, help="the limit for the best plans")
    arguments = parser.parse_args()
    jit.wait()
    print(tables.machine())
    mw.alternatives(covering(30, 0), "x*", n=3)
    parts: dict[str, tuple[Callable[[list[tuple[int, int]]], bool], list[int]]] = {
        "different": (different, [900, 3600]),
        "best": (partial(best, seconds=arguments.seconds), [150, 300, 900]),
    }
    right = []
    for name in arguments.parts:
        part, usual = parts[name]
        right.append(part([*product(arguments.cells or usual, arguments.seeds)]))
    print("\nAll answers are right." if all(right) else "\nAn answer is WRONG.")
    return int(not all(right))


def covering(cells: int, seed: int) -> mw.Problem:
    """With an even seed the amounts are spread evenly, and with an odd one most are small."""
    draw = np.random.default_rng(seed)
    costs, amounts = draw.uniform(50, 150, cells), draw.random((5, cells)) ** (1 + 2 * (seed % 2))
    targets = (0.12 + 0.04 * (seed % 2)) * amounts.sum(axis=1)
    return mw.Problem.from_arrays(costs, amounts, row_lower=targets, upper=1, integer=True)


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def different(models: list[tuple[int, int]]) -> bool:
    titles = ("cells", "seed", "our distance", "plain distance", "our seconds", "plain seconds")
    tables.heading("Ten different plans", *titles, "target")
    right = True
    for cells, seed in models:
        problem = covering(cells, seed)
        ours, our_seconds = timed(mw.alternatives, problem, "x*", n=PLANS, slack=SLACK)
        theirs, their_seconds = timed(least_overlap, problem.program)
        found, program = ours.points.to_numpy()[:, 1:], problem.program
        right &= len(found) == PLANS and (program.row_lower[:, None] <= program.A @ found.T).all()
        right &= (found @ program.C[0]).max() <= (1 + SLACK) * theirs[0] @ program.C[0]
        own, plain = (pdist(each, "cityblock").min() for each in (found, theirs))
        tables.row(
            *(f"{cells:,}", str(seed), f"{own:.0f}", f"{plain:.0f}"),
            *(tables.number(our_seconds), tables.number(their_seconds)),
            tables.verdict(own >= plain and our_seconds <= their_seconds),
        )
    return bool(right)


def best(models: list[tuple[int, int]], seconds: float) -> bool:
    titles = ("cells", "seed", "our ranks", "plain ranks", "our seconds", "plain seconds")
    tables.heading("The ten best plans", *titles, "target")
    right = True
    for cells, seed in models:
        problem = covering(cells, seed)
        ours, our_seconds = timed(our_best_values, problem, seconds)
        theirs, their_seconds = timed(no_good_cuts, problem.program, seconds)
        both = min(len(ours), len(theirs))
        right &= np.allclose(ours[:both], theirs[:both], rtol=1e-9)
        is_faster = len(ours) == PLANS and our_seconds <= their_seconds
        tables.row(
            *(f"{cells:,}", str(seed), str(len(ours)), str(len(theirs))),
            *(tables.number(our_seconds), tables.number(their_seconds)),
            tables.verdict(is_faster or len(ours) > len(theirs)),
        )
    return bool(right)


def our_best_values(problem: mw.Problem, seconds: float) -> list[float]:
    """The proven values. `time_limit=` counts wall time, so a timer of CPU time presses Ctrl-C."""
    # A shell's background job would ignore Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
    signal.setitimer(signal.ITIMER_PROF, seconds)
    space = mw.alternatives(problem, "x*", n=PLANS, pick="best")
    signal.setitimer(signal.ITIMER_PROF, 0)
    is_ranked = space.record.evidence.others_bound is not None
    return space.points.iloc[:, 0].tolist() if is_ranked else []


def opened(program: Program, gap: float) -> highspy.Highs:
    highs, A = highspy.Highs(), program.A
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": gap}.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        *(program.n, program.m, A.nnz, int(highspy.MatrixFormat.kColwise), 1, 0.0, program.C[0]),
        *(program.lower, program.upper, program.row_lower, program.row_upper),
        *(A.indptr, A.indices, A.data, program.integer),
    )
    return highs


def solved(highs: highspy.Highs) -> Floats:
    highs.run()
    return np.round(highs.getSolution().col_value)


def least_overlap(program: Program) -> Floats:
    highs, n, deadline = opened(program, GAP), program.n, [0.0]

    def stop(event: Any) -> None:
        has_plan = event.data_out.mip_primal_bound < np.inf
        event.interrupt(has_plan and time.process_time() > deadline[0])

    def in_time() -> Floats:
        deadline[0] = time.process_time() + SECONDS
        return solved(highs)

    highs.cbMipInterrupt.subscribe(stop)
    # With 5% the optimum would leave its error to the slack, so it has HiGHS's usual gap.
    highs.setOptionValue("mip_rel_gap", 1e-4)
    plans = [in_time()]
    highs.setOptionValue("mip_rel_gap", GAP)
    highs.addRow(-np.inf, (1 + SLACK) * plans[0] @ program.C[0], n, np.arange(n), program.C[0])
    while len(plans) < PLANS:
        highs.changeColsCost(n, np.arange(n), np.sum(plans, axis=0))
        plans.append(in_time())
    return np.array(plans)


def no_good_cuts(program: Program, seconds: float) -> list[float]:
    """The values that are proven within so much CPU time."""
    highs, n, values = opened(program, 0.0), program.n, list[float]()
    deadline = time.process_time() + seconds
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(time.process_time() > deadline))
    while len(values) < PLANS:
        x = solved(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        values.append(float(program.C[0] @ x))
        highs.addRow(1 - x.sum(), np.inf, n, np.arange(n), 1 - 2 * x)
    return values


if __name__ == "__main__":
    sys.exit(main())
