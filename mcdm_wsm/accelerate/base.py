"""What all accelerators share, and the frame of those that search in the solver's place."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from mcdm_wsm.program import Floats, Program
from mcdm_wsm.solvers import (
    EXACT,
    NODE_LIMIT,
    Answer,
    Backend,
    Root,
    Solver,
    Status,
    Stopping,
    Wrapper,
)

# Up to this many rows times variables, a solve takes milliseconds even if it is not compiled.
_TINY = 400


class Accelerator:
    """A shortcut. Its thresholds are class attributes, which a subclass may change."""

    name: ClassVar[str]
    """What the route calls it."""
    needs_gap: ClassVar[bool] = False
    """Whether it does nothing in an exact solve."""

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        """Whether it applies to this program with this solver, and is likely to pay."""
        raise NotImplementedError


class SearchAccelerator(Accelerator, Wrapper):
    """Tries to settle an integer program, and else hands its best solution on as a start."""

    def __init__(self, inner: Solver) -> None:
        super().__init__(inner.program, inner)

    @abstractmethod
    def search(self, root: Root, start: Floats | None, until: Stopping) -> Answer:
        """The answer, or `unsettled` with the best solution known."""

    @abstractmethod
    def record_plain(self, work: float) -> None:
        """Take in the `Effort.total` that a search took which was handed on."""

    def solve(
        self, start: Floats | None = None, until: Stopping = EXACT, root: Root | None = None
    ) -> Answer:
        if root is None:
            return self.inner.solve(start, until)
        own = self.search(root, start, until)
        if not own.out_of_nodes:
            return own
        if (answer := root.answer(own.x, until)) is None:
            before = self.effort.total
            answer = self.inner.solve(own.x, until, root)
            self.record_plain(self.effort.total - before)
        return replace(answer, solution_pool=[*own.solution_pool, *answer.solution_pool])


def unsettled(x: Floats | None, solution_pool: Sequence[Floats] = ()) -> Answer:
    """The answer of an accelerator that has proven nothing. x is feasible, if there is one."""
    return Answer(Status.LIMIT, x, solution_pool=solution_pool, limit=NODE_LIMIT)


def is_tiny(program: Program) -> bool:
    """Whether a kernel can begin on a program before the kernels are compiled."""
    return (program.m + program.p) * (program.m + program.n) <= _TINY
