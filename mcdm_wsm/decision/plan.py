"""One chosen plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.quantities import Quantities
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.evidence import Incumbents
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.frontier.room import DualBounds
from mcdm_wsm.program import Floats, Program

if TYPE_CHECKING:
    import pandas as pd

    from mcdm_wsm.decision.question import Question

# A printed plan lists so many of its decisions.
SHOWN_DECISIONS = 12

SOLVED = "solved plan"
"""The label of a plan that a new solve gave."""

GIVEN = "given plan"
"""The label of a plan that came from another result."""

# The method of a record that holds alternatives, whose columns are dimensions and no objectives.
_ALTERNATIVES = "alternatives"


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A plan, as `Front.choose` returns it: a point, a mix, or a new one. Print it.

    What it claims holds for the model that it came from. Any other result that is given the plan
    takes only its variables, checks them against its own model, and works out the rest again.

    Attributes:
        row: The row of `Front.points` if the plan is exactly that point, and otherwise None.
        proven: Whether the plan is proven nondominated.
        reason: What it was chosen for, such as ``the lowest cost, given co2 at most 400``.
        objective: The objective that it is best in, if it was chosen for one.
        caps: The caps that it was chosen under, by objective.
        name: What `Front.place` was told to call it. Empty for any other plan.
        notes: Sentences on how it was chosen, such as that one objective outweighed the rest.
    """

    _record: Record
    _outcome: Floats
    _variables: Floats
    _parts: dict[int | str, float]
    row: int | None
    proven: bool
    reason: str = ""
    objective: str | None = None
    caps: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _on_ray: bool = False
    _solved: bool = False
    """Whether the program was solved for its goal."""
    _optimal: bool = False
    """Whether no plan within the caps serves its goal better, by that solve or a whole front."""
    _goal: tuple[Floats, Floats] | None = None
    """Rows G and levels h, if it was chosen for the least ``max(G @ C x - h)``."""
    _beyond_proofs: bool = False
    """Whether the record's proofs say nothing of it, as when it breaks the caps of the run."""
    name: str = ""
    _question: Question | None = None
    """What it was chosen for, so that `why_not` can ask the same again."""

    @property
    def values(self) -> pd.Series:
        """The objectives by name, in your signs and units."""
        return _series(self._outcome, self._record.program.objective_names, "values")

    @property
    def solution(self) -> pd.Series:
        """The variables by name."""
        from mcdm_wsm.frontier.tables import solution_series

        return solution_series(self._record.program, self._variables, "solution")

    @property
    def mix(self) -> pd.Series:
        """Each row's share in the plan. The shares sum to 1.

        What is no row of `Front.points` has a label such as ``end of segment 3``,
        ``further plan 7`` or ``solved plan``. A plan on a ray starts from this mix.
        """
        return _series(list(self._parts.values()), self._parts, "share")

    @cached_property
    def bound(self) -> float | None:
        """The best value of its objective that any plan within the caps can have.

        It is in your signs and units, and infinite if the proofs show none. None unless the plan
        was chosen for one objective. The caps of the run hold too, where no other was given.
        """
        if self.objective is None:
            return None
        program = self._record.program
        k = program.objective_names.index(self.objective)
        return float(self._outcome[k] - program.signs[k] * self._gain(k))

    @property
    def room(self) -> pd.Series:
        """For each objective, the most that a plan can gain in it and be no worse in the others.

        It is in the objective's own units: 0 if the plan is proven, and infinite if unknown.
        """
        return _series(self._room, self._record.program.objective_names, "room")

    @property
    def violations(self) -> pd.Series:
        """By how much a placed plan breaks each constraint or bound. Empty if it is feasible.

        A variable's name stands for its bounds, and for that it must be whole.
        """
        return _series(np.empty(0), (), "violation")

    @property
    def fix(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest value to which some variables were held, by name.

        Unless it is empty, `proven`, `bound` and `room` hold among the plans that keep these.
        """
        return {}

    def why_not(self, fix: Any, *, time_limit: float | None = None) -> Plan:
        """The plan for the same goal and caps with some variables held. Print it for the cost.

        For a plan with no goal, it is the one whose largest loss against this one, in ranges, is
        least. A fixing of this plan's own stays, but for the variables that are named again.

        Args:
            fix: For some variables a value or ``(low, high)``, where None is no limit.
            time_limit: Seconds after which it gives the best plan that it has.

        Raises:
            InfeasibleError: No plan keeps the fixing and the caps, and the message names the
                conflict; or none was found in time.
        """
        from mcdm_wsm.decision.fixing import why_not

        return why_not(self._on_front("why_not"), fix, time_limit)

    def shadow_prices(self, objective: Any = None) -> pd.DataFrame:
        """The constraints, bounds and caps that bind, the one with the largest price first.

        The ``price`` is what the objective gains for each unit by which the ``limit`` is moved the
        way of ``loosen``, for a small step, with the other objectives no worse and the integers
        held. An equality shows its better way. A price is ``confirmed`` by a solve with that limit
        loosened. On a large model only the largest are, and the others are upper bounds.

        Lower bounds of 0 are left out if more than twelve bind. If the objective can gain with
        nothing loosened, ``attrs["waste"]`` says how much, and the prices hold after that gain.

        Args:
            objective: By default the one that the plan was chosen for, or else the first.
        """
        from mcdm_wsm.decision.prices import shadow_prices

        return shadow_prices(self._on_front("shadow_prices"), objective)

    def table(self, family: Any) -> pd.DataFrame:
        """The members of a family that are not 0, with a column for each index and ``value``.

        `Front.place` reads such a table, also from a file.

        Args:
            family: A name, such as ``make`` for ``make[Lyon,1]`` or ``make_Lyon_1``; or the
                model's own indexed variable.
        """
        from mcdm_wsm.decision.variables import Variables, table

        return table(Variables(self._record.program).family(family), self._variables)

    def load_into(self, model: Any) -> None:
        """Write the solution into the variables of the model that the front came from.

        Args:
            model: That model, or one with variables of the same names.
        """
        from mcdm_wsm.modelling import load_solution

        load_solution(model, self._names, self._variables)

    def __repr__(self) -> str:
        return printed(self)

    def _repr_html_(self) -> str:
        tables = "".join(map(words.html_table, self._tables()))
        return f"<div><p>{escape(' '.join(self._sentences()))}</p>{tables}</div>"

    @property
    def _names(self) -> tuple[str, ...]:
        program = self._record.program
        return program.variable_names[: program.shown]

    @cached_property
    def _dual_bounds(self) -> DualBounds:
        return DualBounds(self._record)

    @property
    def _point(self) -> Floats:
        return self._record.program.from_user(self._outcome)

    def _on_front(self, question: str) -> Plan:
        if self._record.method == _ALTERNATIVES:
            raise InputError(f"{question} is for the plans of a front, and not for alternatives")
        return self

    def _gain(self, k: int) -> float:
        """How much better in objective k a plan within its caps can be."""
        if self._optimal:
            return 0.0
        if np.delete(self._caps > self._record.caps, k).any():
            return np.inf
        return float(self._dual_bounds.gains(k, self._point[None], self._caps[None])[0])

    def _least_score(self) -> float:
        """A bound on ``max(G @ C x - h)`` for the plans among which it was chosen."""
        assert self._goal is not None
        rows, levels = self._goal
        return float((rows @ self._point - levels).max()) if self._optimal else -np.inf

    def _unfixed(self) -> Plan:
        """The same plan, with only the claims that hold against all feasible plans."""
        return self

    def _rules(self) -> list[str]:
        """The conditions under which it was chosen, beside caps, in words."""
        return []

    def _proof(self) -> str:
        return words.room(self._record.program, self._room)

    @cached_property
    def _room(self) -> Floats:
        point = self._point
        if self._beyond_proofs:
            return np.full(len(point), np.inf)
        return np.zeros(len(point)) if self.proven else self._dual_bounds.room(point[None])[0]

    @property
    def _caps(self) -> Floats:
        """Its caps, and for the other objectives those of the run, as bounds on ``C x``."""
        names = self._record.program.objective_names
        return self._record.caps_with(np.array([self.caps.get(name, np.nan) for name in names]))

    def _limits(self) -> tuple[Floats, Floats]:
        """The least and the greatest ``C x`` of the plans among which it was chosen."""
        high = self._caps if self.reason else np.full(len(self._outcome), np.inf)
        return np.full(len(high), -np.inf), high

    def _sentences(self, spell: Callable[[str], str] = str) -> list[str]:
        proof = self._proof()
        if not self.reason:
            return [f"The plan of point {self.row}.", proof]
        opening = "The plan" if is_best(self) else "Of the plans found, the one"
        sentences = [f"{opening} with {self.reason}.", *self._run_caps(), self._origin(), proof]
        if limit := bound_sentence(self, self._record.program):
            sentences.append(limit)
        if not (is_best(self) or self._solved):
            sentences.append(spell("To look for a better plan, choose with solve=True."))
        return [*sentences, *map(spell, self.notes)]

    def _run_caps(self) -> list[str]:
        """A sentence on those caps of the run that the plan's own do not replace."""
        program = self._record.program
        replaced = np.isin(program.objective_names, list(self.caps))
        kept = words.limits(program, program.to_user(np.where(replaced, np.inf, self._caps)))
        return [f"As in the run, only plans with {words.listed(kept)} count."] if kept else []

    def _origin(self) -> str:
        parts = [
            (words.percent(share), f"point {label}" if isinstance(label, int) else f"the {label}")
            for label, share in self._parts.items()
        ]
        if self.row is not None:
            return f"It is point {self.row}."
        if len(parts) > 1:
            return f"It mixes {words.listed(map(' of '.join, parts))}."
        if SOLVED in self._parts:
            return "It comes from a new solve, and is none of the points."
        if self._on_ray:
            return f"It lies on the front beyond {parts[0][1]}."
        return "The run met it, but it is none of the points."

    def _objective_rows(self) -> list[list[str]]:
        program = self._record.program
        columns = program.to_user(self._record.outline).T
        return [
            [title, words.number(value, words.digits_for(column))]
            for title, value, column in zip(
                words.objective_titles(program), self._outcome.tolist(), columns, strict=True
            )
        ]

    def _tables(self) -> list[list[list[str]]]:
        chosen = Quantities(self._record.program).decisions(self._variables)
        rows = [[name, words.number(value)] for name, value in chosen.items()][:SHOWN_DECISIONS]
        if len(chosen) > len(rows):
            rows.append([f"and {len(chosen) - len(rows):,} more", "..."])
        tables = [[["objective", "value"], *self._objective_rows()]]
        if rows:
            tables.append([["main decisions", "value"], *rows])
        return tables


def printed(plan: Plan, spell: Callable[[str], str] = str) -> str:
    """A plan for a terminal. `spell` gives the caller's own spelling to advice on options."""
    sentences = "\n".join(map(words.printable, plan._sentences(spell)))
    return "\n\n".join([sentences, *(words.text_table(rows, labels=1) for rows in plan._tables())])


def of_row(record: Record, row: int) -> Plan:
    """One of the points as a plan."""
    program = record.program
    variables = record.solutions[[row]].toarray()[0, : program.shown]
    outcome = program.to_user(record.points[row])
    return Plan(record, outcome, variables, {row: 1.0}, row, bool(record.proven[row]))


def is_best(plan: Plan) -> bool:
    """Whether no feasible plan serves the plan's goal better."""
    if plan.objective is None:
        return plan._optimal
    return plan.bound == plan._outcome[plan._record.program.objective_names.index(plan.objective)]


def question(plan: Plan) -> tuple[Floats, Floats, tuple[Floats, Floats] | None, float | None]:
    """The limits under which a plan was chosen, and its goal if anything is claimed of that.

    The last is the proven least score, unless the plan is said to have the least itself.
    """
    if plan._goal is None or is_best(plan):
        return *plan._limits(), plan._goal, None
    least = plan._least_score()
    return *plan._limits(), plan._goal if least > -np.inf else None, least


def bound_sentence(plan: Plan, named: Program, *, brief: bool = False) -> str:
    """`Plan.bound` in the names of a program, unless there is none or the plan reaches it.

    A `brief` sentence does not repeat the plan's caps.
    """
    if plan.objective is None or plan.bound is None or is_best(plan):
        return ""
    k = plan._record.program.objective_names.index(plan.objective)
    name, low = named.objective_names[k], named.signs[k] > 0
    within = [*words.limits(named, named.to_user(plan._caps)), *plan._rules()]
    scope = f" with {words.listed(within)}" if within else ""
    if brief and within and len(within) == len(plan.caps):
        scope = " within these limits"
    if np.isinf(plan.bound):
        return f"No bound is proven on {name} for plans{scope or ' that were not found'}."
    digits = words.digits_for(np.array([plan.bound, plan._outcome[k]])) - 2
    amount = words.with_unit(words.rounded(plan.bound, digits, up=not low), words.units(named)[k])
    return f"No plan{scope} has {name} {'below' if low else 'above'} {amount}."


def is_from(plan: Plan, record: Record) -> bool:
    """Whether a plan's rows and claims refer to this record, which may have been saved and read."""
    own = plan._record
    if own.program is not record.program and _identity(own.program) != _identity(record.program):
        return False
    if own.method != record.method or (own.caps < record.caps).any():
        return False
    return _same_plans(own, record) and _same_plans(own.incumbents, record.incumbents)


def _identity(program: Program) -> tuple[object, ...]:
    return program.fingerprint, program.objective_names, program.variable_names


def _same_plans(first: Record | Incumbents | None, second: Record | Incumbents | None) -> bool:
    if first is None or second is None:
        return first is second
    a, b = first.solutions, second.solutions
    return a is b or (a.shape == b.shape and not (a != b).nnz)


def _series(values: Any, labels: Any, name: str) -> pd.Series:
    import pandas as pd

    return pd.Series(values, index=list(labels), name=name, copy=True)
