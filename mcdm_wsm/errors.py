"""The errors that the package raises on purpose."""

from typing import Any


class Error(Exception):
    """The base of every error of this package."""


class InputError(Error, ValueError):
    """A file, model or option that cannot be used."""


class InfeasibleError(Error):
    """No solution satisfies the constraints."""


class UnboundedError(Error):
    """No weight gives a finite optimum, or the front has no vertex."""


class SolverError(Error):
    """HiGHS could not solve a subproblem."""

    front: Any = None
    """What the run had found until then, where `solve` raised the error."""
