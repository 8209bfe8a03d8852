"""``mcdm-wsm export``."""

from pathlib import Path
from typing import Annotated

import typer

from mcdm_wsm.cli import plans
from mcdm_wsm.cli.app import Labels, Notes, Point, Title, app, wording


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(help="The --out folder of solve.")],
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to write.")],
    point: Point = None,
    title: Title = None,
    notes: Notes = None,
    labels: Labels = None,
    baseline: plans.Baseline = None,
    baseline_name: plans.BaselineName = None,
    decisions: plans.Decisions = None,
) -> None:
    """Write a saved front as an Excel workbook."""
    from mcdm_wsm.front import Front

    words, front = wording(title, notes, labels), Front.read(folder)
    front.to_excel(file, point, **words, **plans.shown(front, baseline, baseline_name, decisions))
    print(file)
