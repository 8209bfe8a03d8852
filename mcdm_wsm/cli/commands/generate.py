"""``mcdm-wsm generate``."""

from typing import Annotated, Any

import typer

from mcdm_wsm.cli.app import app
from mcdm_wsm.errors import InputError


@app.command()
def generate(
    family: Annotated[
        str,
        typer.Argument(
            help="knapsack, assignment, covering, transport or packing; or suite, for a folder "
            "with three grades of each."
        ),
    ],
    out: Annotated[str, typer.Option(help="A .mop, .vlp, .lp or .mof.json file, or its .gz.")],
    objectives: Annotated[
        int | None, typer.Option("--objectives", "-p", help="Two or more. [default: 2]")
    ] = None,
    size: Annotated[
        int | None,
        typer.Option(
            "--size", "-n", help="Items, agents, sets, customers or activities. [default: 20]"
        ),
    ] = None,
    rows: Annotated[
        int | None, typer.Option(help="Capacities, elements to cover, sources or resources.")
    ] = None,
    density: Annotated[
        float | None,
        typer.Option(help="The share of nonzeros. [default: covering 0.1, packing 0.3]"),
    ] = None,
    integer: Annotated[
        bool | None,
        typer.Option(
            "--integer/--continuous", help="[default: integer for knapsack and covering only]"
        ),
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same instance.")] = 0,
) -> None:
    """Write a random instance of a standard family."""
    from mcdm_wsm import generators, problem

    options: dict[str, Any] = {
        "objectives": objectives,
        "size": size,
        "rows": rows,
        "density": density,
        "integer": integer,
    }
    given = {name: value for name, value in options.items() if value is not None}
    if family != "suite":
        problem.generate(family, seed=seed, **given).write(out)
    elif given:
        raise InputError(f"the suite takes only --seed and --out, but found --{min(given)}")
    else:
        generators.write_suite(out, seed)
