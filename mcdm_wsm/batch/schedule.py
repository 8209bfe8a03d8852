"""Which task comes next, and what becomes of its result.

An instance is read only when its turn comes and its points are dropped once they are scored, so
memory holds a few instances at a time, however many there are.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from mcdm_wsm.batch import lines, table
from mcdm_wsm.batch.ledger import Entry, Ledger
from mcdm_wsm.batch.plan import Instance, Run, Settings, digest, file_digest
from mcdm_wsm.batch.tasks import Score, Solve
from mcdm_wsm.batch.worker import Failure
from mcdm_wsm.errors import InputError
from mcdm_wsm.formats.tables import read_reference
from mcdm_wsm.frontier.pieces import pieces
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.problem import as_program
from mcdm_wsm.program import Floats, Program

BEST_KNOWN = "best known"

Step = tuple[Solve | Score, Callable[[Any], None]]


@dataclass(eq=False)
class _Open:
    """An instance whose runs are under way."""

    instance: Instance
    program: Program
    waiting: int
    fronts: dict[str, tuple[Floats, Floats, Floats]] = field(default_factory=dict)
    """Each run's points, rays and segments."""


class Schedule:
    """The tasks that are left of a plan, given what the ledger already holds."""

    def __init__(self, plan: dict[Instance, list[Run]], settings: Settings, ledger: Ledger) -> None:
        self._plan, self._settings, self._ledger = plan, settings, ledger
        self._references = {
            instance: instance.reference and file_digest(instance.reference) for instance in plan
        }
        runs = [run for runs in plan.values() for run in runs]
        for run in runs:
            if "front" in ledger.entries.get(run.key, ()) and not ledger.has_front(run.front):
                del ledger.entries[run.key]
        self.total = len(runs)
        self.finished = sum(run.key in ledger.entries for run in runs)
        self._solves = self._unsolved()
        self._scores: deque[Step] = deque()

    def next(self) -> Step | None:
        """A task and the function that takes its result; None if all others must wait."""
        if self._scores:
            return self._scores.popleft()
        return next(self._solves, None) or (self._scores.popleft() if self._scores else None)

    def rows(self, unfinished: Entry | None = None) -> Iterator[Entry]:
        """The table's rows. A run with no result gets the cells `unfinished`, or else no row."""
        entries = self._ledger.entries
        for instance, runs in self._plan.items():
            scores = entries.get(self._score_key(instance), {})
            for run in runs:
                if own := entries.get(run.key, unfinished):
                    names = {"instance": instance.name, "method": run.method.label}
                    yield {**names, "seed": run.seed, **own, **scores.get(run.key, {})}

    def _unsolved(self) -> Iterator[Step]:
        entries = self._ledger.entries
        for instance, runs in self._plan.items():
            if self._score_key(instance) in entries and all(run.key in entries for run in runs):
                continue
            try:
                program = as_program(instance.path)
            except Exception as error:
                for run in runs:
                    if run.key not in entries:
                        self._note(run, _failed(Failure.of(error)), keep=False)
                continue
            opened = _Open(instance, program, waiting=len(runs))
            for run in runs:
                if self._recall(opened, run):
                    continue
                try:
                    method = run.method.fitted(program, self._settings.budget)
                except Exception as error:
                    self._solved(opened, run, Failure.of(error))
                else:
                    task = Solve(program, method, run.seed, self._settings)
                    yield task, partial(self._solved, opened, run)
            while self._scores:
                yield self._scores.popleft()

    def _recall(self, opened: _Open, run: Run) -> bool:
        """Take an earlier batch's result, if it is still whole."""
        entry = self._ledger.entries.get(run.key)
        if entry is None:
            return False
        record = self._ledger.read_front(run.front) if "front" in entry else None
        if "front" in entry and record is None:
            del self._ledger.entries[run.key]
            self.finished -= 1
            return False
        self._count(opened, run, record)
        return True

    def _solved(self, opened: _Open, run: Run, result: Record | Failure) -> None:
        if isinstance(result, Failure):
            self._note(run, {**_failed(result), "objectives": opened.program.p}, result.lasting)
            self._count(opened, run, None)
        else:
            front = self._ledger.save_front(run.front, result)
            self._note(run, {**table.cells(result), "front": front}, keep=True)
            self._count(opened, run, result)

    def _note(self, run: Run, entry: Entry, keep: bool) -> None:
        self._ledger.add(run.key, entry, keep)
        self.finished += 1

    def _count(self, opened: _Open, run: Run, record: Record | None) -> None:
        if record is not None:
            # Methods that vary weights are compared by an LP's vertices, proven or not.
            whole = record.complete or record.segments is not None
            segments = pieces(record).ends if whole else lines.NONE
            opened.fronts[run.key] = record.points, record.rays, segments
        opened.waiting -= 1
        if not opened.waiting and opened.fronts:
            self._scores.append(self._scoring(opened))

    def _scoring(self, opened: _Open) -> Step:
        instance, program = opened.instance, opened.program
        reference, source = None, {"reference": BEST_KNOWN}
        if instance.reference:
            try:
                given = read_reference(instance.reference, program.objective_names)
                reference, source = program.from_user(given), {"reference": instance.reference.name}
            except InputError as error:
                source["error"] = f"the reference front was not used: {error}"
        # In the order of the keys, so that the scores do not depend on which run ended first.
        keys = sorted(opened.fronts)
        rays = np.vstack([opened.fronts[key][1] for key in keys])

        def scored(result: dict[str, Entry] | Failure) -> None:
            if isinstance(result, Failure):
                scores = {key: {"error": f"not scored: {result.message}"} for key in keys}
            else:
                scores = {key: {**source, **own} for key, own in result.items()}
            self._ledger.add(self._score_key(instance), scores, not isinstance(result, Failure))

        points, segments = ({key: opened.fronts[key][k] for key in keys} for k in (0, 2))
        return Score(points, segments, rays, reference), scored

    def _score_key(self, instance: Instance) -> str:
        """Scores hold for one reference and one set of results. The time tells a rerun apart."""
        entries = self._ledger.entries
        runs = [(run.key, entries.get(run.key, {}).get("seconds")) for run in self._plan[instance]]
        return digest(self._references[instance], sorted(runs))


def _failed(failure: Failure) -> Entry:
    return {"status": "failed", "error": failure.message}
