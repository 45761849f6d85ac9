"""Keeping an index's copies of its underlying indices equal to what those have published."""

import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import cast

from indexledger.adapters.application.checkpoints import RecentSource, resume_before
from indexledger.adapters.application.commands.feed.drawing import draw_on_feed
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.engine.method_contract import WeightsSource
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.kinds import Fact, Holiday, Instrument, Key, Price, Underlying, Weights
from indexledger.domain.index import events as e
from indexledger.domain.index import hash_chain
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events.inputs import WeightsCopied
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.history.affected_days import first_day_affected
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.underlying_source import LEAD_IN, Copy, SourceIndex, copies_due, periods

_SOME_ROLLS = dt.timedelta(days=200)


class Copies:
    """What an index takes from the indices that it is built on. For any other index it does nothing."""

    def __init__(self, command: Command, index: Index, *, renewing_from: dt.date | None = None) -> None:
        """It reads the levels that the index has copied already only from the day `renewing_from`."""
        self.command, self.index, self._first = command, index, renewing_from or dt.date.min
        self._after = None if renewing_from else index.last_published
        since = self._after or self._first
        if renewing_from or index.versions[-1].effective > since:
            since = _earlier(since, LEAD_IN)
        self.sources = {id: RecentSource(command, command.index(id), since) for id in index.underlyings}
        self._asked: dict[dt.date, tuple[Weights, SourceIndex, int, bool]] = {}

    def ahead(self, last: dt.date = dt.date.max) -> list[Fact]:
        """The facts that a close up to `last` would copy, as far as every underlying index has come."""
        return [copy.fact for copy in self._due(min(last, self._reach()[0]))] if self.sources else []

    def unclosed(self, last: dt.date) -> str | None:
        """An underlying index that has published a day up to `last` which this one has not."""
        after = self.index.last_published or self.index.definition.start_date - ONE_DAY
        return next((copy.publication.stream for copy in self._due(last) if copy.fact.day > after), None)

    def limit(self, through: dt.date | None) -> dt.date | None:
        """The `through` for a close: an index never runs ahead of one that it is built on.

        Before the start date if there is nothing to publish yet.
        """
        index = self.index
        if not self.sources or (through is not None and through > self.command.today(index)):
            return through
        for id in index.versions[0].definition.underlyings:
            if self.command.index(id).last_published is None:
                raise RefusedError(f"{index.id} is built on {id}, which has no level yet. Close {id} first.")
        reach, laggard = self._reach()
        if through is None:
            return reach if reach < index.definition.start_date else None
        through = min(through, index.terminated_on or through)
        if laggard is not None and through > reach:
            since = f"after {laggard.last_published}" if laggard.last_published else "yet"
            raise RefusedError(f"{index.id} is built on {laggard.id}, which has no level {since}. Close it first.")
        only = index.version_on(through).definition.underlying
        return min(through, self.command.index(only).last_published or through) if only else through

    def weights_source(self) -> WeightsSource | None:
        """For one calculation. The answers to the last one are those that `record` copies."""
        self._asked = {}
        return self._weights if self.index.definition.underlying is not None else None

    def record(self, last: dt.date, market: Market) -> Market:
        """Copy what the days up to `last` were calculated from. Returns `market` with the weights among them."""
        if not self.sources:
            return market
        self._record_levels(self._due(last), None)
        new = [asked for day, asked in self._asked.items() if market.all(Weights).on(day) != asked[0]]
        for weights, source, version, coming in new:
            self._record_weights(weights, source, version, coming, None)
        return market.with_facts(weights for weights, *_ in new)

    def renew(self, proposal: str) -> None:
        """After a change to an underlying index, or to the index's own facts or definition."""
        command, index, last = self.command, self.index, self.index.last_published or dt.date.min
        book, due = command.book(index, self._first), self._due(last)
        for kind in (Underlying.kind, Price.kind, Instrument.kind):
            held = {fact.key: fact for fact in self._held(book, kind) if fact.day >= self._first}
            wanted = {one.fact.key: one for one in due if one.fact.kind == kind and one.fact.day >= self._first}
            self._record_levels([copy for key, copy in wanted.items() if held.get(key) != copy.fact], proposal)
            self._withdraw(kind, held.keys() - wanted.keys(), proposal)
        if _is_hedge(index):
            self._renew_weights(last, proposal)

    def _weights_to_renew(self) -> tuple[dt.date, dict[dt.date, tuple[Weights, int]]]:
        """The day to calculate from, and the weights that the days from then can ask for, each with its event.

        Weights look ahead to their month's end, and a roll uses those of a day before it.
        """
        first = self._first.replace(day=1)
        for since in (_earlier(first, _SOME_ROLLS), dt.date.min):
            entries = self.command.book_of(self.index, Weights.kind, since).entries(Weights.kind)
            held = {fact.day: (cast(Weights, fact), version) for fact, version in entries}
            if len(earlier := [day for day in held if day < first]) > 1:
                return max(earlier), held
        return dt.date.min, held

    def _renew_weights(self, last: dt.date, proposal: str) -> None:
        first, held = self._weights_to_renew()
        used: set[dt.date] = set()

        def weights(day: dt.date, coming: bool) -> Weights:
            used.add(day)
            if day not in held:
                return self._weights(day, coming)
            source, (copy, origin) = self._source_on(day, coming), (held[day][0], self._origin(held[day][1]))
            if origin.stream != source.id:
                return self._weights(day, coming)
            if corrected := source.weights_corrected(copy, origin.version, coming):
                self._asked[day] = (corrected[0], source, corrected[1], coming)
                return corrected[0]
            is_same_question = getattr(origin, "coming", None) == coming or source.gave(origin.version, copy, coming)
            return copy if is_same_question else self._weights(day, coming)

        resume_before(self.command, self.index, first, last).calculate(last, weights)
        for day, (new, source, version, coming) in self._asked.items():
            if day not in held or held[day][0] != new:
                self._record_weights(new, source, version, coming, proposal)
        self._withdraw(Weights.kind, [held[day][0].key for day in held.keys() - used if day >= first], proposal)

    def _weights(self, day: dt.date, coming: bool) -> Weights:
        source = self._source_on(day, coming)
        weights, version = source.weights_now(day, coming)
        self._asked[day] = (weights, source, version, coming)
        return weights

    def _source_on(self, day: dt.date, coming: bool) -> SourceIndex:
        """The weights of a coming selection are those of the index that is the underlying when the roll comes."""
        if coming and len(self.sources) > 1:
            days = (later for one in self.sources.values() for later in one.publications.revisions if later > day)
            day = min(days, default=day)
        return self.sources[self.index.version_on(day).definition.underlying or ""]

    def _due(self, last: dt.date) -> list[Copy]:
        return copies_due(self.index.versions, self.sources, self._after, last)

    def _reach(self) -> tuple[dt.date, Index | None]:
        """The last day up to which no underlying index owes a level, and the one that owes the next."""
        today = self.command.today(self.index)
        for version, end in periods(self.index.versions):
            if not self.index.has_published(end):
                sources = map(self.command.index, version.definition.underlyings)
                owed = [(day, source.id) for source in sources if (day := self._next_day(source, min(end, today)))]
                if owed:
                    return max(min(owed)[0], version.effective) - ONE_DAY, self.command.index(min(owed)[1])
        return dt.date.max, None

    def _next_day(self, source: Index, last: dt.date) -> dt.date | None:
        """The first open day up to `last` that an index has not published."""
        if source.last_published is None:
            return source.definition.start_date
        names, end = source.definition.calendar, min(last, source.terminated_on or last)
        holidays = self.command.book_of(source, Holiday.kind).market().all(Holiday).facts
        calendar, day = Market.of(holidays, source.calendars).calendar(names), source.last_published + ONE_DAY
        while day <= min(end, calendar.last) and not calendar.is_open(day):
            day += ONE_DAY
        return day if day <= end else None

    def _held(self, book: Book, kind: str) -> Iterable[Fact]:
        if kind == Underlying.kind:
            return [fact for fact, _ in book.entries(kind)] if self.index.copies(kind) else []
        return [fact for fact, _ in book.entries(kind) if fact.key[1] in self.sources]

    def _origin(self, version: int) -> e.UnderlyingCopied:
        recorded = cast(e.FactsRecorded, self.command.event(self.index, version).data)
        return cast(e.UnderlyingCopied, self.command.event(self.index, recorded.origin).data)

    def _record_levels(self, copies: Sequence[Copy], proposal: str | None) -> None:
        def place(copy: Copy) -> tuple[str, int, str]:
            return copy.publication.stream, copy.publication.version, copy.fact.kind

        for _, group in groupby(sorted(copies, key=place), key=place):
            together = list(group)
            origin = self.index.name_underlying(self.command.by, together[0].publication)
            self.index.record_facts(self.command.by, origin, [copy.fact for copy in together], proposal)

    def _record_weights(
        self, weights: Weights, source: SourceIndex, version: int, coming: bool, proposal: str | None
    ) -> None:
        event = self.command.event(self.command.index(source.id), version)
        self.index.copy_weights(self.command.by, weights, event, coming, proposal)

    def _withdraw(self, kind: str, keys: Iterable[Key], proposal: str) -> None:
        if gone := sorted(keys):
            published = (self.command.publications(self.command.index(id)).events for id in self.sources)
            origin = self.index.name_underlying(self.command.by, next(filter(None, published))[-1])
            self.index.withdraw(self.command.by, kind, origin, gone, "No longer taken from the underlying.", proposal)


