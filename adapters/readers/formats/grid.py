"""A file's cells, before anything is known of what they mean."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice, zip_longest

from indexledger.adapters.readers import limits


class Percentage(Decimal):
    """A workbook's number that is shown with a percent sign, as shown: 3.5 where 0.035 is stored."""

    __slots__ = ()


Cell = str | Decimal | dt.date
"""Only a format with types of its own gives numbers and dates. Their meaning is never in doubt."""

_ROWS_AT_ONCE = 500
# Invisible characters, fixed spaces and full-width letters look like text that they do not equal.
_PLAIN_FORMS = {
    **dict.fromkeys((0x200B, 0x200E, 0x200F, 0x2060, 0xAD), ""),
    **dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), " "),
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
}


@dataclass
class Grid:
    file: str
    columns: list[list[Cell]]
    lengths: list[int]
    """How many cells each row had before it was padded."""
    how: dict[str, str] = field(default_factory=dict)
    separator: str | None = None
    inherited: int = 0
    """How many of the last columns come from around the rows of a nested file, and not from the rows themselves."""
    serials_from_1904: bool = False

    @property
    def name(self) -> str:
        """What --sheet calls it."""
        return self.how.get("sheet") or self.how.get("table", "")

    @classmethod
    def of(cls, file: str, rows: Iterable[Sequence[Cell]], how: dict[str, str], separator: str | None = None) -> "Grid":
        grid = cls(file, [], [], how, separator)
        remaining = iter(rows)
        while chunk := list(islice(remaining, _ROWS_AT_ONCE)):
            lengths = list(map(len, chunk))
            width = max(len(grid.columns), *lengths)
            limits.require_size(file, len(grid.lengths) + len(chunk), max(width, 1))
            grid.columns += [[""] * len(grid.lengths) for _ in range(width - len(grid.columns))]
            for column, cells in zip_longest(grid.columns, zip_longest(*chunk, fillvalue="")):
                column.extend(cells or [""] * len(chunk))
            grid.lengths += lengths
        return grid

    def row(self, number: int) -> list[str]:
        """As trimmed text. Rows are numbered from 0 here, and from 1 in messages."""
        return [text_of(column[number]) for column in self.columns]


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.translate(_PLAIN_FORMS)).strip()
    return f"{cell:f}" if isinstance(cell, Decimal) and abs(cell.adjusted()) < 100 else str(cell)
