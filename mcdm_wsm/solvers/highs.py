"""HiGHS behind the solver interface."""

from __future__ import annotations

import difflib
import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from mcdm_wsm.errors import InputError, SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers import highs_options as settings
from mcdm_wsm.solvers.answer import EXACT, INFEASIBLE, NODE_LIMIT, Answer, Root, Status, Stopping
from mcdm_wsm.solvers.common import stopped
from mcdm_wsm.solvers.highs_watch import Watch
from mcdm_wsm.solvers.interface import Adapter, Backend, Budget, Capability, Options
from mcdm_wsm.solvers.work_budget import WorkBudget

_STATUS = highspy.HighsModelStatus
_LIMITS = {
    _STATUS.kInterrupt: "interrupted",
    _STATUS.kTimeLimit: "time_limit",
    _STATUS.kIterationLimit: "solve_limit",
    _STATUS.kSolutionLimit: "solve_limit",
}

# A warm solve goes unwatched for this many pivots times nonzeros: about a tenth of a second.
_UNWATCHED_WORK = 20_000_000
_NO_ITERATION_LIMIT = 2**31 - 1

# A pivot of the primal simplex takes about this many times as long as one of the dual.
_PRIMAL_PRICE = 1.5


class Highs(Adapter):
    """The user's options override ours."""

    capabilities = (
        Capability.DUALS | Capability.BASIS | Capability.COLUMNS | Capability.HEURISTICS_OFF
    )

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, *, integer: bool, costs_only: bool
    ) -> None:
        super().__init__(program, backend, budget, integer=integer, costs_only=costs_only)
        self.highs = highspy.Highs()
        self._configure(settings.at_start(backend, integer))
        for name, value in backend.options.items():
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
        self._positions = np.arange(program.n, dtype=np.int32)
        self._costs = np.zeros(program.n)
        self._watch = Watch(budget, program.n)
        self._solution: Any = None
        self._search_defaults = {
            name: self.highs.getOptionValue(name)[1] for name in settings.TRIAL_OPTIONS
        }
        self._has_basis = False
        self._unwatched_pivots = max(10, _UNWATCHED_WORK // (A.nnz + program.n + program.m))
        self._warm_options = settings.warm(program.m, costs_only)
        price = _PRIMAL_PRICE if self._warm_options is settings.WARM_PRIMAL else 1.0
        self._warm_starts = WorkBudget(self._unwatched_pivots, price)

    @classmethod
    def checked(cls, backend: Backend) -> dict[str, Any]:
        if not backend.options:
            return {}
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        result = {}
        for name, given in backend.options.items():
            if name in settings.REFUSED:
                raise InputError(
                    f"the solver option {name!r} cannot be used: {settings.REFUSED[name]}"
                )
            status, default = highs.getOptionValue(str(name))
            if status != highspy.HighsStatus.kOk:
                near = difflib.get_close_matches(str(name), dir(highspy.HighsOptions), n=1)
                hint = f"; did you mean {near[0]!r}?" if near else ""
                raise InputError(f"HiGHS has no option {name!r}{hint}")
            value = settings.like(default, given)
            # Trying these two would print, or make the file.
            trial = {"output_flag": False, "log_file": ""}.get(name, value)
            if value is None or highs.setOptionValue(name, trial) != highspy.HighsStatus.kOk:
                raise InputError(
                    f"HiGHS does not accept {given!r} for the option {name!r}, "
                    f"whose default is {default!r}"
                )
            result[name] = value
        return result

    @classmethod
    def loosening(cls, backend: Backend, integer: bool) -> list[str]:
        return settings.loosening(backend.options, integer)

    @classmethod
    def version(cls, backend: Backend) -> str:
        parts = (getattr(highspy, f"HIGHS_VERSION_{part}") for part in ("MAJOR", "MINOR", "PATCH"))
        return ".".join(map(str, parts))

    @classmethod
    def limits_nodes(cls, backend: Backend) -> bool:
        # The user's own limits on the search must bind, and end it in the same status as ours.
        return backend.tuned and not any(name.startswith("mip_max_") for name in backend.options)

    def set_costs(self, costs: Floats) -> None:
        self._costs = costs
        self.highs.changeColsCost(len(costs), self._positions[: len(costs)], costs)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self.highs.changeRowsBounds(len(rows), rows, lower, upper)

    def add_columns(self, program: Program, columns: Ints, costs: Floats) -> None:
        A = program.A
        lengths = A.indptr[columns + 1] - A.indptr[columns]
        starts = np.cumsum(lengths) - lengths
        entries = np.repeat(A.indptr[columns] - starts, lengths) + np.arange(lengths.sum())
        self._costs = np.append(self._costs, costs)
        self.highs.addCols(
            *(len(columns), costs, program.lower[columns], program.upper[columns]),
            *(len(entries), starts, A.indices[entries], A.data[entries]),
        )

    def delete_columns(self, positions: Ints) -> None:
        self._costs = np.delete(self._costs, positions)
        self.highs.deleteCols(len(positions), positions)

    def duals(self) -> tuple[Floats, Floats]:
        return _vector(self._solution.row_dual), _vector(self._solution.col_dual)

    def basis(self) -> Ints | None:
        if not self.highs.getNumNz():
            return None
        status, basic = self.highs.getBasicVariables()
        return basic if status == highspy.HighsStatus.kOk else None

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        status = self._solve_mip(start, until) if self.integer else self._solve_lp()
        if not self.integer and status not in _LIMITS:
            self.count_lp(self._pivots())
        if status == _STATUS.kUnboundedOrInfeasible:
            status = self._unbounded_or_infeasible()
        if status == _STATUS.kOptimal or self._is_candidate(status):
            return self._optimum(until)
        if status == _STATUS.kInfeasible:
            return INFEASIBLE
        if status == _STATUS.kUnbounded:
            return Answer(Status.UNBOUNDED)
        if status in _LIMITS:
            return self._at_limit(status, until)
        self._forget_basis()
        raise SolverError(
            f"HiGHS ended with the status {self.highs.modelStatusToString(status)!r}; "
            "check the scaling of the model"
        )

    def _optimum(self, until: Stopping) -> Answer:
        self._solution = self.highs.getSolution()
        bound = value = self.highs.getObjectiveValue()
        if self.integer and not until.exact:
            bound = min(max(self.highs.getInfoValue("mip_dual_bound")[1], self._watch.bound), value)
        x = _vector(self._solution.col_value)
        return Answer(Status.OPTIMAL, x, value, bound, list(self._watch.solution_pool))

    def _at_limit(self, status: Any, until: Stopping) -> Answer:
        """HiGHS may still be running, so only what its callbacks told us can be read."""
        limit = _LIMITS[status]
        if until.node_limit is not None and (
            status == _STATUS.kSolutionLimit or self._is_our_time_limit(status)
        ):
            limit = NODE_LIMIT
        limit = self.budget.expired() or limit
        return stopped(limit, self._costs, list(self._watch.solution_pool), self._watch.bound)

    def _solve_mip(self, start: Floats | None, until: Stopping) -> Any:
        """Branch and bound. Our own limits on time and nodes end it only with an incumbent."""
        if start is None or not self.limits_nodes(self.backend):
            until = replace(until, soft_node_limit=None)
        self._configure({**self._search_defaults, **settings.for_search(until)})
        self._watch.clear()
        self.highs.clearSolver()
        if start is not None:
            self.highs.setSolution(len(start), self._positions, start)
        if (status := self._watched(_NO_ITERATION_LIMIT)) != _STATUS.kInterrupt:
            self.count_search(self._pivots(), self.highs.getInfo().mip_node_count)
        out_of_time = self._is_our_time_limit(status) and until.node_limit is None
        out_of_nodes = status == _STATUS.kSolutionLimit and until.soft_node_limit is not None
        if (out_of_time or out_of_nodes) and self._watch.solution_pool:
            return _STATUS.kOptimal
        if out_of_time:
            return self._solve_mip(start, replace(until, seconds=3 * max(until.seconds, 1e-3)))
        return status

    def _pivots(self) -> int:
        """Those of the last run. Asked by name, HiGHS gives a random number if it has none."""
        return max(self.highs.getInfo().simplex_iteration_count, 0)

    def _is_our_time_limit(self, status: Any) -> bool:
        return status == _STATUS.kTimeLimit and "time_limit" not in self.backend.options

    def _solve_lp(self) -> Any:
        """Solve from the last basis while that takes fewer pivots, and else from scratch."""
        if "time_limit" in self.backend.options:
            # HiGHS's clock adds up the time of all LPs on one instance.
            seconds = self.highs.getRunTime() + self.backend.options["time_limit"]
            self.highs.setOptionValue("time_limit", seconds)
        if self._has_basis and self._warm_starts.is_due():
            status = self._from_basis()
            users_limit = "simplex_iteration_limit" in self.backend.options
            won = status != _STATUS.kIterationLimit or users_limit
            self._warm_starts.record(won)
            if won:
                return status
        return self._from_scratch()

    def _from_basis(self) -> Any:
        """Most warm starts are too short to be worth a thread, so the first pivots have none."""
        self.highs.run()
        status = self.highs.getModelStatus()
        pivots_left = self._warm_starts.allowance - self._unwatched_pivots
        if status == _STATUS.kIterationLimit and pivots_left > 0:
            return self._watched(pivots_left)
        return status

    def _from_scratch(self) -> Any:
        self._forget_basis()
        status = self._watched(_NO_ITERATION_LIMIT)
        if status == _STATUS.kIterationLimit and self.backend.interior_point:
            users_limit = any(name.endswith("iteration_limit") for name in self.backend.options)
            return status if users_limit else _STATUS.kUnknown
        if status in _LIMITS:
            return status
        # Only the simplex method can be held to a count of pivots.
        self._has_basis = self.highs.getOptionValue("solver")[1] in ("choose", "simplex")
        if self._has_basis:
            self._warm_starts.record_plain(self._pivots())
            self._configure(self._warm_options)
        elif status == _STATUS.kOptimal and (basis := self.highs.getBasis()).valid:
            # Unless the simplex solver gets a crossover's basis, `getBasicVariables` may crash.
            self.highs.setBasis(basis)
        return status

    def _forget_basis(self) -> None:
        """The scaling stays: once it changes on a live model, HiGHS calls wrong answers optimal."""
        if self._has_basis:
            self.highs.clearSolver()
            self._configure(settings.COLD)
        self._has_basis = False

    def _unbounded_or_infeasible(self) -> Any:
        """Presolve may not tell the two apart. A solve without costs does."""
        costs = self._costs
        self.set_costs(np.zeros_like(costs))
        status = self._solve_mip(None, EXACT) if self.integer else self._from_scratch()
        self._watch.bound = -math.inf
        if status in _LIMITS:
            self._costs = costs
            return status
        self.set_costs(costs)
        if status == _STATUS.kOptimal:
            return _STATUS.kUnbounded
        if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            return _STATUS.kInfeasible
        raise SolverError("HiGHS could not decide whether the problem is feasible")

    def _is_candidate(self, status: Any) -> bool:
        """Whether a retry has a solution with duals that only misses HiGHS's absolute tolerances.

        That happens where numbers are large. The caller checks each optimum by its duals anyway.
        """
        if status != _STATUS.kUnknown or self.integer or self.backend.tuned:
            return False
        solution = self.highs.getSolution()
        return bool(solution.value_valid and solution.dual_valid)

    def _watched(self, pivots: int) -> Any:
        self._configure({"simplex_iteration_limit": pivots})
        status = self._watch.run(self.highs, self.integer, self.backend.tee)
        if status != _STATUS.kInterrupt and not self.integer:
            self._configure({"simplex_iteration_limit": self._unwatched_pivots})
        return status

    def _configure(self, options: Options) -> None:
        """Set those of our options that the user has not set."""
        for name, value in options.items():
            if name not in self.backend.options:
                self.highs.setOptionValue(name, value)


def _vector(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))
