"""Signing in and out, and the files that a page needs before anyone has."""

from importlib.resources import files

from anyio.to_thread import run_sync
from litestar import Request, Response, get, post
from litestar.exceptions import NotFoundException
from litestar.middleware.rate_limit import RateLimitConfig
from litestar.params import URLEncodedBody
from litestar.response import Redirect
from litestar.types import ASGIApp, Receive, Scope, Send
from msgspec import Struct

from indexledger.adapters.application import users
from indexledger.adapters.web.access import Call, end_session, forget_expired, ledger_of, local_path, open_session
from indexledger.adapters.web.parameters import Name, Text
from indexledger.adapters.web.usage import usage_of
from indexledger.adapters.web.views.page import Html, Page

_STATIC = {
    "parts.css": ("rendering/pages", "text/css"),
    "chart.js": ("rendering/pages", "text/javascript"),
    "console.css": ("web/static", "text/css"),
    "icon.svg": ("web/static", "image/svg+xml"),
}


class SignIn(Struct):
    token: str = ""
    next: str = "/"


def _identified(app: ASGIApp) -> ASGIApp:
    """Before the rate limit, which counts only those who fail: a right token is let in whoever shares its address."""

    async def middleware(scope: Scope, receive: Receive, send: Send) -> None:
        request: Call = Request(scope, receive)
        digest = users.token_hash(str((await request.form()).get("token", "")))
        request.state.token_sha256 = digest
        request.state.holder = await run_sync(users.authenticate, ledger_of(request), digest)
        if request.state.holder is None:
            await run_sync(usage_of(request).refuse, request)
        await app(scope, receive, send)

    return middleware


_FAILURES = RateLimitConfig(("minute", 10), check_throttle_handler=lambda request: request.state.holder is None)


@get("/sign-in", sync_to_thread=True, public=True)
def sign_in_form(request: Call, next: Text = None) -> Html:
    return Page(request).render("sign_in", next=next or "/", problem=None)


@post("/sign-in", public=True, request_max_body_size=8192, middleware=[_identified, _FAILURES.middleware])
async def sign_in(request: Call, data: URLEncodedBody[SignIn]) -> Html | Redirect:
    await forget_expired(request, _FAILURES.store)
    page = Page(request)
    if request.state.holder is None:
        return page.render("sign_in", 401, next=data.next, problem="That token is not known, or has been revoked.")
    await run_sync(usage_of(request).sign_in, request, request.state.holder)
    response = Redirect(local_path(data.next, page.url(as_of=None)), status_code=303)
    await open_session(request, response, request.state.token_sha256)
    return response


@post("/sign-out")
async def sign_out(request: Call) -> Redirect:
    response = Page(request).redirect("sign-in")
    await end_session(request, response)
    return response


@get("/static/{name:str}", sync_to_thread=True, public=True)
def static(name: Name) -> Response[bytes]:
    if name not in _STATIC:
        raise NotFoundException
    folder, media_type = _STATIC[name]
    return Response(files("indexledger.adapters").joinpath(f"{folder}/{name}").read_bytes(), media_type=media_type)


ROUTES = [sign_in_form, sign_in, sign_out, static]
