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
        float | None, Option(help="Seconds to complete the plan, and again for --why-not.")
    ] = None,
    why_not: plans.WhyNot = None,
    shadow_prices: plans.ShadowPrices = False,
    explain: plans.Explain = False,
    table: plans.Table = None,
    as_json: Json = False,
) -> None:
    """Set a plan that you have, such as today's, beside a saved front."""
    from mcdm_wsm.front import Front

    answers = plans.Answers("place", shadow_prices, explain, table, as_json)
    forced, front = plans.fixing(why_not, "--why-not"), Front.read(folder)
    plan = front.place(file, name=name, time_limit=time_limit)
    answers.show(front, plan.why_not(forced, time_limit=time_limit) if forced else plan)
