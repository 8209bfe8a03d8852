"""A Pyomo model as matrices.

Pyomo's own standard-form compiler reads active objectives only, so using it would mean changing
the user's model. Its linear visitor, which this uses, only reads.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core.expr.numvalue import is_fixed, value
from pyomo.core.expr.relational_expr import RangedExpression

from mcdm_wsm.errors import InfeasibleError, InputError
from mcdm_wsm.formats.constructs import Construct, Indicator, SemiContinuous, SpecialOrderedSet
from mcdm_wsm.formats.constructs.reformulation import reformulate
from mcdm_wsm.formats.entries import product_matrix
from mcdm_wsm.formats.names import filled
from mcdm_wsm.modelling.objectives import Choice, LinearObjective, select
from mcdm_wsm.modelling.pyomo import environ, goals, is_oemof, layer
from mcdm_wsm.modelling.pyomo.expressions import Products, Rows, expanded, quietly, unusable
from mcdm_wsm.program import Program, build

# A constraint with no variable left holds if it is off by no more than this, relative to its size
# or to 1. It is HiGHS's feasibility tolerance, which would apply had the variables stayed.
CONSTANT_ROW_TOLERANCE = 1e-7


def compile_model(model: Any, objectives: Any = None) -> Program:
    """The matrices of a model, which is left as it was."""
    layer(model).check_linear(model)
    with quietly():
        return _Compiler(model).compile(goals.pick(model, objectives))


class _Compiler:
    def __init__(self, model: Any) -> None:
        self.model, self.parts = model, layer(model)
        self.rows = Rows()
        self.products: list[Products] = []
        self.row_bounds: list[tuple[float, float]] = []
        self.row_owners: list[Any] = []
        self.conditions: dict[int, Any] = {}
        """The binary variable of each row that stands in a disjunct."""

    def compile(self, objectives: list[goals.PyomoObjective]) -> Program:
        model, parts, p = self.model, self.parts, len(objectives)
        offset = [self._objective(goal) for goal in objectives]
        disjunctive = bool(parts.members(model, "disjunct", active_only=True))
        for member in self._in_order(parts.members(model, "constraint", active_only=True)):
            condition = environ.condition(member) if disjunctive else None
            for low, body, high in _sides(expanded(member)):
                self._constraint(member, low, body, high, condition)
        for member in parts.members(model, "disjunction", active_only=True):
            for low, body, high in environ.choice_among_disjuncts(member):
                self._constraint(member, low, body, high, None)
        sets = [(each, _members(each)) for each in parts.members(model, "sos", active_only=True)]
        # Fixed variables may enter only now, since the rows above take them for constants.
        for variable in [*self.conditions.values(), *(v for _, items in sets for v, _ in items)]:
            self.rows.add(variable)
        variables = self._variables()
        lower, upper, integer, semi = _domains(variables)
        matrix, sides = self.rows.matrix(variables), np.reshape(self.row_bounds, (-1, 2))
        row_names = parts.names(model, self.row_owners)
        program = build(
            A=matrix[p:],
            row_lower=sides[:, 0],
            row_upper=sides[:, 1],
            lower=lower,
            upper=upper,
            integer=integer,
            **self._own_objectives(objectives, variables),
            variable_names=parts.names(model, variables),
            row_names=row_names
            if len(set(row_names)) == len(row_names)
            else filled(row_names, "c"),
            checked=False,
        )
        wanted = [
            Choice(LinearObjective(costs, constant, goal.name, goal.constraint, Q), sign=goal.sign)
            for goal, costs, constant, Q in zip(
                objectives, matrix[:p].toarray(), offset, self._matrices(variables), strict=True
            )
        ]
        program = select(program, wanted)
        constructs: list[Construct] = [SemiContinuous(j) for j in np.flatnonzero(semi).tolist()]
        if sets or self.conditions:
            column = {id(variable): j for j, variable in enumerate(variables)}
            constructs += [Indicator(i, column[id(z)], 1) for i, z in self.conditions.items()]
            for member, items in sets:
                columns, weights = [column[id(v)] for v, _ in items], [value(w) for _, w in items]
                constructs.append(SpecialOrderedSet(member.name, member.level, columns, weights))
        auxiliary = (
            sum(map(parts.is_auxiliary, variables)) if parts.is_auxiliary(variables[-1]) else 0
        )
        labels = {goal.name: goal.description for goal in objectives if goal.description}
        labels |= parts.descriptions(variables)
        return reformulate(
            replace(
                program,
                units=goals.units(objectives),
                auxiliary=auxiliary + program.auxiliary,
                labels=labels,
            ),
            constructs,
        )

    def _matrices(self, variables: list[Any]) -> list[Any]:
        """Each objective's Q, or None."""
        if not any(self.products):
            return [None] * len(self.products)
        column = {id(variable): j for j, variable in enumerate(variables)}
        return [
            product_matrix({(column[a], column[b]): v for (a, b), v in each.items()}, len(column))
            for each in self.products
        ]

    def _in_order(self, members: list[Any]) -> list[Any]:
        """oemof's order changes from process to process, and a saved run would not resume."""
        if not is_oemof(self.model):
            return members
        names = self.parts.names(self.model, members)
        return [members[at] for at in sorted(range(len(names)), key=names.__getitem__)]

    def _objective(self, goal: goals.PyomoObjective) -> float:
        if goal.expression is None:
            raise InputError(f"objective {goal.name!r} has no expression")
        try:
            constant, products = self.rows.append_quadratic(goal.expression)
            self.products.append(products)
            if not math.isfinite(constant):
                raise ValueError(f"its constant is {constant}")
        except Exception as error:  # Evaluating runs the user's own rules and values.
            raise unusable("objective", goal.name, error, goal.expression) from error
        return 0.0 if goal.constraint else constant

    def _own_objectives(
        self, wanted: list[goals.PyomoObjective], variables: list[Any]
    ) -> dict[str, Any]:
        """The model's linear objectives, if one that is wanted may take its direction from them."""
        undirected = any(goal.sign is None for goal in wanted)
        rows, senses = Rows(), []
        for member in self.parts.members(self.model, "objective") if undirected else ():
            # An objective that is not wanted need not be linear, nor have values for its data.
            with suppress(Exception):
                rows.append(member.expr)
                senses.append("min" if member.is_minimizing() else "max")
        n, known = len(variables), set(map(id, variables))
        others = [variable for key, variable in rows.var_map.items() if key not in known]
        costs = rows.matrix(variables + others).toarray()
        within = ~costs[:, n:].any(axis=1)
        return {"C": costs[within, :n], "sense": np.array(senses, dtype=str)[within].tolist()}

    def _constraint(self, member: Any, low: Any, body: Any, high: Any, condition: Any) -> None:
        if body is None:
            raise InputError(f"constraint {member.name!r} has no expression")
        try:
            least, most = _interval(low, high)
            constant, has_variables = self.rows.append(body)
            if math.isnan(constant):
                raise ValueError("its constant is nan")
        except Exception as error:
            raise unusable("constraint", member.name, error, low, body, high) from error
        # An infinite parameter switches a side off, wherever in the constraint it stands.
        lower = -math.inf if least == -math.inf else least - constant
        upper = math.inf if most == math.inf else most - constant
        if not (lower < math.inf and upper > -math.inf):
            raise InfeasibleError(
                f"constraint {member.name!r} cannot hold: it asks its variables to reach infinity",
                conflict=(member.name,),
            )
        if condition is not None:
            self.conditions[len(self.row_bounds)] = condition
        elif not has_variables:
            slack = CONSTANT_ROW_TOLERANCE * max(1.0, abs(constant))
            if lower > slack or upper < -slack:
                raise InfeasibleError(
                    f"constraint {member.name!r} has no variable left and does not hold: "
                    f"{constant:.10g} is outside [{least:.10g}, {most:.10g}]",
                    conflict=(member.name,),
                )
            lower, upper = min(lower, 0.0), max(upper, 0.0)
        self.row_bounds.append((lower, upper))
        self.row_owners.append(member)

    def _variables(self) -> list[Any]:
        """The variables in use or fixed, in declaration order. Pyomo's solvers skip the rest."""
        used, parts = self.rows.var_map, self.parts
        chosen = {
            id(variable): variable
            for variable in parts.members(self.model, "variable")
            if id(variable) in used
            or (variable.value is not None if variable.fixed else parts.is_named_by_index(variable))
        }
        variables = self._in_order(list((chosen | used).values()))
        if getattr(self.model, environ.AUXILIARY, None) is not None:
            variables.sort(key=parts.is_auxiliary)
        return variables


