"""The points on two axes, with a third objective as their colour."""

from __future__ import annotations

from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.explain import Explainer
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.frontier.room import rooms
from mcdm_wsm.program import Floats
from mcdm_wsm.report import marks
from mcdm_wsm.report.plots import style
from mcdm_wsm.report.plots.scene import Scale, Scene, colour_bar

# Curves need the edges between the points, which take too long for a picture beyond so many.
_MOST_FOR_CURVES = 5000

# A curve's label is about this wide and high, in ranges, with the room that it needs around it.
_LABEL_SIZE = np.array([0.15, 0.08])


def draw(scene: Scene, ax: Any, x: Scale, y: Scale, shades: Scale | None) -> None:
    """Draw the points, and where both axes are objectives also what lies between and beyond."""
    record = scene.record
    xy = np.column_stack([x.values, y.values])
    colours = None if shades is None else colour_bar(ax, scene, shades)
    for kind, proven, rows, name in scene.groups():
        own = marks.KIND_COLOURS[kind] if colours is None else colours[rows]
        style.dots(ax, xy[rows], len(xy), kind, proven, own, name)
    away = np.array([-1.0, -1.0])
    if x.objective is not None and y.objective is not None and len(xy):
        pair = [x.objective, y.objective]
        away = -record.program.signs[pair]
        _lines(record, pair, ax)
        _room_for_better(scene, pair, ax)
        _rays(record, pair, ax)
        if shades is not None and {*pair, shades.objective} == set(range(record.program.p)):
            _curves(scene, pair, shades.objective, ax)
    _labels(scene, xy, np.column_stack([x.marked, y.marked]), away, ax)
    ax.set(xlabel=x.title, ylabel=y.title)
    ax.margins(0.09)
    style.ticks(ax.xaxis)
    style.ticks(ax.yaxis, 6)
    style.frame(ax)
    style.legend(ax, neutral=colours is not None)


def _lines(record: Record, pair: list[int], ax: Any) -> None:
    lines = marks.lines(record)
    if len(lines.ends):
        look = {"linestyle": "solid" if lines.proven else "dashed", "linewidth": 1.2}
        name = "front" if lines.proven else "feasible mixes"
        style.segments(ax, lines.ends[..., pair], color=marks.BLUE, label=name, **look)
    if len(lines.open_ends):
        look = {"color": marks.BLUE, "markerfacecolor": "white", "markersize": 4}
        ax.plot(*lines.open_ends[:, pair].T, "D", label="open end", **look)


def _room_for_better(scene: Scene, pair: list[int], ax: Any) -> None:
    """From each numbered point, a whisker along each axis that is as long as its room."""
    record, rows = scene.record, scene.numbered
    room = rooms(record, rows)[:, pair]
    at, axis = np.nonzero(np.isfinite(room) & (room > 0))
    if len(at):
        starts = scene.values[rows[at]][:, pair]
        moves = np.eye(2)[axis] * room[at, axis][:, None] * record.program.signs[pair]
        ends = np.stack([starts, starts - moves], axis=1)
        style.segments(ax, ends, color=style.FAINT, linewidth=0.8, label="room for a better plan")


def _rays(record: Record, pair: list[int], ax: Any) -> None:
    arrows = [arrow for arrow in marks.arrows(record)[..., pair] if (arrow[0] != arrow[1]).any()]
    for k, (start, end) in enumerate(arrows):
        name = None if k else "goes on without end"
        ax.plot(*np.array([start, end]).T, color=style.INK, linestyle="dotted", label=name)
        head = {"arrowstyle": "-|>", "color": style.INK}
        ax.annotate("", end, end - (end - start) / 10, arrowprops=head)


