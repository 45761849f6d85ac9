"""What is wrong with a file's rows. When most are wrong in one way, it is the layout, and one line says so."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from indexledger.adapters.readers.formats.grid import text_of
from indexledger.adapters.readers.table.body import Body
from indexledger.domain.errors import InvalidInputError

_MOST_LISTED = 10_000
_FEWEST_FOR_A_LAYOUT = 20
_SHARE_FOR_A_LAYOUT = 0.3

Cause = tuple[str, str]
"""Where in a row the fault is, and which flags would mend it if it is in most rows."""


@dataclass
class Faults:
    file: str
    _lines: dict[tuple[int, str], None] = field(default_factory=dict)
    _rows: set[int] = field(default_factory=set)
    _counts: Counter[Cause] = field(default_factory=Counter)
    _firsts: dict[Cause, str] = field(default_factory=dict)

    def add(self, row: int, cause: Cause, text: Callable[[], str], rows: int = 1) -> None:
        """`rows` is how many share the fault, as those of one list do."""
        self._rows.add(row)
        self._counts[cause] += rows
        if cause not in self._firsts:
            self._firsts[cause] = f"row {row}{text()}"
        if len(self._lines) < _MOST_LISTED:
            self._lines[row, text()] = None

    def refuse(self, height: int) -> None:
        if not self._lines:
            return
        cause, count = self._counts.most_common(1)[0]
        if len(self._rows) > _FEWEST_FOR_A_LAYOUT and count >= height * _SHARE_FOR_A_LAYOUT:
            raise InvalidInputError(
                f"{self.file} has {len(self._rows):,} rows that cannot be used, mostly for one reason, as in "
                f"{self._firsts[cause]}. {cause[1]} Nothing was recorded.".replace(".  ", ". ")
            )
        lines = [f"{self.file}, row {row}{text}." for row, text in sorted(self._lines)]
        lines += [f"Only the first {_MOST_LISTED:,} faults are listed."] * (len(lines) == _MOST_LISTED)
        rows = "1 row" if len(self._rows) == 1 else f"{len(self._rows):,} rows"
        is_telling = (count > 1 and count >= height * _SHARE_FOR_A_LAYOUT) or "--where" in cause[1]
        way_out = f" {cause[1]}".rstrip() * is_telling
        raise InvalidInputError(f"{self.file} has {rows} that cannot be used. Nothing was recorded.{way_out}", lines)


class Advice:
    """The flags to try. A fault may be in a million rows, so each answer is worked out once."""

    def __init__(self, body: Body, unread: Callable[[], list[int]]) -> None:
        self._body, self._unread = body, unread
        self._for_columns: dict[int, str] = {}

    def for_column(self, name: str, flag: str | None) -> str:
        start = f"Check {flag}, or if" if flag else "If"
        return f"{start} another column holds the {name}, give --column {name}=HEADER. The columns are {self._listed}."

    def to_tell_apart(self, first: int, second: int) -> str:
        """For two places that are about the same thing and differ: a column that is not read may say why."""
        body, height = self._body, len(self._body.rows)
        for column in self._labels:
            value, other = (text_of(body.columns[column][place % height]) for place in (first, second))
            if value != other:
                if column not in self._for_columns:
                    flag = body.where_flag(column, value)
                    self._for_columns[column] = (
                        f"The column '{body.title(column)}' tells them apart. Choose, as with {flag}."
                    )
                return self._for_columns[column]
        return "Keep one row for each day, or name the column that tells them apart with --column."

    @cached_property
    def _labels(self) -> list[int]:
        body = self._body
        unread = self._unread()[:100]
        return [n for n in unread if not body.holds_numbers(n) or len(set(body.columns[n])) * 2 <= len(body.rows)]

    @cached_property
    def _listed(self) -> str:
        return self._body.listed()
