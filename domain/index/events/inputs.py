"""Events that bring facts to a stream, or take them away."""

import datetime as dt
from typing import Annotated

from msgspec import Meta, Raw

from indexledger.domain.facts.encoding import NO_FACTS, decode_facts
from indexledger.domain.facts.kinds import KINDS, Decision, Fact, Holiday, Instrument, Key, day_of
from indexledger.domain.index.events.base import STANDING, Body, Document


class DeliveryReceived(Body, frozen=True):
    TOPIC = "delivery-received.v1"
    kind: str
    file: Document
    how: dict[str, str]
    source: str | None = None
    warnings: tuple[str, ...] = ()


class UnderlyingCopied(Body, frozen=True):
    """The publication of another index that the facts after this event were copied from."""

    TOPIC = "underlying-copied.v1"
    stream: str
    version: int
    hash: str


class PricesRecorded(Body, frozen=True):
    """`origin`, here and below, is the version of the event that brought the facts: mostly a delivery."""

    TOPIC = "prices-recorded.v1"
    origin: int
    date: dt.date
    instruments: Raw
    prices: Raw
    asks: Raw = NO_FACTS
    proposal: str | None = None

    @property
    def needed_until(self) -> dt.date:
        return self.date

    @property
    def changes_from(self) -> dt.date:
        return self.date


class FactsRecorded(Body, frozen=True):
    """Facts of any kind but prices, about the days from `first` to `last`. Each kind has its own topic."""

    kind: str
    origin: int
    first: dt.date
    last: dt.date
    facts: Raw
    proposal: str | None = None

    @property
    def topic(self) -> str:
        return facts_topic(self.kind)

    def decoded(self) -> list[Fact]:
        return decode_facts(self.kind, self.facts)

    @property
    def needed_until(self) -> dt.date:
        return STANDING if KINDS[self.kind].standing else self.last

    @property
    def changes_from(self) -> dt.date:
        return first_day_changed(self.kind, self.first)


class FactsWithdrawn(Body, frozen=True):
    TOPIC = "facts-withdrawn.v1"
    kind: str
    origin: int
    keys: Annotated[tuple[Key, ...], Meta(min_length=1)]
    reason: str
    proposal: str | None = None

    @property
    def needed_until(self) -> dt.date:
        return STANDING if KINDS[self.kind].standing else day_of(max(self.keys))

    @property
    def changes_from(self) -> dt.date:
        return first_day_changed(self.kind, day_of(min(self.keys)))


class FactsSkipped(Body, frozen=True):
    """Delivered values that never came into force."""

    TOPIC = "facts-skipped.v1"
    kind: str
    origin: int
    facts: Raw
    reason: str

    def decoded(self) -> list[Fact]:
        return decode_facts(self.kind, self.facts)


def facts_topic(kind: str) -> str:
    return f"{kind}-recorded.v1"


def first_day_changed(kind: str, day: dt.date) -> dt.date:
    """Methods look ahead in calendars, bond terms and moved adjustments, so a change there could move any day."""
    return dt.date.min if kind in (Holiday.kind, Instrument.kind, Decision.kind) else day


BODIES: tuple[type[Body], ...] = (
    DeliveryReceived,
    UnderlyingCopied,
    PricesRecorded,
    FactsWithdrawn,
    FactsSkipped,
)
