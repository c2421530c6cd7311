"""The admin port itself: who may call, health, and the console's files."""

import asyncio
import hmac
import re
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from importlib import resources
from typing import cast

import structlog
from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from primebook.admin import corrections, operations, queries
from primebook.admin.connections import Connections
from primebook.admin.requests import STATUS, ProcessStatus, Refused
from primebook.config.loader import Config
from primebook.config.text import InputError
from primebook.process.errors import VenueError
from primebook.runtime import access
from primebook.runtime.ports import cannot_listen
from primebook.runtime.reloading import Reloader
from primebook.transport.authenticator import plain_address

BACKLOG = 128
BODY_BYTES_MAX = 64 * 1024
REFUSAL_SECONDS = 0.2
LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
SCRIPTS = ("activity", "api", "auction", "books", "console", "dom", "members", "what-if")
PAGES = {
    "/": ("index.html", "text/html"),
    "/console.css": ("console.css", "text/css"),
    **{f"/{name}.js": (f"{name}.js", "text/javascript") for name in SCRIPTS},
}
OPEN_PATHS = {"/healthz", "/readyz", *PAGES}  # the pages hold no data
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

log = structlog.get_logger()


@asynccontextmanager
async def admin_port(config: Config, status: ProcessStatus) -> AsyncIterator[int]:
    """Gives the port's number."""
    reloader = status.reloader = status.reloader or Reloader(config, lambda: config)
    connections = Connections(lambda: cast(web.Server, runner.server)(), reloader.certificates.admin)
    app = web.Application(middlewares=[_guard(reloader, connections)], client_max_size=BODY_BYTES_MAX)
    app[STATUS] = status
    app.add_routes([web.get("/healthz", _alive), web.get("/readyz", _ready), *(web.get(path, _page) for path in PAGES)])
    app.add_routes([*queries.routes, *operations.routes, *corrections.routes])
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.2)
    host, port = config.file.host("admin"), config.file.admin.port
    async with AsyncExitStack() as stack:
        stack.push_async_callback(connections.close)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        try:
            server = await asyncio.get_running_loop().create_server(
                connections.new_protocol, host, port, backlog=BACKLOG
            )
        except OSError as error:
            raise cannot_listen("admin", host, port, error) from None
        stack.callback(server.close)
        yield server.sockets[0].getsockname()[1]


def _guard(reloader: Reloader, connections: Connections) -> Middleware:
    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            if request.path not in OPEN_PATHS:
                await _check_token(request, reloader.config.file.admin.token)
                await _receive_body(request)
                connections.note_working(request.protocol)
            response = await handler(request)
            if request.path not in OPEN_PATHS and (activity := request.app[STATUS].activity) is not None:
                await activity.venue.committer.flush()  # the engine is ahead of the journal
            if request.method != "GET":
                log.info("operator request", method=request.method, path=request.path, host=request.remote)
        except (Refused, InputError, VenueError) as error:
            status = error.status if isinstance(error, Refused) else 400 if isinstance(error, InputError) else 500
            response = web.json_response({"error": str(error)}, status=status)
        except web.HTTPException as error:
            response = web.json_response({"error": error.text}, status=error.status)
        finally:
            connections.note_answered(request.protocol)
        response.headers.update(HEADERS)
        return response

    return guard


async def _check_token(request: web.Request, token: str) -> None:
    if not token:
        raise Refused(401, "the admin API is off, since the venue file has no admin.token")
    given = request.headers.get("Authorization", "").removeprefix("Bearer ").encode(errors="replace")
    # The demo's token is public. Checking the Host too keeps out a web page that has rebound its own name to loopback.
    local = LOCAL_HOST.fullmatch(request.host) and plain_address(request.remote or "::").is_loopback
    if not hmac.compare_digest(given, token.encode()) or (access.is_public(token) and not local):
        await asyncio.sleep(REFUSAL_SECONDS)
        raise Refused(401, "send the venue file's admin.token as `Authorization: Bearer TOKEN`")


async def _receive_body(request: web.Request) -> None:
    """Wait for the whole body while the connection's deadline still runs. The handler can read it again."""
    try:
        await request.read()
    except (OSError, web.RequestPayloadError):
        raise Refused(400, "the request's body is cut short, or is not encoded as its headers say") from None


async def _alive(request: web.Request) -> web.Response:
    return web.json_response({"alive": True})


async def _ready(request: web.Request) -> web.Response:
    status = request.app[STATUS]
    return web.json_response(
        {"ready": status.activity is not None, "role": status.role}, status=200 if status.activity else 503
    )


async def _page(request: web.Request) -> web.Response:
    name, content_type = PAGES[request.path]
    return web.Response(
        text=resources.files("primebook.admin").joinpath("console", name).read_text(), content_type=content_type
    )
