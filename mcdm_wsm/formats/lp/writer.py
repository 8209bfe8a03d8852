"""Writing the LP format of Gurobi and CPLEX."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator

from scipy import sparse

from mcdm_wsm.formats import attributes
from mcdm_wsm.formats.lp.reader import CONSTANT, LOWER_HALF, UPPER_HALF
from mcdm_wsm.formats.lp.sections import KEYWORD
from mcdm_wsm.formats.lp.tokens import NUMBER_WORDS
from mcdm_wsm.formats.names import carried
from mcdm_wsm.formats.writing import SIGNATURE, row_names, slices, spell, user_costs
from mcdm_wsm.program import Program

# Older readers stop at 255 characters a line.
_WIDTH = 78
_RESERVED = {
    *NUMBER_WORDS,
    *attributes.ATTRIBUTES,
    "free",
    "scenario",
    "subject",
    "such",
    "lazy",
    "user",
    "",
}
# CPLEX reads 2 e + 3 z as 2000 z, and 2 e1_a as 20 _a.
_NUMERIC = re.compile(r"[\d.,;]|[eE]([\d.eE]|$)")
_FORBIDDEN = re.compile(r"[^\w!#$%&(),.;?@{}~']")


def _mend(name: str) -> str:
    name = _FORBIDDEN.sub("_", name.replace("[", "(").replace("]", ")"))
    reserved = name.lower() in _RESERVED or KEYWORD.match(name) or CONSTANT.fullmatch(name)
    return f"_{name}" if reserved or _NUMERIC.match(name) else name


def _mend_row(name: str) -> str:
    """The endings of a split constraint's halves are kept for them alone."""
    return _mend(name) + ("_" if name.endswith((LOWER_HALF, UPPER_HALF)) else "")


def render(program: Program) -> Iterator[str]:
    """The lines of a file. An objective against the file's direction has a negative weight."""
    columns = carried(program.variable_names, _mend)
    objectives = carried(program.objective_names, _mend)
    costs, constants = user_costs(program)

    def terms(row: Iterable[tuple[int, float]]) -> list[str]:
        return [f"{_signed(a)} {columns[j]}" for j, a in row] or [f"0 {columns[0]}"]

    sense, table = attributes.written(program)
    yield from (f"\\ {SIGNATURE}", f"{sense.title()}imize multi-objectives")
    for k, row in enumerate(slices(sparse.csr_array(costs))):
        yield " {}: Priority={} Weight={} AbsTol={} RelTol={}".format(
            objectives[k], *map(spell, table[k])
        )
        # Variables take their order from their first mention, so the first objective has them all.
        pieces = terms(row if k else enumerate(costs[0].tolist()))
        if constants[k]:
            pieces.append(f"{_signed(constants[k])} Constant{k}")
        yield from _wrapped(pieces)
    yield "Subject To"
    bounds = (program.row_lower.tolist(), program.row_upper.tolist())
    names = carried(row_names(program), _mend_row)
    for name, row, low, high in zip(names, slices(program.A.tocsr()), *bounds, strict=True):
        for ending, comparison in _comparisons(low, high):
            yield from _wrapped([f"{name}{ending}:", *terms(row), comparison])
    yield "Bounds"
    for name, low, high in zip(
        columns, program.lower.tolist(), program.upper.tolist(), strict=True
    ):
        if low == high:
            yield f" {name} = {spell(low)}"
        elif high < math.inf:
            yield f" {'-inf' if low == -math.inf else spell(low)} <= {name} <= {spell(high)}"
        elif low:
            yield f" {name} free" if low == -math.inf else f" {name} >= {spell(low)}"
    yield from (f" Constant{k} = 1" for k in range(program.p) if constants[k])
    if program.integer.any():
        yield "Generals"
        yield from _wrapped(name for name, i in zip(columns, program.integer, strict=True) if i)
    yield "End"


def _signed(value: float) -> str:
    return f"{'-' if value < 0 else '+'} {spell(abs(value))}"


def _comparisons(low: float, high: float) -> list[tuple[str, str]]:
    if low == high:
        return [("", f"= {spell(low)}")]
    if high == math.inf:
        return [("", f">= {spell(low)}")]
    if low == -math.inf:
        return [("", f"<= {spell(high)}")]
    return [(LOWER_HALF, f">= {spell(low)}"), (UPPER_HALF, f"<= {spell(high)}")]


def _wrapped(pieces: Iterable[str]) -> Iterator[str]:
    line = ""
    for piece in pieces:
        if line.strip() and len(line) + len(piece) > _WIDTH:
            yield line
            line = "  "
        line += f" {piece}"
    yield line
