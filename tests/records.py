"""Records made by hand, for the parts that work without a solver."""

import numpy as np
from falsify import changed
from scipy import sparse

from mcdm_wsm.frontier.evidence import Evidence, Segments
from mcdm_wsm.frontier.record import Record, Samples, Stats
from mcdm_wsm.program import build
from mcdm_wsm.weightspace import WeightSet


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
        weights=WeightSet.everything(p),
        evidence=Evidence.of_plans(
            program.from_user(points), sparse.eye_array(count, program.n, format="csr")
        ),
        samples=Samples(
            weights=np.full((count, p), np.nan),
            point=np.arange(count, dtype=np.int32),
            status=np.zeros(count, dtype=np.int8),
            solved=np.ones(count, dtype=bool),
        ),
        caps=np.full(p, np.inf),
        stats=Stats(count, 2 * count, count, count, 0.25, "done"),
        history=np.array([[count, 2 * count, count, 0.25]]),
    )
    return changed(record, **{"gap": 0.0, "exact": True} | changes)


def stepped():
    """A mixed-integer front: (0, 10) to an open end at (4, 6), (4, 3) to (8, 1), and (10, 0).

    `new` and `best` are binary. `run` is the way along the first piece, and `boost` the second.
    """
    program = build(
        [[4, 10, 4, 4], [-7, -10, -4, -2]],
        [[1, 1, 1, 0], [-1, 0, 0, 1]],
        row_upper=[1, 0],
        upper=1,
        integer=[True, True, False, False],
        offset=[0, 10],
        objective_names=["cost", "co2"],
        variable_names=["new", "best", "run", "boost"],
    )
    plans = np.array([[0, 0, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0], [1, 0, 0, 1], [0, 1, 0, 0.0]])
    points, rows = plans @ program.C.T, [0, 2, 3, 4]
    closed = np.array([[True, False], [True, True]])
    return changed(
        record_of(points[rows]),
        program=program,
        method="complete",
        complete=True,
        solutions=sparse.csr_array(plans[rows]),
        segments=Segments(points[:4].reshape(2, 2, 2), closed, sparse.csr_array(plans[:4])),
    )


def grouped(points, groups):
    """A front whose points may be mixed within each group. The last variable is the group."""
    count = len(points)
    program = build(
        np.column_stack([points.T, np.zeros(points.shape[1])]),
        [[1] * count + [0], [*groups, -1]],
        row_lower=[1, 0],
        row_upper=[1, 0],
        integer=[False] * count + [True],
    )
    solutions = sparse.csr_array(sparse.hstack([sparse.eye_array(count), groups[:, None]]))
    return changed(record_of(points, gap=None), program=program, solutions=solutions)
