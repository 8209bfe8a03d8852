"""What a front and alternatives share: a record, its rows as plans, and its folder."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Self

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier import saved
from mcdm_wsm.frontier.record import Record, Stats

if TYPE_CHECKING:
    from mcdm_wsm.audit import ChosenPlan
    from mcdm_wsm.decision.plan import Plan


class RunResult(ABC):
    """All that it works out from its record is a cache, which a copy does not take along."""

    _LAYOUT: ClassVar[saved.Layout]
    _NOUN: ClassVar[str]
    """What a message calls one of its rows."""
    _EMPTY: ClassVar[str]
    """What it says when it has none."""

    def __init__(self, record: Record) -> None:
        self.record = record

    def __len__(self) -> int:
        return len(self.record.points)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.record,)

    @property
    def status(self) -> str:
        """``done``, ``time_limit``, ``solve_limit`` or ``interrupted``."""
        return self.record.status

    @property
    def stats(self) -> Stats:
        """N, D, N/D, weights, solves, seconds and why the run ended.

        For alternatives, N counts the plans and D the directions that have a bound.
        """
        return self.record.stats

    @abstractmethod
    def plan(self, i: int) -> Plan:
        """Row i as a `Plan`."""

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write to a folder that is new, empty or holds an earlier result of this kind."""
        saved.save(self.record, folder, self._LAYOUT)

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Self:
        """What `save` wrote, or a checkpoint."""
        return cls(saved.read(folder, cls._LAYOUT))

    @abstractmethod
    def _judged(self, plan: Plan) -> Plan:
        """A plan of another result, with only the claims that this one proves."""

    def _row(self, i: Any) -> int:
        if not len(self):
            raise InputError(self._EMPTY)
        return options.whole(f"the {self._NOUN}'s row", i, -len(self), len(self) - 1) % len(self)

    def _row_or_plan(self, given: Any) -> int | Plan:
        """Every plan that a caller gives comes through here."""
        from mcdm_wsm.decision.plan import Plan, is_from

        if not isinstance(given, Plan):
            return self._row(given)
        return given if is_from(given, self.record) else self._judged(given)

    def _optional(self, given: Any) -> int | Plan | None:
        return None if given is None else self._row_or_plan(given)

    def _plan(self, given: Any) -> Plan:
        own = self._row_or_plan(given)
        return self.plan(own) if isinstance(own, int) else own

    def _rows_or_plans(self, given: Any) -> list[int | Plan]:
        """From one of them, from several, or from a part of `points`."""
        given = given.index if hasattr(given, "columns") else given
        several = isinstance(given, Iterable) and not isinstance(given, str)
        return [self._row_or_plan(each) for each in (given if several else [given])]

    def _to_compare(self, plans: tuple[Any, ...]) -> list[int | Plan]:
        chosen = self._rows_or_plans(plans[0] if len(plans) == 1 else plans)
        if len(chosen) < 2:
            raise InputError(f"found {len(chosen)} to compare; expected two or more rows or plans")
        return chosen

    def _to_verify(self, plans: Any) -> list[ChosenPlan]:
        from mcdm_wsm.audit import ChosenPlan
        from mcdm_wsm.decision.plan import question

        given = map(self._plan, self._rows_or_plans(plans))
        return [ChosenPlan(plan, *question(plan)) for plan in given]
