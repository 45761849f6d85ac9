"""Putting a change to a second person. Nothing changes until they approve it."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from itertools import count
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.governance.cascade import holders_of, preview
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.notes import Breach
from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.facts.encoding import encode_facts
from indexledger.domain.facts.kinds import Decision, Fact, Key
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.decision_rules import check_decision
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.definition_validation import parse_definition
from indexledger.domain.index.definition_versions import Revision
from indexledger.domain.index.events import ChangeProposed, Document, FactChange, ProposalType
from indexledger.domain.people import Actor
from indexledger.projections.history.fact_history import Book

Ids = str | Sequence[str]
"""One index, several, or a family."""
Files = Sequence[tuple[str, bytes]]
"""Supporting documents: each one's name and content."""
Rewrite = Callable[[Definition], Mapping[str, Any]]
"""Gives the new definition, as a user would write it, from the one that it replaces."""
GivenPrice = Decimal | float | str | None


@dataclass(frozen=True)
class Part:
    """One index's part of a proposal."""

    index: Index
    facts: tuple[FactChange, ...] = ()
    revision: Revision | None = None
    last_day: dt.date | None = None
    moves: tuple[Breach, ...] = ()
    erases: str | None = None

    def body(
        self, id: str, type_: ProposalType, reason: str, indices: tuple[str, ...], documents: tuple[Document, ...]
    ) -> ChangeProposed:
        definition, cancels, others = self.revision or Revision(None)
        former = self.index.terminated_on if type_ == "termination" else None
        return ChangeProposed(
            id, type_, reason, indices, self.facts, definition, self.last_day, documents,
            cancels, others, former, self.moves, self.erases,
        )  # fmt: skip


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
    app: App, by: Actor, id: Ids, rewrite: Rewrite, draft: Draft, number: int | None = None
) -> Proposed:
    """Mend a version of the definition, the latest by default, for all the days that it governs."""

    def part(_: Command, index: Index) -> Part:
        old = index.timeline.numbered(number)
        new = parse_definition(rewrite(old.definition), new=False)
        return Part(index, revision=index.timeline.corrected(old.number, new))

    return _propose(app, by, id, "correction", part, draft)


def propose_amendment(app: App, by: Actor, id: Ids, rewrite: Rewrite, effective: dt.date, draft: Draft) -> Proposed:
    def part(_: Command, index: Index) -> Part:
        new = parse_definition(rewrite(index.version_on(effective).definition), new=False)
        return Part(index, revision=index.timeline.amended(new, effective))

    return _propose(app, by, id, "amendment", part, draft)


def propose_new_date(
    app: App, by: Actor, id: Ids, former: dt.date, effective: dt.date | None, draft: Draft
) -> Proposed:
    """Move the amendment that would take effect on `former`, or with no new date cancel it."""

    def part(_: Command, index: Index) -> Part:
        timeline = index.timeline
        return Part(index, revision=timeline.moved(former, effective) if effective else timeline.cancelled(former))

    return _propose(app, by, id, "amendment", part, draft)


def propose_termination(app: App, by: Actor, id: Ids, last_day: dt.date | None, draft: Draft) -> Proposed:
    """It moves a termination whose day has not come, or with no `last_day` cancels it."""
    return _propose(app, by, id, "termination", lambda _, index: Part(index, last_day=last_day), draft)


def propose_acceptance(app: App, by: Actor, id: str, moves: Sequence[Breach], draft: Draft) -> Proposed:
    """Ask a second person to agree that suspect values stand."""
    return _propose(app, by, id, "acceptance", lambda _, index: Part(index, moves=tuple(moves)), draft)


def propose_decision(
    app: App, by: Actor, id: Ids, decision: Decision, draft: Draft, *, withdraw: bool = False
) -> Proposed:
    def part(command: Command, index: Index) -> Part:
        book = command.book(index)
        if book.in_force(Decision.kind, decision.key) == (None if withdraw else decision):
            state = "has no such decision" if withdraw else "already has this decision"
            raise RefusedError(f"{index.id} {state} in force.")
        # A decision comes from no file: its origin is the proposal, which is the stream's next event.
        origin = index.version + 1
        if withdraw:
            return Part(index, (fact_withdrawal(book, Decision.kind, origin, [decision.key]),))
        check_decision(index, book.market(), decision)
        return Part(index, (fact_change(book, origin, [decision]),))

    return _propose(app, by, id, "decision", part, draft)


def exact_price(price: GivenPrice) -> Decimal | None:
    try:
        return None if price is None else Decimal(str(price))
    except InvalidOperation:
        raise InvalidInputError(f"The price {price!r} is not a number. Write it as 102.50.") from None


def fact_change(book: Book, origin: int, facts: Sequence[Fact]) -> FactChange:
    kind = facts[0].kind
    replaced = [old for fact in facts if (old := book.in_force(kind, fact.key)) is not None]
    return FactChange(kind, origin, facts=encode_facts(facts), replaces=encode_facts(replaced))


def fact_withdrawal(book: Book, kind: str, origin: int, keys: Sequence[Key]) -> FactChange:
    replaced = [old for key in keys if (old := book.in_force(kind, key)) is not None]
    return FactChange(kind, origin, withdraws=tuple(keys), replaces=encode_facts(replaced))


def twin_of(parts: Sequence[Part], type_: ProposalType) -> str | None:
    """An open proposal that asks for exactly this, so that repeating a command records nothing."""
    indices = tuple(part.index.id for part in parts)

    def same(part: Part, id: str) -> bool:
        other = part.index.proposals[id].proposed.data
        return _without_origins(other) == _without_origins(part.body(id, type_, other.reason, indices, other.documents))

    still_open = (id for id, proposal in parts[0].index.proposals.items() if proposal.status == "open")
    return next((id for id in still_open if all(id in p.index.proposals and same(p, id) for p in parts)), None)


def repeated(twin: str) -> str:
    return f"{twin} already proposes this, so nothing new was recorded. To give another reason or document, retract it."


def open_proposal(command: Command, parts: Sequence[Part], type_: ProposalType, reason: str, files: Files = ()) -> str:
    """Record the proposal, unless the indices could not be calculated if it were approved."""
    id, indices = _free_id(command, parts[0].index), tuple(part.index.id for part in parts)
    documents = tuple(command.keep(name, content) for name, content in files)
    for part in parts:
        part.index.propose(command.by, part.body(id, type_, reason, indices, documents))
    preview(command, id)
    return id


def _free_id(command: Command, lead: Index) -> str:
    """A restored ledger can hold a proposal that was numbered on an earlier index of the same name."""
    ids = (f"{lead.id}-C{number}" for number in count(1))
    return next(id for id in ids if id not in lead.proposals and not holders_of(command, id))


def _without_origins(change: ChangeProposed) -> ChangeProposed:
    return replace(change, facts=tuple(replace(facts, origin=0) for facts in change.facts))


def _propose(
    app: App, by: Actor, ids: Ids, type_: ProposalType, part: Callable[[Command, Index], Part], draft: Draft
) -> Proposed:
    def decide(command: Command) -> tuple[str, list[str]]:
        parts = [part(command, command.index(id)) for id in command.snapshot.resolve(ids)]
        twin = twin_of(parts, type_)
        id = twin or open_proposal(command, parts, type_, draft.reason, draft.documents)
        short = (p.index.short_notice(p.index.proposals[id].proposed.data, command.today(p.index)) for p in parts)
        notices = [f"{text} The approver will have to give a reason." for text in short if text]
        return id, [repeated(twin), *notices] if twin else notices

    (id, notices), position = app.execute(by, decide)
    return Proposed(id, position, notices)
