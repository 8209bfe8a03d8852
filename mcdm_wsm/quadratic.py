"""Convex quadratic objectives, as hidden variables t ≥ xᵀQx, so that every point stays ``C x``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats, Program, Square

# A matrix is kept dense if it has at most so many rows, or at least this share of nonzeros.
_SMALL, _DENSE_SHARE = 64, 0.25

# With a unit diagonal, an eigenvalue this far below 0 is the rounding of floating point numbers.
_NOISE = 1e-11

# Down to this part of the largest eigenvalue it is the rounding of the data, and is raised to 0.
_ROUNDED_DATA = 1e-6

# A sparse matrix of up to so many rows is small enough to have all its eigenvalues worked out.
_MOST_FOR_EIGENVALUES = 3000

# A message names so many variables of a direction.
_NAMED = 4


def attach(program: Program, matrices: Sequence[Any]) -> Program:
    """The linear program with xᵀQx added to each objective that has a Q, in the user's signs."""
    squares, costs, notes = list[Square](), list[Floats](), list(program.notes)
    for k, given in enumerate(matrices):
        if given is None:
            continue
        name = program.objective_names[k]
        Q = _symmetric(given, program.n, name)
        if not (largest := abs(Q).max()):
            continue
        _refuse_integers(program, name)
        # A power of two keeps the numbers exact, and gives the objective a cost of its own size.
        size = np.exp2(np.round(np.log2(largest)))
        Q *= program.signs[k] / size
        if (repaired := _nearest_convex(Q, program, k)) is not None:
            Q = _stored(repaired)
            notes.append(
                f"The matrix of {name!r} had eigenvalues of the wrong sign, at most "
                f"{_ROUNDED_DATA:g} of its largest. They were taken for rounding, and set to 0."
            )
        squares.append(Square(program.n + len(squares), Q))
        costs.append(size * np.eye(program.p)[k])
    if not squares:
        return program
    names = [f"quadratic part {k + 1}" for k in range(len(squares))]
    while not set(names).isdisjoint(program.variable_names):
        names = [f"{name}_" for name in names]
    return replace(
        program.with_columns(len(squares)),
        C=np.column_stack([program.C, *costs]),
        variable_names=(*program.variable_names, *names),
        auxiliary=program.auxiliary + len(squares),
        squares=tuple(squares),
        notes=tuple(notes),
    )


def detach(program: Program) -> tuple[Program, list[Any]]:
    """The inverse of `attach`: the linear part, and each objective's Q or None."""
    matrices: list[Any] = [None] * program.p
    for square in program.squares:
        for k in np.flatnonzero(program.C[:, square.column]):
            matrices[k] = square.Q * (program.C[k, square.column] * program.signs[k])
    return linear_part(program), matrices


def linear_part(program: Program) -> Program:
    """The program without its quadratic terms and their hidden variables."""
    if not program.squares:
        return program
    n = program.n - len(program.squares)
    return replace(
        program,
        C=np.ascontiguousarray(program.C[:, :n]),
        A=program.A[:, :n],
        lower=program.lower[:n],
        upper=program.upper[:n],
        integer=program.integer[:n],
        variable_names=program.variable_names[:n],
        auxiliary=program.auxiliary - len(program.squares),
        squares=(),
    )


def evaluated(program: Program, solution: Floats) -> Floats:
    """The solution with each hidden variable at the value of its quadratic term."""
    solution = solution.copy()
    for square in program.squares:
        solution[square.column] = square.value(solution)
    return solution


def names(program: Program) -> list[str]:
    """The names of the quadratic objectives."""
    hidden = [square.column for square in program.squares]
    named = zip(program.objective_names, program.C, strict=False)
    return [name for name, costs in named if costs[hidden].any()]


def refuse(program: Program, what: str, instead: str) -> None:
    """End with an error if the program is quadratic. `instead` is the way that works."""
    if program.squares:
        which = " and ".join(map(repr, names(program))) or "one here"
        verb = "are" if len(program.squares) > 1 else "is"
        raise InputError(f"{what} needs linear objectives, but {which} {verb} quadratic; {instead}")


def _refuse_integers(program: Program, name: str) -> None:
    if program.integer.any():
        variable = program.variable_names[int(program.integer.argmax())]
        raise InputError(
            f"objective {name!r} is quadratic, which needs continuous variables, but {variable!r} "
            "is an integer; relax the integers, or write the objective in piecewise linear terms"
        )


