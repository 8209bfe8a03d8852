"""The options of `alternatives`, checked."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.search.request import Request

BEST, DIFFERENT = "best", "different"

# Each plan adds a row to all later solves, so the time grows with the square of their number.
MOST_PLANS = 1000

_USUAL_PLANS = 10

# A slack such as 0.1 is rounded, and must not shut out a plan that lies exactly at the limit.
_SLACK_ROUNDING = 1e-12


@dataclass(frozen=True)
class Slack:
    """How much worse than the optimum a plan may be. With no `part` and no `amount`, any."""

    part: float | None
    amount: float

    def room(self, optimum: float) -> float:
        """That much in the objective's units, for an optimum with its constant."""
        if self.part is None:
            return self.amount * (1 + _SLACK_ROUNDING) or math.inf
        return max(self.part * abs(optimum), self.amount) * (1 + _SLACK_ROUNDING)

    @property
    def is_zero(self) -> bool:
        """Whether only the tied optima count."""
        return self.part == 0 and not self.amount


@dataclass(frozen=True)
class Settings:
    """With no `pick`, the run maps the ranges."""

    request: Request
    slack: Slack
    n: int = 0
    pick: str | None = None
    tee: bool = False
    scheduler: str | None = None

    def saved(self) -> dict[str, Any]:
        """Those that a record holds."""
        slack = {"slack": self.slack.part, "abs_slack": self.slack.amount}
        return asdict(self.request) | slack | {"n": self.n or None, "pick": self.pick}


def checked_list(n: Any, pick: Any) -> tuple[int, str | None]:
    """How many plans to list, and which. Either of the two options asks for a list."""
    if n is None and pick is None:
        return 0, None
    if pick is not None and not (isinstance(pick, str) and pick in (BEST, DIFFERENT)):
        raise InputError(f"pick is {pick!r}; expected {BEST!r} or {DIFFERENT!r}")
    return _USUAL_PLANS if n is None else options.whole("n", n, 1, MOST_PLANS), pick or DIFFERENT


def checked_slack(slack: Any, abs_slack: Any, pick: str | None) -> Slack:
    """Only a list of plans can do without a limit."""
    amount = options.number("abs_slack", abs_slack, 0)
    if slack is None and not (pick or amount):
        raise InputError("slack is None, but ranges need a limit; give a slack, or n= for n plans")
    return Slack(None if slack is None else options.number("slack", slack, 0), amount)
