"""Pyomo expressions as rows of a matrix, and the cause where one is not linear."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from logging import CRITICAL
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import is_fixed, native_types, value
from pyomo.core.expr.visitor import (
    ExpressionReplacementVisitor,
    identify_mutable_parameters,
    identify_variables,
)
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.standard_repn import generate_standard_repn
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.constructs import SQUARE_IT

Products = dict[tuple[int, int], float]
"""The factor of each product of two variables, which are known by their ``id``."""

_BY_PIECES = "approximate it with Piecewise"
_REMEDIES = {
    nodes.MaxExpression: "a maximum that is pushed down can be a new variable that is at least "
    "each argument; otherwise use a Disjunction",
    nodes.MinExpression: "a minimum that is pushed up can be a new variable that is at most each "
    "argument; otherwise use a Disjunction",
    nodes.AbsExpression: "an absolute value that is pushed down can be a new variable that is at "
    "least the argument and its negative; otherwise use Piecewise",
    nodes.Expr_ifExpression: "write a condition on variables as a Disjunction, or with a binary "
    "variable",
    nodes.ProductExpression: "fix one factor or, if one is binary, write the two cases as a "
    "Disjunction",
}


@contextmanager
def quietly() -> Iterator[None]:
    """Pyomo logs each failed evaluation before it raises; our error says the same, once."""
    with PauseGC(), LoggingIntercept(None, "pyomo", CRITICAL):
        yield


def expanded(member: Any) -> Any:
    """A constraint or objective with an expression of its own, in place of a template."""
    if hasattr(member, "template_expr"):
        # Pyomo builds the expression when it is first read, and keeps it.
        _ = member.expr
    return member


class NotLinear(Exception):
    """An expression has a nonlinear term, which is the argument."""


class Rows:
    """Linear expressions as rows of a matrix, whose columns are known by their ``id``.

    A fixed variable is a constant, unless it is in `var_map`.
    """

    def __init__(self) -> None:
        self.var_map: dict[int, Any] = {}
        self.visitor = LinearRepnVisitor({}, var_recorder=self)
        self.ids, self.values, self.starts = array("Q"), array("d"), [0]

    def add(self, variable: Any) -> None:
        """The visitor calls this for each variable that it has not met."""
        self.var_map[id(variable)] = variable

    def append(self, expression: Any) -> tuple[float, bool]:
        """Add a row, and give its constant and whether it has any variable."""
        try:
            form = self.visitor.walk_expression(expression)
        except Exception:
            # The visitor knows no Max or Min, and no condition on parameters alone.
            form = self.visitor.walk_expression(_Settler(self.var_map).walk_expression(expression))
        if form.nonlinear is not None:
            raise NotLinear(form.nonlinear)
        constant, values = float(form.constant), array("d", form.linear.values())
        self.values += values
        self.ids.extend(form.linear)
        self.starts.append(len(self.ids))
        return constant, any(values)

    def append_quadratic(self, expression: Any) -> tuple[float, Products]:
        """Add the linear part of an expression as a row, and give its constant and its products."""
        try:
            return self.append(expression)[0], {}
        except NotLinear:
            settled = _Settler(self.var_map).walk_expression(expression)
            form = generate_standard_repn(settled, compute_values=True, quadratic=True)
            if form.nonlinear_expr is not None:
                raise
        for variable in chain(form.linear_vars, *form.quadratic_vars):
            self.add(variable)
        self.values.extend(map(float, form.linear_coefs))
        self.ids.extend(map(id, form.linear_vars))
        self.starts.append(len(self.ids))
        products = zip(form.quadratic_vars, form.quadratic_coefs, strict=True)
        return float(form.constant), {(id(a), id(b)): float(v) for (a, b), v in products}

    def matrix(self, variables: list[Any]) -> sparse.csr_array:
        """The rows so far, with a column for each of `variables`."""
        ids = np.fromiter(map(id, variables), np.uint64, len(variables))
        order = np.argsort(ids)
        columns = order[np.searchsorted(ids[order], np.asarray(self.ids, dtype=np.uint64))]
        shape = (len(self.starts) - 1, len(variables))
        return sparse.csr_array((np.asarray(self.values), columns, self.starts), shape=shape)


class _Settler(ExpressionReplacementVisitor):
    """Copies an expression, with each maximum, minimum and condition on constants worked out."""

    def __init__(self, free: dict[int, Any]) -> None:
        super().__init__()
        self.free = free

    def _is_constant(self, node: Any) -> bool:
        return is_fixed(node) and not any(id(v) in self.free for v in identify_variables(node))

    def beforeChild(self, node: Any, child: Any, position: int) -> tuple[bool, Any]:
        if isinstance(child, nodes.MaxExpression | nodes.MinExpression):
            if not self._is_constant(child):
                raise NotLinear(child)
            return False, value(child)
        if isinstance(child, nodes.Expr_ifExpression):
            if not self._is_constant(child.arg(0)):
                raise NotLinear(child)
            return False, _Settler(self.free).walk_expression(
                child.arg(1 if value(child.arg(0)) else 2)
            )
        return super().beforeChild(node, child, position)  # type: ignore[no-any-return]


def unusable(kind: str, name: str, error: Exception, *expressions: Any) -> InputError:
    """The error for a component whose `expressions` could not be made rows or numbers."""
    if isinstance(error, NotLinear):
        term = str(error.args[0])
        if kind == "objective" and _is_root(error.args[0]):
            return InputError(f"objective {name!r} is a norm or a standard deviation; {SQUARE_IT}")
        return InputError(
            f"{kind} {name!r} has the nonlinear term "
            f"{term if len(term) <= 80 else term[:77] + '...'}; expected a linear expression. "
            f"To model it, {_remedy(error.args[0])}"
        )
    reason = _missing_value(expressions) or " ".join(str(error).split())
    if "InvalidNumber" in reason:
        reason = "its arithmetic gives no number, as in a division by zero or 0 times infinity"
    return InputError(f"{kind} {name!r} cannot be evaluated: {reason}")


def _is_root(term: Any) -> bool:
    """Whether a term is the square root of a quadratic expression, but for constants."""
    inner = [each for each in getattr(term, "args", ()) if not is_fixed(each)]
    if len(inner) != 1:
        return False
    halved = isinstance(term, nodes.PowExpression) and is_fixed(term.args[1])
    if (halved and value(term.args[1]) == 0.5) or term.getname() == "sqrt":
        return bool(inner[0].polynomial_degree() == 2)
    return isinstance(term, nodes.ProductExpression | nodes.SumExpression) and _is_root(inner[0])


def _remedy(term: Any) -> str:
    """The advice for the outermost operation that has some."""
    waiting = [term]
    while waiting:
        node = waiting.pop()
        if type(node) in native_types or not node.is_expression_type():
            continue
        scaled = isinstance(node, nodes.ProductExpression) and any(map(is_fixed, node.args))
        if type(node) in _REMEDIES and not scaled:
            return _REMEDIES[type(node)]
        waiting += node.args
    return _BY_PIECES


def _missing_value(expressions: tuple[Any, ...]) -> str | None:
    for expression in expressions:
        if type(expression) in native_types:
            continue
        fixed = [variable for variable in identify_variables(expression) if variable.fixed]
        for kind, parts in (
            ("Param", identify_mutable_parameters(expression)),
            ("fixed variable", fixed),
        ):
            for part in parts:
                number = value(part, exception=False)
                if number is None:
                    return f"the {kind} {part.name!r} has no value"
                if isinstance(number, str) or math.isnan(number):
                    return f"the {kind} {part.name!r} has the value {number!r}"
    return None
