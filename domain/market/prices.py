"""The prices in force, held by day in columns and handed to methods as arrays."""

import datetime as dt
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import repeat

import msgspec
import numpy as np
from numpy.typing import NDArray

from indexledger.domain.facts.kinds import Price

_NAMES = msgspec.json.Decoder(tuple[str, ...])
_FLOATS = msgspec.json.Decoder(tuple[float | None, ...])
_DECIMALS = msgspec.json.Decoder(list[Decimal | None])
_ENCODER = msgspec.json.Encoder(decimal_format="number")
_packer = lru_cache(maxsize=256)(lambda count: struct.Struct(f"{count}d"))


@lru_cache(maxsize=256)
def decode_names(literal: bytes) -> tuple[str, ...]:
    """Most days repeat the day before's instruments, and then share one tuple."""
    return _NAMES.decode(literal)


def _literals(array: bytes | msgspec.Raw) -> list[bytes]:
    return bytes(array)[1:-1].split(b",")


class PriceDay:
    """One day's prices. The numbers stay JSON text until they are wanted, as floats or as exact decimals."""

    __slots__ = ("_asks", "_floats", "_prices", "date", "instruments", "versions")

    def __init__(
        self,
        date: dt.date,
        instruments: tuple[str, ...],
        prices: bytes | msgspec.Raw,
        asks: bytes | msgspec.Raw | None,
        versions: int | tuple[int, ...],
    ) -> None:
        self.date = date
        self.instruments = instruments
        self.versions = versions
        """The event that recorded the prices: one for all, or one for each."""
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
        )

    @classmethod
    def merged(cls, date: dt.date, layers: Sequence["PriceDay | str"]) -> "PriceDay":
        """Later deliveries replace earlier ones, and a bare name withdraws that instrument's price."""
        entries: dict[str, tuple[bytes, bytes, int]] = {}
        for layer in layers:
            if isinstance(layer, str):
                entries.pop(layer, None)
            else:
                asks = _literals(layer._asks) if layer._asks else repeat(b"null")
                values = zip(_literals(layer._prices), asks, layer._each_version(), strict=False)
                entries.update(zip(layer.instruments, values, strict=True))
        names = sorted(entries)
        prices, quoted, versions = zip(*map(entries.__getitem__, names), strict=True) if names else ((), (), ())
        return cls(
            date,
            decode_names(_ENCODER.encode(names)),
            b"[%b]" % b",".join(prices),
            b"[%b]" % b",".join(quoted) if quoted.count(b"null") < len(quoted) else None,
            versions,
        )

    def repeats(self, instruments: Sequence[str], prices: Sequence[str], asks: Sequence[str | None] | None) -> bool:
        """Whether these are the day's prices, letter for letter."""
        if self.instruments != tuple(instruments) or bytes(self._prices) != f"[{','.join(prices)}]".encode():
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
        columns = zip(self.instruments, _DECIMALS.decode(self._prices), asks, self._each_version(), strict=True)
        return {
            name: (Price(self.date, name, price, ask), version)
            for name, price, ask, version in columns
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
        values = np.full((len(days), len(wanted)), np.nan)
        column_of: dict[str, int] = {}
        names: tuple[str, ...] | None = None
        same = False
        source = target = np.empty(0, np.intp)
        for row, day in enumerate(days):
            priced = self.by_day[day]
            if priced.instruments is not names:
                names = priced.instruments
                if not (same := names == wanted):
                    column_of = column_of or {name: column for column, name in enumerate(wanted)}
                    columns = np.fromiter((column_of.get(name, -1) for name in names), np.intp, len(names))
                    source = np.flatnonzero(columns >= 0)
                    target = columns[source]
            if same:
                values[row] = priced.floats(ask=ask)
            elif len(source):
                values[row, target] = priced.floats(ask=ask)[source]
        return PriceWindow(days, wanted, values)

    def latest(
        self, day: dt.date, instruments: Collection[str] | None = None, *, ask: bool = False
    ) -> dict[str, tuple[dt.date, float]]:
        """The date and value of each instrument's latest price on or before `day`. Unpriced ones are absent."""
        wanted = None if instruments is None else set(instruments)
        found: dict[str, tuple[dt.date, float]] = {}
        seen: tuple[str, ...] | None = None
        for row in range(bisect_right(self.days, day) - 1, -1, -1):
            priced = self.by_day[self.days[row]]
            if priced.instruments is seen and not ask:
                continue
            seen = priced.instruments
            new = set(seen).difference(found)
            if new := new if wanted is None else new & wanted:
                for name, value in zip(seen, priced.floats(ask=ask).tolist(), strict=True):
                    if name in new and value == value:
                        found[name] = (priced.date, value)
            if wanted is not None and len(found) == len(wanted):
                break
        return found

    def __iter__(self) -> Iterator[Price]:
        for day in self.days:
            yield from (price for price, _ in self.by_day[day].entries().values())
