"""HiGHS behind the solver interface."""

from __future__ import annotations

import difflib
import math
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from mcdm_wsm.errors import InputError, SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers import highs_options as settings
from mcdm_wsm.solvers.bets import Bet
from mcdm_wsm.solvers.highs_watch import Watch
from mcdm_wsm.solvers.interface import (
    EXACT,
    OUT_OF_NODES,
    Answer,
    Backend,
    Budget,
    Capability,
    Options,
    Solver,
    Status,
    Stopping,
)

_STATUS = highspy.HighsModelStatus
_LIMITS = {
    _STATUS.kInterrupt: "interrupted",
    _STATUS.kTimeLimit: "time_limit",
    _STATUS.kIterationLimit: "solve_limit",
    _STATUS.kSolutionLimit: "solve_limit",
}
_ENDS = {_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kUnbounded, *_LIMITS}

# A warm solve goes unwatched for this many pivots times nonzeros: about a tenth of a second.
_UNWATCHED_WORK = 20_000_000
_NO_ITERATION_LIMIT = 2**31 - 1

# A pivot of the primal simplex takes about this many times as long as one of the dual.
_PRIMAL_PRICE = 1.5

# A search without heuristics gets this many nodes times nonzeros, within these counts of nodes. It
# may take more if the last search with them did, and its nodes cost this part of those.
_LEAN_WORK, _LEAN_NODES, _LEAN_PRICE = 1_000_000, (20, 300), 0.25

# A search to a gap needs no best plan, so it is stuck less often. It gets this many times as many.
_ROUGH_PATIENCE = 2.5

# Searches of fewer pivots than this do not repay strong branching or restarts.
_SHORT_SEARCH = 5000


