"""Instance files: which format a file has, and reading and writing it."""

from __future__ import annotations

import gzip
import os
import re
import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from mcdm_wsm import quadratic
from mcdm_wsm.errors import InputError
from mcdm_wsm.files import replace_file
from mcdm_wsm.formats.constructs.reformulation import reformulate
from mcdm_wsm.formats.source import Parts, Source, read_text
from mcdm_wsm.options import suggest
from mcdm_wsm.program import INFINITE_BOUND, Program, build

FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Format:
    """A format, with its reader and writer as ``module`` or ``module:function`` of this package.

    The functions are ``parse`` and ``render`` unless they are named.
    """

    title: str
    extensions: tuple[str, ...]
    reader: str
    writer: str | None = None


FORMATS = {
    "vlp": Format("Bensolve VLP", (".vlp",), "vlp", "vlp"),
    "mop": Format(
        "MPS with several objectives", (".mop", ".mps"), "mps.reader", "mps.writer:render_mop"
    ),
    "lp": Format("Gurobi or CPLEX LP", (".lp",), "lp.dialects", "lp.writer"),
    "lp-gurobi": Format("Gurobi LP", (), "lp.dialects:parse_gurobi", "lp.writer"),
    "lp-cplex": Format("CPLEX LP", (), "lp.dialects:parse_cplex", "lp.writer"),
    "mof": Format("MathOptFormat", (".mof.json",), "mof.reader", "mof.writer"),
    "fgt": Format("MOrepo integer program", (".fgt", ".dat"), "libraries.fgt"),
    "mobkp": Format("mobkp knapsack", (".in",), "libraries.mobkp"),
    "voptlib-knapsack": Format("vOptLib knapsack", (".dat",), "libraries.voptlib_knapsack"),
    "voptlib-covering": Format(
        "vOptLib set covering", (".dat",), "libraries.voptlib_sets:covering"
    ),
    "voptlib-packing": Format("vOptLib set packing", (".dat",), "libraries.voptlib_sets:packing"),
    "voptlib-partitioning": Format(
        "vOptLib set partitioning", (".txt",), "libraries.voptlib_partitioning"
    ),
    "tamby": Format("Tamby knapsack", (".dat",), "libraries.tamby"),
    # `modelling.script` runs such a file.
    "pyomo": Format("Python file that builds a model", (".py",), ""),
}

# Files of all kinds have these extensions. An instance among them starts with two numbers.
_COMMON_EXTENSIONS = (".in", ".dat", ".txt")
_TWO_NUMBERS = re.compile(r"\s*\d+(\.0*)?\s+\d+(\.0*)?\s")
_HEAD_BYTES = 1 << 16
# How vOptLib names its set packings, maximum independent sets among them, and its set coverings.
_PACKING, _COVERING = re.compile("2(spp|mis)", re.IGNORECASE), re.compile("2scp", re.IGNORECASE)


def read(path: FilePath, format: str | None = None) -> Program:
    """The problem in a file of data. `modelling.identify` takes Python files too."""
    return identify(path, format)[1]


def identify(
    path: FilePath, format: str | None = None, select: Callable[[Program], Program] | None = None
) -> tuple[str, Program]:
    """The name of a data file's format, and its problem. `select` picks the objectives."""
    file = _path(path)
    names = _by_extension(file) if format is None else _by_name(format)
    if names == ["pyomo"]:
        raise InputError(f"{file}: found a Python file; expected a file of data")
    if not names and file.is_file():
        raise InputError(
            f"{file}: cannot tell the format from the extension; give one of "
            f"{', '.join(FORMATS)} with --format or format="
        )
    source = Source.open(file)
    name, parts = _parse(source, names)
    with source.named_in_errors():
        constructs = parts.pop("constructs", [])
        matrices = parts.pop("Q", ())
        program = replace(build(**parts, checked=select is None), notes=tuple(source.notes))
        program = quadratic.attach(program, matrices)
        return name, reformulate(select(program) if select else program, constructs)


def script(path: FilePath, format: str | None = None) -> tuple[Path, str | None] | None:
    """The file and the name in ``file.py`` or ``file.py:name``. None for a file of data."""
    match = re.fullmatch(r"(.+\.py(?:\.gz)?):(\w+)", str(_path(path)), re.IGNORECASE)
    file, name = (Path(match[1]), match[2]) if match else (Path(path), None)
    names = _by_extension(file) if format is None else _by_name(format)
    return (file, name) if names == ["pyomo"] else None


