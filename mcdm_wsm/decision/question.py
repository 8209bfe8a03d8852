"""What a plan is chosen for: a goal and caps, as the user states them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from mcdm_wsm.decision import preferences, words
from mcdm_wsm.decision.candidates import Candidates
from mcdm_wsm.decision.mixing import Goal
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats

BALANCE = "the best balance of the objectives"

# An objective outweighs the rest if it moves the score so many times as much as they do together,
# and if its units, and not its weight, account for at least the second factor.
_OUTWEIGHS, _BY_UNITS = 10, 2


@dataclass(frozen=True, eq=False)
class Question:
    """A checked goal, in the ranges of one front."""

    goal: Goal
    limits: Floats
    """The caps in the user's signs, with NaN where there is none."""
    objective: int | None
    aim: str
    """The goal in words, such as ``the lowest cost``."""
    notes: tuple[str, ...] = ()


def question_of(
    candidates: Candidates,
    objective: Any = None,
    *,
    caps: Any = None,
    weights: Any = None,
    reference: Any = None,
    normalize: bool | None = None,
    solve: bool = False,
) -> Question:
    """The arguments of `Front.choose`. With `solve`, weights need not be those of the run."""
    program = candidates.record.program
    ways = {"objective": objective, "weights": weights, "reference": reference}
    if len(given := [way for way, value in ways.items() if value is not None]) > 1:
        raise InputError(f"found {words.listed(given)}; expected only one of them")
    if not (normalize is None or isinstance(normalize, bool | np.bool_)):
        raise InputError(f"normalize is {normalize!r}; expected True, False or None")
    limits = preferences.checked_caps(program, caps)
    upper = np.where(np.isnan(limits), np.inf, candidates.place(program.from_user(limits)))
    if objective is not None:
        k = preferences.position(program, objective)
        aim = f"the {'lowest' if program.signs[k] > 0 else 'highest'} {program.objective_names[k]}"
        return Question(Goal(np.eye(program.p)[[k]], np.zeros(1), upper), limits, k, aim)
    if weights is not None:
        goal, aim, notes = _weighted(candidates, weights, normalize, upper, solve)
        return Question(goal, limits, None, aim, notes)
    goal, aim = _nearest(candidates, reference, normalize, upper)
    return Question(goal, limits, None, aim)


def _weighted(
    candidates: Candidates, weights: Any, normalize: bool | None, caps: Floats, solve: bool
) -> tuple[Goal, str, tuple[str, ...]]:
    record = candidates.record
    w = preferences.checked_weights(record.program, weights)
    divisors = record.divisors
    if normalize is not None and normalize != (divisors != 1).any():
        divisors = candidates.scale if normalize else np.ones(len(w))
    if not solve:
        # The front has no answer for weights that its run left out.
        as_run = w / divisors * record.divisors
        preferences.check_admitted(record, as_run / as_run.sum())
    row = w / divisors * candidates.scale
    named = map("{} = {}".format, record.program.objective_names, (words.number(v, 3) for v in w))
    scaled = " on the objectives divided by their ranges" if (divisors != 1).any() else ""
    reason = f"the best score under the weights {words.listed(named)}{scaled}"
    notes = () if scaled else _outweighing(candidates, w)
    return Goal(row[None] / row.sum(), np.zeros(1), caps), reason, notes


def _outweighing(candidates: Candidates, w: Floats) -> tuple[str, ...]:
    """A sentence if the units let one objective all but decide a weighted sum."""
    varies = np.ptp(candidates.placed, axis=0) > candidates.tolerance
    swings = w * varies * np.ptp(candidates.points, axis=0)
    k = int(swings.argmax())
    others = (swings > 0) & (np.arange(len(w)) != k)
    if not others.any():
        return ()
    times = swings[k] / swings[others].sum()
    if times < max(_OUTWEIGHS, _BY_UNITS * w[k] / w[others].sum()):
        return ()
    return (
        "The weights apply to the objectives' own units, in which "
        f"{candidates.record.program.objective_names[k]} outweighs the rest "
        f"{words.number(times, 2)} to 1 over this front. "
        "To weigh them by their ranges, choose with normalize=True.",
    )


def _nearest(
    candidates: Candidates, reference: Any, normalize: bool | None, caps: Floats
) -> tuple[Goal, str]:
    """Wierzbicki's achievement function: the largest shortfall from the aspirations."""
    program = candidates.record.program
    if reference is None:
        levels, reason = np.zeros(program.p), BALANCE
    else:
        aims = preferences.checked_reference(program, reference)
        levels = candidates.place(program.from_user(aims))
        reason = f"the best match to the aim of {words.listed(words.limits(program, aims))}"
    named = ~np.isnan(levels)
    factors = np.ones(program.p) if normalize is None or normalize else candidates.scale
    factors = factors / factors[named].max()
    return Goal(np.diag(factors)[named], (levels * factors)[named], caps), reason
