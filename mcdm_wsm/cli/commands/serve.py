"""``mcdm-wsm serve``."""

from pathlib import Path
from typing import Annotated

import typer

from mcdm_wsm.cli import plans
from mcdm_wsm.cli.app import Labels, Notes, Point, Title, app, wording


@app.command()
def serve(
    folder: Annotated[
        Path, typer.Argument(help="The --out folder of solve, of alternatives or of elicit.")
    ],
    port: Annotated[int, typer.Option(help="The port. With 0, any that is free.")] = 0,
    host: Annotated[
        str, typer.Option(help="The address to listen on. By default only this computer's own.")
    ] = "127.0.0.1",
    open: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time for each solve.")
    ] = 30,
    point: Point = None,
    title: Title = None,
    notes: Notes = None,
    labels: Labels = None,
    baseline: plans.Baseline = None,
    baseline_name: plans.BaselineName = None,
    decisions: plans.Decisions = None,
) -> None:
    """Serve the report with the model behind it, until Ctrl-C. The first line is its address."""
    from mcdm_wsm.elicitation.folder import holds_elicitation
    from mcdm_wsm.elicitation.result import Elicitation
    from mcdm_wsm.errors import InputError
    from mcdm_wsm.front import Front
    from mcdm_wsm.near_optimal.layout import holds_alternatives
    from mcdm_wsm.near_optimal.result import Alternatives

    shown = wording(title, notes, labels)
    result: Front | Alternatives | Elicitation
    if holds_alternatives(folder) or holds_elicitation(folder):
        if point is not None or baseline or baseline_name or decisions:
            raise InputError("--point, --baseline and --decisions are for a front")
        result = (Alternatives if holds_alternatives(folder) else Elicitation).read(folder)
    else:
        result = Front.read(folder)
        shown |= {"plan": point, **plans.shown(result, baseline, baseline_name, decisions)}
    result.serve(
        port=port, host=host, open=open, time_limit=time_limit, folder=folder, wait=True, **shown
    )
