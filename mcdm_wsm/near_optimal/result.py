"""The public `Alternatives`: each member is a call into another part."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from mcdm_wsm import options
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier import tables
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal import list_summary, summary
from mcdm_wsm.near_optimal.choice import Choice
from mcdm_wsm.near_optimal.layout import LAYOUT
from mcdm_wsm.near_optimal.partition import Grid
from mcdm_wsm.near_optimal.plan import judge, of_row
from mcdm_wsm.near_optimal.region import Region, ranges_table
from mcdm_wsm.near_optimal.shortlist import shortlist
from mcdm_wsm.near_optimal.solving import LimitSolver
from mcdm_wsm.result import RunResult

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from mcdm_wsm.audit import Verification
    from mcdm_wsm.server.running import Server


class Alternatives(RunResult):
    """The near-optimal plans that a run found, and what is proven of all the others."""

    _LAYOUT, _NOUN, _EMPTY = LAYOUT, "plan", "the run found no plan"

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._region, self._solver = Region(record), LimitSolver(record)

    def __repr__(self) -> str:
        return summary.text(*self._summary(), labels=2 if self._region.pick else 1)

    def _repr_html_(self) -> str:
        return summary.html(*self._summary())

    @property
    def optimum(self) -> float | None:
        """The best value of the objective, or None if a limit came before the first plan.

        If a limit ended its solve early, this is the best value found, and the summary says so.
        """
        return float(self._region.optimal[0]) if len(self) else None

    @cached_property
    def ranges(self) -> pd.DataFrame:
        """One row per dimension.

        Plans reach ``low`` and ``high``, and row 0 of `points` has ``optimal``. No near-optimal
        plan passes ``low_bound`` or ``high_bound``, which equal the ends once those are proven.
        An end is infinite if the plans go on for ever.
        """
        return ranges_table(self.record)

    @cached_property
    def points(self) -> pd.DataFrame:
        """One row per plan: the objective, and then the dimensions. Row 0 is an optimal plan.

        A list of n plans is in the order of the objective.
        """
        return tables.points_table(self.record)

    @property
    def gap(self) -> float | None:
        """A proven bound on what these plans miss, as a part of the ranges; or None.

        Every near-optimal plan is this close, in each dimension, to one mix of these plans. With
        integer variables, a mix need not be a plan. A dimension that lacks an end is left out.
        """
        return self.record.gap

    @property
    def exhausted(self) -> bool:
        """Whether it is proven that every near-optimal plan has the dimensions of one of these."""
        return self._region.exhausted

    @cached_property
    def frequencies(self) -> pd.Series:
        """For each dimension, the share of the plans in which it is not 0."""
        import pandas as pd

        return pd.Series(self._region.frequencies[1:], self.ranges.index, name="frequency")

    def shortlist(self, k: int = 5) -> pd.DataFrame:
        """The k rows of `points` that differ most from each other, measured in the ranges."""
        rows = shortlist(self._region, options.whole("k", k, 1))
        return tables.points_table(self.record).iloc[rows]

    def choose(
        self,
        limits: Mapping[Any, tuple[float | None, float | None]] | None = None,
        solve: bool = False,
        *,
        time_limit: float | None = None,
        solver: str | None = None,
    ) -> Plan:
        """The near-optimal plan with the best objective whose dimensions lie within some limits.

        Args:
            limits: ``{name: (low, high)}`` for some dimensions, with None for no limit.
            solve: Whether to solve the saved program under the limits. Otherwise the plans at hand
                are mixed wherever their integer variables agree. That gives a near-optimal plan
                at once, and its `bound` says how much better a solve can do. The solver stays
                warm for the next question.
            time_limit: Seconds for that solve, after which its best plan is returned.
            solver: The name of its solver. By default Gurobi if the run used that, and else HiGHS.

        Raises:
            InfeasibleError: No such plan is known. The message says whether one may exist.
        """
        choice = Choice(self._region, limits)
        if options.flag("solve", solve):
            seconds = None if time_limit is None else options.number("time_limit", time_limit, 0)
            return choice.by_solving(self._solver, seconds, solver)
        if time_limit is not None or solver is not None:
            raise InputError("time_limit= and solver= are for a new solve; add solve=True")
        return choice.among_plans()

    def plan(self, i: int) -> Plan:
        """Row i as a `Plan`, like those that `choose` returns."""
        return of_row(self._region, self._row(i))

    def solution(self, i: int | Plan) -> pd.Series:
        """The variables of row i, by name."""
        plan = self._plan(i)
        return plan.solution.rename(plan.row)

    def load_into(self, model: Any, i: int | Plan) -> None:
        """Write the solution of row i into the variables of the model."""
        self._plan(i).load_into(model)

    def compare(self, *plans: int | Plan, sums: bool = True) -> pd.DataFrame:
        """Plans side by side: the objective, the dimensions, and the other variables that differ.

        Args:
            *plans: Two or more rows of `points` or results of `choose`.
            sums: Whether to put rows such as ``sum of output[gas,*]`` before the terms they sum.
        """
        from mcdm_wsm.decision.comparison import compare
        from mcdm_wsm.decision.quantities import Quantities

        chosen = self._to_compare(plans)
        table = compare(self.record, Quantities(self.record.program), chosen, sums)
        return table.drop([f"{name} (variable)" for name in self.ranges.index], errors="ignore")

    def plot(
        self, ax: Any = None, view: str | None = None, *, x: Any = None, y: Any = None
    ) -> Figure:
        """Draw the ranges, and beside them the region of two dimensions, or one of these views.

        Args:
            ax: One matplotlib axes, or two that take the views in order.
            view: ``ranges``, ``region`` or ``plans``. With `x` or `y`, the default is the region
                alone. For a list of n, it is the plans side by side.
            x: The dimension to draw across. By default it is the first that varies.
            y: The one to draw upwards.
        """
        from mcdm_wsm.near_optimal.plots import plot

        return plot(self._region, ax, view, x, y)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        notes: str | None = None,
        labels: Mapping[Any, str] | None = None,
    ) -> None:
        """Write one HTML file, on which a reader limits dimensions and sees what is left.

        The arguments are those of `Front.report`.
        """
        from mcdm_wsm.near_optimal.report import write_report

        write_report(self.record, path, title, notes, labels)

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
        """Serve the report, which then solves the model for a reader's limits.

        The arguments and the result are those of `Front.serve`.
        """
        from mcdm_wsm.server import serve

        return serve(self, wording, port, host, open, time_limit, folder, wait)

    def verify(
        self,
        time_limit: float | None = None,
        solver: str | None = None,
        *,
        plans: Plan | Iterable[Plan] = (),
    ) -> Verification:
        """Check every plan, and try to break the optimum, the bounds, the gap and the list.

        The arguments and the result are those of `Front.verify`.
        """
        from mcdm_wsm.audit.alternatives import verify

        steps = Grid(self.record.program).steps
        return verify(self.record, steps, self._to_verify(plans), time_limit, solver)

    def _summary(self) -> tuple[list[list[str]], list[list[str]]]:
        region = self._region
        table = list_summary.table if region.pick else summary.table
        paragraphs = list_summary.paragraphs if region.pick else summary.paragraphs
        return table(region) if len(self) else [], paragraphs(region)

    def _judged(self, plan: Plan) -> Plan:
        return judge(plan, self._region)
