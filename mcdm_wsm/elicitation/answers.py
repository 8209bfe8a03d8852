"""What was said and on which terms, as plain data, and the cuts that it makes in the weights."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats, Program

Member = str | None
"""A member's name. One person alone has None."""

PREFER, TIE, RANK = KINDS = ("prefer", "tie", "rank")

# A tie says that two plans differ by at most this part of the target, or by the second number.
_TIE_PART, _THINNEST_TIE = 0.25, 1e-6


@dataclass(frozen=True)
class Answer:
    """One statement of one member."""

    member: Member
    kind: str
    first: tuple[float, ...] = ()
    """The objectives of the better plan, in the user's signs and units."""
    second: tuple[float, ...] = ()
    band: float = 0.0
    """For a tie, the most by which the two weighted sums differ, in ranges."""
    order: tuple[str, ...] = ()
    """For a ranking, the objectives, the most important first."""

    def cuts(self, program: Program, ranges: Floats) -> Floats:
        """Rows h with ``h @ (w / ranges) >= 0`` for the weights w that agree with it."""
        if self.kind == RANK:
            rows = np.diag(ranges)[[program.objective_names.index(name) for name in self.order]]
            return rows[:-1] - rows[1:]
        lead = np.subtract(self.second, self.first) * program.signs
        if self.kind == PREFER:
            return lead[None]
        return np.array([lead, -lead]) + self.band * ranges


@dataclass(frozen=True, eq=False)
class Ballot:
    """All of an elicitation but its plans and proofs."""

    target: float
    """The regret at which a member is asked no more."""
    members: tuple[Member, ...]
    ranges: Floats
    weight_bounds: Floats
    """Shape (p, 2), for the objectives divided by their ranges."""
    seed: int
    answers: tuple[Answer, ...] = ()

    @property
    def is_group(self) -> bool:
        """Whether the members have names."""
        return self.members != (None,)

    @property
    def band(self) -> float:
        """The `Answer.band` of a new tie."""
        return max(_TIE_PART * self.target, _THINNEST_TIE)

    def numbered(self, member: Member) -> dict[int, Answer]:
        """A member's answers, by their numbers among all. The first is number 1."""
        return {k: each for k, each in enumerate(self.answers, 1) if each.member == member}

    def with_answer(self, answer: Answer) -> Ballot:
        """With a further answer."""
        return replace(self, answers=(*self.answers, answer))

    def without_last(self, member: Member) -> Ballot:
        """Without a member's last answer."""
        if not (own := self.numbered(member)):
            whose = "there is" if member is None else f"{member} has"
            raise InputError(f"{whose} no answer to take back")
        last = max(own)
        return replace(self, answers=self.answers[: last - 1] + self.answers[last:])

    def member(self, given: object) -> Member:
        """The member that a caller names, or a refusal."""
        if given is None and len(self.members) == 1:
            return self.members[0]
        if isinstance(given, str) and given in self.members:
            return given
        if not self.is_group:
            raise InputError(f"there is no member {given!r}: no members were named at the start")
        names = list(map(str, self.members))
        if given is None:
            raise InputError(f"this is a group, so name the member: one of {', '.join(names)}")
        raise InputError(f"there is no member {given!r}; {options.suggest(given, names)}")


def member_names(given: object) -> tuple[Member, ...]:
    """The option ``members=``, checked."""
    if given is None:
        return (None,)
    several = hasattr(given, "__iter__") and not isinstance(given, str)
    names = list(given) if several else []  # type: ignore[call-overload]
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError(f"members is {given!r}; expected a list of names")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"members names {twice[0]!r} twice; expected each name once")
    return tuple(map(str, names))


def objective_order(given: object, program: Program) -> tuple[str, ...]:
    """The objectives of a ranking, checked."""
    several = hasattr(given, "__iter__") and not isinstance(given, str | set | frozenset)
    names = list(given) if several else []  # type: ignore[call-overload]
    if len(names) < 2:
        raise InputError(
            f"the ranking is {given!r}; expected two or more objectives, the most important first"
        )
    for name in names:
        if name not in program.objective_names:
            hint = options.suggest(name, program.objective_names)
            raise InputError(f"the ranking names {name!r}, which is no objective; {hint}")
        if names.count(name) > 1:
            raise InputError(f"the ranking names {name!r} twice; expected each objective once")
    return tuple(map(str, names))
