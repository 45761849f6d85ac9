"""The console and the HTTP API as one application, and the server that runs it."""

import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import uvicorn
from litestar import Litestar, Router, get
from litestar.datastructures import MutableScopeHeaders, State
from litestar.exceptions import ValidationException
from litestar.openapi import OpenAPIConfig
from litestar.openapi.plugins import JsonRenderPlugin
from litestar.openapi.spec import Components, SecurityScheme, Server
from litestar.types import ASGIApp, Message, Receive, Scope, Send

from indexledger.adapters.application.application import App
from indexledger.adapters.readers import limits
from indexledger.adapters.version import VERSION
from indexledger.adapters.web.access import Call, guard
from indexledger.adapters.web.api import files, record, writes
from indexledger.adapters.web.api import governance as governance_reads
from indexledger.adapters.web.api import levels as level_reads
from indexledger.adapters.web.console import (
    audit,
    closing,
    corrections,
    governance,
    levels,
    members,
    overview,
    session,
    uploads,
)
from indexledger.adapters.web.failures import failure
from indexledger.adapters.web.settings import Settings
from indexledger.adapters.web.usage import Usage
from indexledger.adapters.web.views.forms import read_form
from indexledger.adapters.web.views.page import Html, Page
from indexledger.adapters.web.views.shelf import Shelf
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.suggestions import suggestion
from indexledger.domain.tables import Table

UPLOAD_BYTES = limits.FILE_BYTES + 2**20
"""The largest file that the command line reads, with room for the rest of a form."""
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; form-action 'self'; "
        "frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def create_server(app: App, settings: Settings | None = None) -> Litestar:
    settings = settings or Settings()
    if getattr(app.database, "read_only", False):
        settings = replace(settings, read_only=True)
    usage, shelf = Usage(app, read_only=settings.read_only), Shelf()
    parts = (session, overview, levels, members, uploads, closing, corrections, governance, audit)
    pages = [*(route for part in parts for route in part.ROUTES), _reference, _openapi]
    calls = [route for part in (governance_reads, level_reads, record, files, writes) for route in part.ROUTES]
    api = Router("/api", route_handlers=calls, before_request=_known_parameters)
    document = OpenAPIConfig(
        title="indexledger",
        version=VERSION,
        use_handler_docstrings=True,
        components=Components(security_schemes={"token": SecurityScheme("http", scheme="bearer")}),
        security=[{"token": []}],
        servers=[Server(settings.root_path or "/")],
        # The library's own pages load their scripts from a CDN.
        render_plugins=[JsonRenderPlugin()],
        openapi_router=Router("/api/schema", route_handlers=[], include_in_schema=False, opt={"public": True}),
    )
    return Litestar(
        [Router("/", route_handlers=pages, before_request=read_form, include_in_schema=False), api],
        guards=[guard],
        middleware=[_without_empty_parameters],
        before_send=[_add_headers],
        exception_handlers={Exception: failure, 500: failure},
        openapi_config=document,
        request_max_body_size=UPLOAD_BYTES,
        state=State({"ledger": app, "settings": settings, "usage": usage, "shelf": shelf}),
        on_shutdown=[lambda: usage.record(), shelf.clear],
        logging_config=None,
    )


def run_server(app: App, host: str, port: int, settings: Settings, say: Callable[[str], None]) -> None:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, ValueError, TypeError) as error:
        raise InvalidInputError(f"The server cannot listen on {host}, port {port}: {error}.") from None
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    config = uvicorn.Config(
        _under(settings.root_path, create_server(app, settings)),
        forwarded_allow_ips=list(settings.trusted_proxies) or None,
        log_level="warning",
        # Someone will paste a token into an address one day.
        access_log=False,
        server_header=False,
    )
    say(f"Serving {app.database.name} at {address}{settings.root_path}. Stop it with Ctrl-C.")
    with listener, suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _under(root_path: str, server: Litestar) -> Callable[..., Any]:
    """Some proxies take the root path off, and some leave it on. One that starts like a route of ours must be off."""
    first_words = {route.path.split("/")[1] for route in server.routes}
    if not root_path or root_path.split("/")[1] in first_words:
        return server

    async def without_root(scope: Scope, receive: Receive, send: Send) -> None:
        if f"{scope.get('path')}/".startswith(f"{root_path}/"):
            scope["path"] = scope["path"].removeprefix(root_path) or "/"
        await server(scope, receive, send)

    return without_root


@get("/api/openapi.json", sync_to_thread=True, public=True)
def _openapi(request: Call) -> dict[str, Any]:
    return request.app.openapi_schema.to_schema()


@get("/reference", sync_to_thread=True)
def _reference(request: Call) -> Html:
    rows = []
    for path, operations in request.app.openapi_schema.to_schema()["paths"].items():
        for method, operation in operations.items():
            query = ", ".join(one["name"] for one in operation.get("parameters", ()) if one["in"] == "query")
            rows.append((method.upper(), path, operation["description"].replace("`", ""), query))
    return Page(request).render("reference", routes=Table(("method", "route", "what_it_does", "query"), rows))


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