class Highs(Solver):
    """The user's options override ours."""

    capabilities = Capability.DUALS | Capability.BASIS | Capability.COLUMNS

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, *, integer: bool, steady: bool
    ) -> None:
        super().__init__(program, backend, budget, integer=integer, steady=steady)
        self.highs = highspy.Highs()
        self._configure(settings.COMMON)
        self._configure(settings.MIP if integer else {} if backend.plain else settings.LP)
        if backend.tee:
            self._configure({"output_flag": True, "log_to_console": False})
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
        self._defaults = self._values(settings.lean(0, short=True))
        self._patience = max(10, _UNWATCHED_WORK // (A.nnz + program.n + program.m))
        self._warm = False
        primal = steady and program.m < settings.MANY_ROWS
        self._warm_options = settings.WARM_PRIMAL if primal else {}
        if program.m >= settings.MANY_ROWS:
            self._warm_options = settings.WARM_DUAL
        self._starts = Bet(self._patience, _PRIMAL_PRICE if primal else 1.0)
        nodes = int(np.clip(_LEAN_WORK / (A.nnz + 1), *_LEAN_NODES))
        self._lean = Bet(nodes, _LEAN_PRICE, forgiven=1)
        self._rough_nodes = int(_ROUGH_PATIENCE * nodes)
        self._last_pivots = 0
        self._positions = np.arange(program.n, dtype=np.int32)
        self._costs = np.zeros(program.n)
        self._watch = Watch(budget, program.n)
        self._solution: Any = None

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
    def takes_bets(cls, backend: Backend) -> bool:
        # The user's own limits on the search must bind, and end it in the same status as ours.
        return not (backend.plain or any(name.startswith("mip_max_") for name in backend.options))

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
        self, start: Floats | None = None, until: Stopping = EXACT, integrality: float = 1e-6
    ) -> Answer:
        if "time_limit" in self.backend.options and not self.integer:
            # HiGHS's clock adds up the time of all LPs on one instance.
            seconds = self.highs.getRunTime() + self.backend.options["time_limit"]
            self.highs.setOptionValue("time_limit", seconds)
        status = self._search(start, until, integrality) if self.integer else self._settled()
        if (
            status == _STATUS.kTimeLimit
            and self.integer
            and "time_limit" not in self.backend.options
        ):
            if until.nodes is not None and not self._watch.met:
                return Answer(Status.LIMIT, limit=self.budget.expired() or OUT_OF_NODES)
            if not self._watch.met:
                return self.solve(start, replace(until, seconds=3 * until.seconds), integrality)
            status = _STATUS.kOptimal
        if status == _STATUS.kInfeasible:
            return Answer(Status.INFEASIBLE, bound=math.inf)
        if status == _STATUS.kUnbounded:
            return Answer(Status.UNBOUNDED)
        met = list(self._watch.met)
        if status in _LIMITS:
            # HiGHS may still be running, so only what its callbacks told us can be read.
            spent = until.nodes is not None and status == _STATUS.kSolutionLimit
            limit = self.budget.expired() or (OUT_OF_NODES if spent else _LIMITS[status])
            x = min(met, key=self._costs.dot, default=None)
            value = math.inf if x is None else float(self._costs @ x)
            return Answer(Status.LIMIT, x, value, min(self._watch.bound, value), met, limit)
        self._solution = self.highs.getSolution()
        bound = value = self.highs.getObjectiveValue()
        if self.integer and not until.exact:
            bound = min(max(self.highs.getInfoValue("mip_dual_bound")[1], self._watch.bound), value)
        return Answer(Status.OPTIMAL, _vector(self._solution.col_value), value, bound, met)

    def _search(self, start: Floats | None, until: Stopping, integrality: float) -> Any:
        """Branch and bound: from a start without heuristics, and if that drags on, with them."""
        self._configure({"mip_abs_gap": until.gap, "mip_feasibility_tolerance": integrality})
        self._configure({"time_limit": until.seconds})
        self._watch.clear()
        if until.nodes is not None:
            return self._search_from(start, settings.lean(until.nodes, short=True))
        started = start is not None and self.takes_bets(self.backend)
        if start is not None and started and not until.patience and self._lean.is_due():
            began, short = time.perf_counter(), self._last_pivots < _SHORT_SEARCH
            nodes = max(self._lean.allowance, self._rough_nodes if until.gap else 0)
            status = self._search_from(start, settings.lean(nodes, short=short))
            lost = status == _STATUS.kSolutionLimit
            # An exact search needs the best plan. Without heuristics it keeps missing that.
            self._lean.ended(not lost, forgivable=bool(until.gap))
            if not lost:
                self._last_pivots = self.pivots
                return status
            start = min([start, *self._watch.met], key=self._costs.dot)
            self._configure({"time_limit": max(until.seconds - time.perf_counter() + began, 0.0)})
        limit = {"mip_max_nodes": until.patience} if started and until.patience else {}
        status = self._search_from(start, limit)
        self._lean.plain_took(self.nodes)
        self._last_pivots = self.pivots
        enough = limit and status == _STATUS.kSolutionLimit and self._watch.met
        return _STATUS.kOptimal if enough else status

    def _search_from(self, start: Floats | None, options: Options) -> Any:
        self._configure({**self._defaults, **options})
        self.highs.clearSolver()
        if start is not None:
            self.highs.setSolution(len(start), self._positions, start)
        if (status := self._settled()) != _STATUS.kInterrupt:
            info = self.highs.getInfo()
            self.pivots, self.nodes = max(info.simplex_iteration_count, 0), info.mip_node_count
        return status

    def _settled(self) -> Any:
        """Solve until the status is one of `_ENDS`."""
        status = self._attempt()
        if status not in _ENDS:
            self._watch.clear()
            status = self._afresh({})
        if status == _STATUS.kUnboundedOrInfeasible:
            status = self._without_costs()
            return _STATUS.kUnbounded if status == _STATUS.kOptimal else status
        if status not in _ENDS:
            status = self._afresh({"presolve": "off"})
        if status not in _ENDS and not self.integer:
            status = self._by_interior_point()
        if status in _ENDS:
            return status
        # With costs far apart in size HiGHS can fail to see infeasibility, which it sees without.
        with suppress(SolverError):
            if (plain := self._without_costs()) != _STATUS.kOptimal:
                return plain
        if self._has_candidate():
            return _STATUS.kOptimal
        raise SolverError(
            f"HiGHS ended with the status {self.highs.modelStatusToString(status)!r}, "
            "also when started afresh; check the scaling of the model"
        )

    def _by_interior_point(self) -> Any:
        """Where rounding keeps this method from its tolerance, it would never end by itself."""
        status = self._afresh(settings.INTERIOR_POINT)
        if status != _STATUS.kIterationLimit or "ipm_iteration_limit" in self.backend.options:
            return status
        self._configure({"solver": "choose"})
        return _STATUS.kUnknown

    def _has_candidate(self) -> bool:
        """Whether HiGHS has a solution with duals that only misses its absolute tolerances.

        That happens where numbers are large. The caller checks each optimum by its duals anyway.
        """
        if self.integer or not self.backend.plain or self._afresh({}) != _STATUS.kUnknown:
            return False
        return bool((solution := self.highs.getSolution()).value_valid and solution.dual_valid)

    def _without_costs(self) -> Any:
        """Optimal if there is any solution, infeasible if there is none, or a limit."""
        costs = self._costs
        self.set_costs(np.zeros_like(costs))
        status = self._afresh({})
        self._watch.bound = -math.inf
        if status in _LIMITS:
            self._costs = costs
            return status
        self.set_costs(costs)
        if status not in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            raise SolverError("HiGHS could not decide whether the problem is feasible")
        return status if status == _STATUS.kOptimal else _STATUS.kInfeasible

    def _afresh(self, options: Options) -> Any:
        """Solve from nothing, with the dual simplex, which copes best with a cold start.

        The scaling stays: once it changes on a live model, HiGHS calls wrong answers optimal.
        """
        before = self._values(options)
        options = {**settings.COLD, **options}
        self.highs.clearSolver()
        self._warm = False
        self._configure(options)
        status = self._attempt()
        if status not in _LIMITS:
            self._configure(before)
        return status

    def _attempt(self) -> Any:
        """Solve from the last basis while that takes fewer pivots, and else from scratch."""
        if self._warm and self._starts.is_due():
            self.highs.run()
            status = self.highs.getModelStatus()
            if status == _STATUS.kIterationLimit and self._starts.allowance > self._patience:
                status = self._watched(self._starts.allowance - self._patience)
            if (
                status != _STATUS.kIterationLimit
                or "simplex_iteration_limit" in self.backend.options
            ):
                self._starts.ended(True)
                return status
            self._starts.ended(False)
        if self._warm:
            self.highs.clearSolver()
            self._configure(settings.COLD)
        status = self._watched(_NO_ITERATION_LIMIT)
        if self.integer or status in _LIMITS:
            return status
        # Only the simplex method can be held to a count of pivots.
        self._warm = self.highs.getOptionValue("solver")[1] in ("choose", "simplex")
        if self._warm:
            self._starts.plain_took(self.highs.getInfoValue("simplex_iteration_count")[1])
            self._configure(self._warm_options)
        elif status == _STATUS.kOptimal and (basis := self.highs.getBasis()).valid:
            # Unless the simplex solver gets a crossover's basis, `getBasicVariables` may crash.
            self.highs.setBasis(basis)
        return status

    def _watched(self, pivots: int) -> Any:
        self._configure({"simplex_iteration_limit": pivots})
        status = self._watch.run(self.highs, self.integer, self.backend.tee)
        if status != _STATUS.kInterrupt and not self.integer:
            self._configure({"simplex_iteration_limit": self._patience})
        return status

    def _configure(self, options: Options) -> None:
        """Set those of our options that the user has not set."""
        for name, value in options.items():
            if name not in self.backend.options:
                self.highs.setOptionValue(name, value)

    def _values(self, names: Iterable[str]) -> Options:
        return {name: self.highs.getOptionValue(name)[1] for name in names}


def _vector(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))
