"""``mcdm-wsm export``."""

from pathlib import Path
from typing import Annotated

import typer

from mcdm_wsm.cli.app import Labels, Notes, Point, Title, app, wording


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(help="The --out folder of solve.")],
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to write.")],
    point: Point = None,
    title: Title = None,
    notes: Notes = None,
    labels: Labels = None,
) -> None:
    """Write a saved front as an Excel workbook."""
    from mcdm_wsm.front import Front

    Front.read(folder).to_excel(file, point, **wording(title, notes, labels))
    print(file)
