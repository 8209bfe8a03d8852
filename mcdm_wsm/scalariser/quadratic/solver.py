"""A subproblem of a quadratic program in, a checked result out."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from mcdm_wsm import quadratic
from mcdm_wsm.errors import SolverError, UnboundedError
from mcdm_wsm.numerics.checks import Checks
from mcdm_wsm.numerics.conditioning import objective_row_factors
from mcdm_wsm.numerics.outcome import Evaluator, Outcome
from mcdm_wsm.numerics.scaling import cost_sizes, scales_of
from mcdm_wsm.program import Bools, Floats, Program, Square
from mcdm_wsm.scalariser.chain import EMPTY
from mcdm_wsm.scalariser.quadratic.linear import LinearPart, admitting, holding, on_face
from mcdm_wsm.scalariser.quadratic.mixing import Master, Mix, Mixer, linking, without_rows
from mcdm_wsm.scalariser.quadratic.weighted import WeightedSum
from mcdm_wsm.scalariser.setup import FailedCheck, Setup
from mcdm_wsm.scalariser.subproblem import Result, Subproblem
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import FAINT_WEIGHT, OPTIMAL, QUADRATIC_ROUNDING

# So many of the latest plans are kept, for a mix to begin with.
_KEPT = 60

# A quadratic term has a price if that is this part of the largest cost.
_PRICED = 1e-9

# Bounds have no interior if they leave less than the first part of their terms to spare. Up to the
# second part, that is also assumed where mixing fails.
_TIGHT, _NEARLY_TIGHT = 3e-11, 1e-9


@dataclass(frozen=True, eq=False)
class Solution:
    """How a solve under any rows ended."""

    status: Status
    x: Floats
    duals: Floats | None = None
    priced: tuple[Square, ...] = ()
    """The terms whose Qx all optima share."""
    held: Bools | None = None


class QuadraticSolver:
    """Keeps the live model of the plain weighted sums, and the latest plans."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._program = replace(setup, chain=EMPTY), setup.program
        self._evaluate, self._checks = Evaluator(self._program), Checks(self._program)
        self._plans = deque[Floats](maxlen=_KEPT)
        self._caps = linking(self._program, np.zeros(self._program.n, bool))
        self._plain = self._weighted_sum(without_rows(self._program, self._caps))

    def solve(self, task: Subproblem) -> Result:
        """The optimum, with its ties broken. A sum without end is an `UnboundedError`."""
        self._setup.budget.charge()
        program = self._program if task.extension is None else task.extension.of(self._program)
        sizes, factors = cost_sizes(program), objective_row_factors(program)
        bounds = np.full(program.p, np.inf) if task.bounds is None else task.bounds
        if len(bounded := np.flatnonzero(np.isfinite(bounds))):
            rows, tops = program.C * factors[:, None], bounds * factors
            program = program.with_rows(rows[bounded], upper=tops[bounded])
        costs = task.weight @ program.C
        found = self._minimise(program, costs)
        if found.status is Status.INFEASIBLE:
            if task.feasible:
                raise SolverError("the solver found no solution, though one is known")
            return Result(Status.INFEASIBLE, dual_bound=np.inf)
        if found.status is Status.UNBOUNDED:
            raise self._without_end(costs)
        x, value, support = found.x, float(costs @ found.x), None
        if task.bound_only or value >= task.cutoff:
            return Result(Status.OPTIMAL, dual_bound=value, proven=True)
        if len(bounded) and found.duals is not None:
            support = task.weight.copy()
            support[bounded] += np.abs(found.duals[self._program.m :]) * factors[bounded]
            support = support if task.extension is None else support @ task.extension.mix
        proven = _weighs_all(task.weight, sizes)
        proven = proven or (support is not None and _weighs_all(support, cost_sizes(self._program)))
        if not proven and task.tie_break_weight is not None:
            best = self._break_ties(program, costs, found, task.tie_break_weight @ program.C)
            x, proven = x if best is None else best, best is not None
        outcome = self._outcome(x[: self._program.n])
        return Result(
            Status.OPTIMAL, outcome, min(value, float(costs @ x)), proven, support=support
        )

    def _minimise(self, program: Program, costs: Floats) -> Solution:
        """The optimum under any rows. Columns after the run's own belong to an extension."""
        n = self._program.n
        own = (np.arange(program.n) >= n) & (program.lower < program.upper)
        links = self._caps if program is self._program else linking(program, own)
        inner, plans = self._plain, []
        if program is not self._program:
            inner = self._weighted_sum(_fixed(without_rows(program, links), own, 0 * costs))
        rows, tops = np.empty((0, program.n)), program.row_upper[links]
        if len(links):
            rows = program.A[links].toarray()
        first = inner.minimise(np.where(own.any(), 0.0, costs))
        if first.status is Status.INFEASIBLE or (
            first.status is Status.UNBOUNDED and not len(links)
        ):
            return Solution(first.status, first.x)
        if first.status is Status.OPTIMAL and not own.any():
            self._plans.append(first.x[:n])
            if (rows @ first.x <= tops).all():
                priced = _priced(program, costs)
                return Solution(Status.OPTIMAL, first.x, first.duals, priced, first.held)
        holds = Checks(inner.program).holds
        for plan in self._plans:
            if holds(plan := np.append(plan, inner.program.lower[n:])) and _keeps(
                inner.program, plan
            ):
                plans.append(plan)
        mixer = Mixer(inner, [inner.any_plan(), *plans])
        master = Master(
            costs * ~own, rows * ~own, tops, costs[own], rows[:, own], program.lower[own]
        )
        if (mix := mixer.nearest(master)) is None:
            return Solution(Status.INFEASIBLE, first.x)
        inside, squares = _with_own(program, own, mix), _priced(program, mix.prices @ master.rows)
        if mix.value > -_TIGHT and squares:
            return self._holding(program, costs, squares, inside)
        try:
            best, duals = mixer.minimise(replace(master, tops=np.maximum(tops, rows @ inside)))
        except SolverError:
            if mix.value > -_NEARLY_TIGHT and squares:
                return self._holding(program, costs, squares, inside)
            raise
        self._plans.extend(plan[:n] for plan in mixer.plans[len(plans) + 1 :])
        if best is None:
            return Solution(Status.UNBOUNDED, first.x)
        duals = duals.copy()
        duals[links] = -best.prices
        priced = _priced(program, master.costs + best.prices @ master.rows)
        return Solution(Status.OPTIMAL, _with_own(program, own, best), duals, priced)

    def _holding(
        self, program: Program, costs: Floats, squares: tuple[Square, ...], x: Floats
    ) -> Solution:
        """The optimum under bounds that leave only the optima of their priced sum, such as x."""
        found = self._minimise(admitting(holding(program, squares, x), x), costs)
        return replace(found, duals=None, priced=(*squares, *found.priced), held=None)

    def _break_ties(
        self, program: Program, costs: Floats, first: Solution, ties: Floats
    ) -> Floats | None:
        """Among the optima, the best under other costs. None if the solver fails on that."""
        x = first.x
        # A plan that dominates x keeps the bounds with the same variables of an extension.
        held = np.arange(program.n) >= self._program.n
        program = _fixed(program, held if first.held is None else held | first.held, x)
        program = admitting(holding(program, first.priced, x), x)
        hidden = [each.column for each in program.squares]
        if not np.delete(program.lower < program.upper, hidden).any():
            return x
        # With Qx held the sum is linear, so its optima are a face of an LP.
        lp, linear = LinearPart(replace(self._setup, program=program)), costs.copy()
        linear[hidden] = 0.0
        try:
            if lp.minimise(linear, feasible=True).x is None:
                return None
            if (face := lp.optimal_face()) is None:
                return x
            self._setup.budget.charge()
            face = replace(face, columns=np.setdiff1d(face.columns, hidden))
            second = self._minimise(on_face(program, face), ties)
        except SolverError:
            return None
        if second.status is Status.UNBOUNDED:
            raise self._without_end(ties)
        best = quadratic.evaluated(self._program, second.x)
        loses = costs @ (best - x) > OPTIMAL * (np.abs(costs) @ (np.abs(x) + scales_of(program)))
        if second.status is Status.INFEASIBLE or loses:
            return None
        # A gain within the LP's tolerance is none, and the first plan is the more exact.
        return best if ties @ (x - best) > _PRICED * (np.abs(ties) @ np.abs(x)) else x

    def _weighted_sum(self, program: Program) -> WeightedSum:
        return WeightedSum(replace(self._setup, program=program))

    def _outcome(self, x: Floats) -> Outcome:
        program = self._program
        x = quadratic.evaluated(program, np.clip(x, program.lower, program.upper))
        if not self._checks.holds(x):
            raise FailedCheck("the solver's solution breaks a constraint; check the scaling")
        terms = np.abs(x)
        for square in program.squares:
            terms[square.column] = square.terms(x)
        return replace(self._evaluate(x), noise=QUADRATIC_ROUNDING * (np.abs(program.C) @ terms))

    def _without_end(self, costs: Floats) -> UnboundedError:
        program, advice = self._program, "bound the variables, or set caps on the objectives"
        found = self._plain.minimise(costs[: program.n])
        if found.status is not Status.UNBOUNDED:
            return UnboundedError(f"an objective improves without end; {advice}")
        names, slopes = np.array(program.objective_names), self._evaluate.ray(found.x)
        curved = [
            s.column for s in program.squares if s.value(found.x) > OPTIMAL * s.terms(found.x)
        ]
        worse = (slopes > 0) | program.C[:, curved].any(axis=1)
        advice = f"set caps on {', '.join(names[worse])}, or " if worse.any() else ""
        return UnboundedError(
            f"{', '.join(names[(slopes < 0) & ~worse])} can improve without end, and a front with "
            f"a quadratic objective must have ends; {advice}bound the variables"
        )


def _weighs_all(weight: Floats, sizes: Floats) -> bool:
    """Whether an optimum under this weight is nondominated."""
    shares = weight * sizes
    return bool(((shares > FAINT_WEIGHT * shares.max()) | (sizes == 0)).all())


def _priced(program: Program, costs: Floats) -> tuple[Square, ...]:
    least = _PRICED * np.abs(costs).max()
    return tuple(each for each in program.squares if costs[each.column] > least)


def _keeps(program: Program, x: Floats) -> bool:
    """Whether a plan keeps the rows' upper bounds with no tolerance but rounding."""
    room = QUADRATIC_ROUNDING * (abs(program.A) @ np.abs(x))
    return bool((program.A @ x <= program.row_upper + room).all())


def _fixed(program: Program, columns: Bools, x: Floats) -> Program:
    lower, upper = (np.where(columns, x, side) for side in (program.lower, program.upper))
    return replace(program, lower=lower, upper=upper)


def _with_own(program: Program, own: Bools, mix: Mix) -> Floats:
    """A mix with its quadratic terms evaluated again, and the variables of its extension."""
    x = quadratic.evaluated(program, mix.x)
    x[own] = mix.z
    return x
