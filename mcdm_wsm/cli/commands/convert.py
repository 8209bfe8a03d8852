"""``mcdm-wsm convert``."""

import sys
from typing import Annotated

import typer

from mcdm_wsm.cli.app import app
from mcdm_wsm.errors import printable


@app.command()
def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help="An instance file or file.py:name.")],
    target: Annotated[
        str, typer.Argument(metavar="OUT", help="A .mop, .mps, .lp, .vlp or .mof.json, or .gz.")
    ],
    format: Annotated[str | None, typer.Option(help="IN's format, if its name hides it.")] = None,
    objectives: Annotated[
        str | None,
        typer.Option(metavar="NAME[:max],...", help="The objectives, if not the file's."),
    ] = None,
) -> None:
    """Write a problem in another format."""
    from mcdm_wsm.options import objective_names
    from mcdm_wsm.problem import load

    problem = load(source, format, objectives=objective_names(objectives))
    problem.write(target)
    for note in problem.program.notes:
        print(f"Note: {printable(note)}", file=sys.stderr)
