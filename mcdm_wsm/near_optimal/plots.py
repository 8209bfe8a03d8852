"""Alternatives as a matplotlib figure: the ranges, the region of two dimensions, and the plans."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm import modelling
from mcdm_wsm.decision import words
from mcdm_wsm.errors import InputError
from mcdm_wsm.near_optimal import summary
from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.report import extras
from mcdm_wsm.report.plots import notebook, style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VIEWS = ("ranges", "region", "plans")
_BLUE, _PALE, _ORANGE = "#0072B2", "#BBDCF0", "#B84A00"

# Inches: the width and the least height of a view, and the height of a row of the ranges.
_WIDTH, _HEIGHT, _ROW = 5.8, 4.6, 0.24

# So many dimensions are drawn at most, beginning with those that vary.
_MOST_ROWS = 60


def plot(region: Region, ax: Any, view: str | None, x: Any, y: Any) -> Figure:
    """Draw the views, as `Alternatives.plot` describes them."""
    extras.require("matplotlib")
    from matplotlib import pyplot
    from matplotlib.axes import Axes

    named, count = x is not None or y is not None, len(region.dimensions)
    if view not in (None, *_VIEWS) or (named and view not in (None, "region")):
        expected = "'region' with x or y" if named else "'ranges', 'region' or 'plans'"
        raise InputError(f"view is {view!r}; expected {expected}")
    if not len(region.values):
        raise InputError("the run found no plan, so there is nothing to draw")
    usual = ["plans"] if region.pick else list(_VIEWS[: 1 + (count > 1)])
    views = [view] if view else ["region"] if named else usual
    pair = _pair(region, x, y) if "region" in views else []
    if ax is None:
        height = (
            _HEIGHT if views == ["region"] else max(_HEIGHT, _ROW * min(count, _MOST_ROWS) + 1.5)
        )
        figure = pyplot.figure(figsize=(_WIDTH * len(views), height), layout="constrained")
        ax = figure.subplots(1, len(views))
    axes = list(np.array(ax, dtype=object).flat)
    if not 0 < len(axes) <= len(views) or not all(isinstance(each, Axes) for each in axes):
        raise InputError(f"ax is {ax!r}; expected matplotlib axes, at most one for each view")
    for name, each in zip(views, axes, strict=False):
        if name == "ranges":
            _draw_ranges(region, each)
        elif name == "plans":
            _draw_plans(region, each)
        else:
            _draw_region(region, each, pair)
    notebook.show_once(figure := axes[0].figure.figure)
    return figure


def _pair(region: Region, x: Any, y: Any) -> list[int]:
    given = [
        None if each is None else region.column(modelling.name_of(each), axis)
        for axis, each in (("x", x), ("y", y))
    ]
    others = [k for k in dict.fromkeys([*region.varying, *region.dimensions]) if k not in given]
    if len(region.dimensions) < 2 or (given[0] is not None and given[0] == given[1]):
        raise InputError("the view 'region' needs two different dimensions")
    return [int(others.pop(0)) if k is None else k for k in given]


def _draw_ranges(region: Region, ax: Any) -> None:
    """Each dimension has units of its own, so each row is drawn from 0 to its greatest size."""
    columns = region.in_order[:_MOST_ROWS]
    rows = np.arange(len(columns))
    sizes = np.maximum(np.abs(region.low), np.abs(region.high))
    sizes = np.where(sizes > region.resolution, sizes, 1.0)
    low, high, best, least, most = (
        (each / sizes)[columns]
        for each in (region.low, region.high, region.optimal, region.low_bound, region.high_bound)
    )
    left, right = min(low.min(), 0) - 0.3, max(high.max(), 0) + 0.3
    low, high = np.where(region.endless[:, columns], [[left + 0.15], [right - 0.15]], [low, high])
    if (open_ := ~region.exact[columns]).any():
        ends = np.clip([least, most], left, right)[:, open_]
        ax.barh(
            rows[open_], ends[1] - ends[0], 0.5, ends[0], color=style.GRID, label="not ruled out"
        )
    ax.barh(rows, high - low, 0.5, low, color=_PALE, edgecolor=_BLUE, label="plans found")
    ax.scatter(best, rows, marker="D", s=28, color=_ORANGE, zorder=3, label="best plan")
    for row, k in enumerate(columns.tolist()):
        sides = [(high, region.ends[1], 7, "left"), (low, region.ends[0], -7, "right")]
        for places, values, shift, align in sides[
            : 1 + (k in region.varying or region.endless[:, k].any())
        ]:
            look = {"ha": align, "va": "center", "fontsize": 9, "color": style.INK}
            look["bbox"] = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            label = summary.amount(region, k, values[k])
            ax.annotate(label, (places[row], row), (shift, 0), textcoords="offset points", **look)
    _label_rows(region, ax, columns)
    ax.set(xlim=(left, right), ylim=(len(rows) - 0.4, -0.6), xticks=[])
    ax.axvline(0, color=style.FAINT, linewidth=0.8, zorder=0)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    style.title(ax, f"Ranges, each on its own scale{_part(region, columns)}")
    style.legend(ax, drop=6)


def _draw_plans(region: Region, ax: Any) -> None:
    """A column for each plan, and a row for each dimension, the most used first."""
    from matplotlib.ticker import MaxNLocator

    varying = region.varying if len(region.varying) else region.dimensions
    columns = varying[np.argsort(-region.frequencies[varying], kind="stable")][:_MOST_ROWS]
    spans = (region.high - region.low)[columns]
    shades = (region.values[:, columns] - region.low[columns]) / np.where(spans > 0, spans, 1.0)
    across, down = np.arange(len(shades) + 1) - 0.5, np.arange(len(columns) + 1) - 0.5
    lines = "white" if len(shades) <= _MOST_ROWS else "none"
    ax.pcolormesh(across, down, shades.T, cmap="Blues", vmin=-0.05, vmax=1.3, edgecolors=lines)
    _label_rows(region, ax, columns)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="plan", ylim=(down[-1], down[0]))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    style.title(ax, f"The plans, darker for more{_part(region, columns)}")


def _label_rows(region: Region, ax: Any, columns: Ints) -> None:
    labels = words.objective_labels(region.program)
    ax.set_yticks(np.arange(len(columns)), [style.label(labels[k]) for k in columns])


def _part(region: Region, columns: Ints) -> str:
    count = len(region.dimensions)
    return f" ({len(columns)} of {count:,})" if len(columns) < count else ""


def _draw_region(region: Region, ax: Any, pair: list[int]) -> None:
    from matplotlib.patches import Rectangle

    points, low, high = region.values[:, pair], region.low[pair], region.high[pair]
    gap = None if region.endless[:, pair].any() else region.record.gap
    if gap:
        steps = gap * (high - low) * np.array([*product((-1, 1), repeat=2)])
        outer = _outline((points[:, None] + steps).reshape(-1, 2))
        look = {"facecolor": style.GRID, "edgecolor": style.FAINT, "linewidth": 0.6}
        (patch,) = ax.fill(*outer.T, label="not ruled out", **look)
        least = np.maximum(region.low_bound[pair], outer.min(axis=0))
        most = np.minimum(region.high_bound[pair], outer.max(axis=0))
        patch.set_clip_path(Rectangle(tuple(least), *(most - least), transform=ax.transData))
    mixes = "their hull" if region.program.integer.any() else "their mixes"
    ax.fill(*_outline(points).T, facecolor=_PALE, edgecolor=_BLUE, label=mixes)
    style.dots(ax, points, 4 * len(points), 0, True, _BLUE, "plans found")
    ax.scatter(*points[0], marker="D", s=48, color=_ORANGE, zorder=4, label="best plan")
    labels = words.objective_labels(region.program)
    ax.set(xlabel=style.label(labels[pair[0]]), ylabel=style.label(labels[pair[1]]))
    style.frame(ax)
    style.ticks(ax.xaxis)
    style.ticks(ax.yaxis)
    proof = "no proven gap"
    if gap is not None and words.is_telling(gap):
        proof = f"proven to {words.bound_percent(gap)}"
    style.title(ax, f"Near-optimal region, {'exact' if gap == 0 else proof}")
    style.legend(ax)


def _outline(points: Floats) -> Floats:
    """The corners of the hull of points in the plane, in turn. Points on a line give its ends."""
    from scipy.spatial import ConvexHull, QhullError

    spans = np.ptp(points, axis=0)
    try:
        return points[ConvexHull((points - points[0]) / np.where(spans > 0, spans, 1.0)).vertices]
    except QhullError:
        return points[np.lexsort(points.T)[[0, -1]]]
