"""A report's own page with the model behind it, as ``serve`` starts it."""

from __future__ import annotations

import sys
import webbrowser
from inspect import signature
from typing import TYPE_CHECKING, Any

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.report import extras
from mcdm_wsm.report.files import File

if TYPE_CHECKING:
    from mcdm_wsm.server.running import Server


def serve(
    result: Any,
    wording: dict[str, Any],
    port: int,
    host: str,
    open: bool,
    time_limit: float,
    folder: File | None,
    wait: bool | None,
) -> Server:
    """Serve a front, alternatives or an elicitation, as `Front.serve` describes it."""
    for package in ("starlette", "uvicorn", "pydantic", "plotly"):
        extras.require(package)
    from mcdm_wsm.server.running import Server, listen
    from mcdm_wsm.server.site import Site

    known = [*signature(result.report).parameters][1:]
    for name in wording.keys() - known:
        hint = options.suggest(name, [*signature(result.serve).parameters][:-1] + known)
        raise InputError(f"serve has no option {name!r}; {hint}")
    port = options.whole("port", port, 0, 65535)
    if not (seconds := options.number("time_limit", time_limit, 0)):
        raise InputError("time_limit is 0; expected the seconds that each solve may take")
    if not isinstance(host, str) or not host.strip():
        raise InputError(f"host is {host!r}; expected a name or an address, such as '127.0.0.1'")
    open = options.flag("open", open)
    wait = "ipykernel" not in sys.modules if wait is None else options.flag("wait", wait)
    listener = listen(host, port)
    try:
        server = Server(Site(result, wording, seconds, folder), listener, host)
    except BaseException:
        listener.close()
        raise
    if wait:
        print(server, flush=True)
    if open:
        webbrowser.open(server.url)
    if wait:
        server.wait()
    return server
