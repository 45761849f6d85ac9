"""Reading what an index or the feed was given, and the events that say so."""

import datetime as dt
from collections import defaultdict

import msgspec

from indexledger.adapters.application.commands.feed.rows import FeedRows
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import NotFoundError
from indexledger.domain.facts.kinds import Cell, Key, Price, day_of, fact_type
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events.access import ACCESS_STREAM
from indexledger.domain.index.events.inputs import FEED, FeedDifferenceNoted
from indexledger.domain.tables import Table
from indexledger.projections.feed.price_events import facts_in, prices_in_force
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.event_log import LogFilter, log_table
from indexledger.projections.reports.tables import facts_table
from indexledger.projections.reports.wording import counted, fact_label, fact_value

_EVENTS_AT_ONCE = 500
_DIFFERENCES_SHOWN = 3


def inputs(
    snapshot: Snapshot,
    id: str,
    kind: str,
    first: dt.date | None = None,
    last: dt.date | None = None,
    instrument: str | None = None,
) -> Table:
    fact_type(kind)
    columns = ("price",) if id == FEED else method_of(snapshot.index(id).definition)[0].price_columns
    first, last = first or dt.date.min, last or dt.date.max
    snapshot.require_whole(id)
    events = snapshot.fact_events(id, kind, first, last)
    if kind == Price.kind and instrument is not None:
        facts = [fact for event in prices_in_force(events, frozenset([instrument])) for fact in facts_in(event.data)]
    else:
        facts = [fact for fact, _ in Book(events, first).entries(kind)]
    table = facts_table(kind, (fact for fact in facts if first <= fact.day <= last), columns)
    return Table(table.columns, [row for row in table.rows if instrument is None or row[1] == instrument])


def feed_differences(snapshot: Snapshot, id: str, only: str | None = None) -> Table:
    """Where an index holds another value than the feed's, or none: by name, or after a conflict."""
    if only is not None:
        fact_type(only)
    noted: dict[str, set[Key]] = defaultdict(set)
    for event in snapshot.events_of(id, [FeedDifferenceNoted.TOPIC]):
        if isinstance(event.data, FeedDifferenceNoted) and only in (None, event.data.kind):
            noted[event.data.kind].update(event.data.keys)
    rows: list[tuple[Cell, ...]] = []
    for kind, keys in sorted(noted.items()):
        theirs = FeedRows(Command(snapshot)).under(kind, keys)
        book = Book(snapshot.fact_events(id, kind, day_of(min(keys)), day_of(max(keys))))
        for key, (fact, _) in sorted(theirs.items()):
            if (own := book.in_force(kind, key)) != fact:
                rows.append((kind, fact_label(key), None if own is None else fact_value(own), fact_value(fact)))
    return Table(("kind", "item", "own", "feed"), rows, f"Where {id} differs from the feed")


def feed_difference_lines(snapshot: Snapshot, id: str) -> list[str]:
    """For `status`: the latest few, in words."""
    rows = feed_differences(snapshot, id).rows
    lines = [
        f"{kind} {item} is {'absent' if own is None else own} here, and {theirs} on the feed"
        for kind, item, own, theirs in sorted(rows, key=lambda row: str(row[1]))[-_DIFFERENCES_SHOWN:]
    ]
    if len(rows) > len(lines):
        lines.append(f"{counted(len(rows), 'row')} differ from the feed: `indexledger inputs {id} --differences`")
    return lines


def log(snapshot: Snapshot, id: str, wanted: LogFilter, *, since: int = 0, limit: int | None = None) -> Table:
    """The events after position `since`. A page ends with a whole command, so that paging by position loses none."""
    _require_stream(snapshot, id)
    page: list[Event[Body]] = []
    for event in snapshot.events(id, after=snapshot.at(since).version(id)):
        if limit is not None and page and len(page) >= limit and event.position != page[-1].position:
            break
        if wanted.admits(event):
            page.append(event)
    return log_table(page)


def latest_events(snapshot: Snapshot, id: str, wanted: LogFilter, before: int | None, limit: int) -> Table:
    """Newest first, from the event before number `before`."""
    _require_stream(snapshot, id)
    found: list[Event[Body]] = []
    last = snapshot.version(id) if before is None else min(before - 1, snapshot.version(id))
    while last > 0 and len(found) < limit:
        first = max(last - _EVENTS_AT_ONCE, 0)
        found += filter(wanted.admits, reversed(snapshot.events(id, after=first, last=last)))
        last = first
    return log_table(found[:limit])


def event(snapshot: Snapshot, id: str, version: int) -> tuple[Event[Body], str]:
    """One event, and its stored JSON laid out for reading."""
    _require_stream(snapshot, id)
    if not 1 <= version <= snapshot.version(id):
        known = f"Its events are 1 to {snapshot.version(id)}." if snapshot.version(id) else "It has none yet."
        raise NotFoundError(f"{id} has no event {version}. {known}")
    (link,) = snapshot.recorder.links(id, after=version - 1, last=version) or (None,)
    if link is None:
        raise NotFoundError(f"Event {version} of {id} is missing. Run `indexledger verify`.")
    return hash_chain.decode(id, link), msgspec.json.format(link.state).decode()


def _require_stream(snapshot: Snapshot, id: str) -> None:
    if id not in (FEED, ACCESS_STREAM):
        snapshot.index(id)
