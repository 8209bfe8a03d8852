"""``mcdm-wsm verify``."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from mcdm_wsm.cli.app import app
from mcdm_wsm.errors import InputError, printable


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(help="An --out or --checkpoint folder.")],
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The time for each front.")
    ] = None,
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="The solver, if not HiGHS.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Try to break the claims of a saved result. The exit status is 1 if one fails."""
    from mcdm_wsm.elicitation.folder import holds_elicitation
    from mcdm_wsm.elicitation.result import Elicitation
    from mcdm_wsm.front import Front
    from mcdm_wsm.near_optimal.layout import holds_alternatives
    from mcdm_wsm.near_optimal.result import Alternatives

    kind: Any = Alternatives if holds_alternatives(folder) else Front
    kind = Elicitation if holds_elicitation(folder) else kind
    folders = _fronts(folder) if kind is Front else [folder]
    results: list[dict[str, Any]] = []
    unread: list[str] = []
    for each in folders:
        try:
            front = kind.read(each)
        except InputError as error:
            unread.append(str(error))
            continue
        result = front.verify(time_limit, solver)
        results.append({"folder": str(each), **result.to_dict()})
        if not as_json:
            print(result if each == folder else f"{printable(str(each))}\n{result}\n", flush=True)
    failed = sum(not result["ok"] for result in results)
    if as_json and (results or not unread):
        print(json.dumps({"ok": not (failed or unread), "fronts": results, "unread": unread}))
    elif folders != [folder] and not as_json:
        print(f"Fronts verified: {len(results)}. Fronts with a false claim: {failed}.")
    if unread:
        more = f" ({len(unread)} fronts cannot be read)" if len(unread) > 1 else ""
        raise InputError(unread[0] + more)
    raise typer.Exit(1 if failed else 0)


def _fronts(folder: Path) -> list[Path]:
    """The folder itself if it is a front, or the fronts of a batch."""
    from mcdm_wsm.batch.ledger import TABLE
    from mcdm_wsm.frontier import saved

    if (folder / TABLE).is_file():
        from mcdm_wsm.batch import read_runs

        return [folder / name for name in read_runs(folder)["front"].dropna().unique()]
    if saved.is_saved(folder) or (folder / "front.json").exists():
        return [folder]
    # A batch that was killed has its fronts, but may have no table yet.
    if found := sorted(path.parent for path in folder.glob("fronts/**/front.json")):
        return found
    raise InputError(
        f"{folder} holds neither a saved front nor a batch; "
        "expected the --out or --checkpoint folder of solve, or the --out folder of batch"
    )
