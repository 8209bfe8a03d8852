"""What every solver does, and the one kind of answer that it gives."""

from __future__ import annotations

import enum
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol

import numpy as np

from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.tolerances import COST_ROUNDING, NO_GAIN

Options = Mapping[str, Any]

NODE_LIMIT = "nodes"
"""The limit of a search that has spent its `Stopping.node_limit`. The run goes on."""

# What HiGHS takes for a search, and for each pivot in it, in the units of `Effort.total`.
_SEARCH_WORK, _PIVOT_WORK = 2e6, 4e4


class Status(enum.Enum):
    """How a solve ended. `OPTIMAL` holds as far as its `Stopping` asked."""

    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()
    LIMIT = enum.auto()


class Capability(enum.Flag):
    """What only some solvers offer. An accelerator asks first; no method depends on one."""

    NONE = 0
    DUALS = enum.auto()
    BASIS = enum.auto()
    COLUMNS = enum.auto()
    HEURISTICS_OFF = enum.auto()


@dataclass(frozen=True, eq=False)
class Answer:
    """The best solution that a solve has, if any, and the dual bound that it has proven."""

    status: Status
    x: Floats | None = None
    value: float = math.inf
    bound: float = -math.inf
    solution_pool: Sequence[Floats] = ()
    """Other solutions that branch and bound came across."""
    limit: str = "time_limit"
    """With `Status.LIMIT`, the status with which the run ends, or `NODE_LIMIT`."""

    @property
    def closed(self) -> bool:
        """Whether the solution is proven optimal."""
        return self.status is Status.OPTIMAL and bool(self.value - self.bound <= NO_GAIN)

    @property
    def out_of_nodes(self) -> bool:
        """Whether the search has spent its own budget, and the run may go on."""
        return self.status is Status.LIMIT and self.limit == NODE_LIMIT

    def with_best(self, costs: Floats, solutions: Iterable[Floats | None]) -> Answer:
        """The answer with the first best of some feasible solutions in place of its own."""
        x = min((x for x in solutions if x is not None), key=costs.dot, default=None)
        value = math.inf if x is None else float(costs @ x)
        bound = value if self.closed else min(self.bound, value)
        return replace(self, x=x, value=value, bound=bound)


INFEASIBLE = Answer(Status.INFEASIBLE, bound=math.inf)


def optimum(costs: Floats, x: Floats | None) -> Answer:
    """The answer of a search that was exhaustive, and whose best solution is x."""
    if x is None:
        return INFEASIBLE
    value = float(costs @ x)
    return Answer(Status.OPTIMAL, x, value, value)


@dataclass(frozen=True)
class Stopping:
    """When branch and bound may end before it has proven an optimum."""

    gap: float = 0.0
    """Once its incumbent is within this of its dual bound."""
    seconds: float = math.inf
    """After this time, if it has an incumbent by then. The status is still `OPTIMAL`."""
    root_gap: float = 0.0
    """It need not begin if a solution is within this of the relaxation's optimum."""
    soft_node_limit: int | None = None
    """After so many nodes, if it had a start. The status is still `OPTIMAL`."""
    node_limit: int | None = None
    """For an accelerator's trial: without heuristics, and for at most so many nodes."""
    strong_branching: bool = False
    """Whether such a trial is likely to be long enough to repay strong branching and restarts."""

    @property
    def exact(self) -> bool:
        """Whether a search that ends as `OPTIMAL` has proven its optimum."""
        return not self.gap and self.seconds == math.inf and self.soft_node_limit is None

    def scaled(self, factor: float) -> Stopping:
        """The same rule for costs that are multiplied by a factor."""
        return replace(self, gap=self.gap * factor, root_gap=self.root_gap * factor)


EXACT = Stopping()


@dataclass(frozen=True, eq=False)
class Root:
    """The root node of an integer program: what an accelerator may know before it searches."""

    costs: Floats
    row_upper: Floats
    ceiling: float
    """No feasible solution costs more."""
    repair: Callable[[Floats], Floats | None]
    """A candidate with its integers rounded and its other variables solved for, if it holds."""
    basis: Callable[[], Ints | None]
    x: Floats | None = None
    """The optimum of the relaxation. None if that could not be solved."""
    value: float = -math.inf
    duals: Floats | None = None
    reduced_costs: Floats | None = None

    @property
    def bound(self) -> float:
        """The dual bound that the relaxation gives, less its rounding."""
        return self.value - COST_ROUNDING * abs(self.value)

    def answer(self, x: Floats | None, until: Stopping) -> Answer | None:
        """The answer, if a feasible solution is so near the relaxation that no search is needed."""
        value = math.inf if x is None else float(self.costs @ x)
        if value - self.value > max(until.gap, until.root_gap, NO_GAIN):
            return None
        return Answer(Status.OPTIMAL, x, value, self.value).with_best(self.costs, [x])


