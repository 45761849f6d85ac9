"""The HTTP API's reads of levels, and of what makes them."""

from litestar import get
from litestar.params import FromQuery
from msgspec.structs import asdict

from indexledger.adapters.application.commands import record_ticks
from indexledger.adapters.application.queries import index_details, performance
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.application.queries.selection import selection as candidates
from indexledger.adapters.web.access import Call
from indexledger.adapters.web.api.answers import Json, answer
from indexledger.adapters.web.parameters import (
    AsOf,
    Count,
    Flag,
    From,
    Id,
    Limit,
    Name,
    Since,
    Text,
    To,
    View,
    day,
    snapshot_of,
)
from indexledger.domain.moments import parse_date


@get("/indices/{id:str}/levels", sync_to_thread=True)
def levels(
    request: Call, id: Id, as_of: AsOf = None, view: View = "published", first: From = None, last: To = None
) -> Json:
    """The levels, each as a string with the definition's decimals."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, levels=published.levels(snapshot, id, day(first), day(last), view))


@get("/indices/{id:str}/holdings/{date:str}", sync_to_thread=True)
def holdings(
    request: Call, id: Id, date: Name, as_of: AsOf = None, view: View = "published", coming: FromQuery[bool] = False
) -> Json:
    """The holdings after that day's close and rebalance, or the coming ones pro forma."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, holdings=index_details.holdings(snapshot, id, parse_date(date), view, coming=coming))


@get("/indices/{id:str}/analytics/{date:str}", sync_to_thread=True)
def analytics(request: Call, id: Id, date: Name, as_of: AsOf = None, view: View = "published") -> Json:
    """A day's figures for each member."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, analytics=index_details.analytics(snapshot, id, parse_date(date), view))


@get("/indices/{id:str}/explain/{date:str}", sync_to_thread=True)
def explain(
    request: Call,
    id: Id,
    date: Name,
    as_of: AsOf = None,
    view: View = "published",
    revision: Count = None,
    from_start: Flag = False,
) -> Json:
    """A day's level, with its arithmetic and where each input came from."""
    snapshot = snapshot_of(request, as_of, id)
    found = index_details.explain(snapshot, id, parse_date(date), view, revision, from_start=from_start)
    return answer(snapshot, **asdict(found))


@get("/indices/{id:str}/schedule", sync_to_thread=True)
def schedule(request: Call, id: Id, as_of: AsOf = None, first: From = None, last: To = None) -> Json:
    """The selection and adjustment days."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, rebalances=index_details.schedule(snapshot, id, day(first), day(last)))


@get("/indices/{id:str}/selection/{date:str}", sync_to_thread=True)
def selection(request: Call, id: Id, date: Name, as_of: AsOf = None, view: View = "published") -> Json:
    """Each candidate on a selection day: its rank, whether it is in, and why."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, selection=candidates(snapshot, id, parse_date(date), view))


@get("/indices/{id:str}/intraday", sync_to_thread=True)
def intraday(request: Call, id: Id, as_of: AsOf = None, date: Text = None) -> Json:
    """A day's indicative levels, by default those of the last day that has any."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, levels=record_ticks.intraday_levels(snapshot, id, day(date)))


@get("/indices/{id:str}/stats", sync_to_thread=True)
def stats(request: Call, id: Id, as_of: AsOf = None, last: To = None) -> Json:
    """Returns and risk in percent, over periods that end with the last level."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, stats=performance.stats(snapshot, id, day(last)))


@get("/publications", sync_to_thread=True)
def publications(request: Call, as_of: AsOf = None, since: Since = 0, limit: Limit = 1000) -> Json:
    """The feed for vendors, revisions included. `next` is the `since` of the next page, or null."""
    snapshot = snapshot_of(request, as_of)
    page, following = published.feed_page(snapshot, since, limit)
    return answer(snapshot, publications=page, next=following)


ROUTES = [levels, holdings, analytics, explain, schedule, selection, intraday, stats, publications]
