"""The vertices of the regions of weights on which each point wins."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from mcdm_wsm.audit import highs
from mcdm_wsm.audit.model import Model
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.program import Floats

# Qhull lists the vertices of at most so many points, by the number of objectives.
_MOST_POINTS = {2: 100_000, 3: 30_000, 4: 10_000, 5: 2000, 6: 300, 7: 80, 8: 40}

# Weights that leave no room for a ball of this radius have no interior that Qhull can use.
_LEAST_RADIUS = 1e-7

# Where the vertices are drawn at random, each point gets so many draws.
_DRAWS_PER_POINT = 10

# A weight may lie this far outside a limit, and a share this small is 0.
_ROUNDING = 1e-12


def vertices(subject: Subject) -> tuple[Floats, bool]:
    """Admitted weights in which the spans weigh 1 in all, and whether these are all vertices."""
    points = subject.record.points
    points = points[np.isfinite(points).all(axis=1)]
    placed, limits = (points - points.min(axis=0)) / subject.spans, _limits(subject)
    shares = _listed(subject, placed, limits)
    whole = shares is not None
    if shares is None:
        shares = _drawn(subject, placed, limits)
    shares, all_admitted = _admitted(shares, limits)
    return shares / subject.spans, whole and all_admitted


def polytope_vertices(subject: Subject, limits: Floats) -> tuple[Floats, bool]:
    """Vertices of the weights that sum to 1 with ``limits @ w >= 0``, and whether they are all."""
    p = limits.shape[1]
    weights = _listed(subject, level := np.zeros((1, p)), limits)
    whole = weights is not None
    if weights is None:
        directions = subject.random.normal(size=(min(subject.solves, _DRAWS_PER_POINT * p), p))
        found = (maximise(subject, level, limits, direction) for direction in directions)
        weights = np.array([each[:-1] for each in found if each is not None]).reshape(-1, p)
    weights, all_admitted = _admitted(weights, limits)
    return weights, whole and all_admitted


def _admitted(shares: Floats, limits: Floats) -> tuple[Floats, bool]:
    """The distinct shares that keep the limits, and whether all do."""
    shares = np.where(shares > _ROUNDING, shares, 0.0)
    shares = shares[np.unique(shares.round(12), axis=0, return_index=True)[1]]
    admitted = (shares @ limits.T >= -1000 * _ROUNDING).all(axis=1)
    return shares[admitted], bool(admitted.all())


def _limits(subject: Subject) -> Floats:
    """Rows h with ``h @ s >= 0`` for the admitted shares s, which are weights times spans."""
    record, eye = subject.record, np.eye(len(subject.spans))
    low, high = record.weights.bounds.T
    bounds = np.vstack([(eye - low[:, None])[low > 0], (high[:, None] - eye)[high < 1]])
    walls = np.vstack([record.rays, record.weights.cuts, bounds * record.divisors])
    rows = np.vstack([eye, walls / subject.spans])
    rows = rows[rows.any(axis=1)]
    return rows / np.abs(rows).max(axis=1, keepdims=True)


def _listed(subject: Subject, placed: Floats, limits: Floats) -> Floats | None:
    """The vertices of the polytope of shares s and values t with ``t <= s @ y`` for all points."""
    from scipy.spatial import HalfspaceIntersection, QhullError

    p = placed.shape[1]
    if len(placed) > _MOST_POINTS.get(p, 0):
        return None
    centre: Floats | None = np.append(np.full(p, 1 / p), 1 / p)
    if len(limits) > p:
        centre = maximise(subject, limits, limits[:0], np.zeros(p))
    if centre is None or centre[-1] < _LEAST_RADIUS:
        return None
    # The last share is 1 less the others, and t takes its column. The wall t = -1 closes it below.
    rows = np.vstack([-limits, -placed, np.zeros(p)])
    t = np.concatenate([np.zeros(len(limits)), np.ones(len(placed)), [-1.0]])
    halfspaces = np.column_stack([rows[:, :-1] - rows[:, -1:], t, rows[:, -1]])
    halfspaces[-1, -1] = -1.0
    try:
        vertices = HalfspaceIntersection(halfspaces, np.append(centre[: p - 1], -0.5)).intersections
    except QhullError:
        return None
    shares = vertices[vertices[:, -1] > -0.5, :-1]
    return np.column_stack([shares, 1 - shares.sum(axis=1)])


def _drawn(subject: Subject, placed: Floats, limits: Floats) -> Floats:
    """The vertices that a ray from a random mix of points meets, each by one small LP."""
    count, p = placed.shape
    found = []
    for _ in range(min(subject.solves, _DRAWS_PER_POINT * count)):
        mix = placed[subject.random.integers(count, size=p)]
        target = subject.random.dirichlet(np.ones(p)) @ mix
        target += subject.random.exponential(size=p) * (subject.random.random(p) < 1 / p)
        if (vertex := maximise(subject, placed, limits, target)) is not None:
            found.append(vertex[:-1])
    return np.array(found).reshape(-1, p)


def maximise(subject: Subject, above: Floats, limits: Floats, target: Floats) -> Floats | None:
    """The shares s and the t with the most ``t - s @ target``, where ``above @ s >= t``."""
    if subject.solver.expired():
        return None
    p, count = len(target), len(above) + len(limits)
    t = np.append(-np.ones(len(above)), np.zeros(len(limits) + 1))
    model = Model(
        sparse.csr_array(np.column_stack([np.vstack([above, limits, np.ones(p)]), t])),
        *(np.append(np.zeros(count), 1.0), np.append(np.full(count, np.inf), 1.0)),
        *(np.append(np.zeros(p), -np.inf), np.full(p + 1, np.inf)),
        *(np.zeros(p + 1, dtype=bool), np.ones(p + 1)),
    )
    return highs.solve(model, np.append(target, -1.0), subject.solver.remaining)[1]
