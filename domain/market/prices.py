"""The prices in force, held by day in columns and handed to methods as arrays."""

import datetime as dt
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import repeat

import msgspec
import numpy as np
from numpy.typing import NDArray

from indexledger.domain.facts.kinds import Price

_NAMES = msgspec.json.Decoder(tuple[str, ...])
_CURRENCIES = msgspec.json.Decoder(tuple[str | None, ...])
_FLOATS = msgspec.json.Decoder(tuple[float | None, ...])
_DECIMALS = msgspec.json.Decoder(list[Decimal | None])
_ENCODER = msgspec.json.Encoder(decimal_format="number")
_packer = lru_cache(maxsize=256)(lambda count: struct.Struct(f"{count}d"))


@lru_cache(maxsize=256)
def decode_names(literal: bytes) -> tuple[str, ...]:
    """Most days repeat the day before's instruments, and then share one tuple."""
    return _NAMES.decode(literal)


@lru_cache(maxsize=256)
def decode_currencies(literal: bytes) -> tuple[str | None, ...] | None:
    stated = _CURRENCIES.decode(literal)
    return stated if any(stated) else None


@lru_cache(maxsize=64)
def _places(names: tuple[str, ...]) -> dict[str, int]:
    return dict(zip(names, range(len(names)), strict=True))


def _literals(array: bytes | msgspec.Raw) -> list[bytes]:
    return bytes(array)[1:-1].split(b",")


_Row = tuple[bytes, bytes, int, str | None]
"""A price and an ask as they were written, their event's version, and their stated currency."""


class PriceDay:
    """One day's prices. The numbers stay JSON text until they are wanted, as floats or as exact decimals."""

    __slots__ = ("_asks", "_floats", "_prices", "currencies", "date", "instruments", "versions")

    def __init__(
        self,
        date: dt.date,
        instruments: tuple[str, ...],
        prices: bytes | msgspec.Raw,
        asks: bytes | msgspec.Raw | None,
        versions: int | tuple[int, ...],
        currencies: tuple[str | None, ...] | None = None,
    ) -> None:
        self.date = date
        self.instruments = instruments
        self.versions = versions
        """The event that recorded the prices: one for all, or one for each."""
        self.currencies = currencies
        """As the files stated them. None if they stated none."""
        self._prices = prices
        self._asks = asks
        self._floats: dict[bool, NDArray[np.float64]] = {}

    @classmethod
    def of(cls, date: dt.date, entries: Iterable[tuple[Price, int]]) -> "PriceDay":
        ordered = sorted(entries, key=lambda entry: entry[0].instrument)
        asks = [price.ask for price, _ in ordered]
        return cls(
            date,
            tuple(price.instrument for price, _ in ordered),
            _ENCODER.encode([price.price for price, _ in ordered]),
            _ENCODER.encode(asks) if any(ask is not None for ask in asks) else None,
            tuple(version for _, version in ordered),
            decode_currencies(_ENCODER.encode([price.currency for price, _ in ordered])),
        )

    @classmethod
    def merged(cls, date: dt.date, layers: Sequence["PriceDay | str"]) -> "PriceDay":
        """Later deliveries replace earlier ones, and a bare name withdraws that instrument's price."""
        entries: dict[str, _Row] = {}
        for layer in layers:
            if isinstance(layer, str):
                entries.pop(layer, None)
            else:
                entries.update(layer._rows())
        return cls._of_rows(date, entries)

    @classmethod
    def _of_rows(cls, date: dt.date, rows: dict[str, _Row]) -> "PriceDay":
        names = sorted(rows)
        prices, asks, versions, currencies = zip(*map(rows.__getitem__, names), strict=True) if names else [()] * 4
        return cls(
            date,
            decode_names(_ENCODER.encode(names)),
            b"[%b]" % b",".join(prices),
            b"[%b]" % b",".join(asks) if asks.count(b"null") < len(asks) else None,
            versions,
            decode_currencies(_ENCODER.encode(currencies)) if any(currencies) else None,
        )

    def _rows(self) -> Iterator[tuple[str, _Row]]:
        asks = _literals(self._asks) if self._asks else repeat(b"null")
        rows = zip(_literals(self._prices), asks, self._each_version(), self.currencies or repeat(None), strict=False)
        return zip(self.instruments, rows, strict=True)

    def only(self, names: Collection[str]) -> "PriceDay":
        """Those of these instruments, all of which the day has."""
        if len(names) == len(self.instruments):
            return self
        return self._of_rows(self.date, {name: row for name, row in self._rows() if name in names})

    @property
    def has_asks(self) -> bool:
        return bool(self._asks)

    def literals(self) -> tuple[bytes, bytes | None]:
        """The prices and the asks, as JSON."""
        return bytes(self._prices), bytes(self._asks) if self._asks else None

    def repeats(
        self,
        instruments: Sequence[str],
        prices: Sequence[str],
        asks: Sequence[str | None] | None,
        currencies: Sequence[str | None] | None = None,
    ) -> bool:
        """Whether these are the day's prices, letter for letter."""
        if self.instruments != tuple(instruments) or bytes(self._prices) != f"[{','.join(prices)}]".encode():
            return False
        if currencies and tuple(currencies) != self.currencies:
            return False
        if not self._asks:
            return not any(asks or ())
        return _literals(self._asks) == [(ask or "null").encode() for ask in asks or ()]

    def version_of(self, instrument: str) -> int:
        versions = self.versions
        return versions if isinstance(versions, int) else versions[bisect_left(self.instruments, instrument)]

    def _each_version(self) -> tuple[int, ...]:
        return (self.versions,) * len(self.instruments) if isinstance(self.versions, int) else self.versions

    def floats(self, *, ask: bool = False) -> NDArray[np.float64]:
        if ask not in self._floats:
            count = len(self.instruments)
            if not ask:
                # The fastest way from Python's floats to an array.
                self._floats[ask] = np.frombuffer(_packer(count).pack(*_FLOATS.decode(self._prices)))
            else:
                self._floats[ask] = np.array(_FLOATS.decode(self._asks) if self._asks else [None] * count, np.float64)
        return self._floats[ask]

    def entries(self) -> dict[str, tuple[Price, int]]:
        """Each instrument's exact price, with the version of the event that recorded it."""
        asks = _DECIMALS.decode(self._asks) if self._asks else [None] * len(self.instruments)
        stated = self.currencies or [None] * len(self.instruments)
        columns = zip(self.instruments, _DECIMALS.decode(self._prices), asks, stated, self._each_version(), strict=True)
        return {
            name: (Price(self.date, name, price, ask, currency), version)
            for name, price, ask, currency, version in columns
            if price is not None
        }


