"""The program that holds Pyomo's models and solvers for `process.Process`.

It is run as a script and imports nothing of the package, so that it starts quickly. Pickled
requests arrive on standard input and the replies leave on standard output. All that Pyomo and the
solver print goes to standard error.
"""

from __future__ import annotations

import math
import operator
import os
import pickle
import queue
import shutil
import signal
import struct
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.opt.solver import SystemCallSolver
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

# A process that serves no run waits this many seconds for the next one.
_IDLE_SECONDS = 60

_PACKAGES = ("cplex", "gurobipy", "highspy", "pyscipopt")
_PYSCIPOPT = ("scip_persistent", "scip_direct")
_RELATIONS = {"<": operator.le, "=": operator.eq, ">": operator.ge}

# Pyomo gives these conditions for every end that it has no name for, many limits among them.
_VAGUE = ("error", "other", "unknown")

Numbers = Sequence[float]
Changes = Sequence[tuple[int, float, float]]


class Model:
    """A Pyomo model of a program's constraints, and a solver for it."""

    def __init__(
        self, interface: str, rows: tuple[Any, Any, Numbers], integer: Sequence[bool]
    ) -> None:
        self._solver = pyo.SolverFactory(interface)
        self._rows, self._integer, self._loaded = rows, any(integer), False
        self._model = model = pyo.ConcreteModel()
        model.x = pyo.Var(range(len(integer)))
        self._x = list(model.x.values())
        for variable, whole in zip(self._x, integer, strict=True):
            variable.domain = pyo.Integers if whole else pyo.Reals
        model.rows = pyo.Constraint(pyo.Any)
        # Some interfaces refuse a model with no constraint, or with a constant objective.
        model.zero = pyo.Var(bounds=(0, 1))
        model.always = pyo.Constraint(expr=model.zero <= 0)
        model.cost = pyo.Objective(expr=model.zero)
        self._exact_file = os.path.join(TempfileManager.tempdir, "solution.bin")
        if interface == "cbc":
            self._save_exact_solution()
        if interface in _PYSCIPOPT:
            _free_interpreter_in_scip()
            _keep_objective_linear(self._solver)

    def solve(
        self,
        costs: Numbers,
        constant: float,
        columns: Changes,
        rows: Changes,
        start: Numbers | None,
        options: dict[str, Any],
        tee: bool,
        duals: bool,
    ) -> tuple[str, float, Numbers | None, Numbers | None]:
        """Pyomo's termination condition and lower bound, then the solution and duals if any."""
        self._change(costs, constant, columns, rows)
        with suppress(FileNotFoundError):
            os.remove(self._exact_file)
        extras = self._started(start) | ({"suffixes": ["dual"]} if duals else {})
        package, native = _native(self._solver)
        if package == "highspy" and "time_limit" in options and not self._integer:
            # HiGHS's clock adds up the time of all LPs on one instance.
            options = options | {"time_limit": options["time_limit"] + native.getRunTime()}
        results = self._solver.solve(
            self._model, options=options, tee=tee, load_solutions=False, **extras
        )
        condition, bound = str(results.solver.termination_condition), results.problem.lower_bound
        if condition in _VAGUE:
            condition = _own_status(self._solver) or condition
        # From a program, Pyomo has only the rounded bound of its log.
        if isinstance(self._solver, SystemCallSolver) or not isinstance(bound, int | float):
            bound = -math.inf
        if not len(results.solution) or not results.solution(0).variable:
            return condition, bound, None, None
        return condition, bound, *self._solution(results, duals)

    def _started(self, start: Numbers | None) -> dict[str, Any]:
        """Give the variables a start, and return the arguments that make the solver use it."""
        solver, given = self._solver, start is not None
        for j, variable in enumerate(self._x):
            variable.set_value(None if start is None else start[j], skip_validation=True)
        self._model.zero.set_value(0 if given else None)
        return {"warmstart": True} if given and solver.warm_start_capable() else {}

    def _change(self, costs: Numbers, constant: float, columns: Changes, rows: Changes) -> None:
        """The newer persistent interfaces see changes by themselves; the older ones are told."""
        model, solver, x = self._model, self._solver, self._x
        told = self._loaded and isinstance(solver, PersistentSolver)
        for j, low, high in columns:
            x[j].bounds = (_finite(low), _finite(high))
            if told:
                solver.update_var(x[j])
        starts, places, values = self._rows
        for i, low, high in rows:
            for key in ((i, side) for side in "<=>" if (i, side) in model.rows):
                if told:
                    solver.remove_constraint(model.rows[key])
                del model.rows[key]
            body = _linear([(values[k], x[places[k]]) for k in range(starts[i], starts[i + 1])])
            # A range is two constraints, since each interface has its own way with a range's dual.
            sides = {"=": low} if low == high else {">": low, "<": high}
            for side, bound in sides.items():
                if body.nargs() and math.isfinite(bound):
                    model.rows[i, side] = _RELATIONS[side](body, bound)
                    if told:
                        solver.add_constraint(model.rows[i, side])
        terms = [(cost, variable) for cost, variable in zip(costs, x, strict=True) if cost]
        model.cost.expr = _linear([*terms, (1.0, model.zero)]) + constant
        if told:
            solver.set_objective(model.cost)
        elif isinstance(solver, PersistentSolver):
            solver.set_instance(model)
        self._loaded = True

    def _solution(self, results: Any, with_duals: bool) -> tuple[Numbers, Numbers | None]:
        """The variables' values, with NaN for those that the solver never saw, and the duals."""
        solution = results.solution(0)
        values = {name: entry["Value"] for name, entry in solution.variable.items()}
        duals = {name: entry.get("Dual", 0.0) for name, entry in solution.constraint.items()}
        if os.path.exists(self._exact_file):
            exact_duals, exact_values = self._exact_solution()
            values = dict(zip(values, exact_values, strict=True))
            duals = dict(zip(duals, exact_duals, strict=with_duals))
        symbols = results.__dict__.get("_smap") or getattr(self._solver, "_symbol_map", None)
        # Pyomo 6.9's appsi interfaces leave their names with the model.
        names = (symbols or self._model.solutions.symbol_map.pop(results._smap_id)).byObject
        x = [float(values.get(names.get(id(variable)), math.nan)) for variable in self._x]
        if not with_duals or not duals:
            return x, None
        totals = [0.0] * (len(self._rows[0]) - 1)
        for (i, _), row in self._model.rows.items():
            totals[i] += duals[names[id(row)]]
        return x, totals

    def _save_exact_solution(self) -> None:
        """Pyomo reads CBC's solution from a text with 8 digits. Its binary file has all."""
        plain = self._solver.create_command_line

        def command_line(*arguments: Any) -> Any:
            command = plain(*arguments)
            command.cmd += ["-saveSolution", self._exact_file]
            return command

        self._solver.create_command_line = command_line

    def _exact_solution(self) -> tuple[Numbers, Numbers]:
        """After two sizes come the objective, the rows' values, their duals, and the columns."""
        with open(self._exact_file, "rb") as file:
            data = file.read()
        rows, columns = struct.unpack_from("ii", data)
        numbers = struct.unpack_from(f"{rows + columns}d", data, 8 * (2 + rows))
        return numbers[:rows], numbers[rows:]


