"""The parts of a written table that the report and the workbook show."""

import datetime as dt
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table
from indexledger.projections.article8.csv_bytes import Piece, parsed
from indexledger.projections.article8.items import Item

_WORKBOOK_ROWS, _WORKBOOK_BULK_ROWS, _REPORT_ROWS = 10_000, 1_000, 25
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,17})(\.\d+)?(e[-+]?\d{1,2})?")
_DATE = re.compile(r"[12]\d{3}-\d\d-\d\d")
# An identifier such as 7203 must stay text.
_TEXT_COLUMNS = {
    "instrument", "name", "names", "other", "twin", "action_id", "issuer", "sector", "rating", "labels", "reference",
    "text", "reason", "party", "about", "by", "user", "os_user", "source", "file", "index", "stream", "cpi_name",
}  # fmt: skip


class Excerpt:
    def __init__(self, item: Item, path: str) -> None:
        self.item, self.path, self.count = item, path, 0
        self._first: list[bytes] = []
        self._last: deque[bytes] = deque(maxlen=2)

    def add(self, piece: Piece) -> None:
        if self.count < (_WORKBOOK_BULK_ROWS if self.item.bulk else _WORKBOOK_ROWS):
            self._first.append(piece[1])
        if not self.item.bulk:
            self._last.append(piece[1])
        self.count += piece[0]
        if self.rows_in_workbook is None:
            self._first.clear()

    @property
    def rows_in_workbook(self) -> int | None:
        """None for a table that grows with the data and is too long to read."""
        is_too_long = self.item.bulk and self.count > _WORKBOOK_BULK_ROWS
        return None if is_too_long else min(self.count, _WORKBOOK_ROWS)

    def for_workbook(self) -> Table:
        return self._table(islice(_rows(self._first), _WORKBOOK_ROWS))

    @property
    def latest(self) -> Table:
        return self._table(deque(_rows(self._last), _REPORT_ROWS))

    def _table(self, rows: Iterable[list[str]]) -> Table:
        columns = tuple(self.item.columns)
        return Table(columns, [tuple(map(_typed, columns, row)) for row in rows])


def _rows(pieces: Iterable[bytes]) -> Iterator[list[str]]:
    return (row for piece in pieces for row in parsed(io.StringIO(piece.decode(), newline="")))


def _typed(column: str, text: str) -> Cell:
    if not text or column in _TEXT_COLUMNS:
        return text or None
    if _NUMBER.fullmatch(text):
        return Decimal(text)
    try:
        return dt.date.fromisoformat(text) if _DATE.fullmatch(text) else text
    except ValueError:
        return text
