"""`elicit`: finds the ends of the front, which give the ranges, and opens the questions."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from mcdm_wsm import options, solvers
from mcdm_wsm.decision import words
from mcdm_wsm.elicitation import folder
from mcdm_wsm.elicitation.answers import Ballot, member_names
from mcdm_wsm.elicitation.inquiry import METHOD
from mcdm_wsm.elicitation.preferences import consistent
from mcdm_wsm.elicitation.result import Elicitation
from mcdm_wsm.errors import InputError, UnboundedError
from mcdm_wsm.front import Front
from mcdm_wsm.frontier import saved
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.problem import Problem, as_program
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.run import by_name, solve
from mcdm_wsm.search import Search
from mcdm_wsm.search.request import Request

REGRET = 0.02

# An integer program gets at least so many seconds for its first plans.
_LEAST_SECONDS = 1.0

# Poor ones are sought up to so many times, each with twice the time.
_MOST_TRIES = 4


def elicit(
    source: Any,
    *,
    regret: float = REGRET,
    members: Iterable[str] | None = None,
    objectives: Any = None,
    caps: Mapping[str, float] | None = None,
    units: Mapping[str, str] | None = None,
    weight_bounds: Mapping[str, tuple[float, float]] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    progress: bool | None = None,
    solver: str | None = None,
    **unknown: Any,
) -> Elicitation:
    """Find the best plan for a person or a group, by asking which of two plans is better.

    This call solves for each objective alone, which fixes the ranges. No front is needed.

    Args:
        source: What `solve` takes; or a `Front` or its folder, whose plans and proofs then serve.
        regret: The target: a member is asked until a plan is proven to lose at most this part of
            the ranges to that member's best.
        members: The names of a group's members.
        objectives: As in `solve`.
        caps: The worst acceptable value of some objectives, by name. A front's caps hold too,
            unless another is given for that objective.
        units: Labels for the units of some objectives, by name.
        weight_bounds: The least and greatest weight of some objectives, for every member. These
            weights refer to the objectives divided by their ranges.
        seed: The same seed and answers give the same questions, with one job and no time limit.
        time_limit: The default for `Elicitation.ask` and `Elicitation.recommend`. An integer
            program's first plans get as long, or longer if it takes that to find them.
        checkpoint: A folder in which each answer is saved as it is given. If it holds answers
            already, the questions go on from those, and `members` may add to its members.
        jobs: How many subproblems are solved side by side.
        progress: Show a progress bar for the first plans. By default in a terminal or a notebook.
        solver: The solver's name. By default HiGHS.
        **unknown: Any other option is an `InputError` that names the nearest one.

    Raises:
        UnboundedError: An objective improves without end, so that it has no range.
    """
    if unknown:
        name, known = next(iter(unknown)), elicit.__kwdefaults__ or ()
        raise InputError(f"elicit has no option {name!r}; {options.suggest(name, known)}")
    target, names = _target(regret), member_names(members)
    named = {"weight_bounds": weight_bounds, "caps": caps, "units": units}
    given = {option: by_name(value) for option, value in named.items()}
    request = Request(seed, time_limit=time_limit, jobs=jobs, solver=solver, **given)
    autosave = None if checkpoint is None else folder.Autosave(checkpoint)
    program, start = _opened(source, objectives)
    program = request.labelled(program)
    bounds = request.weight_box(program)
    earlier = None
    if checkpoint is not None and folder.holds_elicitation(checkpoint):
        earlier = folder.read_ballot(checkpoint, program)
        request = _under_saved_caps(request, checkpoint)
        start = _saved_front(checkpoint) or start
    elif start is not None:
        request = replace(request, caps={**(start.options.get("caps") or {}), **request.caps})
    record, ranges = _first_plans(program, request, start, progress)
    ballot = Ballot(target, names, ranges, bounds, request.seed)
    if earlier is not None:
        ballot = _going_on(earlier, ballot, checkpoint, new_bounds=bool(weight_bounds))
        ballot = consistent(program, ballot)
    return Elicitation(record, ballot, solver, request.time_limit, autosave)


@dataclass(frozen=True)
class _Ends:
    """The method that gives the first plans: the payoff table, a rough one with integers."""

    name: ClassVar[str] = METHOD
    random: ClassVar[bool] = False
    resumes: ClassVar[bool] = True

    def run(self, search: Search) -> str:
        payoff_table(search, log=True, rough=search.integer)
        search.view.add(np.arange(len(search.evidence)))
        return "exhausted"


def _first_plans(
    program: Program, request: Request, start: Record | None, progress: bool | None
) -> tuple[Record, Floats]:
    """A record with each end of the front, and the ranges. A `start` serves if its caps do.

    Ends that were cut off far from their bounds would give ranges that are far too small. They are
    sought again with more time, and in the end such a range reaches to the bound.
    """
    solver, front = request.solver, None
    if start is not None:
        if solver is None and solvers.for_saved(program, start.options).name == "gurobi":
            solver = "gurobi"
        if (start.options.get("caps") or {}) == request.caps:
            front = Front(start)
    seconds, tries = None, 0
    if request.time_limit is not None and program.integer.any():
        seconds = max(request.time_limit, _LEAST_SECONDS)
    while True:
        found = solve(
            Problem(program),
            _Ends(),
            caps=request.caps,
            seed=request.seed,
            time_limit=seconds,
            start=front,
            jobs=request.jobs,
            progress=progress,
            solver=solver,
        )
        if found.status == "interrupted":
            raise KeyboardInterrupt
        record, tries = _bounded(found.record), tries + 1
        if seconds is None:
            return record, record.spans
        if found.status == "done":
            doubts = _doubts(record)
            if (doubts <= record.spans).all() or tries >= _MOST_TRIES:
                return record, record.spans + np.where(doubts > record.spans, doubts, 0.0)
        seconds *= 2


def _doubts(record: Record) -> Floats:
    """How far each objective's best plan is from its dual bound. 0 where that is not known."""
    doubts, best = np.zeros(record.program.p), record.points.min(axis=0)
    if not record.proven.all():
        alone = record.proofs[np.count_nonzero(record.proofs[:, :-1], axis=1) == 1]
        for k in np.flatnonzero(alone[:, :-1].any(axis=0)):
            rows = alone[alone[:, k] > 0]
            doubts[k] = best[k] - (rows[:, -1] / rows[:, k]).max()
    return doubts