class Session:
    """The requests, by their names."""

    def __init__(self) -> None:
        self.models: dict[int, Model] = {}
        self.held = True

    def hold(self) -> None:
        """Serve a run, however long it leaves between its requests."""
        self.held = True

    def release(self) -> None:
        """Forget the run."""
        self.models.clear()
        self.held = False

    def register(self, name: str, plugin: bytes) -> None:
        """Make known a solver that the user's program has registered with Pyomo."""
        pyo.SolverFactory.register(name)(pickle.loads(plugin))

    def version(self, interface: str) -> str | None:
        """The version of one of Pyomo's solvers, empty if it tells none; None if it is missing."""
        solver = pyo.SolverFactory(interface)
        try:
            if not solver.available(exception_flag=False):
                return None
        except Exception:
            return None
        if interface in _PYSCIPOPT:
            # Pyomo gives the version of PySCIPOpt.
            scip = sys.modules["pyscipopt"].Model()
            return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
        with suppress(Exception):
            parts = list(solver.version())
            return ".".join(map(str, parts[:3] if parts[3:] == [0] else parts))
        return ""

    def open(self, key: int, *arguments: Any) -> None:
        """Begin a model."""
        self.models[key] = Model(*arguments)

    def solve(self, key: int, *arguments: Any) -> Any:
        """Change a model and solve it."""
        return self.models[key].solve(*arguments)


@cache
def _free_interpreter_in_scip() -> None:
    """Or else no thread would empty the pipe of SCIP's log, or notice that the parent has ended."""
    scip: Any = import_module("pyscipopt")
    scip.Model = type("Model", (scip.Model,), {"optimize": scip.Model.optimizeNogil})


def _keep_objective_linear(solver: Any) -> None:
    """Pyomo gives SCIP the objective as a row, whose large entries make its LP solver fail."""

    def set_objective(objective: Any) -> None:
        terms = 0 if objective is None else solver._expr_visitor.walk_expression(objective.expr)
        solver._solver_model.setObjective(terms)
        solver._objective = objective

    if hasattr(solver, "_expr_visitor"):
        solver._set_objective = set_objective


def _native(solver: Any) -> tuple[str | None, Any]:
    """The solver's own Python package and its model there. Pyomo has no public way to either."""
    model = getattr(solver, "_solver_model", None)
    homes = (kind.__module__.partition(".")[0] for kind in type(model).__mro__)
    return next((home for home in homes if home in _PACKAGES), None), model


def _own_status(solver: Any) -> str | None:
    """The status in the solver's own terms, such as ``cplex 104``, where its package has one."""
    package, native = _native(solver)
    if package == "cplex":
        return f"cplex {native.solution.get_status()}"
    if package == "pyscipopt":
        return f"scip {native.getStatus()}"
    return f"gurobi {native.Status}" if package == "gurobipy" else None


def _linear(terms: list[tuple[float, Any]]) -> Any:
    return LinearExpression([MonomialTermExpression(term) for term in terms])


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def _end() -> None:
    """End this process and any solver that it has started, and leave no files."""
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(os.getpid())], capture_output=True)
    else:
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def main() -> None:
    """Answer requests until standard input closes, as it does when the parent ends in any way."""
    TempfileManager.tempdir = sys.argv[1]
    source, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # An interrupt is meant for the solver, which would inherit a signal that is ignored.
    signal.signal(signal.SIGINT, lambda *_: None)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(source))
        _end()

    threading.Thread(target=listen, daemon=True).start()
    session = Session()
    reply: tuple[str | None, Any]
    with suppress(queue.Empty, OSError):
        while True:
            name, *arguments = requests.get(timeout=None if session.held else _IDLE_SECONDS)
            try:
                reply = (None, getattr(session, name)(*arguments))
            except Exception as error:
                reply = (f"{type(error).__name__}: {error}", None)
            if name != "release":
                pickle.dump(reply, replies)
                replies.flush()
    _end()


if __name__ == "__main__":
    main()
