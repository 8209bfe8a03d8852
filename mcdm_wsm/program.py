"""The compiled problem, as plain data in which every objective is minimised."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mcdm_wsm.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

# HiGHS takes a bound of this size for infinite, and so do the field's file formats.
INFINITE_BOUND = 1e20

# The dominance filter of moocore takes no more.
MOST_OBJECTIVES = 255

SIGNS = {"min": 1.0, "minimize": 1.0, "minimise": 1.0}
SIGNS |= {"max": -1.0, "maximize": -1.0, "maximise": -1.0}


@dataclass(frozen=True, eq=False)
class Square:
    """A convex term xᵀQx of the first variables, and the hidden variable that is at least that."""

    column: int
    Q: Any
    """Symmetric, and either dense or compressed by rows."""

    def times(self, x: Floats, *, absolute: bool = False) -> Floats:
        """Qx, or the sizes of the terms that make it up."""
        x = x[: self.Q.shape[0]]
        if not isinstance(self.Q, np.ndarray):
            return abs(self.Q) @ np.abs(x) if absolute else self.Q @ x
        rows = self.Q[used := np.flatnonzero(x)]
        return np.abs(x[used]) @ np.abs(rows) if absolute else x[used] @ rows

    def value(self, x: Floats) -> float:
        """xᵀQx."""
        return max(float(x[: self.Q.shape[0]] @ self.times(x)), 0.0)

    def terms(self, x: Floats) -> float:
        """The sum of the sizes of its terms."""
        return float(np.abs(x[: self.Q.shape[0]]) @ self.times(x, absolute=True))

    @property
    def arrays(self) -> tuple[Any, ...]:
        """The plain arrays that hold Q."""
        Q = self.Q
        return (Q,) if isinstance(Q, np.ndarray) else (Q.data, Q.indices, Q.indptr)


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise ``C x + offset`` with ``row_lower <= A x <= row_upper``, ``lower <= x <= upper``.

    The user's objective k is ``signs[k] * (C[k] @ x + offset[k])``. Make one with `build`.
    """

    C: Floats
    offset: Floats
    signs: Floats
    A: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    objective_names: tuple[str, ...]
    variable_names: tuple[str, ...]
    row_names: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()
    """Sentences on what the file held that the problem does not use."""
    auxiliary: int = 0
    """How many of the last variables are ours, added to write a construct in linear terms."""
    units: tuple[str, ...] | None = None
    """A label for each objective's unit, empty where it has none."""
    priorities: Floats | None = None
    """Shape (p, 4): a file's Priority, the size of its Weight, AbsTol and RelTol."""
    labels: dict[str, str] = field(default_factory=dict)
    """Readable names from the model, by the name of an objective, a variable or a family."""
    squares: tuple[Square, ...] = ()
    """The objectives' quadratic terms, whose hidden variables are the last auxiliary ones."""

    @property
    def p(self) -> int:
        """The number of objectives."""
        return self.C.shape[0]

    @property
    def n(self) -> int:
        """The number of variables."""
        return self.C.shape[1]

    @property
    def shown(self) -> int:
        """The number of the user's own variables, which come first."""
        return self.n - self.auxiliary

    @property
    def m(self) -> int:
        """The number of constraints."""
        return self.A.shape[0]

    @property
    def senses(self) -> tuple[str, ...]:
        """``"min"`` or ``"max"`` for each objective."""
        return tuple("min" if sign > 0 else "max" for sign in self.signs)

    @cached_property
    def mixed(self) -> bool:
        """Whether a continuous variable is free to move."""
        return bool((~self.integer & (self.lower < self.upper)).any())

    def with_rows(self, rows: Any, lower: Any = -np.inf, upper: Any = np.inf) -> Self:
        """The program with further constraints ``lower <= rows @ x <= upper``, and no row names."""
        added = sparse.csc_array(rows)
        count = added.shape[0]
        return replace(
            self,
            A=_with_small_indices(sparse.vstack([self.A, added], format="csc")),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, count)),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, count)),
            row_names=None,
        )

    def with_columns(
        self, count: int, lower: Any = 0.0, upper: Any = np.inf, integer: Any = False
    ) -> Self:
        """The program with further variables, which have no name, no cost and no entry yet."""
        A = self.A.copy()
        A.resize(self.m, self.n + count)
        return replace(
            self,
            C=np.pad(self.C, ((0, 0), (0, count))),
            A=A,
            lower=np.append(self.lower, np.broadcast_to(lower, count)),
            upper=np.append(self.upper, np.broadcast_to(upper, count)),
            integer=np.append(self.integer, np.broadcast_to(integer, count).astype(bool)),
        )

    def to_user(self, points: Floats) -> Floats:
        """Turn values of ``C x`` into the user's signs, constants included."""
        return (points + self.offset) * self.signs + 0.0

    def from_user(self, points: Floats) -> Floats:
        """The inverse of `to_user`."""
        return points * self.signs - self.offset

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the numbers, which tells one problem from another. Names do not count."""
        digest = hashlib.sha256(repr((self.p, self.m, self.n)).encode())
        numbers = (self.C, self.offset, self.signs, self.A.data, self.A.indices, self.A.indptr)
        bounds = (self.row_lower, self.row_upper, self.lower, self.upper, self.integer)
        squares = (part for square in self.squares for part in square.arrays)
        for part in (*numbers, *bounds, *squares):
            digest.update((part + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()


def build(
    C: Any,
    A: Any,
    *,
    row_lower: Any = -np.inf,
    row_upper: Any = np.inf,
    lower: Any = 0.0,
    upper: Any = np.inf,
    integer: Any = False,
    sense: str | Sequence[str] = "min",
    offset: Any = 0.0,
    objective_names: Sequence[str] | None = None,
    variable_names: Sequence[str] | None = None,
    row_names: Sequence[str] | None = None,
    priorities: Floats | None = None,
    checked: bool = True,
) -> Program:
    """Check and copy a problem given in the user's signs. Scalars broadcast.

    A caller that has yet to choose the objectives passes ``checked=False``, and calls
    `check_count` and `check_objectives` once it has.
    """
    costs = _floats(C.toarray() if sparse.issparse(C) else C, "C")
    if costs.ndim != 2:
        raise InputError(f"C must have one row per objective, but its shape is {costs.shape}")
    p, n = costs.shape
    objectives = _names(objective_names, p, "f", "objective")
    variables = _names(variable_names, n, "x", "variable")
    if checked:
        check_count(p)
        check_objectives(objectives, costs, variables)
    matrix = _matrix(A, n)
    m = matrix.shape[0]
    rows = None if row_names is None else _names(row_names, m, "c", "constraint")
    if not np.isfinite(matrix.data).all():
        at = int(np.flatnonzero(~np.isfinite(matrix.data))[0])
        i, j = matrix.indices[at], np.searchsorted(matrix.indptr, at, side="right") - 1
        raise InputError(
            f"constraint {repr(rows[i]) if rows else i + 1} has the coefficient "
            f"{matrix.data[at]} on {variables[j]!r}; expected a finite number"
        )
    constants = _vector(offset, p, "offset")
    if not np.isfinite(constants).all():
        raise InputError(f"the objectives' constants are {constants}; expected finite numbers")
    kinds = _vector(integer, n, "integer")
    if not np.isin(kinds, (0, 1)).all():
        raise InputError("integer must hold True or False for each variable")
    signs = _signs(sense, p)
    return Program(
        C=np.ascontiguousarray(costs * signs[:, None] + 0.0),
        offset=constants * signs + 0.0,
        signs=signs,
        A=matrix,
        row_lower=_bound(row_lower, m, "row_lower", -1),
        row_upper=_bound(row_upper, m, "row_upper", 1),
        lower=_bound(lower, n, "lower", -1),
        upper=_bound(upper, n, "upper", 1),
        integer=kinds.astype(bool),
        objective_names=objectives,
        variable_names=variables,
        row_names=rows,
        priorities=priorities,
    )


def check_count(p: int, advice: str = "") -> None:
    """Refuse too few objectives to solve for, or too many. `advice` ends the message."""
    if p < 2:
        noun = "objective" if p == 1 else "objectives"
        raise InputError(f"found {p} {noun}; expected at least two{advice}")
    if p > MOST_OBJECTIVES:
        raise InputError(f"found {p:,} objectives; expected at most {MOST_OBJECTIVES}{advice}")


def check_objectives(names: Sequence[str], costs: Floats, variables: Sequence[str]) -> None:
    """Refuse objectives whose names or costs make no problem."""
    p, n = costs.shape
    if n == 0:
        raise InputError("the problem has no variables")
    _names(names, p, "f", "objective")
    if not np.isfinite(costs).all():
        k, j = np.argwhere(~np.isfinite(costs))[0]
        raise InputError(
            f"objective {names[k]!r} has the cost {costs[k, j]} on {variables[j]!r}; "
            "expected a finite number"
        )


def _floats(values: Any, what: str) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("it holds complex numbers")
        return np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be an array of real numbers: {error}") from None


def _vector(values: Any, size: int, what: str) -> Floats:
    vector = _floats(values, what)
    if vector.ndim and vector.shape != (size,):
        raise InputError(f"{what} has the shape {vector.shape}; expected one number or {size}")
    if np.isnan(vector).any():
        at = np.flatnonzero(np.isnan(vector))[0]
        raise InputError(f"{what} has NaN or None at index {at}; expected a number")
    return np.broadcast_to(vector, size).copy()


def _bound(values: Any, size: int, what: str, side: int) -> Floats:
    bound = _vector(values, size, what)
    wrong = np.flatnonzero(bound * side <= -INFINITE_BOUND)
    if wrong.size:
        raise InputError(
            f"{what} is {bound[wrong[0]]} at index {wrong[0]}; "
            f"expected a finite number or {side * np.inf}"
        )
    bound[bound * side >= INFINITE_BOUND] = side * np.inf
    return bound


def _matrix(A: Any, n: int) -> sparse.csc_array:
    if not sparse.issparse(A):
        A = np.empty(0) if A is None else _floats(A, "A")
        A = A.reshape(0, n) if A.size == 0 else np.atleast_2d(A)
    if A.ndim != 2 or A.shape[1] != n:
        raise InputError(f"A has the shape {A.shape}; expected {n} columns, as C has")
    matrix = sparse.csc_array(A, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _with_small_indices(A: Any) -> sparse.csc_array:
    """The matrix with indices of 32 bits, which are what HiGHS takes."""
    parts = A.data, A.indices.astype(np.int32), A.indptr.astype(np.int32)
    return sparse.csc_array(parts, shape=A.shape)


def _signs(sense: str | Sequence[str], p: int) -> Floats:
    words = [sense] * p if np.ndim(sense) == 0 else list(sense)
    if len(words) != p:
        raise InputError(f"sense has {len(words)} entries; expected one word or {p}")
    for word in words:
        if str(word).lower() not in SIGNS:
            raise InputError(f"sense is {word!r}; expected 'min' or 'max'")
    return np.array([SIGNS[str(word).lower()] for word in words])


def _names(names: Sequence[str] | None, size: int, prefix: str, what: str) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{prefix}{i}" for i in range(1, size + 1))
    if isinstance(names, str) or not hasattr(names, "__iter__"):
        raise InputError(f"the {what} names are {names!r}; expected a list of {size}")
    result = tuple(map(str, names))
    if len(result) != size:
        raise InputError(f"found {len(result)} {what} names; expected {size}")
    if len(set(result)) != size:
        twice = Counter(result).most_common(1)[0][0]
        raise InputError(f"the {what} name {twice!r} is used more than once")
    return result
