"""A refusal as a response: JSON for the API, and a page for the console."""

import logging
import re
from typing import Any

from litestar import Response
from litestar.exceptions import HTTPException

from indexledger.adapters.readers import limits
from indexledger.adapters.web.access import COOKIE, Call, is_api
from indexledger.adapters.web.views.page import Page
from indexledger.domain import errors

_STATUS: dict[type[Exception], int] = {
    errors.InvalidInputError: 400,
    errors.NotFoundError: 404,
    errors.RefusedError: 409,
    errors.CheckFailedError: 409,
    errors.UnsupportedError: 422,
    errors.StorageError: 503,
}
_CAUSES = {
    404: "There is nothing at this address.",
    413: f"The request is too large. Files may have {limits.FILE_BYTES // 2**20} MiB together: send them one by one.",
    429: "That token is not known either. Too many sign-ins have failed from this address.",
}
_FLAGS_WITH_A_LABEL = re.compile(
    r"(?<![\w-])--(about|from|instrument|party|price|reason|refers-to|through|to|without-documents)(?![\w-])"
)
"""A refusal names the command line's flag, and a form has these words as its label."""


def failure(request: Call, error: Exception) -> Response[Any]:
    status, message, problems = _described(error)
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    if is_api(request) and not _is_from_the_console(request):
        return Response({"error": message, "problems": problems}, status_code=status, headers=headers)
    page = Page(request)
    if status == 429:
        return page.render("sign_in", status, next="/", problem=message)
    if status == 401:
        wanted = page.address if request.method == "GET" else page.url(as_of=None)
        if request.headers.get("sec-fetch-mode") == "navigate":
            return page.redirect("sign-in", next=wanted)
        return page.render("sign_in", status, headers, next=wanted, problem=None)
    return page.render("failure", status, message=_with_labels(message), problems=list(map(_with_labels, problems)))


def _is_from_the_console(request: Call) -> bool:
    """The console's download buttons lead to the API, and whoever pressed one wants no JSON."""
    is_navigating = request.method == "GET" and request.headers.get("accept", "").startswith("text/html")
    return is_navigating and COOKIE in request.cookies


def _with_labels(text: str) -> str:
    return _FLAGS_WITH_A_LABEL.sub(lambda flag: f"\u201c{flag[1].replace('-', ' ').capitalize()}\u201d", text)


def _described(error: Exception) -> tuple[int, str, list[str]]:
    if isinstance(error, errors.LedgerError):
        return next(_STATUS[kind] for kind in type(error).__mro__ if kind in _STATUS), error.message, error.problems
    if isinstance(error, HTTPException) and error.status_code < 500:
        if isinstance(error.extra, list):
            return error.status_code, "The request is not valid.", [_finding(one) for one in error.extra]
        return error.status_code, _CAUSES.get(error.status_code, error.detail), []
    logging.getLogger("indexledger").error("A request failed.", exc_info=error)
    return 500, "The server failed. Its log says why.", []


def _finding(found: dict[str, str]) -> str:
    return f"{found.get('key', 'body')}: {found.get('message')}"
