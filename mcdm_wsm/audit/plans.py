"""Every plan of a record, against its rows, bounds, integers, caps and point."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from mcdm_wsm.audit.claims import HELD, Claims, Verdict
from mcdm_wsm.audit.subject import Subject
from mcdm_wsm.program import Floats

# A plan may miss a row, a bound or a whole number by a solver's tolerance. It may also miss a row
# or a bound by a part of its terms, and a row by a part of its coefficients.
_ABSOLUTE = 1e-6
_OF_TERMS = 1e-7
_OF_COEFFICIENTS = 1e-12

# A continuous variable may be off by this much, if it is that far from 0: a solver's noise, which a
# row with large coefficients magnifies.
_NOISE = 1e-8

# A point may differ from the objectives of its plan by this part of their terms or their range.
_POINT_ROUNDING = 1e-9

# Plans are checked in dense blocks of about this many numbers.
_BLOCK = 1_000_000


def check(subject: Subject) -> Claims:
    """The plans of the points, of the incumbents and of the segments' ends."""
    claims = Claims("plans")
    size = max(1, _BLOCK // sum(subject.model.A.shape))
    for title, points, solutions in _groups(subject):
        for first in range(0, len(points), size):
            block = slice(first, first + size)
            found = faults(subject, points[block], solutions[block].toarray())
            for row, fault in enumerate(found, first):
                if fault is None:
                    claims.add(HELD)
                else:
                    name = title.format(row=row, segment=row // 2)
                    claims.add(Verdict(fault[0], f"The plan of {name} {fault[1]}."))
    claims.count = claims.tried
    return claims


def _groups(subject: Subject) -> Iterator[tuple[str, Floats, sparse.csr_array]]:
    record = subject.record
    yield "point {row}", record.points, record.solutions
    if record.incumbents is not None:
        yield "incumbent {row}", record.incumbents.points, record.incumbents.solutions
    for title, segments in (
        ("segment", record.segments),
        ("further segment", record.evidence.pool_segments),
    ):
        if segments is not None:
            ends = segments.ends.reshape(-1, 2)
            yield f"an end of {title} {{segment}}", ends, segments.solutions


def faults(subject: Subject, points: Floats, X: Floats) -> list[tuple[float, str] | None]:
    """For each plan, the size of its first fault and some words on it, or None."""
    model, program = subject.model, subject.record.program
    values, sizes = (model.A @ X.T).T, np.abs(X)
    noise = np.minimum(sizes, _NOISE) * ~model.integer
    row_room = (model.magnitudes @ (_OF_TERMS * sizes + noise + _OF_COEFFICIENTS).T).T
    point_room = _POINT_ROUNDING * (sizes @ np.abs(program.C).T + subject.spans * subject.ranged)
    with np.errstate(invalid="ignore"):
        misses = {
            "bound": (np.maximum(model.lower - X, X - model.upper), _ABSOLUTE + _OF_TERMS * sizes),
            "integer": (np.abs(X - np.round(X)) * model.integer, _ABSOLUTE),
            "row": (
                np.maximum(model.row_lower - values, values - model.row_upper),
                _ABSOLUTE + row_room,
            ),
            "point": (np.abs(X @ program.C.T - points), point_room),
        }
    if program.squares:
        exact = np.array([model.tidied(x) if np.isfinite(x).all() else x for x in X])
        hidden = [square.column for square in program.squares]
        terms = np.array([[square.terms(x) for square in program.squares] for x in X])
        costs = program.C[:, hidden].T
        room = point_room + _POINT_ROUNDING * terms @ costs
        misses["quadratic"] = np.abs(exact - X)[:, hidden] @ costs, room
    found: list[tuple[float, str] | None] = [None] * len(X)
    for kind, (miss, room) in misses.items():
        # A value that is not a number misses by any amount.
        miss = np.where(miss <= room, 0.0, np.where(np.isnan(miss), np.inf, miss))
        for row in np.flatnonzero(miss.any(axis=1)):
            at = int(miss[row].argmax())
            words = f"{_words(subject, kind, at)} by {miss[row, at]:.3g}"
            found[row] = found[row] or (float(miss[row, at]), words)
    return found


def _words(subject: Subject, kind: str, at: int) -> str:
    program = subject.record.program
    if kind == "bound":
        return f"breaks a bound of {program.variable_names[at]!r}"
    if kind == "integer":
        return f"misses a whole number in {program.variable_names[at]!r}"
    if kind in ("point", "quadratic"):
        return f"differs from its point in {program.objective_names[at]!r}"
    if at >= program.m:
        capped = np.flatnonzero(subject.record.caps < np.inf)[at - program.m]
        return f"breaks the cap on {program.objective_names[capped]!r}"
    return f"breaks constraint {repr(program.row_names[at]) if program.row_names else at + 1}"
