"""Two plans side by side."""

from __future__ import annotations

from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.elicitation import figures
from mcdm_wsm.elicitation.figures import Block
from mcdm_wsm.program import Floats, Program

# A difference below this part of an objective's range is shown as none.
_SAME = 1e-5

# The bar of the largest difference has so many characters.
_BAR = 6


class Question(tuple[Plan, Plan]):
    """The two plans of `Elicitation.ask`, as a tuple that prints them side by side as A and B."""

    _program: Program
    _ranges: Floats
    _ends: Floats
    """Shape (2, p): each objective's worst and best value among the plans found."""

    def __new__(
        cls, plans: tuple[Plan, Plan], program: Program, ranges: Floats, ends: Floats
    ) -> Question:
        question = super().__new__(cls, plans)
        question._program, question._ranges, question._ends = program, ranges, ends
        return question

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (tuple(self), self._program, self._ranges, self._ends)

    def __repr__(self) -> str:
        return figures.as_text(self._blocks())

    def _repr_html_(self) -> str:
        return f"<div>{figures.as_html(self._blocks())}</div>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _blocks(self) -> list[Block]:
        """One table: what A is better in, what B is better in, and what they agree in."""
        program, (a, b) = self._program, (plan.values.to_numpy() for plan in self)
        shares = (b - a) * program.signs / self._ranges
        shares[np.abs(shares) < _SAME] = 0.0
        places = figures.decimals(self._ranges, shares * self._ranges)
        # The difference is that of the figures shown, so that the reader's own sum agrees.
        a, b = (np.array(list(map(round, values.tolist(), places))) for values in (a, b))
        firsts, seconds, gains = (figures.amounts(each, places) for each in (a, b, np.abs(b - a)))
        bars = [
            "#" * round(_BAR * size) for size in np.abs(shares) / max(np.abs(shares).max(), _SAME)
        ]
        worst, best = (figures.amounts(end, figures.decimals(self._ranges)) for end in self._ends)
        labels = words.objective_labels(program)
        largest_first = np.argsort(-np.abs(shares), kind="stable")
        table = [["", "A", "B", "by", "", "worst to best"]]
        for title, sign in (("A is better in", 1), ("B is better in", -1), ("They agree in", 0)):
            if len(rows := largest_first[np.sign(shares[largest_first]) == sign]):
                table.append([title, *[""] * 5])
            for k in rows:
                difference = [gains[k] if sign else "", bars[k].ljust(_BAR)]
                span = f"{worst[k]} to {best[k]}"
                table.append([f"  {labels[k]}", firsts[k], seconds[k], *difference, span])
        return [table]
