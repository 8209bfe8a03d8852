"""`alternatives`: joins a source, its dimensions and the limits into a result."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import Any

from mcdm_wsm import options
from mcdm_wsm.decision.conflict import naming_conflicts
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal.dimensions import compile_source
from mcdm_wsm.near_optimal.exploration import Exploration, Settings, empty_record
from mcdm_wsm.near_optimal.layout import LAYOUT
from mcdm_wsm.near_optimal.result import Alternatives
from mcdm_wsm.run import by_name
from mcdm_wsm.runtime.checkpoint import Checkpoint
from mcdm_wsm.search.request import Request


def alternatives(
    source: Any,
    over: Any,
    *,
    objective: Any = None,
    objectives: Any = None,
    slack: float = 0.05,
    abs_slack: float = 0,
    gap: float | None = 0.02,
    caps: Mapping[str, float] | None = None,
    units: Mapping[str, str] | None = None,
    seed: int = 0,
    format: str | None = None,
    time_limit: float | None = None,
    max_solves: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool | None = None,
    tee: bool = False,
    solver: str | None = None,
    solver_options: Mapping[str, Any] | None = None,
    **unknown: Any,
) -> Alternatives:
    """Find the plans that are nearly as good as the best, and prove how much of them is known.

    Ctrl-C returns what was found, with the status ``interrupted``. A `SolverError` carries what
    was found in its attribute ``front``.

    Args:
        source: A `Problem`, a model of any tool that `solve` takes, or the path of a file.
        over: The dimensions: a family of variables, or a list or a dict of variables, linear
            expressions and names. A name may be a family's, or hold ``*``. In a dict, a name that
            matches several variables gives their sum, as in ``{"wind": "output[wind,*]"}``.
        objective: The objective to stay close to, if the source has several: its name, an
            expression, or a pair of one of those and ``"max"``. By default the only one that has
            no cap.
        objectives: The source's objectives, as for `solve`. Their names serve in `objective`,
            `caps` and `over`.
        slack: How much worse a plan may be, as a part of the size of the optimum with its constant.
            With 0, the plans are the tied optima.
        abs_slack: The same in the objective's own units. The larger of the two counts.
        gap: The accuracy wanted, as a part of the dimensions' ranges. None finds the ranges alone.
        caps: The worst acceptable value of other objectives, by name. The optimum is under them.
        units: Labels for the units of the objective and the dimensions, by name.
        seed: The seed of the directions that are solved where there are too many dimensions.
        format: The format of a file, if it is not as it seems.
        time_limit: Seconds for the whole run. Reaching a limit returns what was found.
        max_solves: Subproblems for the whole run.
        checkpoint: A folder in which the result is saved as the run goes. If it holds one already,
            the run goes on from that.
        jobs: Cores to use.
        scheduler: The address of a Dask cluster that solves the subproblems.
        progress: Show a progress bar. By default only in a terminal or a notebook.
        tee: Show the solver's own log on standard error.
        solver: The solver's name. By default HiGHS.
        solver_options: Options for the solver.
        **unknown: Any other option is an `InputError` that names the nearest one.

    Returns:
        The range of each dimension, the plans that were found, and what is proven of the others.

    Raises:
        InputError: A name is unknown, or the optimum is 0 and the slack is only relative.
        UnboundedError: The objective has no optimum, or a dimension has no end.
    """
    if unknown:
        name, known = next(iter(unknown)), alternatives.__kwdefaults__ or ()
        raise InputError(f"alternatives has no option {name!r}; {options.suggest(name, known)}")
    given: dict[str, Any] = {
        "caps": by_name(caps),
        "units": by_name(units),
        "solver_options": solver_options,
    }
    request = Request(seed, False, time_limit, max_solves, jobs, gap=gap, solver=solver, **given)
    slack, abs_slack = options.number("slack", slack, 0), options.number("abs_slack", abs_slack, 0)
    settings = Settings(request, slack, abs_slack, options.flag("tee", tee), scheduler)
    with ExitStack() as stack:
        folder = None if checkpoint is None else stack.enter_context(Checkpoint(checkpoint, LAYOUT))
        compiled = compile_source(source, over, objective, request.caps, format, objectives)
        program = request.labelled(compiled)
        start = empty_record(program, asdict(request) | {"slack": slack, "abs_slack": abs_slack})
        if folder and (saved := folder.read()):
            start = _continued(saved, start, f"the checkpoint {checkpoint}")
        exploration = Exploration(start, settings, folder)
        with naming_conflicts(exploration.search):
            return exploration.perform(Alternatives, progress)


def _continued(saved: Record, new: Record, name: str) -> Record:
    """An earlier record of the same question, with the names and the options of this run."""
    if saved.program.fingerprint != new.program.fingerprint:
        raise InputError(
            f"{name} is of another problem: the objective, the dimensions, the caps or the "
            "constraints differ"
        )
    for option in ("slack", "abs_slack"):
        if saved.options[option] != new.options[option]:
            raise InputError(
                f"{name} was found with {option}={saved.options[option]:g}; pass the same, or "
                "choose another folder"
            )
    return replace(saved, program=new.program, options=new.options)
