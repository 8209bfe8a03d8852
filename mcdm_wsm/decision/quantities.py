"""Which variables are the decisions, and which sums say more than their terms.

Nothing in a model marks its decisions, so they are told by the names and the constraints. A
wrong guess changes only the order of a listing. Variables form a family if their names differ only
in an index. One scores 2 if it limits others, as a capacity does; 2 if its family is small and does
not share the largest one's hours; and 1 if it is an integer. The main decisions score at least 2,
or else the most. If most variables pick one option each, and none limits them, they score 2 and the
totals beside them nothing. A large family is summed over the parts of its index that are counters.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.program import Bools, Floats, Ints, Program

# Solver noise, a hundredth of HiGHS's tolerance: as a variable's value, as a share of that
# value, and as a share of an objective's range.
NOISE = 1e-9

# A variable's range counts as at least this, and this part of its size: ten times HiGHS's
# tolerance, so that a value that only wobbles is not ranked as one that swings from end to end.
_LEAST_SWING = 1e-6

# A family is small if the largest has at least this many times its members.
_TIMES_SMALLER = 3

# A family of up to so many members is read more easily than its sums.
_FEW = 10

# What the name of a sum starts with.
SUM = "sum of "

_INDEX = re.compile(r"\[([^\[\]]*)\]|\((.*)\)")
# A part of an index in square brackets, which may hold a comma within quotes.
_PART = re.compile(r"""(?:^|,)\s*('[^']*'(?=,|$)|"[^"]*"(?=,|$)|[^,]*)""")
# Hours and other counters, as in 17, t17, h_17 or 2030-01-01 00:00.
_COUNTER = re.compile(r"['\"]?(?:[th]_?)?\d")


@dataclass(frozen=True, eq=False)
class Family:
    """Quantities that differ only in their index, such as ``open[mill]`` and ``open[yard]``."""

    name: str
    columns: Ints
    indices: list[tuple[str, ...]]


class Quantities:
    """The user's variables, and after them the sums of the large families over their hours.

    With `decisions`, those families are the main decisions, in their order.

    Attributes:
        count: The number of variables.
        names: For a sum, a text such as ``sum of output[gas,*]``.
        families: Those of the variables and those of the sums, the ones that matter most first.
        ranks: For each quantity a number that is lower the more it matters.
        main: Which quantities are the main decisions.
        detailed: Which are too many to read one by one, and have a sum that stands for them.
    """

    def __init__(self, program: Program, decisions: Sequence[Family] = ()) -> None:
        self.count = program.shown
        self.names = list(program.variable_names[: self.count])
        self.families = _families(self.names)
        small = _small(self.families, self.count)
        ranks = _ranks(program, small) + len(decisions)
        for rank, family in reversed([*enumerate(decisions)]):
            ranks[family.columns] = rank
        last_main = len(decisions) - 1 if decisions else max(ranks.min(), 3)
        places = np.full(self.count, -1)
        sum_ranks: list[int] = []
        for family in self.families[:] if len(self.families) > 1 else ():
            rank, kept = ranks[family.columns].min(), _kept_positions(family.indices)
            # The number of open sites says less than which they are.
            listed = rank <= last_main and (small[family.columns[0]] or not kept)
            if len(family.columns) > _FEW and not listed:
                places[family.columns] = self._add_sums(family, kept)
                sum_ranks += [rank] * len(self.families[-1].columns)
        terms = np.flatnonzero(places >= 0)
        rows, columns = np.r_[: self.count, terms], np.r_[: self.count, places[terms]]
        shape = (self.count, len(self.names))
        self._terms = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)
        self.detailed: Bools = np.isin(np.arange(len(self.names)), terms)
        # Within a rank the sums come first, and their terms come after all ranks.
        self.ranks: Ints = np.append(2 * ranks + 1, 2 * np.array(sum_ranks, dtype=int))
        self.ranks += (12 + 2 * len(decisions)) * self.detailed
        self.main: Bools = self.ranks <= 2 * last_main + 1
        self.families.sort(key=lambda family: self.ranks[family.columns].min())

    @cached_property
    def order(self) -> Ints:
        """All quantities in the order in which to read them. Equals stay as declared."""
        return np.argsort(self.ranks, kind="stable")

    def at(self, solutions: Any) -> sparse.csr_array:
        """The quantities for each row of solutions, without the solver's noise around 0."""
        values = sparse.csr_array(sparse.csr_array(solutions)[:, : self.count] @ self._terms)
        values.data[np.abs(values.data) < NOISE] = 0
        values.eliminate_zeros()
        values.sort_indices()
        return values

    def summed(self, per_variable: Floats) -> Floats:
        """A figure for each variable, with its total for each sum."""
        return per_variable[: self.count] @ self._terms

    def decisions(self, solution: Floats) -> dict[str, float]:
        """The main decisions that are not 0 in a solution, in the order in which to read them."""
        values = self.summed(solution)
        used = self.order[(self.main & (np.abs(values) >= NOISE))[self.order]]
        return {self.names[j]: float(values[j]) for j in used}

    def is_main(self, family: Family) -> bool:
        """Whether a family of variables is among the main decisions, itself or by its sums."""
        return bool(self.main[self._terms[family.columns[:1]].indices].any())

    def _add_sums(self, family: Family, kept: list[int]) -> list[int]:
        """Add a family's sums, and return for each of its members the sum that it is in."""
        first = len(self.names)
        numbers: dict[tuple[str, ...], int] = {}
        keys = (
            tuple(part if at in kept else "*" for at, part in enumerate(index))
            for index in family.indices
        )
        places = [first + numbers.setdefault(key, len(numbers)) for key in keys]
        self.names += [f"{SUM}{family.name}[{','.join(key)}]" for key in numbers]
        self.families.append(
            Family(SUM + family.name, np.arange(first, len(self.names)), list(numbers))
        )
        return places


