"""How some plans fare in other scenarios, with their lasting decisions held."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mcdm_wsm import quadratic, solvers
from mcdm_wsm.decision import preferences
from mcdm_wsm.decision.comparison import contents, titles
from mcdm_wsm.decision.feasibility import rounded, violations
from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.decision.variables import Variables, columns_of
from mcdm_wsm.errors import Error, InputError, LimitReached
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.program import Floats, Ints, Program
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.runtime.supervisor import supervised
from mcdm_wsm.search.completion import Completer
from mcdm_wsm.search.request import Request

Compile = Callable[[Any, Any], Program]
"""The program of a source, with the objectives that are given for it, if any."""

_INSTEAD = "solve each scenario, and hold a plan's decisions there with front.choose(fix=…)"


def stress(
    record: Record,
    plans: Sequence[int | Plan],
    scenarios: Any,
    hold: Any,
    time_limit: Any,
    compile_: Compile,
) -> pd.DataFrame:
    """The table that `Front.stress` describes."""
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise InputError("scenarios must be a dict from names to models or problems, and not empty")
    if not plans:
        raise InputError("plans is empty; expected rows of points, or plans")
    own, seconds = record.program, Request(time_limit=time_limit).time_limit
    quadratic.refuse(own, "stress", _INSTEAD)
    held: Ints = np.flatnonzero(own.integer[: own.shown])
    held = held if hold is None else columns_of(Variables(own).families(hold))
    programs = {
        name: _scenario(own, held, name, each, compile_) for name, each in scenarios.items()
    }
    rows, unfinished = {}, []
    for title, plan in zip(titles(plans), plans, strict=True):
        outcome, solution = contents(record, plan)
        for name, (program, columns) in programs.items():
            values = np.full(program.n, np.nan)
            values[columns] = solution[held]
            feasible, point, finished = _adapt(record, program, values, outcome, seconds)
            rows[title, name] = [feasible, *point]
            unfinished += [] if finished else [(title, name)]
    if unfinished:
        warnings.warn(
            f"{len(unfinished):,} of {len(rows):,} solves stopped at a limit, so their plans may "
            "adapt better than the table says; attrs['unfinished'] lists them",
            stacklevel=3,
        )
    index = pd.MultiIndex.from_tuples(list(rows), names=["plan", "scenario"])
    table = pd.DataFrame(list(rows.values()), index, ["feasible", *own.objective_names])
    table.attrs["unfinished"] = unfinished
    return table


def _scenario(
    own: Program, held: Ints, name: Any, source: Any, compile_: Compile
) -> tuple[Program, list[int]]:
    """A scenario with the front's objectives in their order, and its columns of the held ones."""
    try:
        is_pair = isinstance(source, tuple) and len(source) == 2
        program = compile_(*source) if is_pair else compile_(source, None)
        quadratic.refuse(program, "stress", _INSTEAD)
        order = preferences.matching_objectives(own, program)
        variables = Variables(program)
        columns = [variables.column(own.variable_names[j]) for j in held.tolist()]
    except Error as error:
        raise InputError(f"the scenario {name!r}: {error}") from None
    ordered = replace(
        program,
        C=program.C[order],
        offset=program.offset[order],
        signs=own.signs,
        objective_names=own.objective_names,
    )
    return ordered, columns


def _adapt(
    record: Record, program: Program, values: Floats, outcome: Floats, seconds: float | None
) -> tuple[bool | None, Floats, bool]:
    """Whether some plan has these values, the objectives of the best, and whether that is sure."""
    limits, nothing = Limits(seconds), np.full(program.p, np.nan)
    completer = Completer(program, record.spans, solvers.for_saved(program, record.options), limits)
    solve = partial(completer.least_loss, rounded(program, values), program.from_user(outcome))
    try:
        found = supervised(solve, limits)
    except LimitReached:
        found, stopped = None, True
    else:
        stopped = False
    if limits.interrupted:
        raise KeyboardInterrupt
    if stopped:
        return None, nothing, False
    if found is None or violations(program, found.solution):
        return False, nothing, True
    solution = auxiliary.optimise(program, found.solution)
    return True, program.to_user(program.C @ solution), found.optimal
