"""Arrays of weights: how many there may be, and how rows become weights."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats

MAX_WEIGHTS = 10_000_000
# Weights times objectives: 800 MB of floats.
MAX_ENTRIES = 100_000_000
MAX_OBJECTIVES = 1_000


def objectives(p: Any) -> int:
    """Check a number of objectives."""
    return options.whole("the number of objectives", p, 2, MAX_OBJECTIVES)


def generator(seed: Any) -> np.random.Generator:
    """The only source of a sampler's randomness."""
    return np.random.default_rng(options.whole("seed", seed, 0, 2**128))


def allow(sampler: Any, count: int, p: int, what: str = "weights") -> None:
    """Refuse a count that is past the limits, before anything is allocated."""
    limit = min(MAX_WEIGHTS, MAX_ENTRIES // p)
    if count > limit:
        size = f"{count:,}" if count < 10**30 else f"about 10^{round(math.log10(count))}"
        raise InputError(
            f"{options.describe(sampler)} needs {size} {what} for {p} objectives; "
            f"the limit is {limit:,}"
        )


def largest(count: Callable[[int], int], budget: int, least: int = 1) -> int:
    """The largest setting from `least` whose `count` of weights is within the budget."""
    if count(least) > budget:
        raise InputError(
            f"the budget of {budget:,} weights is too small: "
            f"the smallest setting has {count(least):,}"
        )
    low, high = least, 2 * least
    while count(high) <= budget:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if count(middle) <= budget else (low, middle)
    return low


def checked(rows: Any, what: str, p: int | None = None) -> Floats:
    """A user's rows as a new (k, p) array. One flat row counts as a single weight vector."""
    try:
        if not hasattr(rows, "__len__"):
            rows = list(rows)
        if np.iscomplexobj(rows):
            raise TypeError("found complex numbers")
        array = np.array(rows, dtype=float, ndmin=2, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{what}: {_unreadable(rows) or error}; expected rows of numbers"
        ) from None
    if array.ndim != 2 or array.size == 0 or array.shape[1] != (p or max(2, array.shape[1])):
        raise InputError(
            f"{what} have the shape {array.shape}; "
            f"expected one or more rows of {p or 'two or more'} numbers, one per objective"
        )
    if len(array) > MAX_WEIGHTS:
        raise InputError(f"{what} have {len(array):,} rows; the limit is {MAX_WEIGHTS:,}")
    faults = {
        "has a missing or infinite entry": ~np.isfinite(array).all(axis=1),
        "has a negative entry": (array < 0).any(axis=1),
        "is all zero": ~array.any(axis=1),
    }
    for fault, wrong in faults.items():
        if wrong.any():
            at = int(wrong.argmax())
            raise InputError(f"{what}: row {at + 1}, {array[at].tolist()}, {fault}")
    return array


def normalised(rows: Floats) -> Floats:
    """Divide each row by its sum, in place."""
    if rows.max() > 1e300:  # The sum could overflow.
        rows /= rows.max(axis=1, keepdims=True)
    rows /= rows.sum(axis=1, keepdims=True)
    return rows


def _unreadable(rows: Any) -> str | None:
    """Name the first row of a list that is not numbers, or is not as long as the first."""
    for at, row in enumerate(rows if isinstance(rows, list | tuple) else (), start=1):
        try:
            if np.shape(np.array(row, dtype=float)) != np.shape(rows[0]):
                return f"row {at}, {row!r}, is not as long as row 1"
        except (TypeError, ValueError, OverflowError):
            return f"row {at} is {row!r}"
    return None