def _curves(scene: Scene, pair: list[int], third: int | None, ax: Any) -> None:
    """An LP's trade-off between two objectives under a few caps on the third: a decision map."""
    record = scene.record
    program, points = record.program, record.points
    if third is None or third in pair or program.integer.any() or len(record.rays):
        return
    if not 3 <= len(points) <= _MOST_FOR_CURVES or np.ptp(points, axis=0).min() == 0:
        return
    regions = Explainer(record).regions
    edges = [(i, j) for i in range(len(points)) for j in regions.neighbours(i).tolist()]
    starts, ends = points[np.array(edges, dtype=int).reshape(-1, 2).T]
    values = program.to_user(points)[:, third]
    step = 10.0 ** np.floor(np.log10(np.ptp(values) / 50))
    levels = np.unique(np.round(np.quantile(values, [0.1, 0.3, 0.5, 0.7]) / step) * step)
    sign, scale = program.signs[third], record.spans[pair]
    taken = np.vstack([scene.values[scene.numbered], scene.marked])[:, pair] / scale
    name = f"best with {program.objective_names[third]} at {'most' if sign > 0 else 'least'} …"
    legend: str | None = style.label(name)
    for level in levels[(values.min() < levels) & (levels < values.max())]:
        cap = level * sign - program.offset[third]
        crossing = (starts[:, third] < cap) & (cap < ends[:, third])
        inner, outer = starts[crossing], ends[crossing]
        part = (cap - inner[:, third]) / (outer - inner)[:, third]
        section = np.vstack(
            [points[points[:, third] <= cap], inner + part[:, None] * (outer - inner)]
        )
        curve = program.to_user(section[_lower_hull(section[:, pair])])[:, pair]
        place = _free_place(curve / scale, taken, scene.values[:, pair] / scale)
        if place is None:
            continue
        ax.plot(*curve.T, color=style.INK, linewidth=0.8, label=legend)
        legend = None
        taken = np.vstack([taken, place])
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": style.FAINT}
        text = f"{'≤' if sign > 0 else '≥'} {words.number(level, 12)}"
        style.text(ax, text, place * scale, (0, 0), size=7.5, color=style.INK, bbox=box)


def _free_place(curve: Floats, labels: Floats, points: Floats) -> Floats | None:
    """Of the places on a curve that are clear of other labels, the farthest from the points."""
    way = np.cumsum(np.abs(np.diff(curve, axis=0, prepend=curve[:1])).sum(axis=1))
    stops = np.linspace(0.05, 0.95, 37) * way[-1]
    places = np.column_stack([np.interp(stops, way, column) for column in curve.T])
    from_labels, from_points = (
        (np.abs(places[:, None] - others) / _LABEL_SIZE).max(axis=2).min(axis=1)
        for others in (labels, points)
    )
    clear = from_labels >= 1
    return places[clear][from_points[clear].argmax()] if clear.any() else None


def _lower_hull(points: Floats) -> list[int]:
    """The nondominated corners of the hull of minimised points in the plane, from left to right."""
    x, y = points.T.tolist()
    chain: list[int] = []
    for c in np.lexsort((y, x)).tolist():
        if chain and y[c] >= y[chain[-1]]:
            continue
        while len(chain) > 1:
            a, b = chain[-2:]
            if (x[b] - x[a]) * (y[c] - y[a]) > (y[b] - y[a]) * (x[c] - x[a]):
                break
            chain.pop()
        chain.append(c)
    return chain


def _labels(scene: Scene, xy: Floats, marked: Floats, away: Floats, ax: Any) -> None:
    """Numbers on the side of the ideal point, where the front is not; marks on the other side."""
    rows = scene.numbered
    if len(rows) < len(xy):
        look = {"markerfacecolor": "none", "color": "black", "markersize": 8, "zorder": 4}
        ax.plot(*xy[rows].T, "o", label="shortlist", **look)
    for i in rows.tolist():
        if str(i) not in scene.marked_names:
            style.text(ax, str(i), xy[i], 9 * away, weight="bold" if len(rows) < len(xy) else None)
    if scene.has_baseline:
        # The plans that beat it in both objectives lie in one quarter of this cross.
        ax.axvline(marked[-1, 0], color="black", linewidth=0.7, linestyle=":")
        ax.axhline(marked[-1, 1], color="black", linewidth=0.7, linestyle=":")
        ax.plot(*marked[-1], "X", color="black", markersize=10, zorder=5, label="baseline")
    if len(starred := marked[: len(marked) - scene.has_baseline]):
        look = {"color": marks.VERMILION, "markeredgecolor": "white", "markersize": 15, "zorder": 5}
        ax.plot(*starred.T, "*", label="highlighted", **look)
    for name, place in zip(scene.marked_names, marked, strict=True):
        style.text(ax, name, place, -away * (16, 11), color=marks.VERMILION, weight="bold")
