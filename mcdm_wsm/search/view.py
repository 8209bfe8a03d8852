"""The plans that a method shows as its points."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mcdm_wsm.frontier.evidence_store import EvidenceStore
from mcdm_wsm.program import Bools, Ints

_UNUSED, _SHOWN, _LEFT_OUT = range(3)


class View:
    """Numbers of plans in the evidence. Unless `proven`, they may dominate each other."""

    def __init__(self, evidence: EvidenceStore, *, proven: bool) -> None:
        self._evidence, self._proven = evidence, proven
        self._states = bytearray()
        self._count: int | None = 0
        self.foreign: Ints = np.empty(0, dtype=np.intp)
        """The points of another method, from which this run goes on."""
        self._choose: Callable[[], Ints] | None = None

    def __contains__(self, plan: int) -> bool:
        return bool(self._state[plan] == _SHOWN)

    @property
    def plans(self) -> Ints:
        """The plans that are shown."""
        return np.flatnonzero(self._state == _SHOWN)

    @property
    def front(self) -> Ints:
        """Those of them that no other dominates."""
        return self.plans if self._proven else self._evidence.nondominated(self.plans)[0]

    @property
    def distinct(self) -> int:
        """Their number, N."""
        if self._count is None:
            self._count = len(self.front)
        return self._count

    def add(self, plans: Ints | int) -> Bools:
        """Show plans, and say which entries were the first to name theirs."""
        plans, state = np.atleast_1d(plans), self._state
        first, absent = np.zeros(len(plans), bool), np.flatnonzero(state[plans] != _SHOWN)
        if len(absent):
            added, places = np.unique(plans[absent], return_index=True)
            state[added], first[absent[places]] = _SHOWN, True
            counted = self._proven and self._count is not None
            self._count = (self._count or 0) + len(added) if counted else None
        return first

    def replace(self, plans: Ints) -> None:
        """Show just these plans."""
        self._state[:], self._count = _LEFT_OUT, 0
        self.add(plans)

    def leave_out(self, plan: int) -> None:
        """Do not show a plan, even if the run is cut short."""
        self._state[plan] = self._state[plan] or _LEFT_OUT

    def follow(self, choose: Callable[[], Ints]) -> None:
        """Let a method choose the plans for each record, also for one that it has not finished."""
        self._choose = choose

    def final(self, known: Bools, *, cut_short: bool) -> Ints:
        """The plans for a record. A run that is cut short shows each known one that it can."""
        if self._choose is not None and known.any():
            return self._choose()
        return np.flatnonzero(
            (self._state == _SHOWN) | (known & (self._state == _UNUSED) & cut_short)
        )

    @property
    def _state(self) -> Ints:
        self._states.extend(bytes(len(self._evidence) - len(self._states)))
        return np.frombuffer(self._states, dtype=np.uint8)
