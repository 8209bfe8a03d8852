"""A program as a new Pyomo model."""

from __future__ import annotations

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from scipy import sparse

from mcdm_wsm import quadratic
from mcdm_wsm.formats.writing import row_names, slices, user_costs
from mcdm_wsm.modelling.pyomo.environ import AUXILIARY, NAMED_BY_INDEX
from mcdm_wsm.program import Program


def to_model(program: Program) -> Any:
    """A ``ConcreteModel`` with variables ``x``, objectives ``f`` and constraints ``c``, by name."""
    model, (program, matrices) = pyo.ConcreteModel(), quadratic.detach(program)
    model.x = pyo.Var(list(program.variable_names[: program.shown]), doc=NAMED_BY_INDEX)
    x = list(model.x.values())
    if program.auxiliary:
        added = pyo.Var(list(program.variable_names[program.shown :]), doc=NAMED_BY_INDEX)
        model.add_component(AUXILIARY, added)
        x += added.values()
    columns = (program.lower.tolist(), program.upper.tolist(), program.integer.tolist())
    for variable, low, high, integer in zip(x, *columns, strict=True):
        if integer:
            variable.domain = pyo.Binary if (low, high) == (0, 1) else pyo.Integers
        variable.bounds = (_finite(low), _finite(high))

    def linear(row: list[tuple[int, float]]) -> Any:
        # Pyomo refuses a constraint with no variable, so an empty row gets a zero term.
        return LinearExpression([MonomialTermExpression((a, x[j])) for j, a in row or [(0, 0.0)]])

    costs, constants = user_costs(program)
    model.f = pyo.Objective(list(program.objective_names), doc=NAMED_BY_INDEX)
    for k, row in enumerate(slices(sparse.csr_array(costs))):
        name = program.objective_names[k]
        model.f[name] = linear(row) + float(constants[k])
        if matrices[k] is not None:
            Q = sparse.coo_array(matrices[k])
            products = zip(Q.data.tolist(), Q.row.tolist(), Q.col.tolist(), strict=True)
            model.f[name].expr += sum(a * x[i] * x[j] for a, i, j in products)
        model.f[name].sense = pyo.minimize if program.signs[k] > 0 else pyo.maximize
    names = list(row_names(program))
    model.c = pyo.Constraint(names, doc=NAMED_BY_INDEX)
    bounds = (program.row_lower.tolist(), program.row_upper.tolist())
    for name, row, low, high in zip(names, slices(program.A.tocsr()), *bounds, strict=True):
        # Pyomo takes no row without a bound, but it does take an infinite one.
        sides = (_finite(low), linear(row), high if low == -math.inf else _finite(high))
        model.c[name] = sides[:2] if low == high else sides
    return model


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
