"""The ``.vlp`` format of Bensolve and inner."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.entries import Entries
from mcdm_wsm.formats.source import Parts, Source
from mcdm_wsm.formats.writing import single_sense, slices, spell, user_costs
from mcdm_wsm.program import INFINITE_BOUND, Floats, Program

_HEADER = "'p vlp min|max rows columns nonzeros objectives objective-nonzeros'"
_BOUND_VALUES = {"f": 0, "l": 1, "u": 1, "s": 1, "d": 2}
_CONE = "found an ordering cone ({}); only the usual order, objective by objective, is supported"

# Rows and columns that no line mentions are legal and take memory. Beyond this many, there may
# be no more of them than the file has characters, so that memory stays in step with the file.
_UNMENTIONED = 100_000


def parse(source: Source) -> Parts:
    """Read a file. The header's counts of nonzeros are often wrong, so they are not used."""
    lines = source.lines()
    sense, m, n, p = _header(source, lines)
    entries = Entries()
    # A row with no line is free, but a column with no line is fixed at 0.
    bounds = {"i": np.tile([-np.inf, np.inf], (m, 1)), "j": np.zeros((n, 2))}
    given = {"i": bytearray(m), "j": bytearray(n)}
    spans = {"a": (0, m), "o": (m, p), "A": (0, m), "O": (m, p)}
    for number, line in lines:
        words = line.split()
        if not words:
            continue
        if words[0] in spans:
            first, count = spans[words[0]]
            try:
                _, row, column, text = words
                i, j, value = int(row), int(column), float(text)
                plain = 0 < i <= count and 0 < j <= n and abs(value) < INFINITE_BOUND
            except ValueError:
                plain = False
            if not plain:
                i, j, value = _entry(source, number, words, count, n)
            entries.add(first + i - 1, j - 1, value, number)
        elif (kind := words[0].lower()) in bounds:
            at, pair = _bounds(source, number, words, len(given[kind]))
            if given[kind][at] and tuple(bounds[kind][at]) != pair:
                raise source.unexpected(number, line, f"only one '{kind} {at + 1}' line")
            bounds[kind][at], given[kind][at] = pair, 1
        elif kind in ("e", "end"):
            break
        elif kind == "k":
            raise source.error(number, _CONE.format("a 'k' line"))
        elif kind[0] != "c":
            raise source.unexpected(number, line, "a line that starts with a, o, i, j, c or e")
    else:
        raise source.cut_short("the last line, 'e'")
    source.check_size(number, m, n, p, len(entries.values))
    for number, line in lines:
        if "".join(line.lower().split()[:1]) in ("a", "o", "i", "j", "k", "p"):
            raise source.unexpected(number, line, "no data after the 'e' line")
    matrix = entries.distinct(source, m + p, n)
    return {
        "C": matrix[m:],
        "A": matrix[:m],
        "row_lower": bounds["i"][:, 0],
        "row_upper": bounds["i"][:, 1],
        "lower": bounds["j"][:, 0],
        "upper": bounds["j"][:, 1],
        "sense": sense,
    }


def _header(source: Source, lines: Iterator[tuple[int, str]]) -> tuple[str, int, int, int]:
    for number, line in lines:
        words = line.lower().split()
        if not words or words[0][0] == "c":
            continue
        if words[8:9] in (["cone"], ["dualcone"]):
            raise source.error(number, _CONE.format(repr(words[8])))
        if len(words) != 8 or words[:2] != ["p", "vlp"] or words[2] not in ("min", "max"):
            raise source.unexpected(number, line, _HEADER)
        counts = ("rows", "columns", "nonzeros", "objectives", "objective nonzeros")
        m, n, _, p, _ = (
            source.whole(number, word, f"the number of {what}")
            for word, what in zip(words[3:], counts, strict=True)
        )
        source.check_size(number, m, n, p)
        if max(m, n) > max(_UNMENTIONED, len(source.text)):
            raise source.unexpected(number, line, "no more rows and columns than the file can hold")
        return words[2], m, n, p
    raise source.cut_short(_HEADER)


def _entry(source: Source, line: int, words: list[str], m: int, n: int) -> tuple[int, int, float]:
    what = "row" if words[0] in "aA" else "objective"
    if len(words) != 4:
        raise source.unexpected(line, " ".join(words), f"'{words[0]} {what} column value'")
    return (
        source.whole(line, words[1], f"the {what}", 1, m),
        source.whole(line, words[2], "the column", 1, n),
        source.number(line, words[3], "a coefficient"),
    )


def _bounds(
    source: Source, line: int, words: list[str], count: int
) -> tuple[int, tuple[float, float]]:
    what = "row" if words[0] in "iI" else "column"
    kind = "".join(words[2:3]).lower()
    if _BOUND_VALUES.get(kind) != len(words) - 3:
        forms = "'f', 'l lower', 'u upper', 'd lower upper' or 's value'"
        raise source.unexpected(line, " ".join(words), f"'{words[0]} {what}' and then {forms}")
    lower = source.bound(line, words[3], -1) if kind in "lds" else -math.inf
    upper = source.bound(line, words[-1], 1) if kind in "uds" else math.inf
    return source.whole(line, words[1], f"the {what}", 1, count) - 1, (lower, upper)


def render(program: Program) -> Iterator[str]:
    """The lines of a file. The format has no names."""
    if program.integer.any():
        name = program.variable_names[int(program.integer.argmax())]
        raise InputError(
            f".vlp holds continuous variables only, but {name!r} is integer; "
            "write .mop, .lp or .mof.json instead"
        )
    sense = single_sense(program, ".vlp")
    costs, constants = user_costs(program)
    if constants.any():
        name = program.objective_names[np.flatnonzero(constants)[0]]
        raise InputError(
            f".vlp has no constants in objectives, but {name!r} has one; "
            "write .mop, .lp or .mof.json instead"
        )
    C = sparse.csr_array(costs)
    yield f"p vlp {sense} {program.m} {program.n} {program.A.nnz} {program.p} {C.nnz}"
    for kind, matrix in (("a", program.A.tocsr()), ("o", C)):
        for i, row in enumerate(slices(matrix), 1):
            yield from (f"{kind} {i} {j + 1} {spell(value)}" for j, value in row)
    yield from _bound_lines("i", program.row_lower, program.row_upper)
    yield from _bound_lines("j", program.lower, program.upper)
    yield "e"


def _bound_lines(kind: str, lower: Floats, upper: Floats) -> Iterator[str]:
    for at, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True), 1):
        if low == high:
            yield f"{kind} {at} s {spell(low)}"
        elif low == -math.inf:
            yield f"{kind} {at} f" if high == math.inf else f"{kind} {at} u {spell(high)}"
        elif high == math.inf:
            yield f"{kind} {at} l {spell(low)}"
        else:
            yield f"{kind} {at} d {spell(low)} {spell(high)}"
