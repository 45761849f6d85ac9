"""The HTTP API's reads. Each answer is the command line's JSON."""

from typing import Any

import msgspec
from litestar import get
from litestar.params import FromQuery
from msgspec.structs import asdict

from indexledger.adapters.application import users
from indexledger.adapters.application.commands import record_ticks
from indexledger.adapters.application.commands.governance import registers
from indexledger.adapters.application.evidence.seal import verify_ledger
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries import index_details, performance
from indexledger.adapters.application.queries import inputs as recorded
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.application.queries.governance import proposals, status
from indexledger.adapters.application.queries.governance.notices import notice_of, rebalance_notice
from indexledger.adapters.application.queries.governance.overview import overview as lines_of
from indexledger.adapters.application.queries.selection import selection as candidates
from indexledger.adapters.rendering.cells import plain
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.parameters import (
    AsOf,
    Count,
    Flag,
    From,
    Id,
    Limit,
    Name,
    Number,
    Since,
    Text,
    To,
    View,
    day,
    snapshot_of,
)
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.moments import parse_date
from indexledger.projections.reports.event_log import LogFilter

Json = dict[str, Any]


@get("/indices", sync_to_thread=True)
def indices(request: Call, as_of: AsOf = None) -> Json:
    """Every index, with its last close, what is missing and what waits for whom."""
    snapshot = snapshot_of(request, as_of)
    return _answer(snapshot, indices=status.status(snapshot))


@get("/indices/{id:str}", sync_to_thread=True)
def index(request: Call, id: Id, as_of: AsOf = None) -> Json:
    """One index's last close, what is missing and what waits for whom."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, **asdict(status.status(snapshot, snapshot.index(id).id)[0]))


@get("/indices/{id:str}/levels", sync_to_thread=True)
def levels(
    request: Call, id: Id, as_of: AsOf = None, view: View = "published", first: From = None, last: To = None
) -> Json:
    """The levels, each as a string with the definition's decimals."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, levels=published.levels(snapshot, id, day(first), day(last), view))


@get("/indices/{id:str}/holdings/{date:str}", sync_to_thread=True)
def holdings(
    request: Call, id: Id, date: Name, as_of: AsOf = None, view: View = "published", coming: FromQuery[bool] = False
) -> Json:
    """The holdings after that day's close and rebalance, or the coming ones pro forma."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, holdings=index_details.holdings(snapshot, id, parse_date(date), view, coming=coming))


@get("/indices/{id:str}/analytics/{date:str}", sync_to_thread=True)
def analytics(request: Call, id: Id, date: Name, as_of: AsOf = None, view: View = "published") -> Json:
    """A day's figures for each member."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, analytics=index_details.analytics(snapshot, id, parse_date(date), view))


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
    return _answer(snapshot, **asdict(found))


@get("/indices/{id:str}/schedule", sync_to_thread=True)
def schedule(request: Call, id: Id, as_of: AsOf = None, first: From = None, last: To = None) -> Json:
    """The selection and adjustment days."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, rebalances=index_details.schedule(snapshot, id, day(first), day(last)))


@get("/indices/{id:str}/definition", sync_to_thread=True)
def definition(request: Call, id: Id, as_of: AsOf = None, number: Count = None) -> Json:
    """A version of the definition, by default the latest."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, version=index_details.definition(snapshot, id, number))


@get("/indices/{id:str}/inputs/{kind:str}", sync_to_thread=True)
def inputs(
    request: Call, id: Id, kind: Name, as_of: AsOf = None, first: From = None, last: To = None, instrument: Text = None
) -> Json:
    """The facts in force."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, inputs=recorded.inputs(snapshot, id, kind, day(first), day(last), instrument))


@get("/indices/{id:str}/intraday", sync_to_thread=True)
def intraday(request: Call, id: Id, as_of: AsOf = None, date: Text = None) -> Json:
    """A day's indicative levels, by default those of the last day that has any."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, levels=record_ticks.intraday_levels(snapshot, id, day(date)))


@get("/indices/{id:str}/diff", sync_to_thread=True)
def diff(request: Call, id: Id, since: FromQuery[str], as_of: AsOf = None) -> Json:
    """What changed between the moments `since` and `as_of`, and which events changed it."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, **asdict(index_details.diff(snapshot_of(request, since, id), snapshot, id)))


@get("/indices/{id:str}/events", sync_to_thread=True)
def events(
    request: Call,
    id: Id,
    as_of: AsOf = None,
    since: Since = 0,
    limit: Limit = 1000,
    kind: Text = None,
    first: From = None,
    last: To = None,
    instrument: Text = None,
    person: Text = None,
) -> Json:
    """The events, oldest first. `next` is the `since` of the next page, or null."""
    snapshot = snapshot_of(request, as_of, id)
    wanted = LogFilter(kind, day(first), day(last), instrument, person)
    page = recorded.log(snapshot, id, wanted, since=since, limit=limit)
    return _answer(snapshot, events=page, next=page.records()[-1]["position"] if len(page.rows) >= limit else None)


@get("/indices/{id:str}/events/{number:int}", sync_to_thread=True)
def event(request: Call, id: Id, number: Number, as_of: AsOf = None) -> Json:
    """One event, as it is stored."""
    snapshot = snapshot_of(request, as_of, id)
    found, stored = recorded.event(snapshot, id, number)
    return {**_answer(snapshot, topic=found.data.topic, hash=found.hash), "event": msgspec.Raw(stored)}


@get("/indices/{id:str}/records", sync_to_thread=True)
def records(request: Call, id: Id, as_of: AsOf = None, register: Text = None) -> Json:
    """The entries in the registers."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, records=registers.records(snapshot, id, register))


