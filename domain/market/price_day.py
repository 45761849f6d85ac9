"""One day's prices, in columns."""

import datetime as dt
import struct
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import repeat

import msgspec
import numpy as np
from numpy.typing import NDArray

from indexledger.domain.facts.kinds import Price

_NAMES = msgspec.json.Decoder(tuple[str, ...])
_CURRENCIES = msgspec.json.Decoder(tuple[str | None, ...])
_FLOATS = msgspec.json.Decoder(tuple[float, ...])
_ASKS = msgspec.json.Decoder(list[float | None])
_DECIMALS = msgspec.json.Decoder(list[Decimal | None])
_ENCODER = msgspec.json.Encoder(decimal_format="number")
_packer = lru_cache(maxsize=256)(lambda count: struct.Struct(f"{count}d").pack)


@lru_cache(maxsize=256)
def decode_names(literal: bytes) -> tuple[str, ...]:
    """Most days repeat the day before's instruments, and then share one tuple."""
    return _NAMES.decode(literal)


@lru_cache(maxsize=256)
def decode_currencies(literal: bytes) -> tuple[str | None, ...] | None:
    stated = _CURRENCIES.decode(literal)
    return stated if any(stated) else None


def _literals(array: bytes | msgspec.Raw) -> list[bytes]:
    return bytes(array)[1:-1].split(b",")


_Row = tuple[bytes, bytes, int, str | None]
"""A price and an ask as they were written, their event's version, and their stated currency."""

ReadAhead = Callable[[int], NDArray[np.float64] | None]
"""The prices of the event with this version, if they are floats already."""


class PriceDay:
    """One day's prices. The numbers stay JSON text until they are wanted, as floats or as exact decimals."""

    __slots__ = ("_asks", "_floats", "_prices", "_read_ahead", "currencies", "date", "instruments", "versions")

    def __init__(
        self,
        date: dt.date,
        instruments: tuple[str, ...],
        prices: bytes | msgspec.Raw,
        asks: bytes | msgspec.Raw | None,
        versions: int | tuple[int, ...],
        currencies: tuple[str | None, ...] | None = None,
        read_ahead: ReadAhead | None = None,
    ) -> None:
        self.date = date
        self.instruments = instruments
        self.versions = versions
        """The event that recorded the prices: one for all, or one for each."""
        self.currencies = currencies
        """As the files stated them. None if they stated none."""
        self._prices = prices
        self._asks = asks
        self._read_ahead = read_ahead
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

    def _each_version(self) -> tuple[int, ...]:
        return (self.versions,) * len(self.instruments) if isinstance(self.versions, int) else self.versions

    def floats(self, *, ask: bool = False) -> NDArray[np.float64]:
        """Read-only, with NaN for a missing ask."""
        if (floats := self._floats.get(ask)) is None:
            floats = self._floats[ask] = self._decode_asks() if ask else self._decode_prices()
        return floats

    def _decode_prices(self) -> NDArray[np.float64]:
        count = len(self.instruments)
        if self._read_ahead and isinstance(self.versions, int):
            floats = self._read_ahead(self.versions)
            if floats is not None and len(floats) == count:
                return floats
        return np.frombuffer(_packer(count)(*_FLOATS.decode(self._prices)))

    def _decode_asks(self) -> NDArray[np.float64]:
        asks = _ASKS.decode(self._asks) if self._asks else [None] * len(self.instruments)
        return np.frombuffer(np.array(asks, np.float64).tobytes())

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
