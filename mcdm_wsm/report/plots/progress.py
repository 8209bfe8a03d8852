"""N and N/D against D."""

from __future__ import annotations

from typing import Any

from mcdm_wsm.frontier.record import Record
from mcdm_wsm.report import marks
from mcdm_wsm.report.plots import style


def draw(record: Record, ax: Any) -> None:
    """Draw N on the axes, and N/D on a twin."""
    from matplotlib.ticker import MaxNLocator

    found, searched = record.history[record.history[:, 1] > 0, :2].T
    twin = ax.twinx()
    last = (
        {"marker": "o", "markersize": 5, "markevery": [-1], "clip_on": False} if len(found) else {}
    )
    lines = [
        *ax.plot(searched, found, color=marks.BLUE, label="N (left)", **last),
        *twin.plot(
            searched, found / searched, "--", color=marks.VERMILION, label="N/D (right)", **last
        ),
    ]
    style.title(ax, "How the search went")
    ax.set_xlabel("D: weights or settings searched")
    ax.set_ylabel("N: distinct points", color=marks.BLUE)
    twin.set_ylabel("N/D", color=marks.VERMILION)
    ax.set(xlim=(0, searched.max(initial=1) * 1.04), ylim=(0, found.max(initial=1) * 1.05))
    twin.set_ylim(0, (found / searched).max(initial=1) * 1.05)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter("{x:,.0f}")
    style.frame(ax)
    twin.spines["top"].set_visible(False)
    style.legend(ax, lines)
