"""What a caller can say about a file, and the forms in which a file can arrive."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class ReadOptions:
    """Each field settles one doubt. Field `foo_bar` is the flag `--foo-bar`."""

    instrument: str | None = None
    """The one instrument, pair or series of a file that does not name it."""
    instrument_from_name: bool = False
    """Take the instrument, pair or series from each file's name."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """NAME=HEADER: which of the file's columns holds one of ours."""
    date_order: Literal["dmy", "mdy"] | None = None
    """Whether 01/02/2024 is day first or month first."""
    decimal: Literal["point", "comma"] | None = None
    """Whether the decimal mark is a point or a comma."""
    sheet: str | None = None
    """The sheet of a workbook to read."""
    encoding: str | None = None
    """The encoding of a text file, such as cp1252."""
    separator: str | None = None
    """The character between the cells of a text file, or `tab` or `space`."""
    points_scale: int | None = None
    """Forward points for one unit of the rate: 10000 for most pairs, 100 against the yen."""
    pence: Literal["keep", "pounds"] | None = None
    """Keep prices that the file marks as pence, or turn them into pounds."""
    percent: bool = False
    """Weights are percentages, though they have no percent sign."""


@dataclass(frozen=True)
class Upload:
    """A file that has no path: standard input, or one sent to the server."""

    name: str
    content: bytes
