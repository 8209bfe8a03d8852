"""What the modules of the modelling tools share."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.source import Parts
from mcdm_wsm.program import Floats

# Values this near, relative to their size or to 1, are the same to a solver.
SAME_VALUE = 1e-7
_LISTED = 5

_Variable = TypeVar("_Variable")


class Member(NamedTuple):
    """One variable or expression of a family, in a form that ``objectives=`` takes."""

    target: Any
    keys: tuple[Any, ...]
    name: str | None


def by_name(known: Mapping[str, _Variable], names: Iterable[str]) -> list[_Variable]:
    """The variables with these names: all of them, or an error."""
    try:
        return [known[name] for name in names]
    except KeyError as error:
        raise InputError(
            f"the model has no variable {error.args[0]!r}; expected the model that was solved, "
            "or one from the problem's to_pyomo()"
        ) from None


def distinct(named: Iterable[tuple[str, _Variable]]) -> dict[str, _Variable]:
    """Variables by name, for a tool in which nothing else tells them apart."""
    known: dict[str, _Variable] = {}
    for name, variable in named:
        if name in known:
            raise InputError(f"two variables are called {name!r}; give each a name of its own")
        known[name] = variable
    return known


def held(names: Sequence[str], values: Sequence[float | None]) -> Floats:
    """The values that a model's variables hold, with NaN for none. At least one must have one."""
    numbers = np.array(values, dtype=float)
    if len(numbers) and np.isnan(numbers).all():
        raise InputError(f"variable {names[0]!r} has no value; solve the model first")
    return numbers


def warn_of_fixed(
    names: Sequence[str], lower: Iterable[Any], upper: Iterable[Any], values: Floats
) -> None:
    """Name the variables that equal bounds fix at other values than a plan's. None is no bound."""
    fixed = [low if low == high else None for low, high in zip(lower, upper, strict=True)]
    moved = [
        f"{name!r} (from {old:g} to {new:g})"
        for name, old, new in zip(names, fixed, np.asarray(values).tolist(), strict=True)
        if old is not None and abs(old - new) > SAME_VALUE * max(1.0, abs(new))
    ]
    if moved:
        more = f" and {len(moved) - _LISTED:,} more" if len(moved) > _LISTED else ""
        # The level is that of whoever called load_into.
        warnings.warn(
            f"the plan overwrites the fixed variable {', '.join(moved[:_LISTED])}{more}",
            stacklevel=5,
        )


def row_bounds(senses: Sequence[str], sides: Sequence[float]) -> Parts:
    """The bounds of rows whose senses start with ``<``, ``>`` or ``=``."""
    kinds, values = np.array(senses, dtype="U1"), np.array(sides, dtype=float)
    check_known("a constraint with the sense", set(senses), ("<", "<=", ">", ">=", "=", "=="))
    return {
        "row_lower": np.where(kinds == "<", -np.inf, values),
        "row_upper": np.where(kinds == ">", np.inf, values),
    }


def refusal(found: str, remedy: str) -> InputError:
    """The error for a construct that we know, and do not read."""
    return InputError(f"the model has {found}; expected a linear model. To keep it, {remedy}")


def check_known(what: str, found: Iterable[Any], known: Container[Any]) -> None:
    """Refuse whatever an adapter does not list, since to leave it out could change the problem."""
    for each in found:
        if each not in known:
            raise InputError(
                f"the model has {what} {each!r}, which mcdm-wsm does not read; remove it, or state "
                "it with linear constraints on continuous and integer variables"
            )


def unreadable(package: str, part: str) -> InputError:
    """The error for a release of a tool that lacks a private part which its adapter reads."""
    return InputError(
        f"cannot read this model with {package} {sys.modules[package].__version__}, which no "
        f"longer has {part}; install an earlier {package} or a later mcdm-wsm, or write the model "
        "to an LP file and pass that"
    )
