"""What every request must show before the application sees it: the host, origin and token."""

from __future__ import annotations

import secrets
from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# The address holds the token, so no cache keeps it and no other site learns it or frames the page.
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}


def authority(host: str, port: int) -> str:
    """A host and a port as a browser writes them."""
    name = f"[{host}]" if ":" in host else host
    return name.lower() if port == 80 else f"{name.lower()}:{port}"


def refusal(status: int, problem: str) -> JSONResponse:
    """The one form in which a request is refused."""
    return JSONResponse({"problem": problem}, status)


class Guard:
    """Beside the `names`, a request may name the address on which it arrived."""

    def __init__(self, app: ASGIApp, token: str, names: Iterable[str]) -> None:
        self._app, self._token, self._names = app, token.encode(), tuple(names)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        problem = self._problem(scope)
        app = refusal(403, problem) if problem else self._app
        await app(scope, receive, send_with_headers)

    def _problem(self, scope: Scope) -> str | None:
        headers, (address, port) = Headers(scope=scope), scope["server"]
        host = headers.get("host", "").lower()
        if host not in {authority(name, port) for name in (address, *self._names)}:
            return "the request names another host than this server"
        if any(origin.lower() != f"http://{host}" for origin in headers.getlist("origin")):
            return "the request comes from another site"
        token = scope["raw_path"].removeprefix(b"/").partition(b"/")[0]
        if not secrets.compare_digest(token, self._token):
            return "the address lacks this server's token; use the link that it printed"
        return None
