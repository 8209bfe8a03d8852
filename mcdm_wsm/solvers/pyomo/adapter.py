"""A live model whose solver Pyomo runs."""

from __future__ import annotations

import math
import re
import sys
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from mcdm_wsm.errors import InputError, SolverError
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers.answer import EXACT, INFEASIBLE, Answer, Root, Status, Stopping
from mcdm_wsm.solvers.common import Unavailable, shared, stopped, too_large
from mcdm_wsm.solvers.interface import Adapter, Backend, Budget, Capability
from mcdm_wsm.solvers.pyomo.dialects import SolveOptions, dialect_of
from mcdm_wsm.solvers.pyomo.process import Failure, Lease, Process

# Pyomo's termination conditions.
_OPTIMAL = ("optimal", "globallyOptimal", "locallyOptimal")
_NO_OPTIMUM = ("infeasible", "unbounded", "infeasibleOrUnbounded")
_LIMITS = {
    "maxTimeLimit": "time_limit",
    "maxIterations": "solve_limit",
    "maxEvaluations": "solve_limit",
    "userInterrupt": "interrupted",
    "resourceInterrupt": "solve_limit",
}

# A row without variables holds if 0 is within this of its bounds, as it does for HiGHS.
_EMPTY_ROW = 1e-7

# What a solver calls an incumbent must be feasible to this part of each row's terms.
_FEASIBLE = 1e-5

_LICENCE = re.compile(r"licen[cs]e|size limit|community edition|promotional", re.IGNORECASE)


