"""One near-optimal plan, as a `Plan` that speaks of dimensions and not of trade-offs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.foreign import find_row, transfer
from mcdm_wsm.decision.mixing import blend
from mcdm_wsm.decision.plan import GIVEN, Plan
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.near_optimal import summary
from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.program import Floats, Ints

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class NearOptimalPlan(Plan):
    """Its `values` are the objective and the dimensions. It is `proven` if it meets its bound."""

    _bound: float | None = None
    _chosen_within: tuple[Floats, Floats] | None = None

    @property
    def bound(self) -> float | None:
        """For a chosen plan, the best objective that any plan within its limits can have."""
        return self._bound

    @property
    def room(self) -> pd.Series:
        """The most that a plan with the same dimensions can gain in the objective."""
        best = Region(self._record).optimum_bound if self._bound is None else self._bound
        gain = 0.0 if self.proven else abs(self._outcome[0] - best)
        return (self.values.iloc[:1] * 0 + gain).rename("room")

    def _limits(self) -> tuple[Floats, Floats]:
        return self._chosen_within or super()._limits()

    def _sentences(self, spell: Callable[[str], str] = str) -> list[str]:
        region = Region(self._record)
        standing = f"Its {region.names[0]} is {summary.standing(region, self._outcome[0])}."
        if not self.reason:
            return [f"Plan {self.row}.", standing]
        opening = "The plan" if self.proven else "Of the plans found, the one"
        shares = [f"{words.percent(share)} of plan {row}" for row, share in self._parts.items()]
        if self.row is not None:
            origin = f"It is plan {self.row}."
        else:
            origin = f"It mixes {words.listed(shares)}." if len(shares) > 1 else "It is a new plan."
        sentences = [f"{opening} with {self.reason}.", origin, standing]
        if not self.proven and self._bound is not None and np.isfinite(self._bound):
            is_cost, unit = region.program.signs[0] > 0, words.units(region.program)[0]
            figure = words.rounded(self._bound, summary.digits(region, 0), up=not is_cost)
            side = "less" if is_cost else "more"
            sentences.append(f"No such plan has {side} than {words.with_unit(figure, unit)}.")
        return [*sentences, *map(spell, self.notes)]

    def _tables(self) -> list[list[list[str]]]:
        labels = words.objective_labels(self._record.program)
        region = Region(self._record)
        columns = np.arange(len(labels))
        if len(labels) > summary.MOST_ROWS:
            columns = columns[(np.abs(self._outcome) > region.resolution) | (columns == 0)]
        rows = [[labels[k], summary.amount(region, k, self._outcome[k])] for k in columns.tolist()]
        return [summary.shortened([["", "value"], *rows]), *super()._tables()[1:]]


def mixed(region: Region, rows: Ints, shares: Floats) -> NearOptimalPlan:
    """A mix of some plans, which may be just one."""
    record, program = region.record, region.program
    solution = blend(record.solutions[rows].toarray(), shares)
    values = blend(region.values[rows], shares)
    values -= program.signs * auxiliary.overstatement(program, solution)
    parts: dict[int | str, float] = dict(zip(rows.tolist(), shares.tolist(), strict=True))
    row = int(rows[0]) if len(rows) == 1 else None
    proven = bool(abs(values[0] - region.optimum_bound) <= region.resolution[0])
    return NearOptimalPlan(record, values, solution[: program.shown], parts, row, proven)


def of_row(region: Region, row: int) -> NearOptimalPlan:
    """One of the plans."""
    return mixed(region, np.array([row]), np.ones(1))


def judge(plan: Plan, region: Region) -> NearOptimalPlan:
    """A plan from elsewhere, with the values that this program gives it and with no claim."""
    record, program = region.record, region.program
    solution = transfer(plan, program)
    if (row := find_row(record, solution)) is not None:
        return of_row(region, row)
    values = program.to_user(program.C @ solution)
    return NearOptimalPlan(record, values, solution[: program.shown], {GIVEN: 1.0}, None, False)
