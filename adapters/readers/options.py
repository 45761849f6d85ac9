"""What a caller can say about a file, and the forms in which a file can arrive."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal
from zoneinfo import ZoneInfo

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.currencies import is_currency
from indexledger.domain.moments import parse_date

_CHOICES = {"date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma"), "pence": ("keep", "pounds")}
_MOST_UNITS = 10**9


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
    """The sheet of a workbook, or the table of a web page, XML or JSON."""
    encoding: str | None = None
    """The encoding of a text file, such as cp1252."""
    separator: str | None = None
    """The character between the cells of a text file, or `tab` or `space`."""
    points_scale: int | None = None
    """Forward points for one unit of the rate: 10000 for most pairs, 100 against the yen."""
    base: str | None = None
    """For FX rates that name one currency: with EUR, they are units of it for one euro."""
    pence: Literal["keep", "pounds"] | None = None
    """Keep prices that the file marks as pence, or turn them into pounds."""
    percent: bool = False
    """Weights are percentages, though they have no percent sign."""
    date: dt.date | str | None = None
    """The date of a file that has no date column."""
    rescale: bool = False
    """Make each date's weights sum to 1, and leave out lines that name no instrument."""
    quote: str | None = None
    """For FX rates that name one currency: with DKK, they are kroner for one unit of it."""
    per: int | None = None
    """FX rates are for this many units, such as 100."""
    timezone: str | None = None
    """The zone in which time stamps become dates, such as Asia/Tokyo."""
    no_header: bool = False
    """The first row is data. Columns are in the kind's own order, or as --column NAME=#3 numbers them."""
    where: Sequence[str] = ()
    """HEADER=VALUE: read only the rows that have this value in that column. May be repeated."""

    @property
    def day(self) -> dt.date | None:
        return None if self.date is None else parse_date(str(self.date).removesuffix(" 00:00:00"))

    @property
    def conditions(self) -> list[tuple[str, str]]:
        texts = [self.where] if isinstance(self.where, str) else self.where
        if wrong := [text for text in texts if "=" not in text[1:]]:
            raise InvalidInputError(f"Write --where HEADER=VALUE, not '{wrong[0]}'.")
        return [(header.strip(), value.strip()) for header, _, value in (text.partition("=") for text in texts)]

    def __post_init__(self) -> None:
        for name, known in _CHOICES.items():
            if getattr(self, name) not in (None, *known):
                raise InvalidInputError(f"{name} is {' or '.join(known)}, not {getattr(self, name)!r}.")
        if self.points_scale is not None and self.points_scale <= 0:
            raise InvalidInputError("--points-scale must be above zero.")
        if self.instrument is not None and self.instrument_from_name:
            raise InvalidInputError("Give one of --instrument and --instrument-from-name.")
        if self.base is not None and self.quote is not None:
            raise InvalidInputError("Give one of --base and --quote. For a file of one pair, give --instrument EURUSD.")
        for flag, code in (("--base", self.base), ("--quote", self.quote)):
            if code is not None and not is_currency(code.upper()):
                raise InvalidInputError(f"{flag} takes a currency code such as EUR, not '{code}'.")
        if self.per is not None and not 0 < self.per <= _MOST_UNITS:
            raise InvalidInputError(f"--per takes a number from 1 to {_MOST_UNITS:,}.")
        try:
            ZoneInfo("UTC" if self.timezone is None else self.timezone)
        except (LookupError, ValueError, OSError):
            raise InvalidInputError(f"--timezone takes a zone such as Asia/Tokyo, not '{self.timezone}'.") from None


@dataclass(frozen=True)
class Upload:
    """A file that has no path: standard input, or one sent to the server."""

    name: str
    content: bytes
