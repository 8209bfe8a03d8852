"""``mcdm-wsm report``."""

from pathlib import Path
from typing import Annotated

import typer

from mcdm_wsm.cli import plans
from mcdm_wsm.cli.app import Labels, Notes, Point, Title, app, wording


@app.command()
def report(
    folders: Annotated[
        list[Path],
        typer.Argument(help="The --out folder of an earlier run; or several fronts, to compare."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The file to write.")],
    point: Point = None,
    title: Title = None,
    notes: Notes = None,
    labels: Labels = None,
    baseline: plans.Baseline = None,
    baseline_name: plans.BaselineName = None,
    decisions: plans.Decisions = None,
) -> None:
    """Write one HTML file on saved fronts, on alternatives, on an elicitation or on a batch."""
    from mcdm_wsm.batch.ledger import TABLE
    from mcdm_wsm.elicitation.folder import holds_elicitation
    from mcdm_wsm.errors import InputError
    from mcdm_wsm.frontier import saved
    from mcdm_wsm.near_optimal.layout import holds_alternatives

    folder = folders[0]
    is_other = holds_alternatives(folder) or holds_elicitation(folder) or (folder / TABLE).is_file()
    if (is_other or len(folders) > 1) and (baseline or baseline_name or decisions):
        raise InputError("--baseline and --decisions are for one front")
    if len(folders) > 1:
        from mcdm_wsm.overlays import overlay

        if point is not None or labels:
            raise InputError("found several folders; --point and --labels are for one front")
        names = [each.resolve().name for each in folders]
        names = names if len(set(names)) == len(names) else list(map(str, folders))
        fronts = overlay(dict(zip(names, folders, strict=True)))
        fronts.report(out, title=title, notes=notes)
        print(fronts, end="\n\n")
    elif holds_alternatives(folder):
        from mcdm_wsm.near_optimal.result import Alternatives

        if point is not None:
            raise InputError(f"{folder} holds alternatives; --point is for a front")
        Alternatives.read(folder).report(out, **wording(title, notes, labels))
    elif holds_elicitation(folder):
        from mcdm_wsm.elicitation.result import Elicitation

        if point is not None:
            raise InputError(f"{folder} holds an elicitation; --point is for a front")
        Elicitation.read(folder).report(out, **wording(title, notes, labels))
    elif (folder / TABLE).is_file():
        from mcdm_wsm.batch import read_runs
        from mcdm_wsm.report.html import write_batch

        if point is not None or labels:
            raise InputError(f"{folder} holds a batch; --point and --labels are for one front")
        write_batch(read_runs(folder), out, title=title, notes=notes)
    elif saved.is_saved(folder) or (folder / "front.json").exists():
        from mcdm_wsm.front import Front

        words, front = wording(title, notes, labels), Front.read(folder)
        words |= plans.shown(front, baseline, baseline_name, decisions)
        front.report(out, plan=point, **words)
    else:
        raise InputError(
            f"{folder} holds neither a saved front nor a batch; "
            "expected the --out folder of solve or of batch"
        )
    print(out)
