"""Gurobi behind the solver interface, on gurobipy's matrix interface."""

from __future__ import annotations

import difflib
import math
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from mcdm_wsm.errors import InputError, SolverError
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.solvers import gurobi_options as settings
from mcdm_wsm.solvers import gurobi_quadratic
from mcdm_wsm.solvers.answer import EXACT, INFEASIBLE, NODE_LIMIT, Answer, Root, Status, Stopping
from mcdm_wsm.solvers.common import Unavailable, shared, stopped, too_large
from mcdm_wsm.solvers.interface import Adapter, Backend, Budget, Capability, Options
from mcdm_wsm.solvers.qp import QP, Candidate

# Gurobi's status codes, which are the same in all its versions.
_OPTIMAL, _INFEASIBLE, _INFEASIBLE_OR_UNBOUNDED, _UNBOUNDED = 2, 3, 4, 5
_NODE_LIMIT, _TIME_LIMIT, _SOLUTION_LIMIT = 8, 9, 10
_LIMITS = {
    _TIME_LIMIT: "time_limit",
    11: "interrupted",
    # Iterations, nodes, solutions, work and memory.
    **dict.fromkeys((7, _NODE_LIMIT, _SOLUTION_LIMIT, 16, 17), "solve_limit"),
}
_ENDS = {_OPTIMAL, _INFEASIBLE, _INFEASIBLE_OR_UNBOUNDED, _UNBOUNDED, *_LIMITS}
_TOO_LARGE_FOR_LICENCE = 10010
_ANY_SOLUTIONS = 2_000_000_000
_INFINITE = 1e100

# The seconds between two looks at the run's limits.
_PAUSE = 0.05


