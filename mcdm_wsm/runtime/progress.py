"""The progress bar, in a terminal or in a notebook."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from html import escape

from mcdm_wsm.errors import printable

# Draws lines of text, the time so far, the count and the total.
_Draw = Callable[[list[str], str, int, int | None], None]

_BAR_WIDTH = 20


@contextmanager
def progress_bar(
    state: Callable[[], tuple[str, int, int | None]], wanted: bool | None
) -> Iterator[Callable[[], None]]:
    """A function that draws a run's text, count and total, if that is wanted.

    By default it is wanted in a notebook and in a terminal. The text's first line stands beside
    the bar, and any others below it.
    """
    notebook = _in_notebook()
    watched = notebook or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if wanted is None else wanted):
        yield lambda: None
        return
    start = time.monotonic()
    with _notebook() if notebook else _terminal() as draw:

        def show() -> None:
            text, done, total = state()
            elapsed = timedelta(seconds=int(time.monotonic() - start))
            draw([printable(line) for line in text.split("\n")], str(elapsed), done, total)

        yield show
        if not notebook:
            # A file that stands in for the terminal gets only this last state.
            show()


def long_solve(seconds: float) -> str:
    """The end of a bar's text while one solve has been running for a while."""
    return f"  solving for {seconds:.0f} s" if seconds >= 2 else ""


def _in_notebook() -> bool:
    """Whether a Jupyter kernel runs this. Asking imports nothing."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


@contextmanager
def _terminal() -> Iterator[_Draw]:
    from rich.console import Console, Group
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    console = Console(stderr=True, force_jupyter=False)
    with Live(
        console=console,
        auto_refresh=False,
        transient=console.is_terminal,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as live:

        def draw(lines: list[str], elapsed: str, done: int, total: int | None) -> None:
            row = Table.grid(padding=(0, 1))
            row.add_column(width=min(_BAR_WIDTH, console.width // 4))
            row.add_column(no_wrap=True)
            row.add_column(overflow="fold")
            row.add_row(ProgressBar(total, done), Text(elapsed, "progress.elapsed"), Text(lines[0]))
            live.update(Group(row, *map(Text, lines[1:])), refresh=True)

        yield draw


@contextmanager
def _notebook() -> Iterator[_Draw]:
    """One output of the cell, which the first drawing makes and the end empties."""
    from IPython.display import DisplayHandle

    output = DisplayHandle()
    shown: dict[str, str] = {}

    def draw(lines: list[str], elapsed: str, done: int, total: int | None) -> None:
        nonlocal shown
        text = f"{elapsed}  " + "\n".join(lines)
        filled = f' value="{done}" max="{total}"' if total else ""
        forms = {
            "text/plain": text,
            "text/html": '<div style="white-space: pre-wrap; font-variant-numeric: tabular-nums">'
            f"<progress{filled}></progress>  {escape(text)}</div>",
        }
        if forms != shown:
            (output.update if shown else output.display)(forms, raw=True)
            shown = forms

    try:
        yield draw
    finally:
        if shown:
            output.update({"text/plain": "", "text/html": ""}, raw=True)
