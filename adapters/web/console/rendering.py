"""A page of the console: its moment, its links and its template."""

from collections.abc import Mapping
from urllib.parse import quote, urlencode

from litestar import MediaType, Response
from litestar.response import Redirect

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.rendering.html import environment
from indexledger.adapters.web.access import Call, settings_of
from indexledger.adapters.web.parameters import snapshot_of
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table

Html = Response[str]


class Page:
    """Every link keeps the page's as-of, so that a reader stays in the past until they leave it."""

    def __init__(self, request: Call, id: str | None = None) -> None:
        self.request, self.id = request, id
        self.query = {name: values[0] for name, values in request.query_params.dict().items()}
        self.as_of = self.query.get("as_of")
        self.root = settings_of(request).root_path
        self.path = self.root + quote(request.scope["path"], errors="replace")
        self.address = self.here()
        self.user, self.session = request.scope.get("user"), request.scope.get("auth")
        self.moment: Snapshot | None = None

    @property
    def snapshot(self) -> Snapshot:
        self.moment = self.moment or snapshot_of(self.request, self.as_of, self.id)
        return self.moment

    def render(self, template: str, status: int = 200, headers: Mapping[str, str] = {}, /, **context: object) -> Html:
        index = self.snapshot.index(self.id) if self.id else None
        text = (
            environment("indexledger.adapters.web")
            .get_template(f"{template}.html")
            .render(page=self, index=index, **context)
        )
        return Response(text, status_code=status, media_type=MediaType.HTML, headers=dict(headers))

    def url(self, *segments: object, **query: object) -> str:
        path = f"{self.root}/" + "/".join(quote(str(segment), safe="") for segment in segments)
        return _with_query(path, {"as_of": self.as_of, **query})

    def redirect(self, *segments: object, **query: object) -> Redirect:
        """To the present, which is where a command's result is."""
        return Redirect(self.url(*segments, as_of=None, **query), status_code=303)

    def of_index(self, *segments: object, **query: object) -> str:
        return self.url("indices", self.id, *segments, **query)

    def here(self, **changes: object) -> str:
        return _with_query(self.path, {**self.query, **changes})

    def links(self, table: Table, *, days: bool = False) -> "Links":
        return Links(self, table, days)


class Links:
    """Where a table's cells lead. With `days`, a date leads to that day's explanation."""

    def __init__(self, page: Page, table: Table, days: bool) -> None:
        self._page, self._rows, self._days = page, table.records(), days

    def __call__(self, column: str, number: int) -> str | None:
        page, row = self._page, self._rows[number]
        value: Cell = row[column]
        id = row.get("index") or page.id
        if column == "correction" or (column == "id" and "proposed_by" in row):
            return page.url("corrections", value)
        if column == "file" and row.get("sha256"):
            return page.url("api", "documents", row["sha256"], name=value, as_of=None)
        if column == "revision" and "event" in row:
            return page.here(revision=value, view=None)
        if column == "event" and id:
            return page.url("indices", id, "events", value)
        return page.url("indices", id, "days", value) if column == "date" and self._days and id else None


def _with_query(path: str, query: Mapping[str, object]) -> str:
    given = {name: value for name, value in query.items() if value is not None}
    return f"{path}?{urlencode(given, errors='replace')}" if given else path