class Gurobi(Adapter):
    """The user's parameters override ours.

    A row of Gurobi's has one side. One that has two gets a second row for its lower side, since
    Gurobi's own ranges add a variable and cannot be changed.
    """

    capabilities = Capability.DUALS

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, *, integer: bool, costs_only: bool
    ) -> None:
        super().__init__(program, backend, budget, integer=integer, costs_only=costs_only)
        self._environment = shared(backend, _Environment)
        self._A = program.A.tocsr()
        self._costs = np.zeros(program.n)
        self._second = np.full(program.m, -1)
        """For each row, the position of its second row, or -1."""
        with _reported():
            self.model = model = self._environment.model()
            self._configure(settings.at_start(backend, integer))
            for name, value in backend.options.items():
                model.setParam(name, value)
            if backend.tee or backend.options.get("LogFile"):
                self._configure({"LogToConsole": 0, "OutputFlag": 1})
            types = np.where(program.integer & integer, "I", "C")
            self._x = model.addMVar(program.n, program.lower, program.upper, vtype=types)
            self._rows: list[Any] = []
            self._add_rows(np.arange(program.m))
            self.set_row_bounds(np.arange(program.m), program.row_lower, program.row_upper)

    @classmethod
    def checked(cls, backend: Backend) -> dict[str, Any]:
        model = _Environment().model()
        library = _library()
        known = {name.lower(): name for name in dir(library.GRB.Param) if name[0] != "_"}
        result = {}
        for spelt, given in backend.options.items():
            if (name := known.get(key := spelt.lower().replace("_", ""))) is None:
                near = difflib.get_close_matches(key, known, n=1)
                hint = f"; did you mean {known[near[0]]!r}?" if near else ""
                raise InputError(f"Gurobi has no option {spelt!r}{hint}")
            if reason := settings.refusal(name):
                raise InputError(f"the solver option {name!r} cannot be used: {reason}")
            result[name] = _accepted(model, name, given)
        return result

    @classmethod
    def loosening(cls, backend: Backend, integer: bool) -> list[str]:
        return settings.loosening(backend.options, integer)

    @classmethod
    def version(cls, backend: Backend) -> str:
        return ".".join(map(str, _library().gurobi.version()))

    @classmethod
    def takes(cls, program: Program) -> bool:
        """Whether Gurobi is here, with a licence for a program of this size."""
        try:
            model = _Environment().model()
        except Unavailable:
            return False
        rows = program.m + _ranged(program.row_lower, program.row_upper).sum() + 2 * program.p
        model.addMConstr(
            csr_array((rows, program.n)), model.addMVar(program.n), "<", np.zeros(rows)
        )
        try:
            model.optimize()
        except _library().GurobiError:
            return False
        return True

    @classmethod
    def solve_quadratic(cls, backend: Backend, qp: QP, budget: Budget) -> Candidate | None:
        budget.check()
        with _reported():
            return gurobi_quadratic.solve(
                shared(backend, _Environment).model(), backend, qp, budget
            )

    @classmethod
    def limits_nodes(cls, backend: Backend) -> bool:
        return backend.tuned and "NodeLimit" not in backend.options

    def set_costs(self, costs: Floats) -> None:
        self._x.Obj = self._costs = costs

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        if len(columns):
            chosen = self._x[columns]
            chosen.LB, chosen.UB = lower, upper

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        ranged = _ranged(lower, upper)
        new = rows[ranged & (self._second[rows] < 0)]
        self._second[new] = len(self._rows) + np.arange(len(new))
        self._add_rows(new)
        below = np.isfinite(lower) & np.isinf(upper)
        senses = np.where(lower == upper, "=", np.where(below, ">", "<"))
        self._set_sides(rows, senses, np.where(below, lower, upper))
        has = self._second[rows] >= 0
        seconds = self._second[rows[has]]
        self._set_sides(seconds, np.full(len(seconds), ">"), np.where(ranged, lower, -np.inf)[has])

    def duals(self) -> tuple[Floats, Floats]:
        duals = np.append(self.model.getAttr("Pi", self._rows) if self._rows else [], 0.0)
        return duals[: len(self._second)] + duals[self._second], self._x.RC

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        with _reported():
            if self.integer:
                self._prepare_search(start, until)
            status = self._optimise(until.seconds if self.integer else math.inf)
            self._check_end(status)
            if status in (_UNBOUNDED, _INFEASIBLE_OR_UNBOUNDED):
                return self._without_costs()
            return self._answer(status, until)

    def _prepare_search(self, start: Floats | None, until: Stopping) -> None:
        nodes = until.node_limit
        if nodes is None and start is not None:
            nodes = until.soft_node_limit
        self._configure({"MIPGapAbs": until.gap, "NodeLimit": nodes or _INFINITE})
        # Without this, Gurobi would call an unchanged model solved, whatever its gap now.
        self.model.reset()
        self._x.Start = _library().GRB.UNDEFINED if start is None else start

    def _answer(self, status: int, until: Stopping) -> Answer:
        model = self.model
        if status == _INFEASIBLE:
            return INFEASIBLE
        pool, bound = [], -math.inf
        if model.IsMIP:
            pool, bound = self._pool(), self._bound()
            self.count_search(int(model.IterCount), int(model.NodeCount))
        else:
            self.count_lp(int(model.IterCount))
        ours = status == _NODE_LIMIT and "NodeLimit" not in self.backend.options
        if ours and until.node_limit is not None:
            return stopped(self.budget.expired() or NODE_LIMIT, self._costs, pool, bound)
        if status in _LIMITS and not (ours and model.SolCount):
            return stopped(self.budget.expired() or _LIMITS[status], self._costs, pool, bound)
        value = model.ObjVal
        bound = min(bound, value) if model.IsMIP and not until.exact else value
        return Answer(Status.OPTIMAL, self._x.X, value, bound, pool)

    def _pool(self) -> list[Floats]:
        """The solutions that branch and bound has kept, with the best one last."""
        # Gurobi 13 renamed the attribute.
        name = "PoolNX" if hasattr(_library().GRB.Attr, "PoolNX") else "Xn"
        solutions = []
        for number in reversed(range(self.model.SolCount)):
            self.model.setParam("SolutionNumber", number)
            solutions.append(self._x.getAttr(name))
        return solutions

    def _bound(self) -> float:
        # A search that was stopped at once has no such attribute, or a stand-in for infinity.
        bound = getattr(self.model, "ObjBound", -math.inf)
        return bound if abs(bound) < _INFINITE else -math.inf

    def _without_costs(self) -> Answer:
        """Unbounded or infeasible. Gurobi's "unbounded" only says that there is a ray."""
        self._x.Obj = 0.0
        self.model.reset()
        status = self._optimise()
        self._x.Obj = self._costs
        self._check_end(status)
        if status in _LIMITS:
            return stopped(self.budget.expired() or _LIMITS[status], self._costs, [], -math.inf)
        if status == _OPTIMAL:
            return Answer(Status.UNBOUNDED)
        return INFEASIBLE

    def _check_end(self, status: int) -> None:
        """Raise unless a solve has ended with an answer or at a limit."""
        if status not in _ENDS:
            self.model.reset()
            names = _library().GRB.Status
            name = next((each for each in dir(names) if getattr(names, each) == status), status)
            raise SolverError(
                f"Gurobi ended with the status {name}; check the scaling of the model"
            )

    def _optimise(self, seconds: float = math.inf) -> int:
        """Gurobi's status. After `seconds`, any incumbent counts as optimal."""
        model, user = self.model, self.backend.options
        if seconds == math.inf or "TimeLimit" in user:
            return self._watched()
        self._configure({"TimeLimit": seconds})
        status = self._watched()
        self._configure({"TimeLimit": math.inf})
        if status != _TIME_LIMIT:
            return status
        if model.SolCount:
            return _OPTIMAL
        # The search goes on where it stopped.
        self._configure({"SolutionLimit": 1})
        status = self._watched()
        self._configure({"SolutionLimit": _ANY_SOLUTIONS})
        return _OPTIMAL if status == _SOLUTION_LIMIT and "SolutionLimit" not in user else status

    def _watched(self) -> int:
        """Solve, while another thread ends the solve if the budget expires."""
        ended = threading.Event()

        def watch() -> None:
            while not ended.wait(_PAUSE):
                if self.budget.expired():
                    self.model.terminate()

        thread = threading.Thread(target=watch, name="mcdm-wsm Gurobi", daemon=True)
        thread.start()
        try:
            self.model.optimize(_show_log if self.backend.tee else None)
        finally:
            ended.set()
            thread.join()
        return int(self.model.Status)

    def _add_rows(self, rows: Ints) -> None:
        if len(rows):
            added = self.model.addMConstr(self._A[rows], self._x, "<", np.zeros(len(rows)))
            self._rows += added.tolist()
            self.model.update()

    def _set_sides(self, positions: Ints, senses: Any, sides: Floats) -> None:
        if rows := [self._rows[i] for i in positions.tolist()]:
            self.model.setAttr("Sense", rows, senses.tolist())
            self.model.setAttr("RHS", rows, sides.tolist())

    def _configure(self, options: Options) -> None:
        """Set those of our parameters that the user has not set."""
        for name, value in options.items():
            if name not in self.backend.options:
                self.model.setParam(name, value)


