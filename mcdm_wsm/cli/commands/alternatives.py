"""``mcdm-wsm alternatives``."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

from mcdm_wsm.cli import flags
from mcdm_wsm.cli.app import Labels, Notes, Title, app, report_wording
from mcdm_wsm.cli.pairs import PAIR, numbers, pairs
from mcdm_wsm.cli.results import finite, saved_on_failure
from mcdm_wsm.errors import InputError

if TYPE_CHECKING:
    from mcdm_wsm.near_optimal.result import Alternatives

_OVER = (
    "The dimensions: variables, a family, or patterns with *, parted by spaces or commas. "
    "LABEL=PATTERN is the sum of the variables that match."
)


class _Command(TyperCommand):
    """A command whose ``--over`` takes all the words up to the next flag."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse as if each of those words had the flag before it."""
        words, flag = list[str](), ""
        for word in args:
            if word.startswith("-"):
                flag = word.partition("=")[0]
            elif flag == "--over" and words[-1] != flag:
                words.append(flag)
            words.append(word)
        return super().parse_args(ctx, words)


def _slack(given: str | float) -> float | None:
    try:
        return None if str(given).strip().lower() == "none" else float(given)
    except ValueError:
        raise typer.BadParameter(f"{given!r} is neither a number such as 0.05 nor none") from None


@app.command(cls=_Command)
def alternatives(
    file: Annotated[str, Argument(help="An instance file, or file.py[:model].")],
    over: Annotated[list[str], Option(metavar="NAME...", help=_OVER)],
    objective: Annotated[
        str | None, Option(metavar="NAME[:max]", help="The objective, if the file has several.")
    ] = None,
    objectives: Annotated[
        str | None,
        Option(metavar="NAME[:max],...", help="The file's objectives, as for solve."),
    ] = None,
    slack: Annotated[
        float | None,
        Option(
            parser=_slack,
            metavar="FLOAT|none",
            help="How much worse a plan may be, as a part of the optimum: 0.05 is 5%.",
        ),
    ] = 0.05,
    abs_slack: Annotated[float, Option(help="The same in the objective's units.")] = 0,
    n: Annotated[
        int | None, Option("--n", help="Find so many plans, in place of the ranges.")
    ] = None,
    pick: Annotated[
        str | None,
        Option(metavar="different|best", help="The plans that differ most, or the best in order."),
    ] = None,
    gap: Annotated[
        float, Option(help="The accuracy wanted, as a part of the ranges: 0.02 is 2%.")
    ] = 0.02,
    ranges_only: Annotated[bool, Option("--ranges-only", help="Stop after the ranges.")] = False,
    out: Annotated[Path | None, Option(help="Save the result in this folder.")] = None,
    report: flags.Report = None,
    title: Title = None,
    notes: Notes = None,
    labels: Labels = None,
    as_json: flags.Json = False,
    format: flags.Format = None,
    caps: Annotated[
        list[str] | None,
        flags.repeated(
            "--caps", "--cap", form="NAME=VALUE", text="The worst value of another objective."
        ),
    ] = None,
    units: Annotated[
        list[str] | None,
        flags.repeated("--units", "--unit", form="NAME=UNIT", text="A unit's label."),
    ] = None,
    seed: Annotated[int, Option(help="The same seed gives the same plans.")] = 0,
    time_limit: flags.TimeLimit = None,
    max_solves: flags.MaxSolves = None,
    checkpoint: Annotated[
        Path | None, Option(help="Save the result here as the run goes, and go on from it.")
    ] = None,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    progress: flags.Progress = None,
    tee: flags.Tee = False,
    solver: flags.Solver = None,
    solver_options: flags.SolverOptions = None,
) -> None:
    """Find the plans that are nearly as good as the best."""
    from mcdm_wsm.frontier import saved
    from mcdm_wsm.near_optimal import run
    from mcdm_wsm.near_optimal.layout import LAYOUT
    from mcdm_wsm.options import objective_names

    if ranges_only and (n is not None or pick is not None):
        raise InputError("--ranges-only asks for ranges, and --n or --pick for plans; give one")
    # A target that cannot be written is refused before the run, not after it.
    words = report_wording(report, title, notes, labels)
    if out is not None:
        saved.check_target(out, LAYOUT)
    if report is not None:
        from mcdm_wsm.report import html

        html.check_target(report)
    with saved_on_failure(out):
        space = run.alternatives(
            file,
            _dimensions(over),
            objective=objective_names(objective),
            objectives=objective_names(objectives),
            slack=slack,
            abs_slack=abs_slack,
            n=n,
            pick=pick,
            gap=None if ranges_only else gap,
            caps=dict(numbers(caps, "--caps")),
            units=dict(pairs(units, "--units")),
            seed=seed,
            format=format,
            time_limit=time_limit,
            max_solves=max_solves,
            checkpoint=checkpoint,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            tee=tee,
            solver=solver,
            solver_options=dict(pairs(solver_options, "--solver-options")),
        )
    try:
        if out is not None:
            space.save(out)
    finally:
        print(_json(space) if as_json else space)
    if report is not None:
        space.report(report, **words)
    if space.status == "interrupted":
        raise typer.Exit(130)


def _dimensions(texts: list[str]) -> list[Any]:
    from mcdm_wsm.options import names_in

    names = [name for text in texts for name in names_in(text) if name]
    if not names:
        raise InputError("--over is empty; expected the names of variables")
    return [
        {pair[1].strip(): pair[2]} if (pair := PAIR.fullmatch(name)) else name for name in names
    ]


def _json(space: Alternatives) -> str:
    """What is unknown, such as a bound that no solve has reached yet, or endless is null."""
    ranges = {
        name: {title: finite(value) for title, value in row.items()}
        for name, row in space.ranges.iterrows()
    }
    result = {
        "status": space.status,
        "optimum": space.optimum,
        "ranges": ranges,
        "columns": list(space.points.columns),
        "points": space.points.to_numpy().tolist(),
        "gap": space.gap,
        "exhausted": space.exhausted,
        "frequencies": {name: finite(share) for name, share in space.frequencies.items()},
        "solves": space.stats.solves,
        "seconds": space.stats.seconds,
        "notes": space.record.notes,
    }
    return json.dumps(result)