def _families(names: list[str]) -> list[Family]:
    members: dict[tuple[str, int], list[tuple[int, tuple[str, ...]]]] = defaultdict(list)
    for j, name in enumerate(names):
        stem, index = split_name(name)
        members[stem, len(index)].append((j, index))
    return [
        Family(
            stem if len(own) > 1 else names[own[0][0]],
            np.array([j for j, _ in own]),
            [index for _, index in own],
        )
        for (stem, _), own in members.items()
    ]


def _small(families: list[Family], count: int) -> Bools:
    """Which variables are in a family far smaller than the largest, and without its hours."""
    largest = max(families, key=lambda family: len(family.columns))
    kept = _kept_positions(largest.indices)
    hours = [part for at, part in enumerate(_parts(largest.indices)) if at not in kept]
    small = np.zeros(count, dtype=bool)
    for family in families:
        if len(family.columns) * _TIMES_SMALLER <= len(largest.columns):
            small[family.columns] = not any(part in hours for part in _parts(family.indices))
    return small


def _parts(indices: list[tuple[str, ...]]) -> list[set[str]]:
    """The values that occur at each position of an index."""
    return [set(part) for part in zip(*indices, strict=True)]


def _ranks(program: Program, small: Bools) -> Ints:
    """For each of the user's variables, 5 less its score."""
    limits, limited = _links(program)
    # A continuous variable that is itself limited by another is a flow, as under a ramp.
    limiting = (limits & (program.integer | ~limited))[: program.shown]
    integer, picks = program.integer[: program.shown], np.zeros(program.n, dtype=bool)
    picks[pick_one_rows(program).indices] = True
    ranks = 5 - 2 * limiting - 2 * small - integer
    if 2 * picks[: program.shown].sum() <= program.shown or (picks & limited).any():
        return ranks
    equations = sparse.csr_array(program.A)[program.row_lower == program.row_upper]
    totals = ~integer & (~limiting | np.isin(np.arange(program.shown), equations.indices))
    return np.where(picks[: program.shown], 3 - integer, np.where(totals, 5, ranks))


def pick_one_rows(program: Program) -> sparse.csr_array:
    """The rows which say that two or more variables sum to 1."""
    rows = sparse.csr_array(program.A)[(program.row_lower == 1) & (program.row_upper == 1)]
    lengths = np.diff(rows.indptr)
    return rows[(lengths > 1) & ((rows == 1).sum(axis=1) == lengths)]


def _links(program: Program) -> tuple[Bools, Bools]:
    """The variables that alone loosen some row as they grow, and those that they so limit."""
    rows = sparse.csr_array(program.A)
    below, above = np.isfinite(program.row_upper), np.isfinite(program.row_lower)
    rows = sparse.csr_array(sparse.vstack([rows[below & ~above], -rows[above & ~below]]))
    loosens, tightens = (rows < 0).astype(int), (rows > 0).astype(int)
    linking = (loosens.sum(axis=1) == 1) & (tightens.sum(axis=1) > 0)
    limits, limited = (linking.astype(int) @ part > 0 for part in (loosens, tightens))
    return limits, limited


def swings(values: sparse.csr_array) -> Floats:
    """Each column's range over the rows."""
    low, high = values.min(axis=0).toarray().ravel(), values.max(axis=0).toarray().ravel()
    return np.maximum(high - low, _LEAST_SWING * np.maximum(np.maximum(high, -low), 1))


def changes(before: Floats, after: Floats) -> Floats:
    """The size of each change, or 0 where it is the solver's noise."""
    sizes = np.abs(after - before)
    return np.where(sizes > NOISE * np.abs(before), sizes, 0.0)


def split_name(name: str) -> tuple[str, tuple[str, ...]]:
    """A name as its family and its index: ``b[1].x[2,3]``, ``x(2_3)``, ``x_2_3`` or ``x2``."""
    found = _INDEX.findall(name)
    if found:
        index = [
            part.strip()
            for square, round_ in found
            for part in (_PART.findall(square) if square else re.split("[,_]+", round_))
        ]
        return _INDEX.sub("", name).rstrip("_") or name, tuple(index)
    stem, *index = name.split("_")
    if index and stem:
        return stem, tuple(index)
    stem = name.rstrip("0123456789")
    return (stem, (name[len(stem) :],)) if stem and stem != name else (name, ())


def _kept_positions(indices: list[tuple[str, ...]]) -> list[int]:
    """The parts of an index that its sums keep: the names, or else all but the last part."""
    parts = _parts(indices)
    named = [at for at, own in enumerate(parts) if not all(map(_COUNTER.match, own))]
    return named if 0 < len(named) < len(parts) else list(range(len(parts) - 1))
