"""Putting a change to a second person. Nothing changes until they approve it."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.approve_or_reject import preview
from indexledger.adapters.application.commands.deliveries import Targets, receive, recipients
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.encoding import encode_facts
from indexledger.domain.facts.kinds import Decision, Fact, Key
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index import proposal_rules
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.definition_validation import parse_definition
from indexledger.domain.index.events import ChangeProposed, DefinitionChange, FactChange, ProposalType
from indexledger.domain.people import Actor, checked_text
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.withdrawals import keys_to_withdraw
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.wording import counted

Files = Sequence[tuple[str, bytes]]
"""Supporting documents: each one's name and content."""
Rewrite = Callable[[Definition], Mapping[str, Any]]
"""Gives the new definition, as a user would write it, from the one that it replaces."""


@dataclass(frozen=True)
class Part:
    """One index's part of a proposal."""

    index: Index
    facts: tuple[FactChange, ...] = ()
    definition: DefinitionChange | None = None
    last_day: dt.date | None = None


class Proposed(Struct, frozen=True):
    id: str
    position: int
    notices: Sequence[str] = ()


@dataclass(frozen=True)
class Draft:
    """What every proposal has."""

    reason: str
    documents: Files = ()


def propose_facts(
    app: App,
    by: Actor,
    ids: Targets,
    readings: Sequence[Reading],
    draft: Draft,
    *,
    withdraw: bool = False,
    reinstate: bool = False,
    source: str | None = None,
) -> Proposed:
    def decide(command: Command) -> tuple[str, list[str]]:
        drafted, notices = [], [warning for reading in readings for warning in reading.warnings]
        for index, part in recipients(command, ids, readings):
            book = command.book(index, incoming_facts.first_date(part))
            changes = _withdrawals(book, part) if withdraw else _replacements(index, book, part, reinstate, notices)
            if changes:
                drafted.append((index, changes))
        if not drafted:
            raise RefusedError("There is nothing to correct: the ledger already says what the file says.", notices)
        if twin := twin_of([Part(index, tuple(c for _, c in changes)) for index, changes in drafted], "correction"):
            return twin, notices
        parts = [
            Part(
                index, tuple(replace(change, origin=receive(command, index, file, source)) for file, change in changes)
            )
            for index, changes in drafted
        ]
        return open_proposal(command, parts, "correction", draft.reason, draft.documents), notices

    (id, notices), position = app.execute(by, decide)
    return Proposed(id, position, notices)


def propose_definition(
    app: App, by: Actor, id: str, rewrite: Rewrite, draft: Draft, number: int | None = None
) -> Proposed:
    """Mend a version of the definition, the latest by default, for all the days that it governs."""

    def part(_: Command, index: Index) -> Part:
        old = proposal_rules.definition_version(index, number)
        new = parse_definition(rewrite(old.definition), new=False)
        return Part(index, definition=proposal_rules.definition_correction(index, new, old))

    return _propose(app, by, id, "correction", part, draft)


def propose_amendment(app: App, by: Actor, id: str, rewrite: Rewrite, effective: dt.date, draft: Draft) -> Proposed:
    def part(_: Command, index: Index) -> Part:
        new = parse_definition(rewrite(index.versions[-1].definition), new=False)
        return Part(index, definition=proposal_rules.amendment(index, new, effective))

    return _propose(app, by, id, "amendment", part, draft)


def propose_termination(app: App, by: Actor, id: str, last_day: dt.date, draft: Draft) -> Proposed:
    def part(_: Command, index: Index) -> Part:
        proposal_rules.require_terminable(index, last_day)
        return Part(index, last_day=last_day)

    return _propose(app, by, id, "termination", part, draft)


def propose_decision(
    app: App, by: Actor, id: str, decision: Decision, draft: Draft, *, withdraw: bool = False
) -> Proposed:

    def part(command: Command, index: Index) -> Part:
        book = command.book(index)
        if book.in_force(Decision.kind, decision.key) == (None if withdraw else decision):
            raise RefusedError(f"{id} {'has no such decision' if withdraw else 'already has this decision'} in force.")
        # A decision comes from no file: its origin is the proposal, which is the stream's next event.
        origin = index.version + 1
        if withdraw:
            return Part(index, (_withdrawal(book, Decision.kind, origin, [decision.key]),))
        proposal_rules.check_decision(index, book.market(), decision)
        return Part(index, (fact_change(book, origin, [decision]),))

    return _propose(app, by, id, "decision", part, draft)


