"""“Help me choose”: an elicitation whose members answer on the page.

All methods run in the one thread of the questions' queue. Requests only read `status`, which is
replaced as a whole, so that none of them waits for another member's solves.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcdm_wsm.decision.plan import SOLVED, Plan
from mcdm_wsm.elicitation.answers import Member
from mcdm_wsm.elicitation.folder import Autosave, holds_elicitation
from mcdm_wsm.elicitation.question import Question
from mcdm_wsm.elicitation.result import Elicitation
from mcdm_wsm.elicitation.run import elicit
from mcdm_wsm.errors import InputError
from mcdm_wsm.server.archive import digest
from mcdm_wsm.server.messages import Query, Reply
from mcdm_wsm.server.models import FrontModel

# The other members wait meanwhile, so a question gets these seconds unless they give none.
_SECONDS_TO_ASK = 3.0

# `elicit` may try four times for its first plans, each time for twice as long.
_FIRST_PLANS_PART = 1 / 15


class Questions:
    """The questions on a front. They begin with `poll`, with what `folder` holds, or by `start`.

    Attributes:
        plan: The plan that follows from the answers, unless an answer came after it.
    """

    def __init__(
        self, model: FrontModel, time_limit: float, folder: Path | None, poll: Elicitation | None
    ) -> None:
        self._model, self._time_limit, self._folder = model, time_limit, folder
        self._leads_page = poll is not None
        self._poll = poll or self._saved()
        self._pairs: dict[Member, Question] = {}
        self._finished: set[Member] = set()
        self._outcome: dict[str, Any] | None = None
        self.plan: Plan | None = None
        self.status: dict[str, Any] = {"changes": 0, "members": None, "outcome": None}
        if self._poll is not None and self._poll._ballot.answers:
            self._conclude()
        self._publish()

    def start(self, members: tuple[str, ...]) -> None:
        """Open the questions for some members, or for one person."""
        if self._poll is not None:
            raise InputError("the questions have already begun")
        self._poll = self._elicit(members)
        self._publish()

    def ask(self, member: Member) -> dict[str, Any] | None:
        """A member's next pair. After the last member's last answer, the plan is solved for."""
        poll = self._begun()
        member = poll._ballot.member(member)
        first = min(_SECONDS_TO_ASK, self._time_limit / 4)
        pair = poll.ask(member, first) or poll.ask(member, self._time_limit / 4)
        if pair is not None:
            self._pairs[member] = pair
            self._finished.discard(member)
            self._publish()
            return {"id": self._id(member), "values": [plan.values.tolist() for plan in pair]}
        self._finished.add(member)
        self._publish()
        if self._outcome is None and self._finished == set(poll._ballot.members):
            self.recommend(self._time_limit / 2)
        return None

    def reply(self, reply: Reply) -> None:
        """Record an answer, if it is to the pair that the member was last asked."""
        poll = self._begun()
        member = poll._ballot.member(reply.member)
        if member not in self._pairs or reply.pair != self._id(member):
            raise InputError("this question was already answered in another window")
        first, second = self._pairs[member]
        record: Callable[..., None] = poll.tie if reply.choice == "tie" else poll.prefer
        record(*((second, first) if reply.choice == "second" else (first, second)), member)
        self._changed(member)

    def undo(self, member: Member) -> None:
        """Take back a member's last answer."""
        poll = self._begun()
        member = poll._ballot.member(member)
        poll.undo(member)
        self._changed(member)

    def recommend(self, time_limit: float | None = None) -> None:
        """Solve for the plan that follows from the answers so far."""
        self._begun().recommend(time_limit or self._time_limit)
        self._conclude()
        self._publish()

    def _begun(self) -> Elicitation:
        if self._poll is None:
            raise InputError("the questions have not begun")
        return self._poll

    def _saved(self) -> Elicitation | None:
        if self._folder is None or not holds_elicitation(self._folder):
            return None
        try:
            return saving_to(self._folder, Elicitation.read(self._folder))
        except InputError:
            # If only the plans are missing, this keeps the answers and finds the plans again.
            return self._elicit(())

    def _elicit(self, members: tuple[str, ...]) -> Elicitation:
        return elicit(
            self._model.front,
            members=members or None,
            time_limit=_FIRST_PLANS_PART * self._time_limit,
            checkpoint=self._folder,
            progress=False,
        )

    def _id(self, member: Member) -> str:
        values = [plan.values.tolist() for plan in self._pairs[member]]
        return digest(len(self._begun()._ballot.numbered(member)), values)

    def _changed(self, member: Member) -> None:
        self._pairs.pop(member, None)
        self._finished.discard(member)
        self.plan = self._outcome = None
        self._publish()

    def _conclude(self) -> None:
        """Take the best plan at hand, as a plan of the page's front, and what is known of it."""
        model, findings = self._model, self._begun()._findings
        named, found = model.naming.relabelled(), findings.plan
        plan = Plan(model.record, found._outcome, found._variables, {SOLVED: 1.0}, None, False)
        self.plan = replace(plan, reason=found.reason, _solved=True)
        self._finished |= {
            member
            for member, position in findings.positions.items()
            if position.own_regret <= findings.ballot.target
        }
        verdict, table, *details = replace(findings, called="resulting").blocks(named)
        self._outcome = {
            "plan": model.for_page(model.answer_of(self.plan, Query())),
            "summary": [verdict, table],
            "details": details,
            "answers": findings.answer_table(named),
        }
        if self._leads_page:
            model.recommend(self.plan)

    def _publish(self) -> None:
        members = None
        if self._poll is not None:
            ballot = self._poll._ballot
            members = [
                {"name": m, "answers": len(ballot.numbered(m)), "finished": m in self._finished}
                for m in ballot.members
            ]
        changes = self.status["changes"] + 1
        self.status = {"changes": changes, "members": members, "outcome": self._outcome}


def saving_to(folder: Path, poll: Elicitation) -> Elicitation:
    """The same elicitation, which from now on saves each answer in a folder."""
    if poll._autosave is not None and poll._autosave.folder.resolve() == folder.resolve():
        return poll
    if not holds_elicitation(folder):
        poll.save(folder)
    elif Elicitation.read(folder)._ballot.answers != poll._ballot.answers:
        raise InputError(f"{folder} holds other answers; serve those, or choose a new folder")
    poll._autosave = Autosave(folder)
    return poll
