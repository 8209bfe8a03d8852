"""What every solver does."""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol

import numpy as np

from mcdm_wsm import quadratic
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.solvers.answer import EXACT, Answer, Root, Stopping
from mcdm_wsm.solvers.qp import QP, Candidate

Options = Mapping[str, Any]

# What HiGHS takes for a search, and for each pivot in it, in the units of `Effort.total`.
_SEARCH_WORK, _PIVOT_WORK = 2e6, 4e4

# The same for an LP with its checks. Each of its pivots also works on every row and column.
_LP_WORK, _LP_PIVOT_WORK, _WORK_PER_LINE = 2e5, 2e3, 10


class Capability(enum.Flag):
    """What only some solvers offer. An accelerator asks first; no method depends on one."""

    NONE = 0
    DUALS = enum.auto()
    BASIS = enum.auto()
    COLUMNS = enum.auto()
    HEURISTICS_OFF = enum.auto()


@dataclass
class Effort:
    """The counted work of branch and bound on one live model."""

    pivots: int = 0
    nodes: int = 0
    """Those of the solver's last search, where it counts them."""
    total: float = 0.0
    """All searches so far, the accelerators' too, in units of about three nanoseconds."""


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

    def spend(self, work: float) -> None:
        """Count some work, in the units of `Effort.total`."""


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
        quadratic.refuse(program, "this question", "ask it of a linear model")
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

    def count_work(self, work: float) -> None:
        """Add the work of a search to this model's effort, and to the run's."""
        self.effort.total += work
        self.budget.spend(work)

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

    def count_search(self, pivots: int, nodes: int) -> None:
        """Take in one run of the solver's branch and bound."""
        self.effort.pivots, self.effort.nodes = pivots, nodes
        self.count_work(_SEARCH_WORK + _PIVOT_WORK * pivots)

    def count_lp(self, pivots: int) -> None:
        """Take in one run of its simplex method."""
        per_pivot = _LP_PIVOT_WORK + _WORK_PER_LINE * (self.program.m + self.program.n)
        self.budget.spend(_LP_WORK + per_pivot * pivots)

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
    def solve_quadratic(cls, backend: Backend, qp: QP, budget: Budget) -> Candidate | None:
        """One run on a quadratic program. Only the solvers of `solvers.for_program` have it."""
        raise NotImplementedError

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
