"""Reads that replay an index: its holdings, explanations and schedule."""

import datetime as dt

from indexledger.adapters.application.checkpoints.linked_events import events_of_facts
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.levels import checked_view, inherited
from indexledger.adapters.application.queries.resumed import StreamRecord, after_the_close, replayed_day
from indexledger.domain.engine import calculate
from indexledger.domain.errors import InvalidInputError, NotFoundError, StoppedError
from indexledger.domain.facts.kinds import Members
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.index.events import PricesRecorded, proposal_behind
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.results import Result
from indexledger.domain.tables import Table
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports import explanation
from indexledger.projections.reports.comparisons import level_changes
from indexledger.projections.reports.event_log import log_table
from indexledger.projections.reports.explanation import Explanation
from indexledger.projections.reports.tables import holdings_table

_SCHEDULE_AHEAD = dt.timedelta(days=366)


class Difference(Result, frozen=True):
    """`events` leaves out the prices of ordinary deliveries: each delivery stands for them."""

    between: tuple[int, int]
    levels: Table
    events: Table


def holdings(snapshot: Snapshot, id: str, day: dt.date, view: str = "published", *, coming: bool = False) -> Table:
    replayed = replayed_day(snapshot, id, day, view)[0]
    if not coming:
        return holdings_table(after_the_close(snapshot, replayed).holdings())
    details = replayed.details()
    try:
        rebalance = details.coming()
    except StoppedError as error:
        message = f"On {day}, {id} lacks what its coming rebalance needs."
        raise StoppedError(message, error.problems or [error.message], day=error.day) from None
    if rebalance is None:
        raise NotFoundError(_why_nothing_comes(snapshot, id, day, view))
    title = f"Pro forma, for the adjustment of {rebalance.adjustment_day} (selection day {rebalance.selection_day})"
    return holdings_table(rebalance.holdings, title)


def _why_nothing_comes(snapshot: Snapshot, id: str, day: dt.date, view: str) -> str:
    index = snapshot.index(id)
    if Members.kind not in calculate.method_of(index.version_on(day).definition)[0].inputs:
        return f"On {day}, {id} has no rebalance to come: its method schedules none."
    lacks = f"{id} rebalances on the date of each members list, and none dated after {day}"
    if view == "published" and schedule(snapshot, id, day + ONE_DAY).rows:
        return f"{lacks} had arrived when that day was published. One has since: give --view recalculated."
    return f"{lacks} is on record. Import the next one as members."


def analytics(snapshot: Snapshot, id: str, day: dt.date, view: str = "published") -> Table:
    if (table := replayed_day(snapshot, id, day, view)[0].details().analytics()) is None:
        raise NotFoundError(f"The method of {id} has no analytics.")
    return table


def explain(
    snapshot: Snapshot,
    id: str,
    day: dt.date,
    view: str = "published",
    revision: int | None = None,
    *,
    from_start: bool = False,
) -> Explanation:
    if revision is not None and view != "published":
        raise InvalidInputError("A revision belongs to the published view. Give one of --revision and --view.")
    index = snapshot.index(id)
    if day < index.definition.start_date and (found := inherited(snapshot, index).get(day)):
        if revision not in (None, found.revision):
            raise NotFoundError(f"{day} is inherited, and at revision {found.revision}. --as-of shows an earlier one.")
        record = StreamRecord(snapshot, id, Book([]))
        return explanation.explain_inherited(index, day, checked_view(view), found, record)
    return explanation.explain(*replayed_day(snapshot, id, day, view, revision, from_start=from_start))


def schedule(snapshot: Snapshot, id: str, first: dt.date | None = None, last: dt.date | None = None) -> Table:
    """By default from the start date to a year after the last published day."""
    index = snapshot.index(id)
    start = index.definition.start_date
    last = last or max(index.last_published or start, first or start) + _SCHEDULE_AHEAD
    market = Book(events_of_facts(snapshot, id, dt.date.min, until=dt.date.min)).market()
    rebalances = calculate.schedule(index.versions, market, first or start, min(last, index.terminated_on or last))
    return Table(("selection_day", "adjustment_day"), [(r.selection_day, r.adjustment_day) for r in rebalances])


def definition(snapshot: Snapshot, id: str, number: int | None = None) -> DefinitionVersion:
    """By default the latest version."""
    return snapshot.index(id).timeline.numbered(number)


def diff(earlier: Snapshot, later: Snapshot, id: str) -> Difference:
    if earlier.position > later.position:
        raise InvalidInputError(
            f"Give the earlier moment first: these are positions {earlier.position} and {later.position}."
        )
    later.index(id)
    events = later.events(id)
    between = (event for event in events if event.position > earlier.position)
    table = log_table(x for x in between if not isinstance(x.data, PricesRecorded) or proposal_behind(x.data))
    return Difference(
        (earlier.position, later.position),
        level_changes(events, earlier.position),
        Table(table.columns, table.rows, "Events"),
    )
