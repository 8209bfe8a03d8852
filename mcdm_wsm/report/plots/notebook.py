"""A figure that a notebook shows once.

Jupyter shows a cell's last value, and after that every figure that pyplot still has open. So a
figure leaves pyplot when it is shown. One that is assigned to a name stays for the cell's end.
"""

from __future__ import annotations

import sys
from functools import partial
from typing import Any


def show_once(figure: Any) -> None:
    """Have the figure closed when IPython asks how to show it, if figures are shown inline."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    if pyplot and figure.canvas.manager and pyplot.get_backend().endswith("inline"):
        figure._repr_mimebundle_ = partial(_close, figure)


def _close(figure: Any, **_: Any) -> None:
    """With None for an answer, IPython goes on to draw the figure as it draws any other."""
    sys.modules["matplotlib.pyplot"].close(figure)
