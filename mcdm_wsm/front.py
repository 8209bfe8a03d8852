"""The public `Front`: each member is a call into another part."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm import options, quadratic
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier import saved, tables
from mcdm_wsm.frontier.evidence import KINDS
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.presentation import Presentation
from mcdm_wsm.program import Floats
from mcdm_wsm.report import summary

if TYPE_CHECKING:
    import pandas as pd

    from mcdm_wsm.audit import Verification
    from mcdm_wsm.decision.candidates import Candidates
    from mcdm_wsm.decision.explain import Explainer, Explanation
    from mcdm_wsm.decision.plan import Plan
    from mcdm_wsm.search.plan_solver import PlanSolver


class Front(Presentation):
    """The nondominated points that a run found, with their weights, solutions and proofs.

    Its length is N. Beyond 20 points it prints as its shortlist.

    Attributes:
        record: Has ``method``, with all its parameters; ``solver``, with its version; ``route``,
            which says how the subproblems were solved; and the summary's ``notes``. The rest of it
            is internal.
    """

    _LAYOUT, _NOUN, _EMPTY = saved.FRONT, "point", "the front has no points"

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._solver: tuple[tuple[str | None, bytes], PlanSolver] | None = None

    def __repr__(self) -> str:
        return summary.text(self.record)

    def _repr_html_(self) -> str:
        return summary.html(self.record)

    @cached_property
    def points(self) -> pd.DataFrame:
        """One row per point, best first objective first, in the user's names, signs and units."""
        return tables.points_table(self.record)

    @cached_property
    def samples(self) -> pd.DataFrame:
        """One row per weight or setting, in the method's order.

        The columns are ``w_<objective>``; ``point``, a row of `points` or missing; ``status``,
        which is ``optimal``, ``approximate``, ``unbounded`` or ``infeasible``; and ``solved``,
        which is false where the answer was known without a solve. Methods that bound the
        objectives add their settings, in your signs and units.
        """
        return tables.samples_table(self.record)

    @property
    def history(self) -> pd.DataFrame:
        """N, D, solves and seconds as the run went on."""
        return tables.history_table(self.record)

    @property
    def rays(self) -> pd.DataFrame:
        """The directions in which the front is unbounded, one row each.

        Each is scaled so that its smallest nonzero entry is ±1. A sampler reports them once one of
        its weights is unbounded.
        """
        return tables.rays_table(self.record)

    @property
    def ideal(self) -> pd.Series:
        """The best value of each objective over the points."""
        signs = self.record.program.signs
        return ((tables.points_table(self.record) * signs).min() * signs).rename("ideal")

    @property
    def nadir(self) -> pd.Series:
        """The worst value of each objective over the points."""
        signs = self.record.program.signs
        return ((tables.points_table(self.record) * signs).max() * signs).rename("nadir")

    @property
    def gap(self) -> float | None:
        """A proven bound on what any weight can gain beyond these points, in ranges; or None."""
        return self.record.gap

    @property
    def coverage(self) -> float | None:
        """A proven bound on what the front misses, as a part of the objectives' ranges; or None.

        Every feasible plan is matched by one here that is worse by at most this in each objective.
        """
        return self.record.coverage

    @property
    def proven(self) -> pd.Series:
        """For each point, whether it is proven nondominated."""
        import pandas as pd

        return pd.Series(self.record.proven, name="proven")

    @property
    def room(self) -> pd.DataFrame:
        """For each point and objective, the most that a plan can gain with no loss in the others.

        It is in the objectives' own units: 0 for a proven point, and infinite where unknown.
        """
        return self._room.copy()

    @property
    def segments(self) -> pd.DataFrame:
        """The straight pieces of a front with two objectives, best first objective first.

        The columns are ``<objective>_start``, ``<objective>_end``, ``start_closed`` and
        ``end_closed``. All between the ends is nondominated, and its plans are mixes of theirs.
        An open end is dominated, and so is no row of `points`. Two rows can lie on one line if
        their integers differ. There are no rows for a pure integer front, for an LP's front that
        is not proven, or for more objectives.
        """
        return tables.segments_table(self.record)

    def with_incumbents(self) -> Front:
        """A front that also holds the further plans that the run met, proven or not."""
        from mcdm_wsm.frontier.evidence_store import with_incumbents

        return Front(with_incumbents(self.record))

    def certify(self, time_limit: float | None = None) -> float | None:
        """Work out the true gap, by a solve at each open corner of the weights, and return it.

        The points, N and D stay as they are. If `time_limit` seconds pass first, the gap stays as
        it was, which may be None.
        """
        from mcdm_wsm.methods.certify import certify

        if time_limit is not None:
            options.number("time_limit", time_limit, 0)
        if not len(self):
            raise InputError("the front has no points, so it has no gap")
        if self.gap != 0 and (record := certify(self._solver_for(), time_limit)) is not None:
            self.record = replace(record, evidence=record.evidence.with_kinds(self.record.kinds))
            for outdated in ("_explainer", "_candidates", "_room", "_for_pictures", "shares"):
                self.__dict__.pop(outdated, None)
        return self.gap

    def verify(
        self,
        time_limit: float | None = None,
        solver: str | None = None,
        *,
        plans: Plan | Iterable[Plan] = (),
    ) -> Verification:
        """Check every plan and ray, and try to break the front's claims by plain solves.

        A claim fails only with a witness, such as a feasible plan that beats it.

        Args:
            time_limit: Seconds for the solves. What they leave undone is reported as not checked.
            solver: The name of the solver, if not HiGHS.
            plans: One or more results of `choose`, whose own claims are checked too.

        Returns:
            A result with ``ok``, and with ``checks``: one row per kind of claim. Its text names
            the failures, and says what was only sampled.
        """
        from mcdm_wsm.audit import verify

        chosen = self._to_verify(plans)
        return verify(self.record, self.room.to_numpy(), chosen, time_limit, solver)

    @property
    def kinds(self) -> pd.Series:
        """For each point ``extreme``, ``supported`` or ``unsupported``.

        The kinds refer to the whole problem under its caps, and not to the points found or to
        ``weight_bounds``. After ``complete``, or with a gap of 0, they follow from the points.
        Otherwise they take a few solves for each point, which change none of the counts.
        """
        import pandas as pd

        instead = "every nondominated point of a convex problem is supported"
        quadratic.refuse(self.record.program, "kinds", instead)
        self.record = self._with_kinds()
        self.__dict__.pop("_for_pictures", None)
        return pd.Series(pd.Categorical.from_codes(self.record.kinds, KINDS), name="kind")

    def plan(self, i: int) -> Plan:
        """Point i as a `Plan`, like those that `choose` returns."""
        from mcdm_wsm.decision.plan import of_row

        return of_row(self.record, self._point(i))

    def solution(self, i: int | Plan) -> pd.Series:
        """The variables of point i, or of a plan, by name."""
        plan = self._row_or_plan(i)
        if not isinstance(plan, int) and plan.row is None:
            return plan.solution
        row = self._point(plan)
        values = self.record.solutions[[row]].toarray()[0]
        return tables.solution_series(self.record.program, values, row)

    @property
    def solutions(self) -> pd.DataFrame:
        """One row per point and one column per variable. Each call makes a new, dense table."""
        import pandas as pd

        return pd.DataFrame(self._solutions(), columns=list(self._names), copy=False)

    def evaluate(self, component: Any) -> pd.DataFrame:
        """A variable or expression of the model at every point. The model stays as it was.

        Args:
            component: A variable or an expression, indexed or not.

        Returns:
            One row per point, and one column per index.
        """
        import pandas as pd

        from mcdm_wsm.modelling import evaluate

        labels, values = evaluate(component, self._names, self._solutions())
        return pd.DataFrame(values, columns=pd.Index(labels))

    def load_into(self, model: Any, i: int | Plan) -> None:
        """Write the solution of point i into the variables of the model."""
        from mcdm_wsm.modelling import load_solution

        load_solution(model, self._names, self.solution(i).to_numpy())

    def shortlist(self, k: int = 5) -> pd.DataFrame:
        """A few rows of `points`, with their numbers, that stand for the whole front.

        They are spread evenly, measured in the objectives' ranges, and include the best point in
        each objective if k leaves room for all of those. With k = 1 it is the best balanced point.
        A longer shortlist need not contain a shorter one.

        Args:
            k: How many rows. A shorter front is returned whole.
        """
        from mcdm_wsm.decision.shortlist import shortlist

        return tables.points_table(self.record).iloc[
            shortlist(self.record, options.whole("k", k, 1))
        ]

    def choose(
        self,
        objective: str | None = None,
        *,
        caps: Mapping[str, float] | None = None,
        weights: Any = None,
        reference: Any = None,
        normalize: bool | None = None,
        solve: bool = False,
        gap: float | None = None,
        time_limit: float | None = None,
        solver: str | None = None,
        fix: Any = None,
    ) -> Plan:
        """The best of all plans that the run met; or with `solve`, the best that there is.

        Plans are mixed wherever their integer variables agree, so the answer is exact on an LP's
        whole front. Give at most one of `objective`, `weights` and `reference`. With none, the
        plan is the one whose worst shortfall from the ideal, in ranges, is least.

        Args:
            objective: The name of the objective to be best in.
            caps: The worst acceptable value of some objectives, by name.
                With `solve`, a cap of the run holds unless another is given for that objective.
            weights: A list, or a dict by objective, as for `best`. If the units let one objective
                outweigh the rest tenfold, the plan has a note that says so.
            reference: Aspirations, as a list or a dict by objective. The plan misses them least,
                or beats them most, in ranges. An objective that is left out only breaks ties.
            normalize: Whether the objectives are divided by their ranges first. By default,
                weights mean what they meant in the run, and shortfalls are in ranges.
            solve: Whether to solve the saved program for this goal, from the best plan at hand.
                The result need not be on the front, and is never worse than without.
            gap: The part of the ranges by which that solve may miss the optimum.
            time_limit: Seconds after which it gives the best plan that it has.
            solver: The name of its solver. By default Gurobi if the run used that, and else HiGHS.
            fix: For some variables a value or ``(low, high)``, where None is no limit. It implies
                `solve`. All that the plan claims then holds among the plans that keep these.

        Raises:
            InfeasibleError: No plan here meets the caps, and the message gives the nearest. With
                `solve`, no plan at all does, or none was found in time.
            UnboundedError: The front improves without end along a ray. An LP's best plan may lie
                on a ray, which takes one solve. The rays of an integer program are not followed.
        """
        from mcdm_wsm.decision.choice import choose, solve_request

        request = solve_request(
            solve, fix is not None, gap=gap, time_limit=time_limit, solver=solver
        )
        return choose(
            self._candidates,
            objective,
            caps=caps,
            weights=weights,
            reference=reference,
            normalize=normalize,
            fix=fix,
            solve=None if request is None else (request, self._solver_for),
        )

    def place(
        self, values: Any, *, name: str = "given plan", time_limit: float | None = None
    ) -> Plan:
        """A plan that you have, such as today's, as a `Plan` of this front. Print it.

        Variables that are left out get the values with the least sum of the objectives, in their
        ranges. If no values make the plan feasible, they get those that break the constraints
        least, and `Plan.violations` lists what is broken.

        Args:
            values: A dict or Series by variable or name, a model that holds values, a DataFrame,
                or a CSV file or workbook. A table has a column of names and one of values, or is
                of the form of `Plan.table`, in which a member that is left out is 0.
            name: What to call the plan. It also picks a table's column of values among several.
            time_limit: Seconds for the solve, after which the best values found are taken.
        """
        from mcdm_wsm.decision.placing import place

        return place(self.record, values, name, time_limit)

    def stress(
        self,
        scenarios: Mapping[Any, Any],
        *,
        hold: Any = None,
        plans: Any = None,
        time_limit: float | None = None,
    ) -> pd.DataFrame:
        """How some plans fare in other scenarios, if their lasting decisions stay as they are.

        The other variables adapt, so that the largest loss against the plan's own values is least,
        in this front's ranges. The caps of the run do not count.

        Args:
            scenarios: By name, a model, a `Problem`, a file or a pair (model, objectives). Each
                has this front's objectives and the held variables, by the same names.
            hold: The variables and families that keep their values. By default the integers.
            plans: Rows of `points` or plans. By default the shortlist.
            time_limit: Seconds for each solve. A warning tells of those that reach it, and
                ``feasible`` is None if one has no plan by then.

        Returns:
            One row for each ``plan`` and ``scenario``, with ``feasible`` and the objectives.
        """
        from mcdm_wsm.decision.stress import stress
        from mcdm_wsm.problem import as_program

        if not len(self):
            raise InputError(self._EMPTY)
        chosen = self._rows_or_plans(self.shortlist() if plans is None else plans)
        return stress(self.record, chosen, scenarios, hold, time_limit, as_program)

    def compare(self, *plans: int | Plan, sums: bool = True) -> pd.DataFrame:
        """Points and plans side by side, one column each.

        The rows are the objectives, and then the variables that differ: first what is built,
        opened or switched on, and last the hourly flows. A sum is the plain total, with no factor
        for the length of a period. A variable with an objective's name gets `` (variable)``.

        Args:
            *plans: Two or more rows of `points` or results of `choose`, or a part of `points`.
            sums: Whether to put rows such as ``sum of output[gas,*]`` before the many terms that
                they sum.
        """
        from mcdm_wsm.decision.comparison import compare

        chosen = self._to_compare(plans)
        return compare(self.record, self._explainer.quantities, chosen, sums)

    def explain(self, i: int | Plan) -> Explanation:
        """The weights under which point i wins, its neighbours and the trade-offs to them.

        The regions are proven if `gap` is 0; otherwise a missing point could take part of one.
        A `Plan` that is none of the points, or has a fixing, gets the rates of exchange at it and
        the moves to the nearest points.
        """
        plan = self._row_or_plan(i)
        if isinstance(plan, int) or (plan.row is not None and not plan.fix):
            return self._explainer.explain(self._point(plan))
        from mcdm_wsm.decision.rates import explain_plan

        return explain_plan(self._explainer, plan)

    @cached_property
    def shares(self) -> pd.Series:
        """Each point's share of all allowed weights. It depends on the units; see ``normalize``.

        It is exact with up to three objectives, and for up to 3,000, 500 and 60 points with four,
        five and six. Otherwise it is estimated from 100,000 seeded draws, and
        ``attrs["estimated"]`` is true. The standard error is then at most 0.16 percentage points,
        or somewhat more under weight bounds or rays.
        """
        return self._explainer.shares()

    def best(self, weights: Any) -> int:
        """The row of the point that wins under the weights: a list, or a dict by objective.

        They need not sum to 1, and an objective that is left out gets 0. Of points that tie, the
        first wins. Weights outside the run's ``weight_bounds`` are an `InputError`, and those
        that improve along a ray an `UnboundedError`.
        """
        return self._explainer.best(weights)

    @cached_property
    def _room(self) -> pd.DataFrame:
        return tables.room_table(self.record)

    @cached_property
    def _explainer(self) -> Explainer:
        from mcdm_wsm.decision.explain import Explainer

        return Explainer(self.record)

    @cached_property
    def _candidates(self) -> Candidates:
        from mcdm_wsm.decision.candidates import Candidates
        from mcdm_wsm.decision.preferences import check_points

        if self.record.incumbents is None:
            check_points(self.record)
        return Candidates(self.record)

    @property
    def _names(self) -> tuple[str, ...]:
        program = self.record.program
        return program.variable_names[: program.shown]

    def _solutions(self) -> Floats:
        return self.record.solutions[:, : len(self._names)].toarray()

    def _judged(self, plan: Plan) -> Plan:
        from mcdm_wsm.decision.foreign import judge
        from mcdm_wsm.decision.placing import PlacedPlan, place_again

        if isinstance(plan, PlacedPlan):
            return place_again(plan, self.record)
        return judge(plan, self.record)

    def _point(self, given: int | Plan) -> int:
        """The row of a point, for which a plan that is that point may stand."""
        if not len(self):
            raise InputError(self._EMPTY)
        own = self._row_or_plan(given)
        row = own if isinstance(own, int) else own.row
        if row is None:
            raise InputError("the plan is not one of the points; expected a row of points")
        return row

    def _solver_for(self, name: str | None = None, caps: Floats | None = None) -> PlanSolver:
        """What answers questions. It stays until one needs another solver, or wider caps."""
        from mcdm_wsm.search.plan_solver import PlanSolver

        caps = self.record.caps if caps is None else np.maximum(caps, self.record.caps)
        key = name, caps.tobytes()
        if self._solver is None or self._solver[0] != key:
            self._solver = key, PlanSolver.of_front(self.record, name, caps)
        return self._solver[1]

    def _with_kinds(self, time_limit: float | None = None) -> Record:
        from mcdm_wsm.methods.kinds import classify

        record = self.record
        if record.kinds is not None or record.program.squares:
            return record
        kinds = classify(record, self._solver_for, time_limit)
        return replace(record, evidence=record.evidence.with_kinds(kinds))
