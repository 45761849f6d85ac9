"""Who is asking, and whether they may: tokens, sessions, roles, and the defences against forged requests."""

import secrets
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any, NamedTuple

from anyio.to_thread import run_sync
from litestar import Request
from litestar.connection import ASGIConnection
from litestar.exceptions import NotAuthorizedException, PermissionDeniedException, TooManyRequestsException
from litestar.handlers import BaseRouteHandler

from indexledger.adapters.application import users
from indexledger.adapters.application.application import App
from indexledger.domain.people import ROLES

Call = Request[Any, Any, Any]
Connection = ASGIConnection[Any, Any, Any, Any]

COOKIE = "indexledger_session"
SESSION_SECONDS = 8 * 3600
FAILED_SIGN_INS, SIGN_IN_WINDOW_SECONDS = 10, 300


class Session(NamedTuple):
    token_sha256: str
    csrf: str
    expires: float


class Sessions:
    """Kept in memory, so a restart signs everyone out. The token behind one is checked again on every request."""

    def __init__(self, app: App, clock: Callable[[], float] = time.monotonic) -> None:
        self._app, self._clock, self._lock = app, clock, threading.Lock()
        self._open: dict[str, Session] = {}
        self._failures: dict[str, deque[float]] = defaultdict(deque)

    def sign_in(self, token: str, address: str) -> str:
        """Returns the cookie's value."""
        digest, now = users.token_hash(token), self._clock()
        with self._lock:
            self._forget_before(now)
            if len(self._failures.get(address, ())) >= FAILED_SIGN_INS:
                raise TooManyRequestsException("Too many failed sign-ins. Try again in five minutes.")
            if users.authenticate(self._app, digest) is None:
                self._failures[address].append(now)
                raise NotAuthorizedException("That token is not known, or has been revoked.")
            self._open[cookie := secrets.token_urlsafe(32)] = Session(
                digest, secrets.token_hex(), now + SESSION_SECONDS
            )
        return cookie

    def find(self, cookie: str) -> Session | None:
        session = self._open.get(cookie)
        return session if session and session.expires > self._clock() else None

    def sign_out(self, cookie: str) -> None:
        with self._lock:
            self._open.pop(cookie, None)

    def _forget_before(self, now: float) -> None:
        self._open = {cookie: session for cookie, session in self._open.items() if session.expires > now}
        for address, failures in list(self._failures.items()):
            while failures and failures[0] <= now - SIGN_IN_WINDOW_SECONDS:
                failures.popleft()
            if not failures:
                del self._failures[address]


def ledger_of(connection: Connection) -> App:
    app: App = connection.app.state.ledger
    return app


def sessions_of(connection: Connection) -> Sessions:
    sessions: Sessions = connection.app.state.sessions
    return sessions


def is_api(connection: Connection) -> bool:
    return f"{connection.scope['path']}/".startswith("/api/")


async def guard(connection: Connection, handler: BaseRouteHandler) -> None:
    """Runs before every handler, and before any body is read. A route is closed unless it says `public`."""
    request: Call = Request(connection.scope, connection.receive)
    writes = request.method not in ("GET", "HEAD", "OPTIONS")
    if writes and _is_from_another_site(request):
        raise PermissionDeniedException("This request came from another site.")
    if handler.opt.get("public"):
        return
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    takes_cookie = not scheme and not (writes and is_api(request))
    session = sessions_of(request).find(request.cookies.get(COOKIE, "")) if takes_cookie else None
    digest = session.token_sha256 if session else users.token_hash(token) if scheme.lower() == "bearer" else None
    if digest is None or (user := await run_sync(users.authenticate, ledger_of(request), digest)) is None:
        raise NotAuthorizedException(
            "Send a valid token as `Authorization: Bearer`." if is_api(request) else "Sign in."
        )
    request.scope["user"], request.scope["auth"] = user, session
    if (duty := handler.opt.get("duty")) and not user.may(duty):
        needed = " or ".join(role for role, duties in ROLES.items() if duty in duties)
        raise PermissionDeniedException(f"{user.name} is an {user.role}, and this takes an {needed}.")
    if writes and session:
        sent = str((await request.form()).get("csrf", ""))
        if not secrets.compare_digest(sent.encode(errors="replace"), session.csrf.encode()):
            raise PermissionDeniedException("The form is not from this session. Load the page again.")


def _is_from_another_site(request: Call) -> bool:
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2] != request.headers.get("host")


def local_path(target: str) -> str:
    """Where to go after signing in, which is never another site."""
    is_plain = target.isascii() and target.isprintable() and "\\" not in target and " " not in target
    return target if is_plain and target.startswith("/") and not target.startswith("//") else "/"
