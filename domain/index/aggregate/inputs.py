"""What an index accepts as its own facts, and how it copies those of the feed and of other indices."""

import datetime as dt
from collections.abc import Callable, Iterable
from typing import cast

from msgspec.structs import replace

from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.facts.kinds import History, Instrument, Key, Price, Underlying, Weights
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate.recording import Recording
from indexledger.domain.index.aggregate.state import IndexState
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events.inputs import FeedDifferenceNoted, FeedSource, NeedsGrew, WeightsCopied
from indexledger.domain.index.stream import Stamp
from indexledger.domain.people import Actor


def underlyings_of(definitions: Iterable[Definition]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(id for definition in definitions for id in definition.underlyings))


class Inputs(IndexState, Recording):
    @property
    def underlyings(self) -> tuple[str, ...]:
        """The indices that this one is built on, under any version of its definition."""
        return underlyings_of(version.definition for version in self.versions)

    def create(self, by: Actor, definition: Definition, software: str, template: str | None) -> None:
        if self.version:
            raise RefusedError(f"{self.id} exists already.")
        self.append(by, e.IndexCreated(definition, software, template))

    def copies(self, kind: str) -> bool:
        """Whether facts of this kind come from the underlying index, and from nowhere else."""
        return self.definition.underlying is not None and kind in (Underlying.kind, Weights.kind)

    def require_editable(self, reading: Reading) -> None:
        """What is copied from another index changes only through that index."""
        sources = [self.definition.underlying or ""] if self.copies(reading.kind) else []
        if reading.kind in (Price.kind, Instrument.kind) and self.underlyings:
            names = {key[1] for key in (*reading.keys, *(fact.key for fact in reading.facts))}
            names.update(*(column.instruments for column in reading.price_columns))
            sources = [id for id in self.underlyings if id in names]
        if sources:
            what = f"its {reading.kind}" if self.copies(reading.kind) else f"the {reading.kind} of {sources[0]}"
            raise RefusedError(
                f"{self.id} copies {what} from {sources[0]}. Correct {sources[0]}, and the change cascades."
            )

    def require_before_start(self, reading: Reading) -> None:
        start = self.definition.start_date
        if late := [fact for fact in reading.facts if isinstance(fact, History) and fact.date >= start]:
            raise InvalidInputError(
                f"History ends before the start date of {self.id}, {start}, but {reading.file} has {len(late):,} "
                f"from {late[0].date} on. Take those rows out: `indexledger reconcile` compares them with ours."
            )

    def receive_from_feed(self, by: Actor, delivery: Event[Body], up_to: Event[Body]) -> int:
        """Repeat the feed's delivery here, so that this stream says by itself where its copies came from."""
        at: dt.datetime | None = delivery.recorded_at if delivery.hash else None
        source = FeedSource(up_to.stream, up_to.version, up_to.hash, delivery.version, delivery.by, at)
        return self.append(by, replace(cast(e.DeliveryReceived, delivery.data), warnings=(), feed=source))

    def receive_again(self, by: Actor, delivery: e.DeliveryReceived, first_given_to: str) -> int:
        """A file that another index was given by name before this one was created."""
        return self.append(by, replace(delivery, how={**delivery.how, "first given to": first_given_to}))

    def copy_prices(self, by: Actor, origin: int, prices: e.PricesRecorded, proposal: str | None) -> None:
        self.append(by, replace(prices, origin=origin, proposal=proposal))

    def grow_needs(self, by: Actor, growth: NeedsGrew) -> None:
        self.append(by, growth)

    def note_feed_difference(self, by: Actor, kind: str, keys: Iterable[Key]) -> None:
        if ordered := tuple(sorted(set(keys))):
            self.append(by, FeedDifferenceNoted(kind, ordered))

    def name_underlying(self, by: Actor, source: Event[Body]) -> int:
        """Returns the origin of the levels that are copied from this event of another index."""
        return self.append(by, e.UnderlyingCopied(source.stream, source.version, source.hash))

    def copy_weights(
        self, by: Actor, weights: Weights, source: Event[Body], coming: bool, proposal: str | None
    ) -> None:
        origin = self.append(by, WeightsCopied(source.stream, source.version, source.hash, coming))
        self.record_facts(by, origin, [weights], proposal)

    def stamp(self, stamp: Stamp, hash_of: Callable[[str, int], str]) -> None:
        """A feed event of the same command has no hash until the feed is stamped."""
        for number, event in enumerate(self.pending):
            if isinstance(body := event.data, e.DeliveryReceived) and (source := body.feed) and not source.hash:
                source = replace(source, hash=hash_of(source.stream, source.version))
                self.pending[number] = replace(event, data=replace(body, feed=source))
        super().stamp(stamp, hash_of)
