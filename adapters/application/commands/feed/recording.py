"""Recording an import that has been sorted: first on the feed, if it goes there, and then in each index."""

from collections.abc import Sequence

from indexledger.adapters.application.commands.feed.drawing import compare_with_feed, draw_for_dependants
from indexledger.adapters.application.commands.feed.intake import Intake
from indexledger.adapters.application.commands.feed.rows import FeedRows
from indexledger.adapters.application.commands.feed.sharing import Sharing
from indexledger.adapters.application.commands.governance.propose import Part, fact_change, open_proposal, twin_of
from indexledger.adapters.application.commands.inputs.deliveries import receive
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.facts.kinds import Fact
from indexledger.domain.index.aggregate.recording import Recording
from indexledger.domain.index.events import Body, Event, FactChange, FactsSkipped
from indexledger.projections.changes.incoming_facts import Sorting
from indexledger.projections.reports.wording import some

_OUTDATED = "It equals a value that was superseded or withdrawn."
_CONFLICTING = "It conflicts with what is published."
_OVERRIDDEN = "The index was given another value by name."


class Recorder:
    def __init__(
        self, command: Command, sharing: Sharing | None, intakes: Sequence[Intake], source: str | None
    ) -> None:
        self.command, self.sharing, self.intakes, self.source = command, sharing, intakes, source
        self._proposing = self._is_proposed = False
        if sharing is not None:
            self._hold_back(sharing)

    def record(self, *, proposing: bool, reason: str | None) -> str | None:
        """Conflicts are proposed as a correction, whose id is returned, or else skipped."""
        command, sharing = self.command, self.sharing
        draft = [
            Part(one.index, tuple(fact_change(one.book, 0, s.conflicting) for s in one.sortings if s.conflicts))
            for one in self.intakes
            if proposing and any(s.conflicts for s in one.sortings)
        ]
        twin = twin_of(draft, "correction") if draft else None
        self._proposing, self._is_proposed = proposing, twin is not None
        feed_changes, deliveries = self._record_on_feed(sharing) if sharing else ([], {})
        parts = [Part(one.index, changes) for one in self.intakes if (changes := self._record_in(one, deliveries))]
        draw_for_dependants(command, [one.index.id for one in self.intakes if one.draw.growth.currencies])
        if not parts:
            return twin
        files = sorted({s.reading.file for one in self.intakes for s in one.sortings if s.conflicts})
        reason = reason or f"Conflicting rows in {some(files)}"
        id = open_proposal(command, parts, "correction", reason)
        if feed_changes:
            command.feed().propose(command.by, id, [part.index.id for part in parts], reason, feed_changes)
        return id

    def _hold_back(self, sharing: Sharing) -> None:
        """A value of the feed that one index has published stays in force there, and so in every index."""
        conflicts = (fact for one in self.intakes for sorting in one.sortings for fact in sorting.conflicting)
        held = {f.key: f for f in conflicts if sharing.book.in_force(f.kind, f.key) is not None and sharing.is_new(f)}
        if not held:
            return
        for sorting in (*sharing.sortings, *(s for one in self.intakes for s in one.sortings)):
            sorting.hold_back(held.keys(), "would replace a value of the feed that an index has published")
        old = FeedRows(self.command).under(sharing.kind, held)
        for one in self.intakes:
            keys = (fact.key for sorting in one.sortings for fact in sorting.conflicting if fact.key in held)
            is_newly_needed = [key for key in keys if not one.book.history(sharing.kind, key)]
            one.draw.rows += [old[key] for key in is_newly_needed if one.draw.growth]

    def _record_on_feed(self, sharing: Sharing) -> tuple[list[FactChange], dict[int, tuple[Event[Body], Event[Body]]]]:
        """The feed's part of the proposal, and for each file its delivery and its last event."""
        feed, changes, deliveries = sharing.feed, [], {}
        for number, sorting in enumerate(sharing.sortings):
            taken = (one.sortings[number] for one in self.intakes if one.sortings)
            is_taken = any(part.recorded or self._to_propose(part) for part in taken)
            skipped = self._to_skip(feed, sorting)
            if is_taken or sorting.recorded or skipped or self._to_propose(sorting):
                origin = receive(self.command, feed, sorting.reading, self.source)
                self._record_file(feed, origin, sorting, skipped)
                changes += [fact_change(sharing.book, origin, sorting.conflicting)] if self._to_propose(sorting) else []
                deliveries[number] = (self.command.event(feed, origin), feed.pending[-1])
        return changes, deliveries

    def _record_in(self, one: Intake, deliveries: dict[int, tuple[Event[Body], Event[Body]]]) -> tuple[FactChange, ...]:
        command, index, changes = self.command, one.index, []
        for number, sorting in enumerate(one.sortings):
            to_propose, skipped = self._to_propose(sorting), self._to_skip(index, sorting)
            is_on_feed = self.sharing is None or number in deliveries
            if is_on_feed and (sorting.recorded or to_propose or skipped or sorting.overridden):
                if self.sharing is None:
                    origin = receive(command, index, sorting.reading, self.source)
                else:
                    origin = index.receive_from_feed(command.by, *deliveries[number])
                    apart = [*sorting.overridden, *skipped, *to_propose]
                    index.note_feed_difference(command.by, sorting.reading.kind, (fact.key for fact in apart))
                self._record_file(index, origin, sorting, skipped)
                changes += [fact_change(one.book, origin, to_propose)] if to_propose else []
        if command.feed().version:
            own = list(index.pending) if self.sharing is None else []
            one.draw.record(command, index)
            if own:
                compare_with_feed(FeedRows(command), index, own).record(command, index)
        return tuple(changes)

    def _record_file(self, stream: Recording, origin: int, sorting: Sorting, skipped: list[Fact]) -> None:
        by = self.command.by
        for column in sorting.fresh:
            stream.record_prices(by, origin, column)
        stream.record_facts(by, origin, sorting.new)
        for facts, why in ((sorting.outdated, _OUTDATED), (skipped, _CONFLICTING), (sorting.overridden, _OVERRIDDEN)):
            stream.skip(by, origin, facts, why)

    def _to_propose(self, sorting: Sorting) -> list[Fact]:
        return sorting.conflicting if self._proposing and not self._is_proposed else []

    def _to_skip(self, stream: Recording, sorting: Sorting) -> list[Fact]:
        """A value is recorded as skipped once, so that repeating the command records nothing."""
        if self._proposing or not sorting.conflicts:
            return []
        earlier: dict[tuple[str, ...], list[Fact]] = {}
        for event in self.command.snapshot.events_of(stream.id, [FactsSkipped.TOPIC]):
            for fact in event.data.decoded() if isinstance(event.data, FactsSkipped) else ():
                earlier.setdefault(fact.key, []).append(fact)
        return [fact for fact in sorting.conflicting if fact not in earlier.get(fact.key, ())]
