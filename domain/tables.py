"""A small table: what reads return, and what every front end knows how to show."""

from collections.abc import Sequence

from msgspec import Struct

from indexledger.domain.facts.kinds import Cell


class Table(Struct, frozen=True):
    columns: tuple[str, ...]
    rows: Sequence[tuple[Cell, ...]]
    title: str = ""

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def only(self, names: Sequence[str]) -> "Table":
        places = [self.columns.index(name) for name in names]
        return Table(tuple(names), [tuple([row[place] for place in places]) for row in self.rows], self.title)

    def without(self, hidden: Sequence[str]) -> "Table":
        return self.only([name for name in self.columns if name not in hidden]) if hidden else self

    def without_empty_columns(self) -> "Table":
        empty = [name for n, name in enumerate(self.columns) if all(row[n] in (None, "") for row in self.rows)]
        return self.without(empty if self.rows else ())