def is_instance(path: FilePath, python: bool = False) -> bool:
    """Whether a file is meant as an instance, be it sound or broken. No code is run."""
    file = Path(path)
    names = _by_extension(file)
    if not names or not file.is_file() or file.name.startswith("."):
        return False
    if names == ["pyomo"]:
        return python
    if not _plain_name(file).endswith(_COMMON_EXTENSIONS):
        return True
    try:
        return bool(_TWO_NUMBERS.match(re.sub("#.*", "", read_text(file, _HEAD_BYTES))))
    except InputError:
        # A damaged archive should fail where the user sees it; other binary files are no instances.
        return file.suffix.lower() == ".gz"


def write(program: Program, path: FilePath, format: str | None = None) -> None:
    """Write a problem, gzipped if the name ends in ``.gz``. A failure leaves no partial file."""
    file = _path(path)
    names = _by_extension(file) if format is None else _by_name(format)
    writer = FORMATS[names[0]].writer if names else None
    if writer is None:
        known = ", ".join(e.extensions[0] for e in FORMATS.values() if e.writer and e.extensions)
        raise InputError(f"{file}: cannot write this format; expected one of {known}")
    if (_plain_name(file) if format is None else f".{format}".lower()).endswith(".mps"):
        writer = "mps.writer:render_mps"
    instead = "no format holds one among several objectives, so keep the model, or use to_pyomo()"
    quadratic.refuse(program, f"{file}: this format", instead)
    draft = file.with_name(f".{uuid.uuid4().hex}.part")
    try:
        for numbers in (program.C, program.offset, program.A.data):
            if (np.abs(numbers) >= INFINITE_BOUND).any():
                raise InputError("a coefficient of 1e20 or more would be read as infinite")
        file.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as raw:
            # With no name and no time in the archive, the same problem gives the same bytes.
            packed = file.suffix.lower() == ".gz"
            with gzip.GzipFile("", "wb", 6, raw, mtime=0) if packed else raw as out:
                lines = _function(writer, "render")(program)
                out.writelines(f"{line}\n".encode() for line in lines)
        replace_file(draft, file)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except OSError as error:
        raise InputError(f"{file}: cannot write the file: {error.strerror or error}") from None
    finally:
        if draft.exists():
            draft.unlink()


def _function(place: str, default: str) -> Any:
    module, _, name = place.partition(":")
    return getattr(import_module(f"{__name__}.{module}"), name or default)


def _path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"found a {type(path).__name__} that is no path; expected a file's path")
    return Path(path)


def _plain_name(file: Path) -> str:
    return file.name.lower().removesuffix(".gz")


def _by_extension(file: Path) -> list[str]:
    return [name for name, entry in FORMATS.items() if _plain_name(file).endswith(entry.extensions)]


def _by_name(format: str) -> list[str]:
    name = str(format).lower().lstrip(".")
    names = [key for key, entry in FORMATS.items() if key == name or f".{name}" in entry.extensions]
    if not names:
        raise InputError(f"unknown format {format!r}; {suggest(name, FORMATS)}")
    return names


def _parse(source: Source, names: list[str]) -> tuple[str, Parts]:
    """The one reading that fits, among the formats that share an extension."""
    shared = len(names) > 1
    if shared:
        names = _dat_formats(source)
    readings, faults = {}, []
    for name in names:
        try:
            readings[name] = _function(FORMATS[name].reader, "parse")(source)
        except InputError as error:
            if len(names) == 1:
                raise
            faults.append(f"As {name}{str(error).removeprefix(source.name).rstrip('?')}")
    if not readings:
        raise InputError(f"{source.name}: no format with this extension fits. {'. '.join(faults)}.")
    if len(readings) > 1:
        raise InputError(
            f"{source.name}: the content fits both {' and '.join(readings)}; "
            "choose one with --format or format="
        )
    if shared and "voptlib-covering" in readings and not _COVERING.match(Path(source.name).name):
        source.note(
            "The file is read as a set covering. A set packing has the same layout; for that, "
            "give the format voptlib-packing."
        )
    return readings.popitem()


def _dat_formats(source: Source) -> list[str]:
    """The formats that a ``.dat`` file may have. Only its name tells a packing from a covering."""
    data = re.sub("#.*", "", source.text)
    if "[" in data:
        return ["tamby"]
    if re.search("m(ax|in)sum", data[:_HEAD_BYTES], re.IGNORECASE):
        return ["fgt"]
    packing = _PACKING.match(Path(source.name).name)
    return ["voptlib-knapsack", "voptlib-packing" if packing else "voptlib-covering"]
