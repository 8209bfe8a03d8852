"""The ``mcdm-wsm`` command: arguments in, text and an exit status out."""

import io
import pkgutil
import sys
import warnings
from importlib import import_module

from mcdm_wsm.cli import commands
from mcdm_wsm.cli.app import app, as_flags
from mcdm_wsm.errors import Error, InfeasibleError, InputError, UnboundedError, printable

_STATUSES = {InputError: 2, InfeasibleError: 3, UnboundedError: 4}


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and end with its exit status."""
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's code page lacks must not cost the user a finished run.
        sys.stdout.reconfigure(errors="backslashreplace")
    command = next(iter(sys.argv[1:] if arguments is None else arguments), "")
    warnings.formatwarning = lambda message, *_, **__: (
        f"Warning: {as_flags(printable(str(message)), command)}\n"
    )
    try:
        app(arguments, prog_name="mcdm-wsm")
    except (Error, OSError) as error:
        print(f"Error: {as_flags(str(error), command)}", file=sys.stderr)
        sys.exit(next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), 1))
    except KeyboardInterrupt:
        sys.exit(130)
