"""The methods of `Front` that hand it on: its plot, report, server and workbook."""

from __future__ import annotations

import os
from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from mcdm_wsm.frontier.record import Record
from mcdm_wsm.result import RunResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mcdm_wsm.decision.plan import Plan
    from mcdm_wsm.server.running import Server

# A picture leaves out the kinds of the points if proving them, or the run, takes longer than this.
_PICTURE_SECONDS = 10.0
# From four objectives on, the geometry alone takes about as long for so many points.
_PICTURE_POINTS = 2000


class Presentation(RunResult):
    """A base of `Front` alone."""

    def plot(
        self,
        ax: Any = None,
        view: str | None = None,
        *,
        x: str | None = None,
        y: str | None = None,
        color: str | None = None,
        highlight: Any = None,
        baseline: int | Plan | None = None,
    ) -> Figure:
        """Draw the front, its weight regions and the search's progress, or one of these views.

        With any of `x`, `y`, `color` and `highlight`, the default is the front alone. Three
        objectives are drawn in space on 3-D axes, and on flat axes of your own as parallel
        coordinates, unless one of those four is given.

        Args:
            ax: One matplotlib axes, or up to three that take the views in order.
            view: ``front``, ``weights`` or ``progress``; or ``parallel`` for parallel coordinates.
            x: The name of the objective, variable or sum to draw across.
            y: The name of the one to draw upwards.
            color: The name of the one that colours the points.
            highlight: A row of `points`, a `Plan`, or a list of them, to mark.
            baseline: A plan to set the others against, such as one from `place`.
        """
        from mcdm_wsm.report.plots import plot

        marked = [] if highlight is None else self._rows_or_plans(highlight)
        base = self._optional(baseline)
        return plot(
            self._for_pictures, ax, view, x=x, y=y, color=color, highlight=marked, baseline=base
        )

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        plan: int | Plan | None = None,
        title: str | None = None,
        notes: str | None = None,
        labels: Mapping[Any, str] | None = None,
        baseline: int | Plan | None = None,
        decisions: Any = None,
        indicators: Mapping[str, Any] | None = None,
    ) -> None:
        """Write one HTML file, which works with no network, for the person who decides.

        Args:
            path: The file. A name that does not end in ``.html`` or ``.htm`` gets a warning.
            plan: The plan to recommend, or a row of `points`. By default that of ``choose()``.
            title: The heading. By default it lists the objectives.
            notes: Your own text, which stands below the title. Empty lines divide its paragraphs.
            labels: Readable names, by the name of an objective, a variable or a family of
                variables. With ``{"open": "Depot"}``, ``open[Ulm]`` reads "Depot: Ulm". They go
                before the model's own descriptions, and change only what is shown.
            baseline: A plan to set every other against, such as today's from `place`. The first
                sentence then says what the recommended plan gains over it.
            decisions: The families of variables to show first, as for `Plan.table`. By default
                they are guessed from the model.
            indicators: Further figures to show for each plan, by name. Each is a linear expression
                of the model, indexed or not; the name of a variable or family; or a dict of
                coefficients by variable.
        """
        from mcdm_wsm.report.html import check_target, write_front

        check_target(path)
        shown: dict[str, Any] = {"title": title, "notes": notes, "labels": labels}
        shown |= {"decisions": decisions, "indicators": indicators}
        plan, baseline = self._optional(plan), self._optional(baseline)
        write_front(self._for_pictures, path, plan, baseline=baseline, **shown)

    def serve(
        self,
        *,
        port: int = 0,
        host: str = "127.0.0.1",
        open: bool = True,
        time_limit: float = 30,
        folder: str | os.PathLike[str] | None = None,
        wait: bool | None = None,
        **wording: Any,
    ) -> Server:
        """Serve the report with the model behind it, so that its readers can solve.

        It needs the extra ``serve``. A script prints the address and serves until Ctrl-C.

        Args:
            port: The port. With 0, any that is free.
            host: The address to listen on. By default only this computer can reach the page.
            open: Whether to open the page in a browser.
            time_limit: Seconds for each solve.
            folder: Where solved plans and answers are kept as they come, and found again by the
                next start. The front is saved there first, unless the folder holds one.
            wait: Whether to serve until Ctrl-C. By default the call returns only in a notebook.
            **wording: The arguments of `report`, such as ``plan`` and ``title``.

        Returns:
            A handle with the page's ``url``, and ``stop()``.
        """
        from mcdm_wsm.server import serve

        return serve(self, wording, port, host, open, time_limit, folder, wait)

    def to_excel(
        self,
        path: str | os.PathLike[str],
        plan: int | Plan | None = None,
        *,
        title: str | None = None,
        notes: str | None = None,
        labels: Mapping[Any, str] | None = None,
        baseline: int | Plan | None = None,
        decisions: Any = None,
        indicators: Mapping[str, Any] | None = None,
    ) -> None:
        """Write a workbook of the summary, the shortlist, all points and the plans' variables.

        `path` ends in ``.xlsx``. The other arguments are those of `report`. A main decision that
        picks one option for each subject, such as a regime for each stand, gets a sheet of its own.
        """
        from mcdm_wsm.report.workbook import write_workbook

        shown: dict[str, Any] = {"title": title, "notes": notes, "labels": labels}
        shown |= {"decisions": decisions, "indicators": indicators}
        plan, baseline = self._optional(plan), self._optional(baseline)
        write_workbook(self.record, path, plan, baseline=baseline, **shown)

    @cached_property
    def _for_pictures(self) -> Record:
        """The record, with the kinds of its points where they are cheap to prove."""
        record = self.record
        slow = record.stats.seconds > _PICTURE_SECONDS and not (record.gap == 0 or record.complete)
        # Each further objective makes the regions of the points about four times as large.
        further = record.program.p - 4
        large = further >= 0 and len(self) * 4**further > _PICTURE_POINTS
        if slow or large or not record.proven.all():
            return record
        return self._with_kinds(_PICTURE_SECONDS)

    @abstractmethod
    def _with_kinds(self, time_limit: float | None = None) -> Record:
        """The record, with the kinds of its points if those are proven in time."""
