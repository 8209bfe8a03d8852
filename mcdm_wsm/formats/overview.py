"""What a file holds, in a few lines."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from mcdm_wsm import quadratic
from mcdm_wsm.errors import printable
from mcdm_wsm.formats import FORMATS, FilePath
from mcdm_wsm.program import MOST_OBJECTIVES, Program

# The text lists so many names of rows, or families of them.
_LISTED = 30
# A family of no more rows than this is listed in full.
_FEW = 3


def facts(path: FilePath, format: str, program: Program) -> dict[str, Any]:
    """A file's format, size, kinds of variables and objectives, as JSON values."""
    whole = program.integer[: program.shown]
    binary = int(
        (program.integer & (program.lower >= 0) & (program.upper <= 1))[: program.shown].sum()
    )
    return {
        "file": str(path),
        "format": format,
        "objectives": list(program.objective_names),
        "senses": list(program.senses),
        "variables": program.shown,
        "continuous": int(np.count_nonzero(~whole)),
        "binary": binary,
        "integer": int(whole.sum()) - binary,
        "auxiliary": program.auxiliary,
        **({"quadratic": quadratic.names(program)} if program.squares else {}),
        "constraints": program.m,
        "row_names": list(program.row_names or ()),
        "nonzeros": int(program.A.nnz),
        "notes": list(program.notes),
    }


def text(found: dict[str, Any]) -> str:
    """The result of `facts`, for a terminal."""
    kinds = [f"{found[k]:,} {k}" for k in ("continuous", "binary", "integer") if found[k]]
    goals = zip(found["senses"], found["objectives"], strict=True)
    solvable = 2 <= len(found["objectives"]) <= MOST_OBJECTIVES
    rows = [
        ("File", found["file"]),
        ("Format", f"{found['format']} ({FORMATS[found['format']].title})"),
        ("Variables", f"{found['variables']:,} ({', '.join(kinds)})"),
    ]
    if curved := found.get("quadratic"):
        rows.append(("Quadratic", ", ".join(curved)))
    elif added := found["auxiliary"]:
        rows.append(("Auxiliary", f"{added:,} more, for constraints that need binaries"))
    rows += [
        ("Constraints", f"{found['constraints']:,}"),
        *(("", name) for name in _listed(found["row_names"]) if not solvable),
        ("Nonzeros", f"{found['nonzeros']:,}"),
        ("Objectives", str(len(found["objectives"]))),
        *(("", f"{sense}  {name}") for sense, name in goals),
        *(("Note", note) for note in found["notes"]),
    ]
    if not solvable:
        rows.append(("To solve", _advice(found)))
    # A name may hold control characters, which a terminal would obey.
    return "\n".join(f"{key:<13}{printable(value)}" for key, value in rows)


def _listed(names: list[str]) -> list[str]:
    """The names, or of many the first in each family. A row that stands alone comes first."""
    if len(names) <= _LISTED:
        return names
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(re.sub(r"[\[(].*|\d+", "", name), []).append(name)
    lines = []
    for members in sorted(families.values(), key=len):
        few = len(members) <= _FEW
        lines += members if few else [f"{members[0]} and {len(members) - 1:,} like it"]
    return [*lines[:_LISTED], "(--json lists them all)"]


def _advice(found: dict[str, Any]) -> str:
    example = ",".join([*found["objectives"][:1], "NAME", "NAME"][:2])
    kinds = "a variable or an expression" if found["format"] == "pyomo" else "a row or a variable"
    count = "two or more" if len(found["objectives"]) < 2 else f"at most {MOST_OBJECTIVES}"
    return f"Name {count} objectives, as in --objectives {example}. NAME may be {kinds}."
