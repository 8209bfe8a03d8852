"""The weights that agree with one member's answers."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import numpy as np
from scipy.optimize import linprog

from mcdm_wsm.decision import words
from mcdm_wsm.elicitation.answers import PREFER, Answer, Ballot, Member
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.weightspace import WeightSet

# The vertices that are listed, times the square of the number of objectives.
_VERTEX_WORK = 3_000_000

_SAMPLES = 400

# A preference is strict: some weight must satisfy it by this part of its largest entry.
_LEAST_MARGIN = 1e-8

LP_OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class Preferences:
    """Weights w sum to 1, and refer to the objectives divided by their ranges.

    Attributes:
        vertices: Weights whose hull holds all that remain. With very many objectives, that hull is
            wider than the answers allow, which loosens the bounds and keeps them true.

    Raises:
        InputError: The member's last answer contradicts earlier ones.
    """

    def __init__(self, program: Program, ballot: Ballot, member: Member) -> None:
        self._program, self._ballot = program, ballot
        self.answers = ballot.numbered(member)
        if (inside := agreeing_weight(program, ballot, self.answers.values())) is None:
            raise InputError(self._contradiction())
        self.weights = _weight_set(program, ballot, self.answers.values())
        self.vertices = self.weights.outer_vertices(_VERTEX_WORK // program.p**2)
        mean = self.vertices.mean(axis=0)
        self._inside = mean if self.weights.contains(mean) else inside

    @cached_property
    def samples(self) -> Floats:
        """Weights spread over all that remain."""
        random = np.random.default_rng([self._ballot.seed, len(self.answers)])
        return self.weights.sample(_SAMPLES, self._inside, self.vertices, random)

    @property
    def intervals(self) -> Floats:
        """Shape (p, 3): each objective's least, mean and greatest weight."""
        low, high = self.vertices.min(axis=0), self.vertices.max(axis=0)
        middle = self.samples.mean(axis=0) if len(self.answers) else self._inside
        return np.column_stack([low, np.clip(middle, low, high), high])

    def rates(self, reference: int) -> Floats:
        """Shape (p, 2): the least and the most of one objective that a unit of each is worth.

        A ratio of two weights is least and greatest at vertices.
        """
        prices = self.vertices / self._ballot.ranges
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = prices / prices[:, [reference]]
        known = ~np.isnan(ratios)
        low = ratios.min(axis=0, where=known, initial=np.inf)
        high = ratios.max(axis=0, where=known, initial=0.0)
        return np.where(known.any(axis=0), [low, high], [[0.0], [np.inf]]).T

    def least_loss(self, losses: Floats) -> float:
        """The least over the weights of the greatest weighted sum of some rows, or else 0."""
        p, rows = self._program.p, np.vstack([losses, -self.weights.walls])
        result = linprog(
            np.append(np.zeros(p), 1.0),
            A_ub=np.column_stack([rows, -1.0 * (np.arange(len(rows)) < len(losses))]),
            b_ub=np.zeros(len(rows)),
            A_eq=[np.append(np.ones(p), 0.0)],
            b_eq=[1.0],
            options=LP_OPTIONS,
        )
        return result.fun if result.success and result.fun > _LEAST_MARGIN else 0.0

    def _contradiction(self) -> str:
        """Words for a set of answers that cannot all hold, and of which none can be left out."""
        kept = dict(self.answers)
        for number in list(kept)[:-1]:
            rest = {k: answer for k, answer in kept.items() if k != number}
            if agreeing_weight(self._program, self._ballot, rest.values()) is None:
                kept = rest
        *earlier, last = kept
        bounded = not WeightSet.box(self._ballot.weight_bounds).unrestricted
        weights = "no weights within weight_bounds" if bounded else "no weights"
        if earlier:
            noun = "answer" if len(earlier) == 1 else "answers"
            return (
                f"this answer contradicts {noun} {words.listed(map(str, earlier))}: {weights} "
                "agree with all of them. It was not recorded; undo takes earlier answers back"
            )
        cuts = kept[last].cuts(self._program, self._ballot.ranges)
        if (cuts <= 0).all(axis=1).any():
            return (
                "one of these plans is at least as good as the other in every objective, so no "
                "weights agree with this answer. It was not recorded"
            )
        return f"{weights} agree with this answer. It was not recorded"


def consistent(program: Program, ballot: Ballot) -> Ballot:
    """A saved ballot, unless some member's answers leave no weight."""
    for member in ballot.members:
        if agreeing_weight(program, ballot, ballot.numbered(member).values()) is None:
            whose = "" if member is None else f" of {member}"
            raise InputError(f"no weights within weight_bounds agree with the saved answers{whose}")
    return ballot


def agreeing_weight(program: Program, ballot: Ballot, answers: Collection[Answer]) -> Floats | None:
    """The weight that satisfies some answers by the widest margin, or None if there is none."""
    p = program.p
    preferred = [answer for answer in answers if answer.kind == PREFER]
    strict = _weight_set(program, ballot, preferred, bounded=False).walls
    if len(strict) < len(preferred):
        return None
    walls = _weight_set(program, ballot, answers).walls
    margins = np.append(np.ones(len(strict)), np.zeros(len(walls)))
    result = linprog(
        np.append(np.zeros(p), -1.0),
        A_ub=np.column_stack([-np.vstack([strict, walls]), margins]),
        b_ub=np.zeros(len(margins)),
        A_eq=[np.append(np.ones(p), 0.0)],
        b_eq=[1.0],
        bounds=(0, 1),
        options=LP_OPTIONS,
    )
    return result.x[:p] if result.success and result.x[p] > _LEAST_MARGIN else None


def _weight_set(
    program: Program, ballot: Ballot, answers: Collection[Answer], *, bounded: bool = True
) -> WeightSet:
    if bounded:
        weights = WeightSet.box(ballot.weight_bounds, ballot.ranges)
    else:
        weights = WeightSet.everything(program.p, ballot.ranges)
    for answer in answers:
        weights = weights.cut(answer.cuts(program, ballot.ranges))
    return weights
