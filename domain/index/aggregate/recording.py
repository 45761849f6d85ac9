"""How facts reach a stream, and how they leave it. The feed and every index share these verbs."""

import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import cast

from msgspec import Raw

from indexledger.domain.facts.encoding import ENCODER, NO_FACTS, encode_facts
from indexledger.domain.facts.kinds import Fact, Key, Price
from indexledger.domain.facts.parsed_file import PriceColumn, Reading
from indexledger.domain.index import events as e
from indexledger.domain.index.stream import Stream
from indexledger.domain.people import Actor, checked_text


class Recording(Stream):
    def has_published(self, day: dt.date) -> bool:
        """Whether a value of that day can be changed only by a correction."""
        return False

    def receive(self, by: Actor, reading: Reading, file: e.Document, source: str | None) -> int:
        """Returns the version that the delivery's facts name as their origin."""
        source = None if source is None else checked_text(source, "The source")
        return self.append(by, e.DeliveryReceived(reading.kind, file, reading.how, source, tuple(reading.warnings)))

    def record_prices(self, by: Actor, origin: int, column: PriceColumn, proposal: str | None = None) -> None:
        quoted = column.asks is not None and any(column.asks)
        asks = _numbers([ask or "null" for ask in column.asks or ()]) if quoted else NO_FACTS
        names = Raw(ENCODER.encode(column.instruments))
        stated = Raw(ENCODER.encode(column.currencies)) if column.currencies else NO_FACTS
        self.append(by, e.PricesRecorded(origin, column.date, names, _numbers(column.prices), asks, proposal, stated))

    def record_facts(self, by: Actor, origin: int, facts: Iterable[Fact], proposal: str | None = None) -> None:
        """Facts of one kind. An event holds a day of prices or a month of others, so a close can skip old ones."""
        for _, group in groupby(sorted(facts, key=lambda fact: fact.key), key=_period):
            batch = list(group)
            first, last = batch[0], batch[-1]
            if isinstance(first, Price):
                self.record_prices(by, origin, PriceColumn.of(cast(list[Price], batch)), proposal)
            else:
                self.append(by, e.FactsRecorded(first.kind, origin, first.day, last.day, encode_facts(batch), proposal))

    def withdraw(
        self, by: Actor, kind: str, origin: int, keys: Iterable[Key], reason: str, proposal: str | None = None
    ) -> None:
        self.append(by, e.FactsWithdrawn(kind, origin, tuple(keys), checked_text(reason), proposal))

    def skip(self, by: Actor, origin: int, facts: Sequence[Fact], reason: str) -> None:
        """Keep delivered values of one kind that do not come into force."""
        if facts:
            self.append(by, e.FactsSkipped(facts[0].kind, origin, encode_facts(facts), reason))


def _numbers(literals: Sequence[str]) -> Raw:
    return Raw(f"[{','.join(literals)}]".encode())


def _period(fact: Fact) -> dt.date:
    if fact.standing:
        return dt.date.min
    return fact.day if isinstance(fact, Price) else fact.day.replace(day=1)
