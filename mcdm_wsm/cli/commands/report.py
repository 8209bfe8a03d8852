"""``mcdm-wsm report``."""

from pathlib import Path
from typing import Annotated

import typer

from mcdm_wsm.cli.app import app


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(help="The --out folder of solve or of batch.")],
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The file to write.")],
) -> None:
    """Write one HTML file on a saved front or a batch."""
    from mcdm_wsm.batch.ledger import TABLE
    from mcdm_wsm.errors import InputError
    from mcdm_wsm.frontier import saved

    if (folder / TABLE).is_file():
        from mcdm_wsm.batch import read_runs
        from mcdm_wsm.report.html import write_batch

        write_batch(read_runs(folder), out)
    elif saved.is_saved(folder) or (folder / "front.json").exists():
        from mcdm_wsm.front import Front

        Front.read(folder).report(out)
    else:
        raise InputError(
            f"{folder} holds neither a saved front nor a batch; "
            "expected the --out folder of solve or of batch"
        )
    print(out)
