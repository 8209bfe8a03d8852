"""What every solver does, and the one kind of answer that it gives."""

from __future__ import annotations

import enum
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol

from mcdm_wsm.program import Floats, Ints, Program

Options = Mapping[str, Any]


class Status(enum.Enum):
    """How a solve ended. `OPTIMAL` holds as far as its `Stopping` asked."""

    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()
    LIMIT = enum.auto()


class Capability(enum.Flag):
    """What only some solvers offer. A shortcut asks first; no method depends on one."""

    NONE = 0
    DUALS = enum.auto()
    BASIS = enum.auto()
    COLUMNS = enum.auto()


@dataclass(frozen=True, eq=False)
class Answer:
    """The best solution that a solve has, if any, and the bound that it has proven."""

    status: Status
    x: Floats | None = None
    value: float = math.inf
    bound: float = -math.inf
    met: Sequence[Floats] = ()
    """Other solutions that branch and bound came across."""
    limit: str = "time_limit"
    """With `Status.LIMIT`, the status with which the run ends."""


@dataclass(frozen=True)
class Stopping:
    """When branch and bound may end before it has proven an optimum."""

    gap: float = 0.0
    """Once its incumbent is within this of its bound."""
    seconds: float = math.inf
    """After this time, if it has an incumbent by then. The status is still `OPTIMAL`."""
    passable: float = 0.0
    """It need not begin if a solution is within this of the relaxation's optimum."""
    nodes: int | None = None
    """A bet's budget, for a solver that `takes_bets`. It ends at the limit `OUT_OF_NODES`."""
    patience: int | None = None
    """For a start that may be poor: such a solver uses all its heuristics, and ends after so many
    nodes. The status is still `OPTIMAL`."""

    @property
    def exact(self) -> bool:
        """Whether a search that ends as `OPTIMAL` has proven its optimum."""
        return not self.gap and self.seconds == math.inf and self.patience is None

    def scaled(self, factor: float) -> Stopping:
        """The same rule for costs that are multiplied by a factor."""
        return replace(self, gap=self.gap * factor, passable=self.passable * factor)


EXACT = Stopping()

OUT_OF_NODES = "nodes"
"""The limit of a search that has spent its own budget. The run goes on."""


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
    """The solver of a run, as the user chose it."""

    kind: type[Solver]
    options: Options = field(default_factory=dict)
    name: str = "highs"
    named: bool = False
    """Whether it must do all the solving, so that our own pivots and enumeration step aside."""
    tee: bool = False
    plain: bool = False
    """Whether it gives a second opinion: with its default options, and none of our shortcuts."""

    @property
    def title(self) -> str:
        """The name, and after a space the version if that is known."""
        return f"{self.name} {self.kind.version(self)}".strip()

    def plainly(self) -> Backend:
        """The same solver for a second opinion, without the options that loosen it."""
        loosened = self.kind.loosening(self, True)
        options = {name: value for name, value in self.options.items() if name not in loosened}
        return replace(self, options=options, plain=True)

    def open(
        self, program: Program, budget: Budget, *, integer: bool = False, steady: bool = False
    ) -> Solver:
        """A live model of the program's constraints, relaxed unless `integer`.

        With `steady`, only its costs will change between solves.
        """
        return self.kind(program, self, budget, integer=integer, steady=steady)


class Solver(ABC):
    """A live model whose costs and bounds can be replaced. All costs start at 0."""

    capabilities: ClassVar[Capability] = Capability.NONE

    def __init__(
        self, program: Program, backend: Backend, budget: Budget, *, integer: bool, steady: bool
    ) -> None:
        self.backend, self.budget, self.integer, self.steady = backend, budget, integer, steady
        self.pivots = self.nodes = 0
        """The simplex iterations and nodes of the last search, where the solver counts them."""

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
    def takes_bets(cls, backend: Backend) -> bool:
        """Whether it can hold a search to `Stopping.nodes`, and the user has set no such limit."""
        return False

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
        self, start: Floats | None = None, until: Stopping = EXACT, integrality: float = 1e-6
    ) -> Answer:
        """Minimise, or stop when the budget has expired. A failure raises `SolverError`.

        With integers, `start` is a feasible solution, `until` may end the search early, and a
        value within `integrality` of a whole number is whole.
        """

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
