"""Time a proven gap of 0.1% on mean-variance portfolios, beside CVXPY, PyPortfolioOpt and cvxcla.

  port1, port2, port5   OR-Library's portfolios in MCDM_WSM_PUBLIC, with 31 to 225 assets
  dense500, dense2000   a seeded sample covariance
  factors2000           20 factors. Only ours and CVXPY use that form; the others get the matrix.

Ours is one whole call from the arrays or the CVXPY model to the front. CVXPY solves 100 weights on
one parametrised problem, by OSQP and by Clarabel, and the faster counts.
PyPortfolioOpt solves for 100 returns, and cvxcla
finds the exact corners. Times are CPU seconds, after a small warm-up. A peer that takes more than
--seconds is stopped, and its time is scaled up to 100 solves. The target is 5 times CVXPY's speed
in the geometric mean, and twice on each.

  python benchmarks/quadratic.py port1 port5 dense500
"""

import argparse
import sys
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cvxpy as cp
import numpy as np

import mcdm_wsm as mw

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import curved

CASES = ("port1", "port2", "port5", "dense500", "dense2000", "factors2000")
POINTS = 100


@dataclass
class Case:
    covariance: np.ndarray
    means: np.ndarray
    loadings: np.ndarray | None = None
    specific: np.ndarray | None = None

    def in_cvxpy(self):
        """The shares, their variance and the constraints."""
        x = cp.Variable(len(self.means), nonneg=True)
        if self.loadings is None:
            risk = cp.quad_form(x, cp.psd_wrap(self.covariance))
        else:
            risk = cp.sum_squares(self.loadings.T @ x) + self.specific @ cp.square(x)
        return x, risk, [cp.sum(x) == 1]


def case(name: str, seed: int) -> Case:
    if name.startswith("port"):
        model = curved.or_library(int(name[4:]))[0]
        return Case(model.Q[0], model.C[1])
    if name.startswith("dense"):
        n = int(name[5:])
        return Case(*curved.assets(seed, n, 2 * n))
    random, n = np.random.default_rng(seed), int(name[7:])
    loadings, specific = random.normal(0.01, 0.02, (n, 20)), random.uniform(0.02, 0.1, n) ** 2
    covariance = loadings @ loadings.T + np.diag(specific)
    return Case(covariance, random.uniform(0, 0.1, n), loadings, specific)


def ours(given: Case) -> mw.Front:
    if given.loadings is None:
        return mw.solve(curved.portfolio(given.covariance, given.means).problem)
    x, risk, constraints = given.in_cvxpy()
    model = cp.Problem(cp.Minimize(risk), constraints)
    return mw.solve(model, objectives=["objective", (given.means @ x, "max")])


def cvxpy_grid(solver: str, given: Case, points: np.ndarray):
    x, risk, constraints = given.in_cvxpy()
    share, ranges = cp.Parameter(nonneg=True), np.ptp(points, axis=0)
    goal = share * (risk / ranges[0]) - (1 - share) * (given.means @ x / ranges[1])
    problem = cp.Problem(cp.Minimize(goal), constraints)
    for value in np.linspace(0, 1, POINTS):
        share.value = value
        yield problem.solve(solver=solver)


def pyportfolioopt_grid(given: Case, points: np.ndarray):
    from pypfopt import EfficientFrontier

    frontier = EfficientFrontier(given.means, given.covariance, solver="CLARABEL")
    for target in np.linspace(points[:, 1].min(), points[:, 1].max(), POINTS, endpoint=False):
        yield frontier.efficient_return(float(target))


def cvxcla_corners(given: Case, points: np.ndarray):
    from cvxcla import CLA

    n = len(given.means)
    bounds = {"lower_bounds": np.zeros(n), "upper_bounds": np.ones(n)}
    yield CLA(
        mean=given.means, covariance=given.covariance, a=np.ones((1, n)), b=np.ones(1), **bounds
    )


PEERS = {
    "CVXPY, OSQP": (partial(cvxpy_grid, "OSQP"), POINTS),
    "CVXPY, Clarabel": (partial(cvxpy_grid, "CLARABEL"), POINTS),
    "PyPortfolioOpt": (pyportfolioopt_grid, POINTS),
    "cvxcla": (cvxcla_corners, 1),
}


def timed(peer: str, given: Case, points: np.ndarray, seconds: float) -> tuple[float, str]:
    """A peer's time, and that time in words. A ~ marks one that was scaled up."""
    (solves, count), began = PEERS[peer], time.process_time()
    stamps = []
    try:
        for _ in solves(given, points):
            stamps.append(time.process_time() - began)
            if stamps[-1] > seconds and len(stamps) > 1:
                break
    except Exception as error:
        return np.nan, type(error).__name__
    if len(stamps) == count:
        return stamps[-1], f"{stamps[-1]:.3g}"
    # The first solve also compiles the problem.
    total = stamps[0] + (stamps[-1] - stamps[0]) / (len(stamps) - 1) * (count - 1)
    return total, f"~{total:.3g}"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--peers", nargs="*", default=list(PEERS), choices=PEERS)
    parser.add_argument("--seconds", type=float, default=20.0)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    peers = list(dict.fromkeys([*list(PEERS)[:2], *arguments.peers]))
    small = case("factors70", 0)
    points = ours(small).points.to_numpy()
    for peer in peers:
        timed(peer, small, points, 0.0)
    print("| Case | Solves | Gap | Ours |", " | ".join(peers), "| CVXPY / ours |")
    ratios = []
    for name in arguments.cases:
        given = case(name, arguments.seed)
        began = time.process_time()
        front = ours(given)
        own = time.process_time() - began
        assert front.gap <= 0.001
        times = [timed(peer, given, front.points.to_numpy(), arguments.seconds) for peer in peers]
        ratios.append(np.fmin(times[0][0], times[1][0]) / own)
        cells = [name, front.stats.solves, f"{front.gap:.3%}", f"{own:.3g}"]
        cells += [*(words for _, words in times), f"{ratios[-1]:.1f}"]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    mean = float(np.exp(np.log(ratios).mean()))
    print(f"CVXPY takes {mean:.1f} times as long in the mean, and at least {min(ratios):.1f}.")
    return 0 if mean >= 5 and min(ratios) >= 2 else 1


if __name__ == "__main__":
    sys.exit(main())
