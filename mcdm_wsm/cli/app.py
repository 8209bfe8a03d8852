"""The application that each module of `commands` adds its command to, and flags that they share."""

import re
from typing import Annotated, Any

import typer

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
    for text in labels or ():
        # An equals sign in brackets is a part of the name, as in x[size=2].
        if not (found := re.fullmatch(r"((?:\[[^\]]*\]|[^=\[])+)=(.*)", text, re.DOTALL)):
            raise InputError(f"--labels is {text!r}; expected NAME=TEXT")
        if (name := found[1].strip()) in pairs:
            raise InputError(f"--labels names {name!r} twice; expected one text for each name")
        pairs[name] = found[2].strip()
    return {"title": title, "notes": notes, "labels": pairs}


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
