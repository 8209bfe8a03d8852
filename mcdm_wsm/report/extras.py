"""The optional plotting libraries."""

from importlib.util import find_spec

from mcdm_wsm.errors import InputError


class MissingExtra(InputError, ImportError):
    """A plotting library is not installed."""


def require(package: str) -> None:
    """Say what to install if the package is missing."""
    try:
        found = find_spec(package) is not None
    except ImportError:
        found = False
    if not found:
        raise MissingExtra(
            f"plots and reports need {package}, which is part of the extra mcdm-wsm[plot]: run "
            'pip install ".[plot]" in the project\'s folder, or pip install matplotlib plotly'
        )
