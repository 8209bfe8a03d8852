"""An elicitation: under no weights that agree with a member's answers is a regret any greater.

The weights are worked out here again from the answers. A regret is convex in them, so it is
greatest at a vertex.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, pairwise, zip_longest
from typing import Protocol

import numpy as np

from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.subject import Subject, listed
from mcdm_wsm.audit.vertices import maximise, polytope_vertices
from mcdm_wsm.program import Floats

# A weight may pass a stated limit by this much: the tolerance of the LP that finds it.
_ROUNDING = 1e-6


class StatedAnswer(Protocol):
    """A preference, a tie or a ranking, in the user's signs and units."""

    @property
    def kind(self) -> str: ...
    @property
    def first(self) -> tuple[float, ...]: ...
    @property
    def second(self) -> tuple[float, ...]: ...
    @property
    def band(self) -> float: ...
    @property
    def order(self) -> tuple[str, ...]: ...


@dataclass(frozen=True, eq=False)
class StatedMember:
    """One member's answers, and what is said to follow from them."""

    name: str | None
    answers: Sequence[StatedAnswer]
    weights: Floats
    """Shape (p, 3): the low, middle and high weights."""
    reference: int
    rates: Floats
    """Shape (p, 2): the least and the most of the reference that a unit of each is worth."""
    regrets: Sequence[tuple[Floats, float]]
    """The user's values and the regret of the recommended plan, and then of the member's own."""
    least_loss: float
    """The recommended plan loses at least this much, under all weights that are left."""

    @property
    def whom(self) -> str:
        """The end of a phrase that names the member."""
        return "" if self.name is None else f" for {self.name}"


def regret_claims(
    subject: Subject, members: Sequence[StatedMember], ranges: Floats, bounds: Floats
) -> list[Claims]:
    """A claim for each vertex and plan, and one for each limit that is stated on the weights."""
    by_member, weights, whole = [], [], True
    for member in members:
        limits = _limits(subject, member, ranges, bounds)
        vertices, listed_all = polytope_vertices(subject, limits)
        whole &= listed_all
        for values, regret in member.regrets:
            point = subject.record.program.from_user(values)
            # The vertices at which the plan loses most to the known ones come first.
            losses = (vertices / ranges @ (point - subject.points).T).max(axis=1)
            claim = partial(_try_regret, subject, member, point, regret, ranges)
            by_member.append([partial(claim, vertices[k]) for k in np.argsort(-losses)])
        weights += _weight_trials(subject, member, limits, ranges)
    trials = [trial for trial in chain(*zip_longest(*by_member)) if trial is not None]
    return [
        Claims("regret", len(trials) if whole else None, trials[: subject.solves * len(members)]),
        Claims("weights", len(weights), weights),
    ]


def _limits(subject: Subject, member: StatedMember, ranges: Floats, bounds: Floats) -> Floats:
    """Rows h with ``h @ w >= 0`` for the weights w that agree with a member's answers."""
    program, eye = subject.record.program, np.eye(len(ranges))
    low, high = bounds.T
    rows = [*eye, *(eye - low[:, None])[low > 0], *(high[:, None] - eye)[high < 1]]
    for answer in member.answers:
        if answer.kind == "rank":
            places = map(program.objective_names.index, answer.order)
            rows += [eye[more] - eye[less] for more, less in pairwise(places)]
            continue
        lead = (np.array(answer.second) - answer.first) * program.signs / ranges
        rows += [lead] if answer.kind == "prefer" else [answer.band + lead, answer.band - lead]
    return np.array([row / np.abs(row).max() for row in rows if row.any()])


def _try_regret(
    subject: Subject,
    member: StatedMember,
    point: Floats,
    regret: float,
    ranges: Floats,
    vertex: Floats,
) -> Verdict:
    weight = vertex / ranges
    constants = 2 * np.spacing(np.abs(subject.record.program.offset))

    def breaks(x: Floats) -> Verdict:
        rival = subject.C @ x
        loss = float(weight @ (point - rival))
        if loss <= regret + weight @ (subject.tolerance(x) + constants):
            return HELD
        return Verdict(
            loss - regret,
            f"The regret{member.whom} of the plan at {subject.shown(point)} is given as "
            f"{regret:.3g}, but it loses {loss:.3g} to a plan at {subject.shown(rival)} under the "
            f"weights {listed(vertex, 6)}, which agree with the answers.",
        )

    if regret == np.inf:
        return HELD
    unlimited = np.full(len(weight), np.inf)
    solved = subject.minimise(weight, unlimited, float(weight @ point) - regret)
    return subject.judge(solved, breaks)


def _weight_trials(
    subject: Subject, member: StatedMember, limits: Floats, ranges: Floats
) -> list[Callable[[], Verdict]]:
    """Each stated limit as a row h, with the claim that ``h @ w >= 0`` for all weights left."""
    program, eye = subject.record.program, np.eye(len(ranges))
    rows = {}
    for k, name in enumerate(program.objective_names):
        rows[f"least weight of {name!r}"] = eye[k] - member.weights[k, 0]
        rows[f"greatest weight of {name!r}"] = member.weights[k, 2] - eye[k]
        low, high = member.rates[k] * ranges[k] / ranges[member.reference]
        if low < np.inf:
            rows[f"least worth of {name!r}"] = eye[k] - low * eye[member.reference]
        if high < np.inf:
            rows[f"greatest worth of {name!r}"] = high * eye[member.reference] - eye[k]
    trials: list[Callable[[], Verdict]] = [
        partial(_try_limit, subject, limits, row, f"The {title}{member.whom}")
        for title, row in rows.items()
    ]
    trials.append(partial(_try_least_loss, subject, member, limits, ranges))
    return [*trials, partial(_try_middle, member, limits)]


def _try_least_loss(
    subject: Subject, member: StatedMember, limits: Floats, ranges: Floats
) -> Verdict:
    """Under all weights left, some point of the front beats the recommended plan by so much."""
    point = subject.record.program.from_user(member.regrets[0][0])
    found = maximise(subject, (subject.points - point) / ranges, limits, np.zeros(len(point)))
    if found is None:
        return UNCHECKED
    if (excess := member.least_loss + min(found[-1], 0.0)) <= _ROUNDING:
        return HELD
    return Verdict(
        excess,
        f"The least loss{member.whom} is given as {member.least_loss:.3g}, but under the weights "
        f"{listed(found[:-1], 6)} no point gains so much.",
    )


def _try_limit(subject: Subject, limits: Floats, row: Floats, title: str) -> Verdict:
    row = row / max(np.abs(row).max(), 1.0)
    if (found := maximise(subject, np.zeros((1, len(row))), limits, row)) is None:
        return UNCHECKED
    if (excess := -float(row @ found[:-1])) <= _ROUNDING:
        return HELD
    weights = listed(found[:-1], 6)
    return Verdict(excess, f"{title} is false under {weights}, which agree with the answers.")


def _try_middle(member: StatedMember, limits: Floats) -> Verdict:
    middle = member.weights[:, 1]
    if (miss := max(-float((limits @ middle).min()), abs(middle.sum() - 1))) <= _ROUNDING:
        return HELD
    return Verdict(miss, f"The middle weights{member.whom} do not agree with the answers.")