class ThroughPyomo(Adapter):
    """The user's options override ours. Changes travel to Pyomo with the next solve."""

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, *, integer: bool, costs_only: bool
    ) -> None:
        super().__init__(program, backend, budget, integer=integer, costs_only=costs_only)
        self._dialect = dialect_of(backend.name)
        self._A, self._whole = program.A.tocsr(), program.integer & integer
        self._costs = np.zeros(program.n)
        self._duals: list[float] | None = None
        self._columns = _Bounds(program.lower, program.upper)
        self._rows = _Bounds(program.row_lower, program.row_upper)
        self._empty = np.diff(self._A.indptr) == 0
        interface = _installed(backend.name)[0]
        self._lease = shared(backend, Lease)
        self._process = process = self._lease.process
        self._key = next(process.keys)
        rows = (self._A.indptr.tolist(), self._A.indices.tolist(), self._A.data.tolist())
        _register(process, backend.name)
        process.call("open", self._key, interface, rows, self._whole.tolist(), budget=budget)

    @classmethod
    def checked(cls, backend: Backend) -> dict[str, Any]:
        dialect, options = dialect_of(backend.name), {}
        for spelt, given in backend.options.items():
            if (name := dialect.canonical(spelt)) in dialect.refused:
                raise InputError(
                    f"the solver option {spelt!r} cannot be used: it changes the problem, or "
                    "depends on an objective that changes with every weight; use caps or gap"
                )
            options[name] = _plain(name, given)
        _installed(backend.name)
        if options:
            _try_options(backend.name, tuple(options.items()))
        return options

    @classmethod
    def loosening(cls, backend: Backend, integer: bool) -> list[str]:
        dialect = dialect_of(backend.name)
        if not dialect.proves:
            return [f"gap for all that is known, since {backend.name} keeps its own settings"]
        return dialect.loosening(backend.options, integer)

    @classmethod
    def version(cls, backend: Backend) -> str:
        return _installed(backend.name)[1]

    def set_costs(self, costs: Floats) -> None:
        self._costs = costs

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._columns.now[:, columns] = lower, upper

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._rows.now[:, rows] = lower, upper

    def duals(self) -> tuple[Floats, Floats]:
        if self._duals is None:
            raise SolverError(f"{self.backend.name} gave an optimum without its duals")
        duals = np.array(self._duals)
        return duals, self._costs - duals @ self._A

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        lower, upper = self._rows.now[:, self._empty]
        if (lower > _EMPTY_ROW).any() or (upper < -_EMPTY_ROW).any():
            return INFEASIBLE
        if not (integer := bool(self._whole.any())):
            start, until = None, EXACT
        costs, dialect = self._costs, self._dialect
        seconds, gap, backend = float(until.seconds), float(until.gap), self.backend
        asked = SolveOptions(integer, seconds, gap, backend.integrality, backend.tee)
        asked = dialect.first(asked, None if start is None else float(costs @ start))
        known = [] if start is None else [start]
        while True:
            brief = asked.seconds < self.budget.remaining and not self._user_limits_time(asked)
            condition, x, bound, log = self._call(costs, start, asked)
            self.count_search(pivots=0, nodes=0)  # Pyomo reports neither.
            if condition in _OPTIMAL and x is not None:
                value = float(costs @ x)
                bound = min(dialect.bound(bound, log, asked, value), value) if integer else value
                if (closer := dialect.again(asked, value, bound)) is None:
                    return Answer(Status.OPTIMAL, x, value, value if until == EXACT else bound)
                asked, known = closer, [*known, x]
                continue
            if (limit := self.budget.expired() or _LIMITS.get(condition)) is None:
                return self._without_optimum(condition, asked)
            # At a limit, some solvers hand in a point of the relaxation.
            known += [x] if x is not None and integer and self._is_feasible(x) else []
            bound = dialect.bound(bound, log, asked, None) if integer else -math.inf
            answer = stopped(limit, costs, known, bound)
            if condition != "maxTimeLimit" or not brief or self.budget.expired():
                return answer
            if known:
                return replace(answer, status=Status.OPTIMAL)
            asked = replace(asked, seconds=3 * max(asked.seconds, 1.0))

    def _without_optimum(self, condition: str, asked: SolveOptions) -> Answer:
        """Infeasible or unbounded. Solvers and their interfaces often confuse the two."""
        name = self.backend.name
        if condition not in _NO_OPTIMUM:
            raise SolverError(
                f"{name} ended with the status {condition!r}; tee=True shows its log, "
                "and the scaling of the model or a limit in solver_options may be the cause"
            )
        plain = condition
        if condition != "infeasible" or not self._dialect.proves:
            asked = replace(asked, gap=0.0, seconds=math.inf, offset=0.0)
            plain = self._call(np.zeros_like(self._costs), None, asked)[0]
        if limit := self.budget.expired() or _LIMITS.get(plain):
            return stopped(limit, self._costs, [], -math.inf)
        if plain in _NO_OPTIMUM:
            return INFEASIBLE
        if plain not in _OPTIMAL:
            raise SolverError(f"{name} could not decide whether the problem is feasible")
        return Answer(Status.UNBOUNDED)

    def _call(
        self, costs: Floats, start: Floats | None, asked: SolveOptions
    ) -> tuple[str, Floats | None, float, str]:
        """One run of the solver: its condition, its solution, Pyomo's bound and the log."""
        backend, budget, dialect = self.backend, self.budget, self._dialect
        if budget.expired():
            return "userInterrupt", None, -math.inf, ""
        seconds = max(min(asked.seconds, budget.remaining), 1e-3)
        options = dialect.options(replace(asked, seconds=seconds))
        left_out = () if asked.integer else dialect.integer_only
        options |= {k: v for k, v in backend.options.items() if k not in left_out}
        request = (
            *("solve", self._key, costs.tolist(), -asked.offset),
            *(self._columns.changes(), self._rows.changes()),
            None if start is None else start.tolist(),
            options,
            backend.tee or dialect.reads_log,
            dialect.duals and not asked.integer,
        )
        try:
            reply = self._process.call(*request, budget=budget, tee=backend.tee)
        except Failure as error:
            if not budget.expired():
                raise _explained(backend.name, error) from None
            reply = None
        if reply is None:
            return "userInterrupt", None, -math.inf, ""
        condition, bound, values, self._duals = reply
        log = self._process.log if dialect.reads_log else ""
        x = None
        if values is not None:
            # A variable with no cost and no row never reaches the solver.
            x = np.where(np.isnan(values), np.clip(0.0, *self._columns.now), values)
        return dialect.condition(condition, log), x, bound, log

    def _user_limits_time(self, asked: SolveOptions) -> bool:
        """Whether an option that would hold our time limit is the user's."""
        one, two = (self._dialect.options(replace(asked, seconds=each)) for each in (1.0, 2.0))
        return any(one[name] != two[name] for name in one if name in self.backend.options)

    def _is_feasible(self, x: Floats) -> bool:
        activity, slack = self._A @ x, _FEASIBLE * (1 + abs(self._A) @ np.abs(x))
        return bool(
            (np.abs(x - np.round(x))[self._whole] <= _FEASIBLE).all()
            and (np.abs(x - np.clip(x, *self._columns.now)) <= _FEASIBLE).all()
            and (np.abs(activity - np.clip(activity, *self._rows.now)) <= slack).all()
        )