def _bounded(record: Record) -> Record:
    if len(endless := np.array(record.program.objective_names)[(record.rays < 0).any(axis=0)]):
        raise UnboundedError(
            f"the front is unbounded: {words.listed(endless)} can improve without end, so there is "
            "no range to weigh; give caps on the objectives that then get worse"
        )
    return record


def _target(given: Any) -> float:
    try:
        return options.number("regret", given, 0, 1)
    except InputError as error:
        raise InputError(f"{error}, as a part of the ranges: 0.02 is 2%") from None


def _opened(source: Any, objectives: Any) -> tuple[Program, Record | None]:
    """The program, and the front to start from if the source is one."""
    if isinstance(source, str | os.PathLike) and Path(source).is_dir():
        is_ours = folder.holds_elicitation(source)
        source = Front(folder.read_front(source) if is_ours else saved.read(source))
    if not isinstance(source, Front):
        return as_program(source, objectives), None
    if objectives is not None:
        raise InputError("a front has its objectives already; for others, pass the model")
    return source.record.program, source.record


def _under_saved_caps(request: Request, checkpoint: saved.Folder) -> Request:
    caps = folder.read_option(checkpoint, "caps")
    if request.caps and request.caps != caps:
        raise InputError(
            f"the answers in {checkpoint} were given under the caps {caps}; "
            "pass the same caps, or choose a new folder"
        )
    return replace(request, caps=caps)


def _saved_front(checkpoint: saved.Folder) -> Record | None:
    try:
        return folder.read_front(checkpoint)
    except InputError as error:
        warnings.warn(f"{error}. The answers are kept, and the plans are found again", stacklevel=3)
        return None


def _going_on(earlier: Ballot, new: Ballot, checkpoint: object, *, new_bounds: bool) -> Ballot:
    """The saved answers and ranges, under the options of this call."""
    members = earlier.members
    if new.is_group and earlier.is_group:
        members = tuple(dict.fromkeys(members + new.members))
    elif new.is_group:
        if earlier.answers:
            raise InputError(
                f"{checkpoint} holds the answers of one person, not of members; choose a new folder"
            )
        members = new.members
    bounds = new.weight_bounds if new_bounds else earlier.weight_bounds
    return replace(earlier, target=new.target, members=members, weight_bounds=bounds, seed=new.seed)
