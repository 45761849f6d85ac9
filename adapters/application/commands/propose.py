"""Putting a change to a second person. Nothing changes until they approve it."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.approve_or_reject import preview
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.encoding import encode_facts
from indexledger.domain.facts.kinds import Decision, Fact, Key
from indexledger.domain.index import proposal_rules
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.definition_validation import parse_definition
from indexledger.domain.index.events import ChangeProposed, DefinitionChange, FactChange, ProposalType
from indexledger.domain.people import Actor, checked_text
from indexledger.projections.history.fact_history import Book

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
            return Part(index, (fact_withdrawal(book, Decision.kind, origin, [decision.key]),))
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


def fact_withdrawal(book: Book, kind: str, origin: int, keys: Sequence[Key]) -> FactChange:
    replaced = [old for key in keys if (old := book.in_force(kind, key)) is not None]
    return FactChange(kind, origin, withdraws=tuple(keys), replaces=encode_facts(replaced))
