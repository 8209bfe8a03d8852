"""What the adapters of the optional solvers share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats
from mcdm_wsm.solvers.answer import Answer, Status
from mcdm_wsm.solvers.interface import Backend

T = TypeVar("T")

_shared: WeakValueDictionary[int, Any] = WeakValueDictionary()


class Unavailable(InputError):
    """A solver is not installed, or has no valid licence."""


def too_large(name: str, detail: str) -> Unavailable:
    """The error for a model beyond a solver's licence, which shows only when it is solved."""
    from mcdm_wsm.solvers import available

    others = ", ".join(each for each in available() if each != name.partition("_")[0])
    return Unavailable(
        f"the licence of {name} does not cover this model ({detail}). "
        f"The other solvers available are {others}"
    )


def shared(backend: Backend, make: Callable[[], T]) -> T:
    """One object for all live models of a session, for as long as any of them holds it.

    The executor gives each scalariser a session of its own, so one thread at a time uses it.
    """
    found = _shared.get(id(backend.session))
    if found is None:
        found = _shared[id(backend.session)] = make()
    return found


def stopped(limit: str, costs: Floats, solutions: Sequence[Floats], bound: float) -> Answer:
    """The answer of a solve that a limit ended, with the best of its feasible solutions."""
    answer = Answer(Status.LIMIT, bound=bound, solution_pool=solutions, limit=limit)
    return answer.with_best(costs, solutions)
