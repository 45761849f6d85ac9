"""Keeping an index's recorded calendars long enough, and in step with their libraries."""

import datetime as dt
from collections.abc import Iterator, Sequence

from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.readers import calendar_libraries as libraries
from indexledger.domain.engine.calculate import calendars_of
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Holiday
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendar_coverage import has_own_calendar, missing_spans, require_open_start
from indexledger.domain.market.calendar_revisions import Difference, differences, is_outdated, revised
from indexledger.domain.market.calendars import ONE_DAY, Calendar, CalendarSpan
from indexledger.projections.changes.impact import Baseline

_WORDS = {"closed": "closed", "early": "closing early", "open": "open"}


def check_calendars(definition: Definition) -> None:
    """With no ledger: each calendar is known, and the start date is an open day."""
    spans = list(_missing(definition, [], dt.datetime.now(dt.UTC).date()))
    require_open_start(definition, Calendar(definition.calendar, spans, [], full_days=False))


def extend_calendars(command: Command, index: Index) -> None:
    """Record the days that the index will soon need. Those that imported holidays cover are left to a close."""
    for version in index.versions:
        for span in _missing(version.definition, index.calendars, command.today(index)):
            if not _imported_years_overlap(command, index, span):
                index.record_calendar(command.by, span)


def update_calendars(command: Command, index: Index) -> list[Note]:
    """Before a close: extend the calendars, and take a newer library's word for the days that are not published.

    The same release gives the same days, so an ordinary evening loads no library.
    """
    notes = []
    for version in index.versions:
        for span in _missing(version.definition, index.calendars, command.today(index)):
            if _imported_years_overlap(command, index, span):
                notes += _revise(command, index, span)
            else:
                index.record_calendar(command.by, span)
    since = index.last_published + ONE_DAY if index.last_published else index.definition.start_date
    governing = [version for version in index.versions if version.number >= index.version_on(since).number]
    for name in sorted({name for version in governing for name in calendars_of(version.definition)}):
        spans = _spans(index, name)
        if spans and since <= (index.terminated_on or since) and is_outdated(spans, since, libraries.source_of(name)):
            # Whole years, so that many indices share one reading.
            first = min(span.first for span in spans) if index.last_published is None else dt.date(since.year, 1, 1)
            if latest := libraries.read_calendar(name, first, max(span.last for span in spans)):
                notes += _revise(command, index, latest)
    if index.last_published is None and has_own_calendar(index.definition):
        require_open_start(index.definition, command.book(index).market().calendar(index.definition.calendar))
    return notes


def _missing(definition: Definition, recorded: Sequence[CalendarSpan], today: dt.date) -> Iterator[CalendarSpan]:
    for name in calendars_of(definition):
        if not any(span.name == name for span in recorded):
            libraries.require_known_calendar(name)
    return filter(None, [libraries.read_calendar(*stretch) for stretch in missing_spans(definition, recorded, today)])


def _spans(index: Index, name: str) -> list[CalendarSpan]:
    return [span for span in index.calendars if span.name == name]


def _imported_days(command: Command, index: Index, name: str) -> set[dt.date]:
    holidays = command.book(index, dt.date.max).market().all(Holiday).facts
    return {holiday.date for holiday in holidays if holiday.calendar == name}


def _imported_years_overlap(command: Command, index: Index, span: CalendarSpan) -> bool:
    """Whether the index may already have relied on days that the library now gives for the first time."""
    spans = _spans(index, span.name)
    if index.last_published is None or not spans or span.first <= max(one.last for one in spans):
        return False
    return any(day.year == span.first.year for day in _imported_days(command, index, span.name))


def _revise(command: Command, index: Index, latest: CalendarSpan) -> list[Note]:
    spans = _spans(index, latest.name)
    span = revised(spans, latest, index.last_published)
    if found := differences(spans, latest):
        imported = _imported_days(command, index, latest.name)
        # Years that the index has never known differ from nothing.
        known = Calendar([latest.name], spans, [Holiday(day, latest.name, "open") for day in imported], full_days=False)
        found = [one for one in found if one.day not in imported and known.first <= one.day <= known.last]
    if coming := [one for one in found if not index.has_published(one.day)]:
        _require_no_effect(command, index, span, coming)
    index.record_calendar(command.by, span)
    return [
        Note(
            one.day,
            "warning",
            latest.name,
            f"{_described(span, one)} "
            + ("That is past, so it stays as it was." if index.has_published(one.day) else "It is now recorded so.")
            + " A `holidays` row overrides it.",
        )
        for one in found
    ]


def _require_no_effect(command: Command, index: Index, span: CalendarSpan, coming: Sequence[Difference]) -> None:
    """Methods look ahead, as a hedge does to the month's last day, so a day to come can bear on a published level."""
    if index.last_published is None:
        return
    trial = command.scratch()
    trial.index(index.id).record_calendar(command.by, span)
    market = trial.book(trial.index(index.id)).market()
    if change := Baseline(index, command.book(index).market()).change_under(market):
        raise StoppedError(
            f"{span.source} has revised the calendar {span.name}, which {change} of {index.id}. Say which holds, in a "
            "file with the columns date,calendar,status: import the rows that stand as `holidays`, and propose those "
            "that change as a correction.",
            [f"{_described(span, one)} To keep it: {one.day},{span.name},{one.recorded}" for one in coming],
        )


def _described(span: CalendarSpan, one: Difference) -> str:
    return f"{span.name} is {_WORDS[one.latest]} on {one.day} in {span.source}, and was {_WORDS[one.recorded]}."