class _Environment:
    """A silent environment, which holds the licence. Only one thread at a time may use it."""

    def __init__(self) -> None:
        self._library = library = _library()
        try:
            self._handle = library.Env(params={"OutputFlag": 0})
        except library.GurobiError as error:
            raise Unavailable(f"Gurobi has no valid licence ({error})") from None

    def model(self) -> Any:
        return self._library.Model(env=self._handle)


def _ranged(lower: Floats, upper: Floats) -> Bools:
    return np.isfinite(lower) & np.isfinite(upper) & (lower != upper)


def _library() -> Any:
    try:
        import gurobipy
    except ImportError:
        raise Unavailable(
            "the solver 'gurobi' needs gurobipy, which is part of the extra mcdm-wsm[gurobi]: run "
            'pip install ".[gurobi]" in the project\'s folder, or pip install gurobipy'
        ) from None
    return gurobipy


@contextmanager
def _reported() -> Iterator[None]:
    """Turn Gurobi's errors into ours."""
    try:
        yield
    except _library().GurobiError as error:
        if error.errno == _TOO_LARGE_FOR_LICENCE:
            raise too_large("gurobi", "it is limited to small models") from None
        raise SolverError(f"Gurobi failed: {error}") from None


def _accepted(model: Any, name: str, given: Any) -> Any:
    """A parameter's value in its type. Gurobi itself would silently move it into its range."""
    _, kind, _, low, high, default = model.getParamInfo(name)
    if kind is str:
        return str(given)
    try:
        number = float({"true": 1, "false": 0}.get(str(given).lower(), given))
        if low <= number <= high and kind(number) == number:
            return kind(number)
    except (TypeError, ValueError):
        pass
    numbers = "whole numbers" if kind is int else "numbers"
    raise InputError(
        f"Gurobi does not accept {given!r} for the option {name!r}, which takes "
        f"{numbers} from {low:g} to {high:g}; its default is {default!r}"
    )


def _show_log(model: Any, where: int) -> None:
    codes = _library().GRB.Callback
    if where == codes.MESSAGE:
        sys.stderr.write(model.cbGet(codes.MSG_STRING))
