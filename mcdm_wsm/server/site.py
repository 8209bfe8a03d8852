"""All that one server holds, and what each request does with it. It knows nothing of HTTP."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.elicitation.result import Elicitation
from mcdm_wsm.errors import InputError
from mcdm_wsm.front import Front
from mcdm_wsm.frontier import saved
from mcdm_wsm.near_optimal.result import Alternatives
from mcdm_wsm.report.files import File
from mcdm_wsm.report.html.page import Page
from mcdm_wsm.server import messages
from mcdm_wsm.server.archive import Answer, Archive, own_folder
from mcdm_wsm.server.jobs import JobQueue
from mcdm_wsm.server.models import AlternativesModel, FrontModel, Model
from mcdm_wsm.server.questions import Questions, saving_to

# Beside the plans that it shows, a saved page holds the latest, up to so many values in all.
_MOST_SAVED_VALUES = 500_000

# So many solves may run or wait. The questions have room for all members at once.
MOST_SOLVES = 8


class Site:
    """Solves and questions have a queue each, so that no member waits for a reader's solve."""

    def __init__(
        self,
        result: Front | Alternatives | Elicitation,
        wording: dict[str, Any],
        time_limit: float,
        folder: File | None,
    ) -> None:
        if not isinstance(folder, str | os.PathLike | None):
            raise InputError(f"folder is {folder!r}; expected a path")
        self.time_limit = time_limit
        self.folder = None if folder is None else Path(folder).absolute()
        self.model: Model
        poll = None
        if isinstance(result, Elicitation):
            poll, self.model = result, FrontModel(result.front, wording)
            if self.folder is not None:
                saving_to(self.folder, poll)
            elif poll._autosave is not None:
                self.folder = poll._autosave.folder
        else:
            if isinstance(result, Front):
                self.model = FrontModel(result, wording)
            else:
                self.model = AlternativesModel(result, wording)
            if self.folder is not None and not saved.is_saved(self.folder, result._LAYOUT):
                result.save(self.folder)
        own = self.folder and own_folder(self.folder, self.model.record)
        self._archive = Archive(own, self.model.record)
        self._leads_with_questions, self._questions = poll is not None, None
        if isinstance(self.model, FrontModel):
            self._questions = Questions(self.model, time_limit, own and own / "answers", poll)
        self.solves = JobQueue(time_limit, MOST_SOLVES)
        self.turns = JobQueue(time_limit, messages.MOST_MEMBERS)

    @property
    def questions(self) -> Questions:
        """The questions, which only a front has."""
        if self._questions is None:
            raise InputError("questions are for the plans of a front, and not for alternatives")
        return self._questions

    def page(self) -> bytes:
        """The page that talks to this server."""
        served = {"timeLimit": self.time_limit, "kept": self.folder is not None}
        return self._page(served=served).render(self.model.scripts)

    def report(self, request: messages.Save) -> bytes:
        """The page as a file that needs no server, which opens on a reader's view."""
        answers = self._archive.answers
        kept = {query: answers[query] for query in request.queries if query in answers}
        room = _MOST_SAVED_VALUES
        for query, answer in reversed(answers.items()):
            if (room := room - len(answer.columns)) >= 0:
                kept[query] = answer
        solved = list(map(self.model.for_page, kept.values()))
        outcome = self._questions and self._questions.status["outcome"]
        return self._page(solved=solved, view=request.view, outcome=outcome).render()

    def news(self, known: str | None) -> dict[str, Any]:
        """What all readers share, unless the asker has the `edition` of it already."""
        questions = self._questions and self._questions.status
        edition = f"{self._archive.changes}.{questions and questions['changes']}"
        if edition == known:
            return {"edition": edition}
        summary = {"query", "status", "values"}
        solved = [each.model_dump(include=summary) for each in self._archive.answers.values()]
        problem = self._archive.problem
        return {"edition": edition, "solved": solved, "questions": questions, "problem": problem}

    def lookup(self, request: messages.Lookup) -> list[dict[str, Any]]:
        """The earlier answers to some queries."""
        answers = map(self._archive.answers.get, dict.fromkeys(request.queries))
        return [self.model.for_page(answer) for answer in answers if answer is not None]

    def solve(self, request: messages.Solve) -> dict[str, Any]:
        """The answer to a query. It is in the folder before any page has it."""
        return self.model.for_page(self._answer(request.query, request.again))

    def prices(self, request: messages.Prices) -> dict[str, Any]:
        """The shadow prices at a plan."""
        if not isinstance(model := self.model, FrontModel):
            raise InputError("shadow prices are for the plans of a front, and not for alternatives")
        plan: Plan | None
        if isinstance(request.plan, messages.Query):
            plan = model.plan_of(self._answer(request.plan, again=False))
        elif request.plan == "resulting":
            plan = self.questions.plan
        else:
            plan = model.named_plan(request.plan)
        if plan is None:
            raise InputError("the answers have changed since that plan was worked out")
        return model.prices(plan, request.objective)

    def close(self) -> None:
        """End all jobs."""
        self.solves.close()
        self.turns.close()

    def _page(self, **data: Any) -> Page:
        return self.model.page.with_data(questionsFirst=self._leads_with_questions, **data)

    def _answer(self, query: messages.Query, again: bool) -> Answer:
        model, earlier = self.model, self._archive.answers.get(query)
        if earlier is not None and (not again or model.current(earlier).is_final):
            return earlier
        answer = model.solve(query, self.time_limit)
        if earlier and not answer.is_final and model.score(answer) > model.score(earlier):
            return earlier
        self._archive.add(answer)
        return answer