def renew_copies(command: Command, index: Index, proposal: str) -> None:
    """Bring all that an index copies, from the feed and from other indices, in line with an approved change."""
    draw_on_feed(command, index, proposal)
    if index.underlyings and (last := index.last_published) is not None:
        first = min(_first_day_to_renew(command, index), last + ONE_DAY)
        Copies(command, index, renewing_from=first).renew(proposal)


def _first_day_to_renew(command: Command, index: Index) -> dt.date:
    """The copies were in line before this command, so it is the first day that the command's events can affect."""
    own = [event.data for event in index.pending]
    if any(isinstance(body, e.DefinitionRecorded | e.DefinitionCancelled) for body in own):
        return dt.date.min
    if _is_hedge(index) and _has_weights_of_release_1(command, index):
        return dt.date.min
    bodies = [*own, *(event.data for id in index.underlyings for event in command.index(id).pending)]
    days = (body.dates[0] if isinstance(body, e.LevelsRestated) else first_day_affected(body) for body in bodies)
    return min(days, default=e.NEVER)


def _has_weights_of_release_1(command: Command, index: Index) -> bool:
    """A correction did not renew those, so any of them may be out of line."""
    oldest = command.snapshot.recorder.links_dated(
        index.id, e.facts_topic(Weights.kind), dt.date.min, dt.date.max, last=index.stored_version, first_only=True
    )
    origins = (cast(e.FactsRecorded, hash_chain.decode(index.id, link).data).origin for link in oldest)
    return any(not isinstance(command.event(index, origin).data, WeightsCopied) for origin in origins)


def _is_hedge(index: Index) -> bool:
    return Weights.kind in method_of(index.definition)[0].inputs


def _earlier(day: dt.date, span: dt.timedelta) -> dt.date:
    return max(day, dt.date.min + span) - span
