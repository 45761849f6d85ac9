"""Changing rows of the feed that indices have copied: every one of them changes with it, or none does."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import cast

from indexledger.adapters.application.commands.feed.drawing import needs_of
from indexledger.adapters.application.commands.feed.rows import FeedRows
from indexledger.adapters.application.commands.feed.sharing import Sharing
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import Fact, Key, Price
from indexledger.domain.facts.parsed_file import PriceColumn, Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import FactChange
from indexledger.domain.index.events.inputs import FeedChangeProposed
from indexledger.domain.index.proposal_rules import stale
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.withdrawals import keys_to_withdraw, rows_of
from indexledger.projections.feed.needs import Needs, reads
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.wording import fact_label, some


@dataclass
class Changes:
    """What each of a command's files changes in one stream: the new files first, then those that are taken back."""

    book: Book
    added: list[list[Fact]]
    withdrawn: list[list[Key]]

    def __bool__(self) -> bool:
        return any(self.added) or any(self.withdrawn)

    @property
    def keys(self) -> set[Key]:
        return {*(fact.key for facts in self.added for fact in facts), *(k for keys in self.withdrawn for k in keys)}


@dataclass
class FeedCorrection:
    feed: Changes
    indices: list[tuple[Index, Changes]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    outdated: int = 0
    already_withdrawn: int = 0


def plan_correction(
    command: Command, new: Sequence[Reading], old: Sequence[Reading], *, reinstate: bool
) -> FeedCorrection:
    """A row that the feed never had is corrected in the indices that hold it, as it was before there was a feed."""
    sharing, rows = Sharing(command, new, reinstate=reinstate, correcting=True, withdrawing=old), FeedRows(command)
    kind, replaced = sharing.kind, {fact.key for reading in new for fact in reading.all_facts()} if old else set()
    taken_back = [rows_of(reading) for reading in old]
    unknown = {key for file in taken_back for key in file if not sharing.book.history(kind, key)}
    by_file, gone = keys_to_withdraw(sharing.book, [incoming_facts.without(reading, unknown) for reading in old])
    feed = Changes(sharing.book, [s.changed for s in sharing.sortings], [sorted(set(k) - replaced) for k in by_file])
    plan = FeedCorrection(feed, outdated=sum(len(s.outdated) for s in sharing.sortings), already_withdrawn=gone)
    unmatched = set(unknown)
    for index in (index for index in sharing.indices() if reads(index, kind)):
        parts = sharing.parts(index, needs_of(rows, index, Needs())[0]) if new else []
        book = command.book_of(index, kind, *sharing.days) if parts or old else Book()
        sortings = sharing.sort(index, book, parts)
        changes = Changes(book, [sorting.changed for sorting in sortings] or [[] for _ in new], [])
        own = [fact.key for sorting in sortings for fact in sorting.overridden]
        for file in taken_back:
            held = {key: fact for key in sorted(file) if (fact := book.in_force(kind, key)) is not None}
            matched = {key for key in held.keys() & unknown if file[key] in (None, held[key])}
            own += (kept := [key for key in held if key not in unknown and sharing.overrides(index, book, key)])
            changes.withdrawn.append(sorted((held.keys() - unknown - set(kept) | matched) - replaced - changes.keys))
            unmatched -= matched
        if own:
            plan.notices.append(f"{index.id} keeps what it was given by name: {some([fact_label(k) for k in own])}.")
        plan.indices += [(index, changes)] if changes else []
    if unmatched:
        problems = [f"neither the feed nor any index has this {fact_label(key)}" for key in sorted(unmatched)]
        raise InvalidInputError("Nothing was withdrawn: these rows do not match the record.", problems)
    return plan


def correct_feed(command: Command, id: str) -> None:
    """Carry out the feed's part of a proposal, if it has one, before the parts of its indices."""
    feed = command.feed()
    events = [*command.snapshot.events_of(feed.id, [FeedChangeProposed.TOPIC]), *feed.pending] if feed.version else []
    for proposed in (event.data for event in events):
        if isinstance(proposed, FeedChangeProposed) and proposed.proposal == id:
            if problems := list(_changed_since(command, proposed)):
                raise stale(id, problems)
            feed.carry_out(command.by, proposed)


def _changed_since(command: Command, proposed: FeedChangeProposed) -> Iterator[str]:
    """The feed's rows may have changed, and an index may have copied the old ones since the proposal was made."""
    new = [_as_file(change) for change in proposed.facts if not change.withdraws]
    old = [Reading(c.kind, "", b"", keys=list(c.withdraws)) for c in proposed.facts if c.withdraws]
    book = command.book_of(command.feed(), proposed.facts[0].kind, *incoming_facts.span([*new, *old]))
    seen = {fact.key: fact for change in proposed.facts for fact in decode_facts(change.kind, change.replaces)}
    keys = [(change.kind, key) for change in proposed.facts for key in _keys(change)]
    if moved := [fact_label(key) for kind, key in keys if book.in_force(kind, key) != seen.get(key)]:
        yield f"The feed has another value for {some(moved)} by now."
        return
    for index, changes in plan_correction(command, new, old, reinstate=True).indices:
        part = index.proposals.get(proposed.proposal)
        if missed := changes.keys - {key for c in (part.proposed.data.facts if part else ()) for key in _keys(c)}:
            yield f"{index.id} has come to need {some([fact_label(key) for key in sorted(missed)])}."


def _keys(change: FactChange) -> list[Key]:
    return [*(fact.key for fact in decode_facts(change.kind, change.facts)), *change.withdraws]


def _as_file(change: FactChange) -> Reading:
    facts = decode_facts(change.kind, change.facts)
    if change.kind != Price.kind:
        return Reading(change.kind, "", b"", facts=facts)
    days = groupby(cast(list[Price], facts), key=lambda price: price.date)
    return Reading(change.kind, "", b"", price_columns=[PriceColumn.of(list(prices)) for _, prices in days])
