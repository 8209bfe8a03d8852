"""`solve`: joins a problem, a method and the limits into a front."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any, Literal

import numpy as np

from mcdm_wsm import methods, modelling, options, samplers
from mcdm_wsm.decision.conflict import naming_conflicts
from mcdm_wsm.decision.featured import featured
from mcdm_wsm.errors import InputError
from mcdm_wsm.front import Front
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.methods.common.polish import Polishing
from mcdm_wsm.methods.common.reuse import check_reusable
from mcdm_wsm.methods.common.run import MethodRun
from mcdm_wsm.problem import as_program
from mcdm_wsm.runtime.checkpoint import Checkpoint
from mcdm_wsm.search import Search
from mcdm_wsm.search.request import Request


def solve(
    source: Any,
    method: Any = "extreme",
    *,
    objectives: Any = None,
    gap: float | None = None,
    polish: bool | Literal["full"] = True,
    seed: int = 0,
    normalize: bool = False,
    weight_bounds: Mapping[str, tuple[float, float]] | None = None,
    caps: Mapping[str, float] | None = None,
    units: Mapping[str, str] | None = None,
    time_limit: float | None = None,
    max_solves: int | None = None,
    start: Front | str | os.PathLike[str] | None = None,
    reuse: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool | None = None,
    tee: bool = False,
    solver: str | None = None,
    solver_options: Mapping[str, Any] | None = None,
    **unknown: Any,
) -> Front:
    """Find the Pareto front of a problem with several objectives, or a proven approximation of it.

    Ctrl-C returns what was found, with the status ``interrupted``. A second one, a second or more
    later, raises at once. A `SolverError` carries what was found in its attribute ``front``.

    Args:
        source: A `Problem`, a model of Pyomo, PuLP, OR-Tools, CVXPY, linopy, gurobipy or highspy,
            or the path of a file.
        method: A string such as ``"slhs:d=20"``, a method, or a sampler of your own. A method's
            parameters go in its string, and the run's options beside it.
        objectives: What to optimise, if not the model's own objectives: a list of objectives,
            variables or expressions, or a dict that names them.
        gap: The accuracy wanted, as a part of the objectives' ranges. Subproblems are then solved
            only as far as it needs, and every plan met is kept unless another dominates it.
            Without it, an unfinished subproblem gives no point.
        polish: Under `gap`, end by looking for a plan that beats the balanced one, or one of the
            shortlist. That gets about a third of the work of proving the gap. ``"full"`` sets no
            such budget, and can take many times as long as the gap did.
        seed: The same seed gives the same front.
        normalize: Divide each objective by its range in the payoff table before weighting it. A
            sampler needs this where the ranges differ widely.
        weight_bounds: The least and greatest weight of some objectives, by name. A sampler's other
            weights are left out, and do not count in D.
        caps: The worst acceptable value of some objectives, by name, each in its own direction.
        units: Labels for the units of some objectives, by name. By default they are the model's.
        time_limit: Seconds for the whole run, from when the problem is loaded. Reaching a limit
            returns what was found.
        max_solves: Subproblems for the whole run.
        start: An earlier front of the same problem and caps, or its folder, to go on from. What it
            has answered takes no solve. The same sampler and seed give the samples of an unbroken
            run, and any other method adds its rows to the earlier ones. The solves, the seconds,
            the history and the limits are those of the new run alone.
        reuse: A front of a model that differs in data, constraints, caps or variables; its folder;
            or a list of them. The run starts from their plans, with variables matched by name. A
            plan that no longer holds is repaired with its integers held, or dropped. No claim is
            taken over.
        checkpoint: A folder in which the front is saved as the run goes. If it holds a front
            already, the run goes on from that, and not from `start`.
        jobs: How many subproblems are solved side by side, in threads. Ties aside, this does not
            change the front of an exact run that ends by itself.
        scheduler: The address of a Dask cluster that solves the subproblems.
        progress: Show a progress bar. By default only in a terminal or a notebook.
        tee: Show the solver's own log on standard error. A small LP then goes to the solver too,
            which is slower.
        solver: The solver's name. By default HiGHS, with our own code for small subproblems.
        solver_options: Options for the solver. It sees scaled costs without their constants, so
            absolute options such as ``mip_abs_gap`` are not in your units.
        **unknown: Any other option is an `InputError` that names the nearest one.

    Returns:
        The points that were found, with their solutions and what is proven of them.
    """
    if unknown:
        name, known = next(iter(unknown)), solve.__kwdefaults__ or ()
        form = options.as_parameters(unknown, method, methods.METHODS | samplers.SAMPLERS)
        raise InputError(f"solve has no option {name!r}; {form or options.suggest(name, known)}")
    given: dict[str, Any] = {
        "weight_bounds": by_name(weight_bounds),
        "caps": by_name(caps),
        "units": by_name(units),
        "solver_options": solver_options,
    }
    request = Request(
        seed, normalize, time_limit, max_solves, jobs, gap=gap, solver=solver, **given
    )
    chosen, polished = methods.resolve(method), _polishing(polish)
    with ExitStack() as stack:
        folder = None if checkpoint is None else stack.enter_context(Checkpoint(checkpoint))
        program = request.labelled(as_program(source, objectives))
        search = request.search(program, tee=tee, scheduler=scheduler)
        stack.callback(search.workers.shutdown)
        if folder and (saved := folder.read()):
            earlier: Record | None = _checked(saved, search, f"the checkpoint {checkpoint}")
        else:
            earlier = None if start is None else _checked(_record(start), search, "start")
        others = reuse if isinstance(reuse, list | tuple) else [] if reuse is None else [reuse]
        reused = [check_reusable(program, _record(each, "reuse")) for each in others]
        runner = methods.runner(chosen)
        run = MethodRun(search, chosen, runner, request, folder, earlier, polished, reused)
        with naming_conflicts(search):
            return run.perform(Front, progress)


def by_name(given: Any) -> Any:
    """A mapping whose keys may be a model's components, or a list of pairs, as a dict by name."""
    pairs = given.items() if isinstance(given, Mapping) else given
    is_pairs = isinstance(given, list) and all(isinstance(p, tuple) and len(p) == 2 for p in given)
    if not (isinstance(given, Mapping) or is_pairs):
        return given
    return {modelling.name_of(key): value for key, value in pairs}


def _polishing(given: Any) -> Polishing | None:
    if isinstance(given, bool | np.bool_):
        return Polishing(featured, full=False) if given else None
    if not (isinstance(given, str) and given == "full"):
        raise InputError(f"polish is {given!r}; expected True, False or 'full'")
    return Polishing(featured, full=True)


def _record(start: Any, name: str = "start") -> Record:
    if isinstance(start, str | os.PathLike):
        start = Front.read(start)
    if not isinstance(start, Front):
        raise InputError(
            f"{name} is of type {type(start).__name__}; expected a Front or its folder"
        )
    return start.record


def _checked(start: Record, search: Search, name: str) -> Record:
    """An earlier record of the search's problem."""
    if start.program.fingerprint != search.program.fingerprint:
        raise InputError(
            f"{name} is the front of another problem: the objectives, constraints or bounds differ"
            + (". To begin with its plans, pass it as reuse=" if name == "start" else "")
        )
    if not np.array_equal(start.caps, search.caps):
        raise InputError(
            f"{name} was found under the caps {start.options.get('caps')}, which makes it "
            "the front of another problem; pass the same caps"
        )
    return start
