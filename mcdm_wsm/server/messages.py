"""All that a page may send: names and numbers. Any other field or type is refused."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

MOST_MEMBERS = 50

Interval = tuple[str, float | None, float | None]
"""A name, its least value and its greatest, with None for no limit."""

MemberName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]


class Message(BaseModel):
    """A request's body. This one is empty."""

    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, frozen=True)


class Query(Message):
    """A goal, which is None for the best balance, with limits and forced decisions."""

    goal: str | None = None
    limits: tuple[Interval, ...] = ()
    fix: tuple[Interval, ...] = ()


class Solve(Message):
    """With `again`, an earlier answer that is not proven does not count."""

    query: Query
    again: bool = False


class Lookup(Message):
    """Asks for the earlier answers to some queries, and solves nothing."""

    queries: tuple[Query, ...]


class Save(Lookup):
    """The queries that a view shows, and that view as it stands in the address."""

    view: str = ""


class Prices(Message):
    """Asks for the shadow prices at a row, at a plan of the page, or at the answer to a query."""

    plan: Query | int | Literal["recommended", "baseline", "resulting"]
    objective: str


class Members(Message):
    """Who is to be asked. One person alone needs no name."""

    members: tuple[MemberName, ...] = Field(max_length=MOST_MEMBERS)


class Turn(Message):
    """Something that one member asks for."""

    member: str | None


class Reply(Turn):
    """A member's choice between the two plans of the pair with this `pair` as its id."""

    pair: str
    choice: Literal["first", "second", "tie"]
