"""A table's header and data, and how a message names its columns."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, islice

import numpy as np
from numpy.typing import NDArray

from indexledger.adapters.readers.formats.grid import Cell, Grid, text_of
from indexledger.adapters.readers.table.dates import looks_like_date
from indexledger.adapters.readers.table.header_aliases import word_of
from indexledger.adapters.readers.table.numbers import is_gap, looks_like_number
from indexledger.domain.errors import InvalidInputError

_LONGEST_SHOWN = 40
_MOST_SHOWN = 15
_SAMPLE = 20


class NoTableError(InvalidInputError):
    """The grid has no header for this kind. Another sheet or table of the file may."""


@dataclass
class Body:
    grid: Grid
    header: list[list[str]]
    """One to three rows."""
    anchor: int
    """The header row that names the key column."""
    key: int
    """The column of dates, or of instruments in reference data."""
    columns: list[list[Cell]]
    rows: NDArray[np.int64]
    """The number of each data row in the file, from 1."""
    how: dict[str, str]
    notes: list[list[str]] = field(default_factory=list)
    """The rows that stand above the data and are not its header."""
    warnings: list[str] = field(default_factory=list)
    is_as_written: bool = True
    """Whether the columns are the file's own, so that a row's length says something."""

    def title(self, column: int) -> str:
        return " ".join(" ".join(row[column] for row in self.header).split()) or f"#{column + 1}"

    def titled(self) -> list[int]:
        return [n for n in range(len(self.columns)) if n == self.key or any(row[n] for row in self.header)]

    def is_inherited(self, column: int) -> bool:
        return self.is_as_written and len(self.grid.columns) - self.grid.inherited <= column < len(self.grid.columns)

    def sample(self, column: int) -> list[str]:
        """Its first values."""
        return list(islice((text_of(cell) for cell in self.columns[column] if not is_gap(cell)), _SAMPLE))

    def holds_numbers(self, column: int) -> bool:
        """A spreadsheet's error stands where a number should, and is refused with its row."""
        sample = self.sample(column)
        return sum(looks_like_number(text) or text.startswith("#") for text in sample) * 2 > len(sample)

    def holds_dates(self, column: int) -> bool:
        sample = self.sample(column)
        return sum(map(looks_like_date, sample)) * 2 > len(sample)

    def only(self, keep: Sequence[bool]) -> "Body":
        columns = [list(compress(column, keep)) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[np.array(keep, np.bool_)])

    def find(self, header: str, among: Iterable[int] | None = None) -> list[int]:
        """The columns that a flag's HEADER may mean."""
        places = list(range(len(self.columns)) if among is None else among)
        if (number := column_number(header)) is not None:
            return [number] * (number in places)
        titles = {n: [self.title(n), *(" ".join(row[n].split()) for row in self.header)] for n in places}
        found = [n for n in places if " ".join(header.split()) in titles[n]]
        return found or [n for n in places if word_of(header) and word_of(header) in map(word_of, titles[n])]

    def handle(self, column: int) -> str:
        """What a flag can call the column: its title, or its number if that is long, odd or another's too."""
        title = self.title(column)
        is_plain = len(title) <= _LONGEST_SHOWN and set(title).isdisjoint("',=") and title.isprintable()
        return title if is_plain and self.find(title) == [column] else f"#{column + 1}"

    def flag(self, name: str, column: int) -> str:
        return f"--column '{name}={self.handle(column)}'"

    def where_flag(self, column: int, value: str) -> str:
        return f"--where {shlex.quote(f'{self.handle(column)}={value}')}"

    def listed(self, places: Sequence[int] | None = None) -> str:
        """Each as a flag would take it."""

        def shown(column: int) -> str:
            handle, title = self.handle(column), self.title(column)
            about = title if title != f"#{column + 1}" else next(iter(self.sample(column)), "empty")
            is_cut = len(about) > _LONGEST_SHOWN
            return handle if handle[0] != "#" else f"{handle} ({about[:_LONGEST_SHOWN]}{'...' * is_cut})"

        places = self.titled() if places is None else places
        return ", ".join(map(shown, places[:_MOST_SHOWN])) + " and more" * (len(places) > _MOST_SHOWN)

    def refusal(self, text: str) -> InvalidInputError:
        return InvalidInputError(f"{self.grid.file} {text}")


def column_number(header: str) -> int | None:
    """From 0, for a header such as #3."""
    is_number = header[:1] == "#" and header[1:].isdecimal() and len(header) < 8 and int(header[1:]) > 0
    return int(header[1:]) - 1 if is_number else None
