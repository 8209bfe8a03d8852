"""The one kind of answer that every solver gives, and how good it must be."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.tolerances import COST_ROUNDING, NO_GAIN

NODE_LIMIT = "nodes"
"""The limit of a search that has spent its `Stopping.node_limit`. The run goes on."""

_PART_FOR_TRIAL = 0.2


class Status(enum.Enum):
    """How a solve ended. `OPTIMAL` holds as far as its `Stopping` asked."""

    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()
    LIMIT = enum.auto()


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
    heuristics: bool = True
    """Whether a search with such a limit may run the solver's heuristics, which ignore it."""
    node_limit: int | None = None
    """For an accelerator's trial: without heuristics, and for at most so many nodes."""
    strong_branching: bool = False
    """Whether such a trial is likely to be long enough to repay strong branching and restarts."""
    work_factor: float = 1.0
    """The searches in the solver's place may work so many times as much as on a first solve."""

    @property
    def exact(self) -> bool:
        """Whether a search that ends as `OPTIMAL` has proven its optimum."""
        return not self.gap and self.seconds == math.inf and self.soft_node_limit is None

    def trial(self, nodes: int) -> Stopping:
        """The rule for an accelerator's trial, which leaves most of the time to the plain way."""
        return replace(self, node_limit=nodes, seconds=_PART_FOR_TRIAL * self.seconds)

    def scaled(self, factor: float) -> Stopping:
        """The same rule for costs that are multiplied by a factor."""
        if not (self.gap or self.root_gap):
            return self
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
