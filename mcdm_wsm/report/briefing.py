"""What the report and the workbook tell the person who decides, in the author's names."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.candidates import Candidates
from mcdm_wsm.decision.choice import choose
from mcdm_wsm.decision.comparison import contents
from mcdm_wsm.decision.indicators import Indicators
from mcdm_wsm.decision.placing import PlacedPlan, breaches
from mcdm_wsm.decision.plan import GIVEN, Plan, bound_sentence, is_best, of_row
from mcdm_wsm.decision.quantities import Quantities
from mcdm_wsm.decision.question import BALANCE
from mcdm_wsm.decision.variables import Variables
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats
from mcdm_wsm.report.naming import naming

# A limit with more significant digits than this was worked out, and not typed.
_TYPED_DIGITS = 9


@dataclass(frozen=True, eq=False)
class Recommendation:
    """The plan that a briefing puts first."""

    plan: Plan
    values: Floats
    solution: Floats
    row: int | None
    headline: str
    reason: str
    """`Plan.reason`, with labels and round figures."""
    sentence: str


@dataclass(frozen=True, eq=False)
class Baseline:
    """The plan that every other is set against. It may be infeasible."""

    plan: Plan
    name: str


class Briefing:
    """A front, the plan to recommend, and the other arguments of `Front.report`.

    Attributes:
        decisions: The families that the author wants shown first, if any.
        record: The front, with labels for the names of its objectives.
        paragraphs: Those of the notes.
    """

    def __init__(
        self,
        record: Record,
        plan: int | Plan | None = None,
        title: str | None = None,
        notes: str | None = None,
        labels: Any = None,
        baseline: int | Plan | None = None,
        decisions: Any = None,
        indicators: Any = None,
    ) -> None:
        check_texts(title=title, notes=notes)
        self._original, self._plan = record, plan
        self.naming = naming(record.program, labels)
        self.record = replace(record, program=self.naming.relabelled())
        names = words.listed(self.record.program.objective_names)
        self.title = (title or "").strip() or f"Trade-offs between {names}"
        self.paragraphs = paragraphs(notes)
        self.decisions = [] if decisions is None else Variables(record.program).families(decisions)
        self.indicators = Indicators(record.program, indicators)
        self.baseline = None if baseline is None else _baseline(record, baseline)

    @cached_property
    def quantities(self) -> Quantities:
        """The variables and their sums, the main decisions first."""
        return Quantities(self._original.program, self.decisions)

    @property
    def against_baseline(self) -> str:
        """What the recommended plan gains over the baseline, and what it pays. Empty with none."""
        if self.baseline is None:
            return ""
        plan, name = self.baseline.plan, f"“{self.baseline.name}”"
        gains, losses = words.differences(
            self.record.program, plan._outcome, self.recommended.values, self.record.spans
        )
        parts = [words.listed(part) for part in (gains, losses) if part]
        text = (
            f"Against {name}, the recommended plan has {', but '.join(parts) or 'the same values'}."
        )
        if gains and not losses:
            text += " It is worse in nothing."
        if len(plan.violations):
            text += f" But {name} is not feasible: {breaches(plan)}."
        return text

    @cached_property
    def candidates(self) -> Candidates:
        """The plans that can be chosen and mixed."""
        return Candidates(self._original)

    @cached_property
    def recommended(self) -> Recommendation:
        """The plan that was given, or else the best balance. The front must have points."""
        record = self._original
        plan = choose(self.candidates) if self._plan is None else self._plan
        plan = plan if isinstance(plan, Plan) else of_row(record, plan)
        if len(plan.violations):
            raise InputError(f"the plan to recommend is not feasible: {breaches(plan)}")
        values, solution = contents(record, plan)
        row, reason = plan.row, self._readable(plan.reason)
        if plan.objective is not None:
            goal = self._readable(plan.reason.partition(", given ")[0])
            scope = "" if is_best(plan) else " found"
            if plan.caps or plan.fix:
                scope += " within the limits"
            headline = f"The plan with {goal}{scope}"
        elif isinstance(plan, PlacedPlan) and plan.name != GIVEN:
            headline = plan.name
        elif plan.reason.startswith(BALANCE):
            headline = "The balanced plan"
        else:
            headline = "The proposed plan" if plan.reason or row is None else f"Plan {row}"
        subject = "it" if row is None or not reason else f"plan {row}"
        if not reason:
            sentence = " ".join(["It was picked for this report.", *plan.notes])
        elif plan.reason == BALANCE and len(record.points) > 1:
            shortfall = self.candidates.place(record.program.from_user(values)).max()
            sentence = (
                f"In every objective, {subject} gets at least "
                f"{math.floor(100 * (1 - shortfall) + 1e-9)}% of the way from the worst value to "
                "the best among the numbered plans, and no other plan here does better on that."
            )
        elif is_best(plan):
            sentence = f"{subject.capitalize()} has {reason}."
        else:
            sentence = f"Of the plans found, {subject} has {reason}."
            bound = bound_sentence(plan, self.record.program, brief=True)
            sentence = f"{sentence} {bound}".rstrip()
        return Recommendation(plan, values, solution, row, headline, reason, sentence)

    def _readable(self, reason: str) -> str:
        """A plan's reason with labels for names, and with limits in the report's figures.

        A name may be a common word, so it counts only where names stand.
        """
        names, labelled = self._original.program.objective_names, self.record.program
        name = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        pattern = (
            rf"^the (?:lowest|highest) (?P<goal>{name})(?=, given |$)"
            rf"|(?<!\S)(?P<name>{name}) (?P<relation>at most|at least|=) "
            r"(?P<figure>-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]\d+)?)"
        )

        def reword(found: re.Match[str]) -> str:
            if found["goal"] is not None:
                return f"the {words.superlatives(labelled)[names.index(found['goal'])]}"
            k, figure = names.index(found["name"]), found["figure"]
            value = float(figure.replace(",", ""))
            if float(f"{value:.{_TYPED_DIGITS}g}") != value:
                figure = words.number(round(value, decimals(self.record)[k]), 15)
            return f"{labelled.objective_names[k]} {found['relation']} {figure}"

        return re.sub(pattern, reword, reason)

    @property
    def trust(self) -> str:
        """What is proven, with one figure at most, for a reader who knows no optimisation."""
        record = self.record
        sentences = ["The search was stopped early."] if record.status != "done" else []
        if record.is_whole:
            sentences.append("The search was complete: no better trade-off exists than those here.")
        elif record.proven.all():
            sentences.append(
                "No numbered plan can be improved in one objective without losing in another, "
                f"but other good plans may exist.{_accuracy(record)}"
            )
        else:
            broken = self.baseline is not None and len(self.baseline.plan.violations)
            sentences.append(
                f"Every plan {'found' if broken else 'here'} keeps the model's rules, but better "
                "ones may exist."
                f"{_accuracy(record)}"
            )
        if self.searched:
            sentences.append(f"Only plans with {self.searched} were searched.")
        if not record.weights.unrestricted:
            sentences.append("Only a part of the trade-off was searched.")
        if len(record.rays):
            sentences.append("The trade-off goes on without end beyond the numbered plans.")
        return " ".join(sentences)

    @property
    def searched(self) -> str:
        """The caps of the run, such as ``cost at most 800 €``. It is empty if there were none."""
        program = self._original.program
        within = words.limits(program, program.to_user(self._original.caps))
        return self._readable(words.listed(within)) if within else ""

    @property
    def solved(self) -> str:
        """The kind and the size of the problem, its objectives and the number of points."""
        program = self.record.program
        whole = int(program.integer.sum())
        kind = "An integer" if whole == program.n else "A mixed-integer" if whole else "A linear"
        facts = list(zip(words.verbs(program), words.objective_labels(program), strict=True))
        goals = [
            f"{verb} {words.listed(labels)}"
            for verb in ("minimise", "maximise")
            if (labels := [label for own, label in facts if own == verb])
        ]
        return (
            f"{kind} program of {words.counted(program.shown, 'variable')} and "
            f"{words.counted(program.m, 'constraint')}, to {', and to '.join(goals)}. The search "
            f"found {words.counted(len(self.record.points), 'point')}, each the outcome of one "
            "feasible plan."
        )


def _baseline(record: Record, given: int | Plan) -> Baseline:
    plan = given._unfixed() if isinstance(given, Plan) else of_row(record, given)
    return Baseline(plan, "Baseline" if plan.name in ("", GIVEN) else plan.name)


def check_texts(**given: object) -> None:
    """Refuse an argument that is neither a text nor None."""
    for argument, text in given.items():
        if not isinstance(text, str | None):
            raise InputError(f"{argument} is {text!r}; expected a text")


def paragraphs(notes: str | None) -> list[str]:
    """The parts of a text that empty lines divide."""
    return [*filter(None, map(str.strip, re.split(r"\n\s*\n", notes or "")))]


def _accuracy(record: Record) -> str:
    """A further sentence with the one bound that says most, if any is proven."""
    claims = (
        (
            None if record.complete else record.coverage,
            "Any possible plan is matched by one here that is at most {} worse in each objective",
        ),
        (
            record.gap if record.exact else None,
            "Whatever price you put on each objective, the best plan here is within {} of the best "
            "possible",
        ),
    )
    for bound, claim in claims:
        if bound and words.is_telling(bound):
            span = "the span from an objective's best value to its worst"
            return f" {claim.format(words.bound_percent(bound))}, where 100% is {span}."
    if any(bound for bound, _ in claims):
        return " Too little is known to say how much better they can be."
    return ""


def decimals(record: Record, noise: Floats | float = 0.0) -> list[int]:
    """For each objective, enough to show its range to four digits but not the solver's noise."""
    ranges = np.ptp(record.points, axis=0)
    sizes = np.abs(record.program.to_user(record.points)).max(axis=0)
    varies = ranges > np.maximum(1e-11 * sizes, noise)
    shown = np.where(varies, ranges, np.where(sizes > noise, sizes, 1))
    return np.clip(3 - np.floor(np.log10(shown)), 0, 20).astype(int).tolist()
