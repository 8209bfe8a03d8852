"""What MkDocs adds to the pages, so that they can stay plain Markdown."""

import re
from pathlib import Path

import mcdm_wsm as mw

DOCS = Path(__file__).resolve().parent
# Users do not call these classes, so their signatures are left out.
MADE_FOR_YOU = ("Front", "Plan", "Problem", "Alternatives")


def on_page_markdown(markdown, page, **_):
    """Fill in the docstrings, and turn links to files outside the manual into their paths."""

    def link(match):
        target = (Path(page.file.abs_src_path).parent / match[2]).resolve()
        inside = target.is_relative_to(DOCS) or not target.exists()
        return match[0] if inside else f"`{target.relative_to(DOCS.parent).as_posix()}`"

    markdown = re.sub(r"\[([^\]]*)\]\((\.\./[^)#]*)\)", link, markdown)
    submodules = re.findall(r"`(mcdm_wsm\.\w+\.\w+)`", (DOCS / "api.md").read_text("utf-8"))
    names = dict.fromkeys(
        [*(f"mcdm_wsm.{name}" for name in ("solve", *MADE_FOR_YOU, *mw.__all__)), *submodules]
    )
    return markdown.replace("<!-- docstrings -->", "\n\n".join(map(_directive, names)))


def _directive(name):
    merge = name.rpartition(".")[2] not in MADE_FOR_YOU
    return f"::: {name}\n    options:\n      merge_init_into_class: {str(merge).lower()}"
