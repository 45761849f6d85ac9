"""A table of a package, and what a format says of its tables."""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from indexledger.projections.article8.csv_bytes import Piece, Rows, pieces
from indexledger.projections.article8.scope import Scope

T = TypeVar("T")


class Item(NamedTuple):
    name: str
    columns: Sequence[str]
    article: str = ""
    title: str = ""
    iosco: str = ""
    """The IOSCO principles for financial benchmarks that it bears on."""
    bulk: bool = False
    """Whether it grows with the data. A person reads the other tables whole."""
    optional: bool = False
    """Whether it is left out when it has no rows."""


class StoredItem(NamedTuple, Generic[T]):
    """A table that follows from stored events alone."""

    item: Item
    pieces: Callable[[T, Scope], Iterator[Piece]]


def from_rows(item: Item, rows: Callable[[T], Rows], dated_by: str | None = None) -> StoredItem[T]:
    """A period limits the rows by the column `dated_by`, and leaves the table whole if there is none."""
    if dated_by is None:
        return StoredItem(item, lambda source, _: pieces(rows(source)))
    place = item.columns.index(dated_by)
    return StoredItem(item, lambda source, scope: pieces(row for row in rows(source) if scope.holds(row[place])))
