"""Signing in and out, and the files that a page needs before anyone has."""

from importlib.resources import files

from litestar import Response, get, post
from litestar.exceptions import NotAuthorizedException, NotFoundException, TooManyRequestsException
from litestar.params import URLEncodedBody
from litestar.response import Redirect
from msgspec import Struct

from indexledger.adapters.web.access import COOKIE, SESSION_SECONDS, Call, local_path, sessions_of
from indexledger.adapters.web.console.rendering import Html, Page
from indexledger.adapters.web.parameters import Name, Text

_STATIC = {
    "parts.css": ("rendering/pages", "text/css"),
    "console.css": ("web/static", "text/css"),
    "icon.svg": ("web/static", "image/svg+xml"),
}


class SignIn(Struct):
    token: str = ""
    next: str = "/"


@get("/sign-in", sync_to_thread=True, public=True)
def sign_in_form(request: Call, next: Text = None) -> Html:
    return Page(request).render("sign_in", next=next or "/", problem=None)


@post("/sign-in", sync_to_thread=True, public=True, request_max_body_size=8192)
def sign_in(request: Call, data: URLEncodedBody[SignIn]) -> Html | Redirect:
    try:
        cookie = sessions_of(request).sign_in(data.token, request.client.host if request.client else "")
    except (NotAuthorizedException, TooManyRequestsException) as refusal:
        return Page(request).render("sign_in", refusal.status_code, next=data.next, problem=refusal.detail)
    response, is_https = Redirect(local_path(data.next), status_code=303), request.scope["scheme"] == "https"
    response.set_cookie(COOKIE, cookie, max_age=SESSION_SECONDS, httponly=True, samesite="lax", secure=is_https)
    return response


@post("/sign-out", sync_to_thread=True)
def sign_out(request: Call) -> Redirect:
    sessions_of(request).sign_out(request.cookies.get(COOKIE, ""))
    response = Redirect("/sign-in", status_code=303)
    response.delete_cookie(COOKIE)
    return response


@get("/static/{name:str}", sync_to_thread=True, public=True)
def static(name: Name) -> Response[bytes]:
    if name not in _STATIC:
        raise NotFoundException
    folder, media_type = _STATIC[name]
    return Response(files("indexledger.adapters").joinpath(f"{folder}/{name}").read_bytes(), media_type=media_type)


ROUTES = [sign_in_form, sign_in, sign_out, static]
