"""``mcdm-wsm place``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mcdm_wsm.cli import plans
from mcdm_wsm.cli.app import app
from mcdm_wsm.cli.flags import Json


@app.command()
def place(
    folder: Annotated[Path, Argument(help="The --out folder of solve.")],
    file: Annotated[Path, Argument(help="A CSV file or workbook with the plan's values.")],
    name: Annotated[str, Option(help="What to call the plan.")] = "given plan",
    time_limit: Annotated[
        float | None, Option(help="Seconds to solve for the variables that are left out.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Set a plan that you have, such as today's, beside a saved front."""
    from mcdm_wsm.front import Front

    plan = Front.read(folder).place(file, name=name, time_limit=time_limit)
    plans.show(plan, "place", as_json=as_json)
