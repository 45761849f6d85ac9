"""A small table: what reads return, and what every front end knows how to show."""

from collections.abc import Sequence

from msgspec import Struct

from indexledger.domain.facts import Cell


class Table(Struct, frozen=True):
    columns: tuple[str, ...]
    rows: Sequence[tuple[Cell, ...]]
    title: str = ""

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]
