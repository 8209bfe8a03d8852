"""Preferences as the user states them: objectives, weights, caps and aspirations."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.decision import words
from mcdm_wsm.errors import InputError, UnboundedError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.modelling import name_of
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.tolerances import TIE

# With ranges this far apart, all that plain weights do happens in the last per cent of a scale.
FAR_APART = 100


def costs(record: Record) -> Floats:
    """The points as the user's weights score them. They start at 0, so that sums lose no digits."""
    return (record.points - record.points.min(axis=0, initial=np.inf)) / record.divisors


def best(record: Record, weights: Any) -> int:
    """The point with the best weighted sum; of several that tie, the first."""
    w = checked_weights(record.program, weights)
    check_admitted(record, w)
    check_points(record)
    if not record.usable_weights.contains(w):
        raise UnboundedError(
            "no point wins under these weights: the weighted sum improves without end along a ray"
        )
    scores = costs(record) @ w
    return int(np.argmax(scores <= scores.min() * (1 + TIE)))


def check_points(record: Record) -> None:
    """Refuse a front with no points."""
    if not len(record.points):
        others = "" if record.incumbents is None else "; with_incumbents() has unproven plans"
        raise InputError(f"the front has no points to choose from{others}")


def position(program: Program, name: Any) -> int:
    """The column of the objective with this name. A Pyomo objective stands for its name."""
    names = program.objective_names
    if (name := name_of(name)) not in names:
        raise InputError(
            f"there is no objective {name!r}; the objectives are {words.listed(map(repr, names))}"
        )
    return names.index(name)


def matching_objectives(own: Program, other: Program) -> list[int]:
    """For each of a program's objectives, the other's with the same name and direction."""
    order = [position(other, name) for name in own.objective_names]
    for k in np.flatnonzero(own.signs != other.signs[order]).tolist():
        raise InputError(f"expected to {words.verbs(own)[k]} {own.objective_names[k]!r}")
    return order


def checked_weights(program: Program, weights: Any) -> Floats:
    """Weights given in order or by name, divided by their sum."""
    names = program.objective_names
    if _has_names(weights, program):
        given = {name_of(name): weight for name, weight in weights.items()}
        # A row of `samples` names its weights so.
        if given.keys().isdisjoint(names) and all(f"w_{name}" in given for name in names):
            given = {name: given[f"w_{name}"] for name in names}
        by_position = {position(program, name): weight for name, weight in given.items()}
        weights = [by_position.get(k, 0) for k in range(program.p)]
    w = _in_order(program, weights, "the weights")
    if not (np.isfinite(w).all() and w.min() >= 0 and w.max() > 0):
        raise InputError(f"the weights are {w.tolist()}; expected finite, none negative, not all 0")
    w /= w.max()
    return w / w.sum()


def check_admitted(record: Record, weights: Floats) -> None:
    """Refuse weights, as the run understands them, that lie outside its bounds."""
    if record.weights.contains(weights):
        return
    low, high = record.weights.bounds.T
    k = int(np.maximum(low - weights, weights - high).argmax())
    raise InputError(
        f"the weight of {record.program.objective_names[k]!r} is {weights[k]:g} of the total, but "
        f"this front covers only {low[k]:g} to {high[k]:g}; solve again with other weight_bounds"
    )


def checked_caps(program: Program, caps: Any) -> Floats:
    """The worst acceptable values in the user's signs, with NaN where there is none."""
    if caps is not None and not hasattr(caps, "items"):
        example = {program.objective_names[-1]: 100}
        raise InputError(f"caps is {caps!r}; expected a dict by objective, such as {example}")
    return _by_name(program, {} if caps is None else caps, "cap")


def checked_reference(program: Program, reference: Any) -> Floats:
    """Aspirations given in order or by name, with NaN where there is none."""
    if not _has_names(reference, program):
        values = _in_order(program, reference, "the aspirations of the reference").tolist()
        reference = dict(zip(program.objective_names, values, strict=True))
    levels = _by_name(program, reference, "reference")
    if np.isnan(levels).all():
        raise InputError("the reference is empty; expected a value for at least one objective")
    return levels


def _has_names(given: Any, program: Program) -> bool:
    """Whether values come by name, and not in order, as from a Series with no labels."""
    if not hasattr(given, "items"):
        return False
    return [key if isinstance(key, Real) else None for key, _ in given.items()] != [
        *range(program.p)
    ]


def _by_name(program: Program, given: Any, what: str) -> Floats:
    values = np.full(program.p, np.nan)
    for name, value in given.items():
        k = position(program, name)
        real = isinstance(value, Real) and not isinstance(value, bool)
        # A cap that every plan meets is no cap.
        if what == "cap" and real and value == np.inf * float(program.signs[k]):
            continue
        values[k] = options.finite(f"the {what} for {program.objective_names[k]!r} is", value)
    return values


def _in_order(program: Program, given: Any, what: str) -> Floats:
    names = program.objective_names
    expected = f"expected {len(names)} numbers, for {words.listed(map(repr, names))}"
    try:
        values = np.array(list(dict(given).values()) if hasattr(given, "keys") else given, float)
    except (TypeError, ValueError):
        raise InputError(f"{what} are {given!r}; {expected}") from None
    if values.shape != (len(names),):
        raise InputError(f"{what} have the shape {values.shape}; {expected}")
    return values
