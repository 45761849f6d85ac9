"""Proposing a correction from files."""

from collections.abc import Sequence

from msgspec.structs import replace

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.deliveries import Targets, receive, recipients
from indexledger.adapters.application.commands.propose import (
    Draft,
    Part,
    Proposed,
    fact_change,
    fact_withdrawal,
    open_proposal,
    twin_of,
)
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import FactChange
from indexledger.domain.people import Actor
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.withdrawals import keys_to_withdraw
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.wording import counted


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
    return [(reading, fact_withdrawal(book, reading.kind, 0, keys)) for reading, keys in by_file if keys]
