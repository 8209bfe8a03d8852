"""``mcdm-wsm info``."""

import json
from typing import Annotated

import typer

from mcdm_wsm.cli.app import app


@app.command()
def info(
    file: Annotated[str, typer.Argument(help="An instance file, file.py or file.py:name.")],
    format: Annotated[str | None, typer.Option(help="The format, if the name hides it.")] = None,
    objectives: Annotated[
        str | None,
        typer.Option(metavar="NAME[:max],...", help="The objectives, if not the file's."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show a problem's format, size, variables, objectives and row names."""
    from mcdm_wsm.formats import overview
    from mcdm_wsm.modelling import identify
    from mcdm_wsm.options import objective_names

    facts = overview.facts(
        file, *identify(file, format, objective_names(objectives), any_count=True)
    )
    print(json.dumps(facts) if as_json else overview.text(facts))
