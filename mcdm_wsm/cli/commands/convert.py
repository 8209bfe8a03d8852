"""``mcdm-wsm convert``."""

import sys
from typing import Annotated

import typer

from mcdm_wsm.cli.app import app


@app.command()
def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help="An instance file or file.py:name.")],
    target: Annotated[
        str, typer.Argument(metavar="OUT", help="A .mop, .vlp, .lp or .mof.json file, or its .gz.")
    ],
    format: Annotated[str | None, typer.Option(help="IN's format, if its name hides it.")] = None,
) -> None:
    """Write a problem in another format."""
    from mcdm_wsm.problem import load

    problem = load(source, format)
    problem.write(target)
    for note in problem.program.notes:
        print(f"Note: {note}", file=sys.stderr)
