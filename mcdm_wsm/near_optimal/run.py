"""`alternatives`: joins a source, its dimensions and the limits into a result."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from mcdm_wsm import options
from mcdm_wsm.decision.conflict import naming_conflicts
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.near_optimal.best import BestPlans
from mcdm_wsm.near_optimal.different import DifferentPlans
from mcdm_wsm.near_optimal.dimensions import compile_source
from mcdm_wsm.near_optimal.exploration import Exploration
from mcdm_wsm.near_optimal.layout import LAYOUT
from mcdm_wsm.near_optimal.result import Alternatives
from mcdm_wsm.near_optimal.settings import BEST, DIFFERENT, Settings, checked_list, checked_slack
from mcdm_wsm.near_optimal.stages import Stages, empty_record
from mcdm_wsm.run import by_name
from mcdm_wsm.runtime.checkpoint import Checkpoint
from mcdm_wsm.search.request import Request

_RUNS: dict[str | None, Callable[[Record, Settings, Checkpoint | None], Stages]] = {
    None: Exploration,
    BEST: BestPlans,
    DIFFERENT: DifferentPlans,
}


def alternatives(
    source: Any,
    over: Any,
    *,
    objective: Any = None,
    objectives: Any = None,
    slack: float | None = 0.05,
    abs_slack: float = 0,
    n: int | None = None,
    pick: str | None = None,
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
            With 0, the plans are the tied optima. With None, only `abs_slack` limits them, and a
            list of n plans needs no limit at all.
        abs_slack: The same in the objective's own units. The larger of the two counts.
        n: Find up to so many plans, at most 1,000, in place of the ranges. Plans that differ only
            outside the dimensions count as one.
        pick: Which n plans: ``different``, the default, for those that differ most, or ``best``
            for the best ones in order, which needs bounded integer dimensions. Alone, it asks
            for ten.
        gap: The accuracy wanted, as a part of the dimensions' ranges and of the slack. None finds
            the ranges alone. It has no effect on a list of n plans.
        caps: The worst acceptable value of other objectives, by name. The optimum is under them.
        units: Labels for the units of the objective and the dimensions, by name.
        seed: The seed of the random directions, for different plans or for many dimensions.
        format: The format of a file, if it is not as it seems.
        time_limit: Seconds for the whole run. Reaching a limit returns what was found.
        max_solves: Subproblems for the whole run.
        checkpoint: A folder in which the result is saved as the run goes. If it holds one already,
            the run goes on from that, also to a larger n.
        jobs: Cores to use for the ranges.
        scheduler: The address of a Dask cluster that solves the subproblems.
        progress: Show a progress bar. By default only in a terminal or a notebook.
        tee: Show the solver's own log on standard error.
        solver: The solver's name. By default HiGHS.
        solver_options: Options for the solver.
        **unknown: Any other option is an `InputError` that names the nearest one.

    Returns:
        The range of each dimension, the plans that were found, and what is proven of the others.

    Raises:
        InputError: A name is unknown, the optimum is 0 and the slack is only relative, or a
            dimension does not suit ``pick="best"``.
        UnboundedError: The objective has no optimum.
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
    n, pick = checked_list(n, pick)
    near = checked_slack(slack, abs_slack, pick)
    settings = Settings(request, near, n, pick, options.flag("tee", tee), scheduler)
    with ExitStack() as stack:
        folder = None if checkpoint is None else stack.enter_context(Checkpoint(checkpoint, LAYOUT))
        compiled = compile_source(
            source, over, objective, request.caps, format, objectives, for_ranges=pick is None
        )
        program = request.labelled(compiled)
        start = empty_record(program, settings.saved())
        if folder and (saved := folder.read()):
            start = _continued(saved, start, f"the checkpoint {checkpoint}")
        run = _RUNS[pick](start, settings, folder)
        with naming_conflicts(run.search):
            return run.perform(Alternatives, progress)


def _continued(saved: Record, new: Record, name: str) -> Record:
    """An earlier record of the same question, with the names and the options of this run."""
    if saved.program.fingerprint != new.program.fingerprint:
        raise InputError(
            f"{name} is of another problem: the objective, the dimensions, the caps or the "
            "constraints differ"
        )
    for option in ("slack", "abs_slack", "pick"):
        if (value := saved.options.get(option)) != new.options[option]:
            given = f"{option}={value:g}" if isinstance(value, float) else f"{option}={value!r}"
            how = "without n=" if option == "pick" and value is None else f"with {given}"
            raise InputError(f"{name} was found {how}; pass the same, or choose another folder")
    if (n := new.options["n"]) is not None and n < len(saved.points):
        raise InputError(
            f"{name} holds {len(saved.points):,} plans, and n={n} would drop some; pass at least "
            "that many, or choose another folder"
        )
    return replace(saved, program=new.program, options=new.options)
