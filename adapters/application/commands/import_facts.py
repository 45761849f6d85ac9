"""Recording delivered facts, and taking back those that no published level used."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from msgspec import Struct

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.deliveries import Targets, receive, recipients
from indexledger.adapters.application.commands.propose import Part, fact_change, open_proposal, twin_of
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import ConflictError, InvalidInputError
from indexledger.domain.facts.encoding import encode_facts
from indexledger.domain.facts.kinds import Fact, day_of
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import FactsSkipped, FactsWithdrawn, first_day_changed
from indexledger.domain.people import Actor, checked_text
from indexledger.domain.tables import Table
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.file_routing import reads
from indexledger.projections.changes.impact import Baseline
from indexledger.projections.changes.incoming_facts import Sorting
from indexledger.projections.changes.withdrawals import keys_to_withdraw
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.tables import facts_table
from indexledger.projections.reports.wording import counted, fact_label, some

OnConflict = Literal["refuse", "propose", "skip"]
_PREVIEW_ROWS = 5
_OUTDATED = "It equals a value that was superseded or withdrawn."
_CONFLICTING = "It conflicts with what is published."


@dataclass(frozen=True)
class ImportOptions:
    source: str | None = None
    on_conflict: OnConflict = "refuse"
    reinstate: bool = False
    reason: str | None = None
    """For the correction that `on_conflict="propose"` makes."""
    dry_run: bool = False


class FileReport(Struct, frozen=True):
    """What one index made of one file."""

    index: str
    file: str
    how: dict[str, str]
    recorded: int
    superseding: int
    duplicates: int
    outdated: int
    conflicts: list[str]
    warnings: list[str]
    preview: Table


class Imported(Struct, frozen=True):
    kind: str
    files: list[FileReport]
    proposal: str | None
    position: int


class Withdrawn(Struct, frozen=True):
    index: str
    withdrawn: int
    already_withdrawn: int
    position: int


def import_readings(app: App, by: Actor, ids: Targets, readings: Sequence[Reading], options: ImportOptions) -> Imported:
    """All files and all indices in one transaction."""
    if options.on_conflict not in ("refuse", "propose", "skip"):
        raise InvalidInputError(f"on_conflict is refuse, propose or skip, not {options.on_conflict!r}.")

    def decide(command: Command) -> tuple[list[FileReport], str | None]:
        sorted_for = [
            (index, *_sort(command, index, part, options)) for index, part in recipients(command, ids, readings)
        ]
        if options.on_conflict == "refuse" and not options.dry_run:
            _refuse_conflicts([(index, sortings) for index, _, sortings in sorted_for])
        reports = [_report(command, index, sorting) for index, _, sortings in sorted_for for sorting in sortings]
        if options.dry_run:
            return reports, None
        return reports, _record(command, sorted_for, options)

    (reports, proposal), position = app.execute(by, decide, dry_run=options.dry_run)
    return Imported(readings[0].kind, reports, proposal, position)


def withdraw(app: App, by: Actor, id: str, readings: Sequence[Reading], reason: str) -> Withdrawn:
    checked_text(reason)

    def decide(command: Command) -> tuple[int, int]:
        index, kind = command.index(id), readings[0].kind
        index.require_editable(kind)
        book = command.book(index)
        by_file, gone = keys_to_withdraw(book, readings)
        keys = {key for found in by_file for key in found}
        if any(index.has_published(first_day_changed(kind, day_of(key))) for key in keys) and (
            change := Baseline(index, book.market()).change_under(book.market().without(kind, keys))
        ):
            raise ConflictError(
                f"Withdrawing {some([fact_label(key) for key in sorted(keys)])} {change}. Nothing was withdrawn. "
                f"Use `indexledger correction propose {id} {kind} FILE --withdraw --reason TEXT`."
            )
        for reading, found in zip(readings, by_file, strict=True):
            if found:
                index.append(by, FactsWithdrawn(kind, receive(command, index, reading, None), tuple(found), reason))
        return len(keys), gone

    (withdrawn, gone), position = app.execute(by, decide)
    return Withdrawn(id, withdrawn, gone, position)


def _sort(
    command: Command, index: Index, readings: Sequence[Reading], options: ImportOptions
) -> tuple[Book, list[Sorting]]:
    book = command.book(index, incoming_facts.first_date(readings))
    sortings = incoming_facts.sort_against_record(index, book, readings, reinstate=options.reinstate)
    if incoming_facts.late_facts(index, sortings):
        baseline = Baseline(index, command.book(index).market())
        incoming_facts.find_conflicts_of_effect(
            index, sortings, lambda facts: baseline.change_under(baseline.market.with_facts(facts))
        )
    return book, sortings


def _refuse_conflicts(sorted_for: Sequence[tuple[Index, Sequence[Sorting]]]) -> None:
    lines = [
        f"{index.id}: {line}" for index, sortings in sorted_for for line in incoming_facts.conflict_lines(sortings)
    ]
    if lines:
        raise ConflictError(
            f"Nothing was recorded: {counted(len(lines), 'row')} in conflict with published days. Use --on-conflict "
            "propose to put the conflicts to a second person as a correction, or --on-conflict skip to leave them out.",
            lines,
        )


def _record(
    command: Command, sorted_for: Sequence[tuple[Index, Book, list[Sorting]]], options: ImportOptions
) -> str | None:
    proposing = options.on_conflict == "propose"
    draft = [
        Part(index, tuple(fact_change(book, 0, _conflicting(s)) for s in sortings if s.conflicts))
        for index, book, sortings in sorted_for
        if proposing and any(s.conflicts for s in sortings)
    ]
    twin = twin_of(draft, "correction") if draft else None
    parts = []
    for index, book, sortings in sorted_for:
        changes = []
        for sorting in sortings:
            to_propose = _conflicting(sorting) if proposing and twin is None else []
            skipped = [] if proposing else _never_skipped(command, index, _conflicting(sorting))
            if sorting.recorded or to_propose or skipped:
                origin = _record_file(command, index, sorting, skipped, options.source)
                changes += [fact_change(book, origin, to_propose)] if to_propose else []
        parts += [Part(index, tuple(changes))] if changes else []
    if not parts:
        return twin
    files = sorted({sorting.reading.file for _, _, sortings in sorted_for for sorting in sortings if sorting.conflicts})
    return open_proposal(command, parts, "correction", options.reason or f"Conflicting rows in {some(files)}")


def _record_file(command: Command, index: Index, sorting: Sorting, skipped: list[Fact], source: str | None) -> int:
    origin = receive(command, index, sorting.reading, source)
    for column in sorting.fresh:
        index.record_prices(command.by, origin, column)
    index.record_facts(command.by, origin, sorting.new)
    for facts, why in ((sorting.outdated, _OUTDATED), (skipped, _CONFLICTING)):
        if facts:
            index.append(command.by, FactsSkipped(sorting.reading.kind, origin, encode_facts(facts), why))
    return origin


def _conflicting(sorting: Sorting) -> list[Fact]:
    return sorted((fact for fact, _ in sorting.conflicts), key=lambda fact: fact.key)


def _never_skipped(command: Command, index: Index, facts: list[Fact]) -> list[Fact]:
    """A value is recorded as skipped once, so that repeating the command records nothing."""
    earlier: dict[tuple[str, ...], list[Fact]] = {}
    for event in command.snapshot.events_of(index.id, [FactsSkipped.TOPIC]) if facts else ():
        for fact in event.data.decoded() if isinstance(event.data, FactsSkipped) else ():
            earlier.setdefault(fact.key, []).append(fact)
    return [fact for fact in facts if fact not in earlier.get(fact.key, ())]


def _report(command: Command, index: Index, sorting: Sorting) -> FileReport:
    reading = sorting.reading
    warnings = list(reading.warnings)
    if not reads(index, reading.kind):
        warnings.append(f"The method of {index.id} does not read {reading.kind}. They are recorded all the same.")
    if reading.price_columns and (last := reading.price_columns[-1].date) > command.today(index) + dt.timedelta(days=1):
        warnings.append(f"There are prices dated in the future, up to {last}.")
    price_columns = method_of(index.definition)[0].price_columns
    preview = facts_table(reading.kind, islice(reading.all_facts(), _PREVIEW_ROWS), price_columns)
    return FileReport(
        index.id,
        reading.file,
        reading.how,
        sorting.recorded,
        sorting.superseding,
        sorting.duplicates,
        len(sorting.outdated),
        incoming_facts.conflict_lines([sorting]),
        warnings,
        Table(preview.columns, preview.rows[:_PREVIEW_ROWS]),
    )
