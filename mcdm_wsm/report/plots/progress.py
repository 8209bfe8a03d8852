"""N and N/D as the run went on."""

from __future__ import annotations

from typing import Any

import numpy as np

from mcdm_wsm.frontier.record import Record
from mcdm_wsm.report import marks
from mcdm_wsm.report.plots import style


def draw(record: Record, ax: Any) -> None:
    """Draw N against D on the axes, and N/D on a twin.

    A method with several passes counts D anew in each, so its N is drawn against the solves.
    """
    from matplotlib.ticker import MaxNLocator

    found, searched, solves = record.history[record.history[:, 1] > 0, :3].T
    restarts = (np.diff(searched) < 0).any()
    work = solves if restarts else searched
    last = (
        {"marker": "o", "markersize": 5, "markevery": [-1], "clip_on": False} if len(found) else {}
    )
    lines = ax.plot(work, found, color=marks.BLUE, label="N (left)", **last)
    style.title(ax, "How the search went")
    ax.set_xlabel("solves" if restarts else "D: weights or settings searched")
    ax.set_ylabel("N: distinct points", color=marks.BLUE)
    ax.set(xlim=(0, work.max(initial=1) * 1.04), ylim=(0, found.max(initial=1) * 1.05))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter("{x:,.0f}")
    style.frame(ax)
    if restarts:
        return
    twin, ratios = ax.twinx(), found / searched
    lines += twin.plot(searched, ratios, "--", color=marks.VERMILION, label="N/D (right)", **last)
    twin.set_ylabel("N/D", color=marks.VERMILION)
    twin.set_ylim(0, ratios.max(initial=1) * 1.05)
    twin.spines["top"].set_visible(False)
    style.legend(ax, lines)
