"""The model behind a page: a front's or that of alternatives. It answers queries by solving."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.conflict import conflicts_within
from mcdm_wsm.decision.fixed_plan import FixedPlan
from mcdm_wsm.decision.fixing import checked_fix
from mcdm_wsm.decision.indicators import Indicators
from mcdm_wsm.decision.plan import SOLVED, Plan, is_best
from mcdm_wsm.decision.preferences import position
from mcdm_wsm.decision.quantities import Quantities
from mcdm_wsm.errors import InfeasibleError, InputError, UnboundedError, UndecidedError
from mcdm_wsm.front import Front
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal.report import alternatives_page
from mcdm_wsm.near_optimal.result import Alternatives
from mcdm_wsm.report.briefing import Briefing
from mcdm_wsm.report.html.front import front_page
from mcdm_wsm.report.html.page import Page
from mcdm_wsm.report.naming import Naming, naming
from mcdm_wsm.server.archive import Answer, digest
from mcdm_wsm.server.messages import Interval, Query

# Beside those of the reader's own limits, the page lists so many shadow prices.
_MOST_PRICES = 15

_SECONDS_FOR_A_CONFLICT = 1.0


class Model(ABC):
    """It has a copy of the result, so that the caller may go on using the original."""

    record: Record
    page: Page
    naming: Naming
    scripts: tuple[str, ...]
    """Those that only the served page has."""
    _quantities: Quantities
    _indicators: Indicators
    _frame: str

    def solve(self, query: Query, time_limit: float) -> Answer:
        """The best plan for a query, or why there is none."""
        try:
            with conflicts_within(_SECONDS_FOR_A_CONFLICT):
                plan = self._choose(query, time_limit)
        except UndecidedError:
            return Answer(query=query, status="undecided")
        except InfeasibleError as error:
            return Answer(query=query, status="impossible", conflict=error.conflict)
        except UnboundedError:
            return Answer(query=query, status="unbounded")
        return self.answer_of(plan, query)

    def answer_of(self, plan: Plan, query: Query) -> Answer:
        """A plan as plain data."""
        values, solution = plan.values.to_numpy(), plan.solution.to_numpy()
        gain = 0.0 if is_best(plan) else np.inf
        if plan.objective is not None and plan.bound is not None:
            gain = abs(plan.bound - values[position(self.record.program, plan.objective)])
        columns = np.flatnonzero(solution)
        return Answer(
            query=query,
            status="found",
            values=values.tolist(),
            gain=_finite(gain),
            room=tuple(map(_finite, plan._unfixed().room)),
            frame=self._frame,
            row=plan.row,
            columns=tuple(columns.tolist()),
            amounts=solution[columns].tolist(),
        )

    def current(self, answer: Answer) -> Answer:
        """An answer without what it says of other plans and ranges than this page has."""
        if answer.status != "found" or answer.frame == self._frame:
            return answer
        return answer.model_copy(update={"row": None})

    def for_page(self, answer: Answer) -> dict[str, Any]:
        """An answer with the page's quantities in place of the variables."""
        answer = self.current(answer)
        shown = answer.model_dump(include={"query", "status", "values", "gain", "row"})
        shown["conflict"] = list(map(self.naming.variable, answer.conflict))
        if answer.status != "found":
            return shown
        solution, data = answer.solution(self.record.program.shown)[None], self.page.data
        assert data is not None
        held = self._quantities.order[: len(data["quantities"]) - data["indicators"]]
        figures = self._indicators.at(solution).values[0]
        amounts = np.append(figures, self._quantities.at(solution).toarray()[0, held])
        room = np.array([np.inf if gain is None else gain for gain in answer.room])
        shown["room"] = words.room_cells(room) if room.any() else None
        shown["amounts"] = [[j, amounts[j]] for j in np.flatnonzero(amounts).tolist()]
        return shown

    def score(self, answer: Answer) -> float:
        """A number that is lower the better an answer serves its goal."""
        if answer.status != "found":
            return np.inf
        return self._score(answer.query, self.record.program.from_user(np.array(answer.values)))

    @abstractmethod
    def _choose(self, query: Query, time_limit: float) -> Plan: ...

    @abstractmethod
    def _score(self, query: Query, point: Any) -> float: ...


