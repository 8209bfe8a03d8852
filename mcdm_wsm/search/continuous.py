"""One warm LP over the continuous variables of a program, in which every limit can change.

The limits are the bounds of the variables, of the rows and of the objectives, in that order and in
the program's own units. The integers are held, and their terms are moved into the rows' bounds.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from mcdm_wsm import solvers
from mcdm_wsm.errors import LimitReached
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.numerics.checks import Checks
from mcdm_wsm.numerics.conditioning import condition, objective_row_factors, row_factors
from mcdm_wsm.numerics.scaling import cost_factor, largest_terms, scales_of
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.runtime.supervisor import within_limits
from mcdm_wsm.scalariser import chain, recovery
from mcdm_wsm.scalariser.lp import LP
from mcdm_wsm.scalariser.setup import Setup
from mcdm_wsm.solvers import Answer, Backend, Status
from mcdm_wsm.tolerances import LP_COST_SIZE

T = TypeVar("T")


class Optimum(NamedTuple):
    """A solution with the held integers, and how its cost changes as each limit rises."""

    x: Floats
    duals: Floats


class ContinuousLP:
    """For a front, get one from `continuous_lp`. Within a run, it has the run's `limits`.

    Attributes:
        units: For each limit, the size of a change that the solver sees clearly.
        moves: For each limit, whether a continuous variable takes part in it.
    """

    def __init__(self, program: Program, backend: Backend, limits: Limits | None = None) -> None:
        self._limits, self._integer = limits or Limits(), program.integer
        conditioned = condition(program, np.full(program.p, np.inf))
        own = objective_row_factors(conditioned)
        self._factors = np.concatenate([np.ones(program.n), row_factors(program), own])
        whole = conditioned.with_rows(program.C * own[:, None])
        A = sparse.csc_array(whole.A @ sparse.diags_array(1.0 * ~program.integer))
        A.eliminate_zeros()
        self._held_terms = whole.A[:, program.integer]
        self.moves = np.append(~program.integer, np.bincount(A.indices, minlength=whole.m) > 0)
        relaxed = replace(whole, A=A, integer=np.zeros(program.n, dtype=bool))
        self._setup = Setup(relaxed, backend, self._limits, chain.EMPTY)
        self._checks, scales = Checks(relaxed), scales_of(relaxed)
        self.units = np.append(scales, largest_terms(A, scales)) / self._factors
        self._live: tuple[LP, Floats] | None = None
        # A served page and the notebook that began it ask the same LP from two threads.
        self._turn = threading.Lock()

    def ask(self, question: Callable[[], T], time_limit: float | None = None) -> T | None:
        """What a function that calls `minimise` gives, or None at a limit. Ctrl-C raises."""
        with self._turn:
            self._limits.restart(time_limit)
            return within_limits(question, self._limits)

    def minimise(
        self, costs: Floats, limits: Floats, plan: Floats, ties: Floats | None = None
    ) -> Optimum | Status:
        """The optimum within the limits, of shape (2, n + m + p), at the integers of a plan.

        The costs `ties` decide among equals. The duals are always those of the first costs.
        """
        self._limits.check()
        sides = limits * self._factors
        sides[:, len(plan) :] -= self._held_terms @ plan[self._integer]
        sides[:, ~self.moves] = [[-np.inf], [np.inf]]
        sides[:, np.flatnonzero(self._integer)] = 0.0
        scaled, factor = self._scaled(costs)

        def attempt(setup: Setup) -> Optimum | Status:
            own = setup is self._setup
            lp = self._posed(setup, sides, self._live if own else None)
            # A solver that fails or is stopped is not used again.
            self._live = None
            answer = _finished(lp.minimise(scaled))
            duals = self._checks.prices(scaled, lp.row_duals) * self._factors / factor
            solved = answer.x is not None and lp.has_duals
            if ties is not None and solved and (face := lp.optimal_face()):
                answer = _finished(lp.minimise_on(face, self._scaled(ties)[0]))
            self._live = (lp, sides) if own else None
            if answer.x is None:
                return answer.status
            return Optimum(np.where(self._integer, plan, answer.x), duals * self.moves)

        return recovery.with_retries(attempt, self._setup)

    def _scaled(self, costs: Floats) -> tuple[Floats, float]:
        moving = np.where(self._integer, 0.0, costs)
        factor = cost_factor(self._setup.program, moving, LP_COST_SIZE)
        return moving * factor, factor

    def _posed(self, setup: Setup, sides: Floats, live: tuple[LP, Floats] | None) -> LP:
        """The live LP, or else a new one, with these bounds."""
        lp, before = live or (LP(setup), np.full(sides.shape, np.nan))
        changed, n = np.flatnonzero((sides != before).any(axis=0)), setup.program.n
        columns, rows = changed[changed < n], changed[changed >= n]
        lp.bound_columns(columns, *sides[:, columns])
        lp.bound_rows(rows - n, sides[1, rows], sides[0, rows])
        return lp


_OPEN: WeakKeyDictionary[Program, ContinuousLP] = WeakKeyDictionary()


def continuous_lp(record: Record) -> ContinuousLP:
    """The LP of a record's program. All plans of a front share it, for as long as any is in use."""
    program = record.program
    if program not in _OPEN:
        _OPEN[program] = ContinuousLP(program, solvers.for_saved(program, record.options))
    return _OPEN[program]


def limits_of(program: Program, caps: Floats) -> Floats:
    """A program's own limits, with caps on ``C x``."""
    low = np.concatenate([program.lower, program.row_lower, np.full(program.p, -np.inf)])
    return np.array([low, np.concatenate([program.upper, program.row_upper, caps])])


def _finished(answer: Answer) -> Answer:
    if answer.status is Status.LIMIT:
        raise LimitReached(answer.limit)
    return answer