@dataclass(frozen=True)
class PriceWindow:
    """`values[row, column]` is the price of `instruments[column]` on `days[row]`, or NaN if it has none."""

    days: list[dt.date]
    instruments: tuple[str, ...]
    values: NDArray[np.float64]


class Prices:
    """Every day that has a price, whether or not it is a calculation day."""

    def __init__(self, by_day: dict[dt.date, PriceDay]) -> None:
        self.by_day = by_day
        self.days = sorted(by_day)

    def between(self, first: dt.date, last: dt.date) -> list[dt.date]:
        return self.days[bisect_left(self.days, first) : bisect_right(self.days, last)]

    def instruments(self, first: dt.date, last: dt.date) -> tuple[str, ...]:
        """Everything priced from `first` to `last`, sorted."""
        lists = {id(names := self.by_day[day].instruments): names for day in self.between(first, last)}
        return tuple(sorted(set().union(*lists.values())))

    def window(
        self, first: dt.date, last: dt.date, instruments: Sequence[str] | None = None, *, ask: bool = False
    ) -> PriceWindow:
        """A new array for the priced days from `first` to `last`, both included."""
        days = self.between(first, last)
        wanted = self.instruments(first, last) if instruments is None else tuple(instruments)
        values = np.empty((len(days), len(wanted)))
        # By the identity of a day's instruments: where the wanted ones are among them, and which are not there.
        lookups: dict[int, tuple[NDArray[np.intp], NDArray[np.intp]] | None] = {}
        for row, day in zip(values, days, strict=True):
            priced = self.by_day[day]
            if (key := id(priced.instruments)) not in lookups:
                lookups[key] = _lookup(priced.instruments, wanted)
            if (lookup := lookups[key]) is None:
                row[:] = priced.floats(ask=ask)
            else:
                row[:] = priced.floats(ask=ask)[lookup[0]]
                if len(lookup[1]):
                    row[lookup[1]] = np.nan
        return PriceWindow(days, wanted, values)

    def latest(
        self, day: dt.date, instruments: Collection[str] | None = None, *, ask: bool = False
    ) -> dict[str, tuple[dt.date, float]]:
        """The date and value of each instrument's latest price on or before `day`. Unpriced ones are absent."""
        found: dict[str, tuple[dt.date, float]] = {}
        for priced, names in self.latest_days(day, instruments, ask=ask):
            values, places = priced.floats(ask=ask), _places(priced.instruments)
            prices = values.tolist() if len(names) == len(values) else values[[places[n] for n in names]].tolist()
            found.update(zip(names, zip(repeat(priced.date), prices), strict=True))
        return found

    def latest_days(
        self, day: dt.date, instruments: Collection[str] | None = None, *, ask: bool = False
    ) -> Iterator[tuple[PriceDay, Sequence[str]]]:
        """Newest first, each day that has the latest price of some instruments on or before `day`, with those."""
        wanted = set(self._ever_priced if instruments is None else instruments)
        seen: set[int] = set()
        for row in range(bisect_right(self.days, day) - 1, -1, -1):
            if not wanted:
                return
            priced = self.by_day[self.days[row]]
            if id(priced.instruments) in seen or (ask and not priced.has_asks):
                continue
            places = _places(priced.instruments)
            names = sorted(places.keys() & wanted, key=places.__getitem__)
            if not ask:
                seen.add(id(priced.instruments))
            elif names:
                quoted = (~np.isnan(priced.floats(ask=True))).tolist()
                names = [name for name in names if quoted[places[name]]]
            if names:
                wanted.difference_update(names)
                yield priced, names

    def stating_currencies(self, first: dt.date, last: dt.date) -> list[PriceDay]:
        """The days from `first` to `last` on which a file stated any price's currency."""
        days = self._stating
        return [self.by_day[day] for day in days[bisect_left(days, first) : bisect_right(days, last)]]

    @cached_property
    def _stating(self) -> list[dt.date]:
        return [day for day in self.days if self.by_day[day].currencies]

    @cached_property
    def _ever_priced(self) -> tuple[str, ...]:
        return self.instruments(dt.date.min, dt.date.max)

    def __iter__(self) -> Iterator[Price]:
        for day in self.days:
            yield from (price for price, _ in self.by_day[day].entries().values())


def _lookup(names: tuple[str, ...], wanted: tuple[str, ...]) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
    """None if they are the same."""
    if names == wanted:
        return None
    columns = np.fromiter(map(_places(names).get, wanted, repeat(-1)), np.intp, len(wanted))
    return columns, (columns < 0).nonzero()[0]
