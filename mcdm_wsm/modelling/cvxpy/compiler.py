"""CVXPY's expressions and constraints as a program, through ``get_problem_data``.

CVXPY compiles one objective, and does not publish which column is which variable. So each objective
and each entry of a variable gets a marker: a new variable that bounds it in a new row. A marker's
cost is its number, which shows its column and so its row. That row is the objective, or the entry,
in terms of the compiled columns. The markers and their rows are then dropped.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from mcdm_wsm.formats.names import filled
from mcdm_wsm.program import Bools, Floats, Ints, Program, build


def compiled(
    constraints: Sequence[Any], goals: Sequence[Any], variables: Sequence[Any], names: Sequence[str]
) -> Program:
    """The program that minimises `goals`. The entries of `variables` come first, as `names`."""
    p = len(goals)
    marked = cp.hstack([cp.reshape(each, (each.size,), order="C") for each in [*goals, *variables]])
    markers = cp.Variable(marked.size)
    numbers = cp.Minimize(np.arange(1, marked.size + 1) @ markers)
    with warnings.catch_warnings():
        # CVXPY's warnings would be about this problem, which the user has never seen.
        warnings.simplefilter("ignore")
        problem = cp.Problem(numbers, [*constraints, marked <= markers])
        data = problem.get_problem_data(cp.SCIPY, ignore_dpp=True)[0]
    # CVXPY can let a cone through to a linear solver, as for the abs of a complex number.
    if any(size for cone, size in vars(data["dims"]).items() if cone not in ("zero", "nonneg")):
        raise cp.SolverError("the compiled problem has a cone")
    A, row_lower, row_upper = _rows(data)
    lower, upper, integer = _domains(data)
    marker_columns = np.argsort(data["c"])[-marked.size :]
    marker_rows = sparse.csc_array(A[:, marker_columns]).indices
    others = np.setdiff1d(np.arange(A.shape[1]), marker_columns)
    # An entry that has no column to itself, as in a symmetric matrix, keeps its marker as one.
    own = _own_columns(A[marker_rows[p:]][:, others])
    shown = np.where(own >= 0, others[own], marker_columns[p:])
    ties = marker_rows[p:][own < 0]
    row_lower[ties] = row_upper[ties]
    columns = np.append(shown, np.setdiff1d(others, shown))
    kept = np.append(np.setdiff1d(np.arange(A.shape[0]), marker_rows), ties)
    kept = kept[~_take_bounds(A[kept], row_lower[kept], row_upper[kept], lower, upper)]
    added = len(columns) - len(shown)
    program = build(
        A[marker_rows[:p]][:, columns],
        A[kept][:, columns],
        row_lower=row_lower[kept],
        row_upper=row_upper[kept],
        lower=lower[columns],
        upper=upper[columns],
        integer=integer[columns],
        offset=-row_upper[marker_rows[:p]],
        variable_names=filled([*names, *[None] * added], "auxiliary"),
        checked=False,
    )
    return replace(program, auxiliary=added)


def _rows(data: dict[str, Any]) -> tuple[sparse.csr_array, Floats, Floats]:
    """The rows ``G x <= h`` and ``A x = b`` as one matrix, with their bounds."""
    sides = np.empty(0) if data["A"] is None else data["b"]
    blocks = [data[key] for key in "GA" if data[key] is not None]
    A = sparse.csr_array(sparse.vstack(blocks))
    A.eliminate_zeros()
    return A, np.append(np.full(len(data["h"]), -np.inf), sides), np.append(data["h"], sides)


def _domains(data: dict[str, Any]) -> tuple[Floats, Floats, Bools]:
    n, binary = len(data["c"]), data["bool_vars_idx"]
    lower, upper = (
        np.full(n, none) if data.get(key) is None else np.array(data[key], dtype=float)
        for key, none in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    lower[binary], upper[binary] = lower[binary].clip(0), upper[binary].clip(None, 1)
    return lower, upper, np.isin(np.arange(n), [*binary, *data["int_vars_idx"]])


def _own_columns(entries: sparse.csr_array) -> Ints:
    """For each row, the column that it is the first to equal, or else -1."""
    single = np.flatnonzero((np.diff(entries.indptr) == 1) & (entries.sum(axis=1) == 1))
    columns, first = np.unique(entries.indices[entries.indptr[single]], return_index=True)
    own = np.full(entries.shape[0], -1)
    own[single[first]] = columns
    return own


def _take_bounds(
    A: sparse.csr_array, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats
) -> Bools:
    """Tighten `lower` and `upper` by rows such as ``x >= 0``, and say which rows those are."""
    signs = A.sum(axis=1)
    taken = (np.diff(A.indptr) == 1) & (np.abs(signs) == 1)
    columns = A.indices[A.indptr[:-1][taken]]
    low, high = np.sort(signs[taken] * [row_lower[taken], row_upper[taken]], axis=0)
    np.maximum.at(lower, columns, low)
    np.minimum.at(upper, columns, high)
    return taken
