"""Levels, facts and holdings as tables."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from indexledger.domain.facts.kinds import KINDS, Cell, Fact, Price
from indexledger.domain.index.aggregate import Index, Level
from indexledger.domain.moments import timestamp
from indexledger.domain.tables import Table
from indexledger.projections.history.publications import Publications
from indexledger.projections.reports.inherited import Inherited

if TYPE_CHECKING:
    from indexledger.domain.engine.method_contract import Holding

LEVEL_COLUMNS = ("date", "level", "unrounded", "revision", "back_tested", "inherited")
FEED_COLUMNS = ("position", "recorded_at", "index", "date", "level", "revision", "correction")


def levels_table(
    index: Index,
    publications: Publications,
    levels: dict[dt.date, Level],
    inherited: Mapping[dt.date, Inherited],
    first: dt.date,
    last: dt.date,
) -> Table:
    """`revision` is that of the day's latest publication, and is empty for a day that has none."""
    live = index.definition.live_date or dt.date.min
    rows: list[tuple[Cell, ...]] = [
        (day, *one.level, one.revision, day < live, True) for day, one in inherited.items() if first <= day <= last
    ]
    rows += [
        (day, level, unrounded, len(publications.revisions.get(day, ())) or None, day < live, False)
        for day, (level, unrounded) in levels.items()
        if first <= day <= last
    ]
    return Table(LEVEL_COLUMNS, rows)


def feed_rows(id: str, publications: Publications, since: int) -> list[tuple[Cell, ...]]:
    """Every revision published after position `since`. A removed day has no level."""
    return [
        (r.event.position, timestamp(r.event.recorded_at), id, r.date, r.level, r.number, r.proposal)
        for revisions in publications.revisions.values()
        for r in revisions
        if r.event.position > since
    ]


def facts_table(kind: str, facts: Iterable[Fact], price_columns: Sequence[str]) -> Table:
    """In the kind's own input columns."""
    rows = [row for fact in facts for row in fact.rows()]
    if kind != Price.kind:
        return Table(KINDS[kind].columns(), rows)
    has_asks = len(price_columns) > 1 or any(row[3] is not None for row in rows)
    columns = ("date", "instrument", *(("bid", "ask") if has_asks else price_columns))
    if any(row[4] is not None for row in rows):
        return Table((*columns, "currency"), [(*row[: len(columns)], row[4]) for row in rows])
    return Table(columns, [row[: len(columns)] for row in rows])


def holdings_table(holdings: Iterable["Holding"], title: str = "") -> Table:
    """`index_shares` and `divisor` appear only for an index that has a divisor."""
    rows = [(h.instrument, h.shares, h.price, h.weight, h.currency, h.index_shares, h.divisor) for h in holdings]
    columns = ("instrument", "shares", "price", "weight", "currency", "index_shares", "divisor")
    width = len(columns) if any(row[-1] is not None for row in rows) else len(columns) - 2
    return Table(columns[:width], [row[:width] for row in rows], title)
