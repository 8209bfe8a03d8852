"""The instances of a benchmark: generated, or read from a folder."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import mcdm_wsm as mw
from mcdm_wsm import formats
from mcdm_wsm.formats.tables import read_reference
from mcdm_wsm.program import Floats, Program


@dataclass(frozen=True)
class Instance:
    name: str
    program: Program
    reference: Floats | None = None
    """The known front, as values of ``C x``."""


def generate(name: str, seed: int) -> Instance:
    """``packing-3x30x60`` has 3 objectives, 30 rows and the size 60; the rows may be left out."""
    family, _, sizes = name.partition("-")
    p, *rows, size = map(int, sizes.split("x"))
    problem = mw.generate(family, objectives=p, size=size, rows=max(rows, default=None), seed=seed)
    return Instance(name, problem.program)


def names_in(folder: Path) -> list[str]:
    """The instance files below a folder."""
    files = filter(formats.is_instance, folder.rglob("*"))
    return sorted(file.relative_to(folder).as_posix() for file in files)


def read(folder: Path, names: list[str]) -> Iterator[Instance]:
    """The instances that can be read, each with the front in ``NAME.ref.csv`` if that exists."""
    for name in names:
        file = folder / name
        front = file.with_name(file.name.split(".")[0] + ".ref.csv")
        try:
            program = formats.read(file)
            points = read_reference(front, program.objective_names) if front.exists() else None
        except mw.Error as error:
            print(f"left out: {error}", file=sys.stderr)
            continue
        yield Instance(name, program, None if points is None else program.from_user(points))
