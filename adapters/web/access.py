"""Who is asking, and whether they may: tokens, sessions, roles, and the defences against forged requests."""

import secrets
from typing import Any

from anyio.to_thread import run_sync
from litestar import Request, Response
from litestar.connection import ASGIConnection
from litestar.exceptions import NotAuthorizedException, PermissionDeniedException
from litestar.handlers import BaseRouteHandler
from litestar.middleware.session.server_side import ServerSideSessionBackend, ServerSideSessionConfig
from litestar.stores.memory import MemoryStore
from msgspec import Struct

from indexledger.adapters.application import users
from indexledger.adapters.application.application import App
from indexledger.adapters.web.settings import Settings
from indexledger.domain.people import ROLES

Call = Request[Any, Any, Any]
Connection = ASGIConnection[Any, Any, Any, Any]

COOKIE = "indexledger_session"
SESSION_SECONDS = 8 * 3600

# The backend without its middleware, which keeps an id that the browser chose across a sign-in, stores a session for
# every stranger, and writes a session back after each request, even one that was signed out meanwhile.
_SESSIONS = ServerSideSessionBackend(ServerSideSessionConfig(key=COOKIE, max_age=SESSION_SECONDS))


class Session(Struct):
    """Kept in memory, so a restart signs everyone out. The token behind one is checked again on every request."""

    token_sha256: str
    csrf: str


def ledger_of(connection: Connection) -> App:
    app: App = connection.app.state.ledger
    return app


def settings_of(connection: Connection) -> Settings:
    settings: Settings = connection.app.state.settings
    return settings


def is_api(connection: Connection) -> bool:
    return f"{connection.scope['path']}/".startswith("/api/")


async def open_session(request: Call, response: Response[Any], token_sha256: str) -> None:
    store, id = _SESSIONS.config.get_store_from_app(request.app), _SESSIONS.generate_session_id()
    await _SESSIONS.delete(request.cookies.get(COOKIE, ""), store)
    await _SESSIONS.set(
        id, _SESSIONS.serialize_data({"token_sha256": token_sha256, "csrf": secrets.token_hex()}), store
    )
    # The browser's own word counts too, so that a proxy that nobody declared does not cost the cookie its flag.
    is_https = request.scope["scheme"] == "https" or request.headers.get("origin", "").startswith("https://")
    path = settings_of(request).root_path or "/"
    response.set_cookie(COOKIE, id, SESSION_SECONDS, path=path, httponly=True, samesite="lax", secure=is_https)


async def end_session(request: Call, response: Response[Any]) -> None:
    await _SESSIONS.delete(request.cookies.get(COOKIE, ""), _SESSIONS.config.get_store_from_app(request.app))
    response.delete_cookie(COOKIE, path=settings_of(request).root_path or "/")


async def forget_expired(request: Call, *stores: str) -> None:
    """A store in memory drops an entry only when it is asked for again."""
    for store in map(request.app.stores.get, (_SESSIONS.config.store, *stores)):
        if isinstance(store, MemoryStore):
            await store.delete_expired()


async def guard(connection: Connection, handler: BaseRouteHandler) -> None:
    """Runs before every handler, and before any body is read. A route is closed unless it says `public`."""
    request: Call = Request(connection.scope, connection.receive)
    writes = request.method not in ("GET", "HEAD", "OPTIONS")
    if writes and _is_from_another_site(request):
        raise PermissionDeniedException("This request came from another site.")
    if handler.opt.get("public"):
        return
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    # A proxy's own Basic sign-in passes through, and is not ours.
    is_bearer = scheme.lower() == "bearer"
    stored = {} if is_bearer or (writes and is_api(request)) else await _SESSIONS.load_from_connection(request)
    session = Session(**stored) if stored else None
    digest = session.token_sha256 if session else users.token_hash(token) if is_bearer else None
    if digest is None or (user := await run_sync(users.authenticate, ledger_of(request), digest)) is None:
        raise NotAuthorizedException(
            "Send a valid token as `Authorization: Bearer`." if is_api(request) else "Sign in."
        )
    request.scope["user"], request.scope["auth"] = user, session
    if duty := handler.opt.get("duty"):
        if not user.may(duty):
            needed = " or ".join(role for role, duties in ROLES.items() if duty in duties)
            raise PermissionDeniedException(f"{user.name} is an {user.role}, and this takes an {needed}.")
        if settings_of(request).read_only:
            raise PermissionDeniedException(
                "This server only reads: it has --read-only, or its ledger is a read-only file."
            )
    # Litestar's CSRF middleware would read a stranger's upload first, and its token belongs to no session.
    if writes and session:
        sent = str((await request.form()).get("csrf", ""))
        if not secrets.compare_digest(sent.encode(errors="replace"), session.csrf.encode()):
            raise PermissionDeniedException("The form is not from this session. Load the page again.")


def _is_from_another_site(request: Call) -> bool:
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin, hosts = request.headers.get("origin"), map(request.headers.get, ("host", "x-forwarded-host"))
    return origin is not None and origin.partition("://")[2] not in hosts


def local_path(target: str, home: str) -> str:
    """Where to go after signing in, which is never another site, nor another application on this one."""
    is_plain = target.isascii() and target.isprintable() and "\\" not in target and " " not in target
    climbs = ".." in target.partition("?")[0].lower().replace("%2e", ".").split("/")
    return target if is_plain and target.startswith(home) and not target.startswith("//") and not climbs else home
