"""A delivery on its way through the feed: what is new there, and which of its rows each index takes."""

from collections.abc import Sequence
from functools import cached_property

from indexledger.adapters.application.commands.feed.candidates import opening_of
from indexledger.adapters.application.commands.feed.drawing import was_withdrawn
from indexledger.adapters.application.commands.feed.rows import is_own
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.facts.kinds import Fact, Key, Price
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.feed import Feed
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.incoming_facts import Sorting
from indexledger.projections.feed.needs import Needs, RowsByName, needed_part
from indexledger.projections.history.fact_history import Book

_BEFORE_THE_FEED = ("indexledger 0.", "indexledger 1.")


class Sharing:
    """`withdrawing` are files whose rows a correction takes back at the same time."""

    def __init__(
        self,
        command: Command,
        readings: Sequence[Reading],
        *,
        reinstate: bool,
        correcting: bool = False,
        withdrawing: Sequence[Reading] = (),
    ) -> None:
        self.command, self.feed, self._correcting = command, command.feed(), correcting
        self.kind = [*readings, *withdrawing][0].kind
        Feed.require_shareable(self.kind)
        self.days = incoming_facts.span([*readings, *withdrawing])
        self.book = command.book_of(self.feed, self.kind, *self.days)
        self.sortings = incoming_facts.sort_against_record(self.feed, self.book, readings, reinstate=reinstate)
        self._files = [incoming_facts.without(s.reading, {fact.key for fact in s.outdated}) for s in self.sortings]
        self.rows = [RowsByName(self.kind, file.facts) for file in self._files]

    def indices(self) -> list[Index]:
        """All of them, underlying ones first: the command must run again if the needs of any grow meanwhile."""
        self.command.catalogue()
        return [self.command.index(id) for group in self.command.snapshot.generations() for id in group]

    def parts(self, index: Index, needs: Needs) -> list[Reading]:
        """One for each file, or none if nothing in them is needed."""
        parts = [needed_part(file, rows, needs) for file, rows in zip(self._files, self.rows, strict=True)]
        if self.kind == Price.kind and (opening := opening_of(self.command, index)):
            for part in parts:
                columns = (c if c.date >= opening.day else c.only(opening.own) for c in part.price_columns)
                part.price_columns[:] = [column for column in columns if column.prices]
        return parts if any(part.facts or part.price_columns for part in parts) else []

    def sort(self, index: Index, book: Book, parts: Sequence[Reading]) -> list[Sorting]:
        """The feed has judged what is outdated. What is left to judge is whether the index's own value wins."""
        sortings = incoming_facts.sort_against_record(index, book, parts, reinstate=True)
        for sorting in sortings:
            facts = [*((fact, False) for fact in sorting.new), *((fact, True) for fact, _ in sorting.conflicts)]
            kept = [fact for fact, is_published in facts if self._own_wins(index, book, fact, is_published)]
            sorting.overridden = [fact for fact in kept if self.is_new(fact)]
            sorting.duplicates += len(kept) - len(sorting.overridden)
            sorting.superseding -= sum(book.in_force(fact.kind, fact.key) is not None for fact in sorting.remove(kept))
        return sortings

    def is_new(self, fact: Fact) -> bool:
        return self.book.in_force(fact.kind, fact.key) != fact

    def overrides(self, index: Index, book: Book, key: Key) -> bool:
        """Whether the index was given a value by name that the feed never had. One that repeats the feed follows it."""
        history = book.history(self.kind, key)
        if not history or (own := history[-1].fact) is None:
            return False
        event = self.command.event(index, history[-1].version)
        if not is_own(self.command, index, event) or own in [x.fact for x in self.book.history(self.kind, key)]:
            return False
        # A release with no feed put the rows of --all among an index's own, and let the next file replace them.
        software: str = getattr(self.command.event(index, 1).data, "software", "")
        return not (software.startswith(_BEFORE_THE_FEED) and event.position < self._first_position)

    def _own_wins(self, index: Index, book: Book, fact: Fact, is_published: bool) -> bool:
        history = book.history(fact.kind, fact.key)
        if not history or not is_own(self.command, index, self.command.event(index, history[-1].version)):
            return False
        if history[-1].fact is None:
            return was_withdrawn(book, fact)
        if not self.is_new(fact):
            return True
        # With nothing on the feed, the index's value overrode nothing. The two are then simply at odds.
        is_first = not self.book.history(fact.kind, fact.key)
        return not (is_first and (is_published or self._correcting)) and self.overrides(index, book, fact.key)

    @cached_property
    def _first_position(self) -> int:
        return self.command.event(self.feed, 1).position if self.feed.stored_version else self.command.position + 1
