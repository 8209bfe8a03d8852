"""Solutions into a Pyomo model, and out of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcdm_wsm.modelling.common import by_name, held, warn_of_fixed
from mcdm_wsm.modelling.pyomo import is_oemof, layer
from mcdm_wsm.program import Floats


def load_solution(model: Any, names: Sequence[str], values: Floats) -> None:
    """Write values into the variables with these names, and drop what an earlier solve left."""
    parts = layer(model)
    variables = by_name(parts.variables_by_name(model), names)
    fixed = [each.value if each.fixed else None for each in variables]
    warn_of_fixed(names, fixed, fixed, values)
    for variable, number in zip(variables, np.asarray(values).tolist(), strict=True):
        # A solver's value may lie outside a bound by its tolerance, which Pyomo would warn of.
        variable.set_value(number, skip_validation=True)
    loaded = set(map(id, variables))
    for variable in parts.members(model, "variable"):
        # Setting a value can turn all others stale, so the flags are set afterwards.
        variable.stale = id(variable) not in loaded
        if variable.stale and parts.is_auxiliary(variable):
            variable.set_value(None)
    for boolean in parts.members(model, "boolean"):
        if id(binary := boolean.get_associated_binary()) in loaded:
            boolean.set_value(binary.value > 0.5)
            boolean.stale = binary.stale = False
    for suffix in parts.members(model, "suffix"):
        if suffix.import_enabled():
            suffix.clear()
    if hasattr(getattr(model, "solutions", None), "symbol_map"):
        model.solutions.clear(clear_symbol_maps=False)
    if is_oemof(model):
        # solph.Results reads the last solve's report, and fails on a model that has none.
        model.solver_results = {}


def solution_values(model: Any, names: Sequence[str]) -> Floats:
    """The values that the variables with these names hold."""
    variables = by_name(layer(model).variables_by_name(model), names)
    return held(names, [each.value for each in variables])
