"""Families of variables that pick one option for each subject, such as a regime for each stand."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.quantities import NOISE, Family, pick_one_rows
from mcdm_wsm.decision.variables import unquoted
from mcdm_wsm.program import Floats, Ints, Program


class Selection(NamedTuple):
    """One subject, its variables, and the option that each of them stands for."""

    subject: tuple[str, ...]
    columns: Ints
    options: list[str]

    def text(self, solution: Floats) -> str:
        """The option that a plan picks, or the shares of those that it mixes."""
        shares = solution[self.columns]
        used = [k for k in np.argsort(-shares, kind="stable").tolist() if shares[k] > NOISE]
        if len(used) == 1:
            return self.options[used[0]]
        return ", ".join(f"{words.percent(shares[k])} {self.options[k]}" for k in used)


def selections(program: Program, family: Family) -> list[Selection]:
    """One for each subject, if the family sums to 1 over one index for each of several."""
    rows, members = pick_one_rows(program), family.columns.tolist()
    groups = {frozenset(each.tolist()) for each in np.split(rows.indices, rows.indptr[1:-1])}
    for at in reversed(range(min(map(len, family.indices)))):
        subjects: dict[tuple[str, ...], dict[int, str]] = {}
        for j, index in zip(members, family.indices, strict=True):
            parts = tuple(map(unquoted, index))
            subjects.setdefault(parts[:at] + parts[at + 1 :], {})[j] = parts[at]
        if len(subjects) > 1 and all(frozenset(own) in groups for own in subjects.values()):
            return [
                Selection(subject, np.array(list(own)), list(own.values()))
                for subject, own in subjects.items()
            ]
    return []
