"""Bounds on quadratic objectives, by column generation (Dantzig and Wolfe, 1960).

A small LP mixes the known plans. Its duals price the bounds, the priced sum gives the next plan and
a dual bound, and so on. By convexity a mix is at least as good as the LP takes it to be.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.quadratic import evaluated
from mcdm_wsm.scalariser.quadratic.weighted import Optimum, WeightedSum
from mcdm_wsm.solvers import Status
from mcdm_wsm.tolerances import OPTIMAL

# The search ends once the mix is within this part of its terms of the dual bound.
_CLOSED = 1e-11

_MOST_ROUNDS = 200

# Bounds that can be kept with this part of their terms to spare have an interior.
_INTERIOR = 1e-4

# They leave no plan if they are missed by more than this part.
_MISSED = 1e-9

# The LP counts in this part of the terms, so that its tolerances are far below `_CLOSED`.
_UNIT = 1e-3

# The methods and the tolerances with which it is tried.
_ATTEMPTS = (("highs-ds", 1e-10), ("highs-ipm", 1e-10), ("highs-ds", 1e-8), ("highs-ipm", 1e-7))

# A variable counts as at least the first part of its largest value. Terms below the second part of
# their row's entries are rounding.
_OF_LARGEST, _NO_TERMS = 1e-3, 1e-16

# A plan along a curved ray lies this many times farther out than the last one.
_FARTHER = 4.0


@dataclass(frozen=True, eq=False)
class Master:
    """Minimise ``costs @ x + own_costs @ z`` with ``rows @ x + own_rows @ z <= tops``.

    Here x is a mix of plans, and z are the LP's own variables.
    """

    costs: Floats
    rows: Floats
    tops: Floats
    own_costs: Floats
    own_rows: Floats
    own_lower: Floats


class Mix(NamedTuple):
    """The LP's optimum, and the prices of its rows."""

    x: Floats
    z: Floats
    value: float
    prices: Floats
    terms: float


def linking(program: Program, own: Bools) -> Ints:
    """The rows that bound a hidden variable, or one of the LP's `own`."""
    columns = [*np.flatnonzero(own), *(each.column for each in program.squares)]
    rows = np.unique(program.A[:, columns].indices)
    return rows[program.row_upper[rows] < np.inf]


def without_rows(program: Program, rows: Ints) -> Program:
    """The program in which some rows have no bound."""
    upper = program.row_upper.copy()
    upper[rows] = np.inf
    return replace(program, row_upper=upper)


