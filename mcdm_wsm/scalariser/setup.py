"""All that one attempt at a subproblem depends on, and the ways in which an attempt fails."""

from __future__ import annotations

from dataclasses import dataclass

from mcdm_wsm.errors import SolverError
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.scalariser.chain import Chain
from mcdm_wsm.solvers import Backend, Budget


@dataclass(frozen=True, eq=False)
class Setup:
    """A conditioned program with its scales, and what solves it."""

    program: Program
    backend: Backend
    budget: Budget
    chain: Chain
    widening: float = 0.0
    """Bounds on the objectives give way by this part of their size."""
    tolerant: bool = False
    """Whether the solver's own continuous values count where the LP at its integers has none."""
    feasibility_only: bool = False
    """Whether the attempt only tries to show that there is no solution."""
    witness: Floats | None = None
    """A feasible solution of an integer program, from an earlier attempt. It must not be missed.

    As the solver's start it would bring back the troubles of that attempt.
    """


class FailedCheck(SolverError):
    """An LP's answer breaks a constraint, or its duals do not prove it."""

    def __init__(self, message: str, x: Floats | None = None) -> None:
        super().__init__(message)
        self.x = x
        """That answer, which at least shows how large the variables are."""


class FailedSearch(SolverError):
    """Branch and bound gave no answer that counts."""

    def __init__(self, message: str, start: Floats | None = None) -> None:
        super().__init__(message)
        self.start = start
        """The best feasible solution at hand."""


class FailedRounding(FailedSearch):
    """An integer program's answer does not hold once it is rounded, or a known one beats it."""


class DoubtedInfeasibility(SolverError):
    """The solver found no solution, but gave no proof, or one is known."""
