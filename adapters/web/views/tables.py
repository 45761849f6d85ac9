"""A page's tables. Showing one also offers it for download, so none can be left out."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

from indexledger.adapters.rendering.digits import at_a_glance
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table

if TYPE_CHECKING:
    from indexledger.adapters.web.views.page import Page


@dataclass(frozen=True)
class Shown:
    """The rows of a table that are on the screen."""

    page: "Page"
    name: str
    table: Table
    records: list[dict[str, Cell]]
    """The same rows with every column and digit."""
    start: int
    size: int
    count: int
    is_rounded: bool
    days: bool
    """Whether a date leads to that day's explanation."""

    def turned(self, pages: int) -> str | None:
        start = self.start + pages * self.size
        if not -self.size < start < self.count:
            return None
        return f"{self.page.here(**{f'{self.name}_start': max(start, 0) or None})}#{self.name}"

    def link(self, column: str, number: int) -> str | None:
        page, row = self.page, self.records[number]
        value, id = row.get(column), row.get("index") or page.id
        if column == "correction" or (column == "id" and "proposed_by" in row):
            return page.url("corrections", value)
        if column == "file" and row.get("sha256") and "act" not in row:
            return page.url("api", "documents", row["sha256"], name=value, as_of=None)
        if column == "revision" and "event" in row:
            return page.here(revision=value, view=None)
        if column == "event" and id and "act" not in row:
            return page.of_stream(id, "events", value)
        if column == "index" and "act" not in row and "," not in str(value):
            return page.of_stream(value)
        if column == "instrument" and page.id and value in page.tables.other_indices:
            return page.of_stream(value)
        is_calculated = self.days and isinstance(value, dt.date) and not row.get("inherited")
        return page.url("indices", id, "days", value) if column == "date" and is_calculated and id else None


class Tables:
    def __init__(self, page: "Page") -> None:
        self._page = page
        self.offered: dict[str, Table] = {}
        self.other_indices: Sequence[str] = ()
        """Members that are indices of this ledger."""

    def show(
        self,
        name: str,
        table: Table,
        *,
        size: int = 200,
        hidden: Sequence[str] = (),
        newest_first: bool = False,
        days: bool = False,
    ) -> Shown:
        self.offered[name] = table
        asked = self._page.query.get(f"{name}_start", "")
        start = min(int(asked), max(len(table.rows) - 1, 0)) if asked.isdecimal() and len(asked) < 12 else 0
        part = Table(table.columns, table.rows[:: -1 if newest_first else 1][start : start + size])
        unmarked = [column for n, column in enumerate(part.columns) if _is_unmarked(row[n] for row in part.rows)]
        visible = part.without([*hidden, *unmarked]).without_empty_columns()
        is_rounded = any(isinstance(cell, float) for row in visible.rows for cell in row)
        figures = _exact(visible) if self._page.query.get("digits") == "all" else at_a_glance(visible)
        return Shown(self._page, name, figures, part.records(), start, size, len(table.rows), is_rounded, days)

    def address(self, name: str, form: str, *, pinned: bool = True) -> str:
        """Pinned to the page's position, so that the file holds what was on the screen."""
        page = self._page
        return page.here(download=f"{name}.{form}", as_of=page.snapshot.position if pinned else page.as_of)


def _is_unmarked(cells: Iterable[Cell]) -> bool:
    return all(cell is False or cell is None for cell in cells)


def _exact(table: Table) -> Table:
    rows = [tuple(Decimal(repr(cell)) if isinstance(cell, float) else cell for cell in row) for row in table.rows]
    return Table(table.columns, rows)
