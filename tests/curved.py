"""Quadratic programs for tests and benchmarks, and their optima by Clarabel."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy import io, sparse

import mcdm_wsm as mw

PUBLIC = Path(os.environ.get("MCDM_WSM_PUBLIC", "missing"))


@dataclass
class Model:
    """The arguments of `Problem.from_arrays`, with plain arithmetic on them."""

    C: np.ndarray
    Q: list
    A: object
    row_lower: object
    row_upper: object
    lower: object = 0.0
    upper: object = np.inf
    sense: list = field(default_factory=lambda: ["min", "max"])
    offset: object = 0.0

    @property
    def problem(self):
        return mw.Problem.from_arrays(**vars(self))

    @property
    def signs(self):
        return np.where(np.array(self.sense) == "min", 1.0, -1.0)

    def values(self, x):
        return self.C @ x + self.offset + [0 if Q is None else x @ Q @ x for Q in self.Q]

    def miss(self, x):
        """By how much a plan breaks a row or a bound."""
        at = self.A @ x
        parts = self.row_lower - at, at - self.row_upper, self.lower - x, x - self.upper
        return np.concatenate(parts).max()

    def optimum(self, weight):
        """The best plan for weights on the minimised objectives, or None if Clarabel fails."""
        import clarabel

        m, n = self.A.shape
        prices = np.asarray(weight) * self.signs
        pairs = zip(prices, self.Q, strict=True)
        H = sum(sparse.csc_array(Q) * 2 * price for price, Q in pairs if Q is not None)
        rows = sparse.vstack([sparse.csr_array(self.A), sparse.eye_array(n)], format="csr")
        low = np.append(np.broadcast_to(self.row_lower, m), np.broadcast_to(self.lower, n))
        high = np.append(np.broadcast_to(self.row_upper, m), np.broadcast_to(self.upper, n))
        equal = low == high
        below, above = ~equal & (high < 1e19), ~equal & (low > -1e19)
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
        found = clarabel.DefaultSolver(
            sparse.triu(H, format="csc"),
            prices @ self.C,
            sparse.vstack([rows[equal], rows[below], -rows[above]], format="csc"),
            np.concatenate([high[equal], high[below], -low[above]]),
            [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(below.sum() + above.sum())],
            settings,
        ).solve()
        return np.array(found.x) if "Solved" in str(found.status) else None

    def gains(self, front, weights):
        """What Clarabel's plan gains on a front under each weight that it solves, in ranges."""
        points = front.points.to_numpy() * self.signs
        ranges = np.ptp(points, axis=0)
        ranges = np.where(ranges > 1e-9 * np.abs(points).max(axis=0), ranges, 1.0)
        gains = []
        for weight in np.asarray(weights) / ranges:
            if (x := self.optimum(weight)) is not None:
                gains.append((points @ weight).min() - weight @ (self.values(x) * self.signs))
        return np.array(gains)


def portfolio(covariance, means, **changes):
    n = len(means)
    C = np.array([np.zeros(n), means])
    return Model(C, [covariance, None], np.ones((1, n)), 1.0, 1.0, **changes)


def assets(seed, n=8, periods=40):
    """A sample covariance, which is singular with fewer periods than assets, and mean returns."""
    random = np.random.default_rng(seed)
    returns = random.normal(size=(periods, n)) + random.normal(size=(periods, 1))
    return np.cov(returns * random.uniform(0.02, 0.1, n), rowvar=False), random.uniform(0, 0.1, n)


def or_library(number):
    """A portfolio of OR-Library, and the published variance and return along its front."""
    words = (PUBLIC / f"portfolios/port{number}.txt").read_text().split()
    n, numbers = int(words[0]), np.array(words[1:], float)
    means, deviations = numbers[: 2 * n].reshape(n, 2).T
    i, j, values = numbers[2 * n :].reshape(-1, 3).T
    correlations, i, j = np.zeros((n, n)), i.astype(int) - 1, j.astype(int) - 1
    correlations[i, j] = correlations[j, i] = values
    published = np.loadtxt(PUBLIC / f"portfolios/portef{number}.txt")[:, ::-1]
    return portfolio(correlations * np.outer(deviations, deviations), means), published


def maros_meszaros(path):
    """A program of that set, with seeded costs as its second objective."""
    data = io.loadmat(path)
    n, A = data["P"].shape[0], sparse.csr_array(data["A"], dtype=float)
    low, high, costs = (data[key].ravel().astype(float) for key in "luq")
    sides = np.where(low[-n:] > -1e19, 1, np.where(high[-n:] < 1e19, -1, 0))
    C = np.array([costs, np.random.default_rng(0).uniform(0.1, 1, n) * sides])
    Q = [sparse.csr_array(data["P"], dtype=float) / 2, None]
    offset = np.array([data["r"].item(), 0.0])
    return Model(C, Q, A[:-n], low[:-n], high[:-n], low[-n:], high[-n:], ["min", "min"], offset)


def evenly(count):
    return np.linspace([1, 0], [0, 1], count)