@dataclass
class Effort:
    """The counted work of branch and bound on one live model."""

    pivots: int = 0
    nodes: int = 0
    """Those of the solver's last search, where it counts them."""
    total: float = 0.0
    """All searches so far, the accelerators' too, in units of about three nanoseconds."""

    def count(self, pivots: int, nodes: int) -> None:
        """Take in one search of the solver's."""
        self.pivots, self.nodes = pivots, nodes
        self.total += _SEARCH_WORK + _PIVOT_WORK * pivots


class Budget(Protocol):
    """The limits of a run, as a solve sees them."""

    @property
    def remaining(self) -> float:
        """The seconds that are left."""

    def expired(self) -> str | None:
        """The status with which the run must end now, if it must."""

    def check(self) -> None:
        """Raise `LimitReached` if the run must end now."""

    def charge(self) -> None:
        """Count one subproblem, or raise `LimitReached` if none is left."""


@dataclass(frozen=True)
class Backend:
    """The solver of a run, as the user chose it, and the settings that a retry may change."""

    kind: type[Adapter]
    options: Options = field(default_factory=dict)
    name: str = "highs"
    named: bool = False
    """Whether it must do all the solving, so that our own simplex and searches step aside."""
    tee: bool = False
    tuned: bool = True
    """Whether it runs with our choice of options, and not with its own defaults."""
    presolve: bool = True
    interior_point: bool = False
    integrality: float = 1e-6
    """A value this close to a whole number is whole."""
    session: object = field(default_factory=object, compare=False)
    """Live models with the same session share a licence or a process, and so one thread."""

    @property
    def title(self) -> str:
        """The name, and after a space the version if that is known."""
        return f"{self.name} {self.kind.version(self)}".strip()

    def can(self, capability: Capability) -> bool:
        """Whether the solver offers all of these capabilities."""
        return capability in self.kind.capabilities

    def untuned(self) -> Backend:
        """The same solver for a second opinion, without the options that loosen it."""
        loosened = self.kind.loosening(self, True)
        options = {name: value for name, value in self.options.items() if name not in loosened}
        return replace(self, options=options, tuned=False)

    def open(
        self, program: Program, budget: Budget, *, integer: bool = False, costs_only: bool = False
    ) -> Solver:
        """A live model of the program's constraints, relaxed unless `integer`.

        With `costs_only`, little but its costs will change between solves.
        """
        return self.kind(program, self, budget, integer=integer, costs_only=costs_only)


class Solver(ABC):
    """A live model of `program`, whose costs and bounds can be replaced. All costs start at 0."""

    program: Program
    backend: Backend
    budget: Budget
    effort: Effort

    @abstractmethod
    def set_costs(self, costs: Floats) -> None:
        """Replace the costs of all columns."""

    @abstractmethod
    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of some columns."""

    @abstractmethod
    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of some rows."""

    @abstractmethod
    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        """Minimise once, or stop when the budget has expired. A failure raises `SolverError`.

        With integers, `start` is a feasible solution and `until` may end the search early. `root`
        is for the accelerators, and holds only while the variables have the program's bounds.
        """

    def set_all_bounds(self, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of all columns."""
        self.set_bounds(np.arange(len(lower)), lower, upper)

    def duals(self) -> tuple[Floats, Floats]:
        """`Capability.DUALS`: the rows' duals and the reduced costs of the last LP optimum."""
        raise NotImplementedError

    def basis(self) -> Ints | None:
        """`Capability.BASIS`: the last basic variables, with row i as -1 - i, if there are any."""
        raise NotImplementedError

    def add_columns(self, program: Program, columns: Ints, costs: Floats) -> None:
        """`Capability.COLUMNS`: append some columns of a program, with these costs."""
        raise NotImplementedError

    def delete_columns(self, positions: Ints) -> None:
        """`Capability.COLUMNS`: drop some columns, which must not be basic."""
        raise NotImplementedError


class Adapter(Solver):
    """A solver's own library or program behind the interface."""

    capabilities: ClassVar[Capability] = Capability.NONE

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, *, integer: bool, costs_only: bool
    ) -> None:
        self.program, self.backend, self.budget = program, backend, budget
        self.integer, self.effort = integer, Effort()

    @classmethod
    @abstractmethod
    def checked(cls, backend: Backend) -> dict[str, Any]:
        """The user's options in the solver's types, or an `InputError`."""

    @classmethod
    @abstractmethod
    def loosening(cls, backend: Backend, integer: bool) -> list[str]:
        """The names of those options under which an optimum is not proven."""

    @classmethod
    @abstractmethod
    def version(cls, backend: Backend) -> str:
        """The solver's version."""

    @classmethod
    def limits_nodes(cls, backend: Backend) -> bool:
        """Whether it can hold a search to a number of nodes, and the user has set no such limit."""
        return False


class Wrapper(Solver):
    """A solver that passes every call on to another, unless a subclass says otherwise."""

    def __init__(self, program: Program, inner: Solver) -> None:
        self.program, self.inner = program, inner
        self.backend, self.budget, self.effort = inner.backend, inner.budget, inner.effort

    def set_costs(self, costs: Floats) -> None:
        self.inner.set_costs(costs)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self.inner.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self.inner.set_row_bounds(rows, lower, upper)

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        return self.inner.solve(start, until, root)
