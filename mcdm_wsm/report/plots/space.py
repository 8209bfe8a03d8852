"""Three objectives on 3-D axes, for a screen on which they can be turned."""

from __future__ import annotations

from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.report import marks
from mcdm_wsm.report.plots import style
from mcdm_wsm.report.plots.scene import Scale, Scene, colour_bar

# Beyond so many points, their stems are clutter.
_MOST_STEMMED = 150


def draw(scene: Scene, ax: Any, shades: Scale | None) -> None:
    """Draw the points, seen from the side of the ideal."""
    values = scene.values
    ax.computed_zorder = False
    colours = None if shades is None else colour_bar(ax, scene, shades)
    for kind, proven, rows, name in scene.groups():
        own = marks.KIND_COLOURS[kind] if colours is None else colours[rows]
        style.dots(ax, values[rows], len(values), kind, proven, own, name)
    if 0 < len(values) <= _MOST_STEMMED:
        # Stems show where above the floor each point stands.
        floor = ax.get_zlim()[0]
        feet = np.column_stack([values[:, :2], np.full(len(values), floor)])
        style.segments(ax, np.stack([values, feet], axis=1), color=style.FAINT, lw=0.5, zorder=1)
        ax.set_zlim(bottom=floor)
    for i in scene.numbered.tolist():
        ax.text(*values[i], f" {i}", zorder=5)
    if len(scene.marked):
        ax.plot(*scene.marked.T, "*", color=marks.VERMILION, ms=15, label="highlighted", zorder=6)
    axes = (ax.xaxis, ax.yaxis, ax.zaxis)
    for axis, title, column in zip(axes, scene.titles, values.T, strict=True):
        long_numbers = words.digits_for(column) > 8
        axis.set_label_text(title)
        axis.labelpad = 22 if long_numbers else 8
        axis.set_pane_color("#F7F9FB")
        style.ticks(axis, 2 if long_numbers else 4)
    ax.tick_params(labelsize=8, pad=2)
    # Seen from the side of the ideal point, and off the diagonal, the front faces the viewer.
    x, y = -scene.record.program.signs[:2]
    ax.view_init(elev=22, azim=np.degrees(np.arctan2(y, x)) + 12)
    ax.set_box_aspect(None, zoom=0.89)
    style.legend(ax, drop=4)
