"""The socket, and the thread in which Uvicorn answers on it."""

from __future__ import annotations

import atexit
import ipaddress
import secrets
import socket
import threading
from contextlib import suppress
from html import escape
from typing import Self

import uvicorn

from mcdm_wsm.errors import InputError
from mcdm_wsm.server.app import application
from mcdm_wsm.server.guard import authority
from mcdm_wsm.server.site import Site


def listen(host: str, port: int) -> socket.socket:
    """A socket that takes connections. Those that come early wait for the server."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"cannot listen on {host} at the port {port}: {error}") from None


class Server:
    """A page that is being served. As a context manager, it stops at the end of the block.

    Attributes:
        url: The page's address, with its token.
    """

    def __init__(self, site: Site, listener: socket.socket, host: str) -> None:
        self._site, token = site, secrets.token_urlsafe(24)
        address, port = listener.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        self._is_local = bound.is_loopback
        name = socket.gethostname() if bound.is_unspecified else host
        self.url = f"http://{authority(name, port)}/{token}/"
        config = uvicorn.Config(
            application(site, token, [name, "localhost"]),
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        self._uvicorn = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._uvicorn.run, args=([listener],), daemon=True)
        self._thread.start()
        atexit.register(self.stop)

    def __repr__(self) -> str:
        return "\n".join([self.url, *self._sentences()])

    def _repr_html_(self) -> str:
        link = f'<a href="{escape(self.url)}" target="_blank">{escape(self.url)}</a>'
        return f"<p>{link}<br>{escape(' '.join(self._sentences()))}</p>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def wait(self) -> None:
        """Serve until Ctrl-C."""
        with self, suppress(KeyboardInterrupt):
            while self._thread.is_alive():
                self._thread.join(0.2)

    def stop(self) -> None:
        """Cancel all solves and close the page's address."""
        atexit.unregister(self.stop)
        self._uvicorn.should_exit = True
        self._thread.join()
        self._site.close()

    def _sentences(self) -> list[str]:
        if not self._thread.is_alive():
            return ["This server has stopped."]
        folder = self._site.folder
        return [
            "Only this computer can open that address."
            if self._is_local
            else "Anyone who has that address can see the plans and solve. Nothing is encrypted.",
            f"Solved plans and answers are kept in {folder}."
            if folder
            else "Solved plans are not saved; to keep them, give folder=.",
        ]
