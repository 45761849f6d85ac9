"""What is wrong with a file's rows. When most are wrong in one way, it is the layout, and one line says so."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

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
