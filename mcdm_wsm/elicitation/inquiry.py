"""The model behind an elicitation: its plans and proofs, and the solves that add to them."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mcdm_wsm.decision.mixing import blend
from mcdm_wsm.decision.plan import Plan, of_row
from mcdm_wsm.elicitation import solving
from mcdm_wsm.elicitation.preferences import Preferences
from mcdm_wsm.elicitation.regret import ROUNDING, Choice, Optima, least_regret
from mcdm_wsm.elicitation.selection import best_pair
from mcdm_wsm.errors import SolverError
from mcdm_wsm.frontier.evidence_store import EvidenceStore
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.program import Bools, Floats
from mcdm_wsm.search import Search
from mcdm_wsm.search.plan_solver import PlanSolver
from mcdm_wsm.search.records import snapshot
from mcdm_wsm.weightspace import Frame

METHOD = "elicit"

_REFUTED = "A plan beat a bound that the solver had given, so all earlier bounds were dropped."

# The solves get this part of a time limit. The rest is for stopping them and choosing the plans.
_SOLVING_PART = 0.75


class Inquiry:
    """One `PlanSolver` serves all members, so that each gains from the others' solves."""

    def __init__(self, record: Record, ranges: Floats, solver: str | None) -> None:
        self._start = record
        self._solver = PlanSolver.of_front(record, solver)
        self._frame = Frame(record.outline.min(axis=0), ranges)
        self._optima: dict[Preferences, Optima] = {}
        self._solves, self._seconds = record.stats.solves, record.stats.seconds
        self._record: Record | None = None
        self._notes = dict.fromkeys(record.notes)
        self._solver.search.logbook.restore((record.samples, record.stats.searched))

    @property
    def record(self) -> Record:
        """All nondominated plans so far, with the proofs. It is a new one after any solve."""
        if self._record is None:
            search, start = self._solver.search, self._start
            search.view.add(np.arange(len(search.evidence)))
            record = snapshot(search, METHOD, start.options, "done", "asked")
            stats = replace(record.stats, solves=self._solves, seconds=self._seconds)
            self._record = replace(
                record,
                stats=stats,
                notes=tuple(self._notes),
                route=start.route,
                unchecked=start.unchecked,
            )
        return self._record

    @property
    def tolerance(self) -> Floats:
        """For each objective, the difference up to which two values are one."""
        return self._store.tolerance

    @property
    def varies(self) -> Bools:
        """Which objectives differ among the plans."""
        return np.ptp(self.record.points, axis=0) > self.tolerance

    def forget(self, preferences: Preferences) -> None:
        """Free what is known of weights that an answer has replaced."""
        self._optima.pop(preferences, None)

    def next_pair(
        self, preferences: Preferences, target: float, band: float, seconds: float | None
    ) -> tuple[Plan, Plan] | None:
        """Two plans to ask about. None if the target is proven, or no known pair tells more."""
        if self._within(preferences, target):
            return None
        samples = preferences.samples
        self._ask(
            lambda search: solving.explore(search, self._of(preferences), samples, target), seconds
        )
        while not self._within(preferences, target):
            record = self.record
            points = self._frame.place(record.points)
            if (rows := best_pair(points, preferences, band)) is not None:
                return of_row(record, int(rows[0])), of_row(record, int(rows[1]))
            if seconds is not None:
                break
            # No answer would help, so the proof gets as many solves as it needs.
            self._ask(lambda search: solving.prove(search, self._of(preferences), target), None)
            if len(self.record.points) == len(points):
                break
        return None

    def minimise_regret(
        self, members: Sequence[Preferences], target: float, seconds: float | None
    ) -> bool:
        """Solve for the plan of least regret. False if a limit or a failure cut that short."""
        return self._ask(
            lambda search: solving.minimise_regret(search, list(map(self._of, members)), target),
            seconds,
        )

    def best(self, members: Sequence[Preferences]) -> tuple[Plan, list[float]]:
        """The plan at hand with the least proven regret for some members, and each one's regret."""
        optima = [self._of(each) for each in members]
        for each in optima:
            each.tighten()
        choice = self._least_proven(optima)
        return self._plan(choice), [each.regret(choice.point) for each in optima]

    @property
    def _store(self) -> EvidenceStore:
        return self._solver.search.evidence

    def _of(self, preferences: Preferences) -> Optima:
        optima = self._optima.get(preferences)
        if optima is None or not optima.rests_on(self._store):
            optima = Optima(preferences.vertices, self._frame, self._store)
            self._optima[preferences] = optima
        return optima

    def _least_proven(self, optima: Sequence[Optima]) -> Choice:
        mixing = not self._solver.search.integer
        return least_regret(self._store, optima, mixing=mixing, proven=True)

    def _within(self, preferences: Preferences, target: float) -> bool:
        """Whether the dual bounds, as they stand, prove the target."""
        optima = self._of(preferences)
        if np.isinf(optima.lower).any():
            return False
        return self._least_proven([optima]).regret <= max(target, ROUNDING)

    def _ask(self, question: Callable[[Search], bool | None], seconds: float | None) -> bool:
        """Do some solves. True if they end by themselves, and the question says so."""
        began, store = time.perf_counter(), self._store
        try:
            limit = None if seconds is None else _SOLVING_PART * seconds
            return bool(self._solver.ask(question, limit))
        except SolverError as error:
            self._note(f"A solve failed, so the regret may be less than is proven: {error}.")
            return False
        finally:
            if self._store is not store:
                self._note(_REFUTED)
            if solves := self._solver.search.limits.solves:
                self._record, self._solves = None, self._solves + solves
                self._seconds += time.perf_counter() - began

    def _note(self, sentence: str) -> None:
        self._notes[sentence], self._record = None, None

    def _plan(self, choice: Choice) -> Plan:
        record, program = self.record, self._start.program
        rows = self._store.nondominated()[1][choice.plans]
        if len(rows) == 1:
            return of_row(record, int(rows[0]))
        solution = blend(record.solutions[rows].toarray(), choice.shares)
        point = blend(record.points[rows], choice.shares)
        point -= auxiliary.overstatement(program, solution)
        parts: dict[int | str, float] = dict(
            zip(rows.tolist(), choice.shares.tolist(), strict=True)
        )
        return Plan(record, program.to_user(point), solution[: program.shown], parts, None, False)
