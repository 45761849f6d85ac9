"""Where every index stands. Unlike `status` it tries no close, so it stays quick for a thousand indices."""

import datetime as dt
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.store.every_index import Standing, standings
from indexledger.domain.errors import LedgerError, StoppedError
from indexledger.domain.facts.kinds import Decision, Holiday
from indexledger.domain.index import hash_chain
from indexledger.domain.index.aggregate import STATE_TOPICS, Index
from indexledger.domain.index.events import Body, Event, FactsWithdrawn, LevelsPublished, LevelsRestated, facts_topic
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.publications import Publications
from indexledger.projections.reports.due import duties, late_days

STATES = ("unreadable", "late", "new inputs", "up to date", "terminated")
_TOPICS = (*STATE_TOPICS, facts_topic(Holiday.kind), facts_topic(Decision.kind), FactsWithdrawn.TOPIC)
_RECENT = slice(-20, None)


class Line(Struct, frozen=True):
    index: str
    name: str = ""
    isin: str | None = None
    family: str | None = None
    currency: str = ""
    state: str = "unreadable"
    last_close: dt.date | None = None
    level: Decimal | None = None
    change_percent: float | None = None
    late_since: dt.date | None = None
    waiting: list[str] = []
    """What someone has to do."""
    proposals: list[str] = []
    """Those that are open."""
    built_on: list[str] = []


def overview(snapshot: Snapshot) -> list[Line]:
    with snapshot.database.reading() as connection:
        found = standings(connection, snapshot.position, _TOPICS)
    lines = []
    for id, standing in found.items():
        try:
            lines.append(_line(id, standing, snapshot.time))
        except LedgerError as error:
            lines.append(Line(id, waiting=[error.message]))
    closes = {line.index: line.last_close or dt.date.min for line in lines}

    def trails(line: Line) -> bool:
        return any(closes.get(id, dt.date.min) > closes[line.index] for id in line.built_on)

    return [replace(x, state="new inputs") if x.state == "up to date" and trails(x) else x for x in lines]


def _line(id: str, standing: Standing, now: dt.datetime) -> Line:
    events = [_recent_part(hash_chain.decode(id, link)) for link in standing.links]
    index, recent = Index.of(id, events), Publications(events).current()[-2:]
    before, last = [revision.unrounded for revision in recent] if len(recent) == 2 else (None, None)
    about, today = index.definition, index.local_date(now)
    has_ended = index.terminated_on is not None and index.has_published(index.terminated_on)
    is_quoted = (standing.quoted_until or "") > str(index.last_published or "")
    try:
        late = [] if has_ended else late_days(index, Book(events, dt.date.max).market(), now)
    except StoppedError:
        # The recorded calendar has run out, which takes a long time without a close.
        late = [index.last_published + dt.timedelta(days=1) if index.last_published else about.start_date]
    return Line(
        id,
        about.name,
        about.isin,
        index.versions[-1].definition.family,
        about.currency,
        "terminated" if has_ended else "late" if late else "new inputs" if is_quoted else "up to date",
        last_close=recent[-1].date if recent else None,
        level=recent[-1].level if recent else None,
        change_percent=round((last / before - 1) * 100, 4) if last and before else None,
        late_since=late[0] if late else None,
        waiting=[duty.text for duty in duties(index, today)],
        proposals=[name for name, proposal in index.proposals.items() if proposal.status == "open"],
        built_on=list(about.underlyings),
    )


def _recent_part(event: Event[Body]) -> Event[Body]:
    """One close can hold decades of levels."""
    if not isinstance(body := event.data, LevelsPublished | LevelsRestated):
        return event
    part = replace(body, dates=body.dates[_RECENT], levels=body.levels[_RECENT], unrounded=body.unrounded[_RECENT])
    return replace(event, data=part)
