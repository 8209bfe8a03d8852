"""How large a program's variables are likely to be, and the scales that follow for a solver.

A solver's tolerances are absolute. They are lost in the rounding of a value near 1e10, and they
swamp one near 1e-6. The estimates need only be right to a few powers of ten, since every answer is
checked in the user's own units.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.numerics.propagation import implied_bounds
from mcdm_wsm.program import Floats, Program

# No variable is scaled while all lie in the first range. Otherwise all are brought into the second.
_USUAL_VALUES = (2.0**-8, 2.0**22)
_SCALED_VALUES = (1.0, 2.0**12)

# The same for a row's largest continuous term, but row by row.
_USUAL_TERMS = (2.0**-4, 2.0**26)
_SCALED_TERMS = (1.0, 2.0**20)

# No row is scaled up until an entry exceeds this, since solvers refuse those near 1e15.
_LARGEST_ENTRY = 2.0**44

# A penalty has this many times an objective's median cost, and the square of that times the
# median term.
_PENALTY = 2.0**8

# Rescale a penalty until it costs at most this many times the median. Otherwise a solver's
# tolerance on that variable would outweigh all the other costs.
_VISIBLE_COSTS = 2.0**18

# Shrink the unit of a penalty by at most this factor.
_MOST_SHRUNK = 2.0**24

# A variable that its rows hold below this part of their terms is held at 0, and is not a small one.
_ZERO = 1e-10

# A small bound may stand for 0 if it is below this part of the program's largest size.
_SUSPECT_PART = 1e-7

# Such bounds do if, without them, some variable is this many times as large.
_FAR_LARGER = 1e9

# They also do if they give some variable a size below this, which no solver tells from 0.
_NEGLIGIBLE = 1e-8

# A side that its row need not reach may be loose, so only this part of it counts as a size.
_LOOSE = 1e-3

# A size is passed along chains of at most this many rows.
_ROUNDS = 6


@dataclass(frozen=True, eq=False, kw_only=True)
class Sized(Program):
    """A program with the likely size of each variable, and the unit in which a solver counts it."""

    magnitudes: Floats
    scales: Floats


def sized(program: Program, magnitudes: Floats | None = None) -> Sized:
    """The program with these sizes of its variables, or else with estimates. 0 means unknown."""
    sizes = _estimates(program) if magnitudes is None else magnitudes
    moving = ~program.integer & (program.lower < program.upper) & (sizes > 0)
    usual = (np.clip(sizes, *_USUAL_VALUES) == sizes)[moving].all()
    scales = np.where(moving & ~usual, _excess(sizes, _SCALED_VALUES), 1.0)
    if magnitudes is None:
        excess = _penalties(program, sizes, scales)
        sizes = np.where(excess > 0, 0.0, sizes)
        capped = np.clip(excess, 1.0, _VISIBLE_COSTS * _MOST_SHRUNK)
        scales = np.where(moving, scales / _excess(capped, (1.0, _VISIBLE_COSTS)), scales)
    fields = {name: getattr(program, name) for name in Program.__dataclass_fields__}
    return Sized(**fields, magnitudes=sizes, scales=scales)


def magnitudes_of(program: Program) -> Floats:
    """Each variable's likely size. It is 0 for those added since the estimate."""
    known = program.magnitudes if isinstance(program, Sized) else np.empty(0)
    return np.append(known, np.zeros(program.n - len(known)))


def scales_of(program: Program) -> Floats:
    """The power of two that a solver takes for 1 of each variable."""
    known = program.scales if isinstance(program, Sized) else np.empty(0)
    return np.append(known, np.ones(program.n - len(known)))


def row_scales(program: Program) -> Floats:
    """The same for each row. Rows of integers alone keep theirs, in which a step shows."""
    scales = scales_of(program)
    terms = largest_terms(program.A, np.where(program.integer, 0.0, magnitudes_of(program)))
    usual = (np.clip(terms, *_USUAL_TERMS) == terms) & (scales == 1).all()
    wanted = np.where(usual, 1.0, _excess(terms, _SCALED_TERMS))
    entries = np.maximum(largest_terms(program.A, scales), 1e-100)
    return np.maximum(wanted, np.exp2(np.ceil(np.log2(entries / _LARGEST_ENTRY))))


def largest_terms(A: sparse.csc_array, sizes: Floats) -> Floats:
    """The largest term of each row, for variables of these sizes."""
    terms = np.zeros(A.shape[0])
    np.maximum.at(terms, A.indices, np.abs(A.data) * np.repeat(sizes, np.diff(A.indptr)))
    return terms


