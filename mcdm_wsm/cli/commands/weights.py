"""``mcdm-wsm weights``: a sampler's weights as CSV."""

import sys
from typing import Annotated

import typer

from mcdm_wsm.cli.app import app

_ROWS_AT_ONCE = 10_000


@app.command()
def weights(
    method: Annotated[
        str, typer.Argument(metavar="METHOD", help="A sampler, such as uniform:d=4 or sobol:n=64.")
    ],
    objectives: Annotated[int, typer.Option("--objectives", "-p", help="How many objectives.")],
    seed: Annotated[int, typer.Option(help="The same seed gives the same weights.")] = 0,
    header: Annotated[bool, typer.Option(help="Start with the line f1,f2,...")] = False,
) -> None:
    """Print a sampler's weights as CSV, one row per weight vector."""
    from mcdm_wsm.methods import resolve
    from mcdm_wsm.samplers import draw, rows

    names = [f"f{k + 1}" for k in range(rows.objectives(objectives))]
    table = draw(resolve(method), names, seed)
    if header:
        print(",".join(names))
    for start in range(0, len(table), _ROWS_AT_ONCE):
        block = table[start : start + _ROWS_AT_ONCE].tolist()
        sys.stdout.write("".join(",".join(map(repr, row)) + "\n" for row in block))
