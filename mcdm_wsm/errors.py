"""The errors that the package raises on purpose."""

import re
from typing import Any

# Control characters but the tab, line separators, what changes the direction of the text that
# follows, and what is no character. `str.isprintable` also refuses spaces and joiners.
_CONTROLS = re.compile(
    r"[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that no terminal obeys them."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


class Error(Exception):
    """The base of every error of this package."""

    def __str__(self) -> str:
        # A message may hold a name or a unit from anyone's file, and ends up on a terminal.
        return "\n".join(map(printable, super().__str__().split("\n")))


class InputError(Error, ValueError):
    """A file, model or option that cannot be used."""


class InfeasibleError(Error):
    """No solution satisfies the constraints and caps, or no plan at hand meets those of a choice.

    HiGHS looks for a conflict for at most 10 seconds, within the run's limits. That variables are
    whole or binary is taken as given, and so are lower bounds of 0 if more than twelve take part.
    A constraint with no name is ``c1``, ``c2`` and so on.
    """

    def __init__(self, *message: object, conflict: tuple[str, ...] = ()) -> None:
        super().__init__(*message)
        self.conflict = conflict
        """The names of a few constraints, bounded variables and capped objectives that cannot all
        hold. It is empty if none were found in time."""


class UndecidedError(InfeasibleError):
    """A solve reached its limit before it had a plan, so one may still exist."""


class UnboundedError(Error):
    """No weight has a finite optimum, or the front lacks a vertex or an end that is needed."""


class SolverError(Error):
    """The solver could not solve a subproblem, also when started afresh."""

    front: Any = None
    """What the run had found until then, where `solve` raised the error."""


class LimitReached(BaseException):
    """Ends a search. It is no `Exception`, so that a user's sampler does not swallow it."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status
