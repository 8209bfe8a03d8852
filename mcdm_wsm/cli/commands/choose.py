"""``mcdm-wsm choose``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from mcdm_wsm.cli import plans
from mcdm_wsm.cli.app import Labels, Notes, Title, app, report_wording
from mcdm_wsm.cli.pairs import numbers
from mcdm_wsm.errors import InputError


def _by_name(*flags: str, text: str) -> Any:
    return Option(*flags, metavar="NAME=VALUE", help=f"{text} May be repeated.")


@app.command()
def choose(
    folder: Annotated[Path, Argument(help="The --out folder of solve.")],
    objective: Annotated[
        str | None, Argument(help="The objective to be best in. Without it, the best balance.")
    ] = None,
    caps: Annotated[
        list[str] | None, _by_name("--caps", "--cap", text="The worst acceptable value.")
    ] = None,
    weights: Annotated[
        list[str] | None, _by_name("--weights", "--weight", text="Choose by a weighted sum.")
    ] = None,
    reference: Annotated[
        list[str] | None, _by_name("--reference", text="Come as near as possible to this value.")
    ] = None,
    normalize: Annotated[
        bool | None, Option(help="Divide each objective by its range. By default as in the run.")
    ] = None,
    solve: Annotated[
        bool, Option("--solve", help="Solve the saved model for this goal, from the best plan.")
    ] = False,
    gap: Annotated[
        float | None, Option(help="The part of the ranges by which --solve may miss the optimum.")
    ] = None,
    time_limit: Annotated[float | None, Option(help="Seconds for each solve.")] = None,
    solver: Annotated[str | None, Option(help="The solver for --solve.")] = None,
    point: Annotated[
        int | None, Option(metavar="ROW", help="Take this point, in place of choosing one.")
    ] = None,
    fix: plans.Fix = None,
    why_not: plans.WhyNot = None,
    shadow_prices: plans.ShadowPrices = False,
    explain: plans.Explain = False,
    table: plans.Table = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a report that recommends the plan.")
    ] = None,
    title: Title = None,
    notes: Notes = None,
    labels: Labels = None,
    baseline: plans.Baseline = None,
    baseline_name: plans.BaselineName = None,
    decisions: plans.Decisions = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Pick the best plan from a saved front, or solve its model for one."""
    from mcdm_wsm.front import Front

    words = report_wording(report, title, notes, labels)
    if report is None and (baseline or baseline_name or decisions):
        raise InputError("--baseline and --decisions are for the report; add --report FILE.html")
    answers = plans.Answers("choose", shadow_prices, explain, table, as_json)
    forced = plans.fixing(why_not, "--why-not")
    only_why_not = forced and not (solve or fix)
    wishes: dict[str, Any] = {
        "caps": _numbers(caps, "--caps"),
        "weights": _numbers(weights, "--weights"),
        "reference": _numbers(reference, "--reference"),
        "normalize": normalize,
        "solve": solve or None,
        "gap": gap,
        "fix": plans.fixing(fix, "--fix"),
        "time_limit": None if only_why_not else time_limit,
        "solver": solver,
    }
    wishes = {name: value for name, value in wishes.items() if value is not None}
    given = [f"--{name.replace('_', '-')}" for name in wishes]
    if point is not None and (objective is not None or given):
        other = given[0] if given else f"the objective {objective!r}"
        raise InputError(f"found --point and {other}; expected only one of them")
    front = Front.read(folder)
    if objective and "=" in objective and objective not in front.record.program.objective_names:
        raise InputError(
            f"found {objective!r} in place of an objective; give each pair after its flag, as in "
            f"{given[0] if given else '--caps'} NAME=NUMBER,NAME=NUMBER"
        )
    words |= plans.shown(front, baseline, baseline_name, decisions)
    plan = front.choose(objective, **wishes) if point is None else front.plan(point)
    if forced:
        plan = plan.why_not(forced, time_limit=time_limit)
    if report is not None:
        front.report(report, plan=plan, **words)
    answers.show(front, plan)


def _numbers(texts: list[str] | None, flag: str) -> dict[str, float] | None:
    found = {}
    for name, value in numbers(texts, flag):
        if name in found:
            raise InputError(f"{flag} names {name!r} twice; expected one value for each objective")
        found[name] = value
    return found or None
