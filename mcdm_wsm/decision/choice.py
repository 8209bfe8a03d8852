"""Choose one plan from a front, and on request solve the model for the same goal."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm.decision import preferences, words
from mcdm_wsm.decision.candidates import Candidates
from mcdm_wsm.decision.mixing import WITHOUT_END, Goal, Mix, best_mix, blend
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.errors import InfeasibleError, InputError, UnboundedError
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.program import Floats
from mcdm_wsm.tolerances import TIE

if TYPE_CHECKING:
    from mcdm_wsm.decision.solving import SolverFor
    from mcdm_wsm.search.request import Request

BALANCE = "the best balance of the objectives"

# An objective outweighs the rest if it moves the score so many times as much as they do together,
# and if its units, and not its weight, account for at least the second factor.
_OUTWEIGHS, _BY_UNITS = 10, 2


def choose(
    candidates: Candidates,
    objective: Any = None,
    *,
    caps: Any = None,
    weights: Any = None,
    reference: Any = None,
    normalize: bool | None = None,
    solve: tuple[Request, SolverFor] | None = None,
) -> Plan:
    """The best plan within the caps, as `Front.choose` describes it.

    If the program is to be solved, `solve` holds the options for that, and what solves it.
    """
    record, program = candidates.record, candidates.record.program
    ways = {"objective": objective, "weights": weights, "reference": reference}
    if len(given := [way for way, value in ways.items() if value is not None]) > 1:
        raise InputError(f"found {words.listed(given)}; expected only one of them")
    if not (normalize is None or isinstance(normalize, bool | np.bool_)):
        raise InputError(f"normalize is {normalize!r}; expected True, False or None")
    limits = preferences.checked_caps(program, caps)
    upper = np.where(np.isnan(limits), np.inf, candidates.place(program.from_user(limits)))
    k = None if objective is None else preferences.position(program, objective)
    notes: tuple[str, ...] = ()
    if k is not None:
        goal = Goal(np.eye(program.p)[[k]], np.zeros(1), upper)
        reason = (
            f"the {'lowest' if program.signs[k] > 0 else 'highest'} {program.objective_names[k]}"
        )
    elif weights is not None:
        goal, reason, notes = _weighted(candidates, weights, normalize, upper, bool(solve))
    else:
        goal, reason = _nearest(candidates, reference, normalize, upper)
    if program.integer.any():
        _check_bounded(candidates, goal)
    mix = best_mix(candidates, goal)
    plan = None if mix is None else _plan(candidates, mix, limits)
    # Beyond the run's own caps, nothing was searched.
    settled = candidates.whole and (record.caps_with(limits) <= record.caps).all()
    if plan is not None and settled:
        plan = replace(plan, _optimal=True)
    elif solve is not None:
        from mcdm_wsm.decision.solving import solved

        plan = solved(candidates, goal, limits, mix, plan, *solve)
    if plan is None:
        advice = "" if settled else ". With solve=True, a new solve may find one"
        raise InfeasibleError(_near_miss(candidates, limits, upper) + advice)
    within = words.limits(program, limits)
    named = zip(program.objective_names, limits.tolist(), strict=True)
    rows = goal.rows / candidates.scale
    return replace(
        plan,
        _goal=None if k is not None else (rows, goal.levels + rows @ candidates.origin),
        reason=reason + (f", given {words.listed(within)}" if within else ""),
        objective=None if k is None else program.objective_names[k],
        caps={name: cap for name, cap in named if not np.isnan(cap)},
        notes=(*notes, *plan.notes),
    )


def solve_request(solve: Any, **given: Any) -> Request | None:
    """The checked options of a solve, if one is wanted."""
    if not isinstance(solve, bool | np.bool_):
        raise InputError(f"solve is {solve!r}; expected True or False")
    if solve:
        from mcdm_wsm.search.request import Request

        return Request(**given)
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{name} is for a new solve; add solve=True")
    return None


def _plan(candidates: Candidates, mix: Mix, caps: Floats) -> Plan:
    record, program = candidates.record, candidates.record.program
    variables = blend(candidates.solutions[mix.members].toarray(), mix.shares)
    for ray in np.flatnonzero(mix.steps).tolist():
        variables += mix.steps[ray] * candidates.direction(ray)
    outcome = program.to_user(mix.point(candidates) - auxiliary.overstatement(program, variables))
    parts = dict(zip((candidates.labels[i] for i in mix.members), mix.shares.tolist(), strict=True))
    first = int(mix.members[0])
    alone = len(parts) == 1 and first < candidates.plans and not mix.steps.any()
    row = first if alone and first < len(record.points) else None
    if not alone:
        outcome = candidates.on_caps(outcome, caps)
    proven = bool(candidates.proven[first]) if alone else candidates.whole
    on_ray = bool(mix.steps.any())
    return Plan(record, outcome, variables[: program.shown], parts, row, proven, _on_ray=on_ray)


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


def _check_bounded(candidates: Candidates, goal: Goal) -> None:
    """Refuse a goal that a ray improves for ever. For an LP, mixing finds that out itself."""
    rays = candidates.record.rays / candidates.scale
    slopes, sizes = rays @ goal.rows.T, np.abs(rays) @ goal.rows.T
    allowed = (rays[:, np.isfinite(goal.caps)] <= 0).all(axis=1)
    if (allowed & (slopes < -TIE * sizes).all(axis=1)).any():
        raise UnboundedError(WITHOUT_END)


def _near_miss(candidates: Candidates, limits: Floats, upper: Floats) -> str:
    """Why nothing meets the caps, and what misses them least."""
    record, program = candidates.record, candidates.record.program
    capped = np.isfinite(upper)
    goal = Goal(np.eye(program.p)[capped], upper[capped], np.full(program.p, np.inf))
    mix = best_mix(candidates, goal)
    assert mix is not None
    digits = [words.digits_for(column) for column in program.to_user(record.outline).T]
    values = program.to_user(mix.point(candidates))
    # A near miss needs the digits that tell it from its cap.
    for k in np.flatnonzero(capped):
        digits[k] = max(digits[k], words.digits_for(np.array([values[k], limits[k]])) - 2)
    return (
        f"no plan on this front has {words.listed(words.limits(program, limits))}; "
        f"the nearest has {words.outcome(program, values, digits)}"
    )