def _symmetric(given: Any, n: int, name: str) -> Any:
    """A checked copy of a matrix that has the same xᵀQx."""
    try:
        if np.iscomplexobj(given):
            raise TypeError("it holds complex numbers")
        Q = sparse.csr_array(given, dtype=float) if sparse.issparse(given) else None
        Q = np.asarray(given, dtype=float) if Q is None else Q
    except (TypeError, ValueError) as error:
        raise InputError(f"the Q of {name!r} must be a matrix of real numbers: {error}") from None
    if Q.shape != (n, n):
        raise InputError(f"the Q of {name!r} has the shape {Q.shape}; expected ({n}, {n})")
    if not np.isfinite(Q.data if sparse.issparse(Q) else Q).all():
        raise InputError(f"the Q of {name!r} holds NaN or infinity; expected finite numbers")
    Q = _stored(Q)
    return _stored((Q + Q.T) / 2)


def _stored(Q: Any) -> Any:
    """The matrix in the one form that its entries decide."""
    n = Q.shape[0]
    count = Q.count_nonzero() if sparse.issparse(Q) else np.count_nonzero(Q)
    if n <= _SMALL or count >= _DENSE_SHARE * n * n:
        return Q.toarray() if sparse.issparse(Q) else np.ascontiguousarray(Q)
    Q = sparse.csr_array(Q, copy=True)
    Q.sum_duplicates()
    Q.eliminate_zeros()
    return Q


def is_definite(Q: Any, shift: float) -> bool:
    """Whether a symmetric matrix is positive definite once its diagonal has grown by this part."""
    from scipy.linalg import lapack
    from scipy.sparse.linalg import splu

    diagonal = Q.diagonal()
    if (diagonal <= 0).any():
        return False
    if not sparse.issparse(Q):
        shifted = Q.copy()
        np.fill_diagonal(shifted, diagonal * (1 + shift))
        return bool(lapack.dpotrf(shifted.T, lower=True, overwrite_a=True, clean=False)[1] == 0)
    shifted = sparse.csc_array(Q + sparse.diags_array(shift * diagonal))
    try:
        factors = splu(shifted, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return False
    return bool((factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all())


def _nearest_convex(Q: Any, program: Program, k: int) -> Any:
    """None for a convex matrix, and a repaired one if rounding is at fault. Otherwise an error."""
    used = np.flatnonzero(abs(Q).sum(axis=1))
    block = Q if len(used) == program.n else Q[used][:, used]
    if is_definite(block, _NOISE):
        return None
    diagonal = np.abs(block.diagonal())
    units = np.sqrt(np.where(diagonal > 0, diagonal, abs(block).max()))
    scaled = block / units / units[:, None]
    if sparse.issparse(scaled) and len(used) > _MOST_FOR_EIGENVALUES:
        from scipy.sparse.linalg import eigsh

        vector = eigsh(scaled, 1, which="SA", v0=np.cos(np.arange(len(used))), tol=1e-6)[1][:, 0]
        raise _not_convex(program, k, used, vector / units)
    values, vectors = np.linalg.eigh(scaled.toarray() if sparse.issparse(scaled) else scaled)
    if values[0] < -_ROUNDED_DATA * values[-1]:
        raise _not_convex(program, k, used, vectors[:, 0] / units)
    factor = vectors * np.sqrt(np.maximum(values, 0.0)) * units[:, None]
    entries = sparse.coo_array(factor @ factor.T)
    return sparse.csr_array((entries.data, (used[entries.row], used[entries.col])), shape=Q.shape)


def _not_convex(program: Program, k: int, columns: Any, direction: Floats) -> InputError:
    direction = direction / direction[np.abs(direction).argmax()]
    order = np.argsort(-np.abs(direction).round(9), kind="stable")
    order = order[np.abs(direction[order]) > 1e-9]
    moves = [f"{program.variable_names[columns[j]]} {direction[j]:+.3g}" for j in order[:_NAMED]]
    if len(order) > _NAMED:
        moves.append(f"and {len(order) - _NAMED:,} smaller moves")
    minimised = program.signs[k] > 0
    verb, shape, way = (
        ("minimised", "convex", "down") if minimised else ("maximised", "concave", "up")
    )
    return InputError(
        f"objective {program.objective_names[k]!r} is {verb}, but is not {shape}: it curves {way} "
        f"along the direction ({', '.join(moves)})"
    )
