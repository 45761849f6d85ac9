"""What a caller can say about a file, and the forms in which a file can arrive."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from indexledger.domain.errors import InvalidInputError

_CHOICES = {"date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma"), "pence": ("keep", "pounds")}


@dataclass(frozen=True)
class ReadOptions:
    """Each field settles one doubt. Field `foo_bar` is the flag `--foo-bar`."""

    instrument: str | None = None
    """The one instrument, pair or series of a file that does not name it."""
    instrument_from_name: bool = False
    """Take the instrument, pair or series from each file's name."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """NAME=HEADER: which of the file's columns holds one of ours."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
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
    base: str | None = None
    """For FX rates that name one currency: the other, one unit of which they price."""
    pence: Literal["keep", "pounds"] | None = None
    """Keep prices that the file marks as pence, or turn them into pounds."""
    percent: bool = False
    """Weights are percentages, though they have no percent sign."""

    def __post_init__(self) -> None:
        for name, known in _CHOICES.items():
            if getattr(self, name) not in (None, *known):
                raise InvalidInputError(f"{name} is {' or '.join(known)}, not {getattr(self, name)!r}.")
        if self.points_scale is not None and self.points_scale <= 0:
            raise InvalidInputError("--points-scale must be above zero.")
        if self.instrument is not None and self.instrument_from_name:
            raise InvalidInputError("Give one of --instrument and --instrument-from-name.")


@dataclass(frozen=True)
class Upload:
    """A file that has no path: standard input, or one sent to the server."""

    name: str
    content: bytes
