"""Random integer programs that are small enough to list, and their fronts by listing them."""

import numpy as np

import mcdm_wsm as mw


class Listed:
    """A problem with all its feasible solutions. Its points are exact, and all minimised."""

    def __init__(self, seed, p=2, size=10, base=0, rows=5, extra=0):
        random = np.random.default_rng(seed)
        if random.random() < 0.6:
            n = int(random.integers(5, 12)) + extra
            lower, upper = np.zeros(n, dtype=int), np.ones(n, dtype=int)
        else:
            n = int(random.integers(3, 6)) + extra // 2
            lower = random.integers(-3, 2, n)
            upper = lower + random.integers(0, 5, n)
        least = -size if random.random() < 0.6 else 0
        self.C = -random.integers(least, size + 1, (p, n)) - base * (random.random((p, n)) < 0.9)
        m = int(random.integers(1, 4))
        A = random.integers(-rows * (random.random() < 0.5), rows + 1, (m, n))
        activity = A @ random.integers(lower, upper + 1)
        kind = random.choice(3, m, p=[0.7, 0.2, 0.1])
        row_upper = activity + np.where(kind == 2, 0, random.integers(0, rows, m))
        row_lower = np.choose(kind, [np.full(m, -np.inf), activity - rows, activity])
        self.arrays = {"A": A, "row_lower": row_lower, "row_upper": row_upper}
        self.arrays |= {"lower": lower, "upper": upper, "integer": True}
        x = np.indices(upper - lower + 1).reshape(n, -1).T + lower
        self.solutions = x[((x @ A.T >= row_lower) & (x @ A.T <= row_upper)).all(axis=1)]
        self.points = self.solutions @ self.C.T
        self.front = nondominated(self.points)

    def problem(self, scale=1.0, **more):
        return mw.Problem.from_arrays(self.C * np.reshape(scale, (-1, 1)), **self.arrays, **more)

    def exact_points(self, front):
        """The points of a front's solutions, in whole numbers."""
        return as_set(front.record.solutions.toarray().astype(np.int64) @ self.C.T)


def nondominated(points):
    front = []
    points = np.unique(points, axis=0)
    while len(points):
        front.append(points[0])
        points = points[~(points >= points[0]).all(axis=1)]
    return np.array(front)


def true_room(points, feasible):
    """For each point and objective, the most that a feasible point gains with no loss."""
    gains = points[:, None] - feasible
    return np.where((gains >= -1e-9).all(axis=2, keepdims=True), gains, 0).max(axis=1)


def as_set(points):
    return set(map(tuple, np.asarray(points).tolist()))


def market_split():
    """Its first subproblem takes hours, and has poor incumbents from the start."""
    A = np.random.default_rng(0).integers(0, 100, (7, 60))
    half = A.sum(axis=1) // 2
    C = np.zeros((2, 74))
    C[:, 60:], C[1, 0] = 1, -1
    return mw.Problem.from_arrays(
        C,
        np.hstack([A, np.eye(7), -np.eye(7)]),
        row_lower=half,
        row_upper=half,
        upper=[1] * 60 + [5000] * 14,
        integer=True,
    )
