"""Sheets, rows and cells. Addresses are worked out last, so rows of inputs can be sorted and empty columns dropped."""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

from indexledger.domain.workbook.formulas import Formula, added, call

Given = str | int | float | Decimal | dt.date | None
Label = str | dt.date | None
Role = Literal["result", "calculation", "given"]
"""The cells of a `given` sheet are values from the ledger. Every number on a `calculation` sheet is a formula."""

_DAY_ZERO = dt.date(1899, 12, 30)


class Column(NamedTuple):
    name: str
    unit: str = ""
    """With `date`, formulas in the column are shown as dates."""
    meaning: str = ""


class Cell(Formula):
    """As a formula, it refers to itself."""

    __slots__ = ("column", "content", "row")

    def __init__(self, row: "Row", column: str, content: Formula | Given) -> None:
        super().__init__(_value_of(content), ())
        self.row, self.column, self.content = row, column, content

    def text(self, seen_from: str) -> str:
        return f"{self.row.sheet.prefix(seen_from)}{self.place}"

    @property
    def place(self) -> str:
        return f"{self.row.sheet.letters[self.column]}{self.row.number}"


class Row:
    __slots__ = ("cells", "number", "sheet")

    def __init__(self, sheet: "Sheet", number: int = 0) -> None:
        self.sheet, self.number = sheet, number
        self.cells: dict[str, Cell] = {}

    def __getitem__(self, column: str) -> Cell:
        return self.cells[column]

    def put(self, column: str, content: Formula | Label) -> Cell:
        """Fill a cell, and get it back for other formulas."""
        if not isinstance(content, Formula | str | dt.date | None):
            raise TypeError(f"{self.sheet.name}.{column}: a calculated number must be a formula.")
        return self.give(column, content)

    def give(self, column: str, content: Formula | Given) -> Cell:
        self.sheet.counted()
        cell = self.cells[column] = Cell(self, column, content)
        return cell


class Sheet:
    def __init__(
        self, name: str, about: str, columns: Sequence[Column], role: Role, counted: Callable[[], None] = lambda: None
    ) -> None:
        self.name, self.about, self.columns, self.role, self.counted = name, about, list(columns), role, counted
        self.rows: list[Row] = []
        self.letters: dict[str, str] = {}

    @property
    def header_rows(self) -> int:
        """A calculation has its units under its names. The other sheets read as plain tables."""
        return 2 if self.role == "calculation" else 1

    def add(self, **contents: Formula | Label) -> Row:
        row = self.append(Row(self))
        for column, content in contents.items():
            if content is not None:
                row.put(column, content)
        return row

    def append(self, row: Row) -> Row:
        self.rows.append(row)
        row.number = self.header_rows + len(self.rows)
        return row

    def settle(self) -> None:
        """Give each column its letter. A calculation drops the columns that this period does not need."""
        used = set().union(*(row.cells for row in self.rows))
        if unknown := used - {column.name for column in self.columns}:
            raise KeyError(f"{self.name} has no column {min(unknown)}.")
        if self.role == "calculation":
            self.columns = [column for column in self.columns if column.name in used]
        self.letters = {column.name: _letter(number) for number, column in enumerate(self.columns)}

    def prefix(self, seen_from: str) -> str:
        return "" if seen_from == self.name else f"{self.name}!"


class _Range(NamedTuple):
    first: Cell
    last: Cell

    def address(self, seen_from: str) -> str:
        return f"{self.first.text(seen_from)}:{self.last.place}"


def block(cells: Sequence[Cell]) -> Formula:
    """Cells that stand below each other, as the argument of a function."""
    if not _is_block(cells):
        raise ValueError("A block is cells of one column in rows that follow each other.")
    return between(cells[0], cells[-1])


def between(first: Cell, last: Cell) -> Formula:
    """The range from one cell to another, with whatever lies between."""
    return Formula(math.nan, (_Range(first, last),))


def total(terms: Sequence[Formula]) -> Formula:
    """SUM over a block, and otherwise a + b + c."""
    cells = [term for term in terms if isinstance(term, Cell)]
    if len(cells) == len(terms) > 1 and _is_block(cells):
        return call("SUM", math.fsum(cell.value for cell in cells), block(cells))
    return added(terms)


def sum_down(rows: Sequence[Row], column: str) -> Formula:
    """The sum of a column in rows that follow each other, only some of which have it."""
    cells = [row[column] for row in rows if column in row.cells]
    if len(cells) < 2:
        return added(cells)
    return call("SUM", math.fsum(cell.value for cell in cells), between(cells[0], cells[-1]))


def sum_product(*blocks: Sequence[Cell]) -> Formula:
    value = math.fsum(math.prod(cell.value for cell in cells) for cells in zip(*blocks, strict=True))
    return call("SUMPRODUCT", value, *map(block, blocks))


def _is_block(cells: Sequence[Cell]) -> bool:
    return all(
        one.row.sheet is below.row.sheet and one.column == below.column and 0 < one.row.number == below.row.number - 1
        for one, below in pairwise(cells)
    )


def _value_of(content: Formula | Given) -> float:
    if isinstance(content, Formula):
        return content.value
    if isinstance(content, dt.date):
        return float((content - _DAY_ZERO).days)
    return math.nan if isinstance(content, str) else float(content or 0)


def _letter(number: int) -> str:
    return (_letter(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
