"""Seeded random instances: textbook problems, and realistic models of energy and logistics."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any

from mcdm_wsm import formats
from mcdm_wsm.errors import InputError
from mcdm_wsm.generators import capacity, commitment, facility, textbook
from mcdm_wsm.generators.draws import Draws
from mcdm_wsm.options import whole
from mcdm_wsm.program import MOST_OBJECTIVES, Program

FAMILIES: dict[str, Callable[..., Program]] = {
    "knapsack": textbook.knapsack,
    "assignment": textbook.assignment,
    "covering": textbook.covering,
    "transport": textbook.transport,
    "packing": textbook.packing,
    "capacity": capacity.expansion,
    "commitment": commitment.schedule,
    "facility": facility.location,
}


def generate(
    family: str, objectives: int = 2, size: int = 20, seed: int = 0, **options: Any
) -> Program:
    """An instance of a family. An option that is None takes the family's default."""
    name = re.sub(r"^set[-_ ]?", "", str(family).lower())
    if name not in FAMILIES:
        raise InputError(f"unknown family {family!r}; expected one of {', '.join(FAMILIES)}")
    given = {key: value for key, value in options.items() if value is not None}
    if unused := given.keys() - inspect.signature(FAMILIES[name]).parameters.keys():
        raise InputError(f"{name} instances take no {min(unused)}")
    whole("objectives", objectives, 2, MOST_OBJECTIVES)
    whole("size", size, 1)
    whole("seed", seed, 0)
    for count in ("rows", "hours", "customers"):
        if count in given:
            given[count] = int(whole(count, given[count], 1))
    density = given.get("density", 1)
    if not isinstance(density, Real) or not 0 < float(density) <= 1:
        raise InputError(f"density is {density!r}; expected a number above 0 and at most 1")
    return FAMILIES[name](Draws(int(seed), int(objectives)), int(size), **given)


# Three grades of each textbook family, as (objectives, size).
SUITE = {
    "knapsack": ((2, 25), (2, 100), (3, 30)),
    "assignment": ((2, 10), (3, 15), (4, 12)),
    "covering": ((2, 50), (2, 200), (3, 100)),
    "transport": ((2, 12), (2, 60), (3, 18)),
    "packing": ((2, 20), (3, 30), (5, 14)),
}


def write_suite(folder: formats.FilePath, seed: int = 0) -> None:
    """Write the graded suite: integer programs as ``.mop`` and LPs as ``.vlp``."""
    for family, grades in SUITE.items():
        for objectives, size in grades:
            program = generate(family, objectives, size, seed)
            extension = "mop" if program.integer.any() else "vlp"
            formats.write(program, Path(folder, f"{family}-p{objectives}-n{size}.{extension}"))