def _sides(member: Any) -> Iterator[tuple[Any, Any, Any]]:
    """A constraint's lower bound, body and upper bound; twice if a bound holds variables."""
    if not hasattr(member, "_expr"):
        # Kernel constraints and the rows of a MatrixConstraint have no relational expression.
        yield member.lower, member.body, member.upper
    elif type(member._expr) is RangedExpression and not all(map(is_fixed, member._expr.args[::2])):
        low, body, high = member._expr.args
        yield from (
            (0, above - below, None)
            for below, above in ((low, body), (body, high))
            if below is not None and above is not None
        )
    else:
        yield member.to_bounded_expression()


def _members(sos: Any) -> list[tuple[Any, Any]]:
    return list(sos.get_items() if hasattr(sos, "get_items") else sos.items())


def _interval(low: Any, high: Any) -> tuple[float, float]:
    low = -math.inf if low is None else _number(low)
    high = math.inf if high is None else _number(high)
    if math.isnan(low) or math.isnan(high):
        raise ValueError("a bound is NaN")
    return low, high


def _number(bound: Any) -> float:
    if type(bound) is float or type(bound) is int:
        return float(bound)
    return float(np.asarray(value(bound)).item())


def _domains(variables: list[Any]) -> tuple[Any, Any, Any, Any]:
    """Each variable's bounds, whether it is integer, and whether it is semi-continuous."""
    kinds: dict[int, tuple[bool, tuple[float, float] | None]] = {}
    table = []
    for variable in variables:
        if variable.fixed:
            if variable.value is None or not math.isfinite(variable.value):
                raise InputError(f"variable {variable.name!r} is fixed at {variable.value}")
            whole = variable.is_integer() and float(variable.value).is_integer()
            table.append((variable.value, variable.value, whole, True, False))
            continue
        # A kernel variable has only the type of a domain.
        domain = id(getattr(variable, "domain_type", None) or variable.domain)
        if domain not in kinds:
            kinds[domain] = _kind(variable)
        whole, interval = kinds[domain]
        try:
            low, high = _interval(*variable.bounds)
        except Exception as error:
            stated = variable.lower, variable.upper
            raise unusable("a bound of variable", variable.name, error, *stated) from error
        semi = interval is not None and low <= 0 <= high
        if interval is not None:
            low, high = max(low, interval[0]), min(high, interval[1])
        table.append((low, high, whole, False, semi))
    lower, upper, integer, fixed, semi = np.reshape(np.array(table, dtype=float), (-1, 5)).T
    # Fixing every integer variable leaves an LP, and it should be solved as one.
    return lower, upper, integer * (integer > fixed).any(), semi


def _kind(variable: Any) -> tuple[bool, tuple[float, float] | None]:
    """Whether the domain is of integers and, if it is 0 or an interval, that interval."""
    if hasattr(variable, "domain_type"):
        return variable.is_integer(), None
    low, high, step = variable.domain.get_interval() or (None, None, None)
    interval = None
    if step is None and (ranges := environ.ranges_beside_zero(variable.domain)):
        low, high, step = ranges
        interval = _interval(low, high)
    whole_ends = all(
        end is None or math.isinf(end) or float(end).is_integer() for end in (low, high)
    )
    if step != 0 and not (step == 1 and whole_ends):
        raise InputError(
            f"variable {variable.name!r} has the domain {variable.domain}; expected an interval "
            "of real numbers or of integers, with or without 0 beside it. To pick among other "
            "values, give each a binary variable"
        )
    return bool(step), interval
