"""A live HiGHS model whose runs end in a plain verdict, or when the limits say so."""

from __future__ import annotations

import enum
import threading
from contextlib import suppress
from typing import Any

import highspy
import numpy as np

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.scalariser import settings
from mcdm_wsm.scalariser.limits import LimitReached, Limits
from mcdm_wsm.scalariser.settings import Options

_STATUS = highspy.HighsModelStatus
_CALLBACK = highspy.cb.HighsCallbackType
_INTERRUPTS = (
    _CALLBACK.kCallbackSimplexInterrupt,
    _CALLBACK.kCallbackIpmInterrupt,
    _CALLBACK.kCallbackMipInterrupt,
)

# A warm solve goes unwatched for this many pivots times nonzeros: about a tenth of a second.
_UNWATCHED_WORK = 20_000_000
_NO_ITERATION_LIMIT = 2**31 - 1

# So many long solves are compared with and without scaling.
_TRIAL = 2


class Verdict(enum.Enum):
    """How a run ended."""

    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()


_VERDICTS = {
    _STATUS.kOptimal: Verdict.OPTIMAL,
    _STATUS.kInfeasible: Verdict.INFEASIBLE,
    _STATUS.kUnbounded: Verdict.UNBOUNDED,
}


class Model:
    """The constraints of a program in HiGHS. The user's options override ours."""

    def __init__(
        self, program: Program, limits: Limits, user: Options, *, integer: bool = False
    ) -> None:
        self.highs = highspy.Highs()
        self._limits, self._user, self._integer = limits, user, integer
        self.configure(settings.COMMON)
        for name, value in user.items():
            self.highs.setOptionValue(name, value)
        A = program.A
        status = self.highs.passModel(
            *(program.n, program.m, A.nnz, int(highspy.MatrixFormat.kColwise)),
            *(int(highspy.ObjSense.kMinimize), 0.0, np.zeros(program.n)),
            *(program.lower, program.upper, program.row_lower, program.row_upper),
            *(A.indptr, A.indices, A.data, program.integer & integer),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model; check the sizes of its numbers")
        self._patience = max(10, _UNWATCHED_WORK // (A.nnz + program.n + program.m))
        self._warm = False
        self._long_solves: list[int] = []
        self._next_trial = _TRIAL
        self._positions = np.arange(program.n, dtype=np.int32)
        self._costs = np.zeros(program.n)

    def configure(self, options: Options) -> None:
        """Set those of our options that the user has not set."""
        for name, value in options.items():
            if name not in self._user:
                self.highs.setOptionValue(name, value)

    def set_costs(self, costs: Floats) -> None:
        """Replace the costs of all columns."""
        self._costs = costs
        self.highs.changeColsCost(len(costs), self._positions[: len(costs)], costs)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of some columns."""
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of some rows."""
        for row in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self.highs.changeRowBounds(*row)

    def run(self) -> Verdict:
        """Solve. Raises `LimitReached` rather than return an unfinished answer."""
        status = self._attempt()
        if status not in _VERDICTS:
            status = self._again({})
        if status == _STATUS.kUnboundedOrInfeasible:
            return Verdict.UNBOUNDED if self.feasible() else Verdict.INFEASIBLE
        if status not in _VERDICTS:
            status = self._again({"presolve": "off"})
        if status in _VERDICTS:
            return _VERDICTS[status]
        # With costs far apart in size HiGHS can fail to see infeasibility, which it sees without.
        with suppress(SolverError):
            if not self.feasible():
                return Verdict.INFEASIBLE
        raise SolverError(
            f"HiGHS ended with the status {self.highs.modelStatusToString(status)!r}, "
            "also when started afresh; check the scaling of the model"
        )

    def feasible(self) -> bool:
        """Whether there is any solution. The model then holds one."""
        costs = self._costs
        self.set_costs(np.zeros_like(costs))
        status = self._again({})
        if status not in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            raise SolverError("HiGHS could not decide whether the problem is feasible")
        self.set_costs(costs)
        return bool(status == _STATUS.kOptimal)

    def _again(self, options: Options) -> Any:
        """Solve from nothing, with the dual simplex, which copes best with a cold start."""
        options = {**settings.DUAL, **settings.SCALED, **options}
        before = {name: self.highs.getOptionValue(name)[1] for name in options}
        self.highs.clearSolver()
        self._warm = False
        self.configure(options)
        status = self._attempt()
        self.configure(before)
        return status

    def _attempt(self) -> Any:
        highs = self.highs
        if self._warm:
            if len(self._long_solves) == self._next_trial:
                self._try_scaling()
            highs.run()
            status = highs.getModelStatus()
            if status == _STATUS.kOptimal:
                return status
        if not self._warm or status == _STATUS.kIterationLimit:
            self.configure({"simplex_iteration_limit": _NO_ITERATION_LIMIT})
            status = self._watched_run()
            if self._warm and status == _STATUS.kOptimal:
                self._long_solves.append(highs.getInfoValue("simplex_iteration_count")[1])
            # Only the simplex method can be held to a count of pivots.
            self._warm = not self._integer and self._user.get("solver", "simplex") == "simplex"
            if self._warm:
                self.configure({"simplex_iteration_limit": self._patience})
            elif status == _STATUS.kOptimal and not self._integer:
                self._adopt_basis()
        if status == _STATUS.kTimeLimit:
            raise LimitReached("time_limit")
        if status in (_STATUS.kIterationLimit, _STATUS.kSolutionLimit):
            raise LimitReached("solve_limit")
        return status

    def _adopt_basis(self) -> None:
        """Hand a crossover's basis to the simplex solver, or `getBasicVariables` may crash."""
        basis = self.highs.getBasis()
        if basis.valid:
            self.highs.setBasis(basis)

    def _try_scaling(self) -> None:
        """Where warm solves are long, try some unscaled, and stay so if they take half the pivots.

        Tiny entries can mislead HiGHS's scaling into ten times the pivots.
        """
        scaled, unscaled = self._long_solves[:_TRIAL], self._long_solves[_TRIAL:]
        self._next_trial = 2 * _TRIAL if not unscaled else -1
        if not unscaled or 2 * sum(unscaled) > sum(scaled):
            basis = self.highs.getBasis()
            self.highs.clearSolver()
            self.configure(settings.SCALED if unscaled else settings.UNSCALED)
            if basis.valid:
                self.highs.setBasis(basis)

    def _watched_run(self) -> Any:
        """Run in a thread, so that we can leave even a phase of HiGHS that asks no callback."""
        highs, limits = self.highs, self._limits

        def poll(_kind: int, _message: str, _state: Any, reply: Any, _data: Any) -> None:
            if reply is not None:
                reply.user_interrupt = limits.expired()

        highs.setCallback(poll, None)
        for kind in _INTERRUPTS:
            highs.startCallback(kind)
        thread = threading.Thread(target=highs.run, name="mcdm-wsm HiGHS", daemon=True)
        thread.start()
        while thread.is_alive() and not limits.expired():
            thread.join(0.05)
        thread.join(0.4)
        if thread.is_alive() or highs.getModelStatus() == _STATUS.kInterrupt:
            limits.check()
        for kind in _INTERRUPTS:
            highs.stopCallback(kind)
        return highs.getModelStatus()
