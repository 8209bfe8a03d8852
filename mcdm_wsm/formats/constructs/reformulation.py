"""Constructs written with binary variables, exactly.

A big-M is always the bound of a variable, stated or implied, and never a guess. Piecewise-linear
functions use the incremental form (Markowitz and Manne, 1957), whose relaxation is tight.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from mcdm_wsm import quadratic
from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.constructs import (
    Construct,
    Extremum,
    Indicator,
    Piecewise,
    SemiContinuous,
    SpecialOrderedSet,
)
from mcdm_wsm.formats.constructs.bounds import ImpliedBounds
from mcdm_wsm.formats.entries import Entries
from mcdm_wsm.formats.names import filled
from mcdm_wsm.formats.writing import row_names
from mcdm_wsm.program import Program

# Each round carries a bound through one more constraint, such as from a capacity to a flow.
_ROUNDS = 30
# Solvers take a binary variable within 1e-6 of 0 for 0, which beyond this lets a whole unit pass.
_LARGE_BOUND = 1e6

_Terms = list[tuple[int, float]]


def reformulate(program: Program, constructs: Sequence[Construct]) -> Program:
    """The program with the constructs in it. The variables that this adds come last."""
    if not constructs:
        return program
    what = "a constraint that takes binary variables, such as an SOS or an indicator,"
    quadratic.refuse(program, what, "write that objective in piecewise linear terms")
    for construct in constructs:
        _check(construct)
    writer = _Writer(_with_binaries(program, constructs), constructs)
    for construct in constructs:
        match construct:
            case SemiContinuous():
                writer.semi_continuous(construct)
            case SpecialOrderedSet():
                writer.special_ordered_set(construct)
            case Indicator():
                writer.indicator(construct)
            case Piecewise():
                writer.piecewise(construct)
            case Extremum():
                writer.extremum(construct)
        writer.name_rows(construct)
    return writer.finish()


def _check(construct: Construct) -> None:
    if isinstance(construct, Piecewise):
        xs = [x for x, _ in construct.points]
        if not xs or xs != sorted(xs):
            raise InputError(
                f"the piecewise-linear function {construct.name!r} needs rising breakpoints"
            )
    if isinstance(construct, Extremum) and not construct.operands and construct.constant is None:
        raise InputError(f"the general constraint {construct.name!r} has no operands")


def _with_binaries(program: Program, constructs: Sequence[Construct]) -> Program:
    """The program in which the variables of each AND and OR are binary."""
    binary = np.zeros(program.n, dtype=bool)
    for each in constructs:
        if isinstance(each, Extremum) and each.binary:
            binary[[each.column, *(j for j, _ in each.operands)]] = True
    return replace(
        program,
        lower=np.where(binary, program.lower.clip(0), program.lower),
        upper=np.where(binary, program.upper.clip(None, 1), program.upper),
        integer=program.integer | binary,
    )


def _slopes(function: Piecewise) -> tuple[float, float]:
    """The slopes before and after the points. NaN where the outer piece is a jump."""
    if function.slopes is not None:
        return function.slopes
    before, after = (
        (last[1] - first[1]) / (last[0] - first[0]) if last[0] > first[0] else math.nan
        for first, last in (
            (ends[0], ends[-1]) for ends in (function.points[:2], function.points[-2:])
        )
    )
    return before, after


def _extended(function: Piecewise, low: float, high: float) -> list[tuple[float, float]]:
    """The points, with one more on each side where x may go beyond them."""
    (first, y_first), (last, y_last) = function.points[0], function.points[-1]
    before, after = _slopes(function)
    left = [(low, y_first + (before and before * (low - first)))] if low < first else []
    right = [(high, y_last + (after and after * (high - last)))] if high > last else []
    return [*left, *function.points, *right]


def _fresh(prefix: str, count: int, taken: Sequence[str]) -> list[str]:
    while any(name.startswith(prefix) for name in taken):
        prefix = f"_{prefix}"
    return [f"{prefix}{k}" for k in range(1, count + 1)]


class _Writer:
    """Collects the new columns, which all lie between 0 and 1, and the new rows."""

    def __init__(self, program: Program, constructs: Sequence[Construct]) -> None:
        self.program, self.A = program, program.A.tocsr()
        self.row_names = row_names(program)
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.kept = np.ones(program.m, dtype=bool)
        for construct in constructs:
            if isinstance(construct, SemiContinuous):
                j = construct.column
                self.lower[j], self.upper[j] = min(self.lower[j], 0), max(self.upper[j], 0)
            elif isinstance(construct, Indicator):
                self.kept[construct.row] = False
        self.sides = program.row_lower[self.kept], program.row_upper[self.kept]
        self.implied = ImpliedBounds(self.A[self.kept], *self.sides, self.lower, self.upper)
        for _ in range(_ROUNDS):
            if not (self.implied.propagate() | self._bound_results(constructs)):
                break
        self.binary: list[bool] = []
        self.entries = Entries()
        self.row_bounds: list[tuple[float, float]] = []
        self.new_row_names: list[str] = []
        self.largest = (0.0, 0)

    def _bound_results(self, constructs: Sequence[Construct]) -> bool:
        """Bound the result of each function by the values that the function can take."""
        known = self.implied
        lower, upper = known.lower.copy(), known.upper.copy()
        for each in constructs:
            if isinstance(each, Piecewise):
                points = _extended(each, float(known.lower[each.x]), float(known.upper[each.x]))
                values = np.array([y for _, y in points])
                j, low, high = each.y, values.min(), values.max()
            elif isinstance(each, Extremum):
                ranges = [
                    sorted((a * known.lower[k], a * known.upper[k])) for k, a in each.operands
                ]
                ranges += [] if each.constant is None else [[each.constant] * 2]
                j, (low, high) = each.column, each.sign * np.max(each.sign * np.array(ranges), 0)
            else:
                continue
            lower[j], upper[j] = np.fmax(lower[j], low), np.fmin(upper[j], high)
        return known.restrict(lower, upper)

    def _bound(self, j: int, side: int, user: str) -> float:
        """A variable's lower (`side` -1) or upper (1) bound, which `user` cannot do without."""
        if j >= self.program.n:
            return float(side > 0)
        value = float((self.implied.lower if side < 0 else self.implied.upper)[j])
        if math.isinf(value):
            word = "lower" if side < 0 else "upper"
            raise InputError(
                f"{user} needs a finite {word} bound on {self.program.variable_names[j]!r} to be "
                "written with binary variables, and none follows from the constraints; give the "
                "variable one, as tight as you know it"
            )
        self.largest = max(self.largest, (abs(value), j))
        return value

    def _columns(self, binary: Iterable[bool]) -> range:
        start = len(self.binary)
        self.binary.extend(binary)
        return range(self.program.n + start, self.program.n + len(self.binary))

    def _row(self, terms: _Terms, low: float = -math.inf, high: float = math.inf) -> None:
        for j, a in terms:
            self.entries.add(len(self.row_bounds), j, a, 0)
        self.row_bounds.append((low, high))

    def _one_of(self, count: int) -> range:
        choices = self._columns([True] * count)
        self._row([(z, 1) for z in choices], 1, 1)
        return choices

    def _if(self, z: int, value: int, terms: _Terms, side: int, limit: float, user: str) -> None:
        """If z has the value, the sum is at least (`side` -1) or at most (1) the limit."""
        if math.isinf(limit):
            return
        terms, limit = [(j, side * a) for j, a in terms], side * limit
        most = sum(a * self._bound(j, 1 if a > 0 else -1, user) for j, a in terms)
        if most > limit:
            excess = most - limit
            self._row([*terms, (z, excess if value else -excess)], high=most if value else limit)

    def semi_continuous(self, construct: SemiContinuous) -> None:
        """A binary variable switches both bounds on."""
        j = construct.column
        low, high = self.program.lower[j], self.program.upper[j]
        if low <= 0 <= high:
            return
        user = "a semi-continuous variable"
        (z,) = self._columns([True])
        self._row([(j, 1), (z, -(low if low > 0 else self._bound(j, -1, user)))], low=0)
        self._row([(j, 1), (z, -(high if high < 0 else self._bound(j, 1, user)))], high=0)

    def special_ordered_set(self, construct: SpecialOrderedSet) -> None:
        """A binary variable for each run of neighbours that may be nonzero."""
        level, count = construct.level, len(construct.columns)
        if count <= level:
            return
        user = f"the SOS{level} constraint {construct.name!r}"
        runs = self._one_of(count - level + 1)
        for place, at in enumerate(np.argsort(construct.weights, kind="stable").tolist()):
            j, own = construct.columns[at], runs[max(place - level + 1, 0) : place + 1]
            for side in (-1, 1):
                if (size := side * self._bound(j, side, user)) > 0:
                    self._row([(j, side), *((z, -size) for z in own)], high=0)

    def indicator(self, construct: Indicator) -> None:
        """Each side of the row is relaxed as far as its variables' bounds reach."""
        program, i, z, value = self.program, construct.row, construct.column, construct.value
        kind = "equivalence" if construct.implied else "indicator constraint"
        user = f"the {kind} {self.row_names[i]!r}"
        low, high = program.lower[z], program.upper[z]
        if not (low >= 0 and high <= 1 and (program.integer[z] or low == high)):
            raise InputError(f"{user} depends on {program.variable_names[z]!r}; declare it binary")
        span = slice(*self.A.indptr[i : i + 2])
        terms = list(zip(self.A.indices[span].tolist(), self.A.data[span].tolist(), strict=True))
        sides = {-1: float(program.row_lower[i]), 1: float(program.row_upper[i])}
        if construct.implies:
            for side, limit in sides.items():
                self._if(z, value, terms, side, limit, user)
        if not construct.implied:
            return
        if not all(program.integer[j] and a.is_integer() for j, a in terms):
            raise InputError(
                f"{user} (<-> or <-) is on a sum that need not be a whole number, "
                "so its opposite is a strict inequality; write two indicator constraints (->), "
                "with a margin of your choice between them"
            )
        # Unless z has the value, the sum lies beyond one of the row's sides, by a whole number.
        beyond = {s: s * (math.floor(s * b) + 1) for s, b in sides.items() if math.isfinite(b)}
        choices = self._columns([True] * len(beyond))
        self._row([*((each, 1) for each in choices), (z, 1 if value else -1)], value, value)
        for choice, (side, limit) in zip(choices, beyond.items(), strict=True):
            self._if(choice, 1, terms, -side, limit, user)

    def piecewise(self, function: Piecewise) -> None:
        """Each piece is filled from 0 to 1, and only once the piece before it is full."""
        user = f"the piecewise-linear function {function.name!r}"
        points = _extended(function, *(self._bound(function.x, side, user) for side in (-1, 1)))
        if any(math.isnan(y) for _, y in points):
            raise InputError(
                f"{user} has no slope beyond its breakpoints; bound "
                f"{self.program.variable_names[function.x]!r} to them, or add one"
            )
        steps = np.diff(points, axis=0)
        fills = self._columns((steps[:, 0] == 0) & (function.slopes is None))
        for j, start, lengths in zip((function.x, function.y), points[0], steps.T, strict=True):
            self._row([(j, 1), *zip(fills, -lengths, strict=True)], start, start)
        for earlier, later in pairwise(fills):
            (full,) = self._columns([True])
            self._row([(later, 1), (full, -1)], high=0)
            self._row([(full, 1), (earlier, -1)], high=0)

    def extremum(self, construct: Extremum) -> None:
        """The result is beyond every operand, and equals the one that a binary variable picks."""
        user, result = f"the general constraint {construct.name!r}", construct.column
        differences: list[tuple[_Terms, float]] = [
            ([(result, 1), (j, -a)], 0.0) for j, a in construct.operands
        ]
        if construct.constant is not None:
            differences.append(([(result, 1)], construct.constant))
        # The result's bounds follow from the operands', so a missing one is named there.
        for j, _ in construct.operands:
            self._bound(j, construct.sign, user)
        for z, (terms, limit) in zip(self._one_of(len(differences)), differences, strict=True):
            self._row([(j, construct.sign * a) for j, a in terms], low=construct.sign * limit)
            self._if(z, 1, terms, construct.sign, limit, user)

    def name_rows(self, construct: Construct) -> None:
        """Call the latest rows after their construct."""
        if isinstance(construct, SemiContinuous):
            name = f"semi_{self.program.variable_names[construct.column]}"
        else:
            name = (
                self.row_names[construct.row]
                if isinstance(construct, Indicator)
                else construct.name
            )
        self.new_row_names += [name] * (len(self.row_bounds) - len(self.new_row_names))

    def finish(self) -> Program:
        """The program with all that was collected."""
        program, added, count = self.program, len(self.binary), len(self.row_bounds)
        own = self.A[self.kept]
        own.resize(own.shape[0], program.n + added)
        A = sparse.csc_array(sparse.vstack([own, self.entries.summed(count, program.n + added)]))
        A.eliminate_zeros()
        row_lower, row_upper = np.reshape(self.row_bounds, (count, 2)).T
        names = [name for name, kept in zip(self.row_names, self.kept, strict=True) if kept]
        notes = program.notes
        if (size := self.largest[0]) > _LARGE_BOUND:
            notes += (
                f"A bound of size {size:.3g} on {program.variable_names[self.largest[1]]!r} serves "
                "as a big-M. A tighter one makes solves faster and more accurate.",
            )
        return replace(
            program,
            C=np.hstack([program.C, np.zeros((program.p, added))]),
            A=A,
            row_lower=np.append(self.sides[0], row_lower),
            row_upper=np.append(self.sides[1], row_upper),
            lower=np.append(self.lower, np.zeros(added)),
            upper=np.append(self.upper, np.ones(added)),
            integer=np.append(program.integer, np.array(self.binary, dtype=bool)),
            variable_names=(
                *program.variable_names,
                *_fresh("_aux", added, program.variable_names),
            ),
            row_names=tuple(filled([*names, *self.new_row_names], "c")),
            auxiliary=program.auxiliary + added,
            notes=notes,
        )
