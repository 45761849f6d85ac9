"""The console and the HTTP API as one application, and the server that runs it."""

import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, urlencode

import uvicorn
from litestar import Litestar, Router, get
from litestar.datastructures import MutableScopeHeaders, State
from litestar.exceptions import ValidationException
from litestar.openapi import OpenAPIConfig
from litestar.openapi.plugins import JsonRenderPlugin
from litestar.openapi.spec import Components, SecurityScheme
from litestar.types import ASGIApp, Message, Receive, Scope, Send

from indexledger.adapters.application.application import App
from indexledger.adapters.version import VERSION
from indexledger.adapters.web import api_reads, api_writes
from indexledger.adapters.web.access import Call, Sessions, guard
from indexledger.adapters.web.console import audit, corrections, indices, session
from indexledger.adapters.web.console.rendering import Html, Page
from indexledger.adapters.web.failures import failure
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.suggestions import suggestion

UPLOAD_BYTES = 64 * 2**20
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; frame-ancestors 'none'; "
        "base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def create_server(app: App) -> Litestar:
    pages = [*session.ROUTES, *indices.ROUTES, *corrections.ROUTES, *audit.ROUTES]
    api = Router("/api", route_handlers=[*api_reads.ROUTES, *api_writes.ROUTES], before_request=_known_parameters)
    document = OpenAPIConfig(
        title="indexledger",
        version=VERSION,
        use_handler_docstrings=True,
        components=Components(security_schemes={"token": SecurityScheme("http", scheme="bearer")}),
        security=[{"token": []}],
        # The library's own pages load their scripts from a CDN.
        render_plugins=[JsonRenderPlugin()],
        openapi_router=Router("/api/schema", route_handlers=[], include_in_schema=False, opt={"public": True}),
    )
    return Litestar(
        [Router("/", route_handlers=[*pages, _reference, _openapi], include_in_schema=False), api],
        guards=[guard],
        middleware=[_without_empty_parameters],
        before_send=[_add_headers],
        exception_handlers={Exception: failure, 500: failure},
        openapi_config=document,
        request_max_body_size=UPLOAD_BYTES,
        state=State({"ledger": app, "sessions": Sessions(app)}),
        logging_config=None,
    )


def run_server(app: App, host: str, port: int, say: Callable[[str], None]) -> None:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, ValueError, TypeError) as error:
        raise InvalidInputError(f"The server cannot listen on {host}, port {port}: {error}.") from None
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    # No access log: someone will paste a token into an address one day.
    config = uvicorn.Config(create_server(app), log_level="warning", access_log=False, server_header=False)
    say(f"Serving {app.database.name} at {address}. Stop it with Ctrl-C.")
    with listener, suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


@get("/api/openapi.json", sync_to_thread=True, public=True)
def _openapi(request: Call) -> dict[str, Any]:
    return request.app.openapi_schema.to_schema()


@get("/reference", sync_to_thread=True)
def _reference(request: Call) -> Html:
    return Page(request).render("reference", paths=request.app.openapi_schema.to_schema()["paths"])


async def _known_parameters(request: Call) -> None:
    """A mistyped `as_of` would otherwise be answered with the present."""
    path = (request.app.openapi_schema.paths or {})[request.scope["path_template"]]
    parameters = getattr(getattr(path, request.method.lower()), "parameters", None) or ()
    known = [one.name for one in parameters if one.param_in == "query"]
    for name in request.query_params:
        if name not in known:
            raise ValidationException(f"This route has no parameter '{name}'. {suggestion(name, known)}".strip())


def _without_empty_parameters(app: ASGIApp) -> ASGIApp:
    """A form sends the fields that were left empty too."""

    async def middleware(scope: Scope, receive: Receive, send: Send) -> None:
        scope["query_string"] = urlencode(parse_qsl(scope["query_string"].decode(errors="replace"))).encode()
        await app(scope, receive, send)

    return middleware


async def _add_headers(message: Message, _: Scope) -> None:
    if message["type"] == "http.response.start":
        MutableScopeHeaders.from_message(message).update(_HEADERS)
