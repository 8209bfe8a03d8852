"""pyaugmecon in its exact mode, with HiGHS and one worker."""

import highspy  # noqa: F401  Pyomo would import it on the clock.
import numpy as np
import pyomo.environ as pyo
from pyaugmecon import PyAugmecon, PyAugmeconConfig

from contenders.modelling import read_model
from contenders.protocol import Answer, serve, stopwatch


def solve(limit: float) -> Answer:
    """Every nondominated point."""
    model, objectives = read_model()
    model.obj_list = pyo.ObjectiveList()
    for objective in objectives:
        model.obj_list.add(expr=-objective, sense=pyo.maximize)
    config = PyAugmeconConfig(
        workers=1,
        solver_options={"mip_rel_gap": 0},
        write_csv=False,
        progress_bar=False,
        log_to_console=False,
    )
    search = PyAugmecon(model, config)
    with stopwatch(limit) as seconds:
        result = search.solve()
    return seconds | {"solves": result.models_solved, "points": -np.array(result.points)}


if __name__ == "__main__":
    serve(solve)
