"""The n best plans and n different ones, beside the loops that a modeller would write.

  different  Ten plans within 10% of the optimum. The plain loop solves for the optimum, and then
             minimises the overlap with all earlier plans, with 3 s and a relative gap of 5% for
             each solve. The distance is the number of cells in which the nearest two differ.
  best       The ten best plans. The plain loop solves exactly, and adds a no-good cut each time.

The models choose the cheapest cells that cover five targets, with about a tenth of the cells in a
plan. Times are CPU seconds, and so is the plain loop's limit, which ends no solve that has no plan.
The exit status is 1 if an answer is wrong; a missed target is only printed.

  python benchmarks/plans.py different best
"""

import argparse
import sys
import time
from collections.abc import Callable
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
    arguments = parser.parse_args()
    jit.wait()
    print(tables.machine())
    mw.alternatives(covering(30, 0), "x*", n=3)
    parts, right = {"different": (different, [900, 3600]), "best": (best, [150])}, []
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


def best(models: list[tuple[int, int]]) -> bool:
    tables.heading("The ten best plans", "cells", "seed", "our seconds", "plain seconds", "target")
    right = True
    for cells, seed in models:
        problem = covering(cells, seed)
        ours, our_seconds = timed(mw.alternatives, problem, "x*", n=PLANS, pick="best")
        theirs, their_seconds = timed(no_good_cuts, problem.program)
        right &= np.allclose(ours.points.iloc[:, 0], theirs @ problem.program.C[0], rtol=1e-9)
        tables.row(
            *(f"{cells:,}", str(seed), tables.number(our_seconds), tables.number(their_seconds)),
            tables.verdict(our_seconds <= their_seconds),
        )
    return bool(right)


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


def no_good_cuts(program: Program) -> Floats:
    highs, n, plans = opened(program, 0.0), program.n, []
    while len(plans) < PLANS:
        plans.append(x := solved(highs))
        highs.addRow(1 - x.sum(), np.inf, n, np.arange(n), 1 - 2 * x)
    return np.array(plans)


if __name__ == "__main__":
    sys.exit(main())
