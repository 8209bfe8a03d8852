"""Words for what ended a run or a solve before it was done."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mcdm_wsm.frontier.record import Record
from mcdm_wsm.search import Search

_RUN_STOPS = {
    "time_limit": "The run stopped at its time limit.",
    "solve_limit": "The run stopped at its limit on solves.",
    "interrupted": "The run was interrupted.",
    "solver_error": "The run stopped when the solver failed.",
    "memory": "The run stopped for lack of memory.",
}


def why_run_stopped(record: Record) -> str | None:
    """A sentence on what ended a run early, if anything did."""
    stop = record.stats.stop if record.stats.stop in _RUN_STOPS else record.status
    if _solver_stopped(record, stop):
        return f"The run stopped at {_solver_limit(record.options['solver_options'])}."
    return _RUN_STOPS.get(stop)


def limit_reached(search: Search, time_limit: str = "its time limit") -> str:
    """The limit that ended a search that had none on its number of solves, in words."""
    return time_limit if search.limits.expired() else _solver_limit(search.backend.options)


def _solver_stopped(record: Record, stop: str) -> bool:
    """Whether the limit was one of the solver's options. Those end a run in the same statuses."""
    options = record.options
    if not options.get("solver_options"):
        return False
    if stop == "solve_limit":
        return options.get("max_solves") is None or record.stats.solves < options["max_solves"]
    return stop == "time_limit" and options.get("time_limit") is None


def _solver_limit(options: Mapping[str, Any]) -> str:
    given = ", ".join(f"{name}={value}" for name, value in options.items())
    return f"a limit in the solver's options ({given})" if given else "a limit of the solver's own"
