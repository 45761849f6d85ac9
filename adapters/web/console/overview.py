"""The console's first page: the state of every index, or of one family."""

from collections import Counter

from litestar import get
from litestar.params import FromQuery
from msgspec.structs import astuple

from indexledger.adapters.application.queries.governance import status
from indexledger.adapters.application.queries.governance.overview import STATES, Line
from indexledger.adapters.application.queries.governance.overview import overview as lines_of
from indexledger.adapters.web.access import Call
from indexledger.adapters.web.parameters import Count, Text
from indexledger.adapters.web.views.page import Html, Page
from indexledger.domain.tables import Table

_WAITING = "waiting for someone"
_EXPLAINED = 20
"""Saying what an index lacks takes a trial close, so only so many say it here."""


@get("/", sync_to_thread=True)
def overview(
    request: Call, search: FromQuery[str] = "", family: Text = None, only: Text = None, start: Count = None
) -> Html:
    page = Page(request)
    found = [
        line
        for line in lines_of(page.snapshot)
        if family in (None, line.family)
        and search.casefold() in f"{line.index} {line.name} {line.isin or ''} {line.family or ''}".casefold()
    ]
    counts = Counter(name for line in found for name in _states(line))
    lines = [line for line in found if only is None or only in _states(line)][start or 0 :]
    behind = [line.index for line in lines if line.state in ("late", "new inputs")]
    rows = [tuple(" ".join(x) if isinstance(x, list) else x for x in astuple(line)) for line in lines]
    page.tables.offered["indices"] = Table(Line.__struct_fields__, rows)
    return page.render(
        "evening/overview",
        lines=lines,
        count=len(found),
        family=family,
        counts={name: counts[name] for name in (*STATES, _WAITING) if counts[name]},
        details={id: status.status(page.snapshot, id)[0] for id in behind[: 0 if page.download else _EXPLAINED]},
    )


def _states(line: Line) -> list[str]:
    return [line.state, *[_WAITING] * bool(line.waiting)]


ROUTES = [overview]