class Mixer:
    """One series of solves. `plans` hold in the program of `inner`, and there is at least one."""

    def __init__(self, inner: WeightedSum, plans: list[Floats]) -> None:
        self._inner, self.plans = inner, plans
        self._rays: list[Floats] = []
        self._reach = 1.0

    def nearest(self, master: Master) -> Mix | None:
        """A mix that keeps the rows, with their largest excess as its value. None if none does."""
        sizes = self._sizes(master)
        excess = Master(
            np.zeros_like(master.costs),
            master.rows,
            master.tops,
            np.append(np.zeros_like(master.own_costs), 1.0),
            np.column_stack([master.own_rows, -sizes]),
            np.append(master.own_lower, -2 * _INTERIOR),
        )
        found = self.minimise(excess, enough=-_INTERIOR, hopeless=_MISSED)
        assert isinstance(found[0], Mix)
        mix = found[0]._replace(z=found[0].z[:-1])
        return None if mix.value > _MISSED else mix

    def minimise(
        self, master: Master, enough: float = -np.inf, hopeless: float = np.inf
    ) -> tuple[Mix | None, Floats]:
        """The best mix, or None if there is no end; and the duals of the other rows."""
        gap, duals, prices = np.inf, np.zeros(self._inner.program.m), None
        bound, last = -np.inf, None
        for _ in range(_MOST_ROUNDS):
            if (mix := self._mix(master)) is None:
                return None, duals
            prices = mix.prices if prices is None else prices
            gap = (mix.value - bound) / mix.terms
            stalled = last is not None and np.array_equal(last, mix.prices)
            if gap <= _CLOSED or mix.value <= enough or bound > hopeless:
                return mix._replace(prices=prices), duals
            if stalled:
                break
            costs = master.costs + mix.prices @ master.rows
            found, last = self._inner.minimise(costs), mix.prices
            if found.status is Status.UNBOUNDED:
                self._follow(found, mix)
                last = None
                continue
            self.plans.append(found.x)
            if (new := mix.value + float(costs @ (found.x - mix.x))) > bound:
                bound, prices, duals = new, mix.prices, found.duals
        if mix is not None and prices is not None and gap <= OPTIMAL:
            return mix._replace(prices=prices), duals
        raise SolverError("the solver could not meet a bound on a quadratic objective")

    def _follow(self, unbounded: Optimum, mix: Mix) -> None:
        """Take in a ray. Where a term that has no price curves along it, take a far plan on it."""
        program, ray = self._inner.program, unbounded.x / np.abs(unbounded.x).max()
        curved = [each.value(ray) > OPTIMAL * each.terms(ray) for each in program.squares]
        if not any(curved):
            self._rays.append(ray)
            return
        hidden = [each.column for each in program.squares]
        self._reach = _FARTHER * max(self._reach, np.abs(np.delete(mix.x, hidden)).max())
        self.plans.append(evaluated(program, mix.x + self._reach * ray))

    def _usual(self) -> Floats:
        """The usual size of each variable in the plans."""
        sizes = np.abs(self.plans)
        largest = sizes.max(axis=0)
        for square in self._inner.program.squares:
            largest[square.column] = square.terms(largest)
        return np.maximum(np.median(sizes, axis=0), _OF_LARGEST * largest)

    def _sizes(self, master: Master) -> Floats:
        """The terms of each row, or its largest entry where those are mere rounding."""
        terms = np.abs(master.rows) @ self._usual() + np.abs(master.tops)
        entries = np.abs(master.rows).max(axis=1, initial=1e-100)
        return np.where(terms > _NO_TERMS * entries, terms, entries)

    def _mix(self, master: Master) -> Mix | None:
        from scipy.optimize import linprog

        plans, count = np.array(self.plans), len(self.plans)
        rays = np.reshape(self._rays, (-1, plans.shape[1]))
        sizes = self._sizes(master) * _UNIT
        # Each plan counts by how it differs from the last, so that what they share cancels.
        columns = np.vstack([plans - plans[-1], rays]).T
        rows = np.column_stack([master.rows @ columns, master.own_rows]) / sizes[:, None]
        costs = np.append(master.costs @ columns, master.own_costs)
        units = np.abs(rows).max(axis=0)
        units = np.where((units > 0) & (np.arange(len(costs)) >= count), units, 1.0)
        terms = float(np.abs(master.costs) @ self._usual())
        terms += np.abs(costs / units)[count:].sum() / _UNIT
        terms = max(terms, _OF_LARGEST * float(np.abs(costs[:count]).max())) or 1.0
        lower = np.append(np.zeros(columns.shape[1]), master.own_lower) * units
        for method, tolerance in _ATTEMPTS:
            result = linprog(
                costs / units / (terms * _UNIT),
                rows / units,
                (master.tops - master.rows @ plans[-1]) / sizes,
                [np.arange(len(costs)) < count],
                [1.0],
                np.column_stack([lower, np.full(len(costs), np.inf)]),
                method=method,
                options={
                    "primal_feasibility_tolerance": tolerance,
                    "dual_feasibility_tolerance": tolerance,
                    "presolve": False,
                },
            )
            if result.status == 3:
                return None
            if result.success:
                shares = np.maximum(result.x, lower) / units
                shares[:count] /= shares[:count].sum()
                steps, z = np.split(shares, [columns.shape[1]])
                first = plans[steps[:count].argmax()]
                x = first + steps[:count] @ (plans - first) + steps[count:] @ rays
                prices = np.maximum(-result.ineqlin.marginals, 0.0) * terms * _UNIT / sizes
                return Mix(x, z, float(master.costs @ x + master.own_costs @ z), prices, terms)
        raise SolverError(f"the solver could not mix the known plans: {result.message}")
