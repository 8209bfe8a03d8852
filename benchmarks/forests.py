"""Time weighted sums on two forests with six objectives, beside HiGHS from scratch.

  real        302 real stands, with a variable for each total, as foresters write it
  real-short  the same with the totals substituted out
  town        build() of forest.py in MCDM_WSM_MODELS, which has 1,000 stands

Ours is one whole call of `solve` with --weights random weights, on objectives that are divided by
their ranges. HiGHS gets a fresh model and its defaults for each of the first --peer-solves weights,
whose optima must agree. Times are CPU seconds for one weight. The seed 0 was used for tuning.

  python benchmarks/forests.py real town --seed 1
"""

import argparse
import sys
import time
from dataclasses import dataclass

import numpy as np
from contenders.sandwich import LARGEST_COST, load, minimise
from harness import tables
from harness.launch import as_arrays
from real_models import modellers

import mcdm_wsm as mw
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Floats

FORESTS = {
    "real": lambda: modellers.real_forest(6),
    "real-short": lambda: modellers.real_forest(6, totals=False),
    "town": lambda: modellers.problem("forest"),
}
LEAST_RATIO = 2


@dataclass(frozen=True, eq=False)
class Given:
    """A sampler of some given weights."""

    rows: Floats

    def weights(self, p: int, seed: int) -> Floats:
        return self.rows


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", default=list(FORESTS))
    parser.add_argument("--weights", type=int, nargs="+", default=[10, 40])
    parser.add_argument("--peer-solves", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if unknown := set(args.cases) - set(FORESTS):
        parser.error(f"unknown case {min(unknown)!r}; expected one of {', '.join(FORESTS)}")
    jit.wait()
    print(tables.machine())
    tables.heading("One weighted sum", "case", "weights", "HiGHS s", "ours s", "ratio", "target")
    results = [race(case, args.weights, args.peer_solves, args.seed) for case in args.cases]
    return int(not all(results))


def race(case: str, counts: list[int], peer_solves: int, seed: int) -> bool:
    """Print a row for each number of weights, and say whether the optima agree."""
    problem = FORESTS[case]()
    spans = mw.solve(problem, "uniform:d=1", progress=False).record.spans
    weights = np.random.default_rng(seed).dirichlet(np.ones(6), max(counts)) / spans
    weights /= weights.sum(axis=1, keepdims=True)
    tried = weights[: min(peer_solves, *counts)]
    optima, theirs = plain_optima(problem, tried)
    agree = True
    for count in counts:
        began = time.process_time()
        front = mw.solve(problem, Given(weights[:count]), progress=False)
        ours = (time.process_time() - began) / count
        lags = (tried @ front.record.points.T).min(axis=1) - optima
        agree &= bool((np.abs(lags) <= 1e-5 * (tried @ spans)).all())
        figures = map(tables.number, (theirs, ours, theirs / ours))
        verdict = tables.verdict(theirs / ours >= LEAST_RATIO) if agree else "**optima differ**"
        tables.row(case, str(count), *figures, verdict)
    return agree


def plain_optima(problem: mw.Problem, weights: Floats) -> tuple[Floats, float]:
    """The optimum of each weight, and the mean time of a solve."""
    data, optima, seconds = as_arrays(problem.program), [], 0.0
    for costs in weights @ problem.program.C:
        highs, began = load(data), time.process_time()
        optima.append(costs @ minimise(highs, LARGEST_COST / np.abs(costs).max() * costs))
        seconds += time.process_time() - began
    return np.array(optima), seconds / len(weights)


if __name__ == "__main__":
    sys.exit(main())
