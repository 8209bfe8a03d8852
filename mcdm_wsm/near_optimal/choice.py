"""The best near-optimal plan within limits on the dimensions: a mix of plans, or a new solve."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mcdm_wsm import modelling, options
from mcdm_wsm.decision import words
from mcdm_wsm.decision.candidates import Candidates
from mcdm_wsm.decision.mixing import Goal, best_mix, blend
from mcdm_wsm.decision.plan import SOLVED
from mcdm_wsm.errors import InfeasibleError, InputError, UndecidedError
from mcdm_wsm.frontier.evidence import Evidence
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.near_optimal import summary
from mcdm_wsm.near_optimal.bounds import least_objective
from mcdm_wsm.near_optimal.plan import NearOptimalPlan, mixed
from mcdm_wsm.near_optimal.programs import with_objectives
from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.near_optimal.solving import LimitSolver
from mcdm_wsm.near_optimal.stages import empty_record
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.solvers import Status


class Choice:
    """The best objective within some limits. `low` and `high` are infinite where there is none."""

    def __init__(self, region: Region, limits: Any) -> None:
        self._region, self._program = region, region.program
        self.low, self.high = _checked(region, limits)
        best = "lowest" if self._program.signs[0] > 0 else "highest"
        self._within = words.listed(self._limit_words() or ["no limits"])
        given = f", given {self._within}" if self._limit_words() else ""
        self._reason = f"the {best} {region.names[0]}{given}"

    def among_plans(self) -> NearOptimalPlan:
        """The best of the plans and of their feasible mixes."""
        region = self._region
        if (mix := self._mix()) is None:
            raise InfeasibleError(self._refusal())
        plan = self._chosen(mixed(region, *mix), least_objective(region, self.low, self.high))
        notes = () if plan.proven else ("To look for a better one, choose with solve=True.",)
        return replace(plan, notes=notes)

    def by_solving(
        self, live: LimitSolver, time_limit: float | None, solver: str | None
    ) -> NearOptimalPlan:
        """The best plan of the whole program, or at a time limit the best that is known."""
        region, program, record = self._region, self._program, self._region.record
        least, known, start = least_objective(region, self.low, self.high), None, None
        if (mix := self._mix()) is not None:
            if (known := self._chosen(mixed(region, *mix), least)).proven:
                return known
            start = blend(record.solutions[mix[0]].toarray(), mix[1])
        limits = self.low - program.offset, self.high - program.offset
        result, stop = live.solve(*limits, start, time_limit, solver)
        if result.status is Status.INFEASIBLE and known is None:
            raise InfeasibleError(f"no feasible plan has {self._within}")
        # The proofs of the run say nothing of plans beyond its limit.
        least = min(least, record.caps[0])
        if live.is_trusted and result.status is not Status.INFEASIBLE:
            least = max(least, result.dual_bound)
        plans = [] if known is None else [known]
        if result.best is not None:
            x = auxiliary.optimise(program, result.best.solution(program.n))
            values = program.to_user(region.terms.rows @ x)
            parts: dict[int | str, float] = {SOLVED: 1.0}
            plans.append(NearOptimalPlan(record, values, x[: program.shown], parts, None, False))
        if not plans:
            raise UndecidedError(
                f"no plan with {self._within} was found: the solve stopped at {stop}"
            )
        gain = self._value(plans[0]) - self._value(plans[-1])
        plan = self._chosen(plans[-1] if gain > region.resolution[0] else plans[0], least)
        if self._value(plan) > record.caps[0] + region.resolution[0]:
            ruled_out = least > record.caps[0] + region.resolution[0] or plan.proven
            raise (InfeasibleError if ruled_out else UndecidedError)(
                f"the best plan{'' if plan.proven else ' found'} with {self._within} is not "
                f"near-optimal: its {region.names[0]} is "
                f"{summary.standing(region, plan.values.iloc[0])}"
            )
        return plan

    def _value(self, plan: NearOptimalPlan) -> float:
        """Its objective as ``C[0] @ x``."""
        return float(self._program.from_user(plan.values.to_numpy())[0])

    def _chosen(self, plan: NearOptimalPlan, least: float) -> NearOptimalPlan:
        """The plan as the answer, where no plan within the limits has less than `least`."""
        program, caps = self._program, self._region.record.caps
        proven = bool(self._value(plan) - least <= self._region.resolution[0])
        bound = plan.values.iloc[0] if proven else program.to_user(np.array(least))[0]
        return replace(
            plan,
            proven=proven,
            reason=self._reason,
            objective=self._region.names[0],
            _bound=float(bound),
            _chosen_within=(
                self.low - program.offset,
                np.minimum(self.high - program.offset, caps),
            ),
        )

    def _mix(self) -> tuple[Ints, Floats] | None:
        """The rows and the shares of the best mix within the limits, if there is one."""
        region, program = self._region, self._program
        room = region.resolution
        if (
            not len(region.values)
            or ((self.low > region.high + room) | (self.high < region.low - room)).any()
        ):
            return None
        # A limit from above is a cap on the dimension, and one from below is a cap on its negative.
        above = np.flatnonzero(self.high < region.high - room)
        below = np.flatnonzero(self.low > region.low + room)
        columns = np.concatenate([[0], above, below])
        signs = np.concatenate([np.ones(1 + len(above)), -np.ones(len(below))])
        high, low = np.maximum(self.high, region.low), np.minimum(self.low, region.high)
        caps = np.concatenate([[np.inf], high[above], low[below]]) - program.offset[columns]
        plans = Evidence.of_plans(region.record.points[:, columns] * signs, region.record.solutions)
        empty = empty_record(with_objectives(program, columns, signs), {})
        candidates = Candidates(replace(empty, evidence=plans))
        goal = Goal(np.eye(1, len(columns)), np.zeros(1), candidates.place(caps * signs))
        mix = best_mix(candidates, goal)
        return None if mix is None else (mix.members, mix.shares)

    def _refusal(self) -> str:
        region, room = self._region, self._region.resolution
        outside = (self.low > region.high_bound + room) | (self.high < region.low_bound - room)
        if outside.any():
            k = int(outside.argmax())
            ends = (summary.bound(region, k, up=False), summary.bound(region, k, up=True))
            return (
                f"no near-optimal plan has {self._within}: in all of them, {region.names[k]} lies "
                f"from {ends[0]} to {ends[1]}"
            )
        if region.exhausted:
            return f"no near-optimal plan has {self._within}: the plans found are all that exist"
        return (
            f"neither the plans found nor their feasible mixes have {self._within}; "
            "to look for such a plan, choose with solve=True"
        )

    def _limit_words(self) -> list[str]:
        found = []
        for name, low, high in zip(self._region.names, self.low, self.high, strict=True):
            least, most = words.number(low, 12), words.number(high, 12)
            if low > -math.inf and high < math.inf:
                found.append(
                    f"{name} = {least}" if low == high else f"{name} from {least} to {most}"
                )
            elif low > -math.inf or high < math.inf:
                found.append(
                    f"{name} at least {least}" if low > -math.inf else f"{name} at most {most}"
                )
        return found


def _checked(region: Region, limits: Any) -> tuple[Floats, Floats]:
    if not isinstance(limits, Mapping | None):
        raise InputError(f"limits is {limits!r}; expected a dict such as {{'name': (None, 100)}}")
    low, high = np.full(len(region.names), -np.inf), np.full(len(region.names), np.inf)
    for key, pair in (limits or {}).items():
        name = modelling.name_of(key)
        k = region.column(name, "limits")
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(
                f"limits[{name!r}] is {pair!r}; expected (low, high), with None for no limit"
            )
        for side, value, none in ((low, pair[0], -math.inf), (high, pair[1], math.inf)):
            if value is not None and value != none:
                side[k] = options.finite(f"a limit on {name!r} is", value)
        if low[k] > high[k]:
            raise InputError(f"limits[{name!r}] is {pair!r}; expected the lower limit first")
    return low, high
