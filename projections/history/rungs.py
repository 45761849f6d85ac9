"""The rungs of the ladder of checkpoints: which days have one, and what one holds."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import NamedTuple, Self

import msgspec
from msgspec import Struct

from indexledger.domain.engine.calculate import Checkpoint, method_of
from indexledger.domain.engine.checkpoint_facts import carried_prices, carried_values
from indexledger.domain.facts.encoding import decode_facts, encode_facts
from indexledger.domain.facts.kinds import Fact
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.index.events import Body, PricesRecorded
from indexledger.domain.index.events.publications import checkpoints_of
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.prices import PriceDay
from indexledger.projections.history.fact_history import price_day_of

# Most corrections and questions are about the last year. Each rung costs `verify` a stop, so older ones are fewer.
_MONTHLY_RUNGS = 13


def rung_days(start: dt.date, last: dt.date) -> set[dt.date]:
    """The last published day, the ends of the thirteen months before it, and the end of each earlier year."""
    days, day = {last}, last
    while len(days) <= _MONTHLY_RUNGS and day.replace(day=1) > start:
        days.add(day := day.replace(day=1) - ONE_DAY)
    return days | {dt.date(year, 12, 31) for year in range(start.year, day.year)}


def amended_between(versions: Sequence[DefinitionVersion], after: dt.date, through: dt.date) -> bool:
    """A new version of the definition may look further back than the state before it allowed for."""
    return any(after < version.effective <= through for version in versions[1:])


class _Prices(Struct, array_like=True):
    date: dt.date
    instruments: tuple[str, ...]
    prices: bytes
    asks: bytes | None
    currencies: tuple[str | None, ...] | None

    @classmethod
    def of(cls, day: PriceDay) -> Self:
        return cls(day.date, day.instruments, *day.literals(), day.currencies)

    def day(self) -> PriceDay:
        return PriceDay(self.date, self.instruments, self.prices, self.asks, 0, self.currencies)


class Rung(Struct, frozen=True):
    """A checkpoint, with the latest value of each name from before the days that it reads in full."""

    software: str
    checkpoint: Checkpoint
    values: dict[str, bytes]
    prices: list[_Prices]

    @classmethod
    def of(cls, index: Index, market: Market, checkpoint: Checkpoint, software: str) -> Self:
        by_kind: dict[str, list[Fact]] = defaultdict(list)
        for fact in carried_values(market, checkpoint.reads_from):
            by_kind[fact.kind].append(fact)
        asks = "ask" in method_of(index.version_on(checkpoint.day).definition)[0].price_columns
        prices = list(map(_Prices.of, carried_prices(market, checkpoint.reads_from, asks=asks)))
        return cls(software, checkpoint, {kind: bytes(encode_facts(facts)) for kind, facts in by_kind.items()}, prices)

    @classmethod
    def decode(cls, content: bytes, software: str) -> Self | None:
        """None if another release made it."""
        try:
            rung = msgspec.msgpack.decode(content, type=cls)
        except msgspec.DecodeError:
            return None
        return rung if rung.software == software else None

    def encode(self) -> bytes:
        return msgspec.msgpack.encode(self)

    def with_late_prices(self, bodies: Iterable[Body]) -> Self:
        """It carries those too that these events give for days before `reads_from`. They must leave its state alone."""
        late = [body for body in bodies if isinstance(body, PricesRecorded) and body.date < self.checkpoint.reads_from]
        days = {one.date: one for one in self.prices}
        for body in late:
            day, carried = price_day_of(body, 0), days.get(body.date)
            days[day.date] = _Prices.of(PriceDay.merged(day.date, [carried.day(), day]) if carried else day)
        return msgspec.structs.replace(self, prices=list(days.values())) if late else self

    def under(self, market: Market) -> Market:
        """A market of the facts from the checkpoint's `reads_from`, with what is carried from before."""
        values = (fact for kind, literal in self.values.items() for fact in decode_facts(kind, literal))
        return market.with_earlier_prices(map(_Prices.day, self.prices)).with_facts(values)


class Place(NamedTuple):
    """A rung's day, and the version of the event that holds its hash."""

    day: dt.date
    version: int


def digest_of(content: bytes) -> str:
    return sha256(content).hexdigest()


def is_vouched_for(body: Body, day: dt.date, content: bytes) -> bool:
    return checkpoints_of(body).get(day) == digest_of(content)
