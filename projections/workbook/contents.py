"""Putting a workbook together, with the first sheet that says what it is and what it shows."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence

from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.workbook.book import MAX_CELLS, TooLargeError
from indexledger.domain.workbook.cover import Line, Workbook
from indexledger.domain.workbook.sheets import Column, Sheet
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.publications import Publications, Revision
from indexledger.projections.reports.wording import counted
from indexledger.projections.workbook.input_sheets import InputSheets
from indexledger.projections.workbook.period import TOLERANCE, Period, written
from indexledger.projections.workbook.results import Results, results

_GUIDE = (Column("sheet"), Column("column"), Column("unit"), Column("meaning"))
_HOW_TO_READ = (
    "Every other number is a formula. Change a blue number, and the levels follow. Nothing goes back to the ledger.",
    "The formulas refer to rows. Which days, members and fixings count was settled when the workbook was written, so a"
    " new row or a changed date or name has no effect. Do not sort the sheets.",
    "A term of the formula has no column if this period does not need it, as with fx in a single currency.",
)


class Contents:
    """The period is cut to the days that were published. `events` are the whole stream, as of some position."""

    def __init__(
        self, index: Index, events: Sequence[Event[Body]], first: dt.date | None, last: dt.date | None
    ) -> None:
        if first and last and first > last:
            raise InvalidInputError(f"The first date, {first}, is after the last, {last}.")
        start, end = index.definition.start_date, index.last_published
        self.first, self.last = max(first or start, start), min(last or dt.date.max, end or dt.date.min)
        current = Publications(events).current()
        self.published = {each.date: each for each in current if self.first <= each.date <= self.last}
        if not self.published:
            span = f"from {start} to {end}" if end else "no day yet"
            raise NotFoundError(f"{index.id} has no level in that period. It has published {span}.")
        self._index, self._events = index, events

    def workbook(self, position: int, max_cells: int = MAX_CELLS) -> Workbook:
        history = Book(self._events)
        try:
            period = written(self._index.versions, history.market(), self.first, self.last, max_cells)
            inputs = InputSheets(period.book, history, self._events).of(self.first, self.last)
        except TooLargeError as error:
            raise RefusedError(error.message, [self._shorter_period(error.days_done)]) from None
        book, found = period.book, results(period, self.published)
        calculations = [sheet for sheet in book.sheets if sheet.rows]
        sheets = [found.levels, *calculations, book.opening_sheet, *inputs, book.definition_sheet, found.rounding]
        sheets += [found.notes] * bool(found.notes.rows)
        for sheet in sheets:
            sheet.settle()
        sheets.append(_guide(sheets))
        title = f"{self._index.id} from {self.first} to {self.last}"
        cover = [*self._heading(position), *_verdict(period, self.published, found), *_formulas(period)]
        return Workbook(title, self._events[-1].recorded_at, [*cover, *_directions(sheets)], sheets)

    def _heading(self, position: int) -> Iterator[Line]:
        definition = self._index.version_on(self.last).definition
        yield Line("title", definition.name)
        yield Line("text", ", ".join(filter(None, (definition.id, definition.isin, definition.currency))), "Index")
        if definition.administrator:
            yield Line("text", definition.administrator, "Administrator")
        yield Line("text", f"{self.first} to {self.last}, {counted(len(self.published), 'published level')}", "Period")
        recorded = f"{self._events[-1].recorded_at.astimezone(dt.UTC):%Y-%m-%d at %H:%M} UTC"
        yield Line("text", f"Position {position} of the ledger. The index last changed on {recorded}", "As of")

    def _shorter_period(self, days_done: Sequence[dt.date]) -> str:
        # Inputs that no formula uses are counted last, so less than what was done is sure to fit.
        if not (fitting := days_done[: len(days_done) * 3 // 4]):
            return "Not even its first days fit. `explain` shows the arithmetic of any one day."
        return f"Try --from {self.first} --to {fitting[-1]}, and write the days after it to another workbook."


def _verdict(period: Period, published: Mapping[dt.date, Revision], found: Results) -> Iterator[Line]:
    yield Line("heading", "Do the published levels follow from the inputs?")
    yield Line("difference", found.largest_difference, "Largest difference, in points")
    yield Line("count", found.days_that_differ, "Rounded levels that differ")
    yield Line("text", "A difference in the twelfth digit of a level, or later, is the rounding of binary arithmetic.")
    stale = [
        each
        for day, each in published.items()
        if not math.isclose(each.unrounded or 0, period.levels.get(day, math.nan), rel_tol=TOLERANCE)
    ]
    if stale:
        yield Line(
            "text",
            f"From {stale[0].date} to {stale[-1].date}, {counted(len(stale), 'level')} did not come from the inputs"
            " that are now in force, as happens when a correction goes forward. The sheet rounding gives the position"
            f" of each publication. A workbook as of position {stale[0].event.position} redoes the first of them.",
        )


def _formulas(period: Period) -> Iterator[Line]:
    for version in period.versions:
        method, settings = method_of(version.definition)
        since = f", from {version.effective} (version {version.number})" if version.number > 1 else ""
        yield Line("heading", f"The formula{since}")
        for line in method.formula(version.definition, settings):
            yield Line("text" if line.endswith(".") else "formula", line)


def _directions(sheets: Sequence[Sheet]) -> Iterator[Line]:
    yield Line("heading", "How to read it")
    yield Line("input", "Blue cells are values from the ledger: inputs, settings, and the opening state.")
    yield from (Line("text", text) for text in _HOW_TO_READ)
    yield Line("heading", "The sheets")
    yield from (
        Line("sheet", sheet.about + ("" if sheet.rows else ". This period has none"), sheet.name) for sheet in sheets
    )


def _guide(sheets: Sequence[Sheet]) -> Sheet:
    guide = Sheet("columns", "What each calculated column means", _GUIDE, "result")
    for sheet in sheets:
        for column in (column for column in sheet.columns if column.meaning):
            unit = column.unit if sheet.role == "calculation" else None
            guide.add(sheet=sheet.name, column=column.name, unit=unit, meaning=column.meaning)
    guide.settle()
    return guide
