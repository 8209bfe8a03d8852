"""The chain of accelerators in front of the solver. No other module imports one.

With the empty chain every result is still right, and only takes longer.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from mcdm_wsm.accelerate.base import Accelerator, SearchAccelerator, is_tiny
from mcdm_wsm.accelerate.branch_and_bound import BranchAndBound
from mcdm_wsm.accelerate.enumeration import Enumeration
from mcdm_wsm.accelerate.fixing import Core, Fixing
from mcdm_wsm.accelerate.no_heuristics import NoHeuristics
from mcdm_wsm.accelerate.parametric_simplex import (
    MOST_ANSWERS,
    REFUSED,
    Findings,
    ParametricSimplex,
)
from mcdm_wsm.accelerate.presolve import Presolve, Reduction
from mcdm_wsm.accelerate.rens import Rens
from mcdm_wsm.accelerate.sifting import Sifting
from mcdm_wsm.program import Program
from mcdm_wsm.solvers import Backend, Solver

__all__ = [
    "EMPTY",
    "FULL",
    "MOST_ANSWERS",
    "REFUSED",
    "Chain",
    "Findings",
    "ParametricSimplex",
    "Reduction",
    "current",
    "is_tiny",
    "using",
]

A = TypeVar("A", bound=Accelerator)


@dataclass(frozen=True)
class Chain:
    """Accelerators in the order in which a subproblem meets them."""

    accelerators: tuple[type[Accelerator], ...] = ()

    def route(self, program: Program, backend: Backend, *, to_gap: bool) -> str:
        """What a subproblem of this program passes, as ``enumeration > fixing > solver``."""
        names = [
            each.name
            for each in self.accelerators
            if not issubclass(each, ParametricSimplex)
            and each.accepts(program, backend)
            and (to_gap or not each.needs_gap)
        ]
        return " > ".join([*names, "solver"])

    def wrap_lp(self, solver: Solver) -> Solver:
        """A live LP of which little but the costs will change, behind its accelerators."""
        for sifting in self._accepting(Sifting, solver.program, solver.backend):
            solver = sifting(solver)
        return solver

    def wrap_mip(self, solver: Solver) -> Solver:
        """A live integer program behind its accelerators."""
        for each in reversed(self._accepting(Accelerator, solver.program, solver.backend)):
            if issubclass(each, SearchAccelerator | NoHeuristics):
                solver = each(solver)
        return solver

    def searches(self, program: Program, backend: Backend) -> bool:
        """Whether an integer program gets a search of our own before the solver's."""
        kinds = (Enumeration, BranchAndBound)
        return any(self._accepting(kind, program, backend) for kind in kinds)

    def presolves(self, program: Program, backend: Backend) -> bool:
        """Whether `reduce` would try to make an LP smaller."""
        return bool(self._accepting(Presolve, program, backend))

    def reduce(self, program: Program, backend: Backend) -> Reduction | None:
        """A smaller LP with the same points, if presolve finds one."""
        for presolve in self._accepting(Presolve, program, backend):
            return presolve.reduce(program)
        return None

    @property
    def parametric_simplex(self) -> type[ParametricSimplex] | None:
        """The accelerator that answers many weights at once, if the chain has it."""
        for each in self.accelerators:
            if issubclass(each, ParametricSimplex):
                return each
        return None

    def _accepting(self, kind: type[A], program: Program, backend: Backend) -> list[type[A]]:
        chosen = (each for each in self.accelerators if issubclass(each, kind))
        return [each for each in chosen if each.accepts(program, backend)]


EMPTY = Chain()
FULL = Chain(
    (
        ParametricSimplex,
        Presolve,
        Sifting,
        Enumeration,
        BranchAndBound,
        Rens,
        Core,
        Fixing,
        NoHeuristics,
    )
)

_current = FULL


def current() -> Chain:
    """The chain of a run that begins now."""
    return _current


@contextmanager
def using(chain: Chain) -> Iterator[None]:
    """Give another chain to the runs that begin in this block, for a test or a benchmark."""
    global _current
    before, _current = _current, chain
    try:
        yield
    finally:
        _current = before
