"""Levels, facts and holdings as tables."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from indexledger.domain.facts.kinds import KINDS, Cell, Fact, Price
from indexledger.domain.index.aggregate import Index, Level
from indexledger.domain.moments import timestamp
from indexledger.domain.tables import Table
from indexledger.projections.history.publications import Publications

if TYPE_CHECKING:
    from indexledger.domain.engine.method_contract import Holding

LEVEL_COLUMNS = ("date", "level", "unrounded", "revision", "back_tested")
FEED_COLUMNS = ("position", "recorded_at", "index", "date", "level", "revision", "correction")


def levels_table(
    index: Index, publications: Publications, levels: dict[dt.date, Level], first: dt.date, last: dt.date
) -> Table:
    """`revision` is that of the day's latest publication, and is empty for a day that has none."""
    live = index.definition.live_date or dt.date.min
    rows = [
        (day, level, unrounded, len(publications.revisions.get(day, ())) or None, day < live)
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
    rows = [(h.instrument, h.shares, h.price, h.weight, h.currency) for h in holdings]
    return Table(("instrument", "shares", "price", "weight", "currency"), rows, title)
