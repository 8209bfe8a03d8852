"""A front as a matplotlib figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.report import extras
from mcdm_wsm.report.plots import notebook, parallel, plane, progress, space, style, weights
from mcdm_wsm.report.plots.scene import Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VIEWS = ("front", "weights", "progress", "parallel")

# Inches. The front on its own is drawn larger by the last factor.
_PANEL_WIDTH, _PANEL_HEIGHT, _ALONE = 4.9, 4.5, 1.25


def plot(
    record: Record,
    ax: Any = None,
    view: str | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    color: str | None = None,
    highlight: Sequence[int | Plan] = (),
    baseline: int | Plan | None = None,
) -> Figure:
    """Draw the views of a front, as `Front.plot` describes them."""
    extras.require("matplotlib")
    from matplotlib.axes import Axes

    if view is not None and view not in list(_VIEWS):
        raise InputError(f"view is {view!r}; expected one of {words.listed(map(repr, _VIEWS))}")
    on_axes = x is not None or y is not None
    chosen = on_axes or color is not None or bool(highlight) or baseline is not None
    if (chosen and view in ("weights", "progress")) or (on_axes and view == "parallel"):
        raise InputError(f"view is {view!r}; expected 'front' with these arguments")
    scene, p = Scene(record, highlight, baseline), record.program.p
    scales = scene.scales(x, y, color)
    shades = None if color is None else scales[2]
    views = [view] if view else ["front"] if chosen and ax is None else list(_VIEWS[:3])
    # Axes of the caller's may have no room for a colour bar, so there it comes only on request.
    flat = on_axes or p == 2 or (p == 3 and (ax is None or chosen))
    axes = _new_axes(p, views, flat) if ax is None else list(np.array(ax, dtype=object).flat)
    if not 0 < len(axes) <= len(views) or not all(isinstance(each, Axes) for each in axes):
        raise InputError(f"ax is {ax!r}; expected matplotlib axes, at most one for each view")
    for name, each in zip(views, axes, strict=False):
        if each.name == "3d" and (name != "front" or p != 3 or on_axes):
            raise InputError("3-D axes suit only the view 'front' of three objectives, in order")
        if name in ("weights", "progress"):
            (weights if name == "weights" else progress).draw(record, each)
            continue
        style.title(each, scene.heading)
        if each.name == "3d":
            space.draw(scene, each, shades)
        elif name == "front" and flat:
            plane.draw(scene, each, *scales)
        else:
            parallel.draw(scene, each, shades)
    figure = axes[0].figure.figure
    notebook.show_once(figure)
    return figure


def _new_axes(p: int, views: list[str], flat: bool) -> list[Any]:
    from matplotlib import pyplot

    widths = [1.0] * len(views)
    if views[0] in ("front", "parallel") and p > 2:
        widths[0] = 1.15 if flat and views[0] == "front" else max(1, p / 4.5)
    zoom = _ALONE if views in (["front"], ["parallel"]) else 1
    size = (zoom * _PANEL_WIDTH * sum(widths), zoom * _PANEL_HEIGHT)
    figure = pyplot.figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(1, len(views), width_ratios=widths, wspace=0.06)
    return [figure.add_subplot(grid[k]) for k in range(len(views))]
