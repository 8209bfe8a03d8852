"""The claims of one kind, and what became of those that were tried."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Verdict:
    """What the trial of one claim showed."""

    excess: float = 0.0
    """By how much the witness breaks the claim."""
    failure: str | None = None
    """A sentence on the claim and its witness, if the claim is false."""
    checked: bool = True
    """False if the solve failed, was cut short, or gave a witness that does not hold."""


HELD = Verdict()
UNCHECKED = Verdict(checked=False)


@dataclass
class Claims:
    """A row of `Verification.checks`."""

    kind: str
    count: int | None = 0
    """How many claims there are, or None if they are too many to list."""
    trials: Sequence[Callable[[], Verdict]] = ()
    """One for each claim of the sample."""
    tried: int = 0
    unchecked: int = 0
    worst: float = 0.0
    failures: list[str] = field(default_factory=list)

    def __add__(self, other: Claims) -> Claims:
        """The untried claims of both, as one kind."""
        count = None if self.count is None or other.count is None else self.count + other.count
        return Claims(self.kind, count, [*self.trials, *other.trials])

    def add(self, verdict: Verdict) -> None:
        """Count one verdict."""
        self.tried += verdict.checked
        self.unchecked += not verdict.checked
        if verdict.failure is not None:
            self.failures.append(verdict.failure)
            self.worst = max(self.worst, verdict.excess)