class WithDuals(ThroughPyomo):
    """For a solver whose duals Pyomo reads."""

    capabilities = Capability.DUALS


def adapter_for(name: str) -> type[Adapter]:
    """The class of the live models of one of Pyomo's solvers."""
    return WithDuals if dialect_of(name).duals else ThroughPyomo


class _Bounds:
    """Lower and upper bounds, and which of them Pyomo has yet to hear of."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self.now = np.array([lower, upper])
        self._sent = np.full_like(self.now, np.nan)

    def changes(self) -> list[tuple[int, float, float]]:
        places = np.flatnonzero((self.now != self._sent).any(axis=0))
        self._sent = self.now.copy()
        return list(zip(places.tolist(), *self.now[:, places].tolist(), strict=True))


@cache
def _installed(name: str) -> tuple[str, str]:
    """Pyomo's best interface to a solver, once it has solved a problem, and its version."""
    dialect, lease = dialect_of(name), Lease()
    _register(lease.process, name)
    refusal = None
    for interface in dialect.interfaces if dialect.interfaces[-1:] == (name,) else [name]:
        # Names with an underscore in front are Pyomo's own parts, such as its mocks.
        version = None if name[0] == "_" else lease.process.call("version", interface)
        if version is not None:
            if (fault := _fault(lease.process, name, interface, {})) is None:
                return interface, version
            cause = "has no valid licence" if _LICENCE.search(fault) else "does not work here"
            refusal = refusal or f"the solver {name!r} {cause} ({fault})"
    raise Unavailable(refusal or f"the solver {name!r} was not found; {dialect.installation}")


@cache
def _try_options(name: str, options: tuple[tuple[str, Any], ...]) -> None:
    """Pyomo does not know a solver's options, so the solver itself is asked."""
    interface, lease = _installed(name)[0], Lease()
    _register(lease.process, name)
    for option, value in options:
        if fault := _fault(lease.process, name, interface, {option: value}, any_end=True):
            raise InputError(f"{name} does not accept {value!r} for the option {option!r}: {fault}")


def _fault(
    process: Process, name: str, interface: str, options: dict[str, Any], *, any_end: bool = False
) -> str | None:
    """What goes wrong when the solver minimises x subject to 1 <= x <= 2, if anything."""
    key, dialect = next(process.keys), dialect_of(name)
    try:
        process.call("open", key, interface, ([0, 1], [0], [1.0]), [False])
        request = ("solve", key, [1.0], 0.0, [(0, 0.0, 2.0)], [(0, 1.0, 2.0)], None, options)
        condition, _, x, _ = process.call(*request, True, False)
    except SolverError as error:
        # A banner's copyright line names a licence too.
        lines = (line for line in process.log.splitlines() if "Copyright" not in line)
        said = [line for line in lines if re.search("nvalid|icen[cs]e", line)]
        return " ".join((said[0] if said else str(error)).split())[:300]
    if not any_end and (condition not in _OPTIMAL or x is None):
        return f"a trivial problem ended with the status {condition!r}"
    return dialect.complaint(process.log)


def _register(process: Process, name: str) -> None:
    """Pass on a solver that the user's own program has registered with Pyomo."""
    factory = getattr(sys.modules.get("pyomo.opt"), "SolverFactory", None)
    if factory is not None and name in factory:
        plugin = factory.get_class(name)
        if plugin.__module__.partition(".")[0] != "pyomo":
            import cloudpickle

            process.call("register", name, cloudpickle.dumps(plugin))


def _explained(name: str, error: Failure) -> Exception:
    text = " ".join(str(error).split())
    if _LICENCE.search(text):
        return too_large(name, text)
    return SolverError(f"{name} failed: {text}")


def _plain(name: str, given: Any) -> Any:
    """An option's value as a number where it is one, since the command line gives only text."""
    if isinstance(given, np.generic):
        given = given.item()
    if isinstance(given, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(given)
    elif given is not None and not isinstance(given, int | float):
        raise InputError(f"the solver option {name!r} is {given!r}; expected a number or a text")
    return given