def cost_sizes(program: Program) -> Floats:
    """Each objective's largest cost on a variable that can move; 0 for a constant objective.

    Each variable counts in the scale that it has for the solver.
    """
    costs = np.abs(program.C) * scales_of(program)
    return costs[:, program.lower < program.upper].max(axis=1, initial=0.0)


def cost_factor(program: Program, costs: Floats, size: float) -> float:
    """The factor that brings the largest of some costs, in the solver's scales, to a size."""
    return size / float(np.abs(costs * scales_of(program)).max() or 1.0)


def _excess(sizes: Floats, limits: tuple[float, float]) -> Floats:
    """The powers of two that, as divisors, bring sizes within limits. 1 for a size of 0."""
    known = np.where(sizes > 0, sizes, limits[0])
    return np.exp2(np.round(np.log2(known / np.clip(known, *limits))))


def _penalties(program: Program, sizes: Floats, scales: Floats) -> Floats:
    """How many times the median a penalty costs, within the scales. 0 for other variables.

    A penalty costs so much that good plans leave it at 0, however large it could be. Its term
    would otherwise set the scale of an objective's row, and hide all the others.
    """
    excess = np.zeros(program.n)
    for costs, terms in zip(program.C, np.abs(program.C) * sizes, strict=True):
        if count := np.count_nonzero(paid := terms > 0):
            parts = np.array([np.abs(costs), terms, np.abs(costs) * scales])
            cost, term, scaled = np.sort(parts[:, paid])[:, (count - 1) // 2]
            penalty = (costs > _PENALTY * cost) & (terms > _PENALTY**2 * term)
            excess = np.maximum(excess, penalty * parts[2] / scaled)
    return excess * (program.lower == 0)


def _estimates(program: Program) -> Floats:
    """The sizes that follow from all bounds but those that stand for 0.

    A side such as 0.1 + 0.2 - 0.3, or a lower bound of 1e-9, is one. As a size it would pass
    along the rows, and the solver would then see neither those variables' costs nor their bounds.
    """
    sizes = _propagated(program)
    known = np.concatenate([sizes[~program.integer], _needs(program), _LOOSE * _sides(program)])
    suspect = min(_SUSPECT_PART * known.max(initial=0.0), _USUAL_VALUES[0])
    cleaned: dict[str, Any] = {}
    for name in ("lower", "upper", "row_lower", "row_upper"):
        bounds = getattr(program, name)
        if bounds[small := np.abs(bounds) < suspect].any():
            cleaned[name] = np.where(small, 0.0, bounds)
    if not cleaned:
        return sizes
    others = _propagated(replace(program, **cleaned))
    too_small = (others > _FAR_LARGER * sizes) | (sizes < min(suspect, _NEGLIGIBLE))
    return others if too_small[sizes > 0].any() else sizes


def _needs(program: Program) -> Floats:
    """The least size that each row's sum must have."""
    return np.abs(np.clip(0.0, program.row_lower, program.row_upper))


def _sides(program: Program) -> Floats:
    """The size of each row's larger finite side."""
    sides = np.abs([program.row_lower, program.row_upper])
    return np.where(sides < np.inf, sides, 0.0).max(axis=0)


def _propagated(program: Program) -> Floats:
    """A variable is as large as an objective can push it, or as its rows need it.

    Bounds and big Ms that nothing pushes against often stand for infinity, so they only cap.
    """
    lower, upper = implied_bounds(program, tighten=True, zero=_ZERO)
    extents = np.maximum(np.abs(lower), np.abs(upper))
    pushed = np.maximum(
        np.where((program.C < 0).any(axis=0), np.abs(upper), 0.0),
        np.where((program.C > 0).any(axis=0), np.abs(lower), 0.0),
    )
    sizes = np.maximum(np.where(pushed < np.inf, pushed, 0.0), np.abs(np.clip(0.0, lower, upper)))
    A = program.A
    entries, owners = np.abs(A.data), np.repeat(np.arange(program.n), np.diff(A.indptr))
    for counted, least_terms in ((~program.integer, _needs(program)), (True, _sides(program))):
        for _ in range(_ROUNDS):
            if not (unknown := (sizes == 0) & (extents > 0)).any():
                break
            terms = np.maximum(largest_terms(A, sizes * counted), least_terms)[A.indices]
            if not (new := unknown[owners] & (terms > 0)).any():
                break
            counts = np.bincount(owners[new], minlength=program.n)
            logs = np.bincount(owners[new], np.log(terms[new] / entries[new]), program.n)
            means = np.exp(logs / np.maximum(counts, 1))
            sizes = np.where(counts > 0, np.minimum(means, extents), sizes)
    return np.where((sizes == 0) & (extents < np.inf), extents, sizes)
