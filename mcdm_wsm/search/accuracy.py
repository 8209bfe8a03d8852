"""How well a run, or one of its passes, solves its subproblems."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Accuracy:
    """The ``gap=`` that is wanted, if any, on an integer program or an LP."""

    gap: float | None
    integer: bool
    trusted: bool
    """Whether the solver's answers prove anything. Options can loosen it so that they do not."""
    projecting: bool = False
    """Whether the objectives are the coordinates of a region to be mapped, and no goals.

    Then no tie is broken, every plan counts, no rays are sought, and each subproblem is solved.
    """

    @property
    def approximate(self) -> bool:
        """Whether solves may end early, and every plan counts. An LP's are always exact."""
        return self.integer and self.gap is not None

    @property
    def slack(self) -> float:
        """The part of the ranges by which a solve may be off."""
        return (self.gap or 0.0) * self.integer

    @property
    def optimal(self) -> bool:
        """Whether only plans that are proven nondominated count."""
        return self.trusted and not (self.approximate or self.projecting)
