"""The flags that the commands for a run share: ``solve``, ``alternatives`` and ``elicit``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option


def repeated(*names: str, form: str, text: str) -> Any:
    """A flag that may be given several times."""
    return Option(*names, metavar=form, help=f"{text} May be repeated.")


Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Format = Annotated[str | None, Option(help="The file's format, if not as it seems.")]
TimeLimit = Annotated[float | None, Option(help="Seconds for the whole run.")]
MaxSolves = Annotated[int | None, Option(help="Subproblems for the whole run.")]
Jobs = Annotated[int, Option("--jobs", "-j", help="Cores to use.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Solve on this Dask cluster.")]
Progress = Annotated[
    bool | None, Option(help="Show a progress bar. By default only in a terminal.")
]
Tee = Annotated[bool, Option("--tee", help="Show the solver's own log.")]
Solver = Annotated[str | None, Option(help="highs, gurobi, or a solver of Pyomo's.")]
SolverOptions = Annotated[
    list[str] | None,
    repeated("--solver-options", "--solver-option", form="NAME=VALUE", text="A solver's option."),
]
WeightBounds = Annotated[
    list[str] | None,
    repeated(
        *("--weight-bounds", "--weight-bound"),
        form="NAME=LOW:HIGH",
        text="Use only weights in these bounds.",
    ),
]
Caps = Annotated[
    list[str] | None,
    repeated("--caps", "--cap", form="NAME=VALUE", text="The worst acceptable value."),
]
Units = Annotated[
    list[str] | None,
    repeated("--units", "--unit", form="NAME=UNIT", text="A label for an objective's unit."),
]
Report = Annotated[Path | None, Option(help="Write an HTML report to this file.")]
