"""The optional libraries for plots, reports, workbooks and the server."""

from importlib.util import find_spec

from mcdm_wsm.errors import InputError

# For each package: what needs it, its extra, and all the packages of that extra.
_PLOT = ("plots and reports", "plot", "matplotlib plotly")
_SERVE = ("served pages", "serve", "starlette uvicorn pydantic plotly")
_EXTRAS = {
    **dict.fromkeys(["matplotlib", "plotly"], _PLOT),
    **dict.fromkeys(["starlette", "uvicorn", "pydantic"], _SERVE),
    "xlsxwriter": ("workbooks", "excel", "xlsxwriter"),
}


class MissingExtra(InputError, ImportError):
    """An optional library is not installed."""


def require(package: str) -> None:
    """Say what to install if the package is missing."""
    try:
        found = find_spec(package) is not None
    except ImportError:
        found = False
    if not found:
        users, extra, packages = _EXTRAS[package]
        raise MissingExtra(
            f"{users} need {package}, which is part of the extra mcdm-wsm[{extra}]: run "
            f'pip install ".[{extra}]" in the project\'s folder, or pip install {packages}'
        )
