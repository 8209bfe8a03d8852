"""One solve by a fresh HiGHS."""

from __future__ import annotations

import threading

import highspy
import numpy as np

from mcdm_wsm.audit.model import Model
from mcdm_wsm.program import Floats
from mcdm_wsm.solvers import Status

_STATUS = highspy.HighsModelStatus
_ENDS = {
    _STATUS.kOptimal: Status.OPTIMAL,
    _STATUS.kInfeasible: Status.INFEASIBLE,
    _STATUS.kUnbounded: Status.UNBOUNDED,
    # The caller then solves again with a dual bound, which tells the two apart.
    _STATUS.kUnboundedOrInfeasible: Status.UNBOUNDED,
}
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "small_matrix_value": 1e-12,
    # This heuristic takes some milliseconds however small the model is.
    "mip_heuristic_run_feasibility_jump": False,
}


def solve(model: Model, costs: Floats, seconds: float) -> tuple[Status, Floats | None]:
    """The status and the best solution. `Status.LIMIT` stands for every end without a verdict."""
    highs, A = highspy.Highs(), model.A
    for name, value in {**_OPTIONS, "time_limit": seconds}.items():
        highs.setOptionValue(name, value)
    passed = highs.passModel(
        *(A.shape[1], A.shape[0], A.nnz, int(highspy.MatrixFormat.kRowwise)),
        *(int(highspy.ObjSense.kMinimize), 0.0, costs),
        *(model.lower, model.upper, model.row_lower, model.row_upper),
        *(A.indptr, A.indices, A.data, model.integer),
    )
    if passed == highspy.HighsStatus.kError:
        return Status.LIMIT, None
    _run(highs)
    status, solution = _ENDS.get(highs.getModelStatus(), Status.LIMIT), highs.getSolution()
    found = solution.value_valid and status in (Status.OPTIMAL, Status.LIMIT)
    return status, np.array(solution.col_value) if found else None


def _run(highs: highspy.Highs) -> None:
    """Solve in a thread, so that Ctrl-C reaches the caller."""
    highs.HandleUserInterrupt = True
    ended = threading.Event()

    def run() -> None:
        try:
            highs.run()
        finally:
            ended.set()

    threading.Thread(target=run, name="mcdm-wsm audit", daemon=True).start()
    try:
        while not ended.wait(0.1):
            pass
    except KeyboardInterrupt:
        highs.cancelSolve()
        ended.wait(1.0)
        raise
