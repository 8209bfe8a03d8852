"""``mcdm-wsm elicit``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from mcdm_wsm.cli import flags
from mcdm_wsm.cli.app import Labels, Notes, Title, app, as_flags, report_wording
from mcdm_wsm.cli.pairs import intervals, numbers, pairs
from mcdm_wsm.errors import InputError, printable

if TYPE_CHECKING:
    from mcdm_wsm.elicitation.result import Elicitation

_KEYS = "a or b, = for about as good, u to undo, r to rank, q to quit"


@app.command()
def elicit(
    file: Annotated[
        str, Argument(help="An instance file, file.py[:model], or the folder of an earlier run.")
    ],
    out: Annotated[
        Path | None, Option(help="Save each answer in this folder, and go on from it.")
    ] = None,
    regret: Annotated[
        float | None,
        Option(help="Ask until a plan loses at most this part of the ranges. By default 0.02."),
    ] = None,
    members: Annotated[
        str | None, Option(metavar="NAME,...", help="The members of a group, asked in turn.")
    ] = None,
    objectives: Annotated[
        str | None, Option(metavar="NAME[:max],...", help="What to optimise, if not the file's.")
    ] = None,
    caps: flags.Caps = None,
    units: flags.Units = None,
    weight_bounds: flags.WeightBounds = None,
    time_limit: Annotated[
        float, Option(help="Seconds for each question, and for the recommendation.")
    ] = 30,
    report: flags.Report = None,
    title: Title = None,
    notes: Notes = None,
    labels: Labels = None,
    format: flags.Format = None,
    seed: Annotated[int, Option(help="The same seed and answers give the same questions.")] = 0,
    jobs: flags.Jobs = 1,
    solver: flags.Solver = None,
) -> None:
    """Find your best plan by saying which of two plans is better."""
    from mcdm_wsm.elicitation import folder, run
    from mcdm_wsm.options import names_in, objective_names
    from mcdm_wsm.problem import load
    from mcdm_wsm.report import html
    from mcdm_wsm.report.naming import naming

    # What cannot be written or labelled is refused before the questions, not after them.
    words = report_wording(report, title, notes, labels)
    if report is not None:
        html.check_target(report)
    if out is None and folder.holds_elicitation(file):
        out = Path(file)
    if regret is None:
        resumed = out is not None and folder.holds_elicitation(out)
        regret = folder.read_option(out, "regret") if out and resumed else run.REGRET
    source: Any = file
    chosen = objective_names(objectives)
    if not Path(file).is_dir():
        source, chosen = load(file, format, objectives=chosen), None
    poll = run.elicit(
        source,
        regret=regret,
        members=None if members is None else names_in(members),
        objectives=chosen,
        caps=dict(numbers(caps, "--caps")),
        units=dict(pairs(units, "--units")),
        weight_bounds=intervals(weight_bounds, "--weight-bounds"),
        seed=seed,
        time_limit=time_limit,
        checkpoint=out,
        jobs=jobs,
        solver=solver,
    )
    if labels:
        naming(poll.front.record.program, words["labels"])
    print(_introduction(poll, out))
    interrupted = False
    try:
        asked: list[str | None] = [*poll.members] or [None]
        if all(_interview(poll, member) for member in asked):
            poll.recommend()
    except KeyboardInterrupt:
        interrupted = True
    print(f"\n{poll}")
    if out is not None:
        print(f"\nThe answers are saved. To go on: mcdm-wsm elicit {printable(str(out))}")
    if report is not None:
        poll.report(report, **words)
    if interrupted:
        raise typer.Exit(130)


def _introduction(poll: Elicitation, out: Path | None) -> str:
    lines = ["Say which of two plans you would rather have, all things considered."]
    if count := len(poll.answers):
        lines.append(f"The questions go on after answer {count}.")
    if out is None:
        lines.append("The answers are not saved; --out FOLDER would keep them.")
    return "\n".join(lines)


def _interview(poll: Elicitation, member: str | None) -> bool:
    """Ask one member until no question is left. False if the member quits first."""
    shown = None
    while pair := poll.ask(member):
        if pair is not shown:
            print(f"\n{_heading(poll, member)}\n{pair}")
            shown = pair
        try:
            reply = input(f"Which is better? ({_KEYS}) ").strip().lower()
            if reply in ("q", "quit"):
                return False
            if reply in ("a", "b"):
                better, worse = pair if reply == "a" else reversed(pair)
                poll.prefer(better, worse, member)
            elif reply in ("=", "t", "tie"):
                poll.tie(*pair, member)
            elif reply in ("u", "undo"):
                poll.undo(member)
            elif reply in ("r", "rank"):
                poll.rank(_ranking(poll), member)
            else:
                print(f"Type {_KEYS}.")
        except InputError as error:
            print(f"Not taken: {as_flags(str(error), 'elicit')}.")
        except EOFError:
            return False
    return True


def _heading(poll: Elicitation, member: str | None) -> str:
    from mcdm_wsm.elicitation.figures import at_most

    question = f"Question {len(poll.answers) + 1}"
    if member is not None:
        return printable(f"{question} for {member}")
    return f"{question}. If you stop now, you lose at most {at_most(poll.regret)} of the ranges."


def _ranking(poll: Elicitation) -> list[str]:
    """Some objectives, by their numbers in a list that shows their ranges."""
    from mcdm_wsm.decision import words
    from mcdm_wsm.report.naming import naming

    labels = words.objective_labels(naming(poll.front.record.program).relabelled())
    for number, (label, span) in enumerate(zip(labels, poll.ranges, strict=True), 1):
        print(printable(f"{number:3}  a gain of {words.number(span, 3)} in {label}"))
    names = {str(number): name for number, name in enumerate(poll.ranges.index, 1)}
    typed = input("Type two or more of these numbers, the most valuable gain first: ")
    return [names.get(word, word) for word in typed.replace(",", " ").split()]
