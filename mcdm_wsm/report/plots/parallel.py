"""Parallel coordinates: one line for each point, with the best values at the top."""

from __future__ import annotations

from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.program import Floats
from mcdm_wsm.report import marks
from mcdm_wsm.report.plots import style
from mcdm_wsm.report.plots.scene import Scale, Scene, colour_bar

_DASHES = ("solid", "dashed", "dotted")


def draw(scene: Scene, ax: Any, shades: Scale | None) -> None:
    """Draw all points, and over them the shortlist and the highlighted plans."""
    program = scene.record.program
    handles = _lines(scene, ax, shades) if len(scene.values) else []
    ax.vlines(range(program.p), 0, 1, color=style.INK, linewidth=0.8)
    crowded = max(map(len, words.objective_labels(program))) > 14
    ax.set_xticks(
        range(program.p),
        scene.titles if crowded else [title.replace(" ", "\n", 1) for title in scene.titles],
        **({"rotation": 25, "ha": "right"} if crowded else {}),
    )
    ax.set_yticks([0, 1], ["worst\nfound", "best\nfound"])
    ax.set(xlim=(-0.4, program.p - 0.6), ylim=(-0.08, 1.08))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    style.legend(ax, handles, drop=70 if crowded else 34)


def _lines(scene: Scene, ax: Any, shades: Scale | None) -> list[Any]:
    """Draw the lines and the ends of the axes, and return the entries of the legend."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    count, p = scene.values.shape
    heights = _heights(scene, scene.values)
    lines: Any = np.stack([np.broadcast_to(np.arange(p), heights.shape), heights], axis=2)
    colours = None if shades is None else colour_bar(ax, scene, shades)
    crowd = len(scene.shortlist) < count
    opacity = float(np.clip((1.5 if crowd else 3) / np.sqrt(count), 0.02, 0.9))
    handles = []
    for kind, proven, rows, name in scene.groups():
        colour = marks.KIND_COLOURS[kind] if proven else style.FAINT
        dashes: Any = _DASHES[kind] if proven else "dashdot"
        own = colour if colours is None else colours[rows]
        ax.add_collection(LineCollection(lines[rows], color=own, ls=dashes, alpha=opacity, lw=1.1))
        handles += [Line2D([], [], label=name, color=colour, linestyle=dashes)] if name else []
    # Beside a crowd, the shortlist has a line style each, so that it can be followed on paper.
    for n, i in enumerate(scene.shortlist.tolist()):
        if crowd:
            look = {"marker": "osD^vP*X"[n % 8], "markerfacecolor": "white", "markersize": 5}
            handles += ax.plot(heights[i], color="black", linewidth=1, label=f"point {i}", **look)
        elif str(i) not in scene.marked_names:
            style.text(ax, str(i), (0, heights[i, 0]), (-9, 0))
    for name, line in zip(scene.marked_names, _heights(scene, scene.marked), strict=True):
        ax.plot(line, color=marks.VERMILION, linewidth=2.5, marker="*", markersize=10)
        style.text(ax, name, (p - 1, line[-1]), (18, 0), color=marks.VERMILION, weight="bold")
    for k, column in enumerate(scene.values.T):
        ends = column[[heights[:, k].argmax(), heights[:, k].argmin()]]
        digits = words.digits_for(column) - 2
        for end, y, side in zip(ends, (1.02, -0.02), ("bottom", "top"), strict=True):
            ax.text(k, y, words.number(end, digits), ha="center", va=side, fontsize=8)
    return handles


def _heights(scene: Scene, values: Floats) -> Floats:
    signs = scene.record.program.signs
    worst, ranges = (scene.values * signs).max(axis=0), np.ptp(scene.values, axis=0)
    return np.divide(worst - values * signs, ranges, np.ones(values.shape), where=ranges > 0)
