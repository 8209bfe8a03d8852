"""What a picture of the front shows: its axes, its labelled points and its marked plans."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.comparison import contents, titles
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.decision.quantities import Quantities
from mcdm_wsm.decision.shortlist import shortlist, usual_length
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.evidence import KINDS
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.report import marks
from mcdm_wsm.report.plots import style

# Beyond so many points, only those of the shortlist get their numbers.
_MOST_NUMBERED = 15


@dataclass(frozen=True, eq=False)
class Scale:
    """An objective or a variable, as an axis or as colours."""

    title: str
    objective: int | None
    values: Floats
    marked: Floats
    """Its values in the highlighted plans."""


class Scene:
    """A record with the choices of one call of `plot`. A baseline is the last marked plan."""

    def __init__(
        self, record: Record, highlight: Sequence[int | Plan], baseline: int | Plan | None = None
    ) -> None:
        self.record, self.has_baseline = record, baseline is not None
        highlight = highlight if baseline is None else [*highlight, baseline]
        self.values = record.program.to_user(record.points)
        self.titles = [style.label(title) for title in words.objective_titles(record.program)]
        self._plans = [contents(record, plan) for plan in highlight]
        self.marked = np.array([values for values, _ in self._plans]).reshape(-1, record.program.p)
        self.marked_names = list(map(str, titles(highlight)))

    @cached_property
    def shortlist(self) -> Ints:
        """The rows that stand for the front."""
        return shortlist(self.record, usual_length(self.record))

    @property
    def numbered(self) -> Ints:
        """The rows that get their numbers."""
        count = len(self.values)
        return np.arange(count) if count <= _MOST_NUMBERED else self.shortlist

    @property
    def heading(self) -> str:
        """The number of points, and what is proven of them."""
        proven = self.record.proven
        text = words.counted(
            len(proven), "nondominated point" if proven.all() else "feasible point"
        )
        return "\n".join(filter(None, (text, marks.accuracy(self.record))))

    def groups(self) -> Iterator[tuple[int, bool, Bools, str | None]]:
        """Each kind and proof that occur, with their rows and name. The last lies on top."""
        proven, kinds = self.record.proven, self.record.kinds
        if not proven.all():
            yield 0, False, ~proven, f"not proven ({(~proven).sum():,})"
        if kinds is None and proven.any():
            yield 0, True, proven, None if proven.all() else f"proven ({proven.sum():,})"
        for kind in () if kinds is None else np.unique(kinds[proven])[::-1]:
            rows = proven & (kinds == kind)
            yield kind, True, rows, f"{KINDS[kind]} ({rows.sum():,})"

    def scales(self, x: Any, y: Any, color: Any) -> tuple[Scale, Scale, Scale | None]:
        """The scales across, up and of the colours. Unused objectives fill the gaps in order."""
        names = self.record.program.objective_names
        unused = (name for name in names if not any(name == given for given in (x, y, color)))
        x, y = (next(unused, names[0]) if given is None else given for given in (x, y))
        if color is None and len(names) > 2:
            color = next(unused, None)
        shades = None if color is None else self.scale("color", color)
        return self.scale("x", x), self.scale("y", y), shades

    def scale(self, argument: str, name: Any) -> Scale:
        """The objective, variable or sum with this name."""
        objectives = self.record.program.objective_names
        if isinstance(name, str) and name in objectives:
            k = objectives.index(name)
            return Scale(self.titles[k], k, self.values[:, k], self.marked[:, k])
        quantities = Quantities(self.record.program)
        if not isinstance(name, str) or name not in quantities.names:
            known = [*objectives, *(quantities.names[j] for j in quantities.order[:1000])]
            close = "".join(
                f"; did you mean {n!r}?" for n in get_close_matches(str(name), known, 1)
            )
            raise InputError(
                f"{argument} is {name!r}; expected a variable's name or one of the objectives "
                f"{words.listed(map(repr, objectives))}{close}"
            )
        j = quantities.names.index(name)
        values = quantities.at(self.record.solutions)[:, [j]].toarray().ravel()
        marked = np.array([quantities.summed(solution)[j] for _, solution in self._plans])
        return Scale(style.label(name), None, values, marked)


def colour_bar(ax: Any, scene: Scene, scale: Scale) -> Floats:
    """Draw the key of a scale on which better is lighter, and return each point's colour."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap

    falls = scale.objective is not None and scene.record.program.signs[scale.objective] > 0
    colours = LinearSegmentedColormap.from_list("front", marks.SCALE[:: -1 if falls else 1])
    key = ScalarMappable(cmap=colours)
    key.set_array(scale.values)
    bar = ax.figure.colorbar(key, ax=ax, label=scale.title, pad=0.02, aspect=30)
    bar.outline.set_visible(False)
    style.ticks(bar.ax.yaxis, 6)
    return key.to_rgba(scale.values)
