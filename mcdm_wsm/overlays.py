"""`overlay`: the fronts of several variants of a model, side by side."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

from mcdm_wsm.decision import preferences, shifts, words
from mcdm_wsm.errors import InputError
from mcdm_wsm.front import Front
from mcdm_wsm.frontier.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Overlay:
    """Fronts with the same objectives. Print it for what moved from the first to each other.

    Attributes:
        fronts: The fronts by name.
    """

    def __init__(self, fronts: dict[str, Front]) -> None:
        self.fronts = fronts

    def __repr__(self) -> str:
        parts = (
            [title, *(f"  {line}" for line in lines)] for title, lines in self._findings.items()
        )
        return "\n\n".join("\n".join(map(words.printable, part)) for part in parts)

    def _repr_html_(self) -> str:
        return "".join(
            f"<h3>{escape(title)}</h3><ul>{''.join(f'<li>{escape(s)}</li>' for s in lines)}</ul>"
            for title, lines in self._findings.items()
        )

    def plot(self, ax: Any = None, *, x: str | None = None, y: str | None = None) -> Figure:
        """Draw each front in a colour of its own, with each other objective against the first.

        Args:
            ax: Matplotlib axes, for one pair of objectives.
            x: The name of the objective to draw across.
            y: The name of the only one to draw upwards.
        """
        from mcdm_wsm.report.plots.overlay import plot

        return plot(self._records, ax, x, y)

    def report(
        self, path: str | os.PathLike[str], *, title: str | None = None, notes: str | None = None
    ) -> None:
        """Write one HTML file with what moved, the picture and a table, as for `Front.report`."""
        from mcdm_wsm.report.html.overlay import write_overlay

        write_overlay(self._records, self._findings, path, title, notes)

    @property
    def _records(self) -> dict[str, Record]:
        return {name: front.record for name, front in self.fronts.items()}

    @cached_property
    def _findings(self) -> dict[str, list[str]]:
        (first, base), *others = self._records.items()
        findings = {}
        for name, record in others:
            *alone, whole = shifts.shifts(base, record)
            lines = [shifts.sentence(base.program, shift) for shift in (whole, *alone)]
            if record.options.get("caps") != base.options.get("caps"):
                lines.append("The two runs had different caps, which may be the cause.")
            findings[f"From “{first}” to “{name}”"] = lines
        return findings


def overlay(fronts: Mapping[Any, Front | str | os.PathLike[str]]) -> Overlay:
    """Set the fronts of several variants of a model beside the first.

    Its text gives the change in each objective's best value, and in the front as a whole: the best
    mean of the objectives, each divided by its range in the first front. For each it says whether
    that is more than the fronts' own gaps can explain.

    Args:
        fronts: Two or more fronts, or their folders, by name. They must have the same objectives.
    """
    if not isinstance(fronts, Mapping) or len(fronts) < 2:
        raise InputError("overlay needs a dict of two or more fronts by name")
    checked: dict[str, Front] = {}
    for name, given in fronts.items():
        front = Front.read(given) if isinstance(given, str | os.PathLike) else given
        if not isinstance(front, Front):
            raise InputError(f"{name!r} is of type {type(front).__name__}; expected a Front")
        if not len(front.record.outline):
            raise InputError(f"the front {name!r} has no points")
        own, first = front.record.program, next(iter(checked.values()), front).record.program
        try:
            preferences.matching_objectives(first, own)
            preferences.matching_objectives(own, first)
        except InputError:
            found, wanted = (words.listed(words.objective_titles(each)) for each in (own, first))
            raise InputError(
                f"the front {name!r} is to {found}; expected the objectives of the first: {wanted}"
            ) from None
        checked[str(name)] = front
    return Overlay(checked)
