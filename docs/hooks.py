"""What MkDocs adds to the pages, so that they can stay plain Markdown."""

import contextlib
import io
import re
from pathlib import Path

import typer

import mcdm_wsm as mw
from mcdm_wsm import cli

DOCS = Path(__file__).resolve().parent
# Users do not call these classes, so their signatures are left out.
MADE_FOR_YOU = ("Front", "Plan", "Problem", "Alternatives", "Elicitation", "Overlay")
# Calls return these, which have no name in the package itself.
RESULTS = (
    "mcdm_wsm.frontier.record.Stats",
    "mcdm_wsm.decision.explanation.Explanation",
    "mcdm_wsm.decision.explanation.Move",
    "mcdm_wsm.improvement.Improvement",
    "mcdm_wsm.audit.result.Verification",
)


def on_page_markdown(markdown, page, **_):
    """Fill in the reference, and turn links to files outside the manual into their paths."""

    def link(match):
        target = (Path(page.file.abs_src_path).parent / match[2]).resolve()
        inside = target.is_relative_to(DOCS) or not target.exists()
        return match[0] if inside else f"`{target.relative_to(DOCS.parent).as_posix()}`"

    markdown = re.sub(r"\[([^\]]*)\]\((\.\./[^)#]*)\)", link, markdown)
    submodules = re.findall(r"`(mcdm_wsm\.\w+\.\w+)`", (DOCS / "api.md").read_text("utf-8"))
    names = dict.fromkeys(
        [*(f"mcdm_wsm.{name}" for name in ("solve", *MADE_FOR_YOU, *mw.__all__)), *submodules]
    )
    if "<!-- commands -->" in markdown:
        return markdown.replace("<!-- commands -->", commands())
    return markdown.replace("<!-- docstrings -->", "\n\n".join(map(_directive, [*names, *RESULTS])))


def commands():
    """A section for each command, with its help."""
    _help()  # This registers the commands.
    names = typer.main.get_command(cli.app).commands
    return "\n\n".join(f"## `{name}`\n\n```\n{_help(name)}```" for name in names)


def _help(*command):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        cli.main([*command, "--help"])
    return printed.getvalue()


def _directive(name):
    merge = name.rpartition(".")[2] not in MADE_FOR_YOU and name not in RESULTS
    inherits = name.rpartition(".")[2] in ("Front", "Alternatives")
    settings = {"merge_init_into_class": merge, "inherited_members": inherits}
    lines = (f"      {key}: {str(value).lower()}" for key, value in settings.items())
    return "\n".join([f"::: {name}", "    options:", *lines])
