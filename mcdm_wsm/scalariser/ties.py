"""Tie-breaks. After a zero weight, an optimum may be only weakly nondominated."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from mcdm_wsm.errors import LimitReached, SolverError
from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.program import Bools, Floats
from mcdm_wsm.scalariser.models import Models
from mcdm_wsm.scalariser.subproblem import Result, Subproblem
from mcdm_wsm.solvers import EXACT, Status
from mcdm_wsm.tolerances import FAINT_WEIGHT, LP_COST_SIZE, SOLVED_ROUNDING

# A tie-break can join the first solve if each step in it is still this part of the largest cost,
# which is fifty times what HiGHS prunes.
_VISIBLE_STEP = 1e-10

# The weights that break ties may use up this part of the gap that a solve is allowed.
_TIE_SHARE = 0.05

# A tie-break's solution moves by at most this part of its terms when its slack is taken out.
_TIE_SLACK = 1e-9

# A retry widens a tie-break's bounds by only this part of what it gives others, since the weighted
# sum may lose as much.
_PART_OF_WIDENING = 0.01


def solve(models: Models, task: Subproblem) -> Result:
    """Minimise a weighted sum, and break its ties if it leaves an objective out."""
    shares = task.weight * models.sizes
    weighted = shares > FAINT_WEIGHT * shares.max()
    if (weighted | (models.sizes == 0)).all():
        return models.minimise(task)
    if models.integer and (raised := _augmented(models, task, weighted)) is not None:
        return raised
    result = models.minimise(task)
    if task.bound_only:
        return replace(result, best=None)
    if result.status is not Status.OPTIMAL or not result.proven or result.best is None:
        return result
    unbroken = replace(result, proven=False)
    try:
        return (
            unbroken
            if task.tie_break_weight is None
            else _break_ties(models, task, result, weighted)
        )
    except LimitReached as limit:
        return replace(unbroken, status=Status.LIMIT, limit=limit.status)


def _break_ties(models: Models, task: Subproblem, first: Result, weighted: Bools) -> Result:
    """Among the optima of the weighted sum, the best under the tie-break's weight."""
    assert first.best is not None and task.tie_break_weight is not None
    if not models.integer and (lp := models.lp_within(task.bounds)).has_duals:
        if (face := lp.optimal_face()) is None:
            return first
        models.budget.charge()
        answer = lp.minimise_on(face, models.scaled(task.tie_break_weight, LP_COST_SIZE)[0])
        best = None if answer.x is None else models.evaluate(answer.x)
        second = Result(answer.status, best, proven=True, limit=answer.limit)
    else:
        second = _holding(models, task, first.best, weighted)
    slack = max(_TIE_SLACK, models.setup.widening)
    if second.best is not None and _loses(task.weight, first.best, second.best, slack):
        # A weight that seemed faint beside the largest costs counts among plans that avoid those.
        second = _holding(models, task, first.best, task.weight > 0)
    if second.status is Status.INFEASIBLE:
        raise SolverError("the solver lost its optimum while it broke ties; check the scaling")
    if second.status is Status.UNBOUNDED:
        return second
    proven = second.proven and second.status is Status.OPTIMAL
    best, solution_pool = second.best or first.best, [*first.solution_pool, *second.solution_pool]
    return replace(
        first,
        status=second.status,
        limit=second.limit,
        best=best,
        proven=proven,
        solution_pool=solution_pool,
    )


def _holding(models: Models, task: Subproblem, first: Outcome, held: Bools) -> Result:
    """The tie-break's best plan among those as good as the first in some objectives."""
    assert task.tie_break_weight is not None
    room = first.noise + _PART_OF_WIDENING * models.setup.widening * np.abs(first.point)
    bounds = np.where(held, first.point + room, np.inf)
    bounds = bounds if task.bounds is None else np.minimum(bounds, task.bounds)
    ratio = task.tie_break_weight.dot(models.sizes) / (task.weight.dot(models.sizes) or 1.0)
    until, start = (task.until or EXACT).scaled(ratio), first.solution(models.program.n)
    models.budget.charge()
    second = models.minimise(Subproblem(task.tie_break_weight, bounds, until=until, start=start))
    if models.integer and second.proven and second.best is not None:
        return replace(second, best=_without_slack(models, task, first, second.best, held))
    return second


