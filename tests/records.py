"""Records made by hand, for the parts that work without a solver."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm.frontier.record import Record, Samples, Stats
from mcdm_wsm.program import build


def record_of(points, *, sense="min", names=None, offset=0.0, integer=False, **changes):
    """A front with these points, in the user's signs, of a problem that picks one of them."""
    points = np.array(points, dtype=float)
    count, p = points.shape
    program = build(
        (points - offset).T if count else np.ones((p, 1)),
        np.ones((1, max(count, 1))),
        row_lower=1,
        row_upper=1,
        integer=integer,
        sense=sense,
        offset=offset,
        objective_names=names,
    )
    record = Record(
        program=program,
        method="extreme",
        options={"seed": 0},
        points=program.from_user(points),
        solutions=sparse.eye_array(count, program.n, format="csr"),
        rays=np.empty((0, p)),
        samples=Samples(
            weights=np.full((count, p), np.nan),
            point=np.arange(count, dtype=np.int32),
            status=np.zeros(count, dtype=np.int8),
            solved=np.ones(count, dtype=bool),
        ),
        divisors=np.ones(p),
        weight_bounds=np.tile([0.0, 1.0], (p, 1)),
        caps=np.full(p, np.inf),
        proofs=np.empty((0, p + 1)),
        stats=Stats(count, 2 * count, count, count, 0.25, "done"),
        inherited=(0, 0),
        history=np.array([[count, 2 * count, count, 0.25]]),
        status="done",
        gap=0.0,
        exact=True,
    )
    return replace(record, **changes)
