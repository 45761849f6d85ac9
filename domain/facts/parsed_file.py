"""What a reader understood from one file, before the ledger judges it."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from indexledger.domain.facts.kinds import Fact, Key, Price


@dataclass(frozen=True, slots=True)
class PriceColumn:
    """One day's prices, in columns, because an object for each of millions of prices is too slow.

    Instruments are sorted and unique. Each price is a valid JSON number that keeps the file's digits.
    """

    date: dt.date
    instruments: list[str]
    prices: list[str]
    asks: list[str | None] | None = None
    lines: Sequence[int] = ()
    """The row of the file that each price came from, counted from 1."""
    currencies: list[str | None] | None = None
    """As the file stated them. None if it stated none on this day."""

    @classmethod
    def of(cls, prices: Sequence[Price]) -> "PriceColumn":
        """From one day's prices, sorted by instrument."""
        asks = [None if price.ask is None else str(price.ask) for price in prices]
        names, literals = [price.instrument for price in prices], [str(price.price) for price in prices]
        return cls(prices[0].date, names, literals, asks, (), stated_or_none([price.currency for price in prices]))

    def only(self, instruments: Collection[str]) -> "PriceColumn":
        """Costs in line with `instruments`, so that many small indices can each take a part of one large file."""
        found = ((bisect_left(self.instruments, name), name) for name in instruments)
        rows = sorted(row for row, name in found if self.instruments[row : row + 1] == [name])
        return PriceColumn(
            self.date,
            [self.instruments[row] for row in rows],
            [self.prices[row] for row in rows],
            None if self.asks is None else [self.asks[row] for row in rows],
            [self.lines[row] for row in rows] if len(self.lines) else (),
            self.currencies and stated_or_none([self.currencies[row] for row in rows]),
        )

    def facts(self) -> Iterator[Price]:
        empty: list[str | None] = [None] * len(self.prices)
        rows = zip(self.instruments, self.prices, self.asks or empty, self.currencies or empty, strict=True)
        for instrument, price, ask, currency in rows:
            yield Price(self.date, instrument, Decimal(price), None if ask is None else Decimal(ask), currency)


def stated_or_none(currencies: list[str | None]) -> list[str | None] | None:
    return currencies if any(currencies) else None


@dataclass(frozen=True)
class Reading:
    """Valid facts with unique keys, oldest first: prices in `price_columns`, any other kind in `facts`."""

    kind: str
    file: str
    """The file's name without its folder."""
    content: bytes
    """The original bytes, which the ledger keeps. A frame is kept as CSV."""
    how: dict[str, str] = field(default_factory=dict)
    """Each choice that the reader made, such as {"encoding": "cp1252", "price": "column 'Close'"}."""
    price_columns: list[PriceColumn] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    """Only when read for a withdrawal: the rows that give a key and no value."""
    lines: dict[Key, int] = field(default_factory=dict)
    """The first row of each of `facts` and `keys`."""
    warnings: list[str] = field(default_factory=list)

    def all_facts(self) -> Iterator[Fact]:
        for column in self.price_columns:
            yield from column.facts()
        yield from self.facts
