"""The application that each module of `commands` adds its command to, and flags that they share."""

from typing import Annotated, Any

import typer

from mcdm_wsm.cli.pairs import PAIR, items
from mcdm_wsm.cli.spelling import respelled
from mcdm_wsm.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

# The flags that the report and the workbook share.
Point = Annotated[
    int | None, typer.Option(metavar="ROW", help="The point to recommend, if not the best balance.")
]
Title = Annotated[str | None, typer.Option(help="The heading.")]
Notes = Annotated[str | None, typer.Option(help="Your own text, to stand below the heading.")]
Labels = Annotated[
    list[str] | None,
    typer.Option(
        *("--labels", "--label"),
        metavar="NAME=TEXT",
        help="A readable name for an objective, a variable or a family. May be repeated.",
    ),
]


def wording(title: str | None, notes: str | None, labels: list[str] | None) -> dict[str, Any]:
    """Those flags as the arguments of `Front.report` and `Front.to_excel`."""
    pairs: dict[str, str] = {}
    for text in items(labels):
        if not (found := PAIR.fullmatch(text)):
            raise InputError(f"--labels is {text!r}; expected NAME=TEXT")
        if (name := found[1].strip()) in pairs:
            raise InputError(f"--labels names {name!r} twice; expected one text for each name")
        pairs[name] = found[2].strip()
    return {"title": title, "notes": notes, "labels": pairs}


def report_wording(
    report: object, title: str | None, notes: str | None, labels: list[str] | None
) -> dict[str, Any]:
    """`wording`, for a command that writes a report only on request."""
    given = wording(title, notes, labels)
    if report is None and (used := [name for name, value in given.items() if value]):
        raise InputError(f"--{used[0]} is for the report; add --report FILE.html")
    return given


def as_flags(message: str, command: str) -> str:
    """A message of the library in the flags of a command, and of `solve`, which made its front."""
    commands = typer.main.get_group(app).commands
    params = [p for name in (command, "solve") if name in commands for p in commands[name].params]
    return respelled(message, {flag for p in params for flag in (*p.opts, *p.secondary_opts)})


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("mcdm-wsm"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the trade-offs of linear and mixed-integer programs with several objectives."""
