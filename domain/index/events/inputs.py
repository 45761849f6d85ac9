"""Events that bring facts to a stream, or take them away."""

import datetime as dt
from functools import cached_property
from typing import Annotated

from msgspec import Meta, Raw, Struct

from indexledger.domain.facts.encoding import NO_FACTS, decode_facts
from indexledger.domain.facts.kinds import KINDS, Decision, Fact, Holiday, Instrument, Key, day_of
from indexledger.domain.index.events.base import STANDING, Body, Document
from indexledger.domain.index.events.governance import FactChange
from indexledger.domain.people import Actor

FEED = "_feed"
"""The stream of the files that are delivered to every index. An index's id cannot start with an underscore."""


class FeedSource(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """The feed's last event of the delivery when the copy was made, and the feed's own event for the file."""

    stream: str
    version: int
    hash: str
    delivery: int
    submitted_by: Actor
    submitted_at: dt.datetime | None = None
    """None if the file reached the feed in the command that made the copy."""


class DeliveryReceived(Body, frozen=True):
    """With `feed`, the file went to the feed, and the facts that name this event as their origin are copies."""

    TOPIC = "delivery-received.v1"
    kind: str
    file: Document
    how: dict[str, str]
    source: str | None = None
    warnings: tuple[str, ...] = ()
    feed: FeedSource | None = None


class NeedsGrew(Body, frozen=True):
    """What the index takes from the feed from now on, beside what earlier events of this topic name."""

    TOPIC = "needs-grew.v1"
    kinds: tuple[str, ...] = ()
    whole: tuple[str, ...] = ()
    """Kinds of which it takes every row, whatever its name."""
    names: tuple[str, ...] = ()
    """Instruments, series and calendars."""
    currencies: tuple[str, ...] = ()


class FeedDifferenceNoted(Body, frozen=True):
    """Under these keys the index does not hold the feed's value: it has its own, or the feed's is in conflict."""

    TOPIC = "feed-difference-noted.v1"
    kind: str
    keys: tuple[Key, ...]


class FeedChangeProposed(Body, frozen=True):
    """The feed's part of a correction. It is approved or rejected on the streams of `indices`."""

    TOPIC = "feed-change-proposed.v1"
    proposal: str
    indices: tuple[str, ...]
    reason: str
    facts: tuple[FactChange, ...]


class UnderlyingCopied(Body, frozen=True):
    """The publication of another index that the facts after this event were copied from."""

    TOPIC = "underlying-copied.v1"
    stream: str
    version: int
    hash: str


class WeightsCopied(UnderlyingCopied, frozen=True):
    """The currency weights after this event follow from the other index's facts up to that event, of any topic."""

    TOPIC = "underlying-weights-copied.v1"
    coming: bool
    """Whether they are those of its coming selection."""


class PricesRecorded(Body, frozen=True):
    """`origin`, here and below, is the version of the event that brought the facts: mostly a delivery."""

    TOPIC = "prices-recorded.v1"
    origin: int
    date: dt.date
    instruments: Raw
    prices: Raw
    asks: Raw = NO_FACTS
    proposal: str | None = None
    currencies: Raw = NO_FACTS
    """One for each instrument, or null, as the file stated them. Empty if it stated none."""

    @property
    def needed_until(self) -> dt.date:
        return self.date

    @property
    def changes_from(self) -> dt.date:
        return self.date


class FactsRecorded(Body, frozen=True, dict=True, gc=True):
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
        return vars(self).get("kept") or decode_facts(self.kind, self.facts)

    @cached_property
    def kept(self) -> list[Fact]:
        """For a reader that will want the facts again. They then live as long as the event, and must not change."""
        return self.decoded()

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
    NeedsGrew,
    FeedDifferenceNoted,
    FeedChangeProposed,
    UnderlyingCopied,
    WeightsCopied,
    PricesRecorded,
    FactsWithdrawn,
    FactsSkipped,
)