def _loses(weight: Floats, first: Outcome, second: Outcome, slack: float = _TIE_SLACK) -> bool:
    """Whether the second plan has a worse weighted sum, by more than this part of its terms."""
    terms = np.abs(first.point) + (first.noise + second.noise) / SOLVED_ROUNDING
    return bool(weight.dot(second.point - first.point) > slack * weight.dot(terms))


def _without_slack(
    models: Models, task: Subproblem, first: Outcome, found: Outcome, held: Bools
) -> Outcome:
    """The vertex that a tie-break's solution misses by the room in its held objectives.

    That vertex can also show that the first solve missed its optimum.
    """
    program = models.program
    if not program.mixed or task.tie_break_weight is None:
        return found
    mip = models.mip_within(np.full(program.p, np.inf) if task.bounds is None else task.bounds)
    costs, ties = (models.scaled(w, LP_COST_SIZE)[0] for w in (task.weight, task.tie_break_weight))
    start = found.solution(program.n)
    if (x := mip.completed(start, costs, ties)) is None:
        return found
    models.check_bound(task, task.weight.dot(first.point), x)
    vertex, moved = models.evaluate(x), np.abs(models.costs @ (x - start))
    if (moved <= _TIE_SLACK * (np.abs(models.costs) @ np.abs(x) + models.sizes)).all():
        return vertex
    # Beside a large cost, the solver's tolerance gives a held objective far more than its room.
    overshot = held[task.weight > 0].all() and _loses(task.weight, first, found)
    return vertex if overshot and not _loses(task.weight, first, vertex) else found


def _augmented(models: Models, task: Subproblem, weighted: Bools) -> Result | None:
    """Break an integer program's ties in its first solve, by small weights in place of zeros.

    None if the other objectives have no known bound, or the solver could not see the weights.
    """
    if task.tie_break_weight is None:
        return None
    until, (low, high) = task.until or EXACT, models.box
    others = np.where(weighted | (models.sizes == 0), 0.0, task.tie_break_weight)
    high = np.where(others > 0, high if task.bounds is None else np.minimum(high, task.bounds), 0)
    span = others.dot(np.maximum(high - np.where(others > 0, low, 0.0), models.sizes))
    if not np.isfinite(span):
        return None
    if until.gap:
        others *= _TIE_SHARE * until.gap / (span or 1.0)
        until = until.scaled(1 - _TIE_SHARE)
    elif (small := _below_a_step(models, task.weight, others, span)) is not None:
        others = small
    else:
        return None
    weight = task.weight + others
    result = models.minimise(replace(task, weight=weight, cutoff=math.inf, until=until))
    if not until.gap and result.proven and result.best is not None:
        return replace(result, dual_bound=task.weight.dot(result.best.point))
    visible = (weight * models.sizes > FAINT_WEIGHT * weight.dot(models.sizes)) | (
        models.sizes == 0
    )
    proven = result.proven and bool(visible.all())
    return replace(result, dual_bound=result.dual_bound - others.dot(high), proven=proven)


def _below_a_step(models: Models, weight: Floats, others: Floats, span: float) -> Floats | None:
    """For one objective alone: `others`, scaled to weigh less in all than one of its steps."""
    k, steps = int(weight.argmax()), models.steps
    if np.count_nonzero(weight) != 1 or not others.any() or not steps.all():
        return None
    others = others * steps[k] / (2 * span or 1.0)
    if (others * steps)[others > 0].min() < _VISIBLE_STEP * models.sizes[k]:
        return None
    return weight[k] * others
