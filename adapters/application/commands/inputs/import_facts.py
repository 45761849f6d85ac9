"""Recording delivered facts: in the indices that are named, or on the feed and in every index that needs them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.feed import intake
from indexledger.adapters.application.commands.feed.intake import Intake
from indexledger.adapters.application.commands.feed.recording import Recorder
from indexledger.adapters.application.commands.feed.rows import FeedRows
from indexledger.adapters.application.commands.feed.sharing import Sharing
from indexledger.adapters.application.commands.inputs.deliveries import (
    Targets,
    named,
    recipients,
    require_known_calendars,
    takes,
)
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import ConflictError, InvalidInputError
from indexledger.domain.facts.fx_direction import check_direction
from indexledger.domain.facts.kinds import Fx
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.recording import Recording
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.people import Actor
from indexledger.domain.results import Result
from indexledger.domain.tables import Table
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.incoming_facts import Sorting
from indexledger.projections.reports.tables import facts_table
from indexledger.projections.reports.wording import counted, fact_label, some

OnConflict = Literal["refuse", "propose", "skip"]
_PREVIEW_ROWS = 5
_DAYS_OF_RATES_COMPARED = 400


@dataclass(frozen=True)
class ImportOptions:
    source: str | None = None
    on_conflict: OnConflict = "refuse"
    reinstate: bool = False
    reason: str | None = None
    """For the correction that `on_conflict="propose"` makes."""
    dry_run: bool = False


class FileReport(Result, frozen=True):
    """What one index, or the feed, made of one file."""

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
    overridden: int = 0
    """Rows of the feed that the index does not take, because it was given another value by name."""


class Imported(Result, frozen=True):
    kind: str
    files: list[FileReport]
    proposal: str | None
    position: int
    feed: Sequence[FileReport] = ()
    """What the feed made of each file. Empty if indices were named."""
    notices: Sequence[str] = ()


def import_readings(app: App, by: Actor, ids: Targets, readings: Sequence[Reading], options: ImportOptions) -> Imported:
    """All files and all indices in one transaction."""
    if options.on_conflict not in ("refuse", "propose", "skip"):
        raise InvalidInputError(f"on_conflict is refuse, propose or skip, not {options.on_conflict!r}.")

    def decide(command: Command) -> tuple[list[FileReport], list[FileReport], list[str], str | None]:
        notices: list[str] = []
        sharing, intakes = _sort(command, ids, readings, options.reinstate, notices)
        if options.on_conflict == "refuse" and not options.dry_run:
            _refuse_conflicts(intakes)
        recorder = Recorder(command, sharing, intakes, options.source)
        files = [_report(command, one.index, s) for one in intakes for s in one.sortings if not s.is_empty]
        feed = [_report(command, None, sorting) for sorting in (sharing.sortings if sharing else ())]
        notices += [text for one in intakes if (text := _drawn(one))]
        if options.dry_run:
            return files, feed, notices, None
        return files, feed, notices, recorder.record(proposing=options.on_conflict == "propose", reason=options.reason)

    (files, feed, notices, proposal), position = app.execute(by, decide, dry_run=options.dry_run)
    return Imported(readings[0].kind, files, proposal, position, feed, notices)


def _sort(
    command: Command, ids: Targets, readings: Sequence[Reading], reinstate: bool, notices: list[str]
) -> tuple[Sharing | None, list[Intake]]:
    rows = FeedRows(command)
    if (names := named(ids)) is not None:
        given = recipients(command, names, readings, notices)
        for index, files in given:
            _check_directions(command, index, files)
        return None, [intake.by_name(rows, index, files, reinstate=reinstate) for index, files in given]
    _check_directions(command, rows.feed, readings)
    sharing = Sharing(command, readings, reinstate=reinstate)
    intakes = list(intake.from_feed(sharing, rows, notices))
    for one in intakes if not rows.feed.version else ():
        _check_directions(command, one.index, readings)
    require_known_calendars(readings, [one.index for one in intakes])
    return sharing, intakes


def _check_directions(command: Command, stream: Recording, readings: Sequence[Reading]) -> None:
    """Rates that look upside down beside those on record get a warning, or a refusal."""

    def on_record() -> list[Fx]:
        first, last = incoming_facts.span(readings)
        since = dt.date.fromordinal(max(first.toordinal() - _DAYS_OF_RATES_COMPARED, 1))
        return command.book_of(stream, Fx.kind, since, last).market().all(Fx).facts

    for reading in readings:
        reading.warnings.extend([text for text in check_direction(reading, on_record) if text not in reading.warnings])


def _refuse_conflicts(intakes: Sequence[Intake]) -> None:
    lines = [f"{one.index.id}: {line}" for one in intakes for line in incoming_facts.conflict_lines(one.sortings)]
    if lines:
        raise ConflictError(
            f"Nothing was recorded: {counted(len(lines), 'row')} in conflict with published days. Use --on-conflict "
            "propose to put the conflicts to a second person as a correction, or --on-conflict skip to leave them out.",
            lines,
        )


def _drawn(one: Intake) -> str | None:
    count = one.draw.count
    return f"{one.index.id} now needs, and copies, {counted(count, 'earlier row')} of the feed." if count else None


def _report(command: Command, index: Index | None, sorting: Sorting) -> FileReport:
    reading = sorting.reading
    warnings = list(reading.warnings)
    if index is not None and not takes(index, reading.kind):
        warnings.append(f"The method of {index.id} does not read {reading.kind}. They are recorded all the same.")
    today = command.today(index) if index else command.snapshot.time.date()
    if reading.price_columns and (last := reading.price_columns[-1].date) > today + dt.timedelta(days=1):
        warnings.append(f"There are prices dated in the future, up to {last}.")
    if index is not None and sorting.overridden:
        rows = some([fact_label(fact.key) for fact in sorting.overridden])
        warnings.append(f"{index.id} keeps what it was given by name, which differs from the feed: {rows}.")
    price_columns = method_of(index.definition)[0].price_columns if index else ("price",)
    preview = facts_table(reading.kind, islice(reading.all_facts(), _PREVIEW_ROWS), price_columns)
    return FileReport(
        index.id if index else FEED,
        reading.file,
        reading.how,
        sorting.recorded,
        sorting.superseding,
        sorting.duplicates,
        len(sorting.outdated),
        incoming_facts.conflict_lines([sorting]),
        warnings,
        Table(preview.columns, preview.rows[:_PREVIEW_ROWS]),
        len(sorting.overridden),
    )
