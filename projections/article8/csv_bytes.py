"""Cells as the bytes of a package's CSV. Every released format rests on these rules, so they never change."""

import csv
import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import islice

Cell = str | int | float | Decimal | dt.date | None
Rows = Iterator[tuple[Cell, ...]]
Piece = tuple[int, bytes]
"""How many rows, and their lines."""

# A spreadsheet would run text that starts with one of these. The apostrophe is the guard, so it needs guarding too.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_NEEDS_QUOTES = re.compile('[,"\r\n]')
_ROWS_AT_ONCE = 2_000
_LONGEST_CELL = 2**26


def text_of(cell: Cell) -> str:
    if type(cell) is str:
        return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
    if cell is None:
        return ""
    if type(cell) is bool:
        return "true" if cell else "false"
    return f"{cell:f}" if type(cell) is Decimal else str(cell)


def line(row: Sequence[Cell]) -> bytes:
    """A row with a carriage return in it has every cell quoted."""
    if b"\r" not in (text := cells(*row)):
        return text + b"\n"
    return ",".join([_in_quotes(text_of(cell)) for cell in row]).encode() + b"\n"


def lines(rows: Iterable[Sequence[Cell]]) -> bytes:
    return b"".join(map(line, rows))


def pieces(rows: Rows) -> Iterator[Piece]:
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        yield len(some), lines(some)


def joined(rows: Iterator[bytes]) -> Iterator[Piece]:
    """Of rows that are lines already."""
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        yield len(some), b"".join(some)


def parsed(text: Iterable[str]) -> Iterator[list[str]]:
    """Rows of text as it was before it was guarded."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    return ([cell.removeprefix("'") for cell in row] for row in csv.reader(text))


def cells(*some: Cell) -> bytes:
    """Part of a row, for those that are put together in bulk."""
    return ",".join(["" if x is None else _quoted(x) if type(x) is str else text_of(x) for x in some]).encode()


@lru_cache(maxsize=2_048)
def _quoted(cell: str) -> str:
    text = text_of(cell)
    return _in_quotes(text) if _NEEDS_QUOTES.search(text) else text


def _in_quotes(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""'))


def woven(count: int, *columns: bytes | Sequence[bytes]) -> bytes:
    """`count` rows, each of the columns' parts in turn. A column is one part for all rows, or one for each."""
    parts = [b""] * (count * len(columns))
    for place, column in enumerate(columns):
        parts[place :: len(columns)] = [column] * count if isinstance(column, bytes) else column
    return b"".join(parts)
