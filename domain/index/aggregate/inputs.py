"""How facts reach an index, and how they leave it."""

import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import cast

from msgspec import Raw

from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.encoding import ENCODER, NO_FACTS, encode_facts
from indexledger.domain.facts.kinds import Fact, Key, Price, Underlying, Weights
from indexledger.domain.facts.parsed_file import PriceColumn
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate.state import IndexState
from indexledger.domain.index.definition import Definition
from indexledger.domain.people import Actor, checked_text


def underlyings_of(definitions: Iterable[Definition]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(id for definition in definitions for id in definition.underlyings))


class Inputs(IndexState):
    @property
    def underlyings(self) -> tuple[str, ...]:
        """The indices that this one is built on, under any version of its definition."""
        return underlyings_of(version.definition for version in self.versions)

    def copies(self, kind: str) -> bool:
        """Whether facts of this kind come from the underlying index, and from nowhere else."""
        return self.definition.underlying is not None and kind in (Underlying.kind, Weights.kind)

    def require_editable(self, kind: str) -> None:
        if self.copies(kind):
            source = self.definition.underlying
            raise RefusedError(f"{self.id} copies its {kind} from {source}. Correct {source}, and the change cascades.")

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


def _numbers(literals: Sequence[str]) -> Raw:
    return Raw(f"[{','.join(literals)}]".encode())


def _period(fact: Fact) -> dt.date:
    if fact.standing:
        return dt.date.min
    return fact.day if isinstance(fact, Price) else fact.day.replace(day=1)
