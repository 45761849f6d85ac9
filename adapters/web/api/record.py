"""The HTTP API's reads of the record: inputs, events, verification and the access log."""

import msgspec
from litestar import get
from litestar.params import FromQuery
from msgspec.structs import asdict

from indexledger.adapters.application import users
from indexledger.adapters.application.evidence.seal import verify_ledger
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries import inputs as recorded
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.api.answers import Json, answer
from indexledger.adapters.web.parameters import (
    AsOf,
    From,
    Id,
    Limit,
    Name,
    Number,
    Since,
    Text,
    To,
    day,
    snapshot_of,
)
from indexledger.domain.index.events.inputs import FEED
from indexledger.projections.reports.event_log import LogFilter


@get("/indices/{id:str}/inputs/{kind:str}", sync_to_thread=True)
def inputs(
    request: Call, id: Id, kind: Name, as_of: AsOf = None, first: From = None, last: To = None, instrument: Text = None
) -> Json:
    """The facts in force."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, inputs=recorded.inputs(snapshot, id, kind, day(first), day(last), instrument))


@get("/feed/inputs/{kind:str}", sync_to_thread=True)
def feed(
    request: Call, kind: Name, as_of: AsOf = None, first: From = None, last: To = None, instrument: Text = None
) -> Json:
    """The facts in force on the feed. Its events are those of the id `_feed`."""
    snapshot = snapshot_of(request, as_of)
    return answer(snapshot, inputs=recorded.inputs(snapshot, FEED, kind, day(first), day(last), instrument))


@get("/indices/{id:str}/differences", sync_to_thread=True)
def differences(request: Call, id: Id, as_of: AsOf = None, kind: Text = None) -> Json:
    """Where the index holds another value than the feed, as `indexledger inputs --differences` lists it."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, differences=recorded.feed_differences(snapshot, snapshot.index(id).id, kind))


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
    return answer(snapshot, events=page, next=page.records()[-1]["position"] if len(page.rows) >= limit else None)


@get("/indices/{id:str}/events/{number:int}", sync_to_thread=True)
def event(request: Call, id: Id, number: Number, as_of: AsOf = None) -> Json:
    """One event, as it is stored."""
    snapshot = snapshot_of(request, as_of, id)
    found, stored = recorded.event(snapshot, id, number)
    return {**answer(snapshot, topic=found.data.topic, hash=found.hash), "event": msgspec.Raw(stored)}


@get("/indices/{id:str}/diff", sync_to_thread=True)
def diff(request: Call, id: Id, since: FromQuery[str], as_of: AsOf = None) -> Json:
    """What changed between the moments `since` and `as_of`, and which events changed it."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, **asdict(index_details.diff(snapshot_of(request, since, id), snapshot, id)))


@get("/indices/{id:str}/verify", sync_to_thread=True)
def verify(request: Call, id: Id, as_of: AsOf = None) -> Json:
    """Check the chain and the procedure, and rebuild every level. `ok` is the result."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, **asdict(verify_ledger(ledger_of(request), id, snapshot.position)))


@get("/verify", sync_to_thread=True)
def verify_all(request: Call, as_of: AsOf = None, ids: Text = None) -> Json:
    """Verify `ids`, or the whole ledger. `ok` is the result."""
    snapshot = snapshot_of(request, as_of, ids)
    return answer(snapshot, **asdict(verify_ledger(ledger_of(request), ids, snapshot.position)))


@get("/access", sync_to_thread=True)
def access(request: Call, as_of: AsOf = None, first: From = None, last: To = None, person: Text = None) -> Json:
    """The users as they are now, and the log of users, role changes, sign-ins and downloads."""
    snapshot = snapshot_of(request, as_of)
    log = users.access_log(snapshot, day(first), day(last), person)
    return answer(snapshot, users=users.list_users(ledger_of(request)), events=log)


ROUTES = [inputs, feed, differences, events, event, diff, verify, verify_all, access]
