"""The method that drives any sampler."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcdm_wsm import samplers
from mcdm_wsm.errors import InputError, LimitReached, UnboundedError
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.methods.common.sums import WeightedSums, count_answers
from mcdm_wsm.methods.sampling.answers import Answers
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.search import Search
from mcdm_wsm.weightspace import ranges

# Ranges this far apart leave most raw weights with the same answer.
_LOPSIDED = 100


class Sampling:
    """Solve the weights of a sampler of either protocol."""

    def __init__(self, sampler: Any) -> None:
        self._sampler = sampler

    def run(self, search: Search) -> str:
        """Evaluate the sampler's weights."""
        probe = _Probe(search)
        if isinstance(self._sampler, samplers.AdaptiveSampler):
            stop = self._sampler.search(probe, search.seed)
        else:
            weights = samplers.draw(self._sampler, search.program.objective_names, search.seed)
            allowed = search.weights.wanted.contains(weights)
            search.logbook.plan(int(allowed.sum()))
            probe.answer(weights if allowed.all() else weights[allowed])
            stop = None
        if probe.evaluated == 0 and not search.weights.wanted.unrestricted:
            raise InputError(
                "none of the sampler's weights lies within weight_bounds; "
                "use more weights, wider bounds or the method 'extreme'"
            )
        if probe.evaluated and not search.view.distinct:
            raise UnboundedError(
                "none of the sampler's weights gives a finite optimum; "
                "the method 'extreme' finds those that do"
            )
        if (search.divisors == 1).all():
            with suppress(LimitReached):
                _note_lopsided_ranges(search, probe.evaluated)
        return str(stop or "exhausted")


class _Probe:
    """The run as `samplers.Probe` describes it."""

    def __init__(self, search: Search) -> None:
        self._search, self._sums = search, WeightedSums(search)
        self._before = search.logbook.searched
        self._counting = True
        # A sampler's rules see its own points only, so that a resumed run repeats its course.
        self._own: set[int] = set()
        self.evaluated = 0

    @property
    def p(self) -> int:
        return self._search.program.p

    @property
    def distinct(self) -> int:
        return min(len(self._own), self._search.view.distinct)

    @property
    def searched(self) -> int:
        return self._search.logbook.searched - self._before

    @searched.setter
    def searched(self, count: int) -> None:
        self._counting = False
        self._search.logbook.count(int(count) - self.searched)

    def evaluate(self, weights: ArrayLike) -> Floats:
        search = self._search
        search.limits.check()
        rows = samplers.normalised(samplers.checked(weights, "the sampler's weights", self.p))
        allowed = np.flatnonzero(search.weights.wanted.contains(rows))
        numbers = self.answer(rows[allowed]).samples().point
        allowed, numbers = allowed[numbers >= 0], numbers[numbers >= 0]
        self._own.update(numbers.tolist())
        points = np.full(rows.shape, np.nan)
        points[allowed] = search.program.to_user(search.evidence.points[numbers]) / search.divisors
        return points

    def answer(self, weights: Floats) -> Answers:
        """Answer and log weights that the user allows."""
        answers = Answers(self._search, self._sums, weights, self._count)
        with self._search.logbook.collecting(answers.samples):
            answers.find()
        return answers

    def _count(self, found: Ints, solved: Bools) -> None:
        self.evaluated += len(found)
        count_answers(self._search, found, solved, counted=self._counting)


def _note_lopsided_ranges(search: Search, evaluated: int) -> None:
    """Name the option `normalize` where the raw ranges differ a hundredfold.

    The points that such weights find understate the ranges, so where the costs or the values
    hint at it, the payoff table decides.
    """
    evidence, names = search.evidence, search.program.objective_names
    if not len(evidence):
        return
    hints = (search.sizes, np.abs(evidence.points).max(axis=0))
    if evaluated > len(names) and any(hint.max() > _LOPSIDED / 4 * hint.min() for hint in hints):
        payoff_table(search)
    spans = ranges(evidence.points, evidence.noise, np.full(len(names), np.nan))
    if np.isfinite(spans).any() and np.nanmax(spans) >= _LOPSIDED * np.nanmin(spans):
        search.logbook.note(
            f"The range of {names[np.nanargmax(spans)]} is "
            f"{np.nanmax(spans) / np.nanmin(spans):,.0f} times that of "
            f"{names[np.nanargmin(spans)]}, so most weights favour it. "
            "normalize=True (--normalize) divides each objective by its range."
        )