class FrontModel(Model):
    """`wording` holds the arguments of `Front.report`."""

    scripts = ("server.js", "forcing.js", "prices.js", "questions.js", "front.served.js")

    def __init__(self, front: Front, wording: dict[str, Any]) -> None:
        if not len(front):
            raise InputError("the front has no points, so there is nothing to serve")
        self.front = Front(replace(front._for_pictures))
        self.record = record = self.front.record
        plans = {name: front._optional(wording.get(name)) for name in ("plan", "baseline")}
        self._wording: dict[str, Any] = wording | plans
        self._frame = digest(record.points.tobytes(), record.spans.tobytes())
        self._brief()

    def recommend(self, plan: Plan) -> None:
        """Lead the page with another plan. Links to the earlier page stay valid."""
        assert self.page.data is not None
        self._wording["plan"] = plan
        self._brief(fingerprint=self.page.data["fingerprint"])

    def current(self, answer: Answer) -> Answer:
        """The best balance of other ranges is not proven to be that of these."""
        if answer.status == "found" and answer.frame != self._frame and answer.query.goal is None:
            answer = answer.model_copy(update={"gain": None})
        return super().current(answer)

    def named_plan(self, name: int | str) -> Plan:
        """A row, the recommended plan or the baseline."""
        if isinstance(name, int):
            return self.front.plan(name)
        if name == "recommended":
            return self._briefing.recommended.plan
        if self._briefing.baseline is None:
            raise InputError("this page has no baseline")
        return self._briefing.baseline.plan

    def plan_of(self, answer: Answer) -> Plan:
        """The plan of an answer, under its limits and forced decisions, with no claim."""
        if answer.status != "found":
            raise InputError("no plan is known for these limits")
        program, query = self.record.program, answer.query
        return FixedPlan(
            self.record,
            np.array(answer.values),
            answer.solution(program.shown),
            {SOLVED: 1.0},
            row=None,
            proven=False,
            caps=self._caps(query),
            _fix=checked_fix(program, _by_name(query.fix)),
        )

    def prices(self, plan: Plan, objective: str) -> dict[str, Any]:
        """The shadow prices of a plan's own limits, and the largest of the others."""
        table = plan.shadow_prices(objective)
        priced = table[table["price"] > 0].reset_index()
        own = priced["kind"] == "cap"
        rows = priced[own].to_dict("records") + priced[~own].head(_MOST_PRICES).to_dict("records")
        for row in rows:
            if row["kind"] != "constraint":
                row["name"] = self.naming.variable(row["name"])
        return {
            "rows": rows,
            "count": len(priced),
            "waste": table.attrs["waste"],
            "integer": bool(self.record.program.integer.any()),
        }

    def _brief(self, **kept: Any) -> None:
        briefing = Briefing(self.record, **self._wording)
        page = front_page(briefing)
        self._briefing, self.naming = briefing, briefing.naming
        self._quantities, self._indicators = briefing.quantities, briefing.indicators
        self.page = page.with_data(**kept)

    def _choose(self, query: Query, time_limit: float) -> Plan:
        caps, fix = self._caps(query), _by_name(query.fix) or None
        return self.front.choose(query.goal, caps=caps, fix=fix, solve=True, time_limit=time_limit)

    def _caps(self, query: Query) -> dict[str, float]:
        program, caps = self.record.program, {}
        for name, (low, high) in _by_name(query.limits).items():
            cap, other = (high, low) if program.signs[position(program, name)] > 0 else (low, high)
            if cap is None or other is not None:
                raise InputError(f"expected one limit on {name!r}: its worst acceptable value")
            caps[name] = cap
        return caps

    def _score(self, query: Query, point: Any) -> float:
        if query.goal is None:
            return float(self.front._candidates.place(point).max())
        return float(point[position(self.record.program, query.goal)])


class AlternativesModel(Model):
    """`wording` holds the arguments of `Alternatives.report`."""

    scripts = ("server.js", "alternatives.served.js")

    def __init__(self, alternatives: Alternatives, wording: dict[str, Any]) -> None:
        if not len(alternatives):
            raise InputError("the run found no plan, so there is nothing to serve")
        self.record = record = replace(alternatives.record)
        self._alternatives = Alternatives(record)
        self.page = alternatives_page(record, **wording)
        self.naming = naming(record.program, wording.get("labels"))
        self._quantities = Quantities(record.program)
        self._indicators = Indicators(record.program, None)
        self._frame = digest(record.points.tobytes())

    def _choose(self, query: Query, time_limit: float) -> Plan:
        if query.goal is not None or query.fix:
            raise InputError("alternatives take only limits on their dimensions")
        return self._alternatives.choose(_by_name(query.limits), solve=True, time_limit=time_limit)

    def _score(self, query: Query, point: Any) -> float:
        return float(point[0])


def _by_name(intervals: tuple[Interval, ...]) -> dict[str, tuple[float | None, float | None]]:
    found = {name: (low, high) for name, low, high in intervals}
    if len(found) < len(intervals):
        raise InputError("a name stands twice; expected one pair of limits for each")
    return found


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
