"""Bensolve, through benpy."""

import re
from pathlib import Path

import benpy
import numpy as np
from scipy import sparse

from contenders.protocol import Answer, serve, stopwatch

# While a limit is set, the CPU clock moves in kernel ticks. A quicker solve is repeated without.
COARSE_SECONDS = 0.2


def solve(algorithm: str, limit: float) -> Answer:
    """All vertices, by the ``"primal"`` or the ``"dual"`` algorithm."""
    data = np.load("problem.npz")
    shape = (len(data["row_lower"]), len(data["lower"]))
    problem = benpy.vlpProblem(
        B=sparse.csr_matrix((data["values"], data["indices"], data["indptr"]), shape=shape),
        a=data["row_lower"],
        b=data["row_upper"],
        l=data["lower"],
        s=data["upper"],
        P=data["C"],
        opt_dir=1,
    )
    problem.options = problem.default_options | {
        "alg_phase1": algorithm,
        "alg_phase2": algorithm,
        "message_level": 0,
        "log_file": True,
    }
    # The call passes the problem through a file, which must count neither in the limit nor in
    # the time. Bensolve's log has the time of the solve alone.
    with stopwatch() as writing:
        problem.vlpfile.close()
    with stopwatch(limit + writing["cpu"]) as call:
        image = benpy.solve(problem).Primal
    if call["cpu"] < COARSE_SECONDS:
        next(Path().glob("*.log")).unlink()
        with stopwatch() as call:
            benpy.solve(problem)
    log = next(Path().glob("*.log")).read_text()
    cpu = float(re.findall(r"CPU time \(ms\):\s*(\S+)", log)[0]) / 1000
    return {
        "algorithm": algorithm,
        "cpu": cpu,
        "wall": cpu * call["wall"] / call["cpu"],
        "call": call["cpu"],
        "solves": int(re.findall(r"# LPs:\s*(\d+)", log)[0]),
        "points": image.vertex_value[np.array(image.vertex_type) == 1],
    }


if __name__ == "__main__":
    serve(solve)
