"""The task's problem as a Pyomo model, built without this package."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo


def read_model() -> tuple[Any, list[Any]]:
    """A model of the feasible set, and the expressions to minimise."""
    data = {name: array.tolist() for name, array in np.load("problem.npz").items()}
    model = pyo.ConcreteModel()
    columns = range(len(data["lower"]))
    model.x = pyo.Var(
        columns,
        domain=lambda _, j: pyo.Integers if data["integer"][j] else pyo.Reals,
        bounds=lambda _, j: (data["lower"][j], data["upper"][j]),
        initialize=lambda _, j: min(max(0, data["lower"][j]), data["upper"][j]),
    )
    model.rows = pyo.ConstraintList()
    spans = pairwise(data["indptr"])
    for (start, end), low, high in zip(spans, data["row_lower"], data["row_upper"], strict=True):
        if start < end and (low > -np.inf or high < np.inf):
            body = _linear(model, data["indices"][start:end], data["values"][start:end])
            model.rows.add(body == low if low == high else (low, body, high))
    return model, [_linear(model, columns, costs) for costs in data["C"]]


def _linear(model: Any, columns: Any, values: list[float]) -> Any:
    return pyo.quicksum(a * model.x[j] for j, a in zip(columns, values, strict=True) if a)
