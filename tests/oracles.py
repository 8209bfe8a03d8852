"""Answers that come from SciPy's solvers and plain arithmetic. All points are minimised."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import mcdm_wsm as mw


def minimised(front):
    """A front's points, with maximised objectives negated."""
    return front.points.to_numpy() * front.record.program.signs


def sample_weights(front):
    return front.samples.filter(regex="^w_").to_numpy()


def plain_optimum(problem, weight):
    """The least weighted sum by one solve from scratch; minus infinity if there is none."""
    program = problem.program
    result = milp(
        weight @ program.C,
        constraints=LinearConstraint(program.A, program.row_lower, program.row_upper),
        bounds=Bounds(program.lower, program.upper),
        integrality=program.integer,
        options={"mip_rel_gap": 0, "presolve": False},
    )
    assert result.status in (0, 3, 4), result.message
    return result.fun + weight @ program.offset if result.status == 0 else -np.inf


def best_margin(point, others, bounds=(0, 1)):
    """The most by which a point can beat all others under one weight."""
    p = len(point)
    return -linprog(
        np.append(np.zeros(p), -1),
        A_ub=np.column_stack([point - others, np.ones(len(others))]),
        b_ub=np.zeros(len(others)),
        A_eq=[[1] * p + [0]],
        b_eq=[1],
        bounds=[*np.broadcast_to(bounds, (p, 2)), (None, None)],
    ).fun


def extreme_points(points, bounds=(0, 1)):
    """Those of some distinct points that beat all others under some weight."""
    points = np.asarray(points, dtype=float)
    if len(points) == 1:
        return points
    margins = [best_margin(y, np.delete(points, i, axis=0), bounds) for i, y in enumerate(points)]
    return points[np.array(margins) > 1e-7]


def true_gap(found, truth):
    """The gap in the ranges of the points found, or of all points where they have none."""
    ranges = np.ptp(found, axis=0)
    ranges = np.where(ranges > 0, ranges, np.maximum(np.ptp(truth, axis=0), 1e-9))
    return max(0, *(best_margin(y / ranges, found / ranges) for y in truth))


def dominated(points):
    """Which points another one dominates."""
    return np.array([((points <= y).all(axis=1) & (points < y).any(axis=1)).any() for y in points])


def assert_same_points(found, wanted, tolerance=1e-8):
    """Equal as sets, to a part of each objective's range or size."""
    found, wanted = np.asarray(found, dtype=float), np.asarray(wanted, dtype=float)
    assert found.shape == wanted.shape, f"found\n{found}\nwanted\n{wanted}"
    size = np.abs(wanted).max(axis=0)
    slack = tolerance * np.where(np.ptp(wanted, axis=0) > 0, np.ptp(wanted, axis=0), 1)
    near = (np.abs(found[:, None] - wanted) <= slack + 1e-15 * size).all(axis=2)
    assert near.any(axis=0).all() and near.any(axis=1).all(), f"found\n{found}\nwanted\n{wanted}"


def assert_verified(front, *, may_be_empty=False):
    """Plain solves have tried every kind of claim of the front, and broken none."""
    assert len(front) or may_be_empty, "the front is empty"
    result = front.verify()
    assert result.ok, result.text
    checks = result.to_dict()["checks"]
    # Of the samples, only the plain weighted sums that were solved exactly can be tried.
    del checks["samples"]
    if len(front) == 1:
        # One point has no ranges, to which a gap or a coverage could refer.
        del checks["gap"], checks["coverage"]
    untried = [kind for kind, row in checks.items() if row["claims"] != 0 and not row["tried"]]
    assert not untried, result.text


def random_lp(seed, p, *, open_ended=False, integer=False):
    """A small feasible problem with every kind of row and bound, and many ties."""
    random = np.random.default_rng(seed)
    n, m = int(random.integers(3, 10)), int(random.integers(1, 7))
    A = random.integers(-3, 4, (m, n)) * (random.random((m, n)) < 0.7)
    x = random.integers(-2, 3, n)
    lower, upper = x - random.integers(0, 3, n) * 1.0, x + random.integers(0, 4, n) * 1.0
    if open_ended:
        lower[random.random(n) < 0.15], upper[random.random(n) < 0.4] = -np.inf, np.inf
    below, above = random.choice([0, 2, np.inf, np.inf], (2, m))
    return mw.Problem.from_arrays(
        random.integers(-4, 5, (p, n)),
        A,
        row_lower=A @ x - below,
        row_upper=A @ x + above,
        lower=lower,
        upper=upper,
        integer=integer and random.random(n) < 0.5,
        sense=random.choice(["min", "max"], p).tolist(),
        offset=random.integers(-9, 9, p),
    )
