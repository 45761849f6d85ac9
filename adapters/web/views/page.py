"""A page of the console: its moment, its links, its tables and its template."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode

from litestar import MediaType, Response
from litestar.response import Redirect

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.rendering.html import environment
from indexledger.adapters.web import downloads
from indexledger.adapters.web.access import Call, settings_of
from indexledger.adapters.web.parameters import snapshot_of
from indexledger.adapters.web.views.shelf import Receipt, shelf_of
from indexledger.adapters.web.views.tables import Tables
from indexledger.domain.errors import NotFoundError
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.people import Duty

Html = Response[Any]
"""A page, or one of its tables if the address asks to `download` that."""


class Page:
    """Every link keeps the page's as-of, so that a reader stays in the past until they leave it."""

    def __init__(self, request: Call, id: str | None = None) -> None:
        self.request, self.id = request, id
        self.query = {name: values[0] for name, values in request.query_params.dict().items()}
        self.download, self._done = self.query.pop("download", None), self.query.pop("done", "")
        self.as_of = self.query.get("as_of")
        self.settings = settings_of(request)
        self.root = self.settings.root_path
        self.path = self.root + quote(request.scope["path"], errors="replace")
        self.address = self.here()
        self.user, self.session = request.scope.get("user"), request.scope.get("auth")
        self.moment: Snapshot | None = None
        self.tables = Tables(self)

    @property
    def snapshot(self) -> Snapshot:
        self.moment = self.moment or snapshot_of(self.request, self.as_of, self.id)
        return self.moment

    @property
    def receipt(self) -> Receipt | None:
        """What the command that led here has done."""
        return shelf_of(self.request).receipt(self.request, self._done) if self.user and self._done else None

    def may(self, duty: Duty) -> bool:
        """Whether to offer a form. The guard decides whether to take it."""
        return bool(self.user and self.user.may(duty)) and not self.as_of and not self.settings.read_only

    def render(self, template: str, status: int = 200, headers: Mapping[str, str] = {}, /, **context: object) -> Html:
        index = self.snapshot.index(self.id) if self.id and self.id != FEED else None
        layout = environment("indexledger.adapters.web").get_template(f"{template}.html")
        text = layout.render(page=self, index=index, **context)
        if self.download is None or status != 200 or not self.user:
            return Response(text, status_code=status, media_type=MediaType.HTML, headers=dict(headers))
        name, _, form = self.download.rpartition(".")
        if name not in self.tables.offered:
            raise NotFoundError(f"This page has no table '{name}'. It has: {', '.join(self.tables.offered) or 'none'}.")
        return downloads.table(self.request, self.tables.offered[name], name, form, self.snapshot.position, self.id)

    def url(self, *segments: object, **query: object) -> str:
        path = f"{self.root}/" + "/".join(quote(str(segment), safe="") for segment in segments)
        return _with_query(path, {"as_of": self.as_of, **query})

    def of_stream(self, stream: object, *segments: object, **query: object) -> str:
        return self.url(*(["feed"] if stream == FEED else ["indices", stream]), *segments, **query)

    def of_index(self, *segments: object, **query: object) -> str:
        return self.of_stream(self.id, *segments, **query)

    def here(self, **changes: object) -> str:
        return _with_query(self.path, {**self.query, "done": self._done or None, **changes})

    def redirect(self, *segments: object, done: Receipt | None = None, **query: object) -> Redirect:
        """To the present, which is where a command's result is."""
        key = done and shelf_of(self.request).keep_receipt(self.request, done)
        return Redirect(self.url(*segments, as_of=None, **query, done=key), status_code=303)


def _with_query(path: str, query: Mapping[str, object]) -> str:
    given = {name: value for name, value in query.items() if value is not None}
    return f"{path}?{urlencode(given, errors='replace')}" if given else path
