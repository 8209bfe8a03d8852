"""The look that the views share. It is set on each axes, never in matplotlib's global settings."""

from __future__ import annotations

from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.program import Floats

INK, FAINT, GRID = "#3B4552", "#9AA5B1", "#E4E8ED"

# In the order of `KINDS`.
_MARKERS = ("o", "s", "^")


def label(text: str) -> str:
    """A user's name as text that matplotlib does not take for a formula. Fonts have no tab."""
    return words.printable(text).replace("\t", " ").replace("$", r"\$")


def title(ax: Any, text: str) -> None:
    """Head a view."""
    ax.set_title(text, loc="left", fontsize=11, fontweight="bold", color=INK)


def frame(ax: Any) -> None:
    """Two spines and a faint grid."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=GRID)
    ax.set_axisbelow(True)


def dots(
    ax: Any, places: Floats, total: int, kind: int, proven: bool, colours: Any, name: str | None
) -> None:
    """Some of `total` points, in the shape of their kind. Unproven ones are hollow."""
    ax.scatter(
        *places.T,
        s=float(np.clip(300 / np.sqrt(total + 1), 3, 42)),
        marker=_MARKERS[kind],
        facecolors=colours if proven else "white",
        edgecolors="white" if proven else colours,
        linewidths=0.9 if not proven else 0.4 if total < 500 else 0,
        label=name,
        zorder=3,
    )


def segments(ax: Any, ends: Floats, **look: Any) -> None:
    """Many straight lines as one, from an array of their two ends."""
    pieces = np.concatenate([ends, ends[:, :1] * np.nan], axis=1)
    ax.plot(*pieces.reshape(-1, ends.shape[2]).T, **look)


def text(ax: Any, name: str, place: Any, offset: Any, size: float = 9, **look: Any) -> None:
    """A label some points away from its place, with a white rim that keeps it legible."""
    from matplotlib.patheffects import withStroke

    look |= {"ha": "center", "va": "center", "fontsize": size, "zorder": 6}
    rim = [withStroke(linewidth=2.5, foreground="white")]
    ax.annotate(name, place, offset, textcoords="offset points", path_effects=rim, **look)


def legend(
    ax: Any, handles: list[Any] | None = None, drop: float = 34, neutral: bool = False
) -> None:
    """A legend `drop` points below the axes, where it hides nothing.

    With `neutral`, colours mean something else, and the legend's points show only their shapes.
    """
    from matplotlib.collections import PathCollection
    from matplotlib.transforms import ScaledTranslation

    handles = handles or ax.get_legend_handles_labels()[0]
    if handles:
        below = ax.transAxes + ScaledTranslation(0, -drop / 72, ax.figure.dpi_scale_trans)
        box = ax.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=int(np.clip(52 // max(len(each.get_label()) + 1 for each in handles), 2, 4)),
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
            handletextpad=0.4,
        )
        for handle in box.legend_handles if neutral else ():
            if isinstance(handle, PathCollection):
                hollow = np.all(np.asarray(handle.get_facecolor()) == 1)
                handle.set(facecolor="white" if hollow else INK, edgecolor=INK)


def ticks(axis: Any, most: int = 5) -> None:
    """Few ticks, each a whole number in itself: no offset or factor stands in a corner."""
    from matplotlib.ticker import MaxNLocator

    def tick(value: float, _: int | None) -> str:
        low, high = axis.get_view_interval()
        if abs(value) < 1e-9 * abs(high - low):
            return "0"
        size = max(abs(low), abs(high))
        for unit, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "M")):
            if unit <= size < 1e15 and abs(high - low) > unit / 100:
                return f"{value / unit:,.6g} {suffix}"
        return words.number(value, 12)

    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(tick)
