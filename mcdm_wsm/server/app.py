"""The routes. Each checks its body against a message, and hands that to the site."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from mcdm_wsm.errors import printable
from mcdm_wsm.server import messages
from mcdm_wsm.server.guard import Guard, refusal
from mcdm_wsm.server.jobs import Job, JobQueue, QueueFull
from mcdm_wsm.server.site import Site

M = TypeVar("M", bound=messages.Message)

MOST_BYTES = 64 * 1024

# A request about a job waits so many pauses of these seconds for it to end.
_PAUSES, _PAUSE = 20, 0.025


def application(site: Site, token: str, names: Iterable[str]) -> ASGIApp:
    """All routes lie below the token. `names` are those by which the server may be called."""

    def page(request: Request) -> Response:
        return HTMLResponse(site.page())

    def news(request: Request) -> Response:
        return JSONResponse(site.news(request.query_params.get("known")))

    async def job(request: Request) -> Response:
        for queue in (site.solves, site.turns):
            if (found := queue.find(request.path_params["id"])) is not None:
                if request.method == "DELETE":
                    queue.cancel(found)
                return await _progress(queue, found)
        raise HTTPException(404, "the server no longer knows that request")

    routes = [
        Route("/", page),
        Route("/news", news),
        Route("/jobs/{id}", job, methods=["GET", "DELETE"]),
        _at_once("/lookup", messages.Lookup, lambda m: JSONResponse(site.lookup(m))),
        _at_once("/report", messages.Save, lambda m: HTMLResponse(site.report(m))),
        _queued("/solve", messages.Solve, site.solves, site.solve),
        _queued("/prices", messages.Prices, site.solves, site.prices),
        _queued("/start", messages.Members, site.turns, lambda m: site.questions.start(m.members)),
        _queued("/ask", messages.Turn, site.turns, lambda m: site.questions.ask(m.member)),
        _queued("/reply", messages.Reply, site.turns, lambda m: site.questions.reply(m)),
        _queued("/undo", messages.Turn, site.turns, lambda m: site.questions.undo(m.member)),
        _queued("/recommend", messages.Message, site.turns, lambda _: site.questions.recommend()),
    ]
    handlers: dict[Any, Any] = {
        HTTPException: lambda _, error: refusal(error.status_code, error.detail),
        QueueFull: lambda _, error: refusal(503, str(error)),
        ClientDisconnect: lambda *_: refusal(400, "the request was cut off"),
    }
    app = Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers)
    return Guard(app, token, names)


def _at_once(path: str, kind: type[M], respond: Callable[[M], Response]) -> Route:
    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(respond, await _message(request, kind))

    return Route(path, endpoint, methods=["POST"])


def _queued(path: str, kind: type[M], queue: JobQueue, work: Callable[[M], Any]) -> Route:
    async def endpoint(request: Request) -> Response:
        message = await _message(request, kind)
        # The page can cancel the job only once it has the id, so this does not wait for the end.
        return JSONResponse(queue.progress(queue.submit(lambda: work(message))))

    return Route(path, endpoint, methods=["POST"])


async def _progress(queue: JobQueue, job: Job) -> Response:
    for _ in range(_PAUSES):
        if not job.is_open:
            break
        await asyncio.sleep(_PAUSE)
    return JSONResponse(queue.progress(job))


async def _message(request: Request, kind: type[M]) -> M:
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise HTTPException(415, "expected a body of the type application/json")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BYTES:
            raise HTTPException(413, f"the request has more than {MOST_BYTES:,} bytes")
    try:
        return kind.model_validate_json(body)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "the request"
        raise HTTPException(400, printable(f"cannot use {place}: {first['msg']}")) from None
