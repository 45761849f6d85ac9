"""Reading the official record. These reads decode no prices and load no method."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import History
from indexledger.domain.index.aggregate import Index, Level
from indexledger.domain.tables import Table
from indexledger.projections.reports.comparisons import differences
from indexledger.projections.reports.inherited import Inherited, inherited_levels
from indexledger.projections.reports.tables import FEED_COLUMNS, LEVEL_COLUMNS, feed_rows, levels_table

VIEWS = ("published", "recalculated")


class Reconciliation(Struct, frozen=True):
    differences: Table
    compared: int
    """Days, within the dates of their file."""


def checked_view(view: str) -> str:
    if view not in VIEWS:
        raise InvalidInputError(f"A view is published or recalculated, not '{view}'.")
    return view


def levels(
    snapshot: Snapshot, id: str, first: dt.date | None = None, last: dt.date | None = None, view: str = "published"
) -> Table:
    if first and last and first > last:
        raise InvalidInputError(f"The first date, {first}, is after the last, {last}.")
    index, publications = snapshot.index(id), snapshot.publications(id)
    shown = publications.levels() if checked_view(view) == "published" else _recalculated(snapshot, index)
    return levels_table(
        index, publications, shown, inherited(snapshot, index), first or dt.date.min, last or dt.date.max
    )


def levels_of(
    snapshot: Snapshot, ids: str, first: dt.date | None = None, last: dt.date | None = None, view: str = "published"
) -> Table:
    """For a family or several ids, `index` is the last column."""
    return (levels if snapshot.resolve(ids) == [ids] else levels_by_index)(snapshot, ids, first, last, view)


def levels_by_index(snapshot: Snapshot, ids: str, first: dt.date | None, last: dt.date | None, view: str) -> Table:
    rows = [(*row, id) for id in snapshot.resolve(ids) for row in levels(snapshot, id, first, last, view).rows]
    return Table((*LEVEL_COLUMNS, "index"), rows)


def inherited(snapshot: Snapshot, index: Index) -> dict[dt.date, Inherited]:
    return inherited_levels(index, snapshot.fact_events(index.id, History.kind))


def feed(snapshot: Snapshot, since: int = 0) -> Table:
    """Every level published after position `since`, revisions included, in the order of publication."""
    rows = [row for id in snapshot.streams_since(since) for row in feed_rows(id, snapshot.publications(id), since)]
    return Table(FEED_COLUMNS, sorted(rows, key=lambda row: (row[0], row[2], row[3])))


def feed_page(snapshot: Snapshot, since: int, limit: int) -> tuple[Table, int | None]:
    """About `limit` rows, ending with a whole command, and the `since` of the next page if there may be one."""
    window = limit
    while not (rows := feed(snapshot.at(since + window), since).rows) and since + window < snapshot.position:
        window *= 2
    end = int(str(rows[limit - 1][0])) if len(rows) > limit else since + window
    page = Table(FEED_COLUMNS, [row for row in rows if int(str(row[0])) <= end])
    return page, end if end < snapshot.position else None


def reconcile(
    snapshot: Snapshot,
    id: str,
    theirs: Sequence[tuple[dt.date, Decimal]],
    tolerance_bp: float = 0,
    view: str = "published",
    first: dt.date | None = None,
) -> Reconciliation:
    """Inherited levels count as ours. A parallel run compares only the days from `first`."""
    if not tolerance_bp >= 0:
        raise InvalidInputError(f"The tolerance must be zero or more basis points, not {tolerance_bp}.")
    index = snapshot.index(id)
    ours = snapshot.publications(id).levels() if checked_view(view) == "published" else _recalculated(snapshot, index)
    ours = {day: one.level for day, one in inherited(snapshot, index).items()} | ours
    if not (wanted := {day: level for day, level in theirs if day >= (first or dt.date.min)}):
        raise InvalidInputError(f"Their file has no level from {first} on, so there is nothing to compare.")
    return Reconciliation(*differences(ours, wanted, tolerance_bp, first))


def _recalculated(snapshot: Snapshot, index: Index) -> dict[dt.date, Level]:
    # Imported here so that the published view does not wait for NumPy.
    from indexledger.projections.changes.impact import recalculate
    from indexledger.projections.history.fact_history import Book

    market = Book(snapshot.events_needed_from(index.id, dt.date.min)).market()
    return index.rounded(recalculate(index, market).levels)
