"""One chosen plan."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.candidates import is_whole
from mcdm_wsm.decision.quantities import Quantities
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.frontier.room import best_possible
from mcdm_wsm.program import Floats

if TYPE_CHECKING:
    import pandas as pd

# A printed plan lists so many of its decisions.
_SHOWN_DECISIONS = 12

# A possible gain below this part of an objective's range is not worth a sentence.
_NOTABLE = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A feasible plan, as `Front.choose` returns it: a point, or a mix of points. Print it.

    Attributes:
        row: The row of `Front.points` if the plan is exactly that point, and otherwise None.
        proven: Whether the plan is proven nondominated.
        reason: What it was chosen for, such as ``the lowest cost, given co2 at most 400``.
        objective: The objective that it is best in, if it was chosen for one.
        caps: The caps that it was chosen under, by objective.
        notes: Sentences on how it was chosen, such as that one objective outweighed the rest.
    """

    _record: Record
    _outcome: Floats
    _variables: Floats
    _parts: dict[int | str, float]
    row: int | None
    proven: bool
    reason: str = ""
    objective: str | None = None
    caps: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def values(self) -> pd.Series:
        """The objectives by name, in your signs and units."""
        return _series(self._outcome, self._record.program.objective_names, "values")

    @property
    def solution(self) -> pd.Series:
        """The variables by name."""
        return _series(self._variables, self._names, "solution")

    @property
    def mix(self) -> pd.Series:
        """Each row's share in the plan. The shares sum to 1.

        An end of a segment that is no row of `Front.points` has a label such as
        ``end of segment 3``. A plan on a ray starts from this mix.
        """
        return _series(list(self._parts.values()), self._parts, "share")

    def load_into(self, model: Any) -> None:
        """Write the solution into the variables of the model that the front came from.

        Args:
            model: That model, or one with variables of the same names.
        """
        from mcdm_wsm.modelling import load_solution

        load_solution(model, self._names, self._variables)

    def __repr__(self) -> str:
        sentences = "\n".join(map(words.printable, self._sentences()))
        tables = [words.text_table(rows, labels=1) for rows in self._tables()]
        return "\n\n".join([sentences, *tables])

    def _repr_html_(self) -> str:
        tables = "".join(map(words.html_table, self._tables()))
        return f"<div><p>{escape(' '.join(self._sentences()))}</p>{tables}</div>"

    @property
    def _names(self) -> tuple[str, ...]:
        program = self._record.program
        return program.variable_names[: program.shown]

    def _sentences(self) -> list[str]:
        parts = [
            (words.percent(share), f"point {label}" if isinstance(label, int) else f"the {label}")
            for label, share in self._parts.items()
        ]
        if self.row is not None:
            origin = f"It is point {self.row}."
        elif len(parts) == 1:
            origin = f"It lies on the front beyond {parts[0][1]}."
        else:
            origin = f"It mixes {words.listed(map(' of '.join, parts))}."
        proof = (
            "No feasible plan beats it in one objective without losing in another."
            if self.proven
            else "It is feasible, but a plan that was not found may beat it."
        )
        if not self.reason:
            return [f"The plan of point {self.row}.", proof]
        opening = "The plan" if is_whole(self._record) else "Of the plans found, the one"
        return [f"{opening} with {self.reason}.", origin, proof, *self._hole(), *self.notes]

    def _hole(self) -> list[str]:
        """A warning if the caps lie in a hole of the front, where a much better plan may be."""
        record, program = self._record, self._record.program
        if self.objective is None or not self.caps or is_whole(record):
            return []
        names = program.objective_names
        caps = program.from_user(np.array([self.caps.get(name, np.nan) for name in names]))
        k = names.index(self.objective)
        best = best_possible(record, k, np.where(np.isnan(caps), np.inf, caps))
        if not _NOTABLE * record.spans[k] < program.from_user(self._outcome)[k] - best < np.inf:
            return []
        value = words.number(program.to_user(np.full(program.p, best))[k], 4)
        return [
            f"Within these limits, a plan that was not found may reach {self.objective} = {value}. "
            "To look for it, pass them to solve as caps."
        ]

    def _tables(self) -> list[list[list[str]]]:
        program = self._record.program
        columns = program.to_user(self._record.points).T
        objectives = [
            [title, words.number(value, words.digits_for(column))]
            for title, value, column in zip(
                words.objective_titles(program), self._outcome.tolist(), columns, strict=True
            )
        ]
        chosen = Quantities(program).decisions(self._variables)
        rows = [[name, words.number(value)] for name, value in chosen.items()][:_SHOWN_DECISIONS]
        if len(chosen) > len(rows):
            rows.append([f"and {len(chosen) - len(rows):,} more", "..."])
        tables = [[["objective", "value"], *objectives]]
        return tables + [[["main decisions", "value"], *rows]] * bool(rows)


def of_row(record: Record, row: int) -> Plan:
    """One of the points as a plan."""
    program = record.program
    variables = record.solutions[[row]].toarray()[0, : program.shown]
    outcome = program.to_user(record.points[row])
    return Plan(record, outcome, variables, {row: 1.0}, row, bool(record.proven[row]))


def row_of(plan: Plan, record: Record) -> int:
    """The point of this record that a plan is. The error for any other plan says what works."""
    own = "The plan itself has plan.values, plan.solution and plan.load_into(model)"
    if not is_from(plan, record):
        raise InputError(f"the plan is from another front; expected one of this front's. {own}")
    if plan.row is None:
        rows = [label for label in plan._parts if isinstance(label, int)]
        near = max(rows, key=plan._parts.__getitem__, default=0)
        raise InputError(
            "the plan is not one of the points; expected a row of points, as in "
            f"front.explain({near}). front.compare(plan, {near}) shows how the two differ. {own}"
        )
    return plan.row


def is_from(plan: Plan, record: Record) -> bool:
    """Whether the rows that a plan mixes are those of this record."""
    return np.array_equal(record.points, plan._record.points)


def _series(values: Any, labels: Any, name: str) -> pd.Series:
    import pandas as pd

    return pd.Series(values, index=list(labels), name=name, copy=True)