def fact_change(book: Book, origin: int, facts: Sequence[Fact]) -> FactChange:
    kind = facts[0].kind
    replaced = [old for fact in facts if (old := book.in_force(kind, fact.key)) is not None]
    return FactChange(kind, origin, facts=encode_facts(facts), replaces=encode_facts(replaced))


def twin_of(parts: Sequence[Part], type_: ProposalType) -> str | None:
    """An open proposal that asks for exactly this, so that repeating a command records nothing."""

    def same(part: Part, id: str) -> bool:
        other = part.index.proposals[id].proposed.data
        return (
            (other.type, other.definition, other.last_day) == (type_, part.definition, part.last_day)
            and [replace(c, origin=0) for c in other.facts] == [replace(c, origin=0) for c in part.facts]
            and other.indices == tuple(each.index.id for each in parts)
        )

    still_open = (id for id, proposal in parts[0].index.proposals.items() if proposal.status == "open")
    return next((id for id in still_open if all(id in p.index.proposals and same(p, id) for p in parts)), None)


def open_proposal(command: Command, parts: Sequence[Part], type_: ProposalType, reason: str, files: Files = ()) -> str:
    """Record the proposal, unless the indices could not be calculated if it were approved."""
    checked_text(reason)
    id = proposal_rules.next_proposal_id(parts[0].index)
    indices = tuple(part.index.id for part in parts)
    documents = tuple(command.keep(name, content) for name, content in files)
    for part in parts:
        body = ChangeProposed(id, type_, reason, indices, part.facts, part.definition, part.last_day, documents)
        part.index.append(command.by, body)
    preview(command, id)
    return id


def _propose(
    app: App, by: Actor, id: str, type_: ProposalType, part: Callable[[Command, Index], Part], draft: Draft
) -> Proposed:
    def decide(command: Command) -> str:
        parts = [part(command, command.index(id))]
        return twin_of(parts, type_) or open_proposal(command, parts, type_, draft.reason, draft.documents)

    return Proposed(*app.execute(by, decide))


def _replacements(
    index: Index, book: Book, readings: Sequence[Reading], reinstate: bool, notices: list[str]
) -> list[tuple[Reading, FactChange]]:
    sortings = incoming_facts.sort_against_record(index, book, readings, reinstate=reinstate)
    changed = [
        [*(price for column in s.fresh for price in column.facts()), *s.new, *(fact for fact, _ in s.conflicts)]
        for s in sortings
    ]
    if outdated := sum(len(sorting.outdated) for sorting in sortings):
        # An old file must not undo a fix in passing. If undoing it is all that the file does, that is what is meant.
        fate = "left out; --reinstate includes them" if any(changed) else "proposed again"
        notices.append(f"{index.id}: {counted(outdated, 'value')} superseded or withdrawn earlier: {fate}.")
        changed = changed if any(changed) else [sorting.outdated for sorting in sortings]
    return [
        (reading, fact_change(book, 0, sorted(facts, key=lambda fact: fact.key)))
        for reading, facts in zip(readings, changed, strict=True)
        if facts
    ]


def _withdrawals(book: Book, readings: Sequence[Reading]) -> list[tuple[Reading, FactChange]]:
    by_file = zip(readings, keys_to_withdraw(book, readings)[0], strict=True)
    return [(reading, _withdrawal(book, reading.kind, 0, keys)) for reading, keys in by_file if keys]


def _withdrawal(book: Book, kind: str, origin: int, keys: Sequence[Key]) -> FactChange:
    replaced = [old for key in keys if (old := book.in_force(kind, key)) is not None]
    return FactChange(kind, origin, withdraws=tuple(keys), replaces=encode_facts(replaced))
