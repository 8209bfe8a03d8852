"""Each claim of a front, held against the truth."""

import numpy as np
from oracles import best_margin
from scipy.optimize import linprog

from mcdm_wsm.frontier.record import OPTIMAL, UNBOUNDED


def assert_feasible(record):
    """Each row holds to a millionth of its terms, or of its largest coefficient up to 1."""
    program, plans = record.program, record.solutions.toarray()
    sizes, rows = abs(program.A), plans @ program.A.T
    slack = 1e-6 * (np.abs(plans) @ sizes.T + np.minimum(sizes.max(axis=1).toarray(), 1))
    assert (np.abs(rows - np.clip(rows, program.row_lower, program.row_upper)) <= slack).all()
    outside = np.abs(plans - np.clip(plans, program.lower, program.upper))
    assert (outside <= 1e-6 * np.maximum(np.abs(plans), 1)).all(), "a plan passes a bound"
    assert (plans == plans.round())[:, program.integer].all(), "an integer is not whole"
    terms = np.abs(plans) @ np.abs(program.C).T
    assert (np.abs(plans @ program.C.T - record.points) <= 1e-9 * terms.max(axis=0)).all()


def assert_weighted_claims(record, truth, room, count):
    """Up to `count` each of the samples, the proofs and the weights that test the gap."""
    random, samples, p = np.random.default_rng(0), record.samples, record.program.p
    plain = np.isfinite(samples.weights).all(axis=1)
    for column in samples.settings.values():
        plain &= np.isnan(column)
    for row in random.permutation(np.flatnonzero(plain))[:count]:
        weight = samples.weights[row] / record.divisors
        if samples.status[row] == UNBOUNDED:
            assert truth.optimum(weight) in (None, -np.inf), "a bounded weight is called unbounded"
        elif samples.status[row] == OPTIMAL and samples.point[row] >= 0:
            value, least = weight @ record.points[samples.point[row]], truth.optimum(weight)
            assert least is None or abs(value - least) <= weight @ room, "a false optimum"
    for *weight, floor in random.permutation(record.proofs)[:count]:
        least = truth.optimum(weight := np.array(weight))
        # A bound far from every point of the front has a rounding of its own.
        allowed = weight @ room + 1e-12 * abs(floor)
        assert least is None or floor <= least + allowed, "a false bound"
    spans = np.maximum(np.ptp(record.points, axis=0), room) + (room == 0)
    for weight in np.vstack([np.eye(p), random.dirichlet(np.ones(p), count)]) / spans:
        if not _admitted(record, weight):
            continue
        falls = (record.rays @ weight < -1e-6 * np.abs(record.rays) @ weight).any()
        if not (falls or record.gap is not None) or (least := truth.optimum(weight)) is None:
            continue
        assert falls == (least == -np.inf), "a false ray" if falls else "a ray is missing"
        if not falls and (record.gap == 0 or (np.ptp(record.points, axis=0) > room).all()):
            excess = (record.points @ weight).min() - least
            assert excess <= record.gap * weight @ spans + weight @ room, "a false gap"


def assert_true_of_vertices(record, truth):
    """What only a list of all vertices can test: dominance, the exact gap and the coverage."""
    points, room = record.points, truth.room + (truth.room == 0) * 1e-300
    spans = np.ptp(points, axis=0)
    for point in points[record.proven]:
        gains = point - truth.points
        assert not ((gains >= 0).all(axis=1) & (gains > room).any(axis=1)).any(), "dominated"
        for corners in truth.slices:
            assert _depth(point, corners, truth.rays, room) <= 1, "a mix beats a proven point"
    if len(truth.rays) and (truth.rays < 0).any():
        return
    everywhere = (record.weights.bounds == (0, 1)).all()
    if record.gap is not None and everywhere and (record.gap == 0 or (spans > room).all()):
        scale = np.maximum(spans, 1e6 * room) if record.gap == 0 else spans
        for vertex in truth.points:
            if not (points <= vertex + room).all(axis=1).any():
                margin = best_margin(0 * vertex, ((points - vertex - room) / scale).clip(-1e9, 1e9))
                assert margin <= record.gap + 1e-7, "a false gap"
    listed = record.segments is None and not (record.complete and not record.program.integer.any())
    if record.coverage is not None and listed and (record.coverage == 0 or (spans > room).all()):
        matched = points[:, None] <= truth.points + record.coverage * spans + 3 * room
        assert matched.all(axis=2).any(axis=0).all(), "a false coverage"


def assert_bounded_proofs(record, truth):
    """No vertex refutes what is proven within bounds, and no mix lies in a box called empty."""
    p, room = record.program.p, truth.room + (truth.room == 0) * 1e-100
    proofs = record.evidence.bounded_proofs
    for proof in () if proofs is None else proofs:
        weight, floor, bounds = proof[:p], proof[p], proof[p + 1 :]
        within = truth.points[(truth.points <= bounds - room).all(axis=1)]
        assert ((within + room) @ weight >= floor).all(), "a false bound within bounds"
        if floor == np.inf:
            held = bounds < np.inf
            for corners in truth.slices:
                depth = _depth(bounds[held], corners[:, held], truth.rays[:, held], room[held])
                assert depth <= 1, "feasible bounds are called infeasible"


def _admitted(record, weight):
    given, (low, high) = (
        weight * record.divisors / (weight @ record.divisors),
        record.weights.bounds.T,
    )
    return ((low <= given) & (given <= high)).all()


def _depth(point, corners, rays, room):
    """By how many rooms a mix of corners and rays beats a point in all objectives, at least."""
    if (corners >= point - room).all(axis=0)[(rays >= 0).all(axis=0)].any():
        return 0
    unit = np.maximum(room, 1e-300) * 1e6
    moves = np.vstack([corners - point, rays]) / unit
    sizes = np.maximum(np.abs(moves).max(axis=1), 1e-300)
    sizes[: len(corners)] = np.maximum(sizes[: len(corners)] / 1e6, 1)
    counted = np.arange(len(moves)) < len(corners)
    result = linprog(
        np.append(np.zeros(len(moves)), -1),
        A_ub=np.column_stack([moves.T / sizes, np.ones(len(point))]),
        b_ub=np.zeros(len(point)),
        A_eq=[np.append(counted / sizes, 0)],
        b_eq=[1],
        bounds=[(0, None)] * len(moves) + [(None, 1)],
    )
    if not result.success:
        return 0
    shares = np.maximum(result.x[:-1], 0) / sizes
    return -1e6 * (shares @ moves / shares[counted].sum()).max()