@get("/indices/{id:str}/verify", sync_to_thread=True)
def verify(request: Call, id: Id, as_of: AsOf = None) -> Json:
    """Check the chain and the procedure, and rebuild every level. `ok` is the result."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, **asdict(verify_ledger(ledger_of(request), id, snapshot.position)))


@get("/publications", sync_to_thread=True)
def publications(request: Call, as_of: AsOf = None, since: Since = 0, limit: Limit = 1000) -> Json:
    """The feed for vendors, revisions included. `next` is the `since` of the next page, or null."""
    snapshot = snapshot_of(request, as_of)
    page, following = published.feed_page(snapshot, since, limit)
    return _answer(snapshot, publications=page, next=following)


@get("/corrections", sync_to_thread=True)
def corrections(
    request: Call, as_of: AsOf = None, index: Text = None, status: Text = None, first: From = None, last: To = None
) -> Json:
    """The corrections, decisions, amendments and terminations that have been proposed."""
    snapshot = snapshot_of(request, as_of, index)
    return _answer(snapshot, corrections=proposals.list_proposals(snapshot, index, status, day(first), day(last)))


@get("/corrections/{name:str}", sync_to_thread=True)
def correction(request: Call, name: Name, as_of: AsOf = None) -> Json:
    """What a proposal changes, its impact, and the `digest` of that impact."""
    snapshot = snapshot_of(request, as_of)
    return _answer(snapshot, **asdict(proposals.show_proposal(snapshot, name)))


@get("/corrections/{name:str}/notice", sync_to_thread=True)
def notice(request: Call, name: Name, as_of: AsOf = None) -> Json:
    """The public notice of an approved change."""
    snapshot = snapshot_of(request, as_of)
    found = notice_of(snapshot, name)
    return _answer(snapshot, markdown=found.markdown(), html=found.html())


@get("/feed/inputs/{kind:str}", sync_to_thread=True)
def feed(
    request: Call, kind: Name, as_of: AsOf = None, first: From = None, last: To = None, instrument: Text = None
) -> Json:
    """The facts in force on the feed. Its events are those of the id `_feed`."""
    snapshot = snapshot_of(request, as_of)
    return _answer(snapshot, inputs=recorded.inputs(snapshot, FEED, kind, day(first), day(last), instrument))


@get("/indices/{id:str}/selection/{date:str}", sync_to_thread=True)
def selection(request: Call, id: Id, date: Name, as_of: AsOf = None, view: View = "published") -> Json:
    """Each candidate on a selection day: its rank, whether it is in, and why."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, selection=candidates(snapshot, id, parse_date(date), view))


@get("/status", sync_to_thread=True)
def check(request: Call, as_of: AsOf = None, ids: Text = None) -> Json:
    """What `status --check` says: who is late and why, and what is overdue. `ok` is the result."""
    snapshot = snapshot_of(request, as_of)
    return _answer(snapshot, **asdict(status.check(status.status(snapshot, ids))))


@get("/overview", sync_to_thread=True)
def overview(request: Call, as_of: AsOf = None) -> Json:
    """Every index's last close and state. It tries no close, so it is quick however many there are."""
    snapshot = snapshot_of(request, as_of)
    return _answer(snapshot, indices=lines_of(snapshot), families=snapshot.families)


@get("/indices/{id:str}/stats", sync_to_thread=True)
def stats(request: Call, id: Id, as_of: AsOf = None, last: To = None) -> Json:
    """Returns and risk in percent, over periods that end with the last level."""
    snapshot = snapshot_of(request, as_of, id)
    return _answer(snapshot, stats=performance.stats(snapshot, id, day(last)))


@get("/indices/{id:str}/notice", sync_to_thread=True)
def rebalance(request: Call, id: Id, as_of: AsOf = None, date: Text = None) -> Json:
    """The public notice of the next rebalance's additions and deletions, as they stood after a day's close."""
    snapshot = snapshot_of(request, as_of, id)
    found = rebalance_notice(snapshot, id, day(date))
    return _answer(snapshot, markdown=found.markdown(), html=found.html())


@get("/access", sync_to_thread=True)
def access(request: Call, as_of: AsOf = None, first: From = None, last: To = None, person: Text = None) -> Json:
    """The users as they are now, and the log of users, role changes, sign-ins and downloads."""
    snapshot = snapshot_of(request, as_of)
    log = users.access_log(snapshot, day(first), day(last), person)
    return _answer(snapshot, users=users.list_users(ledger_of(request)), events=log)


def _answer(snapshot: Snapshot, /, **parts: object) -> Json:
    answer: Json = plain({"position": snapshot.position, **parts})
    return answer


ROUTES = [
    indices, index, levels, holdings, analytics, explain, schedule, definition, inputs, intraday, diff, events, event,
    records, verify, publications, corrections, correction, notice, check, overview, stats, rebalance, access,
    feed, selection,
]  # fmt: skip
