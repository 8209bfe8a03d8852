"""The loop that a careful user writes: one persistent HiGHS model with mutable weights."""

import time

import pyomo.environ as pyo
from pyomo.contrib.appsi.solvers import Highs

from contenders.modelling import read_model
from contenders.protocol import Answer, serve, stopwatch

# However slow the solves are, the mean is taken over this many.
FEWEST_TIMED = 5


def solve(timed: list[list[float]], checked: list[list[float]], total: int, box: float) -> Answer:
    """Time the weights of `timed` for up to `box` seconds, and scale that to `total` weights.

    The first solve, which hands the model to HiGHS, counts once. The weights of `checked` are
    solved off the clock.
    """
    model, objectives = read_model()
    model.w = pyo.Param(range(len(objectives)), mutable=True, initialize=1.0)
    model.score = pyo.Objective(expr=sum(model.w[k] * f for k, f in enumerate(objectives)))
    solver = Highs()
    solver.available()
    solver.config.mip_gap = 0
    # Only the weights change, so Pyomo need not search the model for other changes.
    for check in solver.update_config:
        if check.startswith(("check_for", "update_")) and check != "update_params":
            solver.update_config[check] = False
    points = []

    def evaluate(weight: list[float]) -> None:
        model.w.store_values(dict(enumerate(weight)))
        solver.solve(model)
        points.append([pyo.value(f) for f in objectives])

    with stopwatch() as first:
        evaluate(timed[0])
    with stopwatch() as rest:
        end = time.process_time() + box
        for weight in timed[1:]:
            evaluate(weight)
            if time.process_time() > end and len(points) > FEWEST_TIMED:
                break
    count = len(points)
    for weight in checked:
        evaluate(weight)
    seconds = {clock: first[clock] + rest[clock] * (total - 1) / (count - 1) for clock in rest}
    return seconds | {"solves": total, "timed": count, "points": points}


if __name__ == "__main__":
    serve(solve)
